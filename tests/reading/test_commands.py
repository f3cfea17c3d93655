"""`albcore check INPUT` and `albcore init DIR`."""

import json
import re

import albcore
from albcore.cli.main import main
from tests.reading.helpers import line_of, run_file, spaces, write
from tests.support import ROOT


def test_check_shows_how_a_workbook_was_read(tmp_path, capsys):
    rows = [["Line 4"], ["Nr.", "Zeit (s)", "Vorgänger", "Space (m2)"], [1, 6, None, 2], [2, 6, 1], [3, 5.5, 1]]
    path = str(write(tmp_path, "t.xlsx", {"Gamme": rows}))
    assert main(["check", path, "--cycle-time", "10", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    (table,) = data["tables"]
    assert (table["sheet"], table["header_row"], data["unit"]) == ("Gamme", 2, "s")
    assert [each["read_as"] for each in table["columns"]] == ["task", "time", "predecessors", "attribute space"]
    assert (data["counts"]["arcs"], data["total_work"], data["least_stations"]) == (2, 17.5, 3)
    assert data["tasks"][2]["options"] == [{"equipment": None, "time": 5.5}]
    assert main(["check", path]) == 0
    text = capsys.readouterr().out
    assert "sheet 'Gamme', header in row 2" in text
    assert re.search(r"Total work +17.5 s", text)


def test_check_refuses_a_rule_that_names_an_unknown_task(tmp_path, capsys):
    path = run_file(tmp_path, '[[constraints]]\nuse = "same_station"\ntasks = [1, 9]', tasks="task,time\n1,5\n")
    assert main(["check", str(path)]) == 2
    assert "'9'" in capsys.readouterr().err


def test_the_database_example_shows_its_solution_spaces(capsys):
    assert main(["check", str(ROOT / "configs" / "resource-database" / "run.toml")]) == 0
    output = capsys.readouterr()
    assert re.search(r"Unload pump .* M2 18.2, R3 4.2\n", output.out)
    assert output.err == ""


def test_what_init_writes_solves_and_so_do_its_commented_rules(tmp_path, capsys):
    folder = tmp_path / "new" / "line"
    assert main(["init", str(folder)]) == 0
    assert albcore.solve(albcore.read_run(folder / "run.toml"), engine="cpsat").status == "optimal"
    text = re.sub(r"(?m)^# (?=\[\[|\w+ = )|^cycle_time.*", "", (folder / "run.toml").read_text())
    run = albcore.read_run(write(folder, "all.toml", text))
    assert len(run.constraints) == 2
    assert albcore.solve(run, engine="cpsat").status == "optimal"


def test_init_overwrites_nothing(tmp_path, capsys):
    write(tmp_path, "line.xlsx", "mine")
    assert main(["init", str(tmp_path)]) == 2
    assert main(["init", str(tmp_path / "line.xlsx")]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("line.xlsx", "mine")]


def test_the_manuals_snippets_work(tmp_path):
    def snippet(page):
        return re.search(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]

    names = {}
    exec(snippet("tables.md"), names)
    assert spaces(names["line"]) == {"A": {"robot": 2}, "B": {"robot": 3}}
    tables = {"tasks": "task,time,distance\n1,5,6\n", "equipment": "equipment,cost,speed\nA,1,4\nB,1,\n"}
    plugin = write(tmp_path, "travel.py", snippet("filters.md"))
    assert spaces(line_of(run_file(tmp_path, '[[filters]]\nuse = "travel"', **tables), plugins=[plugin])) == {
        "1": {"A": 8}
    }
