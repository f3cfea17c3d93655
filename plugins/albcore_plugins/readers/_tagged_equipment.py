"""The equipment of a tagged file: a person and a cobot, robots, or machines with prices and a depot."""

from collections.abc import Mapping, Sequence

import attrs

import albcore
from albcore_plugins.layouts import SimultaneousEquipment
from albcore_plugins.readers._draft import require_few_times
from albcore_plugins.readers._sections import Sections
from albcore_plugins.rules import ColumnTotal, EquipmentStock, InvestmentCost, MaxEquipmentPerStation

_ROBOTS = {"limit of the robots": "stock"}
_MACHINES = {
    "investment costs": "cost",
    "line depot": "owned",
    "saving costs": "savings",
    "processing costs": "processing",
}
TAGS = ("number of robots", "type of the robots", *_ROBOTS, "number of equipment", *_MACHINES)


@attrs.frozen
class Stated:
    """The equipment in the order of a task's times, the time that means unable, and what comes with the equipment."""

    equipment: Sequence[albcore.Equipment] = ()
    unable: str = ""
    layout: Sequence[albcore.Layout] = ()
    constraints: Sequence[albcore.Constraint] = ()
    objectives: Sequence[albcore.Objective] = ()


def equipment_in(sections: Sections) -> Stated:
    if "number of robots" in sections:
        return _cobots(sections)
    if "type of the robots" in sections:
        stock = [EquipmentStock()] if "limit of the robots" in sections else []
        robots = _numbered(sections, "type of the robots", _ROBOTS)
        return Stated(robots, constraints=[*stock, MaxEquipmentPerStation(max=1)])
    if "number of equipment" in sections:
        return _machines(sections)
    return Stated()


def _cobots(sections: Sections) -> Stated:
    if (kinds := sections.count("type of the robots")) not in (None, 1):
        raise albcore.InputError(
            f"{sections.draft.path}: <type of the robots> is {kinds}, and <number of robots> is read for one type. "
            "Give the line as tables, with the layout simultaneous_equipment."
        )
    robots = sections.count("number of robots")
    equipment = [
        albcore.Equipment("human"),
        albcore.Equipment("robot", attributes={"stock": robots}),
        albcore.Equipment("both", attributes={"needs": "human, robot", "stock": None if robots else 0}),
    ]
    return Stated(equipment, "99999", [SimultaneousEquipment()], [EquipmentStock()])


def _machines(sections: Sections) -> Stated:
    objectives: list[albcore.Objective] = []
    if "investment costs" in sections:
        can_resell = "saving costs" in sections and "line depot" in sections
        objectives.append(InvestmentCost(resale="savings" if can_resell else None))
    if "processing costs" in sections:
        objectives.append(ColumnTotal(sum="processing"))
    if len(objectives) > 1:
        objectives = [attrs.evolve(each, priority=1) for each in objectives]
    return Stated(_numbered(sections, "number of equipment", _MACHINES), objectives=objectives)


def _numbered(sections: Sections, count_tag: str, columns: Mapping[str, str]) -> list[albcore.Equipment]:
    draft, count = sections.draft, sections.count(count_tag)
    if not count:
        raise albcore.InputError(*draft.faults, f"{draft.path}: <{count_tag}> is 0. Write 1 or more.")
    require_few_times(draft.path, count * len(sections["task times"]))
    # The count is believed only if the times bear it out, as each equipment takes memory.
    next(sections.rows("task times", count + 1, "the task and its time on each equipment"), None)
    draft.require_no_faults()
    ids = dict.fromkeys(str(number + 1) for number in range(count))
    values = {
        column: {name: draft.number(each, f"<{tag}>") for name, each in sections.column(tag, "equipment", ids).items()}
        for tag, column in columns.items()
    }
    costs = values.pop("cost", {})
    return [
        albcore.Equipment(
            name,
            costs.get(name),
            attributes={column: cells[name] for column, cells in values.items() if name in cells},
            source=f"{draft.path}",
        )
        for name in ids
    ]
