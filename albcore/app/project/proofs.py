"""The best plan found at one cycle time, and the bounds that solves have proved."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.app.project.pins import Pin
from albcore.checking.result import Score
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.check import CheckedPlan


@attrs.define
class Records:
    """`best` is the best valid plan from any source, whatever the pins. `proofs` are solves' scores by their pins."""

    book: Rulebook
    best: CheckedPlan | None = None
    proofs: dict[tuple[frozenset[Pin], int], tuple[Score, ...]] = attrs.field(factory=dict)

    def offer(self, checked: CheckedPlan) -> None:
        if checked.valid and (self.best is None or is_better(self.book, checked, self.best)):
            self.best = checked

    def note_proof(self, pins: Iterable[Pin], solve: int, scores: tuple[Score, ...]) -> None:
        """A later word of a solve replaces its earlier one."""
        self.proofs[frozenset(pins), solve] = scores

    def bounds(self, scores: Sequence[Score], pins: Iterable[Pin] = ()) -> list[Decimal | None]:
        """For a plan with these values, the highest proved bound on each objective under these pins.

        A bound holds under more pins than it was proved with. It speaks only of plans that are no worse than the
        solve's own in the objectives that rank above or beside, so it counts only if this plan is one of those.
        """
        held = frozenset(pins)
        proofs = [proof for (needed, _), proof in self.proofs.items() if needed <= held]
        found: list[Decimal | None] = []
        for level in self.book.levels:
            for index in level:
                others = [other for other in range(level[-1] + 1) if other != index]
                fitting = (each for each in proofs if all(_is_no_worse(scores[i], each[i]) for i in others))
                found.append(max((bound for each in fitting if (bound := each[index].bound) is not None), default=None))
        return found


def is_better(book: Rulebook, one: CheckedPlan, other: CheckedPlan) -> bool:
    """Whether one whole plan outranks another in the objectives."""

    def sums(scores: Sequence[Score]) -> list[Fraction]:
        weighted = [Fraction(aim.objective.weight) * Fraction(scores[i].value or 0) for i, aim in enumerate(book.aims)]
        return [sum((weighted[index] for index in level), Fraction(0)) for level in book.levels]

    return sums(one.objectives) < sums(other.objectives)


def _is_no_worse(own: Score, theirs: Score) -> bool:
    return own.value is not None and theirs.value is not None and own.value <= theirs.value
