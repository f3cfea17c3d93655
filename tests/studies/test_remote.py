"""Sweeps on other processes. The Dask cluster is started here, on loopback."""

import json
import multiprocessing
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack

import pytest

import albcore
from albcore.cli import main
from albcore.studies.sweep import executors
from tests.support import simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")

HOUSE_RULE = '''
import multiprocessing
import os
from pathlib import Path

import attrs

import albcore


@attrs.frozen
class Alone(albcore.Constraint):
    """The task has a station to itself. The worker that finds the file `fuse` dies."""

    task: str
    fuse: str = ""

    def rules(self, line):
        yield albcore.Apart([[self.task], [each.id for each in line.tasks if each.id != self.task]])

    def check(self, line, plan):
        if self.fuse and multiprocessing.parent_process() and Path(self.fuse).exists():
            Path(self.fuse).unlink()
            os._exit(1)
        return ()


@albcore.hookimpl
def albcore_constraints():
    return [Alone]
'''


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "house.py").write_text(HOUSE_RULE)
    (tmp_path / "tasks.csv").write_text("task,time,predecessors\nA,6,\nB,4,A\nC,5,B\nD,5,C\n")
    rule = f'[[constraints]]\nuse = "alone"\ntask = "A"\nfuse = {json.dumps(str(tmp_path / "fuse"))}\n'
    (tmp_path / "run.toml").write_text(f'[line]\ntasks = "tasks.csv"\n{rule}[solver]\nengine = "cpsat"\n')
    return tmp_path


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    options = {"dashboard_address": None, "worker_dashboard_address": None, "silence_logs": 50}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
    ) as started:
        yield started


def test_a_dask_sweep_with_a_third_party_rule_outlives_a_worker_and_resumes(folder, cluster, capsys):
    command = "sweep run.toml --plugin house.py --cycle-time 20,5,9,10 --json --out out"
    command += f" --scheduler {cluster.scheduler_address}"
    (folder / "fuse").touch()
    assert main(command.split()) == 0
    first = json.loads(capsys.readouterr().out)
    assert [each["objectives"][0]["value"] for each in first["results"]] == [2, None, 3, 3]
    assert not (folder / "fuse").exists()

    (folder / "fuse").touch()
    assert main(command.split()) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out), (folder / "fuse").exists()) == (first, True)
    assert "resuming: 4 of 4" in err

    (folder / "fuse").unlink()
    (folder / "house.py").write_text(HOUSE_RULE.replace("yield albcore.Apart", "return ()  #"))
    assert main(command.split()) == 0
    assert [each["objectives"][0]["value"] for each in json.loads(capsys.readouterr().out)["results"]] == [
        1,
        None,
        3,
        2,
    ]


def test_a_worker_without_the_rules_package_says_so(folder, cluster, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "house", raising=False)
    with cluster.get_client() as client:
        client.wait_for_workers(2)
        rule = __import__("house").Alone("1")
        with pytest.raises(albcore.InputError, match="a worker cannot load the run's rules: No module named 'house'"):
            albcore.sweep(simple_line([6, 4]), [rule], cycle_times=[10], executor=client)


def test_a_broken_process_pool_loses_only_its_unfinished_points(folder):
    pytest.importorskip("cloudpickle", reason="cloudpickle is not installed")
    run = albcore.read_run("run.toml", plugins=["house.py"])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert albcore.sweep(run, cycle_times=[20], executor=pool, resume="out")[0].value == 2
        (folder / "fuse").touch()
        with pytest.warns(albcore.Notice, match="cycle time 10 was lost with its worker"):
            found = albcore.sweep(run, cycle_times=[20, 10], executor=pool, resume="out")
    assert [result.status for result in found] == ["optimal", "unknown"]
    assert [result.value for result in albcore.sweep(run, cycle_times=[20, 10], resume="out")] == [2, 3]


