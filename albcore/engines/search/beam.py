"""One run of the compiled beam: sets up its arrays, and reads back a plan and a bound."""

from collections.abc import Sequence

import attrs
import numpy as np

from albcore.engines.problem import Solution
from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.graph import members_of
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.arrays.plans import plan_of
from albcore.engines.search.arrays.station_test import NO_QUERY
from albcore.engines.search.beam_input import graph_arrays, kit_arrays, twinned
from albcore.engines.search.bounds.reductions import Pruning
from albcore.engines.search.colgen.duals import RELATIVE_MARGIN, DualSolution
from albcore.engines.search.kernels import arrays
from albcore.engines.search.kernels.arrays import RUN, StateTable
from albcore.engines.search.kernels.basics import COST, NEVER, NO_CUTOFF, NO_KIT, STATIONS, UNLIMITED, Array
from albcore.engines.search.kernels.beam import search
from albcore.engines.search.kernels.stock import LIFT, START


@attrs.frozen(kw_only=True)
class Effort:
    """How hard a beam tries. `memory` is in bytes. `fanout` caps the loads kept for each state and kit, unless zero.

    A beam that `proves` looks no further than the best bound that it has had to let go. With `any_load` it also tries
    loads that are not maximal. One that `is_relaxed` leaves the line's caps and free copies to their multipliers, so
    that states which differ only in those are one.

    Where kits are short, each state gets duals of its own, to the part `stock_share`, and is dropped if another
    outdoes it. `lifts` are the least reduced costs of the last 0, 1, 2 and more stations, which a beam from the other
    end `finds_lifts` for.
    """

    width: int
    memory: int
    fanout: int = 0
    nodes: int = 2**40
    proves: bool = False
    reverse: bool = False
    any_load: bool = False
    is_relaxed: bool = False
    stock_share: float = 0.0
    lifts: Sequence[float] = ()
    finds_lifts: bool = False
    test_nodes: int = params.TEST_NODES


@attrs.frozen
class Outcome:
    """`bound` holds if the duals are proved, and an exhaustive beam then `is_proof`. `width` is what memory allowed.

    `least_bounds` are those of the states after each number of stations, if the beam `finds_lifts`.
    A relaxed beam that `has_ended` has found the best bound that it can give.
    If a best plan is below `cutoff`, the reduced costs of its first half, in the beam's direction, are at least `lift`.
    """

    solution: Solution | None
    bound: int
    is_exhaustive: bool
    is_proof: bool
    width: int
    states: int
    cutoff: int
    lift: float
    has_ended: bool
    least_bounds: Array


