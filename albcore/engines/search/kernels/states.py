"""The memory of states."""

from albcore.engines.search.kernels.basics import Array, Record, copy_row, inlined, inner, sort_by
from albcore.engines.search.kernels.layout import COST, Store


@inlined
def ceiling(run: Record) -> float:
    """States with a bound above this are of no use. A proof cannot get past the best bound that it has let go."""
    return float(min(run.cutoff - 1 + run.margin, run.lost if run.is_proving else 1e300))


@inlined
def lose(run: Record, bound: float) -> None:
    """Note that plans with this bound are let go unexplored."""
    if bound <= run.cutoff - 1 + run.margin:
        run.lost = min(run.lost, bound)


@inner
def probe(index: Array, keys: Array, sets: Array, ledger: Array, keyed: Array, state: int) -> int:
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
                is_same = is_same and (not keyed[column] or ledger[other, column] == ledger[state, column])
            if is_same:
                break
        place = (place + 1) & mask
    return int(place)


@inlined
def move(store: Store, target: int, source: int) -> None:
    copy_row(store.sets, target, store.sets, source)
    copy_row(store.ledger, target, store.ledger, source)
    store.key[target], store.parent[target], store.kit[target] = (
        store.key[source],
        store.parent[source],
        store.kit[source],
    )
    store.rank[target], store.bound[target] = store.rank[source], store.bound[source]


@inlined
def was_expanded(store: Store, keyed: Array, state: int) -> bool:
    """Whether the same state was already expanded at no more cost."""
    twin = store.trail_index[probe(store.trail_index, store.key, store.sets, store.ledger, keyed, state)] - 1
    return bool(twin >= 0 and store.ledger[twin, COST] <= store.ledger[state, COST])


@inlined
def rank_bucket(store: Store, run: Record, bucket: int, ranking: Array) -> None:
    for position in range(store.filled[bucket]):
        ranking[position] = bucket * 2 * run.width + position
    sort_by(ranking, store.filled[bucket], store.rank)


@inner
def trim(store: Store, run: Record, keyed: Array, bucket: int) -> None:
    """Keep the better half of a full bucket."""
    first, width = bucket * 2 * run.width, run.width
    rank_bucket(store, run, bucket, store.ranking)
    store.threshold[bucket] = store.rank[store.ranking[width - 1]]
    kept = 0
    for position in range(width, 2 * width):
        hole = store.ranking[position]
        lose(run, store.bound[hole])
        if hole < first + width:
            while store.ranking[kept] < first + width:
                kept += 1
            move(store, hole, store.ranking[kept])
            kept += 1
    store.filled[bucket] = width
    index = store.bucket_index[bucket]
    for place in range(len(index)):
        index[place] = 0
    for state in range(first, first + width):
        index[probe(index, store.key, store.sets, store.ledger, keyed, state)] = state + 1


@inlined
def admit(store: Store, run: Record, keyed: Array, state: int) -> None:
    """Put a new state, which stands just past the end of its bucket, into that bucket."""
    if was_expanded(store, keyed, state):
        return
    index = store.bucket_index[run.target]
    place = probe(index, store.key, store.sets, store.ledger, keyed, state)
    if not index[place]:
        index[place] = state + 1
        store.filled[run.target] += 1
        if store.filled[run.target] == 2 * run.width:
            trim(store, run, keyed, run.target)
    elif store.ledger[state, COST] < store.ledger[index[place] - 1, COST]:
        move(store, index[place] - 1, state)
