"""Sets up `.venv` in the checkout and runs Python in it. This needs only the standard library and pip."""

from __future__ import annotations  # An old Python must get as far as the message that says which to use.

import hashlib
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)  # Those for which OR-Tools and numba have wheels.


def python_in(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


PYTHON = python_in(VENV)


def prepare(*extras: str) -> None:
    """Install the checkout with these extras, unless that was done for this pyproject.toml in this place."""
    try:
        _install(extras)
    except KeyboardInterrupt:
        print("Stopped by Ctrl-C. The same command goes on with the set-up.", file=sys.stderr)
        sys.exit(130)


def _install(extras: tuple[str, ...]) -> None:
    refusal = unsuitable(sys.version_info[:2], sysconfig.get_platform())
    if not PYTHON.exists() and refusal:
        sys.exit(refusal)
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{part}" for part in ("albcore", *extras)]
    if PYTHON.exists() and all(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    print("Installing albcore into .venv. The first time, this takes a minute or two.", file=sys.stderr, flush=True)
    if not PYTHON.exists():
        for stale in VENV.glob("installed-*"):
            stale.unlink()
    pip = create(VENV)
    target = f".[{','.join(extras)}]" if extras else "."
    step(*pip, "install", "--quiet", "--disable-pip-version-check", "--editable", target)
    spell_paths_relatively(VENV)
    # pip compiles what it copies. Where Python may not write bytecode, every start would compile the checkout anew.
    _quietly(PYTHON, "-m", "compileall", "-q", ROOT / "albcore", ROOT / "plugins" / "albcore_plugins")
    for stamp in stamps:
        stamp.write_text(wanted)


def unsuitable(version: tuple[int, int], platform: str) -> str:
    """Which Python to use instead, or nothing if this one will do."""
    oldest, newest, own = ("{}.{}".format(*each) for each in (OLDEST_PYTHON, NEWEST_PYTHON, version))
    if platform in ("win32", "win-arm64"):
        return (
            f"albcore's solver has no build for this Python ({platform}). Install Python {newest} from python.org with "
            'the "Windows installer (64-bit)", which also runs on Arm, and use that.'
        )
    if OLDEST_PYTHON <= version <= NEWEST_PYTHON:
        return ""
    python = f"py -{newest}" if platform.startswith("win") else f"python{newest}"
    return (
        f"albcore needs Python {oldest} to {newest}, and this is {own}. Install Python {newest} from python.org, "
        f"and run the same command with: {python} {sys.argv[0]}"
    )


def spell_paths_relatively(venv: Path) -> None:
    """Python 3.11 reads a .pth file in the locale's code page, and so misses a checkout whose path has an umlaut."""
    for file in [*venv.glob("Lib/site-packages/*albcore*.pth"), *venv.glob("lib/*/site-packages/*albcore*.pth")]:
        folders = file.read_bytes().decode("utf-8").splitlines()
        file.write_text("".join(os.path.relpath(file.parent / each, file.parent) + "\n" for each in folders if each))


def create(venv: Path) -> list[object]:
    """Make the environment unless it exists, and give the command of a pip that installs into it."""
    python = python_in(venv)
    # Debian and Ubuntu ship venv without the part that adds pip.
    if not python.exists() and _quietly(sys.executable, "-m", "venv", venv):
        step(sys.executable, "-m", "venv", "--without-pip", venv)
    has_own_pip = not _quietly(python, "-m", "pip", "--version")
    return [python, "-m", "pip"] if has_own_pip else [sys.executable, "-m", "pip", "--python", python]


def hand_over(*arguments: str) -> None:
    """End this process with the environment's Python, which gets Ctrl-C and gives the exit status."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    for name in ("SIGINT", "SIGBREAK"):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    sys.exit(subprocess.call(command))


def _quietly(*command: object) -> int:
    return subprocess.run([str(part) for part in command], capture_output=True).returncode


def step(*command: object) -> None:
    # Standard output is kept for results, so that even a first run can be piped.
    words = [str(part) for part in command]
    if subprocess.call(words, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"The set-up failed at: {' '.join(words)}\nMend the cause shown above, or delete .venv*, and retry.")
