"""A sweep as a plant's growth: by rising output, each point owns what those before it have bought."""

from collections import Counter
from collections.abc import Mapping

import attrs

from albcore.checking.result import Result
from albcore.checking.view.figures import Figures, owned_copies
from albcore.errors import InputError
from albcore.model.run import Run
from albcore.studies.sweep.points import Point, settled
from albcore.studies.sweep.sweeper import Sweeper


class ExpansionSweeper(Sweeper):
    """Solves one point at a time. Each plan is final before the next point starts, which builds on its machines."""

    def _work(self, executor: object) -> None:
        line = self.points[0].run.line
        if not line.equipment:
            raise InputError("the line has no equipment, so there is nothing to keep. Sweep it without --keep-bought.")
        owned = Counter(owned_copies(line) or {})
        try:
            for index in reversed(range(len(self.points))):
                point = self.points[index] = Point.of(_owning(self.points[index].run, owned))
                if not self._restore(point):
                    self._report()
                    self._solve_all([point], executor)
                point.result = settled(point, self.points)
                purchases = Figures.of(point.book, point.result.plan).purchases
                owned |= Counter({each.equipment.id: each.copies for each in purchases})
            self._report()
        finally:
            if self.store:
                self.store.tell_what_was_restored()

    def _outcome(self, point: Point) -> Result:
        # A point that was never reached gets no other's plan, as it is not known what it would own.
        return settled(point, [point])


def _owning(run: Run, owned: Mapping[str, int]) -> Run:
    machines = [
        attrs.evolve(each, attributes={**each.attributes, "owned": owned.get(each.id, 0)})
        for each in run.line.equipment
    ]
    return attrs.evolve(run, line=attrs.evolve(run.line, equipment=machines))
