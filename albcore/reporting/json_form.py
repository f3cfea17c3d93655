"""Results as JSON, with every decimal written exactly."""

import json
from decimal import Decimal
from typing import Any

from albcore.data.numbers import plain
from albcore.results.result import Result

FORMAT = 1


def to_json(result: Result) -> str:
    return dumps(
        {
            "format": FORMAT,
            "status": result.status,
            "cycle_time": result.cycle_time,
            "seconds": round(result.seconds, 3),
            "objectives": [{"name": s.name, "value": s.value, "bound": s.bound} for s in result.objectives],
            "stations": [
                {
                    "number": s.number,
                    "load": s.load,
                    "equipment": s.equipment,
                    "tasks": [{"task": o.task, "equipment": o.equipment, "time": o.time} for o in s.tasks],
                }
                for s in result.stations
            ],
        }
    )


def dumps(value: Any, indent: str = "") -> str:
    """JSON in ASCII, with a line for each innermost object. The standard library would round decimals to floats."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, dict):
        brackets, children = "{}", list(value.values())
        parts = [f"{json.dumps(key)}: {dumps(each, indent + '  ')}" for key, each in value.items()]
    elif isinstance(value, list | tuple):
        brackets, children = "[]", list(value)
        parts = [dumps(each, indent + "  ") for each in value]
    else:
        return json.dumps(value)
    if not any(isinstance(child, dict | list | tuple) for child in children):
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{indent}  " + f",\n{indent}  ".join(parts) + f"\n{indent}{brackets[1]}"
