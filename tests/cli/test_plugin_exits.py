"""A plugin's `sys.exit` is its fault, wherever it stands, and never passes for a success."""

from pathlib import Path

import pytest

from albcore.cli import main

HOOK = "\n@albcore.hookimpl\ndef albcore_{kind}():\n    return [Quits]\n"
RULES = "def rules(self, line): return ()"
CHECK = "def check(self, line, plan): return ()"
CASES = {
    "rules": ("Constraint", "def rules(self, line): sys.exit(0)"),
    "paces": ("Constraint", RULES, "def paces(self, line): sys.exit(0)"),
    "options": ("Constraint", RULES, "def __attrs_post_init__(self): sys.exit(0)"),
    "describe": ("Constraint", RULES, "def describe(self): sys.exit(0)"),
    "model": ("Constraint", CHECK, "def model(self, model): sys.exit(0)"),
    "check": ("Constraint", "def model(self, model): pass", "def check(self, line, plan): sys.exit(0)"),
    "goal": ("Objective", "def goal(self, line): sys.exit(0)"),
    "value": ("Objective", "def model(self, model): return 0", "def value(self, line, plan): sys.exit(0)"),
    "layout": ("Layout", "def rules(self, line): sys.exit(0)"),
    "read": ("Reader", "suffixes = ('.own',)", "def read(self, path): sys.exit(0)"),
    "render": ("Report", "file = 'own.txt'", "def render(self, result, compare): sys.exit(0)"),
}
TABLES = {"Constraint": "constraints", "Objective": "objectives", "Layout": "layout"}


@pytest.mark.parametrize("case", CASES)
def test_the_status_is_1_and_the_plugin_is_named(case, tmp_path, monkeypatch, capsys):
    base, *body = CASES[case]
    monkeypatch.chdir(tmp_path)
    code = f"import sys, albcore, attrs\n@attrs.frozen\nclass Quits(albcore.{base}):\n    " + "\n    ".join(body)
    Path("quits.py").write_text(code + HOOK.format(kind=f"{base.lower()}s"))
    tasks = "tasks.own" if base == "Reader" else "tasks.csv"
    Path(tasks).write_text("task,time,predecessors\na,6,\nb,6,a\nc,6,b\n")
    used = f'[[{TABLES[base]}]]\nuse = "quits"\n' if base in TABLES else ""
    Path("run.toml").write_text(f'[line]\ncycle_time = 9\ntasks = "{tasks}"\n{used}')
    assert main(["solve", "run.toml", "--plugin", "quits.py", "--engine", "cpsat", "--out", "o"]) == 1
    assert "quits" in capsys.readouterr().err.partition("error: ")[2]
