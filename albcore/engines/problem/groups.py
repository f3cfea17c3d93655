"""Merges the tasks that must share a station."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from albcore.engines.problem.model import Problem, Span
from albcore.model.rules.properties import Property


@attrs.frozen
class Groups:
    """Groups of tasks in a workable order, with the placement rules restated on them."""

    members: Sequence[Sequence[int]]
    group_of: Sequence[int]
    predecessors: Sequence[Sequence[int]]
    successors: Sequence[Sequence[int]]
    apart: Sequence[Sequence[Sequence[int]]]
    stations: Mapping[int, frozenset[int]]
    spans: Sequence[Span]


def merge(problem: Problem) -> Groups | None:
    """The groups, or None where the rules contradict each other.

    A link from a to b says that b is never before a. Tasks that share a station are linked both ways, so each loop of
    links is one group. That takes in the tasks between them, and any loop that merging closes. On a U-line,
    tasks may share a station from different legs, so nothing is merged there.
    """
    links = [list(successors) for successors in problem.successors]
    together = problem.together if Property.ONE_WAY in problem.properties else ()
    link_in_rings(links, together)
    for span in problem.spans:
        if span.least is not None and span.least >= 0:
            links[span.first].append(span.then)
        if span.most is not None and span.most <= 0:
            links[span.then].append(span.first)
    members = loops(links) if together or problem.spans else [[task] for task in range(problem.size)]
    group_of = [0] * problem.size
    for group, tasks in enumerate(members):
        for task in tasks:
            group_of[task] = group
    successors = [
        sorted({group_of[after] for task in tasks for after in links[task]} - {group})
        for group, tasks in enumerate(members)
    ]
    predecessors: list[list[int]] = [[] for _ in members]
    for group, followers in enumerate(successors):
        for after in followers:
            predecessors[after].append(group)

    apart = [[sorted({group_of[task] for task in side}) for side in sides] for sides in problem.apart]
    spans = []
    for span in problem.spans:
        first, then = group_of[span.first], group_of[span.then]
        if not span.allows(0):
            apart.append([[first], [then]])
        if first != then:
            spans.append(attrs.evolve(span, first=first, then=then))
    if any(sum(map(len, sides)) > len({group for side in sides for group in side}) for sides in apart):
        return None
    stations: dict[int, frozenset[int]] = {}
    for task, allowed in problem.task_stations.items():
        stations[group_of[task]] = stations.get(group_of[task], allowed) & allowed
    groups = Groups(members, group_of, predecessors, successors, apart, stations, spans)
    return groups if all(stations.values()) else None


def loses_nothing_on_one_leg(problem: Problem, groups: Groups) -> bool:
    """Whether every plan of a U-line can keep each group at one station and on one leg.

    A group that is split over the legs can move to the way in if each of its first tasks waits for all that the group
    waits for. The same goes for its last tasks and the way out. With set-ups that loses orders, since arcs order
    only the tasks of one leg.
    """
    if problem.station_model.setups:
        return all(len(members) == 1 for members in groups.members)
    links: list[list[int]] = [[] for _ in range(problem.size)]
    link_in_rings(links, problem.together)
    tied, fixed = set(map(frozenset, loops(links))), problem.layout.fixed_legs if problem.layout else {}

    def can_move(group: frozenset[int], neighbours: Sequence[Sequence[int]]) -> bool:
        outside = {other for task in group for other in neighbours[task]} - group
        return all(outside.issubset(neighbours[task]) for task in group if group.isdisjoint(neighbours[task]))

    return all(
        group in tied
        and group.isdisjoint(fixed)
        and (can_move(group, problem.predecessors) or can_move(group, problem.successors))
        for group in (frozenset(members) for members in groups.members if len(members) > 1)
    )


def link_in_rings(links: Sequence[list[int]], rings: Iterable[Sequence[int]]) -> None:
    """Link each member of a ring to the next, so that `loops` finds them together."""
    for ring in rings:
        for one, other in zip(ring, [*ring[1:], ring[0]], strict=True):
            links[one].append(other)


def loops(links: Sequence[Sequence[int]]) -> list[list[int]]:
    """The strongly connected components, in a topological order (Kosaraju's method, without recursion)."""
    finished: list[int] = []
    seen = [False] * len(links)
    backwards: list[list[int]] = [[] for _ in links]
    for root in reversed(range(len(links))):
        for after in links[root]:
            backwards[after].append(root)
        path = [] if seen[root] else [(root, iter(links[root]))]
        seen[root] = True
        while path:
            step = next((after for after in path[-1][1] if not seen[after]), None)
            if step is None:
                finished.append(path.pop()[0])
            else:
                seen[step] = True
                path.append((step, iter(links[step])))
    loops = []
    for root in reversed(finished):
        if seen[root]:
            seen[root] = False
            loop = [root]
            for task in loop:
                for before in backwards[task]:
                    if seen[before]:
                        seen[before] = False
                        loop.append(before)
            loops.append(sorted(loop))
    return loops
