"""The hot loops of the launch order. `LaunchProblem` says what `excess`, `room` and `copies` are."""

from albcore.engines.search.kernels.basics import Array, inlined, kernel

SWAP, SHIFT_ON, SHIFT_BACK, REVERSE = range(4)
MOVE, FIRST, SECOND, LENGTH = range(4)  # The columns of `moves`.
CURRENT, BEST, UPHILL, TAKEN, STEPS = range(5)  # The entries of `tally`.
UNKNOWN = 2**62
_STEPS_TO_BEGIN = 5


@kernel
def follow_order(order: Array, excess: Array, room: Array, copies: Array, behind: Array) -> int:
    """Give the order's overload, and fill `behind[workplace, position]` with how late each unit is started."""
    total = 0
    for workplace in range(len(room)):
        for first in range(min(copies[workplace], len(order))):
            late = 0
            for position in range(first, len(order), copies[workplace]):
                behind[workplace, position] = late
                late += excess[workplace, order[position]]
                total += max(0, late - room[workplace])
                late = min(max(late, 0), room[workplace])
    return total


@inlined
def _change(
    order: Array, trial: Array, excess: Array, room: int, stride: int, behind: Array, span: tuple[int, ...], keep: bool
) -> tuple[int, int]:
    """What a workplace's overload gains by `trial`, which differs from `order` in the two ranges of `span`.

    Outside them nothing changes once the operator is as late as before. It also gives the steps that this took.
    """
    first, first_end, second, second_end = span
    change = steps = 0
    for position in range(first, min(first + stride, len(order))):
        late = behind[position]
        while position < len(order):
            before = behind[position]
            if late == before and position >= first_end:
                if position >= second_end:
                    break
                if position < second:
                    position += (second - position + stride - 1) // stride * stride if stride > 1 else second - position
                    if position >= len(order):
                        break
                    late = before = behind[position]
            if keep:
                behind[position] = late
            late += excess[trial[position]]
            change += max(0, late - room) - max(0, before + excess[order[position]] - room)
            late = min(max(late, 0), room)
            position += stride
            steps += 1
    return change, steps


@inlined
def _make(move: Array, order: Array, trial: Array) -> tuple[int, int, int, int]:
    """Make the move in `trial`, and give the two ranges that it touches. The second is empty unless blocks swap."""
    first, length = move[FIRST], move[LENGTH]
    if move[MOVE] == SWAP:
        for offset in range(length):
            trial[first + offset] = order[move[SECOND] + offset]
            trial[move[SECOND] + offset] = order[first + offset]
        return first, first + length, move[SECOND], move[SECOND] + length
    end = move[SECOND] + length
    for position in range(first, end):
        if move[MOVE] == REVERSE:
            source = first + end - 1 - position
        else:
            source = position + length if move[MOVE] == SHIFT_ON else position + move[SECOND] - first
            source -= end - first if source >= end else 0
        trial[position] = order[source]
    return first, end, end, end


@kernel
def anneal_order(
    moves: Array,
    tolerances: Array,
    orders: Array,
    excess: Array,
    room: Array,
    copies: Array,
    behind: Array,
    tally: Array,
) -> None:
    """Try each move, and keep it if it adds at most its tolerance. `orders` has the current, a copy and the best."""
    order, trial, best = orders[0], orders[1], orders[2]
    for index in range(len(moves)):
        span = _make(moves[index], order, trial)
        is_new = False
        for position in range(span[0], span[1]):
            is_new |= trial[position] != order[position]
        if not is_new:
            continue
        change = steps = 0
        for at in range(len(room)):
            own, more = _change(order, trial, excess[at], room[at], copies[at], behind[at], span, False)
            change, steps = change + own, steps + more + _STEPS_TO_BEGIN
        tally[STEPS] += steps
        tally[UPHILL] += change > 0
        source, target = order, trial
        if change <= tolerances[index]:
            if change > 0 and tally[CURRENT] < tally[BEST]:
                tally[BEST] = tally[CURRENT]
                for position in range(len(order)):
                    best[position] = order[position]
            for at in range(len(room)):
                _change(order, trial, excess[at], room[at], copies[at], behind[at], span, True)
            tally[STEPS] += steps
            tally[CURRENT] += change
            tally[TAKEN] += change > 0
            source, target = trial, order
        for position in range(span[0], span[1]):
            target[position] = source[position]
        for position in range(span[2], span[3]):
            target[position] = source[position]


