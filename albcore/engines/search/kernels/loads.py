"""The loads of the next station, for one state and one kit."""

from .admission import is_dominated, is_ready, keeps_rules, passes
from .arrays import Beam
from .basics import FIRST_GRID, STATIONS, has, inlined, inner, is_raised, spend
from .candidates import tabulate
from .children import add_child
from .completions import lifted, next_completion
from .query import FITS, TESTS_LEAVES, UNKNOWN, work_of_tests
from .states import ceiling, discard
from .subset_sums import has_sum, tabulate_sums

TAKE, LEAVE, BACKTRACK = range(3)
CHOICE, INDEX, LEFT, IDLE_LIMIT, SIZE, PASSED, COMPLETION, BRANCH_COLUMNS = range(8)
GAIN, MERIT = range(2)
CELLS_PER_NODE = 60  # A node takes as long as this many cells of the table.
WORDS_PER_NODE, TIGHT = 30, 32  # The same for subset sums. They pay only if the room is this many times the idle time.
RECENTLY_PASSED = 8  # Looking further back for a dominated task costs more than it prunes.


@inlined
def _begin(beam: Beam) -> None:
    kit, load, enumeration, count = beam.kit, beam.load, beam.enumeration, beam.kit.count
    kit.shift = 0
    while kit.room >> kit.shift >= FIRST_GRID:
        kit.shift += 1
    kit.work_left[count], kit.shortest[count] = 0, kit.room + 1
    for index in range(count - 1, -1, -1):
        kit.work_left[index] = min(kit.work_left[index + 1] + kit.time[index], kit.room)
        kit.shortest[index] = 0 if beam.state.is_due[kit.task[index]] else min(kit.shortest[index + 1], kit.time[index])
    load.index, load.size, load.passed, load.gain, load.merit = 0, 0, 0, 0.0, 0.0
    load.left, load.idle_limit = kit.room, kit.room + 1 - beam.state.least_load
    enumeration.height, enumeration.nodes, enumeration.refine_at, enumeration.worst_rank = 0, 0, 0, 1e300
    for position in range(len(enumeration.best_ranks)):
        enumeration.best_ranks[position] = 1e300
    # Where time alone decides what fits, a task that is left out limits the idle time that the load may end with.
    has_rules = len(beam.query.call) + len(beam.graph.clash) + beam.kits.room.shape[1] > 1
    enumeration.is_plain = beam.settings.is_maximal * (not has_rules)
    words = (count + 1) * ((kit.room >> 6) + 1)
    is_tight = kit.shift > 0 and load.idle_limit <= kit.room // TIGHT and words <= len(kit.sums)
    enumeration.sums_at = words // WORDS_PER_NODE if is_tight else 2**62


