"""How columns of numbers follow from each other."""

import itertools
from collections.abc import Sequence
from decimal import Decimal

from albcore.reading.sheets.profiles import LEAST_ROWS, Profile, mostly

# What is shown of a sum may differ from the sum of what is shown.
_TOLERANCE = 0.015


def _floats(profile: Profile) -> list[float]:
    return [float(min(number or 0, Decimal(10**15))) for number in profile.numbers]


def _agree(given: Sequence[float], computed: Sequence[float]) -> bool:
    pairs = [(a, b) for a, b in zip(given, computed, strict=True) if a or b]
    return len(pairs) >= LEAST_ROWS and mostly([abs(a - b) <= _TOLERANCE * abs(a) for a, b in pairs])


def sums_up(whole: Profile, parts: Sequence[Profile]) -> bool:
    """Whether a column is the sum of the others, or their mean, as in a time study."""
    sums = [sum(row) for row in zip(*map(_floats, parts), strict=True)]
    return _agree(_floats(whole), sums) or _agree(_floats(whole), [each / len(parts) for each in sums])


def is_product(whole: Profile, part: Profile, count: Profile) -> bool:
    """Whether a column is a time multiplied by how often it is due."""
    return _agree(_floats(whole), [a * b for a, b in zip(_floats(part), _floats(count), strict=True)])


def accumulates(running: Profile, parts: Sequence[Profile]) -> bool:
    """Whether a column is the running total of others: up to or before each row, and perhaps anew at each station."""
    totals, times = _floats(running), [sum(row) for row in zip(*map(_floats, parts), strict=True)]
    steps = [abs(b - a) for a, b in itertools.pairwise([0, *totals])]
    anew = [total if total == time else step for total, time, step in zip(totals, times, steps, strict=True)]
    is_longer = 3 * sum(total > 1.1 * time for total, time in zip(totals, times, strict=True)) > len(times)
    return is_longer and (_agree(anew, times) or _agree(steps[1:], times[:-1]))


def factor_between(one: Profile, other: Profile, least_rows: int = 3) -> float | None:
    """The factor by which one column is the other, but for the rounding of each."""
    pairs = [(a, b) for a, b in zip(_floats(one), _floats(other), strict=True) if a or b]
    if len(set(pairs)) < least_rows or not all(a and b for a, b in pairs):
        return 1 if one.cells == other.cells else None
    factor = sum(a for a, _ in pairs) / sum(b for _, b in pairs)
    slack = (_last_digit(one) + _last_digit(other) * factor) / 2
    return factor if all(abs(a - b * factor) <= min(slack, a / 10) + a / 200 for a, b in pairs) else None


def _last_digit(profile: Profile) -> float:
    return 10.0 ** max(-9, min(0, *(int(value.normalize().as_tuple().exponent) for value in profile.values)))


def is_rate_of(rate: Profile, times: Profile) -> bool:
    """Whether a column counts the whole pieces in one period. If each fits the other, neither does."""
    pairs = [(a, b) for a, b in zip(_floats(rate), _floats(times), strict=True) if a > 0 and b > 0]
    if len(set(pairs)) < LEAST_ROWS or not rate.is_whole or max(pairs)[0] < 1.5 * min(pairs)[0]:
        return False
    periods = [((count - 0.5) * time, (count + 1) * time) for count, time in pairs]  # Rounded, or cut off.
    inverse = [((time - 0.5) * count, (time + 0.5) * count) for count, time in pairs]
    fits, fits_inversely = (max(each)[0] <= min(end for _, end in each) for each in (periods, inverse))
    return fits and not (times.is_whole and fits_inversely)


def is_staircase(profiles: Sequence[Profile]) -> bool:
    """Whether each row has a number in just one of the columns, as in a Yamazumi chart."""
    counts = [sum(map(bool, row)) for row in zip(*(each.numbers for each in profiles), strict=True)]
    while len(counts) > LEAST_ROWS and counts[-1] > 1 and 2 * counts.count(1) > len(counts):
        counts.pop()  # Each station's sum and its targets stand below.
    is_spread = sum(any(each.numbers) for each in profiles) > 1
    return (
        is_spread
        and len(counts) >= LEAST_ROWS
        and mostly([count == 1 for count in counts])
        and sum(count > 1 for count in counts) <= len(counts) // 10
    )
