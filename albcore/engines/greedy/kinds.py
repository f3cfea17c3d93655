"""Chooses the kinds that a line cap counts once, such as suppliers, before any station is filled."""

from collections.abc import Iterator, Mapping

import attrs

from albcore.engines.greedy import params
from albcore.engines.problem import Presence, Problem
from albcore.engines.problem.lower_bounds import option_costs
from albcore.engines.stopping import StopSignal

_Kinds = frozenset[Presence]


def with_few_kinds(problem: Problem, stop: StopSignal) -> Problem:
    """The problem without the options and the machines of some kinds, so that the rest cannot pass their cap."""
    for cap in problem.line_caps:
        if sum(cap.weights.once.values()) > cap.most and all(problem.options):
            problem = _Chooser(problem, cap.weights.once, cap.most, stop).restricted()
    return problem


class _Chooser:
    """A set of kinds is better if it leaves fewer tasks without an option, and then if their options cost less."""

    def __init__(self, problem: Problem, weights: Mapping[Presence, int], most: int, stop: StopSignal) -> None:
        import numpy as np

        self.problem, self.weights, self.most, self.stop = problem, weights, most, stop
        self.options = [(task, machine) for task, space in enumerate(problem.options) for machine in space]
        self.index = {option: index for index, option in enumerate(self.options)}
        self.machine = np.array([machine for _, machine in self.options])
        self.first = np.cumsum([0, *map(len, problem.options)])[:-1]
        self.cost = np.array(option_costs(problem), dtype=float)
        self.named = {kind: [self.index[each] for each in kind.options if each in self.index] for kind in weights}
        self.trials = params.MOST_OPTIONS_WEIGHED // len(self.options)

    def restricted(self) -> Problem:
        chosen = frozenset(kind for kind in self.weights if kind.tasks)
        while larger := list(self._with_one_more(chosen)):
            chosen = min(larger, key=self._score)
        best = self._score(chosen)
        while self.trials > 0:
            swaps = (each for kind in chosen if not kind.tasks for each in self._with_one_more(chosen - {kind}))
            better = next((each for each in swaps if self.trials > 0 and self._score(each) < best), None)
            if better is None:
                break
            chosen, best = better, self._score(better)
        banned, closed = self._excluded(chosen)
        options = [dict(space) for space in self.problem.options]
        for index, (task, machine) in enumerate(self.options):
            if machine in banned or index in closed:
                del options[task][machine]
        nowhere = dict.fromkeys(banned, frozenset[int]())
        return attrs.evolve(
            self.problem, options=options, machine_stations={**self.problem.machine_stations, **nowhere}
        )

    def _with_one_more(self, chosen: _Kinds) -> Iterator[_Kinds]:
        room = self.most - sum(self.weights[kind] for kind in chosen)
        return (chosen | {kind} for kind, weight in self.weights.items() if kind not in chosen and weight <= room)

    def _excluded(self, chosen: _Kinds) -> tuple[set[int], set[int]]:
        """The machines of the other kinds, with those that need them, and the indices of their options."""
        others, needs = [kind for kind in self.weights if kind not in chosen], self.problem.needs
        banned = {machine for kind in others for machine in kind.machines}
        while more := {each for each in needs.keys() - banned if any(one_of <= banned for one_of in needs[each])}:
            banned |= more
        return banned, {index for kind in others for index in self.named[kind]}

    def _score(self, chosen: _Kinds) -> tuple[int, float]:
        import numpy as np

        self.trials -= 1
        if self.trials % params.KINDS_PER_LOOK == 0:
            self.stop.check()
        banned, closed = self._excluded(chosen)
        surcharge = np.zeros(len(self.problem.machine_ids))
        surcharge[list(banned)] = np.inf
        cost = self.cost + surcharge[self.machine]
        cost[list(closed)] = np.inf
        least = np.minimum.reduceat(cost, self.first)
        return int(np.isinf(least).sum()), float(least[np.isfinite(least)].sum())
