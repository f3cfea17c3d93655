"""The loads of the next station, for one state and one kit."""

from albcore.engines.search.kernels.basics import Array, Record, add, copy_row, has, inlined, inner, is_raised
from albcore.engines.search.kernels.candidates import tabulate
from albcore.engines.search.kernels.layout import COST, FIRST_GRID, STATIONS, Books, Desk, Kits, Net, Store
from albcore.engines.search.kernels.states import admit, ceiling, lose

TAKE, LEAVE, DECIDE = 0, 1, 2
CELLS_PER_NODE = 60


@inlined
def _is_ready(desk: Desk, index: int) -> bool:
    position = desk.source[index]
    for need in range(desk.needs_start[position], desk.needs_start[position + 1]):
        if not desk.is_taken[desk.needs[need]]:
            return False
    return True


@inlined
def _keeps_rules(net: Net, kits: Kits, desk: Desk, kit: int, size: int, task: int) -> bool:
    for channel in range(1, kits.room.shape[1]):
        if desk.used[size, channel] + kits.use[kit, channel, task] > kits.room[kit, channel]:
            return False
    for member in range(size if len(net.clash) else 0):
        if has(net.clash, task, desk.task[desk.load[member]]):
            return False
    return True


@inlined
def _is_dominated(net: Net, kits: Kits, desk: Desk, run: Record, size: int, left: int) -> bool:
    """Whether a ready task could join the load, or take the place of one that it dominates."""
    index = 0
    while index < run.reachable:
        task, time = desk.task[index], desk.time[index]
        if desk.is_taken[task]:
            index += 1
            continue
        if (time <= left or len(net.dominators)) and _is_ready(desk, index):
            if time <= left and _keeps_rules(net, kits, desk, run.kit, size, task):
                return True
            for member in range(size if len(net.dominators) else 0):
                other = desk.load[member]
                if time - desk.time[other] <= left and has(net.dominators, desk.task[other], task):
                    return True
        index = desk.skip[index]
    return False


@inlined
def _keeps_spans(net: Net, store: Store, run: Record, child: int) -> bool:
    for span in range(len(net.spans)):
        has_first, has_then = has(store.sets, child, net.spans[span, 0]), has(store.sets, child, net.spans[span, 1])
        column = run.first_span + span
        if has_first == has_then:
            # Candidates and clashes have seen to the distance of a pair that is complete.
            store.ledger[child, column] = 0
        elif not store.ledger[child, column]:
            store.ledger[child, column] = run.station
            if (net.spans[span, 3] if has_first else -net.spans[span, 2]) < 1:
                return False
    return True


@inner
def branch_off(
    net: Net, kits: Kits, books: Books, store: Store, desk: Desk, run: Record, size: int, rank: float, bound: float
) -> bool:
    """Make the state that follows from the load in hand, and say whether it keeps every limit."""
    child = run.target * 2 * run.width + store.filled[run.target]
    copy_row(store.sets, child, store.sets, run.state)
    ledger = store.ledger[child]
    for column in range(len(ledger)):
        ledger[column] = desk.ledger[column]
    for channel in range(1, len(kits.channel_column)):
        column = kits.channel_column[channel]
        if column >= 0:
            ledger[column] += desk.used[size, channel]
            if column != COST and ledger[column] > books.limit[column]:
                return False
    key, idle = store.key[run.state], run.pace
    for member in range(size):
        task = desk.task[desk.load[member]]
        add(store.sets, child, task)
        key += net.salt[task]
        ledger[COST] += net.extra[run.row, task]
        idle -= desk.time[desk.load[member]]
    ledger[COST] += idle * idle if run.pace else 0
    if ledger[COST] >= run.cutoff or not _keeps_spans(net, store, run, child):
        return False
    if size == run.unplaced:
        run.cutoff, run.best_parent, run.best_kit = ledger[COST], run.state, run.kit
        return True
    for share in range(len(books.share_column)):
        left = desk.shares_left[share]
        for member in range(size):
            left -= books.shares[desk.task[desk.load[member]], share]
        needed, limit = left + ledger[books.share_column[share]], books.share_limit[share]
        if books.share_column[share] == COST:
            bound = max(bound, needed)
        elif (left > 1e-6 and needed > limit * (1 + 1e-9) + 1e-6) if limit >= 0 else needed < -limit - 1e-6:
            return False
    if bound > ceiling(run):
        return False
    for column in range(len(ledger)):
        if books.keyed[column]:
            key += net.salt[len(desk.waiting) + column] * (ledger[column] - store.ledger[run.state, column])
    store.key[child], store.parent[child], store.kit[child] = key, run.state, run.kit
    store.rank[child], store.bound[child] = rank, bound
    admit(store, run, books.keyed, child)
    return True


@inlined
def _prospect(desk: Desk, shift: int, length: int, rate: float, index: int, left: int) -> float:
    return float(min(desk.table[index * length + (left >> shift)], desk.surplus[index] + rate * left))


