"""The problems that the search takes on. It lists what it reads, and declines all else."""

import math
from collections import defaultdict
from collections.abc import Sequence

from albcore.engines.problem import Presence, Problem, StationModel, Weights
from albcore.engines.problem.stations import ANY_MACHINE
from albcore.engines.search import params
from albcore.engines.search.jit import Extra

LARGEST_SUM = 2**58  # A few such sums still fit 64 bits.
_LONGEST_TESTED = 2**40  # The station test adds floats, and its tolerance must stay below one unit.
_LONGEST_ANNEALED = 2**40  # Each task that a machine cannot do adds two cycles to a sum.
_MOST_TABLE_CELLS = 10_000_000  # Several tables have a cell for each task at each named station.
_MOST_SETUP_CELLS = 20_000_000
_MOST_WORKPLACES = 40  # Places are bits, and each size of a station is a member of kits.
_MOST_BITS = 62
_MOST_PLACE_SETS, _MOST_TEAMS = 256, 500  # Each is tried, for a load and for a task.

_TESTED = frozenset(
    {"allows_copies", "unattended", "squared_margins", "setups", "cases", "places", "occupies", "average_caps"}
)
_READ = frozenset(
    {"together", "apart", "task_stations", "machine_stations", "spans", "station_caps", "line_caps", "ceilings", "raw"}
    | {"least_stations", "station", "time", "equipment", "task", "option", "at", "free", "total", "peak", "idle"}
    | {"needs", "not_after", "once", "present", "free_weight", "length", "last", "position"}
    | {"layout", "cycle", "overhead", "allowances", "extra_copies", "return_leg", "fixed_legs"}
    | {"task_places", "exclusive", "crews", "bare_kit"}
    | _TESTED
)
_ANNEALED_WITH_PLACES = frozenset(
    {"layout", "places", "task_places", "exclusive", "crews", "cases", "together", "apart", "task_stations"}
    | {"total", "last", "station", "position", "line_caps", "length", "least_stations"}
)


def is_known(problem: Problem) -> bool:
    return problem.features <= _READ


def can_search(problem: Problem) -> bool:
    """It cannot leave out a layout, a station cap or a placement rule, so these must fit its integers and tables."""
    excess = max((abs(each) for cap in problem.average_caps for row in cap for each in row.values()), default=0)
    return (
        is_known(problem)
        and problem.last_named_station * (problem.size + len(problem.machine_ids)) <= _MOST_TABLE_CELLS
        and all(heaviest(problem, cap.weights) <= LARGEST_SUM for cap in problem.station_caps)
        and excess * problem.cycle * problem.size <= LARGEST_SUM
        and not any(gap.first.options or gap.then.options for gap in problem.not_after)
        and (problem.layout is None or _fits_tables(problem, problem.layout))
        and (problem.layout is not None or problem.cycle <= _LONGEST_TESTED or not needs_station_test(problem))
    )


def heaviest(problem: Problem, weights: Weights) -> int:
    """No plan has more of the measure, at one station or in all."""
    weights, layout = weights.flattened(max), problem.station_model
    held = sum(weights.equipment.values()) if problem.needs else max(weights.equipment.values(), default=0)
    workplaces = layout.most_copies * max((crew.size for crew in layout.crews), default=1)
    each = (weights.station + held + sum(weights.present.values())) * workplaces
    each += weights.position + max(weights.option.values(), default=0)
    work = sum(max(space.values(), default=0) for space in problem.options) if weights.time else 0
    return problem.size * each + sum(weights.task.values()) + sum(weights.once.values()) + weights.time * work


def may_anneal_kits(problem: Problem) -> bool:
    """Whether costs depend on the station, on a line that the annealing of kits knows."""
    costs = [term.measures[0] for term in problem.objective.terms if term.kind == "total"]
    is_rebalanced = any(cost.at for cost in costs) and not any(cost.option or cost.time for cost in costs)
    has_kinds = any(cap.weights.once for cap in problem.station_caps)
    is_plain = problem.features.isdisjoint({"layout", "needs", "spans", "not_after", "present", "average_caps"})
    is_in_range = (
        params.FEWEST_TO_ANNEAL_KITS <= problem.size <= params.HUGE_LINE and problem.cycle <= _LONGEST_ANNEALED
    )
    return is_rebalanced and is_plain and not has_kinds and is_in_range


