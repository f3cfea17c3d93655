"""Finding plugins, and what a faulty one does to a run."""

import json
import sys
import types
import warnings

import pytest

import albcore
from albcore import Constraint, Objective
from albcore.cli import main
from albcore.extensions.registry import Registry
from albcore_plugins.rules import SameStation

SOUND = '''
from __future__ import annotations
from decimal import Decimal
import attrs
import albcore

@attrs.frozen
class FewTasks(albcore.Constraint):
    """A station has at most `most` tasks."""
    most: Decimal
    def rules(self, line):
        yield albcore.StationCap(albcore.Measure(task={task.id: 1 for task in line.tasks}), self.most)

@albcore.hookimpl
def albcore_constraints():
    return [FewTasks]
'''
FAULTS = {
    "import": ("import attrs", "import missing_dependency", "No module named 'missing_dependency'"),
    "syntax": ("import attrs", "import", "SyntaxError"),
    "exit": ("import attrs", "raise SystemExit('no licence')", "no licence"),
    "misspelt hook": ("def albcore_constraints", "def albcore_constraint", "Did you mean 'albcore_constraints'"),
    "no marker": ("@albcore.hookimpl", "", "without its marker"),
    "no hook": ("@albcore.hookimpl\ndef albcore_constraints", "def constraints", "has no hook"),
    "arguments": ("albcore_constraints()", "albcore_constraints(line)", "Hooks take no arguments"),
    "hook raises": ("return [FewTasks]", "return 1 / 0", "ZeroDivisionError"),
    "instance": ("[FewTasks]", "[FewTasks(1)]", "Return subclasses of albcore.Constraint"),
    "wrong kind": ("def albcore_constraints", "def albcore_objectives", "Return subclasses of albcore.Objective"),
    "no check": ("def rules(self, line)", "def model(self, line)", "brings no check"),
    "no rule": ("def rules(", "def rule(", "states no rule"),
    "no attrs": ("@attrs.frozen", "", "@attrs.frozen"),
    "annotation": ("most: Decimal", "most: Missing", "Missing"),
}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays out a package as pip would, in a folder that only this test sees."""
    site = tmp_path / "site"
    site.mkdir()
    modules = []

    def install(code, package="acme-rules"):
        module = package.replace("-", "_")
        modules.append(module)
        (site / f"{module}.py").write_text(code)
        info = site / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[albcore]\nrules = {module}\n")
        monkeypatch.syspath_prepend(site)

    yield install
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture
def solve(tmp_path, capsys):
    """Solves two short tasks under these TOML lines, and gives the exit status, the stations and standard error."""

    def solve(constraint="", *flags):
        (tmp_path / "tasks.csv").write_text("task,time,predecessors\n1,1,\n2,1,1\n")
        rule = f"[[constraints]]\n{constraint}" if constraint else ""
        (tmp_path / "run.toml").write_text(f'[line]\ncycle_time = 9\ntasks = "tasks.csv"\n{rule}')
        status = main(["solve", str(tmp_path / "run.toml"), "--json", *map(str, flags)])
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return status, len(json.loads(out)["stations"]) if status == 0 else None, err

    return solve


FEW_TASKS = 'use = "few_tasks"\nmost = 1'


def test_an_installed_rule_is_named_in_a_run_file(install, solve):
    install(SOUND)
    assert solve(FEW_TASKS)[:2] == (0, 2)


def test_a_one_file_plugin_runs_only_when_it_is_named(tmp_path, solve):
    file = tmp_path / "json.py"
    file.write_text(SOUND)
    assert solve(FEW_TASKS, "--plugin", file, "--plugin", file)[:2] == (0, 2)
    status, _, err = solve(FEW_TASKS)
    assert status == 2
    assert "--plugin" in err
    assert "json.py" not in sys.modules


@pytest.mark.parametrize(("old", "new", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_faulty_package_warns_until_it_is_used(install, solve, old, new, cause):
    install(SOUND.replace(old, new))
    status, stations, err = solve()
    assert (status, stations, err.count("acme-rules")) == (0, 1, 1)
    assert cause in err
    status, _, err = solve(FEW_TASKS)
    error = err[err.index("error:") :]
    assert status == 1
    assert "acme-rules" in error
    assert cause in error


@pytest.mark.parametrize(("old", "new", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_faulty_file_is_reported_by_its_name(tmp_path, old, new, cause):
    (tmp_path / "house.py").write_text(SOUND.replace(old, new))
    with pytest.warns(albcore.Notice, match=r"house\.py"):
        registry = Registry.load(tmp_path / "house.py")
    assert "few_tasks" not in registry.classes(Constraint)
    with pytest.raises(albcore.PluginError, match=r"house\.py") as caught:
        registry.build(Constraint, "few_tasks", {"most": 1})
    assert cause in str(caught.value)


def test_a_rule_that_raises_names_its_package(install, solve):
    install(SOUND.replace("self.most", "self.most / 0"))
    assert solve()[0] == 0
    status, _, err = solve(FEW_TASKS)
    assert status == 1
    assert "'acme-rules' raised DivisionByZero" in err


@pytest.mark.parametrize(("name", "other"), [("few_tasks", "beta-rules"), ("zoning", "albcore")])
def test_a_reused_name_is_refused_with_both_packages(install, solve, name, other):
    install(SOUND.replace("most: Decimal", f"use = '{name}'\n    most: Decimal"))
    install(SOUND, "beta-rules")
    status, _, err = solve()
    assert (status, "acme-rules" in err) == (0, True)
    status, _, err = solve(f'use = "{name}"')
    assert status == 1
    assert "'acme-rules'" in err.partition("error:")[2]
    assert f"'{other}'" in err.partition("error:")[2]


def test_a_plain_typo_is_bad_input_even_beside_a_broken_package(install, solve):
    install("raise RuntimeError")
    status, _, err = solve('use = "zonning"')
    assert status == 2
    assert "Did you mean 'zoning'" in err


def test_modules_and_classes_can_be_passed_and_leave_nothing_behind():
    class Inline(Constraint):
        def rules(self, line):
            return ()

    module = types.ModuleType("inline")
    module.albcore_constraints = albcore.hookimpl(lambda: Inline)
    with warnings.catch_warnings(action="error"):
        for plugins in ([module], [Inline], [module, Inline, SameStation]):
            assert isinstance(Registry.load(plugins).build(Constraint, "inline", {}), Inline)
    assert "inline" not in Registry.load().classes(Constraint)


@pytest.mark.parametrize("plugin", ["missing.py", ".", 3, SameStation([1, 2])])
def test_what_is_no_plugin_is_bad_input(plugin):
    with pytest.raises(albcore.InputError):
        Registry.load([plugin])


@pytest.mark.parametrize(
    ("kind", "name", "options", "words"),
    [
        (Constraint, "same_staton", {}, "run.toml: there is no constraint 'same_staton'. Did you mean 'same_station'"),
        (Constraint, "station_count", {}, "among the objectives"),
        (Constraint, 3, {}, "run.toml: 'use' is 3"),
        (Constraint, "zoning", {"bye": "x"}, r"run.toml \(zoning\): the key 'bye' is unknown. Did you mean 'by'"),
        (Objective, "station_count", {"weight": "heavy"}, "weight is 'heavy'"),
        (Objective, "station_count", {"priority": 1.5}, "priority is 1.5"),
    ],
)
def test_bad_input_names_the_place_and_the_remedy(kind, name, options, words):
    with pytest.raises(albcore.InputError, match=words):
        Registry.load().build(kind, name, options, "run.toml")


def test_the_plugins_command_lists_package_options_and_help(install, capsys):
    install(SOUND)
    install("raise RuntimeError('boom')", "broken-rules")
    assert main(["plugins"]) == 0
    out, err = capsys.readouterr()
    assert (
        "few_tasks  (package acme-rules)\n      A station has at most `most` tasks.\n        most  a number; req" in out
    )
    assert all(kind in out for kind in ("CONSTRAINTS", "OBJECTIVES", "FILTERS", "READERS", "REPORTS"))
    assert "broken-rules" in err
    assert main(["plugins", "zoning", "--json"]) == 0
    listing = json.loads(capsys.readouterr().out)
    assert [option["default"] for page in listing["plugins"] for option in page["options"]] == ['"zone"', None]
    assert "boom" in listing["faults"][0]
    assert main(["plugins", "zonin"]) == 2


def test_a_constraint_may_bring_nothing_but_paces():
    class Slow(Constraint):
        def paces(self, line):
            yield albcore.Pace("Ana", {"a": 0.5})

    line = albcore.Line([albcore.Task("a", 6)], stations=1)
    assert albcore.solve(line, [Registry.load(Slow).build(Constraint, "slow", {})], engine="cpsat").value == 12
