"""What changes the work is asked, each answer shows its totals, and any table can be settled by hand."""

import datetime
from decimal import Decimal

import pytest
import xlsxwriter

import albcore
from albcore.cli.main import main
from albcore.reading.survey import survey
from tests.reading.helpers import book_of, first_answered, line_of, read, refusal, run_file, spaces, times, write

NAMES = ["Fetch base", "Seat gasket", "Fit heater", "Wire switch", "Clip lid", "Leak test"]
SECONDS = [41, 27, 58, 34, 22, 63]
CODED = "task,time\n" + "".join(f"{10 * at},{time}\n" for at, time in enumerate(SECONDS, 1))
NAMED = "task,time\n" + "".join(f"{name},{time}\n" for name, time in zip(NAMES, SECONDS, strict=True))


def surveyed(folder, content, cycle_time=None, **table):
    name = write(folder, "t.xlsx" if isinstance(content, dict) else "t.csv", content).name
    keys = {"line": {"tasks": {"file": name, **table}, "order": "any"}}
    return survey(folder / "run.toml", keys, cycle_time=cycle_time)


def works(found):
    """The total work of the line, or of each answer."""
    if found.run:
        return found.run.line.as_read.work
    return [each.totals.work for question in found.questions for each in question.answers if each.totals]


def columns(header, *cells):
    return "".join(",".join(map(str, row)) + "\n" for row in [header.split(","), *zip(NAMES, *cells, strict=True)])


@pytest.mark.parametrize(
    "content",
    [
        *(f"{table}{end}" for table in (CODED, NAMED) for end in ("\nPacking,40\n", "Total,245\nPacking,40\n")),
        CODED + "Packing,40\n",
        CODED.replace("time\n", "time\nUnpacking,40\n"),
        NAMED + "Cycle,40\n",
        NAMED + "Sum,40\n",
        NAMED + "Cycle process,40\n",
        CODED + "Packing:,40\n",
        "No,Operation,Time\n" + "".join(f"{n},{NAMES[n]},{SECONDS[n]}\n" for n in range(6)) + ",Packing,40\n",
        NAMED + "\nAverage,40\n",
        NAMED + "\nObsada,40\n",
    ],
)
def test_a_timed_row_that_is_not_clearly_a_total_is_asked_about(tmp_path, content):
    assert sorted(works(surveyed(tmp_path, content))) == [245, 285]


@pytest.mark.parametrize("table", [CODED, NAMED])
@pytest.mark.parametrize(
    "end", ["Total,245\nTakt time,60\nOperators,5\n", ",245\n", "\nTakt:,60\nChecked by,J. Smith\n"]
)
def test_what_is_clearly_no_task_is_left_out_and_recorded(tmp_path, table, end):
    as_read = surveyed(tmp_path, table + end).run.line.as_read
    assert (as_read.work, [each.kind for each in as_read.remarks]) == (245, ["left_out"])


def test_a_total_vouches_for_the_rows_that_it_counts(tmp_path):
    assert works(surveyed(tmp_path, CODED + "\nPacking,40\nTotal,285\n")) == 285


def test_tasks_under_a_second_header_are_not_lost(tmp_path):
    more = "\nLopp,Kestus\nPack carton,11\nAdd leaflet,12\nTape box,17\n"
    assert works(surveyed(tmp_path, NAMED + more)) == [245, 285]
    assert works(surveyed(tmp_path, NAMED + "\nStation,Load\n1,68\n2,92\n3,85\n")) == 245


def test_headings_that_look_like_tasks_and_hold_their_sections_sums(tmp_path):
    content = NAMED.replace("Fetch", "Heating,126\nFetch").replace("Wire", "Finishing,119\nWire")
    assert works(surveyed(tmp_path, content)) == [245, 490]


def test_a_time_and_its_product_with_a_count_are_never_added(tmp_path):
    counts = [1, 2, 1, 4, 1, 1]
    content = columns("Task,Time,Qty,Total", SECONDS, counts, [a * b for a, b in zip(SECONDS, counts, strict=True)])
    assert works(surveyed(tmp_path, content)) == [245, 374]


