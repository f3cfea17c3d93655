import json
from decimal import Decimal

import attrs
import pytest

import albcore
from albcore import Reason, Result, Score, Summary
from albcore.errors import harmless
from albcore.model.words import amount, percent, task_label, width_of
from albcore.reporting.text import to_text
from albcore_plugins import rules
from tests.reporting.examples import dear_plan, large_result, result_of, small_result
from tests.support import plan_of, simple_line


def test_the_table_for_people():
    assert str(small_result()).splitlines() == [
        "Station  Load  Idle  Used  Equipment  Tasks",
        "      1   9.0   1.0   90%  slow       1, 2",
        "      2   6.5   3.5   65%  fast       3, 4",
        "",
        "Investment cost  3,500.5",
        "Stations         2",
        "Cycle time       10",
        "Efficiency       77.5% of station time is work",
        "Bottleneck       9 at station 1",
        "",
        "Proved optimal: no plan can bring the investment cost below 3,500.5.",
        "",
        "Read: 4 tasks, 12.5 of work at the fastest, 3 arcs.",
    ]


def test_the_table_fits_the_terminal_and_names_every_task():
    result = large_result(40)
    text = to_text(result, width=90)
    assert max(map(len, text.splitlines())) <= 90
    assert all(task.id in text for task in result.line.tasks)


def test_the_gap_is_never_understated():
    assert "below 3,499.5, so at most 1 (0.1%)" in Summary(small_result(short_of_proof=1)).verdict[1]
    assert "No bound" in Summary(small_result(short_of_proof=Decimal("3500.5"))).verdict[1]


def test_each_figure_is_shown_once():
    line = simple_line([4, 5], cycle_time=None, stations=3)
    result = result_of(line, plan_of(1, 3), objectives=[rules.CycleTime(), rules.StationCount()])
    assert [(fact.title, fact.text, fact.note) for fact in Summary(result).facts] == [
        ("Cycle time", "5", ""),
        ("Stations", "2", "of 3 in use"),
        ("Efficiency", "90%", "of station time is work"),
        ("Bottleneck", "5", "at station 3"),
    ]


def test_a_highest_load_below_the_cycle_time_has_a_name_of_its_own():
    facts = Summary(result_of(simple_line([4]), plan_of(1), objectives=[rules.CycleTime()])).facts
    assert [(fact.title, fact.value) for fact in facts[:3]] == [
        ("Highest load", 4),
        ("Stations", 1),
        ("Cycle time", 10),
    ]


def test_the_shopping_list():
    purchases = Summary(result_of(small_result().line, dear_plan())).figures.purchases
    assert [(each.equipment.id, each.copies, each.cost, each.utilisation) for each in purchases] == [
        ("fast", 2, 5001, 0.475),
        ("slow", 1, 1000, 0.3),
    ]


def test_the_saving_is_in_every_form():
    result = small_result()
    for text in (to_text(result, dear_plan()), albcore.to_html(result, dear_plan())):
        assert "This plan brings the investment cost down by 2,500.5 (41.7%)." in text
    assert json.loads(albcore.to_json(result, dear_plan()))["compare"]["objectives"] == [
        {"name": "investment_cost", "value": 6001, "saving": 2500.5}
    ]


def test_a_compared_plan_that_breaks_a_rule_is_called_unfair():
    overloaded = plan_of((1, "slow"), (1, "slow"), (1, "slow"), (2, "fast"))
    for text in (to_text(small_result(), overloaded), albcore.to_html(small_result(), overloaded)):
        assert "no fair yardstick" in text
        assert "8 over the limit" in text


def test_the_json_form():
    assert json.loads(result_of(simple_line([4], stations=2), plan_of(2)).to_json()) == {
        "format": 1,
        "status": "optimal",
        "cycle_time": 10,
        "seconds": 0.5,
        "objectives": [{"name": "station_count", "value": 1, "bound": 1}],
        "stations": [
            {"number": 1, "load": 0, "equipment": [], "tasks": []},
            {"number": 2, "load": 4, "equipment": [], "tasks": [{"task": "1", "equipment": None, "time": 4}]},
        ],
        "read": {"tasks": 1, "work": 4, "arcs": 0, "order": "precedence", "remarks": []},
    }


def test_json_numbers_are_exact():
    price = Decimal("123456789012345.123456")
    result = result_of(simple_line([{"a": 0.1}, {"a": 0.2}], prices={"a": price}), plan_of((1, "a"), (1, "a")))
    data = json.loads(result.to_json(), parse_float=Decimal)
    assert (data["objectives"][0]["value"], data["stations"][0]["load"]) == (price, Decimal("0.3"))


def test_reasons_are_in_every_form():
    reason = Reason("Too slow.", "Buy a robot.", ("cycle_time",), ("1",))
    result = Result("infeasible", small_result().run, None, (Score("investment_cost", None, None),), reasons=(reason,))
    assert json.loads(result.to_json())["reasons"] == [json.loads(json.dumps(attrs.asdict(reason)))]
    assert all("Too slow." in text and "Buy a robot." in text for text in (str(result), albcore.to_html(result)))


def test_a_line_of_zero_times_has_reports(tmp_path):
    result = result_of(simple_line([0, 0], cycle_time=None, stations=1), plan_of(1, 1))
    assert len(albcore.write_reports(result, tmp_path, compare=result.plan)) >= 4
    assert json.loads(result.to_json())["cycle_time"] == 0


@pytest.mark.parametrize(("share", "text"), [(0.0, "0%"), (0.00001, "0.1%"), (0.99999, "99.9%"), (1.0, "100%")])
def test_a_share_rounds_to_neither_end(share, text):
    assert percent(share) == text


def test_words():
    assert amount(Decimal("1E+6"), "s") == "1,000,000 s"
    assert harmless("a\x1b[2J\n\x9b\u202e") == "a\\x1b[2J \\x9b\\u202e"
    assert width_of("組立e\u0301") == 5
    assert task_label(albcore.Task("OP/2024/00017", name="Glue"), 6) == "…00017"
