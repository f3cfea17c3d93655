"""What is never guessed, and what is bad input."""

import datetime
import zipfile
from decimal import Decimal

import pytest

import albcore
from albcore.reading import limits
from tests.reading.helpers import book_of, line_of, prices, read, refusal, run_file, settled, spaces, times, write

TASKS = "task,time\n1,5\n2,6\n3,7\n"
EQUIPMENT = "equipment,cost\nA,10\nB,20\n"
HEADER = ["Task", "Time", "Predecessors"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["empty"]),
        ("task,time\n", ["no tasks"]),
        ("1,5\n2,6\n", ["no column 'task'"]),
        ("task,predecessors\n1,\n2,1\n", ["no column 'time'"]),
        ("task,time\n1,5\n1,6\n", ["row 3", "twice", "row 2"]),
        ("task,time\n1,5\n2,\n", ["row 3", "no time"]),
        ("task,time\nPlace frame,5\nFit axle,\nTest run,4\n", ["row 3", "no time"]),
        ("task,time\nPlace frame,5\nTest run,4\nFit axle,\n", ["row 4", "no time"]),
        ("task,time\n1,5\n2,6\n,7\n", ["row 4", "may be a total"]),
        ("task,time\n1,5\n2,5\n,10\n4,1\n", ["row 4", "may be a total"]),
        ("task,time\n1,-5\n", ["row 2", "negative"]),
        ("task,time\n1,5-7\n", ["row 2", "'5-7' is not a number"]),
        ("task,time\n1,inf\n", ["not a number"]),
        ("task,time\n1,1e15\n", ["15 digits"]),
        ("task,time\n1,5,5\n", ["row 2 has 3 cells"]),
        ("task,time,predecessors\n1,5,\n2,5,\n3,5,1,2\n", ["row 4 has 4 cells", "quotes"]),
        ('task,name,time\n1,"Fit,5\n2,Test,6\n', ["row 2", "quote"]),
        ("task,time,predecessors\nWeld,5,\nB,5,Wled\n", ["row 3", "unknown predecessor 'Wled'", "'Weld'?"]),
        ("task,time,predecessors\n1,5,3\n2,5,1\n3,5,2\n", ["loop", "1 -> 2 -> 3 -> 1"]),
        ("task,time,predecessors\n1,5,1\n", ["loop"]),
        ("task,time,predecessors\n1,5,\n2,5,\n3,5,1.2\n", ["row 4", "spreadsheet turned"]),
        ("task,time,predecessors\n1,5,\n2,5,\n3,5,2-Jan\n", ["row 4", "spreadsheet turned"]),
        ("task,time,predecessors\n1,5,\n2,5,\n3,5,\n4,5,1 - 3\n", ["row 5", "range"]),
        ("task;time;predecessors\n1;5;\n2;5;\n1,2;5;\n3;5;1,2\n", ["row 5", "also a list"]),
        ("task,time,predecessors,predecessors (old)\n1,5,,2\n2,5,1,\n", ["'predecessors (old)'"]),
        ("task,time,duration\n1,5,6\n", ["'time'", "'duration'"]),
        ("Task,Time,Time\n1,5,6\n", ["(B)", "(C)"]),
        ("task,time (mm:ss)\n1,1.04\n", ["plain numbers"]),
        ("task,equipment,time,cost\n1,A,5,10\n2,A,5,11\n", ["row 3", "11", "row 2"]),
        ("task,equipment,time\n1,A,5\n1,A,6\n", ["row 3", "twice"]),
        ("task,equipment,time\n1,A,5\n1,B,\n", ["row 3", "no time"]),
        ('task,options\n1,A(5)\n2,"A(5),B("\n', ["row 3", "no list of options"]),
        ("task,time\n1,5\x00\n2,6\n", ["not a text file"]),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, text, words):
    message = refusal(write(tmp_path, "t.csv", text))
    assert [word for word in ["t.csv", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"options": "task,equipment,time\n1,A,1\n2,A,1\n3,C,1\n"}, ["options.csv, row 4", "unknown equipment 'C'"]),
        ({"options": "task,equipment,time\n1,A,1\n2,A,1\n3,A,1\n4,A,1\n"}, ["options.csv, row 5", "unknown task '4'"]),
        ({"options": "task,equipment,time\n1,A,1\n2,A,1\n"}, ["tasks.csv, row 4", "task 3 has no equipment"]),
        ({"options": "task,time\n1,1\n"}, ["options.csv", "no column 'equipment'"]),
        ({"options": "task,equipment,span\n1,A,1\n"}, ["options.csv", "no column 'time'"]),
        ({"options": "task,A,C\n1,1,2\n2,1,2\n3,1,2\n"}, ["unknown equipment 'C'"]),
        ({"options": "task,equipment,time,cost\n1,A,1,11\n2,A,1,\n3,A,1,\n"}, ["costs 10, and 11"]),
        ({"equipment": "equipment,cost\nA,-1\nB,cheap\n"}, ["row 2", "negative", "row 3", "'cheap'"]),
        ({"equipment": "equipment,cost\nA,1\nB,\n"}, ["equipment.csv, row 3", "no price"]),
        ({"equipment": "equipment,cost\nA,1\nA,2\n"}, ["equipment.csv, row 3", "twice"]),
        ({"equipment": "equipment,cost\nA,$1\nB,2 €\n"}, ["one currency"]),
        ({"equipment": "equipment,cost,time_factor\nA,1,0\n"}, ["row 2", "time_factor"]),
        ({"tasks": "task,Manual,Cobbot\n1,1,2\n", "equipment": "equipment\nManual\nCobot\n"}, ["'Cobot'?"]),
        ({"tasks": "task,time,wait for\n1,1,\n2,1,1\n3,1,2\n4,1,3\n"}, ["'wait for' seems to list tasks"]),
        ({"precedence": "before,after\n1,9\n"}, ["precedence.csv, row 2", "unknown task '9'"]),
        ({"precedence": "8,9\n1,2\n"}, ["precedence.csv, row 1", "unknown task '8'"]),
        ({"precedence": "1,2,3\n"}, ["no pair"]),
        ({"precedence": ",1,2,3\n1,0,1,0\n2,0,0,7\n3,0,0,0\n"}, ["row 3", "neither 0 nor 1"]),
    ],
)
def test_tables_that_disagree_are_refused(tmp_path, tables, words):
    message = refusal(run_file(tmp_path, **{"tasks": TASKS, "equipment": EQUIPMENT, **tables}))
    assert [word for word in words if word not in message] == []


