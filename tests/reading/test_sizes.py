"""A table past a limit is refused from its raw rows, before its cells are cleaned and held."""

import pytest

from albcore.reading import limits
from albcore.reading.line import table_kinds
from tests.reading.helpers import line_of, refusal, run_file, write

TASKS, MACHINES = range(1, 401), [f"M{number}" for number in range(40)]
FORMS = {
    "long": "task,equipment,time\n" + "".join(f"{task},{name},5\n" for task in TASKS for name in MACHINES),
    "matrix": f"task,{','.join(MACHINES)}\n" + "".join(f"{task}{',5' * 40}\n" for task in TASKS),
    "lists": "task;options\n" + "".join(f"{task};{', '.join(f'{name}(5)' for name in MACHINES)}\n" for task in TASKS),
}


@pytest.mark.parametrize("form", FORMS)
def test_options_at_the_limit_are_read_and_one_more_is_refused_early(tmp_path, monkeypatch, form):
    path = run_file(tmp_path, 'separator = ";"' if form == "lists" else "", options=FORMS[form])
    monkeypatch.setattr(limits, "MOST_OPTIONS", 16_000)
    assert len(line_of(path).options) == 16_000
    monkeypatch.setattr(limits, "MOST_OPTIONS", 15_999)
    monkeypatch.setattr(table_kinds, "find_tables", None)
    assert "more than 15,999 options" in refusal(path)


def test_tasks_by_equipment_are_counted_before_options_are_built(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_OPTIONS", 3)
    monkeypatch.setattr("albcore.reading.line.solution_spaces.checked_option", None)
    assert "more than 3 options" in refusal(
        run_file(tmp_path, tasks="task,time\n1,5\n2,5\n", equipment="equipment\nA\nB\n")
    )


def test_a_workbook_is_counted_while_it_is_unpacked(tmp_path, monkeypatch):
    path = write(tmp_path, "t.xlsx", {"A": [["Task", *MACHINES], *([task, *[5] * 40] for task in range(2, 20))]})
    monkeypatch.setattr("albcore_plugins.readers.xlsx_scan.MOST_NUMBERS", 700)
    assert "more than 700 options" in refusal(path)


def test_a_long_sheet_that_is_never_read_is_no_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_TASKS", 10)
    log = [["Event", "Code"], *([number, "x"] for number in range(1500))]
    assert len(line_of(write(tmp_path, "t.xlsx", {"Tasks": [["Task", "Time"], [1, 5]], "Log": log})).tasks) == 1
