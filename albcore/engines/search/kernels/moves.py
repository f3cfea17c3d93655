"""What the annealing kernels share: random draws, and where a task may go."""

from .basics import Array, exp, inlined
from .graph import Links

HOPELESS = 12  # A rise of this many temperatures is taken too rarely to draw for.


@inlined
def below(seed: Array, count: int) -> int:
    """A random whole number from 0. `seed` holds the one word of the generator."""
    seed[0] = seed[0] * 6364136223846793005 + 1442695040888963407
    return int(((seed[0] >> 32) & 0xFFFFFFFF) * count >> 32)


@inlined
def any_of(links: Links, task: int, seed: Array) -> int:
    return int(links.task[links.start[task] + below(seed, links.start[task + 1] - links.start[task])])


@inlined
def is_taken(seed: Array, rise: float, temperature: float) -> bool:
    return rise <= 0 or (rise <= HOPELESS * temperature and below(seed, 1 << 20) < exp(-rise / temperature) * (1 << 20))


@inlined
def window(before: Links, after: Links, station: Array, task: int, stations: int) -> tuple[int, int]:
    """The first and the last station that precedence allows, counted from 0."""
    first, last = 0, stations - 1
    for link in range(before.start[task], before.start[task + 1]):
        first = max(first, station[before.task[link]])
    for link in range(after.start[task], after.start[task + 1]):
        last = min(last, station[after.task[link]])
    return first, last


@inlined
def may_swap(before: Links, after: Links, station: Array, task: int, other: int) -> bool:
    """Whether `other` can take the station of a task that is known to be free to take its own."""
    source, station[task] = station[task], station[other]
    first, last = window(before, after, station, other, source + 1)
    station[task] = source
    return bool(first <= source <= last)
