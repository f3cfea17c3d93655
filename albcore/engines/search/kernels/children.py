"""The state that follows from a load."""

from .arrays import Beam
from .basics import COST, THEN, Array, add, copy_row, has, inlined, inner
from .states import admit, ceiling, discard


@inlined
def charge_of(beam: Beam, resources: Array) -> float:
    charge = 0.0
    for column in range(len(resources)):
        charge += beam.bounds.multiplier[column] * resources[column]
    return charge


@inlined
def _keeps_spans(beam: Beam, child: int) -> bool:
    graph, states = beam.graph, beam.states
    for span in range(len(graph.spans)):
        has_first = has(states.sets, child, graph.spans[span, 0])
        has_then = has(states.sets, child, graph.spans[span, 1])
        column = beam.bounds.first_span + span
        if has_first == has_then:
            # Candidates and clashes have seen to the distance of a pair that is complete.
            states.resources[child, column] = 0
        elif not states.resources[child, column]:
            states.resources[child, column] = beam.state.station
            if (graph.spans[span, 3] if has_first else -graph.spans[span, 2]) < 1:
                return False
    return True


@inner
def add_child(
    beam: Beam,
    rank: float,
    bound: float,
) -> bool:
    """Make the state that follows from the load in hand, and say whether it keeps every limit."""
    graph, kits, bounds, completions, settings = beam.graph, beam.kits, beam.bounds, beam.completions, beam.settings
    states, progress, state, kit, load = beam.states, beam.progress, beam.state, beam.kit, beam.load
    size = load.size
    child = kit.target * 2 * settings.width + states.filled[kit.target]
    copy_row(states.sets, child, states.sets, state.index)
    resources = states.resources[child]
    for column in range(len(resources)):
        resources[column] = kit.resources[column]
    for channel in range(1, len(kits.channel_column)):
        column = kits.channel_column[channel]
        if column >= 0:
            resources[column] += load.used[size, channel]
            if column != COST and resources[column] > bounds.limit[column]:
                return False
    key, idle = states.key[state.index], settings.pace
    for member in range(size):
        task = kit.task[load.member[member]]
        if graph.twins:
            task -= graph.twins if task >= graph.twins else 0
            add(states.sets, child, task + graph.twins)
        for gap in range(len(graph.gap_roles)):
            if graph.gap_roles[gap, task] % THEN:
                resources[bounds.first_gap + gap] = bounds.limit[bounds.first_gap + gap]
        add(states.sets, child, task)
        key += graph.zobrist[task]
        resources[COST] += graph.extra[state.row, task]
        idle -= kit.time[load.member[member]]
    for member in range(size if len(graph.partner) else 0):
        if not has(states.sets, child, graph.partner[kit.task[load.member[member]]]):
            return False
    resources[COST] += idle * idle if settings.pace else 0
    if (resources[COST] >= progress.cutoff and not settings.is_relaxed) or not _keeps_spans(beam, child):
        return False
    if size == state.unplaced:
        if not settings.is_relaxed:
            progress.cutoff, progress.best_parent, progress.best_kit = resources[COST], state.index, kit.index
        elif bound < progress.relaxed_best:
            progress.relaxed_best, progress.best_parent, progress.best_kit = bound, state.index, kit.index
            discard(beam, bound)
        return True
    if len(completions.lift_by_set):
        key_left = state.key_left - (key - states.key[state.index])
        more = max(0.0, completions.lift_by_set[key_left & (len(completions.lift_by_set) - 1)] - state.lift)
        rank, bound = rank + more, bound + more
    for share in range(len(bounds.share_column)):
        left = state.shares_left[share]
        for member in range(size):
            left -= bounds.shares[kit.task[load.member[member]], share]
        needed, limit = left + resources[bounds.share_column[share]], bounds.share_limit[share]
        if bounds.share_column[share] == COST:
            bound = max(bound, needed)
        elif (left > 1e-6 and needed > limit * (1 + 1e-9) + 1e-6) if limit >= 0 else needed < -limit - 1e-6:
            return False
    if bound > ceiling(beam):
        return False
    for column in range(len(resources)):
        if bounds.keyed[column]:
            key += graph.zobrist[len(state.waiting) + column] * (
                resources[column] - states.resources[state.index, column]
            )
    states.key[child], states.parent[child], states.kit[child] = key, state.index, kit.index
    states.rank[child], states.bound[child] = rank, bound
    states.charge[child] = charge_of(beam, resources) if settings.is_relaxed else 0.0
    admit(beam, child)
    return True
