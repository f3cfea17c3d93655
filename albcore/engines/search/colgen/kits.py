"""Which kits to look at: a few to start with, the neighbours of good ones, and all that a proof must cover."""

from collections.abc import Iterable, Iterator
from itertools import combinations, compress, islice, product

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.buffers import BeamBuffers
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.graph import padded
from albcore.engines.search.arrays.instance import LARGEST_KIT, InstanceArrays, Kit
from albcore.engines.search.arrays.station_test import NO_QUERY
from albcore.engines.search.colgen.duals import initial_duals
from albcore.engines.search.colgen.seats import Seats
from albcore.engines.search.kernels.basics import COST, Array
from albcore.engines.search.kernels.kit_tree import KitTree, list_kits
from albcore.engines.search.kernels.kits import Machines
from albcore.engines.search.kernels.pricing import PricingTerms


def as_kits(rows: Array) -> list[Kit]:
    return [tuple(sorted(member for member in row if member >= 0)) for row in rows.tolist()]


def permitted(instance: InstanceArrays, kits: Iterable[Kit]) -> list[Kit]:
    """The kits that keep the caps, each with some ways to meet its needs."""
    if instance.needs:
        kits = (each for kit in kits for each in islice(instance.kit_needs.completed(kit), params.COMPLETIONS))
    distinct = list(dict.fromkeys(map(instance.graded, dict.fromkeys(kits))))
    return list(compress(distinct, instance.is_permitted(instance.kit_rows(distinct))))


def covering_kits(instance: InstanceArrays) -> list[Kit]:
    """A few kits among which each task finds one that can do it, as far as a quick look can tell."""
    charge = (instance.machine_resources + instance.grade_resources)[:, COST].astype(float)
    time = instance.machines.use[:, 0]
    is_able = time <= instance.cycle
    is_covered, kits = np.zeros(instance.size, bool), []
    for group in np.argsort(-instance.fastest, kind="stable").tolist():
        if is_covered[group]:
            continue
        members = list(instance.groups.members[group])
        burden = np.where(is_able[:, members], (charge[:, None] + 1) * (time[:, members] + 1.0), np.inf)
        choices = [burden.sum(axis=1).argmin(keepdims=True), burden.argmin(axis=0), time[:, members].argmin(axis=0)]
        tried = [tuple(sorted(set(choice.tolist()) - {len(instance.paid)})) for choice in choices]
        tried += [(*kit, member) for member in np.flatnonzero(instance.member_workplaces > 1).tolist() for kit in tried]
        for kit in permitted(instance, (instance.graded(kit, members) for kit in tried)):
            use, room = instance.describe(instance.kit_rows([kit]))
            can_do = (use[0] <= room[0][:, None]).all(axis=0)
            if can_do[group]:
                is_covered |= can_do
                kits.append(kit)
                break
    return kits


def neighbours(kit: Kit, machines: int) -> Iterator[Kit]:
    """The kits with one machine more, less or changed."""
    smaller = [kit[:position] + kit[position + 1 :] for position in range(len(kit))]
    yield from smaller
    for rest in [*smaller, kit] if len(kit) < LARGEST_KIT else smaller:
        yield from (tuple(sorted((*rest, machine))) for machine in range(machines) if machine not in kit)


def all_kits_within(
    buffers: BeamBuffers, terms: PricingTerms, multiplier: Array, most: int, seats: Seats
) -> Array | None:
    """Every kit whose reduced cost may be below the slack, or None if there are more than `most`."""
    instance, found = buffers.instance, []
    if instance.capacity.layout.occupies:
        # Each machine adds time, so a kit's worth is not submodular, and the tree does not apply.
        members = range(len(instance.paid))
        if 2 ** len(members) > min(most, params.MOST_UNBOUNDED_KITS):
            return None
        found.append(
            instance.kit_rows([kit for size in range(len(members) + 1) for kit in combinations(members, size)])
        )
    sizes = [] if found else [-1, *np.flatnonzero(instance.member_workplaces > 1).tolist()]
    grades = [-1, *np.flatnonzero(instance.machines.grants).tolist()]
    for size, grade, seat in product(sizes, grades, seats.members or [None]):
        rows = _kits_of_one_type(buffers, terms, multiplier, most - sum(map(len, found)), (size, grade), seats, seat)
        if rows is None:
            return None
        fixed = [np.full(len(rows), member) for member in (size, grade) if member >= 0]
        found.append(-np.sort(-np.column_stack([rows, *fixed])) if fixed else rows)
    width = max(rows.shape[1] for rows in found)
    kits = np.vstack([np.pad(rows, ((0, 0), (0, width - rows.shape[1])), constant_values=-1) for rows in found])
    if instance.needs:
        whole = (each for kit in as_kits(kits[: params.MOST_COMPLETED]) for each in instance.kit_needs.completed(kit))
        completed = list(islice(whole, params.MOST_COMPLETED))
        if max(len(kits), len(completed)) >= params.MOST_COMPLETED:
            return None
        kits = instance.kit_rows(list(dict.fromkeys(completed)))
    return np.ascontiguousarray(kits[instance.is_permitted(kits)])


