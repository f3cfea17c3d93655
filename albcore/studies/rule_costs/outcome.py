"""What `explain` gives back."""

from decimal import Decimal

import attrs

from albcore.checking.result import Status
from albcore.model.forms import as_json, as_text
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint
from albcore.model.run import Run


@attrs.frozen(kw_only=True)
class RuleCost:
    """A constraint, and the best that is known of the run without it: `status`, `plan`, `value` and `bound`.

    It is proved that the constraint adds between `least` and `most` to the optimum. An end that is open is None.
    `note` says why the run was not solved without it, if it was not.
    """

    constraint: Constraint
    least: Decimal | None
    most: Decimal | None
    status: Status
    plan: Plan | None = attrs.field(repr=False)
    value: Decimal | None
    bound: Decimal | None
    note: str = ""


@attrs.frozen(kw_only=True)
class Explanation:
    """The best that is known of a run with all its rules, and the `costs` of its constraints, in the run's order.

    All values are those of the first rank of objectives, which `objective` names. Several in that rank count as their
    weighted sum. `interrupted` marks a stop by Ctrl-C.
    """

    run: Run = attrs.field(repr=False)
    objective: str
    status: Status
    plan: Plan | None = attrs.field(repr=False)
    value: Decimal | None
    bound: Decimal | None
    costs: tuple[RuleCost, ...]
    seconds: float
    interrupted: bool = False

    def to_json(self) -> str:
        """The text that `--json` prints."""
        return as_json(self)

    def __str__(self) -> str:
        return as_text(self)
