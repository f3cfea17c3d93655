"""What a release offered keeps working, and what users stored with it keeps opening."""

from decimal import Decimal
from pathlib import Path

import pytest

import albcore
from tests.project.surface import PINNED, surface

FORMAT_1 = Path(__file__).with_name("format_1")
VALUES = [Decimal("30000.5"), 9, Decimal("4.5625")]


def test_the_public_surface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text(encoding="utf-8").splitlines()), set(surface())
    assert sorted(pinned - present) == [], "users' programs rely on these"
    assert sorted(present - pinned) == [], "if these are meant for good, run: python -m tests.project.surface"


def test_a_stored_run_file_opens_whole():
    run = albcore.read_run(FORMAT_1 / "run.toml")
    assert (run.line.cycle_time, run.line.stations, len(run.line.tasks), len(run.line.options)) == (27, 4, 5, 8)
    assert [rule.use for rule in run.constraints] == ["same_station", "zoning", "allowed_stations", "station_limit"]
    assert [(aim.use, aim.weight) for aim in run.objectives] == [
        ("investment_cost", 1),
        ("total", 100),
        ("smoothness", 1),
    ]
    assert (run.settings.time_limit, run.settings.workers, run.settings.seed) == (20, 1, 7)
    result = albcore.solve(run)
    assert (result.status, [score.value for score in result.objectives]) == ("optimal", VALUES)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_stored_plan_opens_whole(name):
    checked = albcore.check(albcore.read_run(FORMAT_1 / "run.toml"), FORMAT_1 / name)
    assert checked.valid
    assert [score.value for score in checked.objectives] == VALUES
    assert checked.plan.equipment_of["weld"] == "robot"