@pytest.mark.parametrize("header", [";Before;After\n", ""])
def test_pairs_go_on_below_a_gap(tmp_path, header):
    pairs = ";1;4\n;1;6\n;1;9\n;3;5\n;3;8\n;4;5\n;4;7\n;;\n;4;8\n;5;8\n;6;7\n;6;8\n"
    tasks = "task,time\n" + "".join(f"{task},5\n" for task in range(1, 10))
    assert len(line_of(run_file(tmp_path, tasks=tasks, precedence=header + pairs)).arcs) == 11


def test_a_separator_that_stands_in_every_row_is_not_passed_over(tmp_path):
    content = "Task;Name\n" + "".join(f"OP/00{n};Fit part {n}, left\n" for n in range(1, 9))
    options = "task,equipment,time\n" + "".join(f"OP/00{n},Press,5\n" for n in range(1, 9))
    assert 'separator = ";"' in refusal(run_file(tmp_path, tasks=content, options=options))


def test_keep_rows_may_keep_them_all(tmp_path):
    assert works(surveyed(tmp_path, NAMED + "Total,245\n", keep_rows="all")) == 490


@pytest.mark.parametrize(
    "header", ["Hand,Walk", "Time,Walk", "time,wait", "Work time (s),Walk time (s)", "Time,Test (s)"]
)
def test_a_second_column_of_times_is_asked_about(tmp_path, header):
    found = surveyed(tmp_path, columns(f"Task,{header}", SECONDS, [3, "", 4, 2, 9, 5]))
    assert {245, 268} <= set(works(found))


@pytest.mark.parametrize(
    "derived",
    [
        [41, 68, 126, 160, 182, 245],
        [0, 41, 68, 126, 160, 182],
        [41, 68, 126, 34, 56, 119],
        [round(each / 60, 2) for each in SECONDS],
        [round(each / 90, 3) for each in SECONDS],
    ],
)
@pytest.mark.parametrize("header", ["Kestus,Muu", "Time (s),Time"])
def test_a_running_total_or_the_same_time_in_another_unit_is_never_offered(tmp_path, header, derived):
    assert works(surveyed(tmp_path, columns(f"Task,{header}", SECONDS, derived), cycle_time=90)) == 245


def test_of_seconds_and_minutes_the_cycle_time_picks_its_own(tmp_path):
    content = columns("Task,Time (s),Time (min)", SECONDS, [round(each / 60, 2) for each in SECONDS])
    assert [surveyed(tmp_path, content, cycle).run.line.unit for cycle in (90, "1.5", "1.5 min")] == ["s", "min", "s"]


def test_two_rows_are_enough_where_the_headers_name_both_units(tmp_path):
    assert works(surveyed(tmp_path, "Task,Time (s),Time (min)\nA,30,0.5\nB,45,0.75\n")) == 75


def test_names_without_a_header_are_kept_where_they_repeat(tmp_path):
    content = "".join(f"{name},{time}\n" for name, time in zip([*NAMES[:5], NAMES[0]], SECONDS, strict=True))
    assert first_answered(write(tmp_path, "t.csv", content)).task("6").name == NAMES[0]


def test_classes_of_work_are_not_offered_as_equipment(tmp_path):
    (question,) = surveyed(tmp_path, columns("Task,VA,NVA", SECONDS, [30, 20, 45, 30, 15, 50])).questions
    assert [each.meaning for each in question.answers if "equipment" in each.meaning] == []


def test_clock_times_of_whole_minutes(tmp_path):
    rows = [
        ["Task", "Time"],
        *([name, datetime.time(0, each % 60)] for name, each in zip("ABC", SECONDS, strict=False)),
    ]
    assert works(surveyed(tmp_path, {"A": rows})) == [126, 126 * 60]