@kernel
def cheapest_walk(costs: Array, prices: Array, values: Array, choices: Array, counts: Array) -> int:
    """The least cost of any order, whatever its mix, where each unit earns its kind's price. It adds to `counts`.

    A state is the last few kinds, as the digits of a number, and `costs[state * kinds + kind]` that of the next unit.
    `values[0]` has the cost of each state as a start. The start that is chosen comes back as `counts[-1]`.
    """
    kinds, states = len(prices), values.shape[1]
    tails = states // kinds
    for step in range(len(choices)):
        old, new, choice = values[step % 2], values[1 - step % 2], choices[step]
        for tail in range(tails):
            for kind in range(kinds):
                state = tail * kinds + kind
                least, oldest = UNKNOWN, 0
                for head in range(kinds):
                    value = old[head * tails + tail] + costs[head * states + state]
                    if value < least:
                        least, oldest = value, head
                new[state], choice[state] = least - prices[kind], oldest
    ends, state = values[len(choices) % 2], 0
    for other in range(states):
        if ends[other] < ends[state]:
            state = other
    least = ends[state]
    for step in range(len(choices) - 1, -1, -1):
        counts[state % kinds] += 1
        state = choices[step, state] * tails + state // kinds
    counts[kinds] = state
    return int(least)


DEPTH, MIX, LIMIT, NODES = range(4)  # The entries of `cursor`.


@kernel
def branch_on_units(
    excess: Array, room: Array, copies: Array, weights: Array, least: Array, left: Array, path: Array, work: Array,
    cursor: Array, best: Array,
) -> bool:  # fmt: skip
    """Search depth first for an order of the units `left` whose overload is below `cursor[LIMIT]`.

    A mix of units is a number, to which each unit adds its kind's weight. `least[mix]` is the least overload of a
    smaller mix by itself, which a late start can only raise. `excess` is by kind and workplace here. `path` has each
    position's kind and the overload before it, and `work` how late it starts and the work still to come beyond
    all the time for it. `cursor` lets the search go on after it has used up its nodes. It says whether it is finished.
    """
    kinds, overloads, behind, beyond, units = path[0], path[1], work[0], work[1], len(best)
    depth, mix = cursor[DEPTH], cursor[MIX]
    while depth >= 0 and cursor[NODES] > 0:
        kind = kinds[depth]
        if kind >= 0:
            left[kind] += 1
            mix += weights[kind]
        kind += 1
        while kind < len(left) and (left[kind] == 0 or overloads[depth] + least[mix - weights[kind]] >= cursor[LIMIT]):
            kind += 1
        if kind == len(left):
            depth -= 1
            continue
        kinds[depth] = kind
        left[kind] -= 1
        mix -= weights[kind]
        cursor[NODES] -= 1
        overload, unavoidable = overloads[depth], 0
        for at in range(len(room)):
            late = behind[depth, at] + excess[kind, at]
            overload += max(0, late - room[at])
            behind[depth + copies[at], at] = late = min(max(late, 0), room[at])
            beyond[depth + 1, at] = beyond[depth, at] - max(excess[kind, at], -room[at])
            unavoidable += max(0, late + beyond[depth + 1, at])
        if overload + max(least[mix], unavoidable) >= cursor[LIMIT]:
            continue
        if depth + 1 < units:
            depth += 1
            kinds[depth], overloads[depth] = -1, overload
        else:
            cursor[LIMIT] = overload
            for position in range(units):
                best[position] = kinds[position]
    cursor[DEPTH], cursor[MIX] = depth, mix
    return bool(depth < 0)