@inlined
def _refine_tables(beam: Beam) -> None:
    """A finer table prunes more. It is made once the enumeration has cost about as much as the table will."""
    kit, enumeration, nodes = beam.kit, beam.enumeration, beam.enumeration.nodes
    if nodes == enumeration.refine_at:
        if nodes:
            kit.shift = max(0, kit.shift - 2)
        tabulate(beam)
        cells = 4 * kit.length * (kit.count + 1)
        spend(beam.stop, cells // 12)
        enumeration.refine_at = nodes + 1 + cells // CELLS_PER_NODE if kit.shift and cells <= len(kit.table) else -1
    if nodes == enumeration.sums_at:
        tabulate_sums(beam)
        spend(beam.stop, kit.count * ((kit.room >> 6) + 1))


@inlined
def _prospect(beam: Beam, index: int, left: int) -> float:
    """The most merit that the candidates from this one on can add in so much time."""
    kit = beam.kit
    at_the_rate = kit.surplus[index] + beam.kits.rate[kit.index] * left
    return float(min(kit.table[index * kit.length + (left >> kit.shift)], at_the_rate))


@inner
def _unevenness(beam: Beam) -> float:
    """The least squared idle time of this station and the later ones, which at best share theirs evenly."""
    left, spare = beam.load.left, beam.settings.pace - beam.kits.cycle
    least = spare + max(0, left - beam.kit.work_left[beam.load.index])
    if not beam.settings.evens_out:
        return float(least) * least
    later = beam.bounds.limit[STATIONS] - beam.state.station
    idle = min(max(beam.state.idle_left // (later + 1), least), spare + left)
    rest = beam.state.idle_left - idle
    if rest < 0 or later == 0:
        return 1e100 if rest else float(idle) * idle
    share, over = rest // later, rest % later
    return float(float(idle) * idle + float(share) * share * later + float(2 * share + 1) * over)


@inlined
def _take(beam: Beam) -> None:
    kits, kit, load, index = beam.kits, beam.kit, beam.load, beam.load.index
    task, time, size = kit.task[index], kit.time[index], load.size
    load.member[size], load.is_taken[task] = index, True
    for channel in range(1, kits.room.shape[1]):
        load.used[size + 1, channel] = load.used[size, channel] + kits.use[kit.index, channel, task]
    for recent in range(max(0, load.passed - RECENTLY_PASSED), load.passed if len(beam.graph.dominators) else 0):
        if has(beam.graph.dominators, task, kit.task[load.passed_over[recent]]):
            load.idle_limit = min(load.idle_limit, kit.time[load.passed_over[recent]] - time)
    load.size, load.index, load.left = size + 1, index + 1, load.left - time
    load.gain, load.merit = load.gain + kit.gain[index], load.merit + kit.merit[index]


@inlined
def _leave(beam: Beam) -> None:
    kit, load, index = beam.kit, beam.load, beam.load.index
    if beam.enumeration.is_plain and kit.gain[index] >= beam.settings.least_gain:
        load.idle_limit, load.passed_over[load.passed] = min(load.idle_limit, kit.time[index]), index
        load.passed += 1
    load.index = kit.skip[index]


@inlined
def _find_next(beam: Beam) -> bool:
    """Move on to the next candidate that can join the load, or to the end. False if that passes a task that is due."""
    kit, load, index, left = beam.kit, beam.load, beam.load.index, beam.load.left
    while index < kit.count and kit.shortest[index] <= left:
        task = kit.task[index]
        if kit.time[index] <= left and is_ready(beam, index) and keeps_rules(beam, task):
            answer = passes(beam, task, 0)
            if answer == FITS:
                load.index = index
                return True
            if answer == UNKNOWN:
                discard(beam, kit.base - load.gain - _prospect(beam, index, left))
        if beam.state.is_due[task]:
            return False
        index = kit.skip[index]
    load.index = kit.count
    return True


@inlined
def _branch(beam: Beam) -> int:
    """The more promising choice for the candidate in hand. The other stays open, unless the task is due."""
    kit, load, index, height = beam.kit, beam.load, beam.load.index, beam.enumeration.height
    if beam.state.is_due[kit.task[index]]:
        return TAKE
    taking = kit.merit[index] + _prospect(beam, index + 1, load.left - kit.time[index])
    choice = TAKE if taking >= _prospect(beam, kit.skip[index], load.left) - beam.bounds.margin else LEAVE
    branches, values = beam.enumeration.branches, beam.enumeration.branch_values
    branches[height, CHOICE], branches[height, INDEX] = TAKE + LEAVE - choice, index
    branches[height, LEFT], branches[height, IDLE_LIMIT] = load.left, load.idle_limit
    branches[height, SIZE], branches[height, PASSED] = load.size, load.passed
    branches[height, COMPLETION], values[height, GAIN], values[height, MERIT] = load.completion, load.gain, load.merit
    beam.enumeration.height = height + 1
    return choice


@inlined
def _shrink(beam: Beam, size: int) -> None:
    for member in range(size, beam.load.size):
        beam.load.is_taken[beam.kit.task[beam.load.member[member]]] = False
    beam.load.size = size


@inlined
def _backtrack(beam: Beam) -> int:
    """Go back to the latest open choice, and return it."""
    load, branches, values = beam.load, beam.enumeration.branches, beam.enumeration.branch_values
    height = beam.enumeration.height = beam.enumeration.height - 1
    _shrink(beam, branches[height, SIZE])
    load.index, load.left, load.idle_limit = (
        branches[height, INDEX],
        branches[height, LEFT],
        branches[height, IDLE_LIMIT],
    )
    load.passed, load.completion = branches[height, PASSED], branches[height, COMPLETION]
    load.gain, load.merit = values[height, GAIN], values[height, MERIT]
    return int(branches[height, CHOICE])


@inner
def _finish(beam: Beam, rank: float, bound: float) -> None:
    """Make a child of the load if it is worth one. So far it is only known to be part of a load that could fit."""
    if beam.settings.is_maximal and is_dominated(beam):
        return
    answer = passes(beam, -1, 1) if len(beam.query.call) and beam.query.call[TESTS_LEAVES] else FITS
    if answer == UNKNOWN:
        discard(beam, bound)
    if answer == FITS and add_child(beam, rank, bound) and beam.settings.fanout:
        # The best few ranks are kept with the worst of them first.
        best_ranks, position = beam.enumeration.best_ranks, 0
        while position + 1 < len(best_ranks) and best_ranks[position + 1] > rank:
            best_ranks[position] = best_ranks[position + 1]
            position += 1
        best_ranks[position] = rank
        beam.enumeration.worst_rank = best_ranks[0]


@inlined
def _visit(beam: Beam) -> int:
    """Bound all loads that can come of the one in hand, and say what to do next."""
    kit, load, enumeration, index, left = beam.kit, beam.load, beam.enumeration, beam.load.index, beam.load.left
    prospect = _prospect(beam, index, left) if index < kit.count else 0.0
    if beam.settings.pace:
        prospect -= _unevenness(beam)
    bound, top = kit.base - load.gain - prospect, ceiling(beam)
    if bound > top or max(0, left - kit.work_left[index]) >= load.idle_limit:
        return BACKTRACK
    if beam.completions.most_lift:
        decided = kit.source[index] if index < kit.count else beam.state.candidates
        load.completion = next_completion(beam, bound, top, decided, load.completion)
        spend(beam.stop, 2 * beam.state.candidates)
        lift = lifted(beam, bound, load.completion) - bound
        bound, prospect = bound + lift, prospect - lift
        if bound > top:
            return BACKTRACK
    if enumeration.nodes > enumeration.sums_at and not has_sum(beam, index, max(0, left + 1 - load.idle_limit), left):
        return BACKTRACK
    rank = kit.base - beam.state.bonus - load.merit - prospect
    is_outranked = rank >= min(beam.states.threshold[kit.target], enumeration.worst_rank)
    if is_outranked or enumeration.nodes > beam.settings.node_limit + 2 * kit.count:
        discard(beam, bound)
    elif index < kit.count:
        return _branch(beam)
    elif load.size:
        _finish(beam, rank, bound)
    return BACKTRACK


@inner
def enumerate_loads(beam: Beam) -> None:
    """Make a child of each load that is worth it."""
    _begin(beam)
    while True:
        _refine_tables(beam)
        beam.enumeration.nodes += 1
        spend(beam.stop, 30 + work_of_tests(beam.query))
        choice = _visit(beam) if _find_next(beam) else BACKTRACK
        if choice == BACKTRACK:
            if beam.enumeration.height == 0 or is_raised(beam.stop):
                break
            choice = _backtrack(beam)
        if choice == TAKE:
            _take(beam)
        else:
            _leave(beam)
    _shrink(beam, 0)