def run_beam(
    buffers: BeamBuffers, duals: DualSolution, limits: Pruning, bonus: Array, cutoff: int, effort: Effort
) -> Outcome:
    """Search for the best plan below `cutoff`."""
    instance = buffers.instance
    kits = kit_arrays(buffers, duals, limits)
    charges = dot(kits.resources, duals.multiplier)
    # Where all stations cost the same, states compete with those that have as many stations.
    is_layered = len(set(kits.resources[:, COST].tolist())) <= 1 and not (instance.surcharge.size and len(charges))
    is_layered = is_layered or duals.by_station is not None
    step = 0.0 if is_layered else params.BUCKET_STEP * float(np.median(charges[: params.KITS_FOR_THE_STEP]))
    step = float(charges.min()) if step and instance.counts_workplaces else step
    steps = duals.value(instance) / step if step else instance.fastest.sum() / max(1, instance.capacity.workplace_cycle)
    layers, deepest = int(params.SPARE_LAYERS * max(0, steps)) + 4, 3 * instance.size + 16
    ring, last_empty = 2 if is_layered else params.BUCKETS, _last_empty_station(instance)
    states, width = buffers.state_table(effort.memory, effort.width, ring, min(layers, deepest), deepest + last_empty)
    states.resources[0] = instance.opening
    states.filled[0], states.parent[0], states.bound[0] = 1, -1, -np.inf

    runs = np.zeros(1, RUN)
    run = runs[0]
    run["width"], run["fanout"], run["node_limit"] = width, effort.fanout, effort.nodes
    run["is_proving"], run["pace"], run["evens_out"] = effort.proves, limits.pace, not duals.dual.any()
    run["is_relaxed"], run["relaxed_best"] = effort.is_relaxed, np.inf
    run["cycle"], run["first_counter"], run["first_span"] = instance.cycle, instance.first_counter, instance.first_span
    run["is_maximal"] = limits.is_maximal and not effort.any_load
    run["stock_share"], by_stock = effort.stock_share, effort.stock_share > 0
    # It rests on what maximal loads do: a task can leave a later station at no cost.
    may_outdo = (
        run["is_maximal"] and not effort.is_relaxed and (instance.tests is None or instance.tests.are_all_removable)
    )
    run["rivals"] = params.RIVALS * (by_stock and may_outdo)
    run["last_station"], run["last_empty_station"] = limits.last, last_empty
    run["cutoff"], run["best_parent"], run["closed_end"] = cutoff, -1, ring * 2 * width
    margin = duals.margin(instance) + RELATIVE_MARGIN * (cutoff if cutoff < NO_CUTOFF else 0)
    run["step"], run["margin"], run["credit"] = step, margin, duals.credit(instance)
    # The kits that proved duals do not list are let go from the start.
    run["discarded"] = run["half_bound"] = duals.value(instance) + duals.reach if duals.reach else np.inf
    times = instance.fastest if limits.times is None else limits.times
    # No station is opened with more than this to do from both ends.
    run["halfway"] = (int(times.sum()) + instance.cycle + 1) // 2

    keyed = np.ones(len(instance.limit), bool)
    keyed[COST], keyed[STATIONS] = False, instance.positions.matter or instance.limit[STATIONS] < NEVER
    if instance.sole_kit is not None and not (instance.positions.matter or limits.pace):
        keyed[:] = False  # The resources then follow from the cost.
    run["first_gap"], run["twins"] = instance.resources.first_gap, buffers.nodes - instance.size
    shares, *share_limits = limits.shares
    limit = instance.limit.copy()
    if effort.is_relaxed:
        priced = slice(STATIONS + 1, instance.first_span)
        keyed[priced], limit[priced] = False, UNLIMITED
    if effort.is_relaxed or effort.finds_lifts:
        shares, share_limits = np.zeros((instance.size, 0)), [each[:0] for each in share_limits]
    by_task = (twinned(buffers, each, 0) for each in (duals.dual, bonus, shares))
    bounds = arrays.BoundData(limit, keyed, duals.multiplier, instance.surcharge, *by_task, *share_limits)
    graph = graph_arrays(buffers, duals, limits, times, effort.reverse, bonus)
    work = buffers.workspace(effort.fanout, len(bounds.share_column))
    memory = min(params.MOST_ANSWERS, params.FEWEST_ANSWERS + width.bit_length())
    test = instance.tests.make(effort.test_nodes, memory) if instance.tests else None
    stock = np.zeros((LIFT + 1, (max(instance.size, len(charges)) + 2) * by_stock))
    if by_stock:
        stock[START, : len(charges)] = np.maximum(kits.rate, 1e-3 * kits.rate.max(initial=0))
        stock[LIFT, : len(effort.lifts)] = effort.lifts
    with buffers.metered(params.WORK_PER_BEAM + params.WORK_PER_TASK * (instance.size + len(charges))) as stop:
        search(graph, kits, bounds, states, work, runs, test.query if test else NO_QUERY, stock, stop)

    cutoff, discarded = int(run["cutoff"]), float(run["discarded"])
    solution = _solution(instance, duals, states, run, effort.reverse) if run["best_parent"] >= 0 else None
    is_exhaustive = discarded > cutoff - 1 + margin and not (by_stock and solution)
    bound = cutoff if is_exhaustive else min(cutoff, duals.whole(instance, max(0.0, discarded))) * (not by_stock)
    # A bound by shares of the cost, or by costs that are pending, speaks of the whole line.
    is_by_halves = COST not in bounds.share_column and not instance.positions.has_costs and not by_stock
    expanded = slice(ring * 2 * width, int(run["closed_end"]))
    least_bounds = np.full((min(limits.last, instance.size) + 1) * effort.finds_lifts, min(discarded, cutoff))
    if effort.finds_lifts:
        np.minimum.at(least_bounds, states.resources[expanded, STATIONS], states.bound[expanded])
    return Outcome(
        solution=solution,
        bound=bound,
        is_exhaustive=is_exhaustive,
        is_proof=is_exhaustive and duals.reach > 0,
        width=width,
        states=expanded.stop - expanded.start,
        least_bounds=least_bounds,
        cutoff=cutoff,
        lift=max(0.0, min(float(run["half_bound"]), cutoff) - duals.value(instance)) * is_by_halves,
        has_ended=bool(run["relaxed_best"] <= discarded),
    )


def _last_empty_station(instance: InstanceArrays) -> int:
    """Only a physical line has empty stations, and they are of no use once no rule reads a station's number."""
    if instance.problem.stations is None or not instance.positions.matter:
        return 0
    distances = sum(max(abs(span.least or 0), abs(span.most or 0)) for span in instance.groups.spans)
    distances += instance.size * max((gap.within for gap in instance.problem.not_after), default=0)
    last = instance.positions.last_named + distances + (instance.size if distances else 0)
    return min(instance.problem.last_station - 1, last)


def _solution(
    instance: InstanceArrays, duals: DualSolution, states: StateTable, run: Array, reverse: bool
) -> Solution | None:
    state, kit, placed = int(run["best_parent"]), int(run["best_kit"]), np.ones(instance.size, bool)
    last, stations = int(states.resources[state, STATIONS]) + 1, []
    for number in range(last, 0, -1):
        earlier = members_of(states.sets[state], instance.size)
        if kit != NO_KIT:
            load = np.flatnonzero(placed & ~earlier)
            stations.append((last + 1 - number if reverse else number, duals.kits[kit], load))
        placed, kit, state = earlier, int(states.kit[state]), int(states.parent[state])
    return plan_of(instance, stations)
