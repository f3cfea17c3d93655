"""One run of the compiled beam: sets up its arrays, and reads back a plan and a bound."""

import attrs
import numpy as np

from albcore.engines.problem import Solution
from albcore.engines.search.guide import Guide
from albcore.engines.search.kernels.basics import Array
from albcore.engines.search.kernels.beam import search
from albcore.engines.search.kernels.layout import (
    COST,
    FIRST_GRID,
    NEVER,
    NO_CUTOFF,
    NO_KIT,
    RUN,
    STATIONS,
    Books,
    Desk,
    Kits,
    Net,
    Store,
)
from albcore.engines.search.limits import Limits
from albcore.engines.search.network import Network, members_of, words_for
from albcore.engines.search.shop import Shop

_RING = 8
_TABLE_CELLS = 1 << 20


@attrs.frozen(kw_only=True)
class Effort:
    """How hard a beam tries. `fanout` caps the loads kept for each state and kit, unless it is zero.

    A beam that `proves` looks no further than the best bound that it has had to let go.
    """

    width: int
    fanout: int = 0
    nodes: int = 2**40
    proves: bool = False
    reverse: bool = False


@attrs.frozen
class Outcome:
    """`bound` holds if the guide is a proof. `width` is what memory allowed, and `states` were expanded."""

    solution: Solution | None
    bound: int
    is_exhaustive: bool
    width: int
    states: int


@attrs.frozen
class Bench:
    """What all the beams of one problem share. `memory` is in bytes, for one beam."""

    shop: Shop
    network: Network
    salt: Array
    stop: Array
    memory: int


def run_beam(bench: Bench, guide: Guide, limits: Limits, bonus: Array, cutoff: int, effort: Effort) -> Outcome:
    """Search for the best plan below `cutoff`."""
    shop = bench.shop
    kits = _kits(shop, guide, limits)
    charges = kits.ledger @ guide.multiplier
    # Where all stations cost the same, states compete with those that have as many stations.
    is_layered = len(set(kits.ledger[:, COST].tolist())) <= 1 and not (shop.surcharge.size and len(charges))
    step = 0.0 if is_layered else 0.6 * float(np.median(charges[:10]))
    layers = int(1.5 * (guide.value(shop) / step if step else shop.fastest.sum() / max(1, shop.cycle))) + 4
    ring = 2 if is_layered else _RING
    store, width = _store(bench, effort.width, ring, max(4, min(layers, 3 * shop.size + 4)))
    store.ledger[0] = shop.opening
    store.filled[0], store.parent[0], store.bound[0] = 1, -1, -np.inf

    runs = np.zeros(1, RUN)
    run = runs[0]
    run["width"], run["fanout"], run["node_limit"] = width, effort.fanout, effort.nodes
    run["is_proving"], run["pace"] = effort.proves, limits.pace
    run["cycle"], run["first_counter"], run["first_span"] = shop.cycle, shop.first_counter, shop.first_span
    run["is_maximal"], run["last_empty_station"] = limits.is_maximal, _last_empty_station(shop)
    run["cutoff"], run["best_parent"], run["trail_end"] = cutoff, -1, ring * 2 * width
    margin = guide.margin(shop) + 1e-10 * (cutoff if cutoff < NO_CUTOFF else 0)
    run["step"], run["margin"], run["credit"], run["lost"] = step, margin, guide.credit(shop), np.inf

    keyed = np.ones(len(shop.limit), bool)
    keyed[COST], keyed[STATIONS] = False, shop.positions.matter or shop.limit[STATIONS] < NEVER
    if shop.sole_kit is not None and not (shop.positions.matter or limits.pace):
        keyed[:] = False  # The ledger then follows from the cost.
    books = Books(shop.limit, keyed, guide.multiplier, shop.surcharge, guide.price, bonus, *limits.shares)
    net = _net(bench, limits, effort.reverse, np.argsort(-(guide.price + bonus), kind="stable"))
    search(net, kits, books, store, _desk(shop, net, books, effort), runs, bench.stop)

    bound, lost = int(run["cutoff"]), float(run["lost"])
    solution = _solution(shop, guide, store, run, effort.reverse) if run["best_parent"] >= 0 else None
    is_exhaustive = lost > bound - 1 + margin
    if not is_exhaustive:
        bound = min(bound, guide.whole(shop, max(0.0, lost)))
    return Outcome(solution, bound, is_exhaustive, width, int(run["trail_end"]) - ring * 2 * width)


def _last_empty_station(shop: Shop) -> int:
    """Only a physical line has empty stations, and they are of no use once no rule reads a station's number."""
    if shop.problem.stations is None or not shop.positions.matter:
        return 0
    distances = sum(max(abs(span.least or 0), abs(span.most or 0)) for span in shop.groups.spans)
    return min(shop.problem.stations - 1, shop.positions.last_named + distances + (shop.size if distances else 0))


