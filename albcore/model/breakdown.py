"""What an objective may say about a plan besides its value."""

from collections.abc import Callable
from decimal import Decimal

import attrs

from albcore.model.plan import Plan
from albcore.model.rules.measure import Measure


@attrs.frozen
class Appraisal:
    """A plan as an objective's `breakdown` gets it. `total` adds up any measure over it.

    `output_per_hour` is what the line is planned to make in a working hour, if the unit of its times is known.
    """

    plan: Plan
    total: Callable[[Measure], Decimal]
    output_per_hour: Decimal | None = None


@attrs.frozen
class Figure:
    """One line of a breakdown. `key` names it in the JSON. Where `value` is None, the `note` says why."""

    key: str
    title: str
    value: Decimal | None
    unit: str = ""
    note: str = ""
