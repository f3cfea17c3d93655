"""What makes a report fit to present: units, rules in words, groups of tasks, and the plan before."""

import json
from fractions import Fraction

import attrs
import openpyxl
import pytest

import albcore
from albcore import InputError, Summary
from albcore.model.words import amount, brief
from albcore.reporting.groupings import grouping
from albcore.reporting.html.palette import palette
from albcore_plugins import layouts, rules
from tests.reporting import layout_examples as examples
from tests.reporting.examples import HOSTILE, result_of
from tests.support import plan_of, simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def with_column(values):
    line = simple_line([1] * len(values), cycle_time=100, task_columns={"kind": dict(enumerate(values, 1))})
    return result_of(line, plan_of(*[1] * len(values)))


@pytest.mark.parametrize(
    ("header", "cell", "key", "text"),
    [
        ("Cost (€)", "1200", "", "1,200 €"),
        ("Preis in EUR", "1200", "", "1,200 EUR"),
        ("Cost (k€)", "12", "", "12 k€"),
        ("Price", "$1200", "", "$1,200"),
        ("Cost (1000 €)", "12", "", "12"),
        ("Cost", "1200", 'currency = "CHF"', "1,200 CHF"),
        ("Cost", "1200", "", "1,200"),
    ],
)
def test_prices_keep_their_currency(tmp_path, header, cell, key, text):
    (tmp_path / "equipment.csv").write_text(f"equipment,{header}\npress,{cell}\n", encoding="utf-8")
    (tmp_path / "options.csv").write_text("task,equipment,time\nA,press,4\n")
    (tmp_path / "run.toml").write_text(
        f'[line]\ncycle_time = 9\nequipment = "equipment.csv"\noptions = "options.csv"\n{key}'
    )
    result = result_of(albcore.read_run(tmp_path / "run.toml"), albcore.Plan([albcore.Assignment("A", 1, "press")]))
    assert Summary(result).facts[0].text == text
    assert f"below {text}." in str(result)
    assert f'<td class="n">{text}</td>' in albcore.to_html(result)


def test_a_currency_that_is_no_text_is_refused(tmp_path):
    (tmp_path / "run.toml").write_text('[line]\ntasks = "tasks.csv"\ncurrency = 3')
    with pytest.raises(InputError, match=r"\[line\] currency is no sign of a currency"):
        albcore.read_run(tmp_path / "run.toml")


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        (rules.StationLimit("strain", 9), "At each station the column 'strain' adds up to at most 9."),
        (rules.LineLimit("cost", 40000), "Over the whole line the column 'cost' adds up to at most 40,000."),
        (rules.SameStation(["A", "B"]), "All the tasks A, B are done at one station."),
        (rules.MaxDistinct("tool", 2, "station"), "The column 'tool' has at most 2 different values per station."),
        (rules.AllowedStations(equipment=["press"], stations=[1, 2]), "The plan has press only at station 1, 2."),
        (rules.StationDistance("A", "H", min=2), "The station of task H, minus that of task A, is at least 2."),
    ],
)
def test_a_rule_is_described_with_its_values(rule, sentence):
    result = result_of(examples.equipped_line(), examples.by_station("ABC", "DE", "FG", "H"), [rule])
    assert Summary(result).rules[0].sentence == sentence


def test_the_settings_speak_of_threads():
    assert dict(Summary(examples.textbook()).origin)["Threads"] == "one for each core"


@pytest.mark.parametrize(
    ("values", "shares"),
    [
        (["VA", "va", "NNVA", "NVA"], {"Value-added": 0.5, "Necessary": 0.25, "Waste": 0.25}),
        (["Wertschöpfend", None], {"Value-added": 0.5, "Necessary": 0, "Waste": 0, "(blank)": 0.5}),
        (["waste", "glue"], {}),
        (["required", None], {}),
    ],
)
def test_the_shares_of_value_added_time(values, shares):
    assert {each.name: each.share for each in Summary(with_column(values)).value_shares} == shares


def test_a_column_of_many_values_gets_few_groups():
    ranges = grouping(Summary(with_column(range(20, 0, -1))).figures, "kind").groups
    assert [(each.name, each.share) for each in ranges] == [(f"{n} to {n + 3}", 0.2) for n in (1, 5, 9, 13, 17)]
    names = grouping(Summary(with_column([f"part {n}" for n in range(20)])).figures, "kind").groups
    assert (len(names), names[-1].name, names[-1].share) == (17, "(others)", 0.2)


