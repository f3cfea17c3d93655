"""Decides what the builder tries: with which kinds, legs, cycle and style."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import attrs

from albcore.engines.greedy.builder import Style, greedy_plan
from albcore.engines.greedy.kinds import with_few_kinds
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import TEXTBOOK, Groups, Problem, Solution, merge
from albcore.engines.problem.lower_bounds import term_bound
from albcore.model.rules.properties import Property

_SHARES_ON_THE_WAY_IN = (1, 0.5, 0.75, 0.25)  # Of the work, where tasks must share a station of a U-line.
_FIRST_GROWTH = Fraction(9, 8)  # A cycle this far above its bound mostly fits. Each failure squares the factor.
_CLOSE_ENOUGH, _MOST_CYCLES = Fraction(49, 50), 10  # The engines do better from here on.
_SHARE_FOR_CYCLES, _MOST_SECONDS_FOR_CYCLES = 0.15, 3.0
_WORK_PER_OPTION = 1e-5  # The seconds of one plan, under a limit on work.


def submit_first_plans(incumbent: Incumbent, groups: Groups) -> None:
    """Tries ever more cautious plans, until the incumbent has a valid one."""
    problem = with_few_kinds(incumbent.problem)
    styles: list[Style] = ["cheapest", "fastest"]
    if problem.line_caps and not problem.features <= TEXTBOOK:
        styles.append("within_line_caps")
    for index, (straight, first_out) in enumerate(_straightened(problem, groups)):
        for style in styles:
            if incumbent.settled or (incumbent.best and (index or style != "cheapest")):
                return
            _Attempt(incumbent, straight, first_out, style).run(problem)


def _straightened(problem: Problem, groups: Groups) -> Iterator[tuple[Groups, int]]:
    """Groups as on a straight line, and the first task on the way out. Precedence runs backwards from that one on."""
    if Property.ONE_WAY in problem.properties or not problem.together:
        yield groups, problem.size
        return
    work = list(accumulate(min(space.values(), default=0) for space in problem.options))
    for first_out in dict.fromkeys(sum(each <= share * work[-1] for each in work) for share in _SHARES_ON_THE_WAY_IN):
        earlier = [*problem.predecessors[:first_out], *problem.successors[first_out:]]
        if merged := merge(attrs.evolve(problem, predecessors=earlier, properties=Property.ONE_WAY)):
            yield merged, first_out


@attrs.define
class _Attempt:
    incumbent: Incumbent
    groups: Groups
    first_out: int
    style: Style

    def run(self, problem: Problem) -> None:
        """If the cycle of a layout is to be short, it is bisected."""
        plan = self._submit(problem)
        term = next((term for term in problem.objective.terms if term.kind == "cycle"), None)
        if plan is None or term is None:
            return
        stop = self.incumbent.stop
        stop = stop.within(min(_MOST_SECONDS_FOR_CYCLES, _SHARE_FOR_CYCLES * stop.remaining))
        level, step = attrs.evolve(problem.objective, terms=(attrs.evolve(term, factor=1),)), problem.cycle_step
        low, high, growth = max(1, term_bound(problem, term)), problem.value(plan, level), _FIRST_GROWTH
        first = high
        for _ in range(_MOST_CYCLES):
            if low >= _CLOSE_ENOUGH * high or (high < first and stop.is_set) or self.incumbent.stop.is_set:
                return
            steps = min(math.ceil(low * growth), (low + high) // 2)
            if plan := self._within_line_caps(problem.with_takt(steps * step)):
                high = min(steps, problem.value(plan, level))
            else:
                low, growth = steps, growth**2

    def _within_line_caps(self, problem: Problem) -> Solution | None:
        """A shorter cycle takes more equipment. Once that passes a line cap, all further plans heed the caps."""
        plan = self._submit(problem)
        if plan and self.style != "within_line_caps" and any(over for over, _ in problem.excesses(plan)):
            self.style = "within_line_caps"
            return self._submit(problem)
        return plan

    def _submit(self, problem: Problem) -> Solution | None:
        self.incumbent.stop.clock.charge(_WORK_PER_OPTION * sum(map(len, problem.options)))
        plan = greedy_plan(problem, self.groups, self.style) if all(problem.options) else None
        if plan and self.first_out < problem.size:
            details = (each._replace(is_out=task >= self.first_out) for task, each in enumerate(plan.detail))
            plan = attrs.evolve(plan, detail=list(details))
        if plan:
            self.incumbent.submit(plan)
        return plan
