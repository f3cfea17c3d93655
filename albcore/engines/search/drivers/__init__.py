"""Which beams run, in what order, for each kind of objective."""

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Groups, Problem, merge
from albcore.engines.search import params
from albcore.engines.search.arrays.instance import InstanceArrays
from albcore.engines.search.drivers.equipment import EquipmentSearch
from albcore.engines.search.drivers.station_count import StationCountSearch
from albcore.engines.search.drivers.stock import StockSearch
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.drivers.workplace_count import WorkplaceCountSearch
from albcore.engines.search.kernels.basics import NO_CUTOFF
from albcore.engines.search.packing import packing_relaxation
from albcore.model.rules.properties import Property


def total_search(incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> TotalSearch:
    if instance.is_short_of_kits and instance.is_exact and limit < NO_CUTOFF and not incumbent.infeasible_start:
        return StockSearch(incumbent, instance, context, limit)
    if instance.counts_workplaces:
        return WorkplaceCountSearch(incumbent, instance, context, limit)
    return (EquipmentSearch if instance.sole_kit is None else StationCountSearch)(incumbent, instance, context, limit)


def total_searches(incumbent: Incumbent, groups: Groups, context: Context, limit: int) -> list[TotalSearch]:
    """One search if its arrays say exactly what the problem does. Else some look for plans, and one for a bound."""
    problem, groups = incumbent.problem, on_one_leg(incumbent.problem) or groups
    instances = [first := InstanceArrays(problem, groups)]
    if not first.able.any(axis=0).all():
        incumbent.prove(None)
        return []
    if first.has_trade_offs:
        instances.append(InstanceArrays(problem, groups, "fastest"))
    if first.is_restricted:
        relaxed = packing_relaxation(problem)
        instances += [InstanceArrays(relaxed, merged, "optimistic")] if (merged := merge(relaxed)) else []
    elif first.has_trade_offs:
        instances.append(InstanceArrays(problem, groups, "optimistic"))
    return [total_search(incumbent, instance, context, limit) for instance in instances]


def on_one_leg(problem: Problem) -> Groups | None:
    """On a long U-line, tasks that share a station and have no others between them are taken as one, on one leg."""
    if Property.ONE_WAY in problem.properties or not problem.together or problem.size < params.FEWEST_FOR_LNS:
        return None
    serial = attrs.evolve(problem, properties=problem.properties | Property.ONE_WAY)
    groups, named = (
        merge(attrs.evolve(serial, apart=(), task_stations={})),
        {t for each in problem.together for t in each},
    )
    close = [each for each in problem.together if groups and named.issuperset(groups.members[groups.group_of[each[0]]])]
    return merge(attrs.evolve(serial, together=close))
