from pathlib import Path

from example_rules import HeavyLifts, QuietNeighbours, WorstStrain

import albcore
from albcore.testing import check_plugin


def test_heavy_lifts():
    def meaning(line, plan):
        stations = [plan.station_of[task.id] for task in line.tasks if task.number("weight") == 20]
        return len(set(stations)) == len(stations)

    check_plugin(HeavyLifts(above=15), meaning=meaning, task_columns={"weight": [None, 15, 20]})


def test_worst_strain():
    def meaning(line, plan):
        return max(sum(line.task(each.task).number("strain") for each in here) for here in plan.stations.values())

    check_plugin(WorstStrain(), meaning=meaning, task_columns={"strain": [0, 1, 2.5]})


def test_quiet_neighbours():
    check_plugin(QuietNeighbours(above=85), equipment_columns={"noise": [None, 85, 95]})


def test_the_installed_rules_work_from_a_run_file():
    run = albcore.read_run(Path(__file__).parents[1] / "line" / "run.toml")
    with_rules, without_rules = albcore.solve(run), albcore.solve(run.line)
    assert with_rules.status == "optimal"
    assert with_rules.value > without_rules.value