def _certain_needs(instance: InstanceArrays, order: Array, charge: Array) -> tuple[Array, Array]:
    """For each machine, its dearest need of which no member joins after it, with the least that this need costs."""
    joins = np.full(len(charge), -1)
    joins[order] = np.where((instance.machines.use[order, 0] <= instance.cycle).any(axis=1), np.arange(len(order)), -1)
    rows: list[list[int]] = [[] for _ in charge]
    least = np.zeros(len(charge))
    for member, sets in instance.needs.items():
        for one_of in map(list, sets):
            if one_of and joins[one_of].max() < joins[member] and charge[one_of].min() > least[member]:
                rows[member], least[member] = one_of, charge[one_of].min()
    return padded(rows), least


def _within_grade(instance: InstanceArrays, grade: int) -> Machines:
    """The machines, unable to do anything that wants more than this member grants."""
    machines, granted = instance.machines, instance.machines.grants[grade]
    if not machines.grants.any():
        return machines
    use = machines.use.copy()
    use[np.flatnonzero(instance.member_wants & ~granted), 0] = instance.cycle + 1
    use[:, 0, np.flatnonzero(machines.wants & ~granted)] = instance.cycle + 1
    return machines._replace(use=use)


def _kits_of_one_type(
    buffers: BeamBuffers,
    terms: PricingTerms,
    multiplier: Array,
    most: int,
    fixed: tuple[int, int],
    seats: Seats,
    seat: int | None,
) -> Array | None:
    """The kits for a `fixed` size and grade, of which -1 is none, without these and without idle machines.

    With a `seat`, they are those of its machines, each of which is charged for what it needs.
    """
    instance, workplaces, (size, grade) = buffers.instance, buffers.instance.member_workplaces, fixed
    machines = _within_grade(instance, grade)
    count, cap_room = instance.paid_machines, machines.cap_room - machines.weight[size]
    room = min(instance.cycle, max(0, int(cap_room[-1]))) if instance.problem.layout else instance.cycle
    machines = machines._replace(cycle=room)
    charge = workplaces[size] * dot(instance.machine_resources, multiplier)
    station = float(dot(instance.resources_of(np.array([fixed]))[0], multiplier))
    members = np.arange(count)
    if seat is not None:
        members, station = np.array(list(seats.members[seat].values())), station + charge[seat]
        charge[members] += [charge[list(needed)].sum() for needed in seats.members[seat]]
        count = len(members)
    # Any split of a group's dual among its tasks gives a valid bound. One that no machine can do gets none.
    part = np.nan_to_num(initial_duals(instance, multiplier), posinf=0) + 1e-9
    share = np.maximum(0, terms.dual / instance.by_group(part))[machines.group_of] * part
    rates = np.array(params.TIME_RATES) * share.sum() / max(1, instance.fastest.sum())
    is_able = machines.use[:, 0] <= room
    depths = min(count, LARGEST_KIT) + 1
    best_use = np.empty((depths + 1, *machines.use.shape[1:]), np.int64)
    best_use[0] = np.where(is_able[-1], machines.use[-1], 2**62)
    value = np.zeros((depths + 1, len(rates)))
    gains = np.maximum(0, share[is_able[-1]] - rates[:, None] * machines.use[-1, 0, is_able[-1]])
    value[0] = gains.sum(axis=1) + rates * room - station
    order = members[np.argsort(-charge[members], kind="stable")]
    need, need_charge = _certain_needs(instance, order, charge)
    need_charge *= seat is None
    tree = KitTree(
        order=order,
        charge=charge,
        able_start=np.concatenate([[0], np.cumsum(is_able.sum(axis=1))]),
        able_task=np.ascontiguousarray(np.nonzero(is_able)[1]),
        share=share,
        rates=rates,
        envelope=np.minimum.accumulate(machines.use[[-1, *order[::-1]], 0])[::-1].copy(),
        need=need,
        need_charge=need_charge,
        any_helps=instance.chooses,
        no_query=NO_QUERY,
        owed=np.zeros(depths + 1),
        best_use=best_use,
        value=value,
        gain=np.empty((depths + 1, count + 1, len(rates))),
        later_gain=np.empty((depths + 1, count + 1, len(rates))),
        cap_room=np.tile(cap_room, (depths + 1, 1)),
        paid=np.full(depths + 1, station),
        best_worth=np.full(depths + 1, np.inf),
        position=np.zeros(depths + 1, np.int64),
    )
    kits = np.empty((min(most, 2 ** min(count, 30)) + 2, max(1, depths - 1)), np.int64)
    kits[[0, -1]] = -1
    with buffers.metered() as stop:
        found = list_kits(machines, buffers.precedence.relations, buffers.knapsack(), tree, terms, stop, kits)
    return kits[:found, : max(1, (kits[:found] >= 0).sum(axis=1).max())] if found >= 0 else None