def test_a_plan_from_a_worker_is_checked_again():
    class Careless(Executor):
        def submit(self, work, parcel):
            future = Future()
            future.set_result(work(parcel) | {"plan": albcore.Plan([albcore.Assignment(1, 1)])})
            return future

    with pytest.raises(albcore.EngineError, match="task 2 has no station"):
        albcore.sweep(simple_line([6, 4]), cycle_times=[10], executor=Careless())


def test_a_worker_of_another_version_refuses():
    with pytest.raises(albcore.InputError, match="Install one version"):
        executors.work(executors.Parcel(b"", "0.0.0"))


def test_a_scheduler_needs_dask_and_must_answer(monkeypatch):
    def refuse(address, **_):
        raise OSError("timed out")

    monkeypatch.setitem(sys.modules, "distributed", type("Dask", (), {"Client": refuse}))
    with pytest.raises(albcore.InputError, match="no Dask scheduler answers at somewhere: timed out"):
        albcore.sweep(simple_line([6]), cycle_times=[10], executor="somewhere")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(albcore.InputError, match=r"dask\[distributed\]"):
        albcore.sweep(simple_line([6]), cycle_times=[10], executor="somewhere")


SCHEDULER = """
import asyncio, sys
from distributed import Scheduler, Worker

async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0") as scheduler:
        async with Worker(scheduler.address, host="127.0.0.1", nthreads=2, dashboard_address="127.0.0.1:0"):
            print(scheduler.address, flush=True)
            await asyncio.to_thread(sys.stdin.readline)
            await scheduler.close()
            await asyncio.sleep(60)

asyncio.run(serve())
"""
SLOW_RULE = """
import sys, time
import albcore

class Slow(albcore.Constraint):
    def rules(self, line):
        return ()

    def check(self, line, plan):
        if line.cycle_time == 10 and sys.argv[-1] == "scheduler":
            time.sleep(60)
        return ()

@albcore.hookimpl
def albcore_constraints():
    return [Slow]
"""


@pytest.mark.parametrize("end", ["killed", "closed", "sweep terminated"])
def test_a_sweep_that_loses_its_scheduler_says_so_and_keeps_the_finished_points(folder, capsys, end):
    pytest.importorskip("distributed", reason="Dask is not installed")
    if end == "sweep terminated" and sys.platform == "win32":
        pytest.skip("on Windows a process cannot catch its termination")
    (folder / "slow.py").write_text(SLOW_RULE)
    (folder / "run.toml").write_text(
        '[line]\ntasks = "tasks.csv"\n[[constraints]]\nuse = "slow"\n[solver]\nengine = "cpsat"\n'
    )
    words = ["sweep", "run.toml", "--plugin", "slow.py", "--cycle-time", "20,10", "--json", "--out", "out"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as running:
        scheduler = running.enter_context(
            subprocess.Popen([sys.executable, "-c", SCHEDULER, "scheduler"], stderr=subprocess.DEVNULL, **pipes)
        )
        running.callback(scheduler.kill)
        address = scheduler.stdout.readline().strip()
        command = [sys.executable, "-m", "albcore", *words, "--scheduler", address]
        sweep = running.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, **pipes))
        running.callback(sweep.kill)
        deadline = time.monotonic() + 60
        while not (folder / "out/saved/cycle-20.json").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        if end == "killed":
            scheduler.kill()
        elif end == "closed":
            print(file=scheduler.stdin, flush=True)
        else:
            sweep.send_signal(signal.SIGTERM)
        out, err = sweep.communicate(timeout=30)
    data = json.loads(out)
    assert [each["status"] for each in data["results"]] == ["optimal", "unknown"]
    assert (folder / "out/cycle-20/plan.json").exists()
    assert "with its worker" not in err and "Traceback" not in err, err
    if end == "sweep terminated":
        assert (sweep.returncode, data["interrupted"]) == (0, True)
    else:
        assert (sweep.returncode, f"scheduler at {address} was lost" in data["failure"]) == (2, True)
        assert (err.count("was lost"), err.splitlines()[-1]) == (1, f"error: {data['failure']}")
    assert main(words) == 0
    assert "resuming: 1 of 2" in capsys.readouterr().err
