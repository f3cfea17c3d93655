"""Under every mix a reason is a proof, and each remedy is a change that the run takes and that ends the conflict."""

import threading
import time
from collections import Counter

import attrs
import pytest

import albcore
from albcore.extensions.registry import Registry
from albcore.model.run import book_of
from albcore.solving.reasons import conflict_reasons, plain_reasons
from albcore_plugins import layouts, rules
from tests.support import random_mix, random_run, simple_line, valid_plans

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def changed(run, remedy):
    if remedy.part == "line":
        return attrs.evolve(run, line=attrs.evolve(run.line, **remedy.keys))
    owner = run.line if remedy.part == "variants" else run
    entries, keys = list(getattr(owner, remedy.part)), dict(remedy.keys)
    if remedy.index is None:
        entries.append(Registry.load().build(albcore.Layout, keys.pop("use"), keys))
    elif keys:
        entries[remedy.index] = attrs.evolve(entries[remedy.index], **keys)
    else:
        del entries[remedy.index]
    owner = attrs.evolve(owner, **{remedy.part: entries})
    return attrs.evolve(run, line=owner) if remedy.part == "variants" else owner


def squeezed(seed):
    """A run that often has no plan, and often barely has one."""
    make = random_mix if seed % 4 else random_run
    run = make(seed, tasks=2 + (seed % 3 > 0), paced=True)
    line = attrs.evolve(run.line, cycle_time=round(run.line.cycle_time * (5 + seed % 7) / 10, 6) or 1)
    return attrs.evolve(run, line=attrs.evolve(line, length=1 + seed % 2) if seed % 5 < 2 else line)


def assert_holds(run):
    """The rules that the reasons name, and the parts of the run that their remedies change."""
    reasons, seen = plain_reasons(book_of(run), run), Counter()
    assert not (reasons and valid_plans(run)), reasons
    for reason in reasons[:1]:
        seen.update(reason.rules)
        for remedy in (each for each in reason.remedies if each.part):
            after = changed(run, remedy)
            left = plain_reasons(book_of(after), after)
            if remedy.keys:
                assert reason.message not in [each.message for each in left], (reason, remedy)
            seen[remedy.part] += 1
    return seen


def test_random_mixes():
    seen = sum((assert_holds(squeezed(seed)) for seed in range(300)), Counter())
    names = ["skill_matrix", "shared_tasks", "take_rates", "several_operators", "line", "layout", "constraints"]
    assert min(seen[name] for name in names) > 1, seen


@pytest.mark.parametrize(
    ("layout", "offered"),
    [
        ([], ["shared_tasks", "parallel_stations"]),
        ([layouts.Overhead(1)], ["shared_tasks", "parallel_stations"]),
        ([layouts.SeveralOperators(2)], ["parallel_stations"]),
        ([layouts.ULine()], ["parallel_stations"]),
    ],
)
def test_each_layout_that_is_offered_for_a_long_task_gives_a_plan(layout, offered):
    run = albcore.Run(simple_line([25, 4]), layout=layout)
    (reason,) = plain_reasons(book_of(run), run)
    added = [each for each in reason.remedies if "use" in each.keys]
    assert [each.keys["use"] for each in added] == offered
    assert all(use in reason.remedy for use in offered)
    assert all(albcore.solve(changed(run, each), engine="cpsat", workers=1).plan for each in added)


def test_a_conflict_tells_each_pin_in_plain_words_and_can_drop_it():
    pins = [rules.SameStation([3, 4]), rules.Pin(tasks=[1], station=1, only=True), rules.Pin(place={"2": 2})]
    line = simple_line([1, 6, 6, 1], [(2, 3)], stations=2)
    run = albcore.Run(line, pins, layout=layouts.SeveralOperators(2))
    (reason,) = conflict_reasons(book_of(run), time.monotonic() + 60, threading.Event(), run)
    assert "task 1 at station 1 and other tasks away from task 1 (pin)" in reason.message
    assert "=" not in reason.message
    assert (reason.remedies[0].part, reason.remedies[0].index) == ("constraints", 1)
    assert valid_plans(changed(run, reason.remedies[0]))
