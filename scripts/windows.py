"""Runs albcore on Windows Python under Wine, as a planner would: python scripts/windows.py

It needs Linux with `micromamba`. As root it installs Wine and MinGW's linker from Debian. Everything else goes into
build/windows, or into the folder that is named. The first run takes some minutes.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bootstrap import ROOT

_SECONDS = 1200
_LINKER = "x86_64-w64-mingw32-ld"
_PACKAGES = ("wine", "wine64", "binutils-mingw-w64-x86-64")
_EXAMPLE = "configs/bukchin-tzur-10/run.toml"


class Windows:
    """A copy of the checkout under a folder with an umlaut and a blank, and a Python to run in it."""

    def __init__(self, folder: Path, version: str) -> None:
        self.folder, self.version = folder, version
        self.python, self.clone = folder / f"python-{version}", folder / f"Jörg Müller {version}" / "albcore"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "ALBCORE"))}
        self.environment = inherited | {
            "WINEPREFIX": str(folder / "wine"),
            "WINEDEBUG": "-all",
            # Wine's own C runtime lacks functions that numpy calls.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=d;mshtml=d",
            "WINEPATH": f"Z:{self.python};Z:{self.python / 'Library' / 'bin'}".replace("/", "\\"),
            "LC_ALL": "C.UTF-8",
        }

    def set_up(self) -> None:
        if not all(map(shutil.which, ("wine", _LINKER))) and shutil.which("apt-get") and os.getuid() == 0:
            subprocess.run(["apt-get", "update", "-qq"], check=True)
            subprocess.run(["apt-get", "install", "-y", "-qq", "--no-install-recommends", *_PACKAGES], check=True)
        if missing := [tool for tool in ("wine", _LINKER, "micromamba", "git") if not shutil.which(tool)]:
            sys.exit(f"This needs {' and '.join(missing)} on the path.")
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.python / "python.exe").exists():
            packages = ["-c", "conda-forge", f"python={self.version}", "ucrt"]
            subprocess.run(
                ["micromamba", "create", "-yq", "-p", self.python, "--platform=win-64", *packages], check=True
            )
        # Wheels that are built with Rust need this part of Windows 10, which Wine 8 lacks. It has the same function.
        exports = self.folder / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        subprocess.run([_LINKER, "--shared", "-e0", "-o", self.python / "bcryptprimitives.dll", exports], check=True)
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        names = subprocess.run(listing, cwd=ROOT, check=True, capture_output=True, text=True).stdout.split("\0")
        for stale in self.clone.glob("[!.]*/"):
            shutil.rmtree(stale, ignore_errors=True)
        for name in names:
            if (ROOT / name).is_file():
                (self.clone / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(ROOT / name, self.clone / name)

    def start(self, *arguments: str, **environment: str) -> "subprocess.Popen[str]":
        return subprocess.Popen(
            ["wine", str(self.python / "python.exe"), *arguments],
            cwd=self.clone,
            env=self.environment | environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def albcore(self, *arguments: str, status: int = 0, **environment: str) -> str:
        """All that the README's command prints for these arguments."""
        process = self.start("scripts/run.py", *arguments, **environment)
        said = process.communicate(timeout=_SECONDS)[0]
        require(process.returncode == status, f"the exit status is {process.returncode}, not {status}:\n{said}")
        return said

    def shut_down(self) -> None:
        """Ends the programs of this Wine prefix, and of no other."""
        subprocess.run(["wineserver", "--kill"], env=self.environment)


def require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def readme_example(windows: Windows) -> str:
    said = windows.albcore("solve", _EXAMPLE)
    require("below 360,000" in said, said)
    return "proved 360,000"


def hundred_tasks(windows: Windows) -> str:
    generate = "import sys, subprocess; sys.exit(subprocess.call([r'.venv\\Scripts\\python.exe', *sys.argv[1:]]))"
    said = windows.start("-c", generate, "-m", "benchmarks", "generate", "catalog", "100", "line").communicate()[0]
    require((windows.clone / "line" / "run.toml").exists(), said)
    windows.albcore("solve", "line/run.toml", "--time-limit", "10", "--out", "results")
    windows.albcore("check", "line/run.toml", "results/plan.xlsx")
    result = json.loads((windows.clone / "results" / "plan.json").read_bytes())
    score = result["objectives"][0]
    return f"{result['status']}, {score['value']:,} with the bound {score['bound']:,}; its workbook passes the check"


