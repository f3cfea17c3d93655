"""The README's snippets and the Python page do what they say."""

import json
import re
import shutil

import pytest

import albcore
from tests.support import ROOT
from tests.support.installing import python

README = (ROOT / "README.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', README, re.MULTILINE | re.DOTALL))
PACKAGE = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "house-rules"
version = "1"
entry-points.albcore.house_rules = "house_rules"
[tool.hatch.build.targets.wheel]
include = ["house_rules.py"]
"""


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "configs" / "catalog-16", tmp_path / "line")
    for name, text in FILES.items():
        (tmp_path / "line" / name).write_text(text)
    return tmp_path / "line"


def test_the_first_command_prints_what_is_shown():
    arguments = re.search(r"^python scripts/run.py (solve .+?) +#", README, re.MULTILINE)[1].split()
    shown = re.search(r"^```text\n(.*?)^```", README, re.MULTILINE | re.DOTALL)[1].splitlines()
    printed = python("-m", "albcore", *arguments, cwd=ROOT).stdout.splitlines()
    # Several plans are optimal, so the stations may differ.
    assert [printed[0].split(), *printed[5:9], printed[-1]] == [shown[0].split(), *shown[5:9], shown[-1]]


def test_the_run_file(folder):
    result = albcore.solve(albcore.read_run(folder / "run.toml"))
    assert (result.status, result.value) == ("optimal", 27342)
    station = result.plan.station_of
    types = {task.id: task.type for task in result.line.tasks}
    tied = [arc for arc in result.line.arcs if [types[task] for task in arc] == ["separation", "handling"]]
    assert tied
    assert all(station[first] == station[then] for first, then in tied)


def test_the_company_package(folder, pip, tmp_path):
    (folder / "pyproject.toml").write_text(PACKAGE)
    pip.install(folder, tmp_path / "site")
    (folder / "run.toml").write_text(FILES["run.toml"] + '[[constraints]]\nuse = "few_tasks"\nmax = 6\n')
    done = python("-P", "-m", "albcore", "solve", "run.toml", "--json", path=[tmp_path / "site"], cwd=folder)
    result = json.loads(done.stdout)
    assert result["status"] == "optimal"
    assert max(len(station["tasks"]) for station in result["stations"]) <= 6


def test_the_python_script(folder):
    assert python("design.py", cwd=folder).stdout.strip() == FILES["design.py"].rpartition("# ")[2].strip()


def test_the_python_page_runs_and_lists_the_public_api(monkeypatch, capsys):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    table = page.partition("| For | Names |")[2]
    assert set(re.findall(r"`(\w+)`", table)) - {"faults"} == set(albcore.__all__)
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("1 ")


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    sections = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
    assert [(file, name) for file, name in sections if name not in anchors(page.parent / (file or page.name))] == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
