"""What a station's kit may hold, and how much equipment there is."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

import albcore
from albcore_plugins.rules._checks import copies, require_not_negative, require_several


@attrs.frozen(field_transformer=albcore.typed_options)
class MaxEquipmentPerStation(albcore.Constraint):
    """A station holds at most `max` kinds of equipment."""

    max: Annotated[int, "The most kinds of equipment at one station"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_not_negative("max", self.max)
        if not line.equipment:
            albcore.notify(f"{self.describe()} has no effect, as the line has no equipment.")
            return
        size = albcore.Measure("the kit's size", equipment={machine.id: 1 for machine in line.equipment})
        yield albcore.StationCap(size, self.max)


@attrs.frozen(field_transformer=albcore.typed_options)
class IncompatibleEquipment(albcore.Constraint):
    """No station holds two of the kinds listed in `equipment`."""

    equipment: Annotated[Sequence[albcore.EquipmentId], "The kinds that never stand together"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_several("equipment", self.equipment, line.machine)
        name = f"the count of {' and '.join(str(machine) for machine in self.equipment)}"
        yield albcore.StationCap(albcore.Measure(name, equipment=dict.fromkeys(self.equipment, 1)), 1)


@attrs.frozen(field_transformer=albcore.typed_options)
class EquipmentStock(albcore.Constraint):
    """The whole line holds no more copies of a kind of equipment than its `column` in the equipment table allows.

    A blank is unlimited, and 0 rules the equipment out. Workers are equipment with a stock of 1.
    """

    column: Annotated[albcore.EquipmentColumn, "How many copies there are of each"] = "stock"

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        line.require_column("equipment", self.column)
        stocks = copies(line, self.column)
        for machine, stock in stocks.items():
            if stock:
                yield albcore.LineCap(albcore.Measure(f"the count of {machine}", equipment={machine: 1}), stock)
        if gone := {machine: 1 for machine, stock in stocks.items() if stock == 0}:
            # Equipment may also stand in a kit because another needs it.
            yield albcore.StationCap(albcore.Measure("the equipment that is out of stock", equipment=gone), 0)
        # Dropping the options of what is out of stock is quicker for every engine than a cap alone.
        for option in line.options:
            if option.equipment is not None and stocks.get(option.equipment) == 0:
                yield albcore.Forbid(option.task, option.equipment)