def test_a_column_s_values_stay_text():
    page = albcore.to_html(with_column(HOSTILE[:4]), colour_by="kind")
    assert not any(text in page for text in HOSTILE[:4])


def test_an_unknown_column_to_colour_by_is_refused():
    with pytest.raises(InputError, match=r"no column 'sides'\. Did you mean 'side'"):
        albcore.to_html(examples.textbook(), colour_by="sides")


def test_machines_differ_in_colour_and_in_grey_print():
    styles = list(palette(map(str, range(110))).values())[1:]
    assert len({each.tint for each in styles[:16]}) == 16
    assert len({(each.path, each.is_light) for each in styles[:19]}) == 19
    assert len({(each.tint, each.path, each.is_light) for each in styles}) == 110


def test_a_rebalancing_shows_the_plan_before(tmp_path):
    today = examples.by_station("AB", "CDE", "FG", "H", equipment={})
    result = result_of(examples.equipped_line(), examples.textbook().plan, objectives=[rules.TaskMoves(today)])
    (before,) = Summary(result).earlier
    assert [station.load for station in before.figures.stations] == [26, 58, 36, 15]
    albcore.write_reports(result, tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count('class="task moved"') == 2
    charts = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]._charts
    assert [chart.y_axis.scaling.max for chart in charts] == [58, 58]


def test_the_workbook_lists_the_limits_and_charts_what_layouts_add(tmp_path):
    albcore.write_reports(examples.textbook(), tmp_path / "caps")
    limits = list(openpyxl.load_workbook(tmp_path / "caps" / "plan.xlsx")["Limits"].values)
    assert [row[2:6] for row in limits[1:]] == [
        *((n, None, each, 9) for n, each in enumerate([7, 9, 3, 5], 1)),
        (None, None, 32000, 40000),
    ]
    albcore.write_reports(examples.one_operator(), tmp_path / "layouts")
    header, _, copied, _ = openpyxl.load_workbook(tmp_path / "layouts" / "plan.xlsx")["Chart data"].values
    assert header[4:8] == ("Set-up", "Overhead", "Allowance", "Safety margin")
    assert copied[:7] == ("2 (2 copies)", 8, 13, 17, 4, 1.5, 2.175)
    assert sum(copied[1:-1]) == pytest.approx(50)


def test_a_sweep_and_a_front_count_every_copy():
    line = attrs.evolve(simple_line([{"a": 9}], prices={"a": 100}), currency="€")
    sweep = albcore.sweep(line, cycle_times=[9, 3], layout=[layouts.ParallelStations(3)], engine="cpsat")
    assert "Workplaces" in str(sweep)
    assert "300 €  add 2 workplaces, buy 2 x a" in str(sweep)
    assert json.loads(sweep.to_json())["format"] == 2
    line, aims = attrs.evolve(line, cycle_time=None), [rules.InvestmentCost(), rules.CycleTime()]
    front = albcore.pareto(line, objectives=aims, layout=[layouts.ParallelStations(2)], engine="cpsat")
    assert str(front).splitlines()[2].split() == ["2", "200", "€", "4.5", "2", "yes", "2", "x", "a"]
    assert json.loads(front.to_json())["format"] == 2


def test_numbers_for_charts():
    assert [brief(Fraction(text)) for text in ("55/3", "1/300", "1/8")] == ["18.33", "0.00333", "0.125"]
    assert (amount(1200, "£"), amount(1200, "k$")) == ("£1,200", "1,200 k$")


def test_a_two_sided_report_does_not_call_its_workplaces_stations():
    sided = examples.two_sided()
    result = result_of(attrs.evolve(sided.run, line=attrs.evolve(sided.line, stations=8)), sided.plan)
    result = result_of(result.run, sided.plan, objectives=[rules.StationCount()])
    text, page = str(result), albcore.to_html(result)
    assert "Workplaces      5 of 8 in use" in text
    assert "(empty)" not in text
    assert "The line has 8 workplaces" in page
    assert "number of stations" not in page


def test_a_rule_s_options_are_in_a_planner_s_words():
    pin = rules.Pin(station=1, tasks=["A", "B", "C"], only=True)
    page = albcore.to_html(result_of(examples.equipped_line(), examples.textbook().plan, [pin]))
    assert "<dt>Pin</dt>" in page
    assert "only = True" not in page


def test_an_average_limit_stands_among_the_caps():
    result = result_of(examples.equipped_line(), examples.textbook().plan, [rules.AverageLimit("strain", 6)])
    (cap,) = Summary(result).caps
    assert float(cap.amounts[2, None]) == pytest.approx((16 * 3 + 34 * 6) / 50)
