"""`albcore check INPUT`: how an input was read."""

import math
from argparse import Namespace
from decimal import Decimal
from typing import Any

import attrs

from albcore.cli import arguments, console, status
from albcore.errors import harmless, listed, notify
from albcore.model.line import Line
from albcore.model.numbers import exact_sum, true_value
from albcore.model.rows import Option
from albcore.model.rules.blame import description
from albcore.model.rules.no_effect import rules_without_effect
from albcore.model.rules.paces import sets_paces
from albcore.model.rules.properties import Property, properties_of
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Copies
from albcore.model.rules.vocabulary import Forbid
from albcore.model.run import book_of
from albcore.model.words import amount, brief, count, in_message, shortened
from albcore.reading.layout_hints import note_layout_columns
from albcore.reading.runs import Reading, read_input
from albcore.reading.sheets.tables import Table
from albcore.reporting.json_form import dumps
from albcore.reporting.text import joined, table
from albcore.solving.reasons import plain_reasons
from albcore.solving.solve import compose

_NAME_WIDTH = 30


def run(args: Namespace) -> int:
    reading = read_input(args.input, **arguments.reading_of(args))
    data = _data(reading)
    console.show(dumps(data) if args.json else _text(data))
    return status.PLAN


def text_of(reading: Reading) -> str:
    return _text(_data(reading))


def _data(reading: Reading) -> dict[str, Any]:
    asked = compose(reading.run)
    book = book_of(asked)
    line, holds = book.line, properties_of(book)
    spaces = _spaces(book)
    fastest = {task: min((each.time for each in space), default=Decimal(0)) for task, space in spaces.items()}
    work = exact_sum(fastest.values())
    too_long = [
        task for task, time in fastest.items() if line.cycle_time and true_value(time) > true_value(line.cycle_time)
    ]
    reasons = plain_reasons(book) if too_long or book.has_station_model else []
    if too_long and Property.TASK_WITHIN_CYCLE in holds:
        remedy = "".join(f" For task {each.tasks[0]}: {each.remedy}" for each in reasons[:1] if len(each.tasks) == 1)
        notify(f"there can be no plan, as these tasks take longer than the cycle time: {listed(too_long)}.{remedy}")
    elif reasons:
        notify(f"there can be no plan. {reasons[0].message} {reasons[0].remedy}")
    note_layout_columns(reading.run)
    idle = [description(each) for each in rules_without_effect(book) if any(each is own for own in asked.constraints)]
    return {
        "format": 1,
        "tables": [_table_data(kind, each) for kind, each in reading.tables.items()],
        "read": reading.run.line.as_read.as_data(),
        "unit": line.unit or None,
        "cycle_time": line.cycle_time,
        "demand": attrs.asdict(reading.pace) if reading.pace else None,
        "stations": line.stations,
        "length": line.length,
        "variants": [attrs.asdict(each) for each in line.variants],
        "variant_fit": line.variant_fit if line.variants else None,
        "counts": {
            "tasks": len(line.tasks),
            "arcs": len(line.arcs),
            "equipment": len(line.equipment),
            "options": len(line.options),
        },
        "total_work": work,
        "least_stations": _least_stations(line, list(fastest.values()), work, holds),
        "has_workplaces": bool(book.words(Copies) or book.places),
        "filters": [description(each) for each in reading.filters],
        "layouts": [description(each) for each in asked.layout],
        "constraints": [description(each) for each in asked.constraints],
        "constraints_without_effect": idle,
        "objectives": [description(each) for each in asked.objectives],
        "equipment": [
            {"equipment": each.id, "name": each.name, "cost": each.cost, "types": each.types}
            | {"attributes": dict(each.attributes)}
            for each in line.equipment
        ],
        "tasks": [
            {"task": task.id, "name": task.name, "type": task.type, "predecessors": task.predecessors}
            | {"attributes": dict(task.attributes)}
            | {"options": _options(book, task.id, spaces[task.id])}
            for task in line.tasks
        ],
    }


def _spaces(book: Rulebook) -> dict[str, list[Option]]:
    """Each task's options, without those of operators who lack the skill."""
    stated = (said for rule in book.rules if sets_paces(rule.constraint) for said in rule.statements)
    unable = {(said.task, said.equipment) for said in stated if isinstance(said, Forbid)}
    return {
        task.id: [each for name, each in book.line.options_of(task.id).items() if (task.id, name) not in unable]
        for task in book.line.tasks
    }


def _options(book: Rulebook, task: str, space: list[Option]) -> list[dict[str, Any]]:
    """With people, there is one for each equipment and each person present who can do the task."""
    if book.people is None:
        return [{"equipment": each.equipment, "time": each.time} for each in space]
    rates = {name: book.people.rates[name][task] for name in book.people.present if task in book.people.rates[name]}
    return [
        {"equipment": each.equipment, "operator": name, "time": book.timing.own(task, each.equipment, rate)}
        for each in space
        for name, rate in rates.items()
    ]


