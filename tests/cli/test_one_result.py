"""An output folder holds one result, or says that it does not."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from albcore.cli import main
from albcore.reporting.output_folder import MANIFEST, UNFINISHED

FILES = ["plan.csv", "plan.json", "plan.xlsx", "report.html"]
OUT = Path("o")
OLD, NEW = (f"solve tasks.csv --cycle-time {cycle} --out o".split() for cycle in (9, 13))
KILLED = """
import os, pathlib, sys
from albcore.cli import main
steps = iter(range({steps}))
def counted(act):
    return lambda *arguments, **keywords: os._exit(9) if next(steps, None) is None else act(*arguments, **keywords)
pathlib.Path.replace, pathlib.Path.unlink = counted(pathlib.Path.replace), counted(pathlib.Path.unlink)
sys.exit(main())
"""


@pytest.fixture(autouse=True)
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tasks.csv").write_text("task,time,predecessors\na,6,\nb,3,a\nc,4,b\n")
    assert main(OLD) == 0
    return {name: (OUT / name).read_bytes() for name in FILES}


def lock(monkeypatch, name):
    """As Windows does to a workbook that is open in Excel."""

    def refusing(act):
        def tried(*paths, **keywords):
            if any(Path(path).name == name for path in paths):
                raise PermissionError(13, "It is being used by another process")
            return act(*paths, **keywords)

        return tried

    for method in ("rename", "replace", "unlink"):
        monkeypatch.setattr(Path, method, refusing(getattr(Path, method)))


@pytest.mark.parametrize("steps", [5, 9, 11])
def test_a_killed_run_leaves_a_mark_and_never_old_files_beside_new(old, steps):
    done = subprocess.run([sys.executable, "-c", KILLED.format(steps=steps), *NEW], capture_output=True)
    ages = {(OUT / name).read_bytes() == old[name] for name in FILES if (OUT / name).exists()}
    assert (done.returncode, (OUT / UNFINISHED).exists(), len(ages)) == (9, True, 1)
    assert main(NEW) == 0
    assert sorted(name for name in os.listdir(OUT) if "kept" not in name) == [MANIFEST, *FILES]


def test_a_locked_file_is_found_before_the_solve(old, monkeypatch, capsys):
    lock(monkeypatch, "plan.xlsx")
    monkeypatch.setattr("albcore.cli.solve.solve", None)
    assert (main(NEW), "plan.xlsx cannot be replaced" in capsys.readouterr().err) == (2, True)
    assert {name: (OUT / name).read_bytes() for name in FILES} == old


@pytest.mark.skipif(sys.platform == "win32", reason="Windows locks the file itself")
@pytest.mark.parametrize("sign", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_so_is_one_that_a_spreadsheet_program_has_open(sign, capsys):
    (OUT / sign).touch()
    assert (main(NEW), f"Close it, or delete {sign}" in capsys.readouterr().err) == (2, True)


def test_a_file_that_is_opened_during_the_solve_is_named_as_old_and_nothing_is_lost(old, capsys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("albcore.cli.signals.spare_the_plan", lambda **_: lock(patch, "plan.xlsx"))
        assert (main(NEW), "The new one is plan.new-1.xlsx" in capsys.readouterr().err) == (2, True)
    assert (OUT / UNFINISHED).read_text().split()[-1] == "plan.xlsx"
    assert (OUT / "plan.xlsx").read_bytes() == old["plan.xlsx"]
    assert json.loads((OUT / "plan.json").read_text())["cycle_time"] == 13
    assert main(["check", "tasks.csv", "o/plan.new-1.xlsx", "--cycle-time", "9"]) == 3
    assert (main(NEW), (OUT / UNFINISHED).exists()) == (0, False)
