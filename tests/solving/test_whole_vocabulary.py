"""What a company's rule can say, and no shipped rule does: measures that mix weights, vary by station, or are free."""

import os
from decimal import Decimal

import attrs
import pytest

import albcore
from albcore import Measure
from albcore.testing import check_plugin
from tests.support import ENGINES

LINES = int(os.environ.get("ALBCORE_TEST_LINES", 15))


@attrs.frozen
class Says(albcore.Constraint):
    statements: list

    def rules(self, line):
        return self.statements


@attrs.frozen
class Wants(albcore.Objective):
    wanted: albcore.Goal

    def goal(self, line):
        return self.wanted


def random_measure(line, rng, *, nested=False):
    def weights(keys):
        return {key: rng.choice([0, 1, 2, Decimal("3.5")]) for key in keys} if rng.random() < 0.5 else {}

    machines = [machine.id for machine in line.equipment]
    task = weights(task.id for task in line.tasks)
    at = {}
    if not nested and rng.random() < 0.5:
        at[rng.randint(1, 3)] = random_measure(line, rng, nested=True)
        at[rng.randint(1, 4)] = Measure(task={name: -weight for name, weight in task.items() if rng.random() < 0.5})
    return Measure(
        station=rng.choice([0, 0, 1]),
        time=rng.choice([0, 0, Decimal("0.5")]),
        equipment=weights(machines),
        task=task,
        option=weights((option.task, option.equipment) for option in line.options),
        at=at,
        free={} if nested else {name: 1 for name in machines if rng.random() < 0.2},
    )


def random_constraint(line, rng):
    statements = [
        albcore.StationCap(random_measure(line, rng), rng.randint(4, 14)),
        albcore.LineCap(random_measure(line, rng), rng.randint(8, 28)),
        albcore.Apart([[1, 2], 3]),
        *(albcore.Forbid(option.task, option.equipment) for option in line.options[:1]),
    ]
    return Says(rng.sample(statements, 2))


def random_objective(line, rng):
    measures = [random_measure(line, rng) for _ in range(rng.randint(1, 2))]
    return Wants(rng.choice([albcore.Total(measures[0]), albcore.Peak(measures)]))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("make", [random_constraint, random_objective])
def test_every_engine_reads_the_whole_vocabulary(make, engine):
    check_plugin(make, lines=LINES, engines=[engine])
