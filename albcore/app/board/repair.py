"""The valid plan with the fewest moves from a given one."""

import threading
import time
from collections.abc import Callable, Sequence
from decimal import Decimal

import attrs

from albcore.app.project.board import held, reopened
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.pins import Pin, parts_of, with_pins
from albcore.app.project.proofs import is_better
from albcore.checking.result import Result, Score
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.vocabulary import Goal, Total
from albcore.model.run import Run, book_of, limit_of, with_limit
from albcore.solving.check import CheckedPlan
from albcore.solving.stages import solve_rulebook

# The stations on either side of a broken rule that each attempt may change, and its time.
_REACHES = (0, 2, 8)
_SECONDS_NEARBY = 1.0
_SECONDS_TO_RESTORE = 3.0
# Once the fewest moves are proved, the planner waits only this long for the best of the repairs that tie.
_SECONDS_FOR_TIES = 1.5


@attrs.frozen
class Changes(Objective):
    """The tasks at another station than in `plan` and, among plans that tie, those on other equipment or by others.

    Both are in one sum. Ranked apart, the search for the fewest moves would choose all equipment anew, and on a large
    line the next rank could not undo that in time.
    """

    plan: Plan

    @property
    def _move_weight(self) -> int:
        """A move outweighs other equipment and other people for every task."""
        return sum(1 + len(each.operators) for each in self.plan.assignments) + 1

    def goal(self, line: Line) -> Goal:
        plan, weight = self.plan, self._move_weight
        chosen = plan.equipment_of
        others = (each for each in line.options if chosen.get(each.task, each.equipment) != each.equipment)
        stays = {number: Measure(task={each.task: -weight for each in here}) for number, here in plan.stations.items()}
        changes = {(each.task, each.equipment): 1 for each in others}
        staffed = [each for each in plan.assignments if each.operators]
        people: dict[tuple[str, str | None], int] = {(each.task, None): 1 for each in staffed}
        people |= {(each.task, name): 0 for each in staffed for name in each.operators}
        tasks = dict.fromkeys(plan.station_of, weight)
        return Total(Measure("changes", task=tasks, option=changes, operator=people, at=stays))

    def moves(self, score: Score) -> Score:
        """The number of moves in a score of this objective, and the proved bound on it."""

        def moves_in(number: Decimal | None) -> Decimal | None:
            return None if number is None else Decimal(int(number) // self._move_weight)

        return Score("moves", moves_in(score.value), moves_in(score.bound))


class Repair:
    """A result's one score is its moves. Ties go by changes of equipment, and then by the run's objectives."""

    def __init__(self, run: Run, plan: Plan, stop: threading.Event, report: Callable[[Result], None]) -> None:
        self.plan, self.stop, self.report = plan, stop, report
        self.changes = Changes(plan)
        self.run = attrs.evolve(run, objectives=(self.changes, *run.objectives))
        self._live = LiveCheck(self.run)
        self._best: CheckedPlan | None = None
        self._patience = threading.Timer(_SECONDS_FOR_TIES, stop.set)

    def solve(self, starts: Sequence[Plan], explain: bool) -> Result:
        if nearby := self._nearby(starts):
            self.report(self._taken(nearby, bound=Decimal(0)))
        starts = [*starts, *([self._best.plan] if self._best else [])]
        book = book_of(self.run)
        result = solve_rulebook(self.run, book, starts=starts, explain=explain, on_progress=self._note, stop=self.stop)
        self._patience.cancel()
        return self._taken(result.plan, result.bound) if result.plan else result

    def _note(self, result: Result) -> None:
        if result.plan:
            self.report(latest := self._taken(result.plan, result.bound))
            if latest.value == latest.bound and self._patience.ident is None:
                self._patience.start()

    def _taken(self, plan: Plan, bound: Decimal | None) -> Result:
        """The best repair so far, now that this plan has been found."""
        found = self._live.check(plan)
        if self._best is None or is_better(self._live.book, found, self._best):
            found = self._restored(found)
            if self._best is None or is_better(self._live.book, found, self._best):
                self._best = found
        score = self.changes.moves(attrs.evolve(self._best.objectives[0], bound=bound))
        return Result("feasible", self.run, self._best.plan, (score,))

    def _nearby(self, starts: Sequence[Plan]) -> Plan | None:
        """A repair that leaves all but the stations near the broken rules as they are. It is found much sooner."""
        plan = self.plan
        breaches = self._live.breaches(self._live.check(plan))
        broken = {plan.station_of[task] for each in breaches for task in each.tasks if task in plan.station_of}
        broken |= {number for each in breaches for number in each.stations}
        for reach in _REACHES:
            near = {number + step for number in broken for step in range(-reach, reach + 1)}
            far = [_pin(plan, number) for number in plan.stations if number not in near]
            if self.stop.is_set() or len(far) <= len(plan.stations) / 2:
                break
            pinned = with_pins(attrs.evolve(self.run, objectives=[self.changes]), [pin for pin in far if pin.tasks])
            run = with_time_limit(pinned, _SECONDS_NEARBY)
            if found := solve_rulebook(run, book_of(run), starts=starts, explain=False, stop=self.stop).plan:
                return found
        return None

    def _restored(self, checked: CheckedPlan) -> CheckedPlan:
        """Makes ever smaller runs of stations as they were, but for the moves, wherever the checker allows it.

        A search that saves one move may change the equipment, the order or the places of hundreds of tasks on its way.
        """
        if self._live.batch:  # A station's share of a task cannot change by itself.
            return checked
        old, found = self.plan.stations, checked.plan.stations
        waiting = [[number for number, here in found.items() if here != old.get(number)]]
        deadline = time.monotonic() + _SECONDS_TO_RESTORE
        while waiting and (stations := waiting.pop(0)) and time.monotonic() < deadline:
            trial = self._live.check(self._as_before(checked.plan, stations), self.plan)
            if trial.valid:
                checked = trial
            elif len(stations) > 1:
                waiting += [stations[: len(stations) // 2], stations[len(stations) // 2 :]]
        return checked

    def _as_before(self, plan: Plan, stations: Sequence[int]) -> Plan:
        old, opened = self.plan, reopened(plan, stations)
        rows = dict(opened.stations)
        for number in stations:
            before = old.stations.get(number, ())
            if {each.task for each in before} == {each.task for each in rows[number]}:
                rows[number] = before
            else:
                chosen = ((each, old.equipment_of.get(each.task, each.equipment)) for each in rows[number])
                rows[number] = tuple(attrs.evolve(each, equipment=name) for each, name in chosen)
        return attrs.evolve(opened, assignments=(each for here in rows.values() for each in here))


def _pin(plan: Plan, station: int) -> Pin:
    tasks = tuple(each.task for each in plan.stations[station] if held(plan, each.task, "station"))
    return Pin(tasks, station, parts=parts_of(plan, ((task, "equipment") for task in tasks)))


def with_time_limit(run: Run, seconds: float) -> Run:
    """The run with at most this much time."""
    return with_limit(run, min(seconds, limit_of(run)))