@inlined
def _unevenness(run: Record, later: int, left: int, work_left: int) -> float:
    """The least squared idle time of this station and the later ones, which at best share theirs evenly."""
    spare = run.pace - run.cycle
    idle = min(max(run.idle_left // (later + 1), spare + max(0, left - work_left)), spare + left)
    rest = run.idle_left - idle
    if rest < 0 or later == 0:
        return 1e100 if rest else float(idle) * idle
    share, over = rest // later, rest % later
    return float(float(idle) * idle + float(share) * share * later + float(2 * share + 1) * over)


@inlined
def _note_rank(best_ranks: Array, rank: float) -> float:
    """Keep the best few ranks, with the worst of them first, and return that one."""
    position = 0
    while position + 1 < len(best_ranks) and best_ranks[position + 1] > rank:
        best_ranks[position] = best_ranks[position + 1]
        position += 1
    best_ranks[position] = rank
    return float(best_ranks[0])


@inner
def walk_loads(net: Net, kits: Kits, books: Books, store: Store, desk: Desk, run: Record, stop: Array) -> None:
    """Branch off the loads that are worth it. At each task the more promising choice goes first."""
    kit, count, base = run.kit, run.reachable, run.base
    shift, length, refine_at = 0, 0, 0
    while run.cycle >> shift >= FIRST_GRID:
        shift += 1
    rate, rank_base = kits.rate[kit], base - run.bonus
    # Where time alone decides what fits, a task that is left out limits the idle time that the load may end with.
    is_plain = run.is_maximal and not len(net.clash) and kits.room.shape[1] == 1
    desk.work_left[count], desk.shortest[count] = 0, run.cycle + 1
    for index in range(count - 1, -1, -1):
        desk.work_left[index] = min(desk.work_left[index + 1] + desk.time[index], run.cycle)
        desk.shortest[index] = 0 if desk.is_due[desk.task[index]] else min(desk.shortest[index + 1], desk.time[index])
    for position in range(len(desk.best_ranks)):
        desk.best_ranks[position] = 1e300
    own_threshold, threshold, top = 1e300, store.threshold[run.target], ceiling(run)
    height, nodes, size, passed = 0, 0, 0, 0
    choice, index, left, idle_limit, gain, merit = DECIDE, 0, run.cycle, run.cycle + 1, 0.0, 0.0
    while True:
        if nodes == refine_at:
            # A finer table prunes more. It is made once the walk has cost about as much as the table will.
            run.shift = shift = max(0, shift - 2) if nodes else shift
            length = tabulate(desk.time, desk.merit, desk.skip, desk.is_due, desk.task, desk.table, run)
            cells = 4 * length * (count + 1)
            refine_at = nodes + 1 + cells // CELLS_PER_NODE if shift and cells <= len(desk.table) else -1
        if choice == TAKE:
            task, time = desk.task[index], desk.time[index]
            desk.load[size], desk.is_taken[task] = index, True
            for channel in range(1, kits.room.shape[1]):
                desk.used[size + 1, channel] = desk.used[size, channel] + kits.use[kit, channel, task]
            for other in range(max(0, passed - 8), passed if len(net.dominators) else 0):
                if has(net.dominators, task, desk.task[desk.passed[other]]):
                    idle_limit = min(idle_limit, desk.time[desk.passed[other]] - time)
            size, left, gain, merit = size + 1, left - time, gain + desk.gain[index], merit + desk.merit[index]
            index += 1
        elif choice == LEAVE:
            if is_plain:
                idle_limit, desk.passed[passed] = min(idle_limit, desk.time[index]), index
                passed += 1
            index = desk.skip[index]
        nodes += 1
        is_open = True
        while index < count and is_open:
            task = desk.task[index]
            if desk.shortest[index] > left:
                index = count
            elif desk.time[index] <= left and _is_ready(desk, index) and _keeps_rules(net, kits, desk, kit, size, task):
                break
            else:
                is_open, index = not desk.is_due[task], desk.skip[index]
        prospect = _prospect(desk, shift, length, rate, index, left) if index < count else 0.0
        if run.pace:
            prospect -= _unevenness(run, books.limit[STATIONS] - run.station, left, desk.work_left[index])
        bound = base - gain - prospect
        if is_open and bound <= top and max(0, left - desk.work_left[index]) < idle_limit:
            rank = rank_base - merit - prospect
            if rank >= min(threshold, own_threshold) or nodes > run.node_limit + 2 * count:
                lose(run, bound)
                top = ceiling(run)
            elif index < count:
                taking = desk.merit[index] + _prospect(desk, shift, length, rate, index + 1, left - desk.time[index])
                leaving = _prospect(desk, shift, length, rate, desk.skip[index], left)
                choice = TAKE
                if not desk.is_due[desk.task[index]]:
                    choice = TAKE if taking >= leaving - run.margin else LEAVE
                    branch = desk.branches[height]
                    branch[0], branch[1], branch[2] = TAKE + LEAVE - choice, index, left
                    branch[3], branch[4], branch[5] = idle_limit, size, passed
                    desk.branch_values[height, 0], desk.branch_values[height, 1] = gain, merit
                    height += 1
                continue
            elif size and not (run.is_maximal and _is_dominated(net, kits, desk, run, size, left)):
                if branch_off(net, kits, books, store, desk, run, size, rank, bound) and run.fanout:
                    own_threshold = _note_rank(desk.best_ranks, rank)
                threshold, top = store.threshold[run.target], ceiling(run)
        is_over = height == 0 or is_raised(stop) != 0
        height -= 1
        while size > (0 if is_over else desk.branches[height, 4]):
            size -= 1
            desk.is_taken[desk.task[desk.load[size]]] = False
        if is_over:
            return
        branch = desk.branches[height]
        choice, index, left, idle_limit, passed = branch[0], branch[1], branch[2], branch[3], branch[5]
        gain, merit = desk.branch_values[height, 0], desk.branch_values[height, 1]
