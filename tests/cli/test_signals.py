"""Ctrl-C, SIGTERM and SIGHUP, sent to real processes."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import albcore
from albcore.cli import console, main
from tests.support import ROOT
from tests.support.installing import python

posix = pytest.mark.skipif(os.name != "posix", reason="only POSIX can send these signals")
RUN = str(ROOT / "configs" / "trade-offs" / "run.toml")
COMMANDS = {"solve": [], "pareto": [], "sweep": ["--cycle-time", "45,70"]}
# `{patch}` replaces a part of albcore with one that calls `arrive`, so that the test knows where the signal lands.
SCRIPT = """
import pathlib, signal, sys, time
from albcore.cli import main, signals

def arrive():
    pathlib.Path("arrived").touch()

def until_signalled():
    arrive()
    while not signals.received():
        time.sleep(0.01)
    pathlib.Path("signalled").touch()

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits a handler that ignores it.
signal.signal(signal.SIGHUP, signal.SIG_DFL)
{patch}
sys.exit(main())
"""
LOADING = """
from albcore.engines.search.jit import loading
loading.must_compile = lambda extra: False
loading.load = lambda stop, tested: """
SEARCHING = LOADING + "until_signalled() or not stop.wait(60)"
SLOW_TO_STOP = LOADING + "until_signalled() or time.sleep(1) or not stop.wait(60)"
STUCK = LOADING + "until_signalled() or time.sleep(60)"
WRITING = "import os\nos.fsync = lambda _: until_signalled()"
READING = "from albcore.cli import arguments\narguments.run_of = lambda _: arrive() or time.sleep(60)"
PREPARING = "from albcore.solving import stages\nstages.plain_reasons = lambda *_: arrive() or time.sleep(60)"
COMPILING = """
from albcore.engines.search.jit import children
start = children._start
def noted(parts):
    child = start(parts)
    pathlib.Path(f"child-{child.pid}").touch()
    arrive()
    return child
children._start = noted
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(patch, command="solve", engine="search", stdout=subprocess.PIPE):
    words = [command, RUN, *COMMANDS[command], "--engine", engine, "--out", "o", "--json"]
    arguments = [sys.executable, "-c", SCRIPT.format(patch=patch), *words]
    with subprocess.Popen(arguments, stdout=stdout, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: Path("arrived").exists() or process.poll() is not None)
            yield process
        finally:
            process.kill()


def is_running(pid):
    """A child whose parent was killed stays a zombie where nothing reaps it, as in some containers."""
    with suppress(OSError):
        os.kill(pid, 0)
        return not Path("/proc").exists() or Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def assert_plan_is_written(name="o/plan.json"):
    assert albcore.check(albcore.read_run(RUN), name).valid


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ALBCORE_CACHE", str(tmp_path / "cache"))


@posix
@pytest.mark.parametrize(
    ("command", "name", "plan"),
    [
        *(("solve", name, "o/plan.json") for name in ("SIGINT", "SIGTERM", "SIGHUP")),
        ("pareto", "SIGTERM", "o/point-1/plan.json"),
        ("sweep", "SIGHUP", "o/cycle-45/plan.json"),
    ],
)
def test_a_signal_in_the_search_gives_the_best_plan_so_far(command, name, plan):
    with started(SEARCHING, command) as process:
        process.send_signal(getattr(signal, name))
        out, _ = process.communicate(timeout=30)
    assert (process.returncode, json.loads(out)["interrupted"]) == (0, True)
    assert_plan_is_written(plan)


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_compiling_child_is_left(name):
    with started(COMPILING) as process:
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=30)
    children = [int(path.name.removeprefix("child-")) for path in Path().glob("child-*")]
    assert children
    if name == "SIGTERM":
        assert (process.returncode, any(map(is_running, children))) == (0, False)
        assert_plan_is_written()
    wait_until(lambda: not any(map(is_running, children)))
    assert not list(Path("cache").rglob("*.nbc")), "the children were left to finish their work"


@posix
def test_a_signal_while_the_files_are_written_loses_none():
    with started(WRITING, engine="cpsat") as process:
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0
    assert_plan_is_written("o/plan.xlsx")


@posix
def test_a_closing_terminal_hangs_up_twice_and_takes_no_output():
    terminal, device = os.openpty()
    with started(SLOW_TO_STOP, stdout=device) as process:
        os.close(terminal)
        os.close(device)
        process.send_signal(signal.SIGHUP)
        wait_until(Path("signalled").exists)
        process.send_signal(signal.SIGHUP)
        assert process.wait(30) == 0
    assert_plan_is_written()


