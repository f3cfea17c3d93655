"""The product variants of a mixed-model line."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, get_args

import attrs

from albcore.errors import InputError, suggest
from albcore.model.numbers import Number, as_id, exact, true_value
from albcore.model.rows import Row, column_key

Fit = Literal["average", "every"]


def _share(value: Number, variant: "Variant") -> Decimal:
    return exact(value, f"variant {variant.name}: the share")


def _allowance(value: Number | None, variant: "Variant") -> Decimal | None:
    allowance = None if value is None else exact(value, f"variant {variant.name}: the allowance")
    if allowance and allowance > 1:
        raise InputError(f"variant {variant.name}: the allowance is {value}. Write a share up to 1: 0.1 is 10%.")
    return allowance


@attrs.frozen
class Variant:
    """A product on a mixed-model line. `time` names the column of its times, in which 0 or a blank skips a task.

    `share` is its part of the demand, or the demand itself: only the proportions count. With an `allowance`, its load
    at a station may exceed the cycle time by that share of it, and by no more.
    """

    name: str = attrs.field(converter=as_id)
    time: str = attrs.field(converter=as_id)
    share: Decimal = attrs.field(default=Decimal(1), converter=attrs.Converter(_share, takes_self=True))  # type: ignore[misc,call-overload]
    allowance: Decimal | None = attrs.field(default=None, converter=attrs.Converter(_allowance, takes_self=True))  # type: ignore[misc,call-overload]

    def time_in(self, row: Row) -> Decimal:
        """The variant's time in the row of a task or an option."""
        return exact(row.attributes.get(column_key(self.time)) or 0, f"{row.place}: '{self.time}'")


def as_variants(given: Iterable[Variant]) -> tuple[Variant, ...]:
    """The variants of one line: with names of their own, and some demand."""
    variants = (given,) if isinstance(given, Variant) else tuple(given)
    for each in variants:
        if not isinstance(each, Variant):
            raise InputError(f"{each!r} is no Variant. Pass one such as Variant('A', time='time_A', share=0.6).")
    names = [each.name for each in variants]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"variant {twice[0]} is listed twice. Remove one, or give it another name.")
    if variants and not any(each.share for each in variants):
        raise InputError("every variant has a share of 0. Give at least one a share above zero.")
    return variants


def as_fit(fit: Fit) -> Fit:
    if fit not in get_args(Fit):
        raise InputError(f"variant_fit is '{fit}', which is no choice. {suggest(str(fit), get_args(Fit))}")
    return fit


def whole_shares(variants: Sequence[Variant]) -> list[int]:
    """The smallest whole numbers in the proportions of the shares."""
    scale = math.lcm(*(true_value(each.share).denominator for each in variants))
    counts = [int(true_value(each.share) * scale) for each in variants]
    divisor = math.gcd(*counts)
    return [count // divisor for count in counts]


def average(shares: Sequence[int], times: Iterable[Decimal]) -> Fraction:
    """The exact mean of the variants' times, weighted by their shares."""
    return Fraction(sum(share * true_value(time) for share, time in zip(shares, times, strict=True)), sum(shares))
