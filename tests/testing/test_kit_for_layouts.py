"""`check_plugin` on layouts and under them, and the page that shows how to write one."""

from decimal import Decimal

import pytest

import albcore
from albcore.testing import check_plugin
from albcore_plugins import layouts, rules
from tests.support import is_valid, keeps
from tests.support.installing import python
from tests.support.manual import blocks
from tests.support.random_layouts import Rest

COLUMNS = {"side": ["L", "R", None], "unattended": [None, 1, 5], "crew": [None, 2], "take_rate": [0.1, 0.5]}
QUICK = {"lines": 4, "engines": ["cpsat"], "task_columns": COLUMNS}


def test_the_page_on_writing_layouts_does_what_it_says(tmp_path):
    page = blocks("writing-layouts.md")
    for _, name, text in (each for each in page if each[1]):
        (tmp_path / name).write_text(text)
    assert len((tmp_path / "rest.py").read_text().splitlines()) <= 20
    done = python("-m", "pytest", "-q", "test_rest.py", cwd=tmp_path)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    "layout",
    [
        layouts.ParallelStations(2),
        layouts.UnattendedTime(),
        layouts.SetupTimes({("1", "2"): 6, ("2", "3"): 1}, back={}),
        layouts.ULine(),
        layouts.TwoSided(),
        layouts.SeveralOperators(2, crew="crew"),
        layouts.TakeRates(),
        layouts.SimultaneousEquipment(),
    ],
    ids=lambda each: each.use,
)
def test_shipped_layouts_pass_with_their_plain_meaning(layout):
    check_plugin(layout, meaning=lambda line, plan: is_valid(albcore.Run(line, layout=[layout]), plan), **QUICK)


def test_a_layout_that_says_something_else_fails():
    said, meant = Rest(Decimal("0.04"), 0), Rest(Decimal("0.4"), 0)
    with pytest.raises(AssertionError, match="accepts this plan, but `meaning` says the opposite"):
        check_plugin(
            lambda *_: said, meaning=lambda line, plan: is_valid(albcore.Run(line, layout=meant), plan), **QUICK
        )


def test_a_layout_that_never_bites_fails():
    with pytest.raises(AssertionError, match="made no difference"):
        check_plugin(Rest(Decimal("0.04"), 1000), **QUICK)


def test_a_rule_and_an_objective_under_layouts():
    rule, sides = rules.MaxEquipmentPerStation(1), [layouts.TwoSided()]
    check_plugin(rule, layout=sides, meaning=lambda line, plan: keeps(line, plan, rule), equipment=True, **QUICK)
    check_plugin(rules.Smoothness(), layout=[layouts.ParallelStations(3)], **QUICK)
    with pytest.raises(AssertionError, match="`meaning` gives"):
        check_plugin(rules.StationCount(), layout=sides, meaning=lambda line, plan: len(plan.stations), **QUICK)


class AnaAndBen(albcore.Constraint):
    def rules(self, line):
        tasks = [task.id for task in line.tasks]
        yield albcore.Operators({"Ana": dict.fromkeys(tasks, 1), "Ben": dict.fromkeys(tasks[1:], 2)})


def test_a_rule_that_brings_people():
    def staffed(line, plan):
        return plan.parts[line.tasks[0].id][0].operator == "Ana"

    check_plugin(AnaAndBen(), meaning=staffed, **QUICK | {"lines": 2})
    with pytest.raises(AssertionError, match="`meaning` says the opposite"):
        check_plugin(AnaAndBen(), meaning=lambda *_: True, **QUICK | {"lines": 2})


def test_shared_tasks_are_refused_by_name():
    with pytest.raises(AssertionError, match="under shared_tasks, which states Shared"):
        check_plugin(rules.StationCount(), layout=[layouts.SharedTasks()], **QUICK)