def test_all_faults_come_at_once(tmp_path):
    tasks = "task,time,predecessors\n1,x,\n2,-1,9\n2,5,\n3,5,4\n4,5,3\n"
    with pytest.raises(albcore.InputError) as caught:
        read(run_file(tmp_path, tasks=tasks, equipment="equipment,cost\nA,free\n"))
    assert len(caught.value.faults) == 6


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Task,Time,Walk\n1,5,6\n", {"1": 11}),
        ("task,time\n1,1:04\n", {"1": 64}),
        ('task,time\n1,"1,234"\n2,5\n', {"1": 1234, "2": 5}),
        ("task;time\n1;1.234\n2;5\n", {"1": 1234, "2": 5}),
        ("task,time\n1,54\n2,1.2 min\n", {"1": 54, "2": Decimal("1.2")}),
        ("task,span\n1,5\n", {"1": 5}),
        ("task,time,needs\nA,5,\nB,6,A\n", {"A": 5, "B": 6}),
        ("task,time\n1,5\n\ntask,duration\n1,6\n", {"1": 5}),
    ],
)
def test_the_printed_lines_settle_a_doubt(tmp_path, text, expected):
    for path in (run_file(tmp_path, tasks=text), tmp_path / "tasks.csv"):
        assert times(line_of(settled(tmp_path, refusal(path)))) == expected


def test_two_sheets_of_tasks_are_settled(tmp_path):
    path = write(tmp_path, "t.xlsx", {"May": [HEADER, [1, 5]], "June": [HEADER, [1, 6]]})
    message = refusal(path)
    assert "'June'" in message
    assert times(line_of(settled(tmp_path, message))) == {"1": 5}


def test_a_price_that_could_be_either_number_is_settled(tmp_path):
    message = refusal(run_file(tmp_path, tasks=TASKS, equipment="equipment;cost\nA;6.000\nB;21.500\n"))
    assert prices(line_of(settled(tmp_path, message, '[line]\ntasks = "tasks.csv"\n'))) == {"A": 6000, "B": 21500}


def test_a_matrix_below_the_diagonal_is_settled(tmp_path):
    message = refusal(run_file(tmp_path, tasks=TASKS, precedence=",1,2,3\n1,0,0,0\n2,1,0,0\n3,0,0,0\n"))
    assert line_of(settled(tmp_path, message, '[line]\ntasks = "tasks.csv"\n')).arcs == (("1", "2"),)


