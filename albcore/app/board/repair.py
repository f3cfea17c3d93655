"""The valid plan with the fewest moves from a given one."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

import attrs

from albcore.app.board.narrowing import (
    best_equipment,
    has_independent_stations,
    narrowed,
    short_line,
    staying,
    unchanged,
)
from albcore.app.project.board import reopened
from albcore.app.project.live_check import LiveCheck
from albcore.app.project.proofs import is_better
from albcore.checking.result import Result, Score
from albcore.engines.clock import Clock
from albcore.model.line import Line
from albcore.model.plan import Plan
from albcore.model.rules.base import Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.vocabulary import Goal, Statement, Total
from albcore.model.run import Run, limit_of, with_limit
from albcore.solving.check import CheckedPlan
from albcore.solving.stages import solve_rulebook

# The stations on either side of a broken rule that each attempt may change, and its time.
_REACHES = (0, 2, 8)
_SECONDS_NEARBY = 1.0
_SECONDS_TO_RESTORE = 3.0
# The planner waits only so long for the best of the repairs that tie, once the moves, or the changes too, are proved.
_SECONDS_AFTER_A_PROOF = (10.0, 3.0)
# Of the time that is left, the search among each task's best equipment may take this share.
_SHARE_FOR_CHANGES = 0.8


@attrs.frozen
class Changes(Objective):
    """The tasks at another station than in `plan` and, among plans that tie, those on other equipment or by others.

    Both are in one sum. Ranked apart, the search for the fewest moves would choose all equipment anew, and on a large
    line the next rank could not undo that in time.
    """

    plan: Plan

    @property
    def move_weight(self) -> int:
        """A move outweighs other equipment and other people for every task."""
        return sum(1 + len(each.operators) for each in self.plan.assignments) + 1

    def goal(self, line: Line) -> Goal:
        plan, weight = self.plan, self.move_weight
        chosen = plan.equipment_of
        others = (each for each in line.options if chosen.get(each.task, each.equipment) != each.equipment)
        stays = {number: Measure(task={each.task: -weight for each in here}) for number, here in plan.stations.items()}
        changes = {(each.task, each.equipment): 1 for each in others}
        staffed = [each for each in plan.assignments if each.operators]
        people: dict[tuple[str, str | None], int] = {(each.task, None): 1 for each in staffed}
        people |= {(each.task, name): 0 for each in staffed for name in each.operators}
        tasks = dict.fromkeys(plan.station_of, weight)
        return Total(Measure("changes", task=tasks, option=changes, operator=people, at=stays))

    def parted(self, value: Decimal | None, bound: Decimal) -> tuple[Score, Score]:
        """The moves in a value of this objective, and the changes. Their bound is for plans of as few moves."""
        moves, changes = divmod(int(value or 0), self.move_weight)
        least_moves, least_changes = divmod(int(bound), self.move_weight)
        return (
            Score("moves", Decimal(moves), Decimal(least_moves)),
            Score("changes", Decimal(changes), Decimal(least_changes if least_moves == moves else 0)),
        )


class Repair:
    """A result's scores are its moves, its changes of equipment and people, and the run's objectives, in that rank.

    The whole line is searched last. Narrower searches come first, and mostly settle the moves and the changes.
    """

    def __init__(self, run: Run, plan: Plan, stop: threading.Event, report: Callable[[Result], None]) -> None:
        self.plan, self.stop, self.report = plan, stop, report
        self.changes = Changes(plan)
        self.run = attrs.evolve(run, objectives=(self.changes, *run.objectives))
        self._live = LiveCheck(self.run)
        self._best: CheckedPlan | None = None
        self._bound = Decimal(0)
        self._ties: tuple[Score, ...] = ()
        self._clock = Clock.of(run.settings)
        self._deadline = self._clock.now() + limit_of(run)
        self._timers = [threading.Timer(seconds, stop.set) for seconds in _SECONDS_AFTER_A_PROOF]

    def solve(self, starts: Sequence[Plan], explain: bool) -> Result:
        try:
            self._seek_the_fewest_changes(starts)
            if not self._best:
                last = self._search([], starts, with_ties=True, explain=explain)
                return self._result() if self._best else last
            if not self._live.batch and (close := self._as_the_best()) != self._no_worse():
                self._search(close, (), _SECONDS_NEARBY, is_sure=False, is_tight=True, with_ties=True)
            self._search(self._no_worse(), starts, is_tight=not (self._moves or self._live.batch), with_ties=True)
            return self._result()
        finally:
            for timer in self._timers:
                timer.cancel()

    @property
    def _moves(self) -> int:
        assert self._best is not None
        return int(self._best.objectives[0].value or 0) // self.changes.move_weight

    def _seek_the_fewest_changes(self, starts: Sequence[Plan]) -> None:
        fewer = best_equipment(self._live.book, self.plan)
        if not self._live.batch:  # Handing over a few units weighs less than a move.
            # Any repair without a move beats all others, so what is proved here holds for the line.
            result = self._search([*fewer, *staying(self.plan)], starts, _SECONDS_NEARBY, is_tight=True)
            if result.status == "infeasible":
                self._bound = Decimal(self.changes.move_weight)
        for far in self._far_stations():
            if not self._best:
                rules = [*fewer, *unchanged(self.run.line, self.plan, far)]
                self._search(rules, starts, _SECONDS_NEARBY, is_sure=False, is_tight=True)
        if fewer and not (self._best and self._best.objectives[0].value == self._bound):
            seconds = _SHARE_FOR_CHANGES * (self._deadline - self._clock.now())
            self._search([*fewer, *self._no_worse()], starts, seconds)

    def _far_stations(self) -> Iterator[set[int]]:
        """Ever fewer stations that are far from every broken rule, while they are most of the line."""
        plan = self.plan
        breaches = self._live.breaches(self._live.check(plan))
        broken = {plan.station_of[task] for each in breaches for task in each.tasks if task in plan.station_of}
        broken |= {number for each in breaches for number in each.stations}
        for reach in _REACHES:
            far = set(plan.stations) - {number + step for number in broken for step in range(-reach, reach + 1)}
            if len(far) > len(plan.stations) / 2:
                yield far

    def _as_the_best(self) -> list[Statement]:
        """Rules that leave the best repair its stations, and a choice only at those that it has changed."""
        assert self._best is not None
        best = self._best.plan
        same = {number for number, here in best.stations.items() if here == self.plan.stations.get(number)}
        return [*staying(best), *unchanged(self.run.line, best, same)]

    def _no_worse(self) -> list[Statement]:
        """Rules that are sure to leave the best of all repairs, given the best so far."""
        if not self._best or self._live.batch:
            return []
        if self._moves:
            return short_line(self.run.line, self.plan, self._moves)
        is_whole = len(self.plan.station_of) == len(self.run.line.tasks)
        return self._as_the_best() if is_whole and has_independent_stations(self._live.book) else staying(self.plan)

    def _search(
        self,
        rules: Sequence[Statement],
        starts: Sequence[Plan],
        seconds: float = math.inf,
        *,
        is_sure: bool = True,
        is_tight: bool = False,
        with_ties: bool = False,
        explain: bool = False,
    ) -> Result:
        """Solve under further rules. With `is_sure` they leave a best repair, if any, so that bounds count.

        With `is_tight` they hold most tasks to their stations. CP-SAT is then quicker than the search.
        """
        end = min(self._clock.now() + seconds, self._deadline)
        if self._best and (self.stop.is_set() or end <= self._clock.now()):
            return self._result()

        def note(result: Result) -> None:
            if is_sure and result.plan:
                self._bound, self._ties = max(self._bound, result.bound or Decimal(0)), result.objectives
            if result.plan:
                self._take(result.plan)

        def note_in_time(result: Result) -> None:
            """On a large line, restoring takes longer than the engines need for their next plan."""
            if self._clock.now() < end:
                note(result)

        book = narrowed(self._live.book, rules) if rules else self._live.book
        book = book if with_ties else attrs.evolve(book, aims=book.aims[:1])
        run = with_limit(self.run, max(0.0, end - self._clock.now()))
        if is_tight:
            run = attrs.evolve(run, settings=attrs.evolve(run.settings, engine="cpsat"))
        result = solve_rulebook(
            run,
            book,
            starts=[*([self._best.plan] if self._best else []), *starts],
            known_bound=self._bound,
            explain=explain,
            on_progress=note_in_time,
            stop=self.stop,
            clock=self._clock,
        )
        note(result)
        return result

    def _take(self, plan: Plan) -> None:
        found = self._live.check(plan)
        if self._best is None or is_better(self._live.book, found, self._best):
            found = self._restored(found)
            if self._best is None or is_better(self._live.book, found, self._best):
                self._best = found
        self.report(latest := self._result())
        for timer, score in zip(self._timers, latest.objectives, strict=False):
            if score.gap:
                break
            if timer.ident is None:
                timer.start()

    def _result(self) -> Result:
        assert self._best is not None
        first, *later = self._best.objectives
        if [each.value for each in self._ties] == [each.value for each in self._best.objectives]:
            later = list(self._ties[1:])
        return Result("feasible", self.run, self._best.plan, (*self.changes.parted(first.value, self._bound), *later))

    def _restored(self, checked: CheckedPlan) -> CheckedPlan:
        """Makes ever smaller runs of stations as they were, but for the moves, wherever that is valid and no worse.

        A search that saves one move may change the equipment, the order or the places of hundreds of tasks on its way.
        """
        if self._live.batch:  # A station's share of a task cannot change by itself.
            return checked
        old, found = self.plan.stations, checked.plan.stations
        waiting = [[number for number, here in found.items() if here != old.get(number)]]
        deadline = time.monotonic() + _SECONDS_TO_RESTORE
        while waiting and (stations := waiting.pop(0)) and time.monotonic() < deadline:
            trial = self._live.check(self._as_before(checked.plan, stations), self.plan)
            if trial.valid and not is_better(self._live.book, checked, trial):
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
