"""A run with all its rules or without one, and what is known of its optimum."""

import warnings
from fractions import Fraction

import attrs

from albcore.checking.checker import violations
from albcore.checking.result import Status
from albcore.checking.values import value_of
from albcore.errors import InputError, Notice
from albcore.model.plan import Plan
from albcore.model.rules.paces import at_standard_pace, sets_paces
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import Needs
from albcore.model.run import Run
from albcore.solving.solve import compose, rulebook_of


@attrs.define(eq=False)
class Trial:
    """`value` and `bound` are those of the weighted sum of the book's aims, which are all of one rank.

    `is_looser` says that its optimum is surely no higher than that with all the rules. Without a `book` it cannot be
    solved, and `note` says why.
    """

    run: Run
    book: Rulebook | None
    is_looser: bool = False
    note: str = ""
    plan: Plan | None = None
    value: Fraction | None = None
    bound: Fraction = Fraction(0)
    is_infeasible: bool = False

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "infeasible" if self.is_infeasible else "unknown"
        return "optimal" if self.value == self.bound else "feasible"

    @property
    def is_open(self) -> bool:
        """Whether more time could tell more than the accepted gap asks for."""
        if self.book is None or self.is_infeasible:
            return False
        return self.value is None or self.value - self.bound > self.value * Fraction(self.run.settings.gap)

    def offer(self, plan: Plan) -> bool:
        """Take the plan if it passes the checker here and is better, as it is or without the equipment it needed."""
        book = self.book
        for each in [plan, *([attrs.evolve(plan, needed={})] if plan.needed else [])]:
            if book is not None and not violations(book, each):
                value = sum(Fraction(aim.objective.weight) * Fraction(value_of(book, each, aim)) for aim in book.aims)
                if self.value is None or value < self.value:
                    self.plan, self.value = each, Fraction(value)
                    return True
        return False


def with_all_rules(run: Run) -> Trial:
    return Trial(run, _first_rank(rulebook_of(run)))


def without_rule(run: Run, book: Rulebook, index: int) -> Trial:
    """The case without the constraint at this place of the run, whose book is given."""
    fewer = attrs.evolve(run, constraints=run.constraints[:index] + run.constraints[index + 1 :])
    if not sets_paces(run.constraints[index]):
        # Without a need the kits lose equipment, which a raw rule may count on, or whose overhead may fill idle time.
        has_needs = any(isinstance(said, Needs) for said in book.rules[index].statements)
        is_raw = any(rule.raw for rule in book.rules) or any(aim.goal is None for aim in book.aims)
        rules = book.rules[:index] + book.rules[index + 1 :]
        return Trial(fewer, attrs.evolve(book, rules=rules), is_looser=not (has_needs and (is_raw or book.layout)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            fewer = compose(attrs.evolve(fewer, line=at_standard_pace(run.line)))
            return Trial(fewer, _first_rank(rulebook_of(fewer)))
    except InputError as error:
        return Trial(fewer, None, note=f"the run depends on it: {error.faults[0]}")


def _first_rank(book: Rulebook) -> Rulebook:
    return attrs.evolve(book, aims=book.aims[: len(book.levels[0])])