def test_zeros_in_a_full_matrix_are_settled(tmp_path):
    message = refusal(run_file(tmp_path, tasks=TASKS, options="task,A,B\n1,0,2\n2,3,4\n3,5,0\n"))
    line = line_of(settled(tmp_path, message, '[line]\ntasks = "tasks.csv"\n'))
    assert spaces(line) == {"1": {"B": 2}, "2": {"A": 3, "B": 4}, "3": {"A": 5}}


def test_other_cells_settle_a_number(tmp_path):
    assert times(line_of(write(tmp_path, "t.csv", "task;time\n1;1,234\n2;0,5\n")))["1"] == Decimal("1.234")
    line, notices = read(write(tmp_path, "t.csv", "task;time\n1;1.234\n2;0,5\n"))
    assert (times(line)["1"], "thousands" in notices) == (1234, True)


def test_a_doubtful_attribute_is_refused_only_when_used(tmp_path):
    (task,) = line_of(write(tmp_path, "t.csv", "task;time;weight\n1;5;1.234\n")).tasks
    with pytest.raises(albcore.InputError, match=r"1\.234 or 1234"):
        task.number("weight")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([3, 5, 1.2], "spreadsheet turned"),
        ([3, 5, datetime.date(2024, 1, 2)], "is a date"),
        ([3, datetime.date(2024, 5, 1), None], "is a date"),
        ([3, 5, "#REF!"], "error of a formula"),
        ([3, 5, "#N/A"], "error of a formula"),
        ([3, 5, "=A2"], "without a stored value"),
        ([3, "=B2*2", None], "without a stored value"),
    ],
)
def test_cells_that_a_spreadsheet_spoiled(tmp_path, row, words):
    message = refusal(write(tmp_path, "t.xlsx", {"Tasks": [HEADER, [1, 5], [2, 5], row]}))
    assert "row 4" in message
    assert words in message


def test_formulas_count_with_their_stored_values(tmp_path):
    import xlsxwriter

    for stored in (7, 0):
        with xlsxwriter.Workbook(tmp_path / f"{stored}.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write(1, 0, 1)
            sheet.write_formula(1, 1, "=3+4", None, stored)
    assert times(line_of(tmp_path / "7.xlsx")) == {"1": 7}
    assert "without a stored value" in refusal(tmp_path / "0.xlsx")


def test_a_sheet_formatted_to_its_last_cell_is_ordinary_and_so_is_a_value_there(tmp_path):
    book = book_of({"Tasks": [HEADER, [1, 5]]})
    book["Tasks"]["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "t.xlsx")
    assert times(line_of(tmp_path / "t.xlsx")) == {"1": 5}
    book["Tasks"]["XFD1048576"] = "x"
    book.save(tmp_path / "t.xlsx")
    assert times(line_of(tmp_path / "t.xlsx")) == {"1": 5}
    for row in range(3, 1000):
        book["Tasks"][f"XFD{row}"] = "x"
    book.save(tmp_path / "t.xlsx")
    assert "stray" in refusal(tmp_path / "t.xlsx")


def test_a_chain_of_ten_thousand_tasks_is_ordinary(tmp_path):
    text = "task,time,predecessors\n" + "".join(f"{task},1,{task - 1}\n" for task in range(1, 10_001))
    assert len(line_of(write(tmp_path, "t.csv", text)).arcs) == 9_999


@pytest.mark.parametrize(
    "limit",
    [
        "albcore.reading.sheets.files.MOST_FILE_BYTES",
        "albcore.reading.runfile.syntax.MOST_RUN_FILE_BYTES",
        "albcore_plugins.readers.delimited.MOST_ROWS",
        *(f"{limits.__name__}.MOST_{each}" for each in ("CELLS", "TASKS", "EQUIPMENT", "OPTIONS", "PAIRS_TO_FILTER")),
    ],
)
def test_limits(tmp_path, monkeypatch, limit):
    path = run_file(tmp_path, tasks=TASKS, equipment=EQUIPMENT)
    monkeypatch.setattr(limit, 1)
    assert "limit" in refusal(path)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    path = write(tmp_path, "t.xlsx", {"Tasks": [HEADER, [1, 5]]})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(1_000_000))
    monkeypatch.setattr("albcore_plugins.readers.workbooks.MOST_UNPACKED_BYTES", 500_000)
    assert "unpacks" in refusal(path)


def test_files_that_are_no_tables(tmp_path):
    write(tmp_path, "tasks.csv", TASKS)
    assert "'tasks.csv'?" in refusal(tmp_path / "task.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "no reader" in refusal(write(tmp_path, "t.pdf", "%PDF"))
    assert "damaged" in refusal(write(tmp_path, "t.xlsx", TASKS))
