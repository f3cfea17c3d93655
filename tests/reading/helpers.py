"""Writing small files, and reading them back in a form that is easy to compare."""

import warnings
from decimal import Decimal

import pytest

import albcore
from albcore.reading.survey import survey

TIMES = {"1": 54, "2": Decimal("31.5"), "3": 16}
ARCS = {("1", "3"), ("2", "3")}
SPACES = {"1": {"Manual": 65, "Cobot": Decimal("24.5")}, "2": {"Manual": 37}, "3": {"Cobot": 7}}
PRICES = {"Manual": 6000, "Cobot": 21500}


def write(folder, name, content, encoding="utf-8"):
    """Text or bytes as they are, or a dict of sheets as a workbook."""
    path = folder / name
    if isinstance(content, dict):
        book_of(content).save(path)
    else:
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def book_of(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def run_file(folder, more="", **tables):
    """A run file that names a CSV file for each table."""
    for kind, text in tables.items():
        write(folder, f"{kind}.csv", text)
    return write(folder, "run.toml", "[line]\n" + "".join(f'{kind} = "{kind}.csv"\n' for kind in tables) + more)


def read(path, **arguments):
    """The line, and its notices as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        line = albcore.read_run(path, **arguments).line
    return line, "\n".join(str(each.message) for each in caught if each.category is albcore.Notice)


def line_of(path, **arguments):
    return read(path, **arguments)[0]


def refusal(path, **arguments):
    with pytest.raises(albcore.InputError) as caught:
        read(path, **arguments)
    return str(caught.value)


def settled(folder, message, head="[line]\n"):
    """The run file that a message prints."""
    lines = [line.strip() for line in message.splitlines() if line.startswith("    ")]
    return write(folder, "settled.toml", ("" if lines[0] == "[line]" else head) + "\n".join(lines))


def first_answered(path):
    """The line of a data file, where each question gets its first answer."""
    keys = {"file": path.name, "order": "any"}
    while not (found := survey(path.parent / "run.toml", {"line": keys})).run:
        keys = found.questions[0].answers[0].line
    return found.run.line


def times(line):
    return {task.id: task.time for task in line.tasks}


def spaces(line):
    return {task.id: {name: each.time for name, each in line.options_of(task.id).items()} for task in line.tasks}


def prices(line):
    return {each.id: each.cost for each in line.equipment}
