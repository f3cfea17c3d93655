"""Jobs wait their turn, can be stopped, and know the inputs that they belong to."""

import functools
import os
import time
from pathlib import Path

import albcore
from albcore.app.board import standing
from albcore.app.jobs.queue import Jobs
from benchmarks.synthetic import synthetic_line
from benchmarks.writing import write_run
from tests.app.driving import do, finish, wait
from tests.app.lines import write_line


def test_a_solve_waits_behind_a_study_which_hands_in_what_it_has_when_stopped(edit):
    desk = edit(write_run(Path("large"), *synthetic_line("flex", 100)))
    desk.what_if.start(
        "sweep", {"cycle_times": [desk.project.model.line.cycle_time * each for each in (2, 1)], "time_limit": 600}
    )
    study = desk.what_if.latest["sweep"]
    small = edit(*write_line())
    do(small, "solve")
    assert standing.solver_words(small.session) == "Waiting for its turn, behind: Sweep (large)."
    desk.session.jobs.stop(study.job)
    assert (finish(small), study.is_running, study.error) == ("Proved optimal.", False, "")


def test_a_point_opens_on_the_data_that_its_study_had(edit):
    desk = edit(*write_line())
    desk.what_if.start("rule_costs", {})
    study = desk.what_if.latest["rule_costs"]
    do(desk, "cycle-time", text="8")
    wait(desk, lambda: not study.is_running)
    assert study.is_outdated(desk.project)
    desk.what_if.open_point(study, study.finding.points[0])
    run = albcore.read_run(desk.project.folder_of("Without station limit") / "run.toml")
    assert (run.line.cycle_time, run.constraints, desk.project.checked.valid) == (10, (), True)
    assert albcore.read_run(desk.project.folder / "run.toml").line.cycle_time == 8


def test_a_job_that_ends_its_process_or_does_not_stop_holds_up_no_other():
    def deaf(stop, report):
        report("began")
        time.sleep(600)

    jobs, heard = Jobs(), {}
    try:
        works = {"dies": lambda *_: os._exit(1), "deaf": deaf, "plain": lambda *_: 42}
        added = {name: jobs.add(name, work, functools.partial(heard.__setitem__, name)) for name, work in works.items()}
        deadline = time.monotonic() + 120
        while "plain" not in heard and time.monotonic() < deadline:
            if "deaf" in heard:
                jobs.stop(added["deaf"], seconds=0.01)
            jobs.poll()
            time.sleep(0.02)
    finally:
        jobs.close()
    assert ("ended" in heard["dies"].error, heard["deaf"].is_last, heard["plain"].value) == (True, True, 42)
