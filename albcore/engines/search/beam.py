"""One run of the compiled beam: sets up its arrays, and reads back a plan and a bound."""

import math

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
from albcore.engines.search.beam_input import graph_arrays, kit_arrays, mirrored, twinned
from albcore.engines.search.bounds.completions import NO_COMPLETIONS, Completions, Expanded, completions_of
from albcore.engines.search.bounds.reductions import Pruning
from albcore.engines.search.colgen.duals import RELATIVE_MARGIN, DualSolution
from albcore.engines.search.kernels import arrays
from albcore.engines.search.kernels.basics import COST, NEVER, NO_CUTOFF, NO_KIT, RAISED, STATIONS, UNLIMITED, Array
from albcore.engines.search.kernels.beam import search
from albcore.engines.search.kernels.references import LaidOut
from albcore.engines.search.kernels.stock import START, TOTALS


@attrs.frozen(kw_only=True)
class Effort:
    """How hard a beam tries. `memory` is in bytes. `fanout` caps the loads kept for each state and kit, unless zero.

    A beam that `proves` looks no further than the best bound that it has had to let go. One that `is_relaxed` leaves
    the line's caps and free copies to their multipliers, so that states which differ only in those are one. Its bounds
    rise by the `completions` that a beam from the other end has found under the same duals.

    Where kits are short, each state gets duals of its own, to the part `stock_share`, and is dropped if another
    outdoes it.
    """

    width: int
    memory: int
    fanout: int = 0
    nodes: int = 2**40
    proves: bool = False
    reverse: bool = False
    completions: Completions = NO_COMPLETIONS
    finds_completions: bool = False
    is_relaxed: bool = False
    stock_share: float = 0.0
    test_nodes: int = params.TEST_NODES
    seconds: float = math.inf


@attrs.frozen
class BeamResult:
    """`bound` holds if the duals are proved, and an exhaustive beam then `is_proof`. `width` is what memory allowed.

    A beam that `is_out_of_reach` needs more kits to get further.
    A relaxed beam that `has_ended` has found the best bound that it can give.
    """

    solution: Solution | None
    bound: int
    is_exhaustive: bool
    is_proof: bool
    width: int
    states: int
    completions: Completions
    has_ended: bool
    is_out_of_reach: bool
    is_cut_short: bool


def run_beam(
    buffers: BeamBuffers, duals: DualSolution, limits: Pruning, bonus: Array, cutoff: int, effort: Effort
) -> BeamResult:
    """Search for the best plan below `cutoff`."""
    instance, kits, ahead = buffers.instance, kit_arrays(buffers, duals, limits), effort.completions
    cutoff, times = min(cutoff, ahead.cutoff), instance.fastest if limits.times is None else limits.times
    states, width, step = _first_state(buffers, duals, kits, effort)
    settings = _settings(instance, duals, limits, effort, width, step)
    graph = graph_arrays(buffers, duals, limits, times, effort.reverse, bonus)
    bounds = _bound_data(buffers, duals, limits, bonus, cutoff, effort)
    if settings.is_mirrored:
        graph, kits = mirrored(graph, kits)
        # That resource now says where a state is, and not what it uses. Leaving it uncharged only lowers the bounds.
        last = len(graph.extra) - 1
        bounds.limit[STATIONS], bounds.multiplier[STATIONS] = last, 0
        settings = settings._replace(last_station=NEVER, last_empty_station=last if settings.last_empty_station else 0)
    memory = min(params.MOST_ANSWERS, params.FEWEST_ANSWERS + width.bit_length())
    test = instance.tests.make(effort.test_nodes, memory) if instance.tests else None
    stock = np.zeros((TOTALS + 1, max(instance.size, len(kits.rate)) + 2 if effort.stock_share else 0))
    if stock.size:
        stock[START, : len(kits.rate)] = np.maximum(kits.rate, 1e-3 * kits.rate.max(initial=0))
    completions = arrays.CompletionTable(*(getattr(ahead, name) for name in arrays.CompletionTable._fields))
    progress = arrays.Progress(cutoff, closed_end=len(states.filled) * 2 * width)
    given, work = (
        (graph, kits, bounds, completions, settings),
        buffers.workspace(effort.fanout, len(bounds.share_column)),
    )
    in_python = params.WORK_PER_BEAM + params.WORK_PER_TASK * (instance.size + len(kits.rate))
    with buffers.metered(in_python, effort.seconds) as stop:
        beam = arrays.Beam(*given, states, progress, *work, test.query if test else NO_QUERY, stock, stop)
        laid_out = LaidOut(beam)
        search(laid_out.address)
    laid_out.read_back("progress")
    return _outcome(buffers, duals, beam, effort)


def _settings(
    instance: InstanceArrays, duals: DualSolution, limits: Pruning, effort: Effort, width: int, step: float
) -> arrays.Settings:
    # To outdo a state rests on what maximal loads do: a task can leave a later station at no cost.
    is_removable = instance.tests is None or instance.tests.are_all_removable
    may_outdo = effort.stock_share > 0 and limits.is_maximal and is_removable and not effort.is_relaxed
    return arrays.Settings(
        width=width,
        step=step,
        fanout=effort.fanout,
        node_limit=effort.nodes,
        rivals=params.RIVALS if may_outdo else 0,
        stock_share=effort.stock_share,
        last_station=limits.last,
        last_empty_station=_last_empty_station(instance),
        is_maximal=limits.is_maximal,
        least_gain=0 if effort.finds_completions else -np.inf,
        pace=limits.pace,
        evens_out=not duals.dual.any(),
        is_proving=effort.proves,
        is_relaxed=effort.is_relaxed,
        is_mirrored=effort.reverse and instance.positions.matter,
    )


