"""Which tasks may join the load in hand, and whether it is finished or dominated."""

from .arrays import GraphArrays, Kits, Workspace
from .basics import Record, has, inlined
from .query import FITS, Query, ask


@inlined
def is_ready(graph: GraphArrays, work: Workspace, run: Record, index: int) -> bool:
    """A twin is ready only if its task is not, so that no load is listed twice."""
    position = work.source[index]
    for need in range(work.needs_start[position], work.needs_start[position + 1]):
        if not work.is_taken[work.needs[need]]:
            return False
    task = work.task[index] - run.twins
    if not run.twins or task < 0:
        return True
    for link in range(graph.before.start[task], graph.before.start[task + 1]):
        if work.waiting[graph.before.task[link]] >= 0 and not work.is_taken[graph.before.task[link]]:
            return True
    return False


@inlined
def passes(query: Query, kits: Kits, work: Workspace, run: Record, size: int, task: int, is_exact: int) -> int:
    """The station test's answer for the load in hand, with this task too unless it is -1."""
    if not len(query.call):
        return FITS
    count = size + (task >= 0)
    for member in range(count):
        each = work.task[work.load[member]] if member < size else task
        query.load[member] = each - run.twins if each >= run.twins else each
    return ask(query, kits.members, run.kit, count, is_exact)


@inlined
def keeps_rules(graph: GraphArrays, kits: Kits, work: Workspace, kit: int, size: int, task: int) -> bool:
    for channel in range(1, kits.room.shape[1]):
        if work.used[size, channel] + kits.use[kit, channel, task] > kits.room[kit, channel]:
            return False
    for member in range(size if len(graph.clash) else 0):
        if has(graph.clash, task, work.task[work.load[member]]):
            return False
    return True


@inlined
def is_dominated(
    graph: GraphArrays, kits: Kits, work: Workspace, run: Record, query: Query, size: int, left: int
) -> bool:
    """Whether a ready task could join the load, or take the place of one that it dominates."""
    index = 0
    while index < run.reachable:
        task, time = work.task[index], work.time[index]
        if work.is_taken[task]:
            index += 1
            continue
        if (time <= left or len(graph.dominators)) and is_ready(graph, work, run, index):
            has_room = time <= left and keeps_rules(graph, kits, work, run.kit, size, task)
            is_removable = not len(query.call) or query.is_removable[task - run.twins if task >= run.twins else task]
            is_welcome = has_room and is_removable and work.gain[index] >= run.least_gain
            if is_welcome and passes(query, kits, work, run, size, task, 1) == FITS:
                return True
            for member in range(size if len(graph.dominators) else 0):
                other = work.load[member]
                if time - work.time[other] <= left and has(graph.dominators, work.task[other], task):
                    return True
        index = work.skip[index]
    return False