def open_workbook(windows: Windows) -> str:
    windows.albcore("solve", _EXAMPLE, "--out", "open")
    holder = windows.start("-c", "file = open('open/plan.xlsx'); print('holding', flush=True); input()")
    try:
        assert holder.stdout
        next(line for line in holder.stdout if "holding" in line)
        said = windows.albcore("solve", _EXAMPLE, "--out", "open", status=2)
    finally:
        holder.communicate("\n")
    require("plan.xlsx cannot be replaced" in said and "Station" not in said, said)
    return "refused before the solve"


def foreign_names(windows: Windows) -> str:
    (windows.clone / "names").mkdir()
    (windows.clone / "names" / "tasks.csv").write_text("task,time,predecessors\nŁącz,4,\n溶接,5,Łącz\n", "utf-8")
    said = windows.albcore("solve", r"names\tasks.csv", "--cycle-time", "9")
    require("Łącz, 溶接" in said, said)
    said = windows.albcore("init", r"names\my line")
    require(r'albcore solve "names\my line\run.toml"' in said, said)
    return "whole in a pipe, and quoted for cmd.exe"


def missing_runtime(windows: Windows) -> str:
    overrides = f"{windows.environment['WINEDLLOVERRIDES']};msvcp140=d"
    said = windows.albcore("solve", _EXAMPLE, "--engine", "cpsat", status=2, WINEDLLOVERRIDES=overrides)
    require("Visual C++ Redistributable" in said, said)
    return "named, with its remedy"


def editor(windows: Windows) -> str:
    """A solve and a save, through the requests that the board's page makes."""
    flags = ["--no-browser", "--projects", "projects", "--out", "saved", "--time-limit", "5"]
    server = windows.start("scripts/run.py", "edit", "line/run.toml", *flags)
    assert server.stdout
    address = next((line.strip() for line in server.stdout if line.startswith("http")), "")
    require(address, "it ended without an address")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(name: str, fields: object = None) -> Any:
        body = None if fields is None else json.dumps(fields).encode()
        request = urllib.request.Request(f"{address}board/{name}", body, {"Content-Type": "application/json"})
        with direct.open(request, timeout=_SECONDS) as answer:
            return json.load(answer)

    def settled() -> Any:
        deadline = time.monotonic() + _SECONDS
        while (state := ask("state"))["job"] or not state["isValid"]:
            require(time.monotonic() < deadline, "the solver gave no plan")
            time.sleep(1)
        return state

    ask("solve", {"revision": settled()["revision"]})
    state = settled()
    ask("save", {"revision": state["revision"]})
    windows.albcore("check", "line/run.toml", "saved/plan.json")
    return f"solved and saved {len(state['stations'])} stations; the saved plan passes the check"


_STEPS: dict[str, Callable[[Windows], str]] = {
    "the README's command": readme_example,
    "a line of 100 tasks": hundred_tasks,
    "a workbook that is open": open_workbook,
    "names in other alphabets": foreign_names,
    "no Visual C++ runtime": missing_runtime,
    "the editor": editor,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "build" / "windows")
    parser.add_argument("--python", default="3.11", metavar="VERSION", help="default: 3.11")
    args = parser.parse_args()
    windows, failures = Windows(args.folder.resolve(), args.python), 0
    windows.set_up()
    try:
        for name, step in _STEPS.items():
            began = time.monotonic()
            try:
                outcome = step(windows)
            except (AssertionError, OSError, subprocess.SubprocessError) as error:
                outcome, failures = f"FAILED: {error}", failures + 1
            print(f"{name} ({time.monotonic() - began:.0f} s): {outcome}", flush=True)
    finally:
        windows.shut_down()
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
