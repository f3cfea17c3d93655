"""Relations between tasks, as one bitset for each. Tasks are numbered in a workable order."""

from typing import NamedTuple

from .basics import Array, add, has, kernel, lowest_bit, unite
from .references import Ints


class Links(NamedTuple):
    """The neighbours of task t, on one side, are `task[start[t]:start[t + 1]]`."""

    start: Ints
    task: Ints


@kernel
def close(links: Links, order: Array, reached: Array) -> None:
    """Fill in all that each task reaches through its links. `order` lists a task after its neighbours."""
    for task in order:
        for link in range(links.start[task], links.start[task + 1]):
            add(reached, task, links.task[link])
            unite(reached, task, reached, links.task[link])


@kernel
def mark_distant(ahead: Array, behind: Array, order: Array, time: Array, cycle: int, distant: Array) -> None:
    """Mark the tasks ahead of each that cannot share its station, as all between the two would have to be there."""
    for task in range(len(order)):
        for other in order:
            if not has(ahead, task, other) or has(distant, task, other):
                continue
            total = time[task] + time[other]
            for word in range(ahead.shape[1]):
                between = ahead[task, word] & behind[other, word]
                while between and total <= cycle:
                    total += time[word * 64 + lowest_bit(between)]
                    between &= between - 1
            if total > cycle:
                add(distant, task, other)
                unite(distant, task, ahead, other)


@kernel
def mark_dominators(successors: Links, ahead: Array, time: Array, eligible: Array, dominators: Array) -> None:
    """Jackson's rule: a task dominates one that is no longer and whose successors all follow it too."""
    for task in range(len(time)):
        for other in range(len(time)):
            if other == task or time[other] < time[task] or not (eligible[task] and eligible[other]):
                continue
            covers = True
            for link in range(successors.start[task], successors.start[task + 1]):
                covers = covers and has(ahead, other, successors.task[link])
            if covers and time[other] == time[task] and other > task:
                # Of two that are alike in all, only the first dominates.
                covers = False
                for word in range(ahead.shape[1]):
                    covers = covers or ahead[other, word] != ahead[task, word]
            if covers:
                add(dominators, task, other)


@kernel
def count_tails(ahead: Array, order: Array, shares: Array, tails: Array, tally: Array) -> None:
    """The fewest stations from each task's own to the end of the line.

    Each column of `shares` adds up to at most 1 in a station. The followers with a tail of d or more lie, with the
    task, at least d - 1 stations before the end. `order` lists a task after its followers.
    """
    for task in order:
        longest = 1
        for word in range(ahead.shape[1]):
            followers = ahead[task, word]
            while followers:
                other = word * 64 + lowest_bit(followers)
                followers &= followers - 1
                longest = max(longest, tails[other])
                for column in range(shares.shape[1]):
                    tally[tails[other], column] += shares[other, column]
        tails[task] = max(tails[task], longest)
        for column in range(shares.shape[1]):
            total = shares[task, column] - 1e-7
            for tail in range(longest, 0, -1):
                total += tally[tail, column]
                tally[tail, column] = 0.0
                tails[task] = min(max(tails[task], int(total) + tail), len(tally) - 1)
