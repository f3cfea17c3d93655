"""The memory of states."""

from .arrays import Beam
from .basics import COST, STATIONS, Array, copy_row, inlined, inner, sort_by


@inlined
def ceiling(beam: Beam) -> float:
    """States with a bound above this are of no use. A proof cannot get past the best bound that it has let go."""
    let_go = beam.progress.discarded if beam.settings.is_proving else 1e300
    return float(min(beam.progress.cutoff - 1 + beam.bounds.margin, let_go))


@inlined
def discard(beam: Beam, bound: float) -> None:
    """Note that plans with this bound are let go unexplored."""
    progress = beam.progress
    if bound <= progress.cutoff - 1 + beam.bounds.margin:
        progress.discarded = min(progress.discarded, bound)


@inner
def probe(beam: Beam, index: Array, row: int) -> int:
    """The place in a hash index that holds the state's twin, or else the free place for it. Entries are offset by 1."""
    bounds, states = beam.bounds, beam.states
    keys, sets, resources, mask = states.key, states.sets, states.resources, len(index) - 1
    place = keys[row] & mask
    while index[place]:
        other = index[place] - 1
        if keys[other] == keys[row]:
            is_same = True
            for word in range(sets.shape[1]):
                is_same = is_same and sets[other, word] == sets[row, word]
            for column in range(len(bounds.keyed)):
                is_same = is_same and (not bounds.keyed[column] or resources[other, column] == resources[row, column])
            if is_same:
                break
        place = (place + 1) & mask
    return int(place)


@inlined
def move(beam: Beam, target: int, source: int) -> None:
    states = beam.states
    copy_row(states.sets, target, states.sets, source)
    copy_row(states.resources, target, states.resources, source)
    states.key[target], states.parent[target] = states.key[source], states.parent[source]
    states.kit[target], states.charge[target] = states.kit[source], states.charge[source]
    states.rank[target], states.bound[target] = states.rank[source], states.bound[source]


@inlined
def _is_cheaper(beam: Beam, row: int, twin: int) -> bool:
    states = beam.states
    if beam.settings.is_relaxed:
        return bool(states.charge[row] < states.charge[twin])
    return bool(states.resources[row, COST] < states.resources[twin, COST])


@inlined
def was_expanded(beam: Beam, row: int) -> bool:
    """Whether the same state was already expanded at no more cost."""
    states = beam.states
    twin = states.closed_index[probe(beam, states.closed_index, row)] - 1
    return bool(twin >= 0 and not _is_cheaper(beam, row, twin))


@inner
def is_outdone(beam: Beam, latest: Array, row: int, number: int) -> bool:
    """Whether a recent state with the same resources has placed all of these tasks and more, at no more cost.

    `latest` leads to those states by a hash, offset by 1. If none has, this one joins them under the `number`.
    """
    bounds, states = beam.bounds, beam.states
    key = 0
    for column in range(len(bounds.keyed)):
        key = (key + bounds.keyed[column] * states.resources[row, column]) * 6364136223846793005
    slot = (key >> 32) & (len(latest) - 1)
    other = latest[slot] - 1
    for _ in range(beam.settings.rivals):
        if other < 0:
            break
        missing = 0
        for word in range(states.sets.shape[1]):
            missing |= states.sets[row, word] & ~states.sets[other, word]
        if not missing and states.resources[other, COST] <= states.resources[row, COST]:
            for column in range(len(bounds.keyed)):
                missing |= bounds.keyed[column] * (states.resources[other, column] ^ states.resources[row, column])
            if not missing:
                return True
        other = states.earlier_alike[other] - 1
    states.earlier_alike[number], latest[slot] = latest[slot], number + 1
    return False


@inlined
def rank_bucket(beam: Beam, bucket: int, ranking: Array) -> None:
    states = beam.states
    for position in range(states.filled[bucket]):
        ranking[position] = bucket * 2 * beam.settings.width + position
    sort_by(ranking, states.filled[bucket], states.rank)


@inner
def trim(beam: Beam, bucket: int) -> None:
    """Keep the better half of a full bucket, or fewer if the others are outdone."""
    settings, states = beam.settings, beam.states
    first, width, index = bucket * 2 * settings.width, settings.width, states.bucket_index[bucket]
    rank_bucket(beam, bucket, states.ranking)
    for place in range(len(index) if settings.rivals else 0):
        index[place] = 0
    count = 0
    for position in range(2 * width):
        row = states.ranking[position]
        if settings.rivals and is_outdone(beam, index, row, row):
            continue
        if count < width:
            states.ranking[position], states.ranking[count] = states.ranking[count], row
            count += 1
        else:
            states.threshold[bucket] = states.rank[states.ranking[width - 1]]
            discard(beam, states.bound[row])
    kept = 0
    for position in range(count, 2 * width):
        hole = states.ranking[position]
        if hole < first + count:
            while states.ranking[kept] < first + count:
                kept += 1
            move(beam, hole, states.ranking[kept])
            kept += 1
    states.filled[bucket] = count
    for place in range(len(index)):
        index[place] = 0
    for row in range(first, first + count):
        index[probe(beam, index, row)] = row + 1


@inlined
def admit(beam: Beam, row: int) -> None:
    """Put a new state, which stands just past the end of its bucket, into that bucket."""
    states, kit = beam.states, beam.kit
    if was_expanded(beam, row):
        return
    index = states.bucket_index[kit.target]
    place = probe(beam, index, row)
    if not index[place]:
        index[place] = row + 1
        states.filled[kit.target] += 1
        if states.filled[kit.target] == 2 * beam.settings.width:
            trim(beam, kit.target)
        return
    twin = index[place] - 1
    # At the same cost, fuller stations make a shorter line.
    is_shorter = states.resources[row, STATIONS] < states.resources[twin, STATIONS] and not _is_cheaper(beam, twin, row)
    if is_shorter or _is_cheaper(beam, row, twin):
        move(beam, twin, row)
