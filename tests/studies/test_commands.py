"""The what-if commands, examples and pages of the manual, as a user meets them."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

import albcore
from albcore.cli import main
from albcore_plugins import rules
from tests.support import ROOT, simple_line

PAGES = ["trade-offs", "sweeps", "rebalancing", "simulation"]
HOSTILE = "=1+1<script>alert(1)</script>\x1b[2J"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command beside a copy of the examples, and gives its status, output and errors."""
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    return lambda text: (main(text.split()), *capsys.readouterr())


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize(
    ("text", "name", "folders"),
    [
        ("pareto configs/trade-offs/run.toml --cycle-time 70", "pareto", ["point-1", "point-2"]),
        ("sweep configs/demand/run.toml --cycle-time 60,10,1.5min", "sweep", ["cycle-60", "cycle-90"]),
    ],
)
def test_out_holds_the_study_and_plans_that_pass_the_check(command, text, name, folders):
    status, out, _ = command(f"{text} --json --out out")
    results = json.loads(out)["results"]
    assert (status, Path(f"out/{name}.json").read_text()) == (0, out)
    assert len(Path(f"out/{name}.csv").read_text(encoding="utf-8-sig").splitlines()) == len(results) + 1
    for folder, result in zip(folders, (each for each in results if each["stations"]), strict=False):
        assert f'href="{folder}/report.html"' in Path("out/report.html").read_text(encoding="utf-8")
        status, out, _ = command(
            f"check {text.split()[1]} out/{folder}/plan.xlsx --cycle-time {result['cycle_time']} --json"
        )
        assert (status, json.loads(out)["objectives"][0]["value"]) == (0, result["objectives"][0]["value"])


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("pareto configs/trade-offs/run.toml --cycle-time 10", 3, "No plan exists"),
        ("pareto configs/demand/run.toml", 2, "two or three objectives"),
        ("sweep configs/demand/run.toml --cycle-time 9,10", 3, "2 proved infeasible"),
        ("sweep configs/demand/run.toml", 2, "--cycle-time 14,16.5,20"),
        ("sweep configs/demand/run.toml --demand 1,000", 2, "write 1000"),
        ("sweep configs/trade-offs/run.toml --demand 400", 2, "--available-time"),
        ("sweep configs/demand/run.toml --demand 400 --out configs/demand/run.toml", 2, "is a file"),
    ],
)
def test_a_command_without_a_plan_says_why(command, text, status, words):
    found, _, err = command(f"{text} --json")
    assert found == status
    assert words in err


def test_a_demand_uses_the_files_time_and_efficiency_unless_a_flag_says_otherwise(command):
    def cycle(flags):
        return json.loads(command(f"sweep configs/demand/run.toml --demand 300 --json {flags}")[1])["results"][0][
            "cycle_time"
        ]

    assert [cycle(""), cycle("--efficiency 100%"), cycle("--available-time 10h")] == [81, 90, 108]


def test_what_a_plugin_prints_stays_out_of_the_json(command):
    Path("noisy.py").write_text(
        "import albcore\nprint('hello')\n@albcore.hookimpl\ndef albcore_constraints(): return []"
    )
    status, out, err = command("solve configs/no-equipment/run.toml --json --plugin noisy.py")
    assert (status, json.loads(out)["format"]) == (0, 1)
    assert "hello" in err


def test_names_stay_text_in_every_output(tmp_path):
    line = simple_line([{HOSTILE: 3, "hand": 8}] * 2, prices={HOSTILE: 25, "hand": 10})
    front = albcore.pareto(line, objectives=[rules.InvestmentCost(), rules.StationCount()])
    for study in (albcore.sweep(line, cycle_times=[7, 20]), front):
        study.write(tmp_path)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert "&lt;script&gt;" in page
        assert "<script>" not in page + study._repr_html_()
        assert "\x1b" not in page + str(study)
    with (tmp_path / "pareto.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[-1][-1] == f"'{HOSTILE}"


def test_dots_are_placed_in_proportion_to_their_values():
    line = simple_line([{"a": 9, "b": 6, "c": 1}], prices={"a": 10, "b": 20, "c": 50})
    page = albcore.pareto(line, objectives=[rules.InvestmentCost(), rules.CycleTime()])._repr_html_()
    dots = [tuple(map(float, pair)) for pair in re.findall(r"translate\(([\d.]+) ([\d.]+)\)", page)]
    (x1, y1), (x2, y2), (x3, y3) = dots
    assert x1 > x3 and y1 > y3
    assert [(x1 - x2) / (x1 - x3), (y1 - y2) / (y1 - y3)] == pytest.approx([3 / 8, 1 / 4], abs=0.001)


@pytest.mark.parametrize("page", PAGES)
def test_the_manuals_python_runs(command, page, capsys):
    (code,) = blocks(page, "python")
    exec(code, {})
    assert capsys.readouterr().out.strip()


def test_the_catalogue_line_has_a_complete_front_of_cost_against_stations():
    run = albcore.read_run(ROOT / "configs" / "catalog-16" / "run.toml")
    front = albcore.pareto(run, objectives=[rules.InvestmentCost(), rules.StationCount()])
    assert (front.complete, front[0].value) == (True, 27342)


def test_a_longer_cycle_is_never_dearer_even_without_proofs(shared_data):
    run = albcore.read_run(shared_data / "lines" / "catalog-50-12" / "run.toml")
    costs = [result.value for result in albcore.sweep(run, cycle_times=range(15, 25), time_limit=0.1)]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize("words", [["sweep", "--cycle-time", "14,81"], ["pareto", "--cycle-time", "14"]])
def test_the_lines_of_a_remedy_can_be_pasted(words, capsys):
    main([words[0], str(ROOT / "configs" / "trade-offs" / "run.toml"), *words[1:]])
    assert '\n[[layout]]\nuse = "parallel_stations"\nmax = 2' in capsys.readouterr().out