def _least_stations(line: Line, times: list[Decimal], work: Decimal, holds: Property) -> int | None:
    """A lower bound: the work must fit, and no two tasks of over half a cycle share a station."""
    if line.cycle_time is None or Property.WORK_WITHIN_CYCLE not in holds:
        return None
    cycle = true_value(line.cycle_time)
    long_tasks = sum(2 * true_value(time) > cycle for time in times if Property.TASK_WITHIN_CYCLE in holds)
    return max(1, long_tasks, math.ceil(true_value(work) / cycle))


def _table_data(kind: str, found: Table) -> dict[str, Any]:
    return {
        "table": kind,
        "file": str(found.spec.file),
        "sheet": found.sheet.name or None,
        "range": str(found.area),
        "header_row": found.header_row or None,
        "rows": len(found.rows),
        "layout": found.layout,
        "unit": found.unit or None,
        "columns": [
            {"letter": each.letter, "header": each.header, "read_as": each.used_as or None} for each in found.columns
        ],
    }


def _text(data: dict[str, Any]) -> str:
    return joined([*map(_table_text, data["tables"]), _facts(data), _equipment(data), _tasks(data)])


def _table_text(found: dict[str, Any]) -> list[str]:
    facts = [
        found["file"],
        found["sheet"] and f"sheet '{found['sheet']}'",
        f"header in row {found['header_row']}" if found["header_row"] else "no header",
        count(found["rows"], "row"),
        found["layout"] != "table" and found["layout"],
        found["unit"] and f"times in {found['unit']}",
    ]
    columns = [each for each in found["columns"] if each["read_as"] != "precedence matrix"]
    rows = [["", each["letter"], each["header"], f"-> {each['read_as'] or 'skipped'}"] for each in columns]
    title = harmless(f"{found['table'].capitalize()}: {', '.join(filter(None, facts))}")
    return [title, *(table(rows) if rows else [])]


def _facts(data: dict[str, Any]) -> list[str]:
    unit, counts, pace = data["unit"] or "", data["counts"], data["demand"]
    fastest = " on the fastest equipment" if counts["equipment"] else ""
    facts = [
        ["Tasks", f"{counts['tasks']:,}, with {count(counts['arcs'], 'precedence link')}"],
        ["Equipment", counts["equipment"] and f"{counts['equipment']:,}, with {count(counts['options'], 'option')}"],
        ["Unit of time", unit or "not stated"],
        ["Demand", pace and f"{amount(pace['demand'])} in {amount(pace['available_time'], unit)}"],
        ["Efficiency", pace and amount(pace["efficiency"])],
        ["Cycle time", in_message(data["cycle_time"], unit) if data["cycle_time"] else "not set"],
        ["Stations", data["stations"] and amount(data["stations"])],
        ["Length", data["length"] and amount(data["length"])],
        *(["Variant", _variant_text(each)] for each in data["variants"]),
        ["Variant fit", data["variant_fit"] and f"{data['variant_fit']}; the times below are weighted averages"],
        ["Total work", brief(data["total_work"], unit) + fastest],
        [
            "Least workplaces" if data["has_workplaces"] else "Least stations",
            data["least_stations"] and amount(data["least_stations"]),
        ],
        *(
            [key[:-1].capitalize(), each]
            for key in ("filters", "layouts", "constraints", "objectives")
            for each in data[key]
        ),
        *(["No effect", f"{each} changes nothing on this line"] for each in data["constraints_without_effect"]),
    ]
    return table([fact for fact in facts if fact[1]])


def _variant_text(variant: dict[str, Any]) -> str:
    allowance = "" if variant["allowance"] is None else f", allowance {amount(variant['allowance'])}"
    return f"{variant['name']}: times in '{variant['time']}', share {amount(variant['share'])}{allowance}"


def _equipment(data: dict[str, Any]) -> list[str]:
    rows = [
        [each["equipment"], shortened(each["name"], _NAME_WIDTH), amount(each["cost"]), ", ".join(each["types"])]
        for each in data["equipment"]
    ]
    return _filled_columns(["Equipment", "Name", "Cost", "Types"], rows) if rows else []


def _tasks(data: dict[str, Any]) -> list[str]:
    rows = [
        [
            task["task"],
            shortened(task["name"], _NAME_WIDTH),
            task["type"],
            ", ".join(task["predecessors"]),
            ", ".join(map(_option_text, task["options"])),
        ]
        for task in data["tasks"]
    ]
    has_choices = data["equipment"] or any("operator" in each for task in data["tasks"] for each in task["options"])
    return _filled_columns(["Task", "Name", "Type", "Predecessors", "Options" if has_choices else "Time"], rows)


def _option_text(option: dict[str, Any]) -> str:
    who = " on ".join(filter(None, [option.get("operator"), option["equipment"]]))
    return f"{who} {brief(option['time'])}".strip()


def _filled_columns(header: list[str], rows: list[list[str]]) -> list[str]:
    filled = [index for index in range(len(header)) if any(row[index] for row in rows)]
    right = [place for place, index in enumerate(filled) if header[index] in ("Cost", "Time")]
    return table([[row[index] for index in filled] for row in (header, *rows)], right)