@pytest.mark.parametrize(
    "code", ['_-* 0.0\\ "min"_-;-0.0', '_(0.0 "min"_)', "0.0 [$min]", '"min" 0.0', '[>0]0.0" min";0']
)
def test_a_unit_anywhere_in_a_number_format(tmp_path, code):
    book = book_of({"A": [["Task", "Time"], ["A", 0.5]]})
    book["A"]["B2"].number_format = code
    book.save(tmp_path / "t.xlsx")
    assert line_of(tmp_path / "t.xlsx").unit == "min"


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}])
def test_a_strike_over_part_of_a_cell(tmp_path, options):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", options) as book:
        sheet, strike = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for at, row in enumerate([["Task", "Time", "Predecessors"], ["A", 1], ["B", 2], ["C", 3]]):
            sheet.write_row(at, 0, row)
        sheet.write_rich_string(3, 2, strike, "A, ", "B")
    (question,) = survey(tmp_path / "run.toml", {"line": {"file": "t.xlsx"}}).questions
    assert [each.totals.arcs for each in question.answers] == [1, 2]


def test_a_column_that_names_the_equipment_under_an_unknown_header(tmp_path):
    path = run_file(
        tmp_path, tasks="task,time,Masin\nA,5,Press\nB,6,Saw\n", equipment="equipment,cost\nPress,9\nSaw,1\n"
    )
    assert 'equipment = "Masin"' in refusal(path)


def test_a_dropped_task_is_not_taken_for_a_slip(tmp_path):
    message = refusal(write(tmp_path, "t.csv", "task,time,predecessors\n50,1,\n160,1,150\n"))
    assert ("Did you mean" in message, "dropped" in message) == (False, True)


def test_a_table_is_settled_by_range_letters_and_shape(tmp_path):
    rows = [
        ["Task", "Time"],
        ["X", 1],
        [],
        [None, "w", "x", "y", "z"],
        [None, 7, 5, None, 9],
        [None, 8, None, 6, 4],
        [9],
    ]
    keys = {"range": "B4:E6", "columns": {"task": "B", "time": "C:D"}}
    found = surveyed(tmp_path, {"A": rows}, **keys)
    assert times(found.run.line) == {"7": 5, "8": 6}
    assert (found.tables[0].range, found.tables[0].roles["D"], found.grids[0].rows[4][1]) == ("B4:E6", "time", "7")
    found = surveyed(tmp_path, {"A": rows}, range="B4:D6", shape="staircase", columns={"task": "B"})
    assert times(found.run.line) == {"7": 5, "8": 6}
    found = surveyed(tmp_path, {"A": rows}, range="B4:E6", shape="options", columns={"task": "B"})
    assert spaces(found.run.line) == {"7": {"x": 5, "z": 9}, "8": {"y": 6, "z": 4}}
    found = surveyed(
        tmp_path, {"A": rows}, range="B5:E6", header_row=0, shape="list", columns={"task": "", "time": "E"}
    )
    assert times(found.run.line) == {"1": 9, "2": 4}
    found = surveyed(tmp_path, "a,x,y\nb,5,6\n", shape="across", columns={"task": "a", "time": "b"})
    assert times(found.run.line) == {"x": 5, "y": 6}
    assert "B7:K48" in surveyed(tmp_path, NAMED, range="B7").faults[0]


def test_the_terminal_shows_the_grid_and_each_answers_totals(tmp_path):
    message = refusal(write(tmp_path, "t.csv", CODED + "\nPacking,40\n"))
    lines = [" ".join(line.split()) for line in message.splitlines()]
    assert {"row | A | B", "1 | task | time", "9 | Packing | 40"} <= set(lines)
    assert [word for word in ("7 tasks, 285 of work", "skip_rows = [9]", 'range = "A1:B') if word not in message] == []


def test_only_a_data_file_on_the_command_line_is_asked_for_its_order(tmp_path, capsys):
    path = run_file(tmp_path, tasks=NAMED)
    assert main(["check", str(tmp_path / "tasks.csv")]) == 2
    message = capsys.readouterr().err
    assert ("--order rows" in message, "--order any" in message) == (True, True)
    assert (main(["check", str(path)]), main(["check", str(tmp_path / "tasks.csv"), "--order", "any"])) == (0, 0)
    assert line_of(tmp_path / "tasks.csv").as_read.order == "any"
    line = line_of(run_file(tmp_path, 'order = "rows"', tasks=NAMED))
    assert (line.arcs[0], len(line.arcs), line.as_read.order) == (("Fetch base", "Seat gasket"), 5, "rows")
    assert albcore.build_line([("A", 1), ("B", 2)], order="rows").arcs == (("A", "B"),)
    assert "precedence of their own" in refusal(
        write(tmp_path, "t.csv", "task,time,predecessors\nA,1,\nB,1,A\n"), order="rows"
    )


