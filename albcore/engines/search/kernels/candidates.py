"""The tasks that could join the next station, and bounds on what they can add to it.

Candidates are listed depth first, each below the last of its predecessors. Leaving one out leaves out its subtree, so a
knapsack over that tree is a bound that knows most of the precedence.
"""

from .arrays import BoundData, GraphArrays, Kits, StateTable, Workspace
from .basics import FORBIDDEN, NEVER, STATIONS, THEN, Array, Record, has, inlined, inner

IMPOSSIBLE = -1e200


@inlined
def _sum_unplaced(graph: GraphArrays, bounds: BoundData, states: StateTable, work: Workspace, run: Record) -> None:
    """Sum up the tasks that are left, and count their unplaced predecessors."""
    for column in range(len(work.shares_left)):
        work.shares_left[column] = 0.0
    state, row, key = run.state, run.row, 0
    unplaced, dual, bonus, before, pending = 0, 0.0, 0.0, graph.pending[row - 1, -1], graph.pending[row, -1]
    for task in range(len(work.waiting)):
        if has(states.sets, state, task):
            work.waiting[task] = -1
            bonus += 0.0 if run.twins and task >= run.twins else bounds.bonus[task]
            continue
        waiting = 0
        for link in range(graph.before.start[task], graph.before.start[task + 1]):
            waiting += not has(states.sets, state, graph.before.task[link])
        work.waiting[task], work.latest[task] = waiting, graph.latest[task]
        work.chain[task] = NEVER << 20 if graph.extra[row, task] == FORBIDDEN else 0
        if run.twins and task >= run.twins:
            # A task that is ready on the way in has no use for its twin.
            work.chain[task] += NEVER << 20 if work.waiting[task - run.twins] == 0 else 0
            continue
        unplaced, dual, pending = unplaced + 1, dual + bounds.dual[task], pending + graph.pending[row, task]
        before, key = before + graph.pending[row - 1, task], key + graph.zobrist[task]
        for column in range(len(work.shares_left)):
            work.shares_left[column] += bounds.shares[task, column]
    run.unplaced, run.dual_left, run.pending_left, run.bonus = unplaced, dual, pending, bonus
    run.pending_before, run.key_left = before, key


@inlined
def _apply_spans(graph: GraphArrays, states: StateTable, work: Workspace, run: Record) -> None:
    """Where one end of a distance rule is placed, hold back or hurry the other."""
    for span in range(len(graph.spans)):
        placed_at = states.resources[run.state, run.first_span + span]
        if placed_at:
            task, least, most = graph.spans[span, 1], graph.spans[span, 2], graph.spans[span, 3]
            if work.waiting[task] < 0:
                task, least, most = graph.spans[span, 0], -most, -least
            work.latest[task] = min(work.latest[task], placed_at + most)
            if run.station < placed_at + least:
                work.chain[task] = NEVER << 20
    for task in range(len(work.waiting) - 1, -1, -1):
        for link in range(graph.after.start[task], graph.after.start[task + 1]):
            if work.waiting[task] >= 0:
                work.latest[task] = min(work.latest[task], work.latest[graph.after.task[link]])


