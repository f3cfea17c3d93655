"""What a station has exactly one of, and what decides its times: a person, or a machine that tolerates no other."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from albcore.engines.problem import Cap, Problem, Weights
from albcore.engines.problem.stations import Case


class Seat(NamedTuple):
    """The line has `stock` of it. `people` is its person, if it is one, and the times are those that it allows."""

    stock: int
    people: tuple[int, ...]
    options: Sequence[Mapping[int, int]]
    cases: Sequence[Case]


def seats_of(problem: Problem) -> list[Seat]:
    """Where stations differ in no such thing, there is one seat of which any number may be used."""
    layout, plenty = problem.station_model, problem.last_station
    if layout.people:
        return [
            Seat(1, (index,), _among(person.options, problem.options), person.cases)
            for index, person in enumerate(layout.people)
        ]
    machines = sorted({machine for space in problem.options for machine in space})
    if len(machines) < 2 or not any(_holds_one(cap, machines) for cap in problem.station_caps):
        return [Seat(plenty, (), problem.options, layout.cases)]
    stock = dict.fromkeys(machines, plenty)
    for cap in problem.line_caps:
        if len(cap.weights.equipment) == 1 and cap.weights == Weights(equipment=cap.weights.equipment):
            ((machine, weight),) = cap.weights.equipment.items()
            stock[machine] = min(stock.get(machine, 0), cap.most // weight)
    alone = ((machine, [{machine: 0}] * problem.size) for machine in machines if stock[machine])
    return [Seat(stock[machine], (), _among(problem.options, only), layout.cases) for machine, only in alone]


def _among(times: Sequence[Mapping[int, int]], allowed: Sequence[Mapping[int, int]]) -> list[Mapping[int, int]]:
    pairs = zip(times, allowed, strict=True)
    return [{machine: own[machine] for machine in kept if machine in own} for own, kept in pairs]


def _holds_one(cap: Cap, machines: Sequence[int]) -> bool:
    weights = cap.weights.flattened(min)
    lightest = sorted(map(weights.of_equipment, machines))
    return weights.station + lightest[0] + lightest[1] > cap.most
