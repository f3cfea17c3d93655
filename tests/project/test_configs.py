"""Every example solves."""

import attrs
import pytest

import albcore
from albcore_plugins.layouts import albcore_layouts
from tests.support import ROOT, keeps


def solved(name):
    return albcore.solve(albcore.read_run(ROOT / "configs" / name / "run.toml"))


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*/run.toml")), ids=lambda path: path.parent.name)
def test_the_example_gets_a_plan(path):
    result = albcore.solve(albcore.read_run(path), time_limit=3)
    assert result.status in ("optimal", "feasible")
    assert len(result.plan.parts) == len(result.line.tasks)


def test_the_papers_first_example_has_its_published_optimum():
    result = solved("bukchin-tzur-10")
    assert (result.status, result.value, len(result.stations)) == ("optimal", 360000, 4)


def test_the_catalogue_line_is_proved_with_each_separation_beside_its_handling():
    result = solved("catalog-16")
    assert result.status == "optimal"
    assert result.value <= 27342
    assert keeps(result.line, result.plan, result.run.constraints[0])


def test_the_zones_of_the_zoning_example_have_a_price():
    result = solved("zoning")
    assert result.value > albcore.solve(result.line, objectives=result.run.objectives).value


def test_each_worker_staffs_one_station():
    result = solved("workers")
    assert result.status == "optimal"
    assert sorted(station.equipment for station in result.stations) == [("W1",), ("W2",), ("W3",), ("W4",)]


@pytest.mark.parametrize("layout", [each.use for each in albcore_layouts()])
def test_each_layout_has_an_example_that_is_proved_and_that_it_changes(layout):
    result = solved(layout.replace("_", "-"))
    others = [each for each in result.run.layout if each.use != layout]
    assert (result.status, len(result.run.layout) - len(others)) == ("optimal", 1)
    without = albcore.solve(attrs.evolve(result.run, layout=others))
    assert [each.value for each in without.objectives] != [each.value for each in result.objectives]
