"""Equipment that works only beside other equipment."""

import re
from collections.abc import Iterator
from typing import Annotated

import attrs

import albcore

_BLANKS = frozenset(["", "-", "none"])


@attrs.frozen(field_transformer=albcore.typed_options)
class EquipmentNeeds(albcore.Constraint):
    """A kit that holds an equipment also holds, and pays for, all that its `column` in the equipment table lists.

    `robot_a | robot_b, fence` asks for one of the robots and the fence, even if they do no task. Needs of needs count.
    A kit holds nothing that is neither used nor needed.
    """

    column: Annotated[albcore.EquipmentColumn, "What each equipment needs beside it"] = "needs"

    def rules(self, line: albcore.Line) -> Iterator[albcore.Statement]:
        line.require_column("equipment", self.column)
        yield from needs_in(line, self.column)


def needs_in(line: albcore.Line, column: str) -> list[albcore.Needs]:
    """What a column of the equipment table asks for. One input error lists the faults of all its cells."""
    known = dict.fromkeys(machine.id for machine in line.equipment)
    needs, faults = [], []
    for machine in line.equipment:
        for choices in _demands(machine.text(column), known):
            place = f"{machine.place}: '{column}'"
            if unknown := [name for name in choices if name not in known]:
                faults += [f"{place} names the unknown equipment '{n}'. {albcore.suggest(n, known)}" for n in unknown]
            elif machine.id in choices:
                faults.append(f"{place} names the equipment itself. List only the other equipment that it needs.")
            else:
                needs.append(albcore.Needs(machine.id, choices))
    if faults:
        raise albcore.InputError(*faults)
    return list(dict.fromkeys(needs))


def _demands(cell: str, known: dict[str, None]) -> Iterator[list[str]]:
    """The choices of each demand. An id that holds a separator is found where it fills a cell or a demand."""
    for demand in [cell] if cell in known else map(str.strip, re.split(r"[,;\n]", cell)):
        if demand in known:
            yield [demand]
        elif demand.casefold() not in _BLANKS:
            yield [name.strip() for name in demand.split("|") if name.strip()] or [demand]
