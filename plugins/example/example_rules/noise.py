"""The pattern of a raw rule, with a model and a check. This one is short enough that `NotAfter` could say it too."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated

import attrs

import albcore


@attrs.frozen
class QuietNeighbours(albcore.Constraint):
    """Equipment whose `noise` column is `above` a limit never stands at two neighbouring stations."""

    above: Annotated[Decimal, "The noise above which equipment is loud"]

    def rules(self, line: albcore.Line) -> Iterable[albcore.Statement]:
        # This runs before any engine, so it is the place to refuse a line.
        line.require_column("equipment", "noise")
        return ()

    def model(self, model: albcore.Model) -> None:
        loud = self._loud(model.line)
        is_loud = {station: model.cp.new_bool_var(f"loud at {station}") for station in model.stations}
        for station in model.stations:
            for machine in loud:
                model.cp.add_implication(model.holds(machine, station), is_loud[station])
            if station + 1 in is_loud:
                model.cp.add_at_most_one(is_loud[station], is_loud[station + 1])

    def check(self, line: albcore.Line, plan: albcore.Plan) -> Iterator[str]:
        loud = set(self._loud(line))
        for station in plan.stations:
            if loud.intersection(plan.kit(station)) and loud.intersection(plan.kit(station + 1)):
                yield f"stations {station} and {station + 1} both hold loud equipment"

    def _loud(self, line: albcore.Line) -> list[str]:
        return [machine.id for machine in line.equipment if (machine.number("noise") or 0) > self.above]
