"""A bound from loads that do not cross, by column generation under cuts."""

from collections.abc import Iterator

from albcore.engines.search import params
from albcore.engines.search.colgen.cuts import Cuts
from albcore.engines.search.colgen.duals import RELATIVE_MARGIN
from albcore.engines.search.colgen.pricing import ColumnGeneration


def crossing_bounds(start: ColumnGeneration) -> Iterator[int]:
    """A proved bound after each step, which is 0 until the duals are cold.

    The cuts do not hold on a U-line. On a long line the loads spread so thinly that they gain nothing.
    """
    instance = start.instance
    has_order = any(instance.groups.predecessors) and not instance.capacity.layout.return_leg
    if not has_order or instance.size > params.LARGE_LINE:
        return
    cuts = Cuts(start.buffers.precedence)
    colgen, (rounds, expand, nodes) = start.with_cuts(cuts), params.CROSSING_PRICING
    for temperature in params.CROSSING_TEMPERATURES:
        for _ in range(rounds):
            colgen.improve(temperature, nodes)
        colgen.survey([], expand, nodes)
        cuts.separate(*colgen.master.solution())
        yield 0
    for _ in range(params.CERTIFICATIONS):
        for _ in range(2 * rounds):
            colgen.improve(params.CROSSING_TEMPERATURES[-1], params.FINAL_PRICING[2])
        # Lowering the duals only makes loads worth less, so the tolls can stay as they are.
        proof = colgen.certify(params.BOUND_REACH * colgen.master.unit, params.MOST_KITS, params.CERTIFYING_NODES)
        if proof is None:
            return
        yield proof.whole(instance, proof.value(instance) - float(cuts.price.sum()) * (1 + RELATIVE_MARGIN))
        if (colgen.master.dual - proof.dual).sum() <= params.FAIR_WITH_CUTS * abs(proof.dual).sum():
            return
