"""The best of all the plans of a small run, and whether a result agrees with it."""

from fractions import Fraction

from albcore.testing import every_plan
from albcore.testing.describing import line_text
from tests.support.meanings import keeps, value
from tests.support.plans import plans_of
from tests.support.plant import Plant, six_decimals_up
from tests.support.soundness import is_sound


def plant_of(run):
    return Plant(run.line, run.layout, run.constraints)


def valid_plans(run, plant=None):
    """Every plan that keeps the run's constraints. Under layouts, plans that nothing could tell apart come once."""
    plant = plant or plant_of(run)
    is_textbook = not (
        run.layout or run.line.length or run.line.variants or plant.has_needs or plant.people is not None
    )
    plans = every_plan(run.line) if is_textbook else plans_of(plant)
    return [plan for plan in plans if all(keeps(run.line, plan, rule, plant) for rule in run.constraints)]


def is_valid(run, plan, plant=None):
    """Whether the plan keeps the run's line, layouts and constraints."""
    plant = plant or plant_of(run)
    return is_sound(plant, plan) and all(keeps(run.line, plan, rule, plant) for rule in run.constraints)


def values(run, plan, plant=None):
    """The value of each of the run's objectives. Pass one `plant_of(run)` to many calls, as it remembers stations."""
    plant = plant or plant_of(run)
    return tuple(value(run.line, plan, aim, plant) for aim in run.objectives)


def optimum(run):
    """The best weighted sum of each level of priority, in order, or None if there is no plan."""
    plant = plant_of(run)
    return min((_sums(run, values(run, plan, plant)) for plan in valid_plans(run, plant)), default=None)


def run_text(run):
    plugins = map(repr, (*run.layout, *run.constraints, *run.objectives))
    matrices = [rule.file.read_text(encoding="utf-8") for rule in run.constraints if rule.use == "skill_matrix"]
    return "\n".join([line_text(run.line), *plugins, *matrices])


def assert_agrees(run, result, *, proved=True):
    """All that the result claims is true. With `proved` it must also be optimal or infeasible."""
    story, plant = f"{run_text(run)}\n{result!r}\n{result.plan}", plant_of(run)
    plans = valid_plans(run, plant)
    if proved:
        assert result.status == ("optimal" if plans else "infeasible"), story
    if not plans:
        assert result.plan is None, story
        return
    assert result.status != "infeasible", story
    rows = {values(run, plan, plant) for plan in plans}
    levels = _levels(run)
    if result.plan is None:
        for index in levels[0]:
            assert result.objectives[index].bound <= min(row[index] for row in rows), story
        return
    assert is_valid(run, result.plan, plant), story
    found = values(run, result.plan, plant)
    for score, exact in zip(result.objectives, found, strict=True):
        assert Fraction(score.value) == reported(exact, score.name), story
    sums = _sums(run, found)
    if result.status == "optimal":
        assert sums == min(_sums(run, row) for row in rows), story
    for rank, level in enumerate(levels):
        rivals = [row for row in rows if all(a <= b for a, b in zip(_sums(run, row)[:rank], sums, strict=False))]
        for index in level:
            least = min(row[index] for row in rivals if all(row[i] <= found[i] for i in level if i != index))
            assert result.objectives[index].bound <= reported(least, result.objectives[index].name), story


def reported(number, name=""):
    """A value that has no short decimal form is cut to six decimals. A cycle time is rounded up to six."""
    if name == "cycle_time":
        return six_decimals_up(number)
    return number if (number * 10**12).denominator == 1 else Fraction(number * 10**6 // 1, 10**6)


def _levels(run):
    levels = []
    for index, aim in enumerate(run.objectives):
        if levels and aim.priority is not None and aim.priority == run.objectives[index - 1].priority:
            levels[-1].append(index)
        else:
            levels.append([index])
    return levels


def _sums(run, values):
    return tuple(sum(Fraction(run.objectives[i].weight) * values[i] for i in level) for level in _levels(run))
