# ruff: noqa: RUF001
"""What the cells show counts, whatever the headers' language. Nothing that the line lacks is left unread."""

from decimal import Decimal
from fractions import Fraction

import pytest

import albcore
from tests.reading.helpers import (
    first_answered,
    line_of,
    prices,
    read,
    refusal,
    run_file,
    settled,
    spaces,
    times,
    write,
)

SECONDS = [73, 33, 68, 38, 40, 30, 59]
BEFORE = ["", "", "1,2", "1,3", "2,3", "3,5", "4,5"]
IDS = range(1, 8)
ROWS = [list(row) for row in zip(IDS, SECONDS, BEFORE, strict=True)]
PAIRS = [[int(before), task] for task, _, earlier in ROWS for before in earlier.split(",") if before]
TIMES, ARCS = {str(task): time for task, time, _ in ROWS}, {(str(a), str(b)) for a, b in PAIRS}
LINKED = [["Task", "Time", "Predecessors"], *ROWS]
UNLINKED = [row[:2] for row in LINKED]
UNTIMED = [[task, earlier] for task, _, earlier in LINKED]


def text(rows, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def table(header, row):
    return text([header.split(";"), *(row(*each) for each in ROWS)])


def steps(task, value, blank=None):
    return [value if (task - 1) // 3 == station else blank for station in range(3)]


def assert_plain(line):
    assert (times(line), set(line.arcs), line.equipment) == (TIMES, ARCS, ())


@pytest.mark.parametrize(
    "content",
    [
        table("Kod;Adım süresi;Süre;Predecessors", lambda n, t, b: [n, 80, t, b]),
        table("Kod;Kişi;Süre;İstasyon;Predecessors", lambda n, t, b: [n, 1 + n % 2, t, 1 + n // 3, b]),
        table("Kod;Süre;Birikim;Predecessors", lambda n, t, b: [n, t, sum(SECONDS[:n]), b]),
        table("Kod;El;Makine;Toplam;Predecessors", lambda n, t, b: [n, n * n % 11, t - n * n % 11, t, b]),
        table("Kod;Süre;Öncül;Ardıl", lambda n, t, b: [n, t, b, ",".join(str(then) for a, then in PAIRS if a == n)]),
        table(
            "Task;Machine time;Manual time;Total time;Predecessors", lambda n, t, b: [n, 9 + n % 4, t - 9 - n % 4, t, b]
        ),
        table("Kod;Predecessors;1;2;3", lambda n, t, b: [n, b, *steps(n, t, 0)]),
        table("Task;Predecessors;Operator 1;Operator 2;Operator 3", lambda n, t, b: [n, b, *steps(n, t, "")]),
        text([LINKED[0], ["合计", sum(SECONDS), ""], *ROWS]),
        text([*LINKED, ["Toplam", sum(SECONDS), ""]]),
        text([[task, "Cep takma", time] for task, time, _ in ROWS], "\t") + "\nÖncelikler\n" + text(PAIRS, ","),
        text([["İş", *IDS], *([a, *("x" * ([a, b] in PAIRS) for b in IDS)] for a in IDS), ["Süre", *SECONDS]]),
        text([[len(IDS)], *([time] for time in SECONDS), *PAIRS, [-1, -1]], ","),
    ],
)
def test_a_reading_that_clearly_wins_is_taken_with_a_notice(tmp_path, content):
    line, notices = read(write(tmp_path, "t.txt", content))
    assert_plain(line)
    assert notices


@pytest.mark.parametrize(
    "content",
    [
        text([*LINKED, [8, sum(SECONDS), ""]]),
        table("Kod;Süre;Öncül", lambda n, t, b: [n, t, b]),
        table("Kod;Öncül;1;2;3", lambda n, t, b: [n, b, *steps(n, t, 0)]),
        text([[task, time, earlier or "yok"] for task, time, earlier in ROWS]),
        table("Nr;Maschinenzeit;Handzeit;Vorgänger", lambda n, t, b: [n, t - n**3 % 29, n**3 % 29, b]),
        table("Task;Pitch time;Süre;Predecessors", lambda n, t, b: [n, 80, t, b]),
        {"Tasks": UNLINKED, "Ağ": PAIRS},
        {"Tasks": UNLINKED, "Old": [LINKED[0], *([task, time + 5, earlier] for task, time, earlier in ROWS)]},
        {"Tasks": UNLINKED, "Plan": [[*LINKED[0], "Station"], *([*row, 1 + row[0] // 3] for row in ROWS)]},
        {"Tasks": UNLINKED, "Ağ": [[f"{a} -> {b}"] for a, b in PAIRS]},
        {"Tasks": UNLINKED, "Ağ": [["Sonra", "Önce"], *(pair[::-1] for pair in PAIRS)]},
        {"Tasks": UNTIMED, "Ölçüm": [["Kod", "Süre"], *UNLINKED[1:]]},
        {
            "A": [
                [*[*UNLINKED, *[[None] * 2] * 9][at], None, *pair]
                for at, pair in enumerate([["Önce", "Sonra"], *PAIRS])
            ]
        },
    ],
)
def test_a_doubt_is_settled_by_the_printed_lines(tmp_path, content):
    path = write(tmp_path, "t.xlsx" if isinstance(content, dict) else "t.csv", content)
    assert_plain(line_of(settled(tmp_path, refusal(path))))


@pytest.mark.parametrize(
    "header", [[1, 2, 3], ["Operator 1", "Operator 2", "Operator 3"], ["Plac A", "Plac B", "Plac C"]]
)
@pytest.mark.parametrize("tasks", [LINKED, UNLINKED])
def test_a_sheet_with_a_plan_is_neither_options_nor_precedence(tmp_path, header, tasks):
    plan = [["Task", *header], *([task, *steps(task, 1, 0)] for task in IDS)]
    line = line_of(write(tmp_path, "t.xlsx", {"Tasks": tasks, "Solution": plan}))
    assert (times(line), set(line.arcs), line.equipment) == (TIMES, ARCS if tasks is LINKED else set(), ())


def test_a_sheet_may_be_ignored_by_its_name(tmp_path):
    write(tmp_path, "t.xlsx", {"Tasks": UNLINKED, "Draft": [["X", "Y"], *PAIRS]})
    assert 'ignore = ["Draft"]' in refusal(tmp_path / "t.xlsx")
    assert line_of(write(tmp_path, "run.toml", '[line]\nfile = "t.xlsx"\nignore = ["Draft"]')).arcs == ()
    assert "'Draft'?" in refusal(write(tmp_path, "run.toml", '[line]\nfile = "t.xlsx"\nignore = ["Drafts"]'))


def test_columns_of_times_with_nothing_to_say_that_they_are_machines(tmp_path):
    matrix = [["Task", "Sedan", "Coupe"], *([task, time, None if task == 4 else time + 2] for task, time, _ in ROWS)]
    assert "'Sedan' (B), 'Coupe' (C) could each" in refusal(
        write(tmp_path, "t.xlsx", {"Tasks": UNTIMED, "Times": matrix})
    )
    matrix[0] = ["Task", "Manual", "Cobot"]
    assert spaces(line_of(write(tmp_path, "t.xlsx", {"Tasks": UNTIMED, "Times": matrix})))["4"] == {"Manual": 38}


def test_equipment_and_marks_under_unknown_headers(tmp_path):
    marks = [["Görev", "Tezgah", "Pres"], *([task, 1, task % 2] for task in IDS)]
    sheets = {"A": LINKED, "B": [["Makine", "Fiyat"], ["Tezgah", "40 €"], ["Pres", "70 €"]], "C": marks}
    line = first_answered(write(tmp_path, "t.xlsx", sheets))
    assert (prices(line), spaces(line)["2"], spaces(line)["3"]) == (
        {"Tezgah": 40, "Pres": 70},
        {"Tezgah": 33},
        {"Tezgah": 68, "Pres": 68},
    )


def test_a_sequence(tmp_path):
    path = write(
        tmp_path, "t.csv", "Task,Sıra,Time\n" + "".join(f"{t},{n},5\n" for t, n in zip("ABCDE", "31254", strict=True))
    )
    assert 'sequence = "Sıra"' in refusal(path)
    run = '[line.tasks]\nfile = "t.csv"\ncolumns = { sequence = "%s" }'
    assert line_of(write(tmp_path, "run.toml", run % "Sıra")).workable_order == tuple("BCAED")
    assert line_of(write(tmp_path, "run.toml", run % "")).arcs == ()
    ties = "Task,Sequence,Time\nA,1,5\nB,2,5\nC,2,5\nD,3,5\n"
    assert set(line_of(write(tmp_path, "t.csv", ties)).arcs) == {("A", "B"), ("A", "C"), ("B", "D"), ("C", "D")}


def test_a_column_that_a_rule_names_is_not_in_doubt(tmp_path):
    tasks = "task,time,noise\n" + "".join(f"{task},5,{at}\n" for at, task in enumerate("ABCDE", 1))
    assert line_of(run_file(tmp_path, '[[constraints]]\nuse = "zoning"\nby = "noise"', tasks=tasks)).arcs == ()


@pytest.mark.parametrize(("cell", "tasks"), [("Z", "AB"), ("Fit axel", ["Fit axle", "Test run"]), ("7", "12")])
def test_a_slip_is_not_taken_for_a_word_for_none(tmp_path, cell, tasks):
    content = f"task,time,predecessors\n{tasks[0]},5,{cell}\n{tasks[1]},5,{tasks[0]}\n"
    assert f"unknown predecessor '{cell}'" in refusal(write(tmp_path, "t.csv", content))


def test_times_with_decimal_commas_and_nothing_else(tmp_path):
    path = write(tmp_path, "t.txt", "".join(f"{time},5\n" for time in SECONDS))
    assert times(first_answered(path))["1"] == Decimal("73.5")
    assert 'separator = " "' in refusal(write(tmp_path, "t.txt", "".join(f"{n} {t},5\n" for n, t, _ in ROWS)))


@pytest.mark.parametrize(
    ("encoding", "headers"),
    [
        ("big5", "工序;時間;緊前工序"),
        ("gbk", "工序;时间;紧前"),
        ("cp1251", "Код;Время;До"),
        ("cp1254", "İş;Süre;Öncül"),
    ],
)
def test_the_headers_that_a_run_names_tell_the_encoding(tmp_path, encoding, headers):
    write(tmp_path, "t.csv", f"{headers}\n{text(ROWS)}", encoding)
    columns = 'columns = {{ task = "{}", time = "{}", predecessors = "{}" }}'.format(*headers.split(";"))
    assert_plain(line_of(write(tmp_path, "run.toml", f'[line.tasks]\nfile = "t.csv"\n{columns}')))


@pytest.mark.parametrize(
    ("encoding", "name"), [("gbk", "装配轴承"), ("euc_kr", "베어링 조립"), ("shift_jis", "部品の取付")]
)
def test_a_short_eastern_text(tmp_path, encoding, name):
    line, notices = read(write(tmp_path, "t.csv", f"task,name,time\n1,{name},2\n", encoding))
    assert (line.tasks[0].name, "encoding = " in notices) == (name, True)


def test_odd_times_get_a_notice_with_the_likely_cause(tmp_path):
    path = write(tmp_path, "t.csv", text([*LINKED, [8, 2400, "7"]]))
    assert "row 9: task 8 takes 2400: 20 times the median" in read(path)[1]
    assert "different units" in read(path, cycle_time="1.5")[1]
    assert read(write(tmp_path, "t.csv", text(LINKED)), cycle_time=80)[1] == ""


def test_times_stay_exact_through_units_factors_and_sums(tmp_path):
    sheets = {
        "A": [["Task", "Hand (min)", "Walk (s)"], ["A", 1 / 6, 10]],
        "B": [["Equipment", "Cost", "Time factor"], ["M", 1, 1 / 3]],
    }
    write(tmp_path, "t.xlsx", sheets)
    run = '[line]\nfile = "t.xlsx"\n[line.tasks]\nsheet = "A"\ncolumns = { time = ["Hand", "Walk"] }'
    line = line_of(write(tmp_path, "run.toml", run), cycle_time="0.125 min")
    assert (line.unit, albcore.fraction_of(line.options[0].time), line.cycle_time) == (
        "s",
        Fraction(20, 3),
        Decimal("7.5"),
    )
    assert albcore.fraction_of(albcore.build_line([("A", Fraction(1, 7))]).tasks[0].time) == Fraction(1, 7)


@pytest.mark.parametrize("time", ["", "#DIV/0!", "about 70"])
def test_without_a_header_a_first_task_with_a_faulty_time_is_not_lost(tmp_path, time):
    write(tmp_path, "t.txt", text([[1, time], *UNLINKED[2:]], "\t"))
    run = '[line.tasks]\nfile = "t.txt"\ncolumns = { time = "B" }'
    assert "row 1" in refusal(write(tmp_path, "run.toml", run))
