"""What the line costs to build and to run."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import prices, require_not_negative
from albcore_plugins.rules.cost import InvestmentCost

_MOST_YEARS, _HOURS_IN_A_LEAP_YEAR = 100, 8784
_IS_ATTENDED = {"": True, "1": True, "yes": True, "y": True, "x": True, "true": True, "ja": True}
_IS_ATTENDED |= {"0": False, "no": False, "n": False, "false": False, "nein": False}


@attrs.frozen(field_transformer=albcore.typed_options)
class OwnershipCost(InvestmentCost):
    """Minimise the investment plus the present value of the wages and running costs over some `years`.

    The investment is that of `investment_cost`, with its fields. Yearly costs are paid at the end of each year and
    discounted at the rate `discount`. Each workplace pays a `wage` for `hours` a year, unless the equipment column
    `attended` is 0 for all of its kit. The equipment column `running` has the yearly cost of one copy, owned or new.
    """

    years: Annotated[int, "How many years the line will run"] = attrs.field(kw_only=True)
    discount: Annotated[Decimal | float, "The interest of a year: 0.08 is 8%"] = attrs.field(
        default=Decimal(0), kw_only=True
    )
    hours: Annotated[Decimal | float | None, "The working hours of a year"] = attrs.field(default=None, kw_only=True)
    wage: Annotated[Decimal | float, "What one operator costs for an hour"] = attrs.field(
        default=Decimal(0), kw_only=True
    )
    attended: Annotated[albcore.EquipmentColumn | None, "The column that is 0 where no operator is needed"] = (
        attrs.field(default=None, kw_only=True)
    )
    running: Annotated[albcore.EquipmentColumn | None, "The column with the yearly cost of one copy"] = attrs.field(
        default=None, kw_only=True
    )

    def goal(self, line: albcore.Line) -> albcore.Goal:
        self._require_sense()
        capital, wages = self._capital(line), self._wages(line, _cents(self._annuity * self._yearly_wage))
        running = self._running(line, self._annuity).equipment
        cost = attrs.evolve(
            capital,
            name="the cost of ownership",
            station=capital.station + wages.station,
            present=wages.present,
            equipment={
                name: capital.equipment.get(name, 0) + running.get(name, 0) for name in {**capital.equipment, **running}
            },
            free_weight={name: capital.free_weight.get(name, 0) + running.get(name, 0) for name in capital.free},
        )
        return albcore.Total(cost)

    def breakdown(
        self, line: albcore.Line, appraisal: albcore.Appraisal, compared: albcore.Appraisal | None
    ) -> Iterator[albcore.Figure]:
        costs, money = self._costs(line, appraisal), line.currency
        years = "1 year" if self.years == 1 else f"{self.years} years"
        horizon = f"for {years}, discounted" if self.discount else f"for {years}"
        operators = "1 operator" if costs.operators == 1 else f"{costs.operators:,} operators"
        yield albcore.Figure("capital", "Capital", costs.capital, money)
        note = f"{operators}, {costs.yearly_wages:,.0f} a year, {horizon}"
        yield albcore.Figure("wages", "Wages", costs.wages, money, note if costs.wages else "")
        note = f"{costs.yearly_running:,.0f} a year, {horizon}"
        yield albcore.Figure("running", "Running costs", costs.running, money, note if costs.running else "")
        if self.hours is not None and appraisal.output_per_hour:
            units = _exact(appraisal.output_per_hour) * _exact(self.hours)
            # This is the price of a unit at which the line would just pay for itself.
            each = _exact(costs.total) / (self._annuity * units)
            value = _cents(each) if each >= 1 else _cents(100 * each) / 100
            yield albcore.Figure("cost_per_unit", "Cost of a unit", value, money, f"at {round(units):,} units a year")
        else:
            why = "needs 'hours'" if self.hours is None else "needs the unit of the times"
            yield albcore.Figure("cost_per_unit", "Cost of a unit", None, money, why)
        if compared is not None:
            before = self._costs(line, compared)
            gain = before.total - costs.total
            yield albcore.Figure("net_present_value", "Net present value", gain, money, "against the compared plan")
            yield albcore.Figure("payback_years", "Payback time", *self._payback(before, costs))

    def _payback(self, before: "_Costs", after: "_Costs") -> tuple[Decimal | None, str, str]:
        extra, saving = after.capital - before.capital, before.yearly - after.yearly
        if extra <= 0 <= saving:
            return Decimal(0), "years", "it takes no more capital"
        if extra <= 0:
            return None, "years", f"it takes no more capital, but costs {-saving:,.0f} more a year"
        if saving <= 0:
            return None, "years", "never, as it saves nothing a year"
        note = f"{extra:,.0f} more capital saves {saving:,.0f} a year"
        return _cents(_exact(extra) / _exact(saving)), "years", note

    def _costs(self, line: albcore.Line, appraisal: albcore.Appraisal) -> "_Costs":
        operators = int(appraisal.total(self._wages(line, Decimal(1))))
        return _Costs(
            capital=appraisal.total(self._capital(line)),
            operators=operators,
            wages=operators * _cents(self._annuity * self._yearly_wage),
            running=appraisal.total(self._running(line, self._annuity)),
            yearly_wages=operators * _cents(self._yearly_wage),
            yearly_running=appraisal.total(self._running(line, Fraction(1))),
        )

    @property
    def _annuity(self) -> Fraction:
        """What it is worth today to pay 1 at the end of each year."""
        return sum(((1 + _exact(self.discount)) ** -year for year in range(1, self.years + 1)), Fraction(0))

    @property
    def _yearly_wage(self) -> Fraction:
        return _exact(self.wage) * _exact(self.hours or Decimal(0))

    def _capital(self, line: albcore.Line) -> albcore.Measure:
        if (self.wage or self.running) and not (line.has_prices or self.per_station or self.once or self.resale):
            return albcore.Measure()
        goal = super().goal(line)
        assert isinstance(goal, albcore.Total)
        return goal.measure

    def _wages(self, line: albcore.Line, weight: Decimal) -> albcore.Measure:
        if self.attended is None:
            return albcore.Measure(station=weight)
        attended = _attended(line, self.attended)
        if len(attended) == len(line.equipment):
            return albcore.Measure(station=weight)
        if not attended or not weight:
            return albcore.Measure()
        return albcore.Measure(present={albcore.AnyOf(equipment=attended, name="an operator"): weight})

    def _running(self, line: albcore.Line, factor: Fraction) -> albcore.Measure:
        yearly = {} if self.running is None else prices(line, self.running)
        return albcore.Measure(equipment={name: _cents(factor * _exact(cost)) for name, cost in yearly.items()})

    def _require_sense(self) -> None:
        require_not_negative("wage", self.wage)
        faults = []
        if not 1 <= self.years <= _MOST_YEARS:
            faults.append(f"'years' is {self.years}. Write from 1 to {_MOST_YEARS}.")
        if not 0 <= self.discount < 1:
            faults.append(f"'discount' is {self.discount}. Write a share from 0 to below 1, such as 0.08 for 8%.")
        if self.hours is None and self.wage:
            faults.append("'wage' needs 'hours'. Add the working hours of a year, such as 3600 for two shifts.")
        if self.hours is not None and not 0 < self.hours <= _HOURS_IN_A_LEAP_YEAR:
            faults.append(
                f"'hours' is {self.hours}. Write the line's working hours in a year, up to {_HOURS_IN_A_LEAP_YEAR}."
            )
        if self.attended is not None and not self.wage:
            albcore.notify(f"'attended' in {self.use} has no effect without a 'wage'.")
        if faults:
            raise albcore.InputError(*faults)


@attrs.frozen
class _Costs:
    """`wages` and `running` are present values."""

    capital: Decimal
    operators: int
    wages: Decimal
    running: Decimal
    yearly_wages: Decimal
    yearly_running: Decimal

    @property
    def total(self) -> Decimal:
        return self.capital + self.wages + self.running

    @property
    def yearly(self) -> Decimal:
        return self.yearly_wages + self.yearly_running


def _attended(line: albcore.Line, column: str) -> list[str]:
    line.require_column("equipment", column)
    marks = {machine.id: _IS_ATTENDED.get(machine.text(column).casefold()) for machine in line.equipment}
    if wrong := [line.machine(name) for name, mark in marks.items() if mark is None]:
        remedy = "Write 0 where it runs without an operator, and else 1."
        raise albcore.InputError(*(f"{each.place}: '{column}' is '{each.text(column)}'. {remedy}" for each in wrong))
    return [name for name, mark in marks.items() if mark]


def _exact(number: Decimal | float) -> Fraction:
    return albcore.fraction_of(Decimal(number))


def _cents(amount: Fraction) -> Decimal:
    """Half a cent rounds up."""
    return Decimal(int(100 * amount + Fraction(1, 2))).scaleb(-2)
