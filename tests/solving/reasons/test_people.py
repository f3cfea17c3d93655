"""Reasons speak of people as people."""

import attrs
import pytest

import albcore
from albcore.model.run import book_of
from albcore.solving.reasons import plain_reasons
from albcore_plugins import layouts, rules
from tests.support import simple_line

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
MACHINES = {"machine": {1: "lockstitch", 2: "overlock", 3: "overlock"}}
MATRIX = "operator,lockstitch,overlock\nAna,125%,\nBen,100%,\nCy,,80%\n"


@pytest.fixture
def only_reason(tmp_path):
    def reason(times, *plugins, absent=(), columns=None, **keys):
        (tmp_path / "skills.csv").write_text(MATRIX)
        line = attrs.evolve(simple_line(times, task_columns=MACHINES | (columns or {})), **keys)
        layout = [each for each in plugins if isinstance(each, albcore.Layout)]
        constraints = [rules.SkillMatrix(tmp_path / "skills.csv", absent=absent, by="machine")]
        run = albcore.Run(line, constraints + [each for each in plugins if each not in layout], layout=layout)
        (found,) = plain_reasons(book_of(run), run)
        return found

    return reason


def test_a_machine_that_nobody_present_can_run(only_reason):
    reason = only_reason([4, 4, 4], absent=["Ben", "Cy"])
    assert reason.message == "Nobody present can run the overlock, which tasks 2 and 3 need."
    assert reason.remedy.startswith("Plan with Cy, who is absent, or add someone")
    assert attrs.astuple(reason.remedies[0]) == ("plan with Cy", "constraints", 0, {"absent": ["Ben"]})


def test_a_pin_to_someone_who_is_absent(only_reason):
    reason = only_reason([4, 4, 4], rules.Pin(operator={"1": "Ben"}), absent=["Ben"])
    assert reason.message == "Nobody present can do task 1 under pin."
    assert [each.words for each in reason.remedies[:2]] == ["plan with Ben", "drop the rule that keeps task 1 with Ben"]


def test_a_crew_that_too_few_can_join(only_reason):
    reason = only_reason([4, 4, 4], layouts.SeveralOperators(2, crew="crew"), columns={"crew": {2: 2}})
    assert reason.message == "Task 2 needs 2 people, and of those present only Cy can do it."


def test_work_that_only_some_can_do(only_reason):
    reason = only_reason([4, 6, 6])
    assert reason.message.startswith("Only Cy can do tasks 2 and 3. That work takes at least 15")
    assert reason.remedies[-1].keys == {"cycle_time": 15}


def test_a_long_task_is_offered_sharing_and_no_copies(only_reason):
    reason = only_reason([15, 1, 1])
    assert reason.message == "Task 1 takes 12 with Ana, the quickest who may do it, and the cycle time is 10."
    assert reason.remedy.endswith('[[layout]]\nuse = "shared_tasks"')
    assert [each.keys["use"] for each in reason.remedies if each.part == "layout"] == ["shared_tasks"]


def test_a_task_that_too_few_may_share(only_reason):
    reason = only_reason([30, 1, 1], layouts.SharedTasks(batch=10, max=2))
    assert reason.message.startswith("At some station, 5 units in 10 of task 1 bring a load of 12 with Ana")
    assert reason.remedies[-1].keys == {"max": None}
