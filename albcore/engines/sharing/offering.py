"""Tests a plan for what a ledger only estimates, before it goes to the incumbent."""

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution


def offer(incumbent: Incumbent, plan: Solution) -> None:
    problem, station = incumbent.problem, plan.station
    is_fine = (
        all(len({station[task] for task in tasks}) == 1 for tasks in problem.together)
        and all(max(problem.amounts(cap.weights, plan).values()) <= cap.most for cap in problem.station_caps)
        and all(
            not here.kit.isdisjoint(one_of)
            for here in plan.workplaces
            for machine in here.kit
            for one_of in problem.needs.get(machine, ())
        )
    )
    if is_fine:
        incumbent.submit(plan)
