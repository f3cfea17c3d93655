"""The loads of the next station, for one state and one kit."""

from .admission import is_dominated, is_ready, keeps_rules, passes
from .arrays import BoundData, GraphArrays, Kits, StateTable, Workspace
from .basics import FIRST_GRID, STATIONS, Array, Record, has, inlined, inner, is_raised, spend
from .candidates import tabulate
from .children import add_child
from .completions import lifted, next_completion
from .query import FITS, TESTS_LEAVES, UNKNOWN, Query, work_of_tests
from .states import ceiling, discard
from .subset_sums import has_sum, tabulate_sums

TAKE, LEAVE, DECIDE = 0, 1, 2
CELLS_PER_NODE = 60  # A node takes as long as this many cells of the table.
WORDS_PER_NODE, TIGHT = 30, 32  # The same for subset sums. They pay only if the room is this many times the idle time.
RECENTLY_PASSED = 8  # Looking further back for a dominated task costs more than it prunes.


@inlined
def _prospect(work: Workspace, shift: int, length: int, rate: float, index: int, left: int) -> float:
    return float(min(work.table[index * length + (left >> shift)], work.surplus[index] + rate * left))


@inlined
def _unevenness(run: Record, later: int, left: int, work_left: int) -> float:
    """The least squared idle time of this station and the later ones, which at best share theirs evenly."""
    spare = run.pace - run.cycle
    if not run.evens_out:
        return float(spare + max(0, left - work_left)) ** 2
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
def enumerate_loads(
    graph: GraphArrays,
    kits: Kits,
    bounds: BoundData,
    states: StateTable,
    work: Workspace,
    run: Record,
    query: Query,
    stop: Array,
    completion: int,
) -> None:
    """Make a child of each load that is worth it. At each task the more promising choice goes first."""
    kit, count, base = run.kit, run.reachable, run.base
    shift, length, refine_at = 0, 0, 0
    while run.room >> shift >= FIRST_GRID:
        shift += 1
    rate, rank_base = kits.rate[kit], base - run.bonus
    # Where time alone decides what fits, a task that is left out limits the idle time that the load may end with.
    is_plain = not len(query.call) and run.is_maximal and not len(graph.clash) and kits.room.shape[1] == 1
    work.work_left[count], work.shortest[count] = 0, run.room + 1
    for index in range(count - 1, -1, -1):
        work.work_left[index] = min(work.work_left[index + 1] + work.time[index], run.room)
        work.shortest[index] = 0 if work.is_due[work.task[index]] else min(work.shortest[index + 1], work.time[index])
    for position in range(len(work.best_ranks)):
        work.best_ranks[position] = 1e300
    own_threshold, threshold, top = 1e300, states.threshold[run.target], ceiling(run)
    height, nodes, size, passed = 0, 0, 0, 0
    choice, index, left, idle_limit, gain, merit = DECIDE, 0, run.room, run.room + 1 - run.least_load, 0.0, 0.0
    words, sums_at = (run.room >> 6) + 1, 2**62
    if shift and idle_limit <= run.room // TIGHT and words <= len(work.sums) // (count + 1):
        sums_at = (count + 1) * words // WORDS_PER_NODE
    while True:
        if nodes == refine_at:
            # A finer table prunes more. It is made once the enumeration has cost about as much as the table will.
            run.shift = shift = max(0, shift - 2) if nodes else shift
            length = tabulate(work.time, work.merit, work.skip, work.is_due, work.task, work.table, run)
            cells = 4 * length * (count + 1)
            spend(stop, cells // 12)
            refine_at = nodes + 1 + cells // CELLS_PER_NODE if shift and cells <= len(work.table) else -1
        if nodes == sums_at:
            tabulate_sums(work, count, words)
            spend(stop, count * words)
        if choice == TAKE:
            task, time = work.task[index], work.time[index]
            work.load[size], work.is_taken[task] = index, True
            for channel in range(1, kits.room.shape[1]):
                work.used[size + 1, channel] = work.used[size, channel] + kits.use[kit, channel, task]
            for other in range(max(0, passed - RECENTLY_PASSED), passed if len(graph.dominators) else 0):
                if has(graph.dominators, task, work.task[work.passed[other]]):
                    idle_limit = min(idle_limit, work.time[work.passed[other]] - time)
            size, left, gain, merit = size + 1, left - time, gain + work.gain[index], merit + work.merit[index]
            index += 1
        elif choice == LEAVE:
            if is_plain and work.gain[index] >= run.least_gain:
                idle_limit, work.passed[passed] = min(idle_limit, work.time[index]), index
                passed += 1
            index = work.skip[index]
        nodes += 1
        spend(stop, 30 + work_of_tests(query))
        is_open = True
        while index < count and is_open:
            task, time = work.task[index], work.time[index]
            if work.shortest[index] > left:
                index = count
                break
            if time <= left and is_ready(graph, work, run, index) and keeps_rules(graph, kits, work, kit, size, task):
                answer = passes(query, kits, work, run, size, task, 0)
                if answer == FITS:
                    break
                if answer == UNKNOWN:
                    discard(run, base - gain - _prospect(work, shift, length, rate, index, left))
            is_open, index = not work.is_due[task], work.skip[index]
        prospect = _prospect(work, shift, length, rate, index, left) if index < count else 0.0
        if run.pace:
            prospect -= _unevenness(run, bounds.limit[STATIONS] - run.station, left, work.work_left[index])
        bound = base - gain - prospect
        is_open = is_open and bound <= top and max(0, left - work.work_left[index]) < idle_limit
        if is_open and run.most_lift:
            decided = work.source[index] if index < count else run.candidates
            completion = next_completion(bounds, work, run, bound, top, decided, completion)
            spend(stop, 2 * run.candidates)
            lift = lifted(bounds, run, bound, completion) - bound
            bound, prospect, is_open = bound + lift, prospect - lift, bound + lift <= top
        if is_open and (nodes <= sums_at or has_sum(work, words, index, max(0, left + 1 - idle_limit), left)):
            rank = rank_base - merit - prospect
            if rank >= min(threshold, own_threshold) or nodes > run.node_limit + 2 * count:
                discard(run, bound)
                top = ceiling(run)
            elif index < count:
                taking = work.merit[index] + _prospect(work, shift, length, rate, index + 1, left - work.time[index])
                leaving = _prospect(work, shift, length, rate, work.skip[index], left)
                choice = TAKE
                if not work.is_due[work.task[index]]:
                    choice = TAKE if taking >= leaving - run.margin else LEAVE
                    branch = work.branches[height]
                    branch[0], branch[1], branch[2] = TAKE + LEAVE - choice, index, left
                    branch[3], branch[4], branch[5], branch[6] = idle_limit, size, passed, completion
                    work.branch_values[height, 0], work.branch_values[height, 1] = gain, merit
                    height += 1
                continue
            elif size and not (run.is_maximal and is_dominated(graph, kits, work, run, query, size, left)):
                # So far the load is only known to be part of one that could fit.
                is_tested = len(query.call) and query.call[TESTS_LEAVES]
                answer = passes(query, kits, work, run, size, -1, 1) if is_tested else FITS
                if answer == UNKNOWN:
                    discard(run, bound)
                if (
                    answer == FITS
                    and add_child(graph, kits, bounds, states, work, run, size, rank, bound)
                    and run.fanout
                ):
                    own_threshold = _note_rank(work.best_ranks, rank)
                threshold, top = states.threshold[run.target], ceiling(run)
        is_over = height == 0 or is_raised(stop) != 0
        height -= 1
        while size > (0 if is_over else work.branches[height, 4]):
            size -= 1
            work.is_taken[work.task[work.load[size]]] = False
        if is_over:
            return
        branch = work.branches[height]
        choice, index, left, idle_limit, passed = branch[0], branch[1], branch[2], branch[3], branch[5]
        gain, merit, completion = work.branch_values[height, 0], work.branch_values[height, 1], branch[6]
