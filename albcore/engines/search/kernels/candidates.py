"""The tasks that could join the next station, and bounds on what they can add to it.

Candidates are listed depth first, each below the last of its predecessors. Leaving one out leaves out its subtree, so a
knapsack over that tree is a bound that knows most of the precedence.
"""

from .arrays import Beam
from .basics import FORBIDDEN, NEVER, STATIONS, THEN, has, inlined, inner

IMPOSSIBLE = -1e200


@inlined
def _sum_unplaced(beam: Beam) -> None:
    """Sum up the tasks that are left, and count their unplaced predecessors."""
    graph, bounds, states, state = beam.graph, beam.bounds, beam.states, beam.state
    for column in range(len(state.shares_left)):
        state.shares_left[column] = 0.0
    index, row, key = state.index, state.row, 0
    unplaced, dual, bonus, before, pending = 0, 0.0, 0.0, graph.pending[row - 1, -1], graph.pending[row, -1]
    for task in range(len(state.waiting)):
        if has(states.sets, index, task):
            state.waiting[task] = -1
            bonus += 0.0 if graph.twins and task >= graph.twins else bounds.bonus[task]
            continue
        waiting = 0
        for link in range(graph.before.start[task], graph.before.start[task + 1]):
            waiting += not has(states.sets, index, graph.before.task[link])
        state.waiting[task], state.latest[task] = waiting, graph.latest[task]
        state.chain[task] = NEVER << 20 if graph.extra[row, task] == FORBIDDEN else 0
        if graph.twins and task >= graph.twins:
            # A task that is ready on the way in has no use for its twin.
            state.chain[task] += NEVER << 20 if state.waiting[task - graph.twins] == 0 else 0
            continue
        unplaced, dual, pending = unplaced + 1, dual + bounds.dual[task], pending + graph.pending[row, task]
        before, key = before + graph.pending[row - 1, task], key + graph.zobrist[task]
        for column in range(len(state.shares_left)):
            state.shares_left[column] += bounds.shares[task, column]
    state.unplaced, state.dual_left, state.pending_left, state.bonus = unplaced, dual, pending, bonus
    state.pending_before, state.key_left = before, key


@inlined
def _apply_spans(beam: Beam) -> None:
    """Where one end of a distance rule is placed, hold back or hurry the other."""
    graph, state = beam.graph, beam.state
    for span in range(len(graph.spans)):
        placed_at = beam.states.resources[state.index, beam.bounds.first_span + span]
        if placed_at:
            task, least, most = graph.spans[span, 1], graph.spans[span, 2], graph.spans[span, 3]
            if state.waiting[task] < 0:
                task, least, most = graph.spans[span, 0], -most, -least
            state.latest[task] = min(state.latest[task], placed_at + most)
            if state.station < placed_at + least:
                state.chain[task] = NEVER << 20
    for task in range(len(state.waiting) - 1, -1, -1):
        for link in range(graph.after.start[task], graph.after.start[task + 1]):
            if state.waiting[task] >= 0:
                state.latest[task] = min(state.latest[task], state.latest[graph.after.task[link]])


