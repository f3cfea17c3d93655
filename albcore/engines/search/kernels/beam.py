"""The beam search. States of about equal spending compete in a bucket, and the best of each bucket are expanded.

`run.lost` is the lowest bound of anything that was let go. Where prices are proved and the kits are complete, no plan
is cheaper than both it and the final cutoff. A beam that lets nothing go is therefore an exhaustive search.
"""

from albcore.engines.search.kernels.basics import Array, Record, inlined, inner, is_raised, kernel
from albcore.engines.search.kernels.candidates import gather, narrow
from albcore.engines.search.kernels.layout import (
    COST,
    FORBIDDEN,
    NO_KIT,
    STATIONS,
    Books,
    Desk,
    Kits,
    Net,
    Store,
)
from albcore.engines.search.kernels.loads import branch_off, walk_loads
from albcore.engines.search.kernels.states import ceiling, lose, move, probe, rank_bucket, was_expanded


@inlined
def _book(kits: Kits, books: Books, store: Store, desk: Desk, run: Record, kit: int) -> bool:
    """Put the ledger after a station with this kit on the desk, and say whether it keeps its limits."""
    if kits.extra[run.row, kit] == FORBIDDEN:
        return False
    for column in range(len(desk.ledger)):
        desk.ledger[column] = store.ledger[run.state, column] + kits.ledger[kit, column]
    desk.ledger[COST] += kits.extra[run.row, kit]
    for counter in range(run.first_counter, run.first_span):
        if desk.ledger[counter] > books.limit[counter]:
            desk.ledger[counter] -= 1
            for column in range(run.first_counter):
                desk.ledger[column] += books.surcharge[counter - run.first_counter, column]
    for column in range(STATIONS, run.first_counter):
        if desk.ledger[column] > books.limit[column]:
            return False
    return bool(desk.ledger[COST] < run.cutoff)


@inlined
def _charge(books: Books, ledger: Array) -> float:
    charge = 0.0
    for column in range(len(ledger)):
        charge += books.multiplier[column] * ledger[column]
    return charge


@inner
def _expand(net: Net, kits: Kits, books: Books, store: Store, desk: Desk, run: Record, stop: Array) -> None:
    run.station = store.ledger[run.state, STATIONS] + 1
    run.row = min(run.station, len(net.extra) - 1)
    if not gather(net, kits, books, store, desk, run):
        return
    ring = len(store.filled)
    left = run.price_left - run.credit
    plain_bound = _charge(books, store.ledger[run.state]) + left
    for kit in range(len(kits.floor)):
        least = plain_bound + kits.floor[kit]
        if least > ceiling(run) or is_raised(stop):
            break
        if not _book(kits, books, store, desk, run, kit):
            continue
        charge = _charge(books, desk.ledger)
        stride = int(min(charge / run.step + 0.5 - run.bucket, ring - 1)) if run.step else 1
        run.kit, run.target = kit, (run.bucket + max(1, stride)) % ring
        run.base = charge + left + run.pending_left
        if least - run.bonus < store.threshold[run.target]:
            least = max(least, run.base - narrow(kits, books, desk, run))
            if least > ceiling(run):
                continue
            if least - run.bonus < store.threshold[run.target]:
                walk_loads(net, kits, books, store, desk, run, stop)
                continue
        lose(run, least)
    if run.station <= run.last_empty_station and not run.due:
        for column in range(len(desk.ledger)):
            desk.ledger[column] = store.ledger[run.state, column] + (column == STATIONS)
        run.kit, run.target = NO_KIT, (run.bucket + 1) % ring
        bound = _charge(books, desk.ledger) + left + run.pending_left
        branch_off(net, kits, books, store, desk, run, run.due, bound - run.bonus, bound)


@kernel
def search(net: Net, kits: Kits, books: Books, store: Store, desk: Desk, runs: Array, stop: Array) -> None:
    """Search from the one state in bucket 0. The best plan ends with `best_kit` after the trail's `best_parent`."""
    run = runs[0]
    ring, empty_in_a_row = len(store.filled), 0
    while empty_in_a_row < ring:
        bucket = run.bucket % ring
        count = store.filled[bucket]
        empty_in_a_row = 0 if count else empty_in_a_row + 1
        rank_bucket(store, run, bucket, store.queue)
        # As memory runs out the beam narrows, so that it still reaches the end of the line.
        quota = min(run.width, max(1, (len(store.key) - run.trail_end) // 4))
        for position in range(count):
            state = store.queue[position]
            if store.bound[state] > ceiling(run) or was_expanded(store, books.keyed, state):
                continue
            if is_raised(stop):
                break
            if quota == 0 or run.trail_end == len(store.key):
                lose(run, store.bound[state])
                continue
            quota -= 1
            run.state = run.trail_end
            run.trail_end += 1
            move(store, run.state, state)
            place = probe(store.trail_index, store.key, store.sets, store.ledger, books.keyed, run.state)
            store.trail_index[place] = run.state + 1
            _expand(net, kits, books, store, desk, run, stop)
        if is_raised(stop):
            run.lost = -1e300
            return
        for place in range(store.bucket_index.shape[1] if count else 0):
            store.bucket_index[bucket, place] = 0
        store.filled[bucket], store.threshold[bucket] = 0, 1e300
        run.bucket += 1
