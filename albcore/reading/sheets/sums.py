"""Whether a row's amount is the sum of other rows'."""

import itertools
from collections.abc import Iterable, Sequence


def is_about(value: float, total: float) -> bool:
    """What is shown of a sum may differ from the sum of what is shown."""
    return value > 0 and abs(total - value) <= value / 200


def count_summed(value: float, others: Iterable[float]) -> int:
    """How many of the others, from the first, add up to the value. It is 0 unless two or more do."""
    near = itertools.takewhile(lambda total: total < 1.01 * value, itertools.accumulate(others))
    return next((count for count, total in enumerate(near, 1) if count > 1 and is_about(value, total)), 0)


def section_sums(rows: Sequence[int], amounts: Sequence[float]) -> list[int]:
    """The heads, if the rows fall into sections that each start with their own sum."""
    heads, start = [], 0
    while start < len(rows):
        count = count_summed(amounts[rows[start]], (amounts[rows[at]] for at in range(start + 1, len(rows))))
        if not count:
            return []
        heads.append(rows[start])
        start += 1 + count
    return heads
