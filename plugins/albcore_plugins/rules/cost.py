"""What the line costs to build."""

from decimal import Decimal
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import copies, prices, require_not_negative


@attrs.frozen(field_transformer=albcore.typed_options)
class InvestmentCost(albcore.Objective):
    """Minimise the price of all the equipment, plus `per_station` for each station in use.

    A kind of equipment is paid for once at each station that uses it. If the equipment table has a column `owned`,
    that many copies are free.

    `once` names a column of prices that are paid one time for each kind on the line, as for training or spares.
    `resale` names a column of what an owned copy would sell for. A copy that the plan uses then costs that lost sale,
    but no more than a new one.
    """

    per_station: Annotated[Decimal | float, "The price of each station in use"] = Decimal(0)
    once: Annotated[albcore.EquipmentColumn | None, "A price that is paid one time for each kind on the line"] = (
        attrs.field(default=None, kw_only=True)
    )
    resale: Annotated[albcore.EquipmentColumn | None, "What an owned copy would sell for"] = attrs.field(
        default=None, kw_only=True
    )

    def goal(self, line: albcore.Line) -> albcore.Goal:
        require_not_negative("per_station", self.per_station)
        if line.has_prices:
            _require_prices(line)
        elif not self.per_station and self.once is None:
            raise albcore.InputError(
                "the line has no prices. Give the equipment a 'cost' column, set 'per_station', or use station_count."
            )
        new = {machine.id: machine.cost for machine in line.equipment if machine.cost}
        owned = copies(line, "owned") if "owned" in line.columns("equipment") else {}
        free = {machine: count for machine, count in owned.items() if count and machine in new}
        once = {} if self.once is None else prices(line, self.once)
        cost = albcore.Measure(
            "cost",
            station=self.per_station,
            equipment=new,
            free=free,
            free_weight={} if self.resale is None else _lost_sales(line, self.resale, owned),
            once={albcore.AnyOf(equipment=[machine], name=machine): price for machine, price in once.items()},
        )
        return albcore.Total(cost)


def _lost_sales(line: albcore.Line, column: str, owned: dict[str, int]) -> dict[str, Decimal]:
    """A copy that sells for more than a new one costs can be sold and replaced, which loses only the price."""
    line.require_column("equipment", "owned")
    sales = {machine: sale for machine, sale in prices(line, column).items() if owned.get(machine)}
    lost = {machine: min(sale, line.machine(machine).cost or Decimal(0)) for machine, sale in sales.items()}
    for machine in sales:
        if lost[machine] < sales[machine]:
            albcore.notify(
                f"{line.machine(machine).place}: '{column}' is above the cost, so an owned copy counts as a new one."
            )
    return {machine: sale for machine, sale in lost.items() if sale}


def _require_prices(line: albcore.Line) -> None:
    """A forgotten price must not make a machine the cheapest of all."""
    usable = {option.equipment for option in line.options}
    if unpriced := [machine for machine in line.equipment if machine.cost is None and machine.id in usable]:
        raise albcore.InputError(
            *(f"{each.place} has no cost. Write its price, or 0 if it is free." for each in unpriced)
        )
