"""The cycle time: as it is given, or from the demand."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

import attrs

from albcore.errors import InputError
from albcore.model.numbers import DECIMALS, EXACT, exact
from albcore.model.variants import Fit, Variant
from albcore.reading.cells.units import InUnit, converted, written_time
from albcore.reading.cells.values import clean, fraction_of, readings, shown

Order = Literal["rows", "any", "ask"]


@attrs.frozen
class Throughput:
    """A demand, and the time in which to meet it, in the unit of the line's times."""

    demand: Decimal
    available_time: Decimal
    efficiency: Decimal = Decimal(1)

    def cycle_time(self, demand: Decimal | None = None) -> Decimal:
        """The longest cycle that meets this demand or another."""
        demand = self.demand if demand is None else demand
        if demand <= 0:
            raise InputError(f"the demand is {demand}. Write a number above zero.")
        time, efficiency, pieces = (
            fraction_of(Decimal(each)) for each in (self.available_time, self.efficiency, demand)
        )
        return _above_zero(time * efficiency / pieces, "the cycle time")


def _above_zero(time: Decimal | Fraction, what: str) -> Decimal:
    counted = exact(time, what)
    if not counted:
        raise InputError(f"{what} comes to less than {10**-DECIMALS:f}. Check the numbers and their units.")
    return counted


def time_in(value: object, unit: str, what: str, *, may_be_zero: bool = False) -> Decimal:
    """A time such as 54, "54 s" or "0:00:54" in the line's unit."""
    cell = value if isinstance(value, Decimal) and value.is_finite() else clean(value)
    number, written = written_time(cell)
    if isinstance(cell, InUnit):
        written = cell.unit
        cell = f"{cell} {written}"
    if number.either is None:
        raise InputError(
            f'{what} is {shown(clean(value) or str(value))}, which is no time. Write one such as 54 or "54 s".'
        )
    if number.is_ambiguous and "," in str(cell):
        raise InputError(
            f"{what} is {shown(cell)}, which could be {number.point} or {number.comma}. Write one of these."
        )
    if may_be_zero and number.either <= 0:
        return exact(Decimal(number.either), what)
    if number.either <= 0:
        raise InputError(f"{what} is {number.either}. Write a time above zero.")
    if not written or written == unit:
        return _above_zero(number.either, what)
    if not unit:
        raise InputError(
            f"{what} is {shown(cell)}, and the unit of the tasks' times is unknown. Write a bare number in their unit, "
            'or state that unit in their header, as in "Time (s)", or with the key unit in a run file.'
        )
    return _above_zero(converted(number.either, written, unit), what)


def _amount(value: object, what: str) -> Decimal:
    is_percent = isinstance(value, str) and value.strip().endswith("%")
    number = readings(clean(str(value).strip(" %") if is_percent else value))
    if number.either is None or number.either <= 0 or (number.is_ambiguous and not is_percent):
        raise InputError(f"{what} is '{value}'. Write a plain number above zero, without quotes.")
    exact(number.either.to_integral_value(), what)
    return number.either.scaleb(-2, EXACT) if is_percent else number.either


@attrs.frozen(kw_only=True)
class Timing:
    """What a run says about its pace, as it was written: it has a meaning only once the times' unit is known.

    `override` is a cycle time from a flag or an argument, and `place` starts the messages about the other keys.
    """

    override: object = None
    cycle_time: object = None
    demand: object = None
    available_time: object = None
    efficiency: object = None
    stations: int | None = None
    station_names: tuple[str, ...] = ()
    length: int | None = None
    currency: str = ""
    variants: tuple[Variant, ...] = ()
    variant_fit: Fit = "average"
    order: str = ""
    place: str = ""

    @property
    def bare_cycle_time(self) -> float | None:
        """The cycle time, where it is a number without a unit."""
        number = readings(clean(self.cycle_time if self.override is None else self.override)).either
        return float(number) if number else None

    def pace_in(self, unit: str) -> Throughput | None:
        """The demand and what goes with it, where the run has one."""
        given = [key for key in ("demand", "available_time", "efficiency") if getattr(self, key) is not None]
        if not given:
            return None
        if self.cycle_time is not None:
            raise InputError(f"{self.place}there are both cycle_time and {given[0]}. Remove one of them.")
        if lacking := [key for key in ("demand", "available_time") if key not in given]:
            raise InputError(f"{self.place}{given[0]} needs {' and '.join(lacking)}. Add that, or write cycle_time.")
        efficiency = Decimal(1) if self.efficiency is None else _amount(self.efficiency, f"{self.place}efficiency")
        if efficiency > 1:
            raise InputError(
                f"{self.place}efficiency is {self.efficiency}. Write a share up to 1, such as 0.9 for 90%."
            )
        available_time = time_in(self.available_time, unit, f"{self.place}available_time")
        return Throughput(_amount(self.demand, f"{self.place}demand"), available_time, efficiency)

    def cycle_time_in(self, unit: str) -> Decimal | None:
        """The cycle time, where there is one."""
        pace = self.pace_in(unit)
        if self.override is not None:
            return time_in(self.override, unit, "the cycle time")
        if pace:
            try:
                return pace.cycle_time()
            except InputError as error:
                raise InputError(f"{self.place}{error}") from None
        return None if self.cycle_time is None else time_in(self.cycle_time, unit, f"{self.place}cycle_time")