def may_anneal_places(problem: Problem) -> bool:
    """Whether only workplaces and stations count, on a line with places that their annealing knows."""
    layout = problem.station_model
    return (
        problem.features <= _ANNEALED_WITH_PLACES
        and len(layout.places) > 1
        and bool(layout.takt)
        and len(problem.machine_ids) == 1
        and len(layout.places) + len(layout.exclusive) <= _MOST_BITS
        and params.FEWEST_TO_ANNEAL_PLACES <= problem.size <= params.HUGE_LINE
    )


def extra_kernels(problem: Problem) -> Extra:
    if may_anneal_places(problem):
        return "places"
    return "station_test" if needs_station_test(problem) else "kit_annealing" if may_anneal_kits(problem) else ""


def needs_station_test(problem: Problem) -> bool:
    """Whether times that add up to the cycle may still not fit, now or under a cap on the objective's peak."""
    peaks = (weights for term in problem.objective.terms if term.kind == "peak" for weights in term.measures)
    overhead = problem.station_model.overhead
    if not problem.features.isdisjoint(_TESTED) or (overhead and overhead.present):
        return True
    return any(is_tested(problem, weights) for weights in (*(cap.weights for cap in problem.station_caps), *peaks))


def is_tested(problem: Problem, weights: Weights) -> bool:
    """Whether a station cap is left to the station test, as it is neither a kit's alone nor a sum over the load."""
    kinds, weights = [*weights.once, *weights.present], weights.flattened(max)
    weighs_tasks = bool(weights.time or weights.task or weights.option)
    is_by_place = len(problem.station_model.places) > 1
    return any(kind.tasks or kind.options for kind in kinds) or (weighs_tasks and (is_by_place or bool(kinds)))


def priced_kinds(problem: Problem) -> list[Presence]:
    """The kinds that the objective's totals or the line caps count at each workplace."""
    measures = [term.measures[0] for term in problem.objective.terms if term.kind == "total"]
    measures += [cap.weights for cap in problem.line_caps]
    return list(dict.fromkeys(kind for weights in measures for kind in weights.present))


def grades_of(kinds: Sequence[Presence]) -> list[int]:
    """The sets of these kinds that can be present together, as bits. Once they are too many, only some are listed."""
    wants = defaultdict[tuple[bool, int], int](int)
    for bit, kind in enumerate(kinds):
        for item in (*((True, task) for task in kind.tasks), *((False, machine) for machine in kind.machines)):
            wants[item] |= 1 << bit
    grades = {0}
    for wanted in set(wants.values()):
        if len(grades) <= params.MOST_GRADES + 1:
            grades |= {grade | wanted for grade in grades}
    return sorted(grades - {0})


def alike_places(layout: StationModel) -> list[list[int]]:
    """The places, in groups whose members can stand in for each other."""
    named = {*layout.task_places, *(side for crew in layout.crews for side in crew.sides)}
    alike = defaultdict(list)
    for place in range(len(layout.places)):
        alike[tuple(place in each for each in named)].append(place)
    return list(alike.values())


def _fits_tables(problem: Problem, layout: StationModel) -> bool:
    cells, places = 0, len(layout.places)
    if setups := layout.setups:
        machines = {key[2] for table in (setups.forward, setups.back) for key in table} | {ANY_MACHINE}
        cells = 2 * len(machines) * setups.families**2
    return (
        layout.most_copies * max(1, places) <= _MOST_WORKPLACES
        and math.prod(len(each) + 1 for each in alike_places(layout)) <= _MOST_PLACE_SETS
        and all(math.comb(places, crew.size) <= _MOST_TEAMS for crew in set(layout.crews))
        and cells <= _MOST_SETUP_CELLS
        and (problem.cycle if layout.takt is None else layout.takt * layout.most_at_once) <= _LONGEST_TESTED
    )
