"""The kit does not pass a plugin on the few lines that it accepts."""

import attrs
import pytest

import albcore
from albcore.testing import check_plugin


@attrs.frozen
class Lifting(albcore.Constraint):
    def rules(self, line):
        yield albcore.StationCap(albcore.Measure("kg", task={it.id: it.number("kg") - 2 for it in line.tasks}), 3)


def test_a_rule_whose_weights_are_mostly_negative_fails_with_the_cause():
    with pytest.raises(AssertionError, match=r"refused \d+ of \d+ random lines.*Weights must be zero or more"):
        check_plugin(Lifting(), task_columns={"kg": [0, 1, 4, 5]}, engines=[])


def test_a_few_refused_lines_are_passed_over():
    calls = []

    def build(line, rng):
        calls.append(line)
        if len(calls) % 4 == 0:
            raise albcore.InputError("not this one")
        return Lifting()

    check_plugin(build, task_columns={"kg": [3, 4, 5]}, lines=6, engines=[])
    assert len(calls) == 7
