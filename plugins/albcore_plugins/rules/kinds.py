"""Rules that count kinds: of equipment, of suppliers, of materials."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import attrs

import albcore
from albcore_plugins.rules._checks import note_spellings, require_not_negative, require_several


@attrs.frozen(field_transformer=albcore.typed_options)
class SameEquipment(albcore.Constraint):
    """All the `tasks` are done on the same kind of equipment, at any stations."""

    tasks: Annotated[Sequence[albcore.TaskId], "The tasks that use one kind of equipment"]

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_several("tasks", self.tasks, line.task)
        if not line.equipment:
            albcore.notify(f"{self.describe()} has no effect, as the line has no equipment.")
            return
        tasks = list(dict.fromkeys(map(str, self.tasks)))
        able = {each.id: [task for task in tasks if each.id in line.options_of(task)] for each in line.equipment}
        kinds = {
            albcore.AnyOf(options=[(task, machine) for task in some], name=machine): 1
            for machine, some in able.items()
            if some
        }
        name = f"the number of kinds of equipment for tasks {', '.join(tasks)}"
        yield albcore.LineCap(albcore.Measure(name, once=kinds), 1)
        # The cap implies these, and every engine is quicker without the options.
        for machine, some in able.items():
            if len(some) < len(tasks):
                yield from (albcore.Forbid(task, machine) for task in some)


@attrs.frozen(field_transformer=albcore.typed_options)
class MaxDistinct(albcore.Constraint):
    """The column `by` has at most `max` different values `per` line or station: suppliers, materials.

    The column may be in the equipment, tasks or options table. A blank does not count.
    `by = "equipment"` counts kinds of equipment.
    """

    by: Annotated[albcore.Column, "The column whose values are counted, or the word equipment"]
    max: Annotated[int, "The most different values"]
    per: Annotated[Literal["line", "station"], "Where they are counted"] = "line"

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        require_not_negative("max", self.max)
        if self.by.strip().casefold() != "equipment":
            kinds = albcore.AnyOf.each_value(line, self.by)
            note_spellings([kind.name for kind in kinds], self.by, "values")
            measure = albcore.Measure(f"the number of values of '{self.by}'", once=dict.fromkeys(kinds, 1))
        elif not line.equipment:
            albcore.notify(f"{self.describe()} has no effect, as the line has no equipment.")
            return
        elif self.per == "station":
            measure = albcore.Measure("the kit's size", equipment={each.id: 1 for each in line.equipment})
        else:
            kinds = [albcore.AnyOf(equipment=[each.id], name=each.id) for each in line.equipment]
            measure = albcore.Measure("the number of kinds of equipment", once=dict.fromkeys(kinds, 1))
        yield (albcore.LineCap if self.per == "line" else albcore.StationCap)(measure, self.max)
