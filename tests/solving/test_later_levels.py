"""A later objective gets a good plan even where the earlier one uses up its time."""

import albcore
from albcore.engines import portfolio
from albcore.engines.problem import Detail, Solution
from albcore_plugins import layouts, rules
from tests.support import simple_line

LONG = Solution([1, 2, 3, 4], [0] * 4)
SHORT = Solution([1, 1, 2, 2], [0] * 4, [Detail(place=task % 2) for task in range(4)])
FEWER = Solution([1, 1, 2, 3], [0] * 4)


def solved(monkeypatch, *found_together):
    """Engines that prove nothing, and that find these plans only when they seek both objectives."""

    def run(incumbent, settings, cancel):
        for plan in found_together if len(incumbent.problem.objective.terms) > 1 else [LONG]:
            incumbent.submit(plan)

    monkeypatch.setattr(portfolio, "run", run)
    aims, layout = [rules.StationCount(), layouts.LineLength()], [layouts.SeveralOperators(2)]
    result = albcore.solve(simple_line([4, 4, 8, 8], cycle_time=10), [], aims, layout=layout, work_limit=5)
    return [(score.value, score.bound) for score in result.objectives]


def test_a_plan_of_equal_value_starts_the_next_level(monkeypatch):
    assert solved(monkeypatch, SHORT) == [(4, 0), (2, 0)]


def test_the_earlier_level_keeps_its_rank(monkeypatch):
    assert solved(monkeypatch, SHORT, FEWER) == [(3, 0), (3, 0)]