@inner
def list_candidates(
    graph: GraphArrays, kits: Kits, bounds: BoundData, states: StateTable, work: Workspace, run: Record
) -> bool:
    """List the candidates of the state in hand. False if a task is overdue."""
    _sum_unplaced(graph, bounds, states, work, run)
    for gap in range(len(graph.gap_roles)):
        for task in range(len(work.waiting) if states.resources[run.state, run.first_gap + gap] else 0):
            work.chain[task] = NEVER << 20 if graph.gap_roles[gap, task] >= THEN else work.chain[task]
    if len(graph.spans):
        _apply_spans(graph, states, work, run)
    # The enumeration borrows two arrays that the kit in hand fills later.
    stack, above = work.task, work.skip
    height, due, total_time = 0, 0, 0
    for position in range(len(graph.order) - 1, -1, -1):
        task = graph.order[position]
        if work.waiting[task] >= 0:
            if work.latest[task] < run.station:
                return False
            work.is_due[task] = work.latest[task] == run.station
            due, total_time = due + work.is_due[task], total_time + graph.least_time[task]
            if work.waiting[task] == 0:
                stack[height], above[height] = task, -1
                height += 1
    count, needs = 0, 0
    while height:
        height -= 1
        task = stack[height]
        chain = work.chain[task] + kits.fastest[task]
        if chain > run.cycle:
            continue
        work.candidate[count], work.slot[count], work.end[count] = task, above[height], count + 1
        work.worth[task] = bounds.dual[task] - graph.extra[run.row, task] + graph.pending[run.row, task]
        for link in range(graph.before.start[task], graph.before.start[task + 1]):
            if work.waiting[graph.before.task[link]] >= 0:
                work.needs[needs] = graph.before.task[link]
                needs += 1
        work.needs_start[count + 1] = needs
        for link in range(graph.after.start[task], graph.after.start[task + 1]):
            other = graph.after.task[link]
            work.chain[other] = max(work.chain[other], chain)
            work.waiting[other] -= 1
            if work.waiting[other] == 0:
                stack[height], above[height] = other, count
                height += 1
        count += 1
    for position in range(count - 1, -1, -1):
        if work.slot[position] >= 0:
            work.end[work.slot[position]] = max(work.end[work.slot[position]], work.end[position])
    run.candidates, run.due = count, due
    later = min(max(0, run.last_station - run.station), total_time // max(1, run.cycle) + 1)
    run.time_left, run.least_load = total_time, max(0, total_time - later * run.cycle)
    run.idle_left = (bounds.limit[STATIONS] - run.station + 1) * run.pace - total_time
    return True


@inlined
def keep_reachable(kits: Kits, bounds: BoundData, work: Workspace, run: Record) -> float:
    """Keep the candidates that the kit in hand can reach. Returns a bound on a load's merit, with time at a rate."""
    kit, cycle = run.kit, run.room
    run.stamp += 1
    stamp, count, position, due = run.stamp, 0, 0, 0
    while position < run.candidates:
        task = work.candidate[position]
        work.slot[position] = count
        time = chain = kits.use[kit, 0, task]
        if time <= cycle:
            for need in range(work.needs_start[position], work.needs_start[position + 1]):
                other = work.needs[need]
                chain = max(chain, time + work.chain[other] if work.mark[other] == stamp else cycle + 1)
        if chain > cycle:
            position = work.end[position]
            continue
        work.chain[task], work.mark[task] = chain, stamp
        gain = work.worth[task]
        for channel in range(1, len(kits.channel_column)):
            if kits.channel_column[channel] >= 0:
                gain -= bounds.multiplier[kits.channel_column[channel]] * kits.use[kit, channel, task]
        work.source[count], work.task[count], work.time[count] = position, task, time
        work.gain[count], work.merit[count] = gain, gain + bounds.bonus[task]
        due += work.is_due[task]
        count, position = count + 1, position + 1
    work.slot[position] = run.reachable = count
    if count == 0 or due < run.due:
        return IMPOSSIBLE
    rate = kits.rate[kit]
    work.surplus[count] = 0.0
    for index in range(count - 1, -1, -1):
        work.skip[index] = work.slot[work.end[work.source[index]]]
        taking = work.merit[index] - rate * work.time[index] + work.surplus[index + 1]
        work.surplus[index] = taking if work.is_due[work.task[index]] else max(taking, work.surplus[work.skip[index]])
    return float(work.surplus[0] + rate * cycle)


@inner
def tabulate(time: Array, merit: Array, skip: Array, is_due: Array, task: Array, table: Array, run: Record) -> int:
    """The most merit that each suffix of the list adds in each amount of time. Returns the table's row length.

    Times are rounded down to a coarse grid, which keeps the table small and its entries upper bounds.
    """
    count, shift = run.reachable, run.shift
    length = (run.room >> shift) + 1
    for cell in range(length):
        table[count * length + cell] = 0.0
    for index in range(count - 1, -1, -1):
        size, value = time[index] >> shift, merit[index]
        penalty = IMPOSSIBLE if is_due[task[index]] else 0.0
        row, without = table[index * length :], table[skip[index] * length :]
        for cell in range(size):
            row[cell] = without[cell] + penalty
        row, without, below = row[size:], without[size:], table[(index + 1) * length :]
        for cell in range(length - size):
            leaving, taking = without[cell] + penalty, below[cell] + value
            row[cell] = leaving if leaving > taking else taking
    return int(length)
