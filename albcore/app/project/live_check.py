"""The checker, kept ready for one run, so that a move costs a check and no more."""

from typing import get_args

import attrs

from albcore.app.project.mentions import MentionFinder
from albcore.checking.checker import Violation
from albcore.checking.view.stations import Viewer
from albcore.model.plan import Leg, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import ReturnLeg
from albcore.model.run import Run
from albcore.solving.check import CheckedPlan, check_quickly
from albcore.solving.solve import rulebook_of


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
        self.viewer = Viewer(self.book)
        self.people = tuple(self.book.people.rates) if self.book.people else ()
        self.batch = self.book.sharing.batch if self.book.sharing else None
        self._mentions = MentionFinder((task.id for task in run.line.tasks), run.line.station_names)

    def check(self, plan: Plan, earlier: Plan | None = None) -> CheckedPlan:
        """What `albcore check` says of a plan whose assignments are all valid, though tasks may be missing.

        What a layout leaves open is filled in station by station, since the engines would take too long for a move.
        The order of an `earlier` plan is tried first.
        """
        return check_quickly(self.run, plan, earlier)

    def looks_same(self, one: Plan, other: Plan) -> bool:
        """Two plans may list their tasks in another order where that means nothing."""
        if one.stations.keys() != other.stations.keys():
            return False
        steps = [[each.steps for each in self.viewer.stations(plan, list(plan.stations))] for plan in (one, other)]
        return steps[0] == steps[1]

    def breaches(self, checked: CheckedPlan) -> list[Breach]:
        """The broken rules. Tasks without a station are left out, as the board lists those by themselves."""
        found = ((each, self._mentions.find(each.message)) for each in checked.violations if each.rule != "assignment")
        return [Breach(violation, named.tasks, named.stations) for violation, named in found]


def _choices_of(book: Rulebook) -> dict[str, tuple[Place, ...]]:
    """The parts of an assignment that the layouts add, with their choices. A start has none, as it is a time."""
    choices: dict[str, tuple[Place, ...]] = {}
    if book.places:
        choices["place"] = book.places.names
    if book.people:
        choices["operator"] = tuple(book.people.present)
    if book.words(ReturnLeg):
        choices["leg"] = get_args(Leg)
    return choices | ({"start": ()} if book.has_schedules else {})
