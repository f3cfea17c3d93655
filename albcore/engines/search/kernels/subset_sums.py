"""The times that the rest of a load can add up to, as bitsets.

Where a line has almost no idle time to spare, few loads are full enough. The knapsack table cannot tell which, since
its grid is coarse. These sums are exact, and a word holds 64 of them.
"""

from .arrays import Beam
from .basics import inlined, inner


@inner
def tabulate_sums(beam: Beam) -> None:
    """A row for each suffix of the candidates. Leaving a task out leaves out its subtree."""
    kit = beam.kit
    sums, count, words = kit.sums, kit.count, (kit.room >> 6) + 1
    for word in range(words):
        sums[count * words + word] = word == 0
    for index in range(count - 1, -1, -1):
        whole, bits = kit.time[index] >> 6, kit.time[index] & 63
        row, without, below = sums[index * words :], sums[kit.skip[index] * words :], sums[(index + 1) * words :]
        for word in range(whole):
            row[word] = without[word]
        row, without = row[whole:], without[whole:]
        row[0] = without[0] | below[0] << bits
        # A signed shift fills with the sign, which the mask takes off again.
        mask = (1 << bits) - 1
        for word in range(words - whole - 1):
            row[word + 1] = without[word + 1] | below[word + 1] << bits | below[word] >> 1 >> (63 - bits) & mask


@inlined
def has_sum(beam: Beam, index: int, least: int, most: int) -> bool:
    """Whether the candidates from `index` on can take a time in this range."""
    kit = beam.kit
    words = (kit.room >> 6) + 1
    while least <= most:
        span = min(most - least + 1, 64 - (least & 63))
        if kit.sums[index * words + (least >> 6)] >> (least & 63) << (64 - span):
            return True
        least += span
    return False
