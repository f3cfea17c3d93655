"""A plugin's `sys.exit` is its fault, wherever it stands, and never passes for a success."""

import inspect
from pathlib import Path

import pytest

import albcore
from albcore.cli import main
from albcore.extensions.hooks import KIND_OF_HOOK

RULES = "def rules(self, line): return ()"
GOAL = "def goal(self, line): return albcore.LastStation()"
DROPS_ALL = "def keeps(self, task, equipment): return False"
# What a class needs beside the method that exits, so that it is usable and the method is called.
USUAL = {
    "Constraint": [RULES],
    "Layout": [RULES],
    "Objective": [GOAL],
    "Filter": [],
    "Reader": ["suffixes = ('.own',)"],
    "Report": ["file = 'own.txt'"],
}
SPECIAL = {
    ("Constraint", "model"): ["def check(self, line, plan): return ()"],
    ("Constraint", "check"): ["def model(self, model): pass"],
    ("Objective", "model"): ["def value(self, line, plan): return 1"],
    ("Objective", "value"): ["def model(self, model): return 0"],
    ("Filter", "why"): [DROPS_ALL],
    ("Filter", "shortfall"): [DROPS_ALL],
}
LEFT_OUT = {("Filter", "describe"), ("Reader", "describe"), ("Report", "describe")}
METHODS = [
    (kind.__name__, name)
    for kind in KIND_OF_HOOK.values()
    for name in ["__attrs_post_init__", *(name for name, _ in inspect.getmembers(kind, inspect.isroutine))]
    if (name.startswith("__attrs_post") or not name.startswith("_")) and (kind.__name__, name) not in LEFT_OUT
]
TABLES = {"Constraint": "constraints", "Objective": "objectives", "Layout": "layout", "Filter": "filters"}


@pytest.fixture(params=METHODS, ids=".".join)
def quitting(request, tmp_path, monkeypatch):
    base, method = request.param
    monkeypatch.chdir(tmp_path)
    body = [*SPECIAL.get(request.param, USUAL[base]), f"def {method}(*arguments): sys.exit(0)"]
    code = f"import sys, albcore, attrs\n@attrs.frozen\nclass Quits(albcore.{base}):\n    " + "\n    ".join(body)
    Path("quits.py").write_text(f"{code}\n@albcore.hookimpl\ndef albcore_{base.lower()}s():\n    return [Quits]\n")
    tasks = "tasks.own" if base == "Reader" and method != "recognises" else "tasks.csv"
    Path(tasks).write_text("task,time,predecessors\na,6,\nb,6,a\nc,6,b\n")
    Path("equipment.csv").write_text("equipment,cost\nrobot,5\n")
    text = f'[line]\ncycle_time = 9\ntasks = "{tasks}"\nequipment = "equipment.csv"\n[solver]\nengine = "cpsat"\n'
    text += f'[[{TABLES[base]}]]\nuse = "quits"\n' if base in TABLES else ""
    Path("run.toml").write_text(text + ('[[layout]]\nuse = "u_line"\n' if method == "refuses" else ""))


@pytest.mark.usefixtures("quitting")
@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_every_method_is_blamed_in_python_and_by_the_command(capsys):
    with pytest.raises(albcore.PluginError, match="'quits'"):
        albcore.write_reports(albcore.solve(albcore.read_run("run.toml", plugins="quits.py")), "o", plugins="quits.py")
    assert main(["solve", "run.toml", "--plugin", "quits.py", "--out", "out"]) == 1
    assert "'quits'" in capsys.readouterr().err.partition("error: ")[2]