def test_routine_notices_share_one_line(tmp_path):
    line, notices = read(write(tmp_path, "t.csv", "Line 4\nTask;Time;Predecessors\nA;1,1234567;\nB;2;a\nTotal;3,12;\n"))
    assert notices.splitlines() == list(line.as_read.notes)
    assert [("Total" in each, each.count(";")) for each in line.as_read.notes] == [(True, 0), (False, 2)]
    assert (line.as_read.work, line.as_read.totals) == (Decimal("3.123457"), "2 tasks, 3.12 of work, 1 arc")


@pytest.mark.parametrize(
    ("column", "cells", "key"),
    [
        ("take rate", ("30%", ""), '"take_rates"'),
        ("crew", (2, 1), 'crew = "crew"'),
        ("availability", (0.9, 1), "[simulation]"),
    ],
)
def test_an_unused_column_names_the_key_that_would_use_it(tmp_path, column, cells, key):
    assert key in read(write(tmp_path, "t.csv", f"task,time,{column}\nA,5,{cells[0]}\nB,6,{cells[1]}\n"))[1]


@pytest.mark.parametrize("header", ["Frequency", "Freq.", "Häufigkeit", "times per unit"])
def test_a_column_of_frequencies_is_asked_about(tmp_path, header):
    content = columns(f"task,time,{header}", SECONDS, [1, 2, "", 1, 0.5, 1])
    assert works(surveyed(tmp_path, content)) == [245, 245 + 27 - 11]
    assert works(surveyed(tmp_path, content, repeats=header)) == 245 + 27 - 11


@pytest.mark.parametrize(("header", "cells"), [("Frequency", [1] * 6), ("Frequency (Hz)", [50, 60] * 3)])
def test_frequencies_that_cannot_change_the_work_are_not_asked_about(tmp_path, header, cells):
    assert works(surveyed(tmp_path, columns(f"task,time,{header}", SECONDS, cells))) == 245


def test_successors_that_do_not_mirror_the_predecessors_are_asked_about(tmp_path):
    (question,) = surveyed(tmp_path, "task,time,predecessors,successors\nA,1,,C\nB,1,A,\nC,1,B,\n").questions
    assert [each.totals.arcs for each in question.answers] == [3, 2, 1]


def test_a_short_clock_time_is_asked_about_unless_its_header_has_a_unit(tmp_path):
    assert works(surveyed(tmp_path, "task,time\nA,1:04\n")) == [64, 64 * 60]
    assert works(surveyed(tmp_path, "task,time (mm:ss)\nA,1:04\n")) == 64


def test_two_spellings_are_refused_only_where_a_rule_reads_them(tmp_path):
    tasks, rule = "task,time,zone\nA,1,Wet\nB,1,wet\n", '[[constraints]]\nuse = "zoning"\nby = "zone"'
    assert "'Wet' and 'wet' in column 'zone'" in refusal(run_file(tmp_path, rule, tasks=tasks))
    assert line_of(run_file(tmp_path, tasks=tasks)).task("B").get("zone") == "wet"


def test_each_answer_says_all_that_it_settles(tmp_path):
    content = "1;;7;0.4\n2;1;25;19.3\n3;;12;15.2\n4;2,3;6;2.9\n5;3,4;11;1.7\n"
    (question,) = surveyed(tmp_path, content, header_row=0).questions
    machines = [each for each in question.answers if "options" in each.keys["tasks"]["columns"]]
    assert ["equipment" in each.meaning for each in machines] == [True, True]


def test_a_spoiled_cell_in_a_staircase_is_named(tmp_path):
    steps = [["#DIV/0!", 27, "", "", "", ""], ["", "", 58, 34, "", ""], ["", "", "", "", 22, 63]]
    content = columns("Task,Station 1,Station 2,Station 3", *steps)
    assert "error of a formula" in refusal(write(tmp_path, "t.csv", content))
