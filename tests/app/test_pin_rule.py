"""The rule as which pins are saved."""

from random import Random

import attrs
import pytest

import albcore
from albcore_plugins.rules import Pin
from tests.support.brute_force import assert_agrees
from tests.support.cases import random_run


@pytest.mark.parametrize("seed", range(25))
def test_pins_agree_with_brute_force(seed):
    rng, run = Random(seed), random_run(seed, constraints=0, objectives=1)
    line = run.line
    tasks = [task.id for task in rng.sample(line.tasks, min(len(line.tasks), rng.choice([1, 1, 2])))]
    equipment = {task: rng.choice(list(line.options_of(task))) for task in tasks[: seed % 3] if line.equipment}
    station = rng.randint(1, line.stations or min(2, len(line.tasks)))
    pinned = attrs.evolve(run, constraints=[Pin(tasks=tasks, station=station, only=seed % 2 == 0, equipment=equipment)])
    assert_agrees(pinned, albcore.solve(pinned, engine="cpsat", workers=1))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "pins nothing"),
        ({"tasks": ["a"]}, "needs both"),
        ({"station": 1}, "needs both"),
        ({"only": True, "equipment": {"a": "bench"}}, "needs both"),
        ({"tasks": ["a"], "station": 0}, "numbered from 1"),
        ({"tasks": ["b"], "station": 1}, "no task 'b'"),
        ({"equipment": {"a": "robot"}}, "cannot be done on robot"),
        ({"equipment": {"a": "crane"}}, "no equipment 'crane'"),
    ],
)
def test_a_pin_that_does_not_suit_the_line_is_bad_input(options, words):
    line = albcore.build_line([("a", None, [])], [("bench", 1), ("robot", 2)], [("a", "bench", 3)], cycle_time=5)
    with pytest.raises(albcore.InputError, match=words):
        albcore.solve(line, [Pin(**options)])
