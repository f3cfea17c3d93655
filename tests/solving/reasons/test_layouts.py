"""Reasons for no plan under layouts, and the ways that lead to a layout."""

import threading
import time
import warnings
from collections import Counter

import attrs
import pytest

import albcore
from albcore.cli import main
from albcore.model.rules.compiling import compile_rulebook
from albcore.solving.reasons import conflict_reasons, plain_reasons
from albcore_plugins import layouts, rules
from tests.support import random_run, simple_line, valid_plans

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
CHAIN = [(1, 2), (2, 3)]
OVERHEAD, COPIES = layouts.Overhead(per_station=2), layouts.ParallelStations(2)


def book_for(line, *plugins):
    layout = [each for each in plugins if isinstance(each, albcore.Layout)]
    return compile_rulebook(line, [each for each in plugins if each not in layout], [], layout=layout)


def short(line, length):
    return attrs.evolve(line, length=length)


def with_needs(line):
    equipment = [albcore.Equipment("A", 5, attributes={"needs": "B"}), albcore.Equipment("B", 7)]
    return albcore.Line(line.tasks, equipment, line.options, cycle_time=10)


CASES = {
    "copies": (simple_line([21]), [COPIES], "takes 21, and the cycle time is 10, for each of at most 2 copies"),
    "overhead": (simple_line([9]), [OVERHEAD], "takes 11 with the overhead"),
    "margin": (simple_line([9]), [layouts.VaryingTimes(cv=0.1, z=2)], "takes 10.8 with the margin"),
    "machine time": (
        simple_line([4], task_columns={"unattended": {1: 7}}),
        [layouts.UnattendedTime()],
        "takes 11 with the machine time",
    ),
    "schedule": (simple_line([9]), [layouts.SeveralOperators(2), OVERHEAD], "takes 11 with the overhead"),
    "group": (simple_line([9, 10]), [COPIES, OVERHEAD, rules.SameStation([1, 2])], "Together they need 21 or more"),
    "length": (short(simple_line([6, 6]), 1), [], "the line has a length of 1 station"),
    "work": (short(simple_line([8] * 5), 2), [COPIES, OVERHEAD], "time for 36 after the overhead, at 4 workplaces"),
    "one side": (
        short(simple_line([6, 6], task_columns={"side": {1: "L", 2: "L"}}), 1),
        [layouts.TwoSided()],
        "of the place left take at least 12",
    ),
    "chain": (short(simple_line([6] * 3, CHAIN), 2), [layouts.SeveralOperators(3)], "1, 2 and 3 follow one another"),
    "needs in a kit": (
        with_needs(simple_line([{"A": 1}])),
        [rules.EquipmentNeeds(), rules.MaxEquipmentPerStation(1)],
        "the kit's size at its station to 2",
    ),
    "needs in a budget": (
        with_needs(simple_line([{"A": 1}])),
        [rules.EquipmentNeeds(), rules.LineLimit("cost", 11)],
        "with all that it needs, brings cost to 12",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_plain_reason_names_its_layouts(name):
    line, plugins, words = CASES[name]
    (reason,) = plain_reasons(book_for(line, *plugins))
    assert words in reason.message
    assert {each.use for each in plugins} <= set(reason.rules)


def test_a_run_with_a_plan_has_no_plain_reason():
    """The lines are squeezed, so that many have no plan and many barely have one."""
    seen = Counter()
    for seed in range(450):
        run = random_run(seed, tasks=2 + seed % 3, layouts=True, kinds=seed % 5 == 0, paced=True)
        line = attrs.evolve(run.line, cycle_time=run.line.cycle_time * (4 + seed % 7) / 10)
        run = attrs.evolve(run, line=short(line, 1 + seed % 2) if seed % 4 < 2 else line)
        if reasons := plain_reasons(compile_rulebook(run.line, run.constraints, [], layout=run.layout)):
            seen.update(reasons[0].rules)
            assert not valid_plans(run), (seed, reasons)
    names = ["overhead", "parallel_stations", "unattended_time", "varying_times", "two_sided", "length"]
    assert min(seen[name] for name in names) > 2, seen


def test_a_conflict_names_the_layouts_that_take_part():
    setups = layouts.SetupTimes(table={(1, 2): 3, (2, 1): 3})
    book = book_for(short(simple_line([3, 3]), 1), layouts.Overhead(per_station=1), setups)
    assert not plain_reasons(book)
    (reason,) = conflict_reasons(book, time.monotonic() + 60, threading.Event())
    assert set(reason.rules) == {"length", "cycle_time", "setup_times"}
    assert "under setup_times" in reason.message


def run_file(folder, tasks, rest=""):
    (folder / "tasks.csv").write_text(tasks)
    (folder / "run.toml").write_text(f'[line]\ncycle_time = 10\ntasks = "tasks.csv"\n{rest}\n')
    return folder / "run.toml"


@pytest.mark.parametrize(
    ("rest", "most"),
    [
        ("", 3),
        ('[[layout]]\nuse = "overhead"\nper_station = 1', 4),
        ('[[constraints]]\nuse = "same_station"\ntasks = [1, 3]', 5),
    ],
)
def test_the_lines_for_parallel_stations_can_be_pasted(tmp_path, rest, most):
    tasks = "task,time,predecessors\n1,12,\n2,4,1\n3,30,2\n"
    remedy = albcore.solve(albcore.read_run(run_file(tmp_path, tasks, rest))).reasons[0].remedy
    lines = remedy.partition("\n")[2]
    assert lines == f'[[layout]]\nuse = "parallel_stations"\nmax = {most}'
    assert albcore.solve(albcore.read_run(run_file(tmp_path, tasks, f"{rest}\n{lines}")), engine="cpsat").plan


def notices(path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        albcore.read_run(path)
    return [str(each.message) for each in caught if "[[layout]]" in str(each.message)]


@pytest.mark.parametrize(
    ("header", "cells", "layout"),
    [
        ("Std. dev", "0.5 1 0.2", "varying_times"),
        ("sigma (s)", "0.5 1 0.2", "varying_times"),
        ("Variance", "0.5 1 0.2", "varying_times"),
        ("unattended", "0 3 2", "unattended_time"),
        ("Side", "L E L", "two_sided"),
        ("Where", "left right either", "two_sided"),
        ("Side", "front back front", None),
        ("Size", "L L E", None),
        ("Deviation", "yes no no", None),
        ("Cost variance", "1 2 3", None),
    ],
)
def test_an_unused_column_leads_to_its_layout(tmp_path, header, cells, layout):
    tasks = f"task,time (s),{header}\n" + "".join(f"{n},{n + 3},{cell}\n" for n, cell in enumerate(cells.split(), 1))
    found = notices(run_file(tmp_path, tasks))
    assert len(found) == bool(layout)
    for notice in found:
        path = run_file(tmp_path, tasks, notice.partition("\n")[2])
        assert not notices(path)
        run = albcore.read_run(path)
        assert [each.use for each, _ in compile_rulebook(run.line, [], [], layout=run.layout).layout] == [layout]


@pytest.mark.parametrize("header", ["Machine time", "Machine time (s)"])
def test_a_machine_time_that_rivals_the_time_leads_to_its_layout(tmp_path, header):
    tasks = f"task,Manual time (s),{header}\n1,4,1\n2,5,3\n3,6,2\n"
    with pytest.raises(albcore.InputError) as caught:
        albcore.read_run(run_file(tmp_path, tasks))
    keys = str(caught.value).partition("[[layout]] with ")[2].partition(".\n")[0].replace(" and ", "\n")
    run = albcore.read_run(run_file(tmp_path, tasks, f"[[layout]]\n{keys}"))
    assert [task.time for task in run.line.tasks] == [4, 5, 6]
    ((_, word),) = compile_rulebook(run.line, [], [], layout=run.layout).layout
    assert list(word.times.values()) == [1, 3, 2]


@pytest.mark.parametrize(("most", "is_refuted"), [(3, False), (2, True)])
def test_check_claims_nothing_wrong_under_copies(tmp_path, capsys, most, is_refuted):
    path = run_file(tmp_path, "task,time\n1,25\n2,14\n", f'[[layout]]\nuse = "parallel_stations"\nmax = {most}')
    assert main(["check", str(path)]) == 0
    out, err = capsys.readouterr()
    assert "Least workplaces 4" in " ".join(out.split())
    assert ("no plan" in err, "raise max of parallel_stations to 3" in err) == (is_refuted, is_refuted)
