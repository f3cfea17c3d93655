import html
import json
from decimal import Decimal

import attrs
import openpyxl
import pytest

import albcore
from albcore import Reason, Result, Score, Summary
from albcore.errors import harmless
from albcore.model.as_read import Remark
from albcore.model.words import amount, percent, task_label, width_of
from albcore.reporting.text import to_text
from albcore_plugins import rules
from tests.reporting.examples import dear_plan, large_result, result_of, small_result
from tests.support import plan_of, simple_line


def in_seconds(line):
    return attrs.evolve(line, unit="s")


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
    assert [amount(Decimal("2.5"), unit) for unit in ("€", "$", "min")] == ["2.50 €", "$2.50", "2.5 min"]
    assert harmless("a\x1b[2J\n\x9b\u202e") == "a\\x1b[2J \\x9b\\u202e"
    assert width_of("組立e\u0301") == 5
    assert task_label(albcore.Task("OP/2024/00017", name="Glue"), 6) == "…00017"


def test_every_form_says_what_was_read(tmp_path):
    remarks = (
        Remark("left_out", "tasks.csv", "skipped row 9 <Total>"),
        Remark("routine", "tasks.csv", "read as UTF-8"),
    )
    tasks = [albcore.Task(1, 4), albcore.Task(2, 5, [1])]
    result = result_of(albcore.Line(tasks, cycle_time=10, unit="s", remarks=remarks), plan_of(1, 1))
    lines = ["Read: 2 tasks, 9 s of work, 1 arc.", "tasks.csv: skipped row 9 <Total>.", "tasks.csv: read as UTF-8."]
    checked = albcore.check(result.run, result.plan)
    for outcome in (result, checked):
        assert [row.strip() for row in str(outcome).splitlines()[-3:]] == lines
        read = json.loads(albcore.to_json(outcome))["read"]
        assert (read["tasks"], read["work"], read["arcs"], read["remarks"][0]["kind"]) == (2, 9, 1, "left_out")
    albcore.write_reports(result, tmp_path)
    assert all(html.escape(row) in (tmp_path / "report.html").read_text(encoding="utf-8") for row in lines)
    assert set(lines) <= {row[2] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values}


def test_the_verdict_says_when_the_tasks_are_in_any_order():
    free, linked = (result_of(simple_line([4, 5], arcs), plan_of(1, 1)) for arcs in ([], [(1, 2)]))
    for text in (str(free), str(albcore.check(free.run, free.plan)), albcore.to_html(free)):
        assert "with the tasks in any order" in text
    assert "any order" not in str(linked)


def test_a_cycle_that_was_found_rounds_up_and_its_bound_down():
    line = simple_line([Decimal("38.231091"), Decimal("1.239")], [(1, 2)], cycle_time=None, stations=2)
    result = result_of(in_seconds(line), plan_of(1, 2), short_of_proof=Decimal("0.002"))
    text = " ".join(str(result).split())
    assert "1 38.23 0.00 100% 1 2 1.24 36.99 3.2% 2 Cycle time 38.24 s" in text
    assert "below 38.22 s, so at most 0.002 s (0.1%) is left to save. None makes more than 94.17 an hour." in text


def test_a_later_objective_s_bound_names_those_before_it():
    aims = [rules.StationCount(), rules.Smoothness()]
    assert Summary(result_of(simple_line([4, 5], [(1, 2)]), plan_of(1, 1), objectives=aims)).verdict == [
        "Proved optimal: no plan can bring the station count below 1.",
        "No plan can bring the smoothness below 1 without raising the station count.",
    ]


def test_efficiency_divides_by_the_cycle_also_where_a_station_is_overloaded():
    checked = albcore.check(simple_line([8, Decimal("2.001"), 3]), plan_of(1, 1, 2))
    assert "Efficiency  65% of station time" in str(checked)
    assert "-0.001" in str(checked).splitlines()[1]


def test_an_output_that_ignores_breakdowns_says_so():
    line = in_seconds(simple_line([4], task_columns={"mtbf": {1: 900}}))
    assert Summary(result_of(line, plan_of(1))).facts[-1].note.startswith("at most, without breakdowns")


class Wages(rules.StationCount):
    def breakdown(self, line, appraisal, compared):
        wages = albcore.Measure(station=30)
        yield albcore.Figure(
            "wages", "Wages", appraisal.total(wages), "€", f"for {appraisal.output_per_hour:.0f} units"
        )
        if compared:
            yield albcore.Figure("saved", "Saved", compared.total(wages) - appraisal.total(wages), "€")


def test_an_objective_s_breakdown_is_in_every_form(tmp_path):
    result = result_of(in_seconds(simple_line([4, 5])), plan_of(1, 1), objectives=[Wages()])
    albcore.write_reports(result, tmp_path, compare=plan_of(1, 2))
    data = json.loads((tmp_path / "plan.json").read_text())
    assert (data["format"], data["objectives"][0]["breakdown"]) == (3, {"wages": 30, "saved": 30})
    assert "Wages  30 €  for 360 units" in str(result)
    assert "for 360 units" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("Saved", 30, "€") in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values
    assert "€" not in str(albcore.check(result.run, plan_of(1)))
