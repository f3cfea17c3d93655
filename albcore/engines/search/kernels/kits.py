"""What a kit does, seen as one machine."""

from typing import NamedTuple

from .basics import UNLIMITED, Array, inner, kernel


class Machines(NamedTuple):
    """`use[machine, channel, task]` is what an option takes, and channel 0 is time. The last machine is in every kit.

    Of a kit's options for a task, the one with the lowest `rank[machine, task]` is taken. An `optimistic` kit takes the
    least of each channel instead, which no plan can beat. Rows of kits list machines and are padded with -1.
    Under a layout the time has a cap too, of which a member takes its overhead or, for further workplaces, gives more.
    A task is done only with a kit that `grants` all that it `wants`. That is empty where no task wants anything.
    """

    use: Array
    rank: Array
    group_of: Array
    weight: Array  # [machine, station cap]
    cap_room: Array
    channel_cap: Array
    grants: Array
    wants: Array
    cycle: int
    optimistic: bool


@inner
def describe_kit(machines: Machines, kit: Array, use: Array, room: Array) -> None:
    """Fill in `use[channel, group]` and `room[channel]`. A group that the kit cannot do is longer than the cycle."""
    always = len(machines.use) - 1
    size = 0
    while size < len(kit) and kit[size] >= 0:
        size += 1
    for channel in range(len(room)):
        cap = machines.channel_cap[channel]
        room[channel] = machines.cap_room[cap] if cap >= 0 else UNLIMITED if channel else machines.cycle
        for member in range(size if cap >= 0 else 0):
            room[channel] -= machines.weight[kit[member], cap]
        for group in range(use.shape[1]):
            use[channel, group] = 0
    room[0] = min(room[0], machines.cycle)
    for task in range(len(machines.group_of)):
        group, chosen = machines.group_of[task], always
        for member in range(size):
            if machines.rank[kit[member], task] < machines.rank[chosen, task]:
                chosen = kit[member]
        for channel in range(len(room)):
            amount = machines.use[chosen, channel, task]
            for member in range(size + 1 if machines.optimistic else 0):
                other = kit[member] if member < size else always
                if machines.use[other, 0, task] <= machines.cycle:
                    amount = min(amount, machines.use[other, channel, task])
            use[channel, group] += amount
        use[0, group] = min(use[0, group], machines.cycle + 1)
    granted = 0
    for member in range(size):
        granted |= machines.grants[kit[member]]
    for task in range(len(machines.wants)):
        if machines.wants[task] & ~granted:
            use[0, machines.group_of[task]] = machines.cycle + 1


@kernel
def describe_kits(machines: Machines, kits: Array, use: Array, room: Array) -> None:
    for index in range(len(kits)):
        describe_kit(machines, kits[index], use[index], room[index])
