"""What the parts of the checker report."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import attrs

from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, rounded_up, true_value
from albcore.model.plan import Workplace
from albcore.model.words import in_message

_LEAST_SHOWN = Fraction(1, 10**DECIMALS)

Breach: TypeAlias = tuple[str, Decimal | int | None]


@attrs.frozen
class Violation:
    """A broken rule: its name, what is wrong, and by how much where that can be said."""

    rule: str
    message: str
    amount: Decimal | None = None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def named(rule: str, breaches: Iterable[Breach]) -> list[Violation]:
    return [Violation(rule, message, None if amount is None else Decimal(amount)) for message, amount in breaches]


def excess(subject: str, amount: Decimal | Fraction, most: Decimal | Fraction, unit: str = "") -> Iterator[Breach]:
    if (beyond := true_value(amount) - true_value(most)) > 0:
        found, limit = in_message(amount, unit, beside=most), in_message(most, unit, beside=amount)
        over = in_message(max(beyond, _LEAST_SHOWN), unit)
        yield f"{subject} {found}, which is {over} over the limit of {limit}", rounded_up(beyond)


def workplace_name(line: Line, workplace: Workplace) -> str:
    number, place = workplace
    station = f"station {line.station_label(number)}"
    if place is None:
        return station
    return f"{station} ({place if isinstance(place, str) else f'operator {place}'})"


def station_list(line: Line, numbers: Iterable[int]) -> str:
    return listed([line.station_label(number) for number in sorted(numbers)])