def _kits(shop: Shop, guide: Guide, limits: Limits) -> Kits:
    rows = np.ascontiguousarray(guide.kits)
    use, room = shop.describe(rows)
    if limits.times is not None:
        use[:, 0] = limits.times
    ledger = shop.ledgers(rows)
    return Kits(
        use=use,
        room=room,
        ledger=ledger,
        extra=shop.positions.of_kits(rows, shop.paid),
        floor=np.ascontiguousarray(guide.floor),
        rate=ledger @ guide.multiplier / max(1, shop.cycle),
        fastest=use[:, 0].min(axis=0, initial=shop.cycle + 1),
        channel_column=shop.channel_column,
    )


def _net(bench: Bench, limits: Limits, reverse: bool, order: Array) -> Net:
    shop, side = bench.shop, bench.network.side(reverse)
    spans = [
        (span.first, span.then, -NEVER if span.least is None else span.least, NEVER if span.most is None else span.most)
        for span in shop.groups.spans
    ]
    return Net(
        before=side.before,
        after=side.after,
        order=order,
        clash=bench.network.clash,
        dominators=limits.dominators,
        salt=bench.salt,
        latest=limits.latest,
        extra=shop.positions.task,
        pending=shop.positions.pending,
        spans=np.array(spans, np.int64).reshape(-1, 4),
    )


def _store(bench: Bench, width: int, ring: int, layers: int) -> tuple[Store, int]:
    shop = bench.shop
    words, columns = words_for(shop.size), len(shop.limit)
    affordable = bench.memory // (8 * (words + columns) + 48)
    width = max(1, min(width, affordable // (ring * 8)))
    # The reserve lets a beam of width one reach the end of the line, however little memory there is.
    reserve = 3 * shop.size + _last_empty_station(shop) + 16
    trail = min(width * layers, affordable * 3 // 4) + reserve
    total = ring * 2 * width + trail
    store = Store(
        sets=np.zeros((total, words), np.int64),
        ledger=np.zeros((total, columns), np.int64),
        key=np.zeros(total, np.int64),
        parent=np.zeros(total, np.int32),
        kit=np.zeros(total, np.int32),
        rank=np.zeros(total),
        bound=np.zeros(total),
        filled=np.zeros(ring, np.int64),
        threshold=np.full(ring, 1e300),
        bucket_index=np.zeros((ring, 1 << (3 * width).bit_length()), np.int32),
        trail_index=np.zeros(1 << (trail * 4 // 3).bit_length(), np.int32),
        ranking=np.empty(2 * width, np.int64),
        queue=np.empty(2 * width, np.int64),
    )
    return store, width


def _desk(shop: Shop, net: Net, books: Books, effort: Effort) -> Desk:
    size = shop.size + 1
    reals, flags = ("gain", "merit", "surplus", "worth"), ("is_due", "is_taken")
    arrays: dict[str, Array] = {
        name: np.zeros(size, float if name in reals else bool if name in flags else np.int64) for name in Desk._fields
    }
    arrays.update(
        waiting=np.zeros(shop.size, np.int64),
        needs=np.empty(len(net.before.task), np.int64),
        table=np.empty(max(size * FIRST_GRID, _TABLE_CELLS)),
        used=np.zeros((size, len(shop.channel_column)), np.int64),
        branches=np.empty((size, 6), np.int64),
        branch_values=np.empty((size, 2)),
        best_ranks=np.empty(effort.fanout),
        ledger=np.empty(len(shop.limit), np.int64),
        shares_left=np.empty(len(books.share_column)),
    )
    return Desk(**arrays)


def _solution(shop: Shop, guide: Guide, store: Store, run: Array, reverse: bool) -> Solution:
    stations, machines = [0] * shop.problem.size, [0] * shop.problem.size
    state, kit = int(run["best_parent"]), int(run["best_kit"])
    last = int(store.ledger[state, STATIONS]) + 1
    placed = np.ones(shop.size, bool)
    for number in range(last, 0, -1):
        earlier = members_of(store.sets[state], shop.size)
        if kit != NO_KIT:
            tasks = [
                task for group in np.flatnonzero(placed & ~earlier).tolist() for task in shop.groups.members[group]
            ]
            for task, machine in zip(tasks, shop.machines_for(guide.kits[kit].tolist(), tasks), strict=True):
                stations[task], machines[task] = last + 1 - number if reverse else number, machine
        placed, kit, state = earlier, int(store.kit[state]), int(store.parent[state])
    return Solution(stations, machines)
