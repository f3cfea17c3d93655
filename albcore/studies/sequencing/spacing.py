"""Spacing rules such as "at most 1 hybrid in 4", after Bolat and Yano.

Where a unit with some feature takes a beyond the cycle and the others b less than it, k = floor(room / a) of them
may follow each other. Then ceil(k a / b) others bring the operator back.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from albcore.studies.sequencing.loads import WorkplaceLoads
from albcore.studies.sequencing.outcome import SpacingRule
from albcore.studies.sequencing.problem import Marks, Whole

_MOST_IN_A_ROW = 10  # A rule that allows more is no help to a planner.


def spacing_rules(
    name: str, has_it: Marks, order: Whole, workplaces: Sequence[WorkplaceLoads]
) -> Iterator[SpacingRule]:
    """The tightest rule for the variant or option that the kinds in `has_it` have, and whether it always needs help."""
    marks = has_it[order]
    if marks.all() or not marks.any():
        return
    marked, others, helped, rules = order[marks], order[~marks], [], []
    for each in workplaces:
        if max(each.excess) <= 0:
            continue
        own = each.tally(marked)
        beyond, spare = _mean(own), -_mean(each.tally(others))
        if (least := min(own)[0]) > each.room:
            helped.append((least - each.room, each))
        # Copies take the units in turn, so for them it is not neighbours that matter.
        if beyond > 0 and spare > 0 and each.room and each.copies == 1:
            beyond = min(beyond, Fraction(each.room))  # A helper takes over the rest.
            most = math.floor(each.room / beyond)
            length = most + math.ceil(most * beyond / spare)
            if most <= _MOST_IN_A_ROW:
                rules.append((most, min(length, max(len(order), most + 1)), each))
    if rules:
        most, length, each = min(rules, key=lambda rule: (Fraction(rule[0], rule[1]), rule[0]))
        broken = int((np.convolve(marks, np.ones(length, dtype=int), "valid") > most).sum())
        yield SpacingRule(name, most, length, each.station, each.place, broken)
    if helped:
        _, each = max(helped, key=lambda pair: pair[0])
        yield SpacingRule(name, 0, 1, each.station, each.place, len(marked))


def _mean(tally: Sequence[tuple[int, int]]) -> Fraction:
    return Fraction(sum(excess * count for excess, count in tally), sum(count for _, count in tally))
