"""Decides what the builder tries: with which kinds, legs, cycle and style."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

import attrs

from albcore.engines.greedy import params
from albcore.engines.greedy.builder import Approach, Style, greedy_plan
from albcore.engines.greedy.kinds import with_few_kinds
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import TEXTBOOK, Groups, Problem, Solution, merge
from albcore.engines.problem.lower_bounds import term_bound
from albcore.engines.stopping import StopSignal, TimeUpError
from albcore.model.rules.properties import Property


def submit_first_plans(incumbent: Incumbent, groups: Groups) -> None:
    """Tries ever more cautious plans, until the incumbent has a valid one or stops."""
    with suppress(TimeUpError):
        problem = with_few_kinds(incumbent.problem, incumbent.stop)
        for index, approach in enumerate(_approaches(problem, groups, incumbent.stop)):
            if incumbent.settled or (incumbent.best and index):
                return
            _Attempt(incumbent, approach).run(problem)


def _approaches(problem: Problem, groups: Groups, stop: StopSignal) -> Iterator[Approach]:
    styles: list[Style] = ["cheapest", "fastest"]
    if problem.line_caps and not problem.features <= TEXTBOOK:
        styles.append("within_line_caps")
    plain = []
    for straight, first_out in _straightened(problem, groups):
        for style in styles:
            plain.append(Approach(straight, first_out, style))
            yield plain[-1]
    if plain and (problem.station_model.people or problem.average_caps):
        stop = _for_retries(stop)
        for seed in range(1, params.MOST_RETRIES + 1):
            if not stop.is_set:
                yield plain[-seed % len(plain)]._replace(seed=seed)


def _for_retries(stop: StopSignal) -> StopSignal:
    return stop.within(min(params.MOST_SECONDS_FOR_RETRIES, params.SHARE_FOR_RETRIES * stop.remaining))


def _straightened(problem: Problem, groups: Groups) -> Iterator[tuple[Groups, int]]:
    """Groups as on a straight line, and the first task on the way out. Precedence runs backwards from that one on."""
    if Property.ONE_WAY in problem.properties or not problem.together:
        yield groups, problem.size
        return
    work = list(accumulate(min(space.values(), default=0) for space in problem.options))
    shares = params.SHARES_ON_THE_WAY_IN
    for first_out in dict.fromkeys(sum(each <= share * work[-1] for each in work) for share in shares):
        earlier = [*problem.predecessors[:first_out], *problem.successors[first_out:]]
        if merged := merge(attrs.evolve(problem, predecessors=earlier, properties=Property.ONE_WAY)):
            yield merged, first_out


@attrs.define
class _Attempt:
    incumbent: Incumbent
    approach: Approach

    def run(self, problem: Problem) -> None:
        """If the cycle of a layout is to be short, it is bisected."""
        plan = self._submit(problem)
        term = next((term for term in problem.objective.terms if term.kind == "cycle"), None)
        if plan is None or term is None:
            return
        stop = _for_retries(self.incumbent.stop)
        level, step = attrs.evolve(problem.objective, terms=(attrs.evolve(term, factor=1),)), problem.cycle_step
        low, high, growth = max(1, term_bound(problem, term)), problem.value(plan, level), params.FIRST_GROWTH
        first = high
        for _ in range(params.MOST_CYCLES):
            if low >= params.CLOSE_ENOUGH * high or (high < first and stop.is_set) or self.incumbent.stop.is_set:
                return
            steps = min(math.ceil(low * growth), (low + high) // 2)
            if plan := self._within_line_caps(problem.with_takt(steps * step)):
                high = min(steps, problem.value(plan, level))
            else:
                low, growth = steps, growth**2

    def _within_line_caps(self, problem: Problem) -> Solution | None:
        """A shorter cycle takes more equipment. Once that passes a line cap, all further plans heed the caps."""
        plan = self._submit(problem)
        if plan and self.approach.style != "within_line_caps" and any(over for over, _ in problem.excesses(plan)):
            self.approach = self.approach._replace(style="within_line_caps")
            return self._submit(problem)
        return plan

    def _submit(self, problem: Problem) -> Solution | None:
        stop = self.incumbent.stop
        plan = greedy_plan(problem, self.approach, stop) if all(problem.options) else None
        stop.clock.charge(params.WORK_PER_OPTION * sum(map(len, problem.options)))
        if plan:
            self.incumbent.submit(plan)
        return plan
