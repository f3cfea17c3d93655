"""What the line costs to build."""

from decimal import Decimal

import attrs

import albcore
from albcore_plugins.rules._checks import copies, require_not_negative


@attrs.frozen(field_transformer=albcore.typed_options)
class InvestmentCost(albcore.Objective):
    """Minimise the price of all the equipment, plus `per_station` for each station in use.

    A kind of equipment is paid for once at each station that uses it. If the equipment table has a column `owned`,
    that many copies are free.
    """

    per_station: Decimal | float = Decimal(0)

    def goal(self, line: albcore.Line) -> albcore.Goal:
        require_not_negative("per_station", self.per_station)
        if line.has_prices:
            _require_prices(line)
        elif not self.per_station:
            raise albcore.InputError(
                "the line has no prices. Give the equipment a 'cost' column, set 'per_station', or use station_count."
            )
        prices = {machine.id: machine.cost for machine in line.equipment if machine.cost}
        owned = {machine: count for machine, count in copies(line, "owned").items() if count and machine in prices}
        return albcore.Total(albcore.Measure("cost", station=self.per_station, equipment=prices, free=owned))


def _require_prices(line: albcore.Line) -> None:
    """A forgotten price must not make a machine the cheapest of all."""
    usable = {option.equipment for option in line.options}
    if unpriced := [machine for machine in line.equipment if machine.cost is None and machine.id in usable]:
        raise albcore.InputError(
            *(f"{each.place} has no cost. Write its price, or 0 if it is free." for each in unpriced)
        )
