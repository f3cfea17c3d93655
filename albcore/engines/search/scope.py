"""The problems that the search takes on. It lists what it reads, and declines all else."""

from collections import Counter

from albcore.engines.problem import Problem, StationModel, Weights
from albcore.engines.problem.stations import ANY_MACHINE
from albcore.engines.search import params
from albcore.engines.search.jit import Extra

LARGEST_SUM = 2**58  # A few such sums still fit 64 bits.
_LONGEST_TESTED = 2**40  # The station test adds floats, and its tolerance must stay below one unit.
_LONGEST_ANNEALED = 2**40  # Each task that a machine cannot do adds two cycles to a sum.
_MOST_TABLE_CELLS = 10_000_000  # Several tables have a cell for each task at each named station.
_MOST_SETUP_CELLS = 20_000_000
_MOST_WORKPLACES, _MOST_UNLIKE_PLACES = 40, 8  # Places are bits, and every set of unlike ones is tried.

_ONE_OPERATOR = frozenset(
    {"layout", "cycle", "overhead", "allowances", "extra_copies", "allows_copies", "unattended", "squared_margins"}
    | {"setups", "cases", "return_leg", "fixed_legs"}
)
_READ = frozenset(
    {"together", "apart", "task_stations", "machine_stations", "spans", "station_caps", "line_caps", "ceilings", "raw"}
    | {"least_stations", "station", "time", "equipment", "task", "option", "at", "free", "total", "peak", "idle"}
    | {"needs", "not_after", "once", "free_weight", "length", "last", "position"}
    | {"places", "task_places", "exclusive", "occupies"}
    | _ONE_OPERATOR
)


def is_known(problem: Problem) -> bool:
    return problem.features <= _READ and not _is_new_mix(problem)


def _is_new_mix(problem: Problem) -> bool:
    layout = problem.layout
    if layout is None or not layout.has_schedules:
        return bool(layout and layout.return_leg and layout.setups)
    is_fixed = not (layout.overhead and (layout.overhead.equipment or layout.overhead.task or layout.overhead.option))
    return not is_fixed or bool(problem.features & (_ONE_OPERATOR - {"layout", "cycle", "overhead"}))


def can_search(problem: Problem) -> bool:
    """It cannot leave out a layout, a station cap or a placement rule, so these must fit its integers and tables."""
    caps = [cap.weights for cap in problem.station_caps]
    peaks = [weights for term in problem.objective.terms if term.kind == "peak" for weights in term.measures]
    return (
        is_known(problem)
        and problem.last_named_station * (problem.size + len(problem.machine_ids)) <= _MOST_TABLE_CELLS
        and all(heaviest(problem, weights) <= LARGEST_SUM for weights in caps)
        and all(map(_has_plain_kinds, caps + peaks))
        and not any(gap.first.options or gap.then.options for gap in problem.not_after)
        and (problem.layout is None or _fits_tables(problem, problem.layout))
    )


def heaviest(problem: Problem, weights: Weights) -> int:
    """No plan has more of the measure, at one station or in all."""
    weights, layout = weights.flattened(max), problem.layout
    held = sum(weights.equipment.values()) if problem.needs else max(weights.equipment.values(), default=0)
    each = (weights.station + held) * (layout.most_copies if layout else 1)
    each += weights.position + max(weights.option.values(), default=0)
    work = sum(max(space.values(), default=0) for space in problem.options) if weights.time else 0
    return problem.size * each + sum(weights.task.values()) + sum(weights.once.values()) + weights.time * work


def may_anneal_kits(problem: Problem) -> bool:
    """Whether costs depend on the station, on a line that the annealing of kits knows."""
    costs = [term.measures[0] for term in problem.objective.terms if term.kind == "total"]
    is_rebalanced = any(cost.at for cost in costs) and not any(cost.option or cost.time for cost in costs)
    has_kinds = any(cap.weights.once for cap in problem.station_caps)
    is_plain = not (problem.layout or problem.needs or problem.spans or problem.not_after or has_kinds)
    is_in_range = (
        params.FEWEST_TO_ANNEAL_KITS <= problem.size <= params.HUGE_LINE and problem.cycle <= _LONGEST_ANNEALED
    )
    return is_rebalanced and is_plain and is_in_range


def extra_kernels(problem: Problem) -> Extra:
    return "station_test" if _needs_station_test(problem) else "kit_annealing" if may_anneal_kits(problem) else ""


def _needs_station_test(problem: Problem) -> bool:
    """Whether times that add up to the cycle may still not fit, so that the kernels with the test are needed."""
    tested = {"allows_copies", "unattended", "squared_margins", "setups", "cases", "places", "occupies"}
    measures = [
        *(cap.weights for cap in problem.station_caps),
        *(it for t in problem.terms if t.kind == "peak" for it in t.measures),
    ]
    return bool(problem.features & tested) or any(kind.tasks for weights in measures for kind in weights.once)


def _has_plain_kinds(weights: Weights) -> bool:
    """At a station it counts kinds of machines and weighs no task, or counts kinds of tasks that do not overlap."""
    kinds, counts = weights.once, Counter(task for kind in weights.once for task in kind.tasks)
    if kinds and (weights.option or weights.time or weights.at or any(kind.options for kind in kinds)):
        return False
    if not counts:
        return not (kinds and weights.task)
    return not any(kind.machines for kind in kinds) and max(counts.values()) == 1


def _fits_tables(problem: Problem, layout: StationModel) -> bool:
    is_alike = all(len(allowed) == len(layout.places) for allowed in layout.task_places)
    exclusive = Counter(task for tasks in layout.exclusive for task in tasks)
    cells = 0
    if setups := layout.setups:
        machines = {key[2] for table in (setups.forward, setups.back) for key in table} | {ANY_MACHINE}
        cells = 2 * len(machines) * setups.families**2
    return (
        layout.most_copies <= _MOST_WORKPLACES
        and len(layout.places) <= (_MOST_WORKPLACES if is_alike else _MOST_UNLIKE_PLACES)
        and max(exclusive.values(), default=0) <= 1
        and cells <= _MOST_SETUP_CELLS
        and (problem.cycle if layout.takt is None else layout.takt * layout.most_at_once) <= _LONGEST_TESTED
    )