def _first_state(
    buffers: BeamBuffers, duals: DualSolution, kits: arrays.Kits, effort: Effort
) -> tuple[arrays.StateTable, int, float]:
    """A table that holds the empty line, with the width and the step of its buckets."""
    instance, charges = buffers.instance, dot(kits.resources, duals.multiplier)
    # Where all stations cost the same, states compete with those that have as many stations.
    is_layered = len(set(kits.resources[:, COST].tolist())) <= 1 and not (instance.surcharge.size and len(charges))
    is_layered = is_layered or duals.by_station is not None
    step = 0.0 if is_layered else params.BUCKET_STEP * float(np.median(charges[: params.KITS_FOR_THE_STEP]))
    step = float(charges.min()) if step and instance.counts_workplaces else step
    steps = duals.value(instance) / step if step else instance.fastest.sum() / max(1, instance.capacity.workplace_cycle)
    layers, deepest = int(params.SPARE_LAYERS * max(0, steps)) + 4, 3 * instance.size + 16
    ring, reserve = 2 if is_layered else params.BUCKETS, deepest + _last_empty_station(instance)
    states, width = buffers.state_table(effort.memory, effort.width, ring, min(layers, deepest), reserve)
    states.resources[0] = instance.opening
    states.filled[0], states.parent[0], states.bound[0] = 1, -1, -np.inf
    return states, width, step


def _bound_data(
    buffers: BeamBuffers, duals: DualSolution, limits: Pruning, bonus: Array, cutoff: int, effort: Effort
) -> arrays.BoundData:
    instance = buffers.instance
    limit, keyed = instance.limit.copy(), np.ones(len(instance.limit), bool)
    keyed[COST], keyed[STATIONS] = False, instance.positions.matter or limit[STATIONS] < NEVER
    if instance.sole_kit is not None and not (instance.positions.matter or limits.pace):
        keyed[:] = False  # The resources then follow from the cost.
    if effort.is_relaxed:
        priced = slice(STATIONS + 1, instance.first_span)
        keyed[priced], limit[priced] = False, UNLIMITED
    shares, share_column, share_limit = limits.shares
    if effort.is_relaxed or effort.finds_completions:
        shares, share_column, share_limit = np.zeros((instance.size, 0)), share_column[:0], share_limit[:0]
    dual, bonus, shares = (twinned(buffers, each, 0) for each in (duals.dual, bonus, shares))
    return arrays.BoundData(
        first_counter=instance.first_counter,
        first_span=instance.first_span,
        first_gap=instance.resources.first_gap,
        limit=limit,
        keyed=keyed,
        multiplier=duals.multiplier.copy(),
        credit=duals.credit(instance),
        margin=duals.margin(instance) + RELATIVE_MARGIN * (cutoff if cutoff < NO_CUTOFF else 0),
        surcharge=instance.surcharge,
        dual=np.ascontiguousarray(dual),
        bonus=bonus,
        shares=shares,
        share_column=share_column,
        share_limit=share_limit,
    )


def _outcome(buffers: BeamBuffers, duals: DualSolution, beam: arrays.Beam, effort: Effort) -> BeamResult:
    instance, states, progress, by_stock = buffers.instance, beam.states, beam.progress, effort.stock_share > 0
    cutoff, discarded, width = progress.cutoff, progress.discarded, beam.settings.width
    has_plan = progress.best_parent >= 0 and not beam.settings.is_mirrored
    solution = _solution(instance, beam, effort.reverse) if has_plan else None
    is_exhaustive = discarded > cutoff - 1 + beam.bounds.margin and not (by_stock and solution)
    bound = cutoff
    if not is_exhaustive:
        bound = 0 if by_stock else min(cutoff, duals.whole(instance, max(0.0, discarded)))
    expanded = slice(len(states.filled) * 2 * width, progress.closed_end)
    completions = NO_COMPLETIONS
    if effort.finds_completions and not is_exhaustive:
        rows = states.sets[expanded], states.resources[expanded], states.bound[expanded]
        completions = completions_of(buffers, duals, Expanded(*rows, discarded, cutoff, bool(beam.settings.rivals)))
    return BeamResult(
        solution=solution,
        bound=bound,
        is_exhaustive=is_exhaustive,
        is_proof=is_exhaustive and duals.reach > 0,
        width=width,
        states=expanded.stop - expanded.start,
        is_out_of_reach=progress.beyond_reach <= discarded,
        is_cut_short=bool(beam.stop[RAISED]),
        completions=completions,
        has_ended=progress.relaxed_best <= discarded,
    )


def _last_empty_station(instance: InstanceArrays) -> int:
    """Only a physical line has empty stations, and they are of no use once no rule reads a station's number."""
    if instance.problem.stations is None or not instance.positions.matter:
        return 0
    distances = sum(max(abs(span.least or 0), abs(span.most or 0)) for span in instance.groups.spans)
    distances += instance.size * max((gap.within for gap in instance.problem.not_after), default=0)
    last = instance.positions.last_named + distances + (instance.size if distances else 0)
    return min(instance.problem.last_station - 1, last)


def _solution(instance: InstanceArrays, beam: arrays.Beam, reverse: bool) -> Solution | None:
    states, state, kit = beam.states, beam.progress.best_parent, beam.progress.best_kit
    placed = np.ones(instance.size, bool)
    last, stations = int(states.resources[state, STATIONS]) + 1, []
    for number in range(last, 0, -1):
        earlier = members_of(states.sets[state], instance.size)
        if kit != NO_KIT:
            load = np.flatnonzero(placed & ~earlier)
            stations.append((last + 1 - number if reverse else number, beam.kits.members[kit], load))
        placed, kit, state = earlier, int(states.kit[state]), int(states.parent[state])
    return plan_of(instance, stations)
