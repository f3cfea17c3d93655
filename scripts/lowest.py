"""Tests the lowest version of each dependency that pyproject.toml allows: python scripts/lowest.py

Without arguments it runs the tests that lean most on the dependencies. Any arguments go to pytest instead, so `tests`
runs them all. Use Python 3.11, since the lowest versions have no wheels for the latest.
"""

import os
import re
import subprocess
import sys
import tomllib

from bootstrap import ROOT, create, python_in, step

VENV = ROOT / ".venv-lowest"
# Between them these call every dependency, and they hold each test that an older version has failed.
_QUICK = [
    *(f"tests/reading/test_{name}.py" for name in ("runfile", "layouts", "plan_files")),
    "tests/reading/test_properties.py::test_a_damaged_file_gives_a_line_or_an_input_error",
    *(f"tests/reporting/test_{name}.py" for name in ("writing", "frames")),
    "tests/app/test_server.py",
    "tests/extensions/test_options.py",
    "tests/cli/test_signals.py::test_a_terminal_shows_the_progress_and_is_left_clean",
    "tests/engines/search/test_pricing.py",
    "tests/engines/search/test_cache.py::test_a_damaged_file_is_compiled_again",
    "tests/studies/test_remote.py::test_a_dask_sweep_with_a_third_party_rule_outlives_a_worker_and_resumes",
]


def floors() -> list[str]:
    """Each requirement of a user's installation, its build and its tests, with `>=` turned into `==`."""
    config = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    extras = config["project"]["optional-dependencies"]
    needed = [*config["build-system"]["requires"], *config["project"]["dependencies"], *extras["dask"]]
    if loose := [each for each in needed if ">=" not in each]:
        sys.exit(f"pyproject.toml gives no lowest version for {', '.join(loose)}. Add one with >=.")
    tools = [each for each in extras["test"] if not each.startswith("albcore")]
    return [re.sub(r">=\s*([^,;\s]+)", r"==\1", each) for each in [*needed, *tools]]


if __name__ == "__main__":
    pip = [*create(VENV), "install", "--quiet", "--disable-pip-version-check"]
    step(*pip, "--only-binary=:all:", "editables", *floors())
    step(*pip, "--no-deps", "--no-build-isolation", "--editable", ".")
    os.chdir(ROOT)
    arguments = sys.argv[1:] or ["-q", "--numprocesses=auto", "--maxprocesses=4", *_QUICK]
    sys.exit(subprocess.call([python_in(VENV), "-m", "pytest", *arguments]))
