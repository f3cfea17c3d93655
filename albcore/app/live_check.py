"""The checker, kept ready for one run, so that a move costs a check and no more."""

import time
import warnings
from typing import get_args

import attrs

from albcore.app.mentions import MentionFinder
from albcore.checking.checker import Violation
from albcore.engines.stopping import StopSignal
from albcore.errors import Notice
from albcore.model.plan import Leg, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Places, ReturnLeg
from albcore.model.run import Run
from albcore.solving.check import CheckedPlan, check_plan
from albcore.solving.completing.plans import filled
from albcore.solving.solve import rulebook_of

_SECONDS_FOR_A_SCHEDULE = 0.02
_SECONDS_FOR_ALL_SCHEDULES = 1.0


@attrs.frozen
class Breach:
    """A violation, with the tasks or the stations at which to show it."""

    violation: Violation
    tasks: tuple[str, ...]
    stations: tuple[int, ...]


class LiveCheck:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.book = rulebook_of(run)
        self.choices = _choices_of(self.book)
        self._mentions = MentionFinder(task.id for task in run.line.tasks)

    def check(self, plan: Plan, earlier: Plan | None = None) -> CheckedPlan:
        """What `albcore check` says of a plan whose assignments are all valid, though tasks may be missing.

        What a layout leaves open is filled in station by station, since the engines would take too long for a move.
        The schedules of an `earlier` plan are tried first.
        """
        if self.book.layout or self.book.needs:
            unscheduled = {each.station for each in plan.assignments if each.start is None}
            seconds = min(_SECONDS_FOR_A_SCHEDULE * len(unscheduled), _SECONDS_FOR_ALL_SCHEDULES)
            plan = filled(self.book, plan, StopSignal(time.monotonic() + seconds), earlier).plan
        with warnings.catch_warnings():
            # The board shows what was chosen for the plan, so the terminal need not, at every move.
            warnings.simplefilter("ignore", Notice)
            return check_plan(self.run, plan)

    def breaches(self, checked: CheckedPlan) -> list[Breach]:
        """The broken rules. Tasks without a station are left out, as the board lists those by themselves."""
        found = ((each, self._mentions.find(each.message)) for each in checked.violations if each.rule != "assignment")
        return [Breach(violation, named.tasks, named.stations) for violation, named in found]


def _choices_of(book: Rulebook) -> dict[str, tuple[Place, ...]]:
    """The parts of an assignment that the layouts add, with their choices. A start has none, as it is a time."""
    choices: dict[str, tuple[Place, ...]] = {}
    for word in book.words(Places):
        choices["place"] = word.names
    if book.words(ReturnLeg):
        choices["leg"] = get_args(Leg)
    return choices | ({"start": ()} if book.has_schedules else {})
