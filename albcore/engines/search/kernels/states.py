"""The memory of states."""

from .arrays import StateTable
from .basics import COST, Array, Record, copy_row, inlined, inner, sort_by


@inlined
def ceiling(run: Record) -> float:
    """States with a bound above this are of no use. A proof cannot get past the best bound that it has let go."""
    return float(min(run.cutoff - 1 + run.margin, run.discarded if run.is_proving else 1e300))


@inlined
def discard(run: Record, bound: float) -> None:
    """Note that plans with this bound are let go unexplored."""
    if bound <= run.cutoff - 1 + run.margin:
        run.discarded = min(run.discarded, bound)


@inner
def probe(index: Array, keys: Array, sets: Array, resources: Array, keyed: Array, state: int) -> int:
    """The place in a hash index that holds the state's twin, or else the free place for it. Entries are offset by 1."""
    mask = len(index) - 1
    place = keys[state] & mask
    while index[place]:
        other = index[place] - 1
        if keys[other] == keys[state]:
            is_same = True
            for word in range(sets.shape[1]):
                is_same = is_same and sets[other, word] == sets[state, word]
            for column in range(len(keyed)):
                is_same = is_same and (not keyed[column] or resources[other, column] == resources[state, column])
            if is_same:
                break
        place = (place + 1) & mask
    return int(place)


@inlined
def move(states: StateTable, target: int, source: int) -> None:
    copy_row(states.sets, target, states.sets, source)
    copy_row(states.resources, target, states.resources, source)
    states.key[target], states.parent[target] = states.key[source], states.parent[source]
    states.kit[target], states.charge[target] = states.kit[source], states.charge[source]
    states.rank[target], states.bound[target] = states.rank[source], states.bound[source]


@inlined
def _is_cheaper(states: StateTable, run: Record, state: int, twin: int) -> bool:
    if run.is_relaxed:
        return bool(states.charge[state] < states.charge[twin])
    return bool(states.resources[state, COST] < states.resources[twin, COST])


@inlined
def was_expanded(states: StateTable, run: Record, keyed: Array, state: int) -> bool:
    """Whether the same state was already expanded at no more cost."""
    twin = states.closed_index[probe(states.closed_index, states.key, states.sets, states.resources, keyed, state)] - 1
    return bool(twin >= 0 and not _is_cheaper(states, run, state, twin))


@inner
def is_outdone(states: StateTable, run: Record, keyed: Array, latest: Array, state: int, number: int) -> bool:
    """Whether a recent state with the same resources has placed all of these tasks and more, at no more cost.

    `latest` leads to those states by a hash, offset by 1. If none has, this one joins them under the `number`.
    """
    key = 0
    for column in range(len(keyed)):
        key = (key + keyed[column] * states.resources[state, column]) * 6364136223846793005
    slot = (key >> 32) & (len(latest) - 1)
    other = latest[slot] - 1
    for _ in range(run.rivals):
        if other < 0:
            break
        missing = 0
        for word in range(states.sets.shape[1]):
            missing |= states.sets[state, word] & ~states.sets[other, word]
        if not missing and states.resources[other, COST] <= states.resources[state, COST]:
            for column in range(len(keyed)):
                missing |= keyed[column] * (states.resources[other, column] ^ states.resources[state, column])
            if not missing:
                return True
        other = states.earlier_alike[other] - 1
    states.earlier_alike[number], latest[slot] = latest[slot], number + 1
    return False


@inlined
def rank_bucket(states: StateTable, run: Record, bucket: int, ranking: Array) -> None:
    for position in range(states.filled[bucket]):
        ranking[position] = bucket * 2 * run.width + position
    sort_by(ranking, states.filled[bucket], states.rank)


@inner
def trim(states: StateTable, run: Record, keyed: Array, bucket: int) -> None:
    """Keep the better half of a full bucket, or fewer if the others are outdone."""
    first, width, index = bucket * 2 * run.width, run.width, states.bucket_index[bucket]
    rank_bucket(states, run, bucket, states.ranking)
    for place in range(len(index) if run.rivals else 0):
        index[place] = 0
    count = 0
    for position in range(2 * width):
        state = states.ranking[position]
        if run.rivals and is_outdone(states, run, keyed, index, state, state):
            continue
        if count < width:
            states.ranking[position], states.ranking[count] = states.ranking[count], state
            count += 1
        else:
            states.threshold[bucket] = states.rank[states.ranking[width - 1]]
            discard(run, states.bound[state])
    kept = 0
    for position in range(count, 2 * width):
        hole = states.ranking[position]
        if hole < first + count:
            while states.ranking[kept] < first + count:
                kept += 1
            move(states, hole, states.ranking[kept])
            kept += 1
    states.filled[bucket] = count
    for place in range(len(index)):
        index[place] = 0
    for state in range(first, first + count):
        index[probe(index, states.key, states.sets, states.resources, keyed, state)] = state + 1


@inlined
def admit(states: StateTable, run: Record, keyed: Array, state: int) -> None:
    """Put a new state, which stands just past the end of its bucket, into that bucket."""
    if was_expanded(states, run, keyed, state):
        return
    index = states.bucket_index[run.target]
    place = probe(index, states.key, states.sets, states.resources, keyed, state)
    if not index[place]:
        index[place] = state + 1
        states.filled[run.target] += 1
        if states.filled[run.target] == 2 * run.width:
            trim(states, run, keyed, run.target)
    elif _is_cheaper(states, run, state, index[place] - 1):
        move(states, index[place] - 1, state)