@inner
def list_candidates(beam: Beam) -> bool:
    """List the candidates of the state in hand. False if a task is overdue."""
    graph, kits, bounds, settings, state = beam.graph, beam.kits, beam.bounds, beam.settings, beam.state
    _sum_unplaced(beam)
    for gap in range(len(graph.gap_roles)):
        for task in range(len(state.waiting) if beam.states.resources[state.index, bounds.first_gap + gap] else 0):
            state.chain[task] = NEVER << 20 if graph.gap_roles[gap, task] >= THEN else state.chain[task]
    if len(graph.spans):
        _apply_spans(beam)
    stack, above = state.stack, state.stack_above
    height, due, total_time = 0, 0, 0
    for position in range(len(graph.order) - 1, -1, -1):
        task = graph.order[position]
        if state.waiting[task] >= 0:
            if state.latest[task] < state.station:
                return False
            state.is_due[task] = state.latest[task] == state.station
            due, total_time = due + state.is_due[task], total_time + graph.least_time[task]
            if state.waiting[task] == 0:
                stack[height], above[height] = task, -1
                height += 1
    count, needs = 0, 0
    while height:
        height -= 1
        task = stack[height]
        chain = state.chain[task] + kits.fastest[task]
        if chain > kits.cycle:
            continue
        state.candidate[count], state.above[count], state.end[count] = task, above[height], count + 1
        state.worth[task] = bounds.dual[task] - graph.extra[state.row, task] + graph.pending[state.row, task]
        for link in range(graph.before.start[task], graph.before.start[task + 1]):
            if state.waiting[graph.before.task[link]] >= 0:
                state.needs[needs] = graph.before.task[link]
                needs += 1
        state.needs_start[count + 1] = needs
        for link in range(graph.after.start[task], graph.after.start[task + 1]):
            other = graph.after.task[link]
            state.chain[other] = max(state.chain[other], chain)
            state.waiting[other] -= 1
            if state.waiting[other] == 0:
                stack[height], above[height] = other, count
                height += 1
        count += 1
    for position in range(count - 1, -1, -1):
        if state.above[position] >= 0:
            state.end[state.above[position]] = max(state.end[state.above[position]], state.end[position])
    state.candidates, state.due = count, due
    later = min(max(0, settings.last_station - state.station), total_time // max(1, kits.cycle) + 1)
    state.time_left, state.least_load = total_time, max(0, total_time - later * kits.cycle)
    state.idle_left = (bounds.limit[STATIONS] - state.station + 1) * settings.pace - total_time
    return True


@inlined
def keep_reachable(beam: Beam) -> float:
    """Keep the candidates that the kit in hand can reach. Returns a bound on a load's merit, with time at a rate."""
    kits, bounds, state, kit = beam.kits, beam.bounds, beam.state, beam.kit
    index, cycle = kit.index, kit.room
    kit.stamp += 1
    stamp, count, position, due = kit.stamp, 0, 0, 0
    while position < state.candidates:
        task = state.candidate[position]
        kit.slot[position] = count
        time = chain = kits.use[index, 0, task]
        if time <= cycle:
            for need in range(state.needs_start[position], state.needs_start[position + 1]):
                other = state.needs[need]
                chain = max(chain, time + state.chain[other] if kit.mark[other] == stamp else cycle + 1)
        if chain > cycle:
            position = state.end[position]
            continue
        state.chain[task], kit.mark[task] = chain, stamp
        gain = state.worth[task]
        for channel in range(1, len(kits.channel_column)):
            if kits.channel_column[channel] >= 0:
                gain -= bounds.multiplier[kits.channel_column[channel]] * kits.use[index, channel, task]
        kit.source[count], kit.task[count], kit.time[count] = position, task, time
        kit.gain[count], kit.merit[count] = gain, gain + bounds.bonus[task]
        due += state.is_due[task]
        count, position = count + 1, position + 1
    kit.slot[position] = kit.count = count
    if count == 0 or due < state.due:
        return IMPOSSIBLE
    rate = kits.rate[index]
    kit.surplus[count] = 0.0
    for index in range(count - 1, -1, -1):
        kit.skip[index] = kit.slot[state.end[kit.source[index]]]
        taking = kit.merit[index] - rate * kit.time[index] + kit.surplus[index + 1]
        kit.surplus[index] = taking if state.is_due[kit.task[index]] else max(taking, kit.surplus[kit.skip[index]])
    return float(kit.surplus[0] + rate * cycle)


@inner
def tabulate(beam: Beam) -> None:
    """The most merit that each suffix of the list adds in each amount of time.

    Times are rounded down to a coarse grid, which keeps the table small and its entries upper bounds.
    """
    kit = beam.kit
    table, count, shift = kit.table, kit.count, kit.shift
    length = kit.length = (kit.room >> shift) + 1
    for cell in range(length):
        table[count * length + cell] = 0.0
    for index in range(count - 1, -1, -1):
        size, value = kit.time[index] >> shift, kit.merit[index]
        penalty = IMPOSSIBLE if beam.state.is_due[kit.task[index]] else 0.0
        row, without = table[index * length :], table[kit.skip[index] * length :]
        for cell in range(size):
            row[cell] = without[cell] + penalty
        row, without, below = row[size:], without[size:], table[(index + 1) * length :]
        for cell in range(length - size):
            leaving, taking = without[cell] + penalty, below[cell] + value
            row[cell] = leaving if leaving > taking else taking
