"""The tasks that could join the next station, and bounds on what they can add to it.

Candidates are listed depth first, each below the last of its predecessors. Leaving one out leaves out its subtree, so a
knapsack over that tree is a bound that knows most of the precedence.
"""

from albcore.engines.search.kernels.basics import Array, Record, has, inlined, inner
from albcore.engines.search.kernels.layout import FORBIDDEN, NEVER, STATIONS, Books, Desk, Kits, Net, Store

IMPOSSIBLE = -1e200


@inlined
def _tally(net: Net, books: Books, store: Store, desk: Desk, run: Record) -> None:
    """Sum up the tasks that are left, and count their unplaced predecessors."""
    for column in range(len(desk.shares_left)):
        desk.shares_left[column] = 0.0
    unplaced, price, pending, bonus = 0, 0.0, 0.0, 0.0
    state, row = run.state, run.row
    for task in range(len(desk.waiting)):
        if has(store.sets, state, task):
            desk.waiting[task] = -1
            bonus += books.bonus[task]
            continue
        waiting = 0
        for link in range(net.before.start[task], net.before.start[task + 1]):
            waiting += not has(store.sets, state, net.before.task[link])
        desk.waiting[task], desk.latest[task] = waiting, net.latest[task]
        desk.chain[task] = NEVER << 20 if net.extra[row, task] == FORBIDDEN else 0
        unplaced, price, pending = unplaced + 1, price + books.price[task], pending + net.pending[row, task]
        for column in range(len(desk.shares_left)):
            desk.shares_left[column] += books.shares[task, column]
    run.unplaced, run.price_left, run.pending_left, run.bonus = unplaced, price, pending, bonus


@inlined
def _apply_spans(net: Net, store: Store, desk: Desk, run: Record) -> None:
    """Where one end of a distance rule is placed, hold back or hurry the other."""
    for span in range(len(net.spans)):
        placed_at = store.ledger[run.state, run.first_span + span]
        if placed_at:
            task, least, most = net.spans[span, 1], net.spans[span, 2], net.spans[span, 3]
            if desk.waiting[task] < 0:
                task, least, most = net.spans[span, 0], -most, -least
            desk.latest[task] = min(desk.latest[task], placed_at + most)
            if run.station < placed_at + least:
                desk.chain[task] = NEVER << 20
    for task in range(len(desk.waiting) - 1, -1, -1):
        for link in range(net.after.start[task], net.after.start[task + 1]):
            if desk.waiting[task] >= 0:
                desk.latest[task] = min(desk.latest[task], desk.latest[net.after.task[link]])


@inner
def gather(net: Net, kits: Kits, books: Books, store: Store, desk: Desk, run: Record) -> bool:
    """List the candidates of the state in hand. False if a task is overdue."""
    _tally(net, books, store, desk, run)
    if len(net.spans):
        _apply_spans(net, store, desk, run)
    # The walk borrows two arrays that the kit in hand fills later.
    stack, above = desk.task, desk.skip
    height, due, work = 0, 0, 0
    for position in range(len(net.order) - 1, -1, -1):
        task = net.order[position]
        if desk.waiting[task] >= 0:
            if desk.latest[task] < run.station:
                return False
            desk.is_due[task] = desk.latest[task] == run.station
            due, work = due + desk.is_due[task], work + kits.fastest[task]
            if desk.waiting[task] == 0:
                stack[height], above[height] = task, -1
                height += 1
    count, needs = 0, 0
    while height:
        height -= 1
        task = stack[height]
        chain = desk.chain[task] + kits.fastest[task]
        if chain > run.cycle:
            continue
        desk.candidate[count], desk.slot[count], desk.end[count] = task, above[height], count + 1
        desk.worth[task] = books.price[task] - net.extra[run.row, task] + net.pending[run.row, task]
        for link in range(net.before.start[task], net.before.start[task + 1]):
            if desk.waiting[net.before.task[link]] >= 0:
                desk.needs[needs] = net.before.task[link]
                needs += 1
        desk.needs_start[count + 1] = needs
        for link in range(net.after.start[task], net.after.start[task + 1]):
            other = net.after.task[link]
            desk.chain[other] = max(desk.chain[other], chain)
            desk.waiting[other] -= 1
            if desk.waiting[other] == 0:
                stack[height], above[height] = other, count
                height += 1
        count += 1
    for position in range(count - 1, -1, -1):
        if desk.slot[position] >= 0:
            desk.end[desk.slot[position]] = max(desk.end[desk.slot[position]], desk.end[position])
    run.candidates, run.due = count, due
    run.idle_left = (books.limit[STATIONS] - run.station + 1) * run.pace - work
    return True


@inlined
def narrow(kits: Kits, books: Books, desk: Desk, run: Record) -> float:
    """Keep the candidates that the kit in hand can reach. Returns a bound on a load's merit, with time at a rate."""
    kit, cycle = run.kit, run.cycle
    run.stamp += 1
    stamp, count, position, due = run.stamp, 0, 0, 0
    while position < run.candidates:
        task = desk.candidate[position]
        desk.slot[position] = count
        time = chain = kits.use[kit, 0, task]
        if time <= cycle:
            for need in range(desk.needs_start[position], desk.needs_start[position + 1]):
                other = desk.needs[need]
                chain = max(chain, time + desk.chain[other] if desk.mark[other] == stamp else cycle + 1)
        if chain > cycle:
            position = desk.end[position]
            continue
        desk.chain[task], desk.mark[task] = chain, stamp
        gain = desk.worth[task]
        for channel in range(1, len(kits.channel_column)):
            if kits.channel_column[channel] >= 0:
                gain -= books.multiplier[kits.channel_column[channel]] * kits.use[kit, channel, task]
        desk.source[count], desk.task[count], desk.time[count] = position, task, time
        desk.gain[count], desk.merit[count] = gain, gain + books.bonus[task]
        due += desk.is_due[task]
        count, position = count + 1, position + 1
    desk.slot[position] = run.reachable = count
    if count == 0 or due < run.due:
        return IMPOSSIBLE
    rate = kits.rate[kit]
    desk.surplus[count] = 0.0
    for index in range(count - 1, -1, -1):
        desk.skip[index] = desk.slot[desk.end[desk.source[index]]]
        taking = desk.merit[index] - rate * desk.time[index] + desk.surplus[index + 1]
        desk.surplus[index] = taking if desk.is_due[desk.task[index]] else max(taking, desk.surplus[desk.skip[index]])
    return float(desk.surplus[0] + rate * cycle)


@inner
def tabulate(time: Array, merit: Array, skip: Array, is_due: Array, task: Array, table: Array, run: Record) -> int:
    """The most merit that each suffix of the list adds in each amount of time. Returns the table's row length.

    Times are rounded down to a coarse grid, which keeps the table small and its entries upper bounds.
    """
    count, shift = run.reachable, run.shift
    length = (run.cycle >> shift) + 1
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
