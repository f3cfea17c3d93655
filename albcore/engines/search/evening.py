"""Evens out the loads of the best plan by local moves. It proves nothing."""

import time
from collections.abc import Iterator

import numpy as np

from albcore.engines.board import Board
from albcore.engines.crew import Alarm
from albcore.engines.problem import Solution
from albcore.engines.search.kernels.leveling import Floor, anneal
from albcore.engines.search.network import Network
from albcore.engines.search.shop import Shop
from albcore.engines.search.totals import Context


def even_out(board: Board, shop: Shop, context: Context) -> Iterator[bool]:
    """Anneal ever longer, from temperatures of every size, as the right one depends on how tight the line is."""
    network, stop = Network(shop.groups, shop.fastest, shop.cycle), np.zeros(1, np.int64)
    alarm = context.watch.add(Alarm(board, lambda: stop.fill(1)))
    steps, typical = 100 * shop.size, max(1.0, float(shop.fastest.mean()))
    # A small line has so few plans that longer runs find nothing new.
    while not alarm.board.done and steps < 50 * shop.size**3 + 2000:
        best = board.best
        if best is None:
            yield False
            continue
        began = time.monotonic()
        numbers, kits = sorted(set(best.station)), shop.kits_of(best)
        distinct = {kit: index for index, kit in enumerate(dict.fromkeys(kits.values()))}
        floor = _floor(shop, network, best, numbers, distinct, [distinct[kits[number]] for number in numbers])
        pace = float(board.problem.pace or floor.used[:, 0].max())
        hot = typical**2 * 10 ** context.random.uniform(-4, -0.7)
        cold = min(hot / 10, max(0.2, 1e-7 * typical**2))
        anneal(floor, pace, hot, cold, steps, int(context.random.integers(2**62)), stop)
        station = [numbers[index] for index in floor.station[shop.machines.group_of].tolist()]
        machine = list(best.machine)
        for index, number in enumerate(numbers):
            groups = floor.members[index, : floor.filled[index]].tolist()
            tasks = [task for group in groups for task in shop.groups.members[group]]
            for task, chosen in zip(tasks, shop.machines_for(kits[number], tasks), strict=True):
                machine[task] = chosen
        # Where options trade time for another measure, the kit's own choice may not fit a station that was not touched.
        if (floor.used <= floor.room[floor.kit]).all():
            board.offer(Solution(station, machine))
        steps = int(steps * min(1.5, 0.2 * board.remaining / max(1e-3, time.monotonic() - began))) + 1000
        yield True


def _floor(
    shop: Shop, network: Network, plan: Solution, numbers: list[int], kits: dict[tuple[int, ...], int], kit: list[int]
) -> Floor:
    station = np.searchsorted(numbers, [plan.station[members[0]] for members in shop.groups.members])
    use, room = shop.describe(shop.kit_rows(list(kits)))
    count = np.bincount(station)
    members = np.zeros((len(numbers), 2 * count.max() + 8), np.int64)
    used = np.zeros((len(numbers), use.shape[1]), np.int64)
    for index in range(len(numbers)):
        members[index, : count[index]] = here = np.flatnonzero(station == index)
        used[index] = use[kit[index]][:, here].sum(axis=1)
    is_movable = np.ones(shop.size, bool)
    is_movable[[end for span in shop.groups.spans for end in (span.first, span.then)]] = False
    return Floor(
        before=network.forward.before,
        after=network.forward.after,
        clash=network.clash,
        extra=shop.positions.task,
        row=np.minimum(numbers, len(shop.positions.task) - 1),
        is_movable=is_movable,
        use=use,
        room=room,
        kit=np.array(kit, np.int64),
        station=station,
        members=members,
        filled=count,
        used=used,
    )
