"""A line with a skill matrix in the editor."""

from contextlib import closing

import pytest

import albcore
from albcore.app.actions import perform
from albcore.app.session import Session
from albcore.app.source import Flags, Source
from albcore.app.views import board_page
from tests.support import ROOT


@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_a_moved_task_takes_the_pace_of_its_new_operator():
    folder = ROOT / "configs" / "skills"
    source = Source.of(albcore.read_run(folder / "run.toml"), Flags(), folder / "usual.csv")
    with closing(Session(source)) as session:
        assert "26.25" in board_page(session)  # Pressing, at 80% of the standard pace.
        # Closing the sides takes 39 s at the standard pace of Op C, and 52 s at that of Op B.
        move = {"revision": session.revision, "task": 7, "station": 3, "new": False, "before": None, "place": None}
        perform(session, "move", move)
        third = session.checked.stations[2]
        assert (third.equipment, [each.time for each in third.tasks], session.checked.valid) == (
            ("Op C",),
            [42, 39],
            True,
        )
