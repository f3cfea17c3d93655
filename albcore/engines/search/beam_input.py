"""The kits and the graph as one run of the beam sees them."""

import numpy as np

from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.bounds.reductions import Pruning
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.kernels import arrays
from albcore.engines.search.kernels.basics import COST, FIRST, NEVER, THEN, Array


def twinned(buffers: BeamBuffers, table: Array, axis: int = -1) -> Array:
    """A table by task, with the same for the twins of a U-line."""
    return np.concatenate([table, table], axis) if buffers.precedence.has_return_leg else table


def kit_arrays(buffers: BeamBuffers, duals: DualSolution, limits: Pruning) -> arrays.Kits:
    instance, rows = buffers.instance, np.ascontiguousarray(duals.kits)
    use, room = instance.describe(rows)
    if limits.times is not None:
        use[:, 0] = limits.times
    use, resources = twinned(buffers, use), instance.resources_of(rows)
    if duals.prices is not None:
        resources[:, COST] = duals.prices
    return arrays.Kits(
        cycle=instance.cycle,
        members=rows,
        use=use,
        room=room,
        resources=resources,
        extra=instance.positions.of_kits(rows, instance.paid, instance.workplaces(rows)),
        reduced_cost=np.ascontiguousarray(duals.reduced_cost),
        reduced_at=np.ascontiguousarray(
            duals.by_station.reduced_cost if duals.by_station else duals.reduced_cost[None]
        ),
        reach=duals.reach or np.inf,
        rate=np.maximum(0, dot(resources, duals.multiplier)) / np.maximum(1, room[:, 0]),
        fastest=use[:, 0].min(axis=0, initial=instance.cycle + 1),
        channel_column=instance.channel_column,
    )


def graph_arrays(
    buffers: BeamBuffers, duals: DualSolution, limits: Pruning, times: Array, reverse: bool, bonus: Array
) -> arrays.GraphArrays:
    instance, precedence = buffers.instance, buffers.beam_graph
    order = np.argsort(-(duals.dual + bonus), kind="stable")
    pending = duals.by_station.pending if duals.by_station else instance.positions.pending
    if buffers.precedence.has_return_leg:
        pending = np.hstack([pending[:, :-1], pending])
        order = np.concatenate([order, order + instance.size])
    side, roles = precedence.side(reverse), np.zeros((len(instance.problem.not_after), instance.size), np.int64)
    for row, gap in zip(roles, instance.problem.not_after, strict=True):
        for kind, role in ((gap.first, FIRST), (gap.then, THEN)):
            row[instance.machines.group_of[list(kind.tasks)]] += role
    spans = [
        (span.first, span.then, -NEVER if span.least is None else span.least, NEVER if span.most is None else span.most)
        for span in instance.groups.spans
    ]
    return arrays.GraphArrays(
        twins=buffers.nodes - instance.size,
        before=side.before,
        after=side.after,
        order=order,
        clash=precedence.clash,
        dominators=limits.dominators,
        least_time=np.pad(times, (0, buffers.nodes - instance.size)),
        zobrist=buffers.zobrist,
        latest=twinned(buffers, limits.latest),
        extra=twinned(buffers, instance.positions.task),
        pending=np.ascontiguousarray(pending),
        spans=np.array(spans, np.int64).reshape(-1, 4),
        gap_roles=roles,
        partner=twinned(buffers, instance.partner),
    )


def mirrored(graph: arrays.GraphArrays, kits: arrays.Kits) -> tuple[arrays.GraphArrays, arrays.Kits]:
    """The tables of duals by station, for a beam that starts at the last row.

    A task that is left counts at its dual for the station just filled, and not for the next. What the precedence across
    that boundary adds is thus left to the beam that this one meets.
    """
    last = len(graph.extra) - 1
    rows = np.array([last, *range(last, 0, -1)])
    pending = graph.pending[rows - 1]
    pending[:, -1] = graph.pending[0, -1] - pending[:, -1]
    graph = graph._replace(extra=graph.extra[rows], pending=pending, latest=np.full_like(graph.latest, NEVER))
    return graph, kits._replace(extra=kits.extra[rows], reduced_at=kits.reduced_at[rows])
