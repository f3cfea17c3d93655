"""The state that follows from a load."""

from .arrays import BoundData, GraphArrays, Kits, StateTable, Workspace
from .basics import COST, THEN, Array, Record, add, copy_row, has, inlined, inner
from .states import admit, ceiling, discard


@inlined
def charge_of(bounds: BoundData, resources: Array) -> float:
    charge = 0.0
    for column in range(len(resources)):
        charge += bounds.multiplier[column] * resources[column]
    return charge


@inlined
def _keeps_spans(graph: GraphArrays, states: StateTable, run: Record, child: int) -> bool:
    for span in range(len(graph.spans)):
        has_first = has(states.sets, child, graph.spans[span, 0])
        has_then = has(states.sets, child, graph.spans[span, 1])
        column = run.first_span + span
        if has_first == has_then:
            # Candidates and clashes have seen to the distance of a pair that is complete.
            states.resources[child, column] = 0
        elif not states.resources[child, column]:
            states.resources[child, column] = run.station
            if (graph.spans[span, 3] if has_first else -graph.spans[span, 2]) < 1:
                return False
    return True


@inner
def add_child(
    graph: GraphArrays,
    kits: Kits,
    bounds: BoundData,
    states: StateTable,
    work: Workspace,
    run: Record,
    size: int,
    rank: float,
    bound: float,
) -> bool:
    """Make the state that follows from the load in hand, and say whether it keeps every limit."""
    child = run.target * 2 * run.width + states.filled[run.target]
    copy_row(states.sets, child, states.sets, run.state)
    resources = states.resources[child]
    for column in range(len(resources)):
        resources[column] = work.resources[column]
    for channel in range(1, len(kits.channel_column)):
        column = kits.channel_column[channel]
        if column >= 0:
            resources[column] += work.used[size, channel]
            if column != COST and resources[column] > bounds.limit[column]:
                return False
    key, idle = states.key[run.state], run.pace
    for member in range(size):
        task = work.task[work.load[member]]
        if run.twins:
            task -= run.twins if task >= run.twins else 0
            add(states.sets, child, task + run.twins)
        for gap in range(len(graph.gap_roles)):
            if graph.gap_roles[gap, task] % THEN:
                resources[run.first_gap + gap] = bounds.limit[run.first_gap + gap]
        add(states.sets, child, task)
        key += graph.zobrist[task]
        resources[COST] += graph.extra[run.row, task]
        idle -= work.time[work.load[member]]
    for member in range(size if len(graph.partner) else 0):
        if not has(states.sets, child, graph.partner[work.task[work.load[member]]]):
            return False
    resources[COST] += idle * idle if run.pace else 0
    if (resources[COST] >= run.cutoff and not run.is_relaxed) or not _keeps_spans(graph, states, run, child):
        return False
    if size == run.unplaced:
        if not run.is_relaxed:
            run.cutoff, run.best_parent, run.best_kit = resources[COST], run.state, run.kit
        elif bound < run.relaxed_best:
            run.relaxed_best, run.best_parent, run.best_kit = bound, run.state, run.kit
            discard(run, bound)
        return True
    if len(bounds.lift_by_set):
        key_left = run.key_left - (key - states.key[run.state])
        more = max(0.0, bounds.lift_by_set[key_left & (len(bounds.lift_by_set) - 1)] - run.lift)
        rank, bound = rank + more, bound + more
    for share in range(len(bounds.share_column)):
        left = work.shares_left[share]
        for member in range(size):
            left -= bounds.shares[work.task[work.load[member]], share]
        needed, limit = left + resources[bounds.share_column[share]], bounds.share_limit[share]
        if bounds.share_column[share] == COST:
            bound = max(bound, needed)
        elif (left > 1e-6 and needed > limit * (1 + 1e-9) + 1e-6) if limit >= 0 else needed < -limit - 1e-6:
            return False
    if bound > ceiling(run):
        return False
    for column in range(len(resources)):
        if bounds.keyed[column]:
            key += graph.zobrist[len(work.waiting) + column] * (resources[column] - states.resources[run.state, column])
    states.key[child], states.parent[child], states.kit[child] = key, run.state, run.kit
    states.rank[child], states.bound[child] = rank, bound
    states.charge[child] = charge_of(bounds, resources) if run.is_relaxed else 0.0
    admit(states, run, bounds.keyed, child)
    return True
