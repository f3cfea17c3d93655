"""`albcore init DIR`: a run file and a workbook that solve as they are."""

import io
import os
import re
import shlex
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from albcore.cli import console, status
from albcore.errors import InputError

_RUN_FILE = """\
# A run: the line, its rules, and what to minimise. The data in line.xlsx are synthetic; put yours in their place.
#   albcore check run.toml              shows how the tables were read
#   albcore solve run.toml --out plan   designs the line, and writes the report into the folder "plan"

[line]
file = "line.xlsx"  # paths are relative to this file
cycle_time = 60     # in the unit of the tasks' times, or with its own: "1 min"

# In place of cycle_time, you can state the demand:
# demand = 420
# available_time = "7.5 h"
# efficiency = 0.9

# For a line whose stations are built already. Without a cycle time, the shortest one is sought.
# stations = 4

# Filters narrow each task's equipment. This one compares two columns of the workbook.
[[filters]]
use = "at_least"
equipment = "payload"
task = "weight"

# Rules. Remove the # signs to use one; `albcore plugins` lists them all.
# [[constraints]]
# use = "same_station"
# tasks = ["30", "40"]

# [[constraints]]
# use = "zoning"
# by = "zone"

# What to minimise. Several objectives rank in the order written.
[[objectives]]
use = "investment_cost"
per_station = 5000  # what a station costs without its equipment

[solver]
time_limit = 60  # seconds
"""
_SHEETS: dict[str, list[tuple[object, ...]]] = {
    "Tasks": [
        ("Task", "Name", "Type", "Time (s)", "Predecessors", "Weight (kg)", "Zone"),
        ("10", "Place housing", "handling", 18, "", 9, ""),
        ("20", "Press in bearings", "pressing", 34, "10", 1, "oily"),
        ("30", "Insert shaft", "handling", 22, "20", 3, "oily"),
        ("40", "Screw on flange", "screwing", 36, "30", 1, ""),
        ("50", "Place motor", "handling", 26, "10", 14, ""),
        ("60", "Screw on motor", "screwing", 42, "40; 50", 1, ""),
        ("70", "Fit cover", "handling", 16, "60", 1, "clean"),
        ("80", "Screw on cover", "screwing", 30, "70", 1, "clean"),
    ],
    "Equipment": [
        ("Equipment", "Name", "Cost", "Types", "Time factor", "Payload (kg)"),
        ("bench", "Manual bench", 4000, "handling; screwing", 1, 10),
        ("hoist", "Bench with hoist", 7500, "handling", 1.2, 50),
        ("press", "Servo press", 12000, "pressing", 0.5, 20),
        ("driver", "Automatic screwdriver", 8000, "screwing", 0.4, 5),
        ("cobot", "Cobot", 24000, "handling; screwing", 0.6, 16),
    ],
}
_HINTS = {
    "Task": "Any id: A, 10 or OP/001.",
    "Type": "Equipment with types does only tasks of those types.",
    "Time (s)": "The time by hand. On equipment it is multiplied by the time factor.",
    "Predecessors": "The tasks that must come first, such as 40; 50.",
    "Weight (kg)": "Add any columns. Filters and rules name them, this one as: weight.",
    "Equipment": "For a line without equipment, delete this sheet and the filter in run.toml.",
    "Cost": "Paid once for each station that uses it.",
    "Types": "The types of task that it can do. Blank: all.",
    "Time factor": "0.5 is twice as fast as the task's time. Blank: 1.",
}
# As text, these columns are safe from a spreadsheet's habit of turning 1,2 into a number and 1-2 into a date.
_TEXT_COLUMNS = ("Task", "Predecessors", "Equipment")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write into, which may exist")


def run(args: Namespace) -> int:
    folder: Path = args.folder
    files = {folder / "run.toml": _RUN_FILE.encode(), folder / "line.xlsx": _workbook()}
    if existing := [path for path in files if os.path.lexists(path)]:
        raise InputError(*(f"{path} exists, and nothing was written. Name another folder." for path in existing))
    _write_new(folder, files)
    command = f"albcore solve {_quoted(str(folder / 'run.toml'))}"
    console.show(f"Wrote {' and '.join(map(str, files))}. Put your data into the workbook, and run:\n  {command}")
    return status.PLAN


def _quoted(path: str) -> str:
    """cmd.exe knows only double quotes, which no path on Windows can hold."""
    if sys.platform == "win32":
        return path if re.fullmatch(r"[\w.:\\/-]+", path) else f'"{path}"'
    return shlex.quote(path)


def _write_new(folder: Path, files: dict[Path, bytes]) -> None:
    """Write all the files or none. Exclusive creation spares even a file that has appeared since the check."""
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except OSError as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        raise InputError(f"the folder {folder} cannot be written: {error.strerror}. Name another.") from None


def _workbook() -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, rows in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for index, (header, *cells) in enumerate(zip(*rows, strict=True)):
                width = max(len(str(cell)) for cell in (header, *cells)) + 3
                sheet.set_column(index, index, width, text if header in _TEXT_COLUMNS else None)
                sheet.write(0, index, header, bold)
                sheet.write_column(1, index, cells)
                if hint := _HINTS.get(str(header)):
                    sheet.write_comment(0, index, hint)
    return content.getvalue()
