"""The resources of a state: their limits, and what each station, machine and option takes of them."""

from collections.abc import Sequence

import numpy as np

from albcore.engines.problem import Groups, Problem, Weights
from albcore.engines.search.arrays.capacity import Capacity
from albcore.engines.search.kernels.basics import COST, FIRST, NEVER, STATIONS, THEN, UNLIMITED, Array


class Resources:
    """A station takes `of_position` once, and `of_workplace` and `of_machines` for each workplace.

    A free copy is counted, and once they are gone a copy takes `surcharge` too. `of_options` has the columns in which a
    task's options differ. What it takes in any case is in `opening`.
    """

    def __init__(
        self, problem: Problem, groups: Groups, capacity: Capacity, costs: Sequence[Weights], has_empties: bool
    ) -> None:
        stations, caps = problem.last_station if problem.stations or problem.length else NEVER, list(problem.line_caps)
        if problem.has_one_workplace and not has_empties:
            counts = [cap for cap in caps if cap.weights.counts_stations]
            stations = min([stations, *(cap.most // cap.weights.station for cap in counts)])
            caps = [cap for cap in caps if not cap.weights.counts_stations]
        limited = [(cap.weights, min(cap.most, UNLIMITED)) for cap in caps]
        if problem.stations and not problem.has_one_workplace:
            limited.append((Weights(station=1), problem.stations))
        entries = [(COST, cost) for cost in costs] + [(2 + index, each) for index, (each, _) in enumerate(limited)]
        counters = sorted({owned for _, weights in entries for owned in weights.free.items()})
        self.first_counter = 2 + len(limited)
        self.first_span = self.first_counter + len(counters)
        self.first_gap = self.first_span + len(groups.spans)
        limits = [0, stations, *(most for _, most in limited), *(count for _, count in counters)]
        self.limit = np.array(limits + [0] * len(groups.spans) + [gap.within for gap in problem.not_after], np.int64)
        self.opening, self.of_position, self.of_workplace = np.zeros((3, len(self.limit)), np.int64)
        self.of_position[STATIONS] = 1
        self.of_machines = np.zeros((capacity.members.count, len(self.limit)), np.int64)
        self.surcharge = np.zeros((len(counters), len(self.limit)), np.int64)
        by_option: dict[int, Array] = {}
        for column, weights in entries:
            assert not weights.once, "kinds on the whole line are settled before this search"
            self.of_position[column] += weights.position
            self.of_workplace[column] += weights.station
            amounts = capacity.of_machines(weights)
            for machine, count in weights.free.items():
                counter, own = counters.index((machine, count)), weights.free_weight.get(machine, 0)
                self.surcharge[counter, column] += amounts[machine] - own
                amounts[machine], self.of_machines[machine, self.first_counter + counter] = own, 1
            self.of_machines[:, column] += amounts + capacity.members.of_grades(weights)
            if weights.time or weights.task or weights.option:
                by_option[column] = by_option.get(column, 0) + capacity.of_options(weights)
        for column, gap in enumerate(problem.not_after, self.first_gap):
            self.of_machines[list(gap.first.machines), column] += FIRST
            self.of_machines[list(gap.then.machines), column] += THEN
        self.of_options: dict[int, Array] = {}
        for column, amounts in by_option.items():
            least = np.where(capacity.able, amounts, UNLIMITED).min(axis=0) * capacity.able.any(axis=0)
            self.opening[column] += least.sum()
            if (rest := np.where(capacity.able, amounts - least, 0)).any():
                self.of_options[column] = rest
