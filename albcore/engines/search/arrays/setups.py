"""Set-up times as matrices, with what bounds may assume of them where the triangle inequality fails."""

import numpy as np

from albcore.engines.problem import Problem
from albcore.engines.problem.stations import ANY_MACHINE, SetupTimes
from albcore.engines.search import params
from albcore.engines.search.kernels.basics import Array

_IMPOSSIBLE = 2**58


class SetupArrays:
    """`exact[back, table, first, then]` is by `family`, and each machine has its `table`.

    `shortcuts` are no longer than any way through other tasks, so a part of a load never takes longer by them than the
    whole. A task `is_removable` if no such way through it is shorter. `least[machine, task]` is its shortest set-up.
    """

    def __init__(self, problem: Problem, setups: SetupTimes, shortest: Array) -> None:
        """`shortest` is the least that each task adds to a load."""
        dense, self.table = _dense(setups, len(problem.machine_ids))
        by_task = _is_few(problem.size, dense)
        families, self.family = np.unique(setups.family, return_inverse=True)
        if by_task:
            families, self.family = np.array(setups.family), np.arange(problem.size)
        self.exact = np.ascontiguousarray(dense[:, :, families[:, None], families])
        layout, possible = problem.station_model, np.ones((2, len(families), len(families)), bool)
        if by_task and not layout.return_leg:
            possible = _possible(problem)
        possible[0] &= ~np.diag(np.bincount(self.family) == 1)
        ways = np.where(possible[:, None], self.exact, _IMPOSSIBLE)
        self.least = ways.min(axis=(0, 2))[self.table][:, self.family]
        time = np.full(len(families), _IMPOSSIBLE)
        np.minimum.at(time, self.family, shortest)
        self.shortcuts, is_kept = (_closed if _is_few(len(time), dense) else _capped)(ways, time)
        self.shortcuts = np.minimum(self.shortcuts, self.exact)
        self.is_removable = is_kept[self.family]
        if layout.has_schedules:
            # A lane's first task may fill time in which it would wait anyway, and have the shorter way back.
            self.shortcuts[1] = self.shortcuts[1].min(axis=(0, 2))[:, None]
            self.is_removable[:] = False


def _is_few(count: int, dense: Array) -> bool:
    return bool(count**3 * dense.shape[1] <= params.MOST_FOR_SHORTCUTS**3)


def _dense(setups: SetupTimes, machines: int) -> tuple[Array, Array]:
    """Built once for a line, as its windows and its probes share the cache."""
    if "dense" not in setups.cache:
        rows = [
            np.array([(*key, time) for key, time in each.items()], np.int64).reshape(-1, 4)
            for each in (setups.forward, setups.back)
        ]
        special = np.setdiff1d(np.concatenate([each[:, 2] for each in rows]), [ANY_MACHINE])
        table = np.zeros(machines, np.int64)
        table[special] = np.arange(1, len(special) + 1)
        dense = np.zeros((2, len(special) + 1, setups.families, setups.families), np.int64)
        for matrix, listed in zip(dense, rows, strict=True):
            first, then, _, time = listed[listed[:, 2] == ANY_MACHINE].T
            matrix[:, first, then] = time
            first, then, machine, time = listed[listed[:, 2] != ANY_MACHINE].T
            matrix[table[machine], first, then] = time
        for values, due in setups.changeovers:
            value = np.array(values)
            dense += due * ((value[:, None] != value) & (value[:, None] >= 0) & (value >= 0))
        setups.cache["dense"] = dense, table
    found: tuple[Array, Array] = setups.cache["dense"]
    return found


def _possible(problem: Problem) -> Array:
    """Whether precedence lets one task come straight before another, and be the last where that is the first."""
    earlier, far = np.zeros((2, problem.size, problem.size), bool)
    for task, predecessors in enumerate(problem.predecessors):
        far[task] = earlier[list(predecessors)].any(axis=0)
        earlier[task] = far[task]
        earlier[task, list(predecessors)] = True
    # Under a schedule, the tasks between two may be on other lanes.
    return np.stack([~earlier if problem.station_model.has_schedules else ~earlier & ~far.T, ~earlier.T])


def _closed(ways: Array, time: Array) -> tuple[Array, Array]:
    """The shortest ways, by the method of Floyd and Warshall. A way back has just one backward step."""
    closed, is_kept = ways.copy(), np.ones(len(time), bool)
    is_way, into = ways < _IMPOSSIBLE, ways.min(axis=1)
    for task in range(len(time)):
        is_kept[task] = not (is_way & (_through(ways, into, time, task) < ways)).any()
    if not is_kept.all():
        for task in range(len(time)):
            closed = np.minimum(closed, _through(closed, closed.min(axis=1), time, task))
    return closed, is_kept


def _through(ways: Array, into: Array, time: Array, task: int) -> Array:
    before, after = into[:, None, :, task, None] + time[task], ways[:, :, None, task]
    return np.stack([before[0] + after[0], np.minimum(before[0] + after[1], before[1] + after[0])])


def _capped(ways: Array, time: Array) -> tuple[Array, Array]:
    """No detour is shorter than the least way into a task, its time, and the least way out."""
    detour = ways.min(axis=(0, 1, 2)) + time + ways.min(axis=(0, 1, 3))
    longest = ways[ways < _IMPOSSIBLE].max()
    return np.minimum(ways, detour.min()), detour >= longest