@posix
def test_under_nohup_a_hang_up_stops_nothing():
    with started(f"{SEARCHING}\nsignal.signal(signal.SIGHUP, signal.SIG_IGN)") as process:
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGTERM)
        assert "SIGTERM was taken as Ctrl-C" in process.communicate(timeout=30)[1]


@posix
@pytest.mark.parametrize("command", COMMANDS)
def test_a_second_ctrl_c_waits_for_no_engine(command):
    with started(STUCK, command) as process:
        process.send_signal(signal.SIGINT)
        wait_until(Path("signalled").exists)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=20), process.returncode) == (("", "Stopped by Ctrl-C.\n"), 130)


@posix
@pytest.mark.parametrize("stage", [READING, PREPARING], ids=["reading", "preparing"])
def test_a_signal_before_the_search_gives_its_own_status(stage):
    with started(stage) as process:
        process.send_signal(signal.SIGTERM)
        assert (process.communicate(timeout=20)[1], process.returncode) == ("Stopped by SIGTERM.\n", 143)


def test_the_callers_handlers_are_put_back():
    before = [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)]
    main(["--version"])
    assert [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)] == before


@pytest.mark.parametrize(
    ("platform", "code", "is_error"),
    [("win32", errno.EINVAL, False), ("linux", errno.EINVAL, True), ("linux", errno.EIO, True)],
)
def test_a_closed_pipe_is_told_from_a_failing_disk(monkeypatch, platform, code, is_error):
    class Failing(io.StringIO):
        def write(self, _):
            raise OSError(code, os.strerror(code))

    refusal = None
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        patch.setattr(sys, "stdout", Failing())
        try:
            console.show("plan")
        except albcore.InputError as error:
            refusal = error
    assert (refusal is not None) == is_error


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["plugins"],
        ["pareto", RUN, "--engine", "cpsat", "--time-limit", "0.1"],
        ["sweep", RUN, "--cycle-time", "10"],
    ],
)
def test_a_closed_pipe_is_no_error(words):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "albcore", *words], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (3 if words[0] == "sweep" else 0, "")


def test_another_broken_pipe_is_no_success(monkeypatch):
    def fail(_):
        raise BrokenPipeError

    monkeypatch.setattr("albcore.cli.solve.run", fail)
    assert main(["solve", "run.toml"]) == 1


AT_IMPORT = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, given: event == "import" and given[0] == {module!r} and os.kill(os.getpid(), 2))
"""


@posix
@pytest.mark.parametrize("module", ["attrs", "albcore.cli.main", "albcore.reading.runs"])
@pytest.mark.parametrize("start", [["-m", "albcore"], ["bin/albcore"]], ids=["module", "command"])
def test_ctrl_c_during_the_first_imports_prints_no_traceback(module, start):
    Path("bin").mkdir()
    Path("bin/albcore").write_text("import sys\nfrom albcore.cli import main\nsys.exit(main())")
    Path("bin/sitecustomize.py").write_text(AT_IMPORT.format(module=module))
    done = python(*start, "solve", RUN, path=["bin"])
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "Stopped by Ctrl-C.\n")


def test_a_program_that_imports_albcore_keeps_its_own_ctrl_c():
    Path("own.py").write_text(
        "import signal\nbefore = signal.getsignal(2)\nimport albcore\nprint(signal.getsignal(2) is before)"
    )
    assert python("-m", "own", "albcore").stdout == "True\n"


@posix
def test_ctrl_c_that_a_library_turns_into_an_error_is_still_a_stop(monkeypatch, capsys):
    def importing(_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    monkeypatch.setattr("albcore.cli.arguments.run_of", importing)
    assert (main(["solve", RUN]), capsys.readouterr().err) == (130, "Stopped by Ctrl-C.\n")


@posix
def test_a_terminal_shows_the_progress_and_is_left_clean():
    terminal, device = os.openpty()
    code = SCRIPT.format(patch=LOADING + "print('a [bold]word') or time.sleep(1.5) or stop.set()")
    command = [sys.executable, "-c", code, "solve", RUN, "--engine", "search", "--json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=device, env=environment)
    shown = os.read(terminal, 65536).decode()
    os.close(terminal)
    os.close(device)
    assert json.loads(done.stdout)["stations"]
    assert "a [bold]word" in shown and "(Ctrl-C stops)" in shown and shown.endswith("\x1b[2K")
