"""Which tasks may join the load in hand, and whether it is finished or dominated."""

from .arrays import Beam
from .basics import has, inlined
from .query import FITS, ask


@inlined
def is_ready(beam: Beam, index: int) -> bool:
    """A twin is ready only if its task is not, so that no load is listed twice."""
    graph, state, kit, load = beam.graph, beam.state, beam.kit, beam.load
    position = kit.source[index]
    for need in range(state.needs_start[position], state.needs_start[position + 1]):
        if not load.is_taken[state.needs[need]]:
            return False
    task = kit.task[index] - graph.twins
    if not graph.twins or task < 0:
        return True
    for link in range(graph.before.start[task], graph.before.start[task + 1]):
        if state.waiting[graph.before.task[link]] >= 0 and not load.is_taken[graph.before.task[link]]:
            return True
    return False


@inlined
def passes(beam: Beam, task: int, is_exact: int) -> int:
    """The station test's answer for the load in hand, with this task too unless it is -1."""
    graph, kit, load, query = beam.graph, beam.kit, beam.load, beam.query
    if not len(query.call):
        return FITS
    size = load.size
    count = size + (task >= 0)
    for member in range(count):
        each = kit.task[load.member[member]] if member < size else task
        query.load[member] = each - graph.twins if each >= graph.twins else each
    return ask(query, beam.kits.members, kit.index, count, is_exact)


@inlined
def keeps_rules(beam: Beam, task: int) -> bool:
    graph, kits, kit, load = beam.graph, beam.kits, beam.kit, beam.load
    for channel in range(1, kits.room.shape[1]):
        if load.used[load.size, channel] + kits.use[kit.index, channel, task] > kits.room[kit.index, channel]:
            return False
    for member in range(load.size if len(graph.clash) else 0):
        if has(graph.clash, task, kit.task[load.member[member]]):
            return False
    return True


@inlined
def is_dominated(beam: Beam) -> bool:
    """Whether a ready task could join the load, or take the place of one that it dominates."""
    graph, kit, load, query = beam.graph, beam.kit, beam.load, beam.query
    index, left = 0, load.left
    while index < kit.count:
        task, time = kit.task[index], kit.time[index]
        if load.is_taken[task]:
            index += 1
            continue
        if (time <= left or len(graph.dominators)) and is_ready(beam, index):
            has_room = time <= left and keeps_rules(beam, task)
            group = task - graph.twins if task >= graph.twins else task
            is_removable = not len(query.call) or query.is_removable[group]
            is_welcome = has_room and is_removable and kit.gain[index] >= beam.settings.least_gain
            if is_welcome and passes(beam, task, 1) == FITS:
                return True
            for member in range(load.size if len(graph.dominators) else 0):
                other = load.member[member]
                if time - kit.time[other] <= left and has(graph.dominators, kit.task[other], task):
                    return True
        index = kit.skip[index]
    return False
