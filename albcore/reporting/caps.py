"""How near a plan comes to each cap that its rules set."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

import attrs

from albcore.checking.values import averages, by_workplace, over_line
from albcore.model.numbers import shown
from albcore.model.plan import Plan, Workplace
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.variants import VariantFit
from albcore.model.rules.vocabulary import AverageCap, LineCap, StationCap


@attrs.frozen
class Cap:
    """A capped measure. One for each station has its `amounts`, and `highest` is else its sum over the line."""

    rule: str
    name: str
    most: Decimal
    highest: Decimal
    amounts: Mapping[Workplace, Decimal] | None = None

    @property
    def share(self) -> float:
        if self.most:
            return float(self.highest / self.most)
        return 2.0 if self.highest else 0.0  # Anything is far over a cap of zero.


def caps_of(book: Rulebook, plan: Plan, *, with_variants: bool = False) -> Iterator[Cap]:
    """In the order of the rules. The limits of variants are left to their own charts, unless they are asked for."""
    for rule in (rule for rule in book.rules if with_variants or not isinstance(rule.constraint, VariantFit)):
        use = rule.constraint.use
        for said in rule.statements:
            if isinstance(said, LineCap):
                yield Cap(use, said.measure.name or use, said.max, over_line(book, plan, said.measure))
            elif isinstance(said, AverageCap) and (means := averages(book, plan, said)):
                amounts = {at: shown(mean) for at, mean in means.items()}
                yield Cap(use, said.name or use, said.max, max(amounts.values()), amounts)
            elif isinstance(said, StationCap) and (amounts := by_workplace(book, plan, said.measure)):
                yield Cap(use, said.measure.name or use, said.max, max(amounts.values()), amounts)
