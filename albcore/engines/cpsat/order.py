"""The order of the tasks that may need the same lane or exclusive value, which all cases share."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.problem import Solution

Order = dict[tuple[int, int], IntVar]
"""The literals that one task goes before another, and that the two need the same thing."""


def post_order(model: LineModel, users: Sequence[Mapping[int, IntVar]], *, exact: bool) -> Order:
    """`users` has the tasks of each thing, each with the literal that it needs that thing, at whichever station.

    Tasks at different stations are in the order of those. A literal may be true without a need, unless it is `exact`.
    """
    cp, earlier, order = model.cp, _earlier(model), Order()
    shared: dict[tuple[int, int], list[tuple[IntVar, IntVar]]] = {}
    for uses in users:
        model.stop.check()
        for one, other in combinations(sorted(uses), 2):
            if not earlier[other] >> one & 1 and model.at[one].keys() & model.at[other].keys():
                shared.setdefault((one, other), []).append((uses[one], uses[other]))
    for (one, other), needs in shared.items():
        model.stop.check()
        either = order[one, other], order[other, one] = cp.new_choices(2)
        cp.add_at_most_one(either)
        for both in needs:
            cp.add_bool_or([~both[0], ~both[1], *either])
        if exact:
            is_shared = cp.any_of([cp.all_of(both) for both in needs])
            cp.add_bool_and([~literal for literal in either]).only_enforce_if(~is_shared)
    if model.turn:
        for (first, then), literal in order.items():
            cp.add(model.turn[first] < model.turn[then]).only_enforce_if(literal)

    def hints(plan: Solution) -> Iterator[tuple[IntVar, int]]:
        layout, problem = model.problem.station_model, model.problem
        turn = {task: (plan.station[task], plan.detail[task].start, task) for task in model.at}
        needs = {}
        for task in model.at:
            lanes = layout.occupies[plan.machine[task]] if layout.occupies else plan.detail[task].places
            needs[task] = {*lanes, *(-1 - group for group in problem.exclusive_groups[task])}
        for (first, then), literal in order.items():
            yield literal, turn[first] < turn[then] and not needs[first].isdisjoint(needs[then])

    model.hinters.append(hints)
    return order


def _earlier(model: LineModel) -> dict[int, int]:
    """All the free tasks that precedence puts before each, as bits."""
    earlier: dict[int, int] = {}
    for task in sorted(model.at):
        earlier[task] = 0
        for before in model.problem.predecessors[task]:
            if before in earlier:
                earlier[task] |= earlier[before] | 1 << before
    return earlier
