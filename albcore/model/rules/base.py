"""The classes from which constraints, layouts and objectives derive."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from albcore.errors import InputError, listed
from albcore.model.breakdown import Appraisal, Figure
from albcore.model.line import Line
from albcore.model.numbers import Number, exact, plain, whole
from albcore.model.plan import Plan
from albcore.model.rules.stations import LayoutStatement
from albcore.model.rules.vocabulary import Goal, Pace, Statement

if TYPE_CHECKING:
    from albcore.model.rules.model import Model


class Plugin:
    """An attrs class whose fields are its options and whose docstring is its help.

    `use` is its name in a run file. It defaults to the class's name in snake case.
    """

    __slots__ = ()
    use: ClassVar[str]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "use" not in cls.__dict__:
            cls.use = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    def describe(self) -> str:
        """The name, with the options that differ from their defaults."""
        cls: type = type(self)
        fields = attrs.fields(cls) if attrs.has(cls) else ()
        values = ((field, getattr(self, field.name)) for field in fields if field.repr and field.init)
        options = [f"{field.name} = {_spelled(value)}" for field, value in values if _is_set(value, field.default)]
        return f"{self.use} ({', '.join(options)})" if options else self.use


def _spelled(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + listed([f"{key} = {_spelled(each)}" for key, each in value.items()]) + "}"
    if isinstance(value, tuple | list | set | frozenset | range):
        return "[" + listed([_spelled(each) for each in value]) + "]"
    return plain(value) if isinstance(value, Decimal) else str(value)


def _is_set(value: object, default: object) -> bool:
    return value != default and not (isinstance(value, Mapping | tuple | list) and not value)


class Constraint(Plugin):
    """A rule that every plan must keep.

    Define `rules` to state it in the vocabulary. For what that cannot say, define both `model` and `check`.
    `refused_layouts` gives the layout words beside which it has no meaning, each with the reason.
    """

    __slots__ = ()
    refused_layouts: ClassVar[Mapping[type, str]] = {}

    def refuses(self, line: Line) -> Mapping[type, str]:
        """The `refused_layouts`. Define this where they depend on the line."""
        return self.refused_layouts

    def paces(self, line: Line) -> Iterable[Pace]:
        """Changes to the times of a line without its cycle time. All rules then read the line with the new times."""
        return ()

    def rules(self, line: Line) -> Iterable[Statement]:
        """The rule's meaning on this line."""
        return ()

    def model(self, model: Model) -> None:
        """Add the rule to a CP-SAT model. This is called once for each model that is built."""

    def check(self, line: Line, plan: Plan) -> Iterable[str]:
        """A sentence for each way in which the plan breaks the rule."""
        return ()


class Layout(Plugin):
    """How a plant's stations differ from one operator who does fixed times one after another."""

    __slots__ = ()

    def rules(self, line: Line) -> Iterable[LayoutStatement | Statement]:
        """The layout's meaning on this line. It may state ordinary rules too."""
        raise NotImplementedError


def _priority(value: int | None) -> int | None:
    return None if value is None else whole(value, "the priority")


def _weight(value: Number) -> Decimal:
    weight = exact(value, "the weight")
    if not weight:
        raise InputError("the weight is 0. Write a weight above zero, or remove the objective.")
    return weight


@attrs.frozen
class Objective(Plugin):
    """A quantity to minimise.

    Define `goal` to state it in the vocabulary. For what that cannot say, define both `model` and `value`.
    Objectives rank in the order given. Neighbours with the same `priority` are added up, each times its `weight`.
    """

    priority: int | None = attrs.field(default=None, kw_only=True, converter=_priority)
    weight: Decimal = attrs.field(default=Decimal(1), kw_only=True, converter=_weight)

    def goal(self, line: Line) -> Goal:
        """The objective's meaning on this line."""
        raise NotImplementedError

    def model(self, model: Model) -> Any:
        """A linear expression over a CP-SAT model, whose least value for a plan equals `value`."""
        raise NotImplementedError

    def value(self, line: Line, plan: Plan) -> int:
        """The plan's value: a whole number, zero or more."""
        raise NotImplementedError

    def breakdown(self, line: Line, appraisal: Appraisal, compared: Appraisal | None) -> Iterable[Figure]:
        """Figures that reports show beside the value, such as its parts, or what it gains over a compared plan."""
        return ()

    def current_plan(self, line: Line) -> Plan | None:
        """The plan in use today, if the objective knows one. Reports then list what changes."""
        return None


def defines(plugin: Plugin | type[Plugin], method: str) -> bool:
    """Whether a constraint, a layout or an objective brings its own version of a method."""
    cls = plugin if isinstance(plugin, type) else type(plugin)
    base = next(kind for kind in (Constraint, Layout, Objective) if issubclass(cls, kind))
    return getattr(cls, method, None) is not getattr(base, method, None)


def missing_method(cls: type[Plugin]) -> str:
    """What a class must still define to be of use, or nothing."""
    if issubclass(cls, Constraint):
        if defines(cls, "model") and not defines(cls, "check"):
            return "adds to the CP-SAT model but brings no check. Define check(self, line, plan)."
        if not (defines(cls, "model") or defines(cls, "rules") or (defines(cls, "paces") and callable(cls.paces))):
            return "states no rule. Define rules(self, line), or both model and check."
    if issubclass(cls, Layout) and not defines(cls, "rules"):
        return "states no layout. Define rules(self, line)."
    is_raw = issubclass(cls, Objective) and not defines(cls, "goal")
    if is_raw and not (defines(cls, "model") and defines(cls, "value")):
        return "states no goal. Define goal(self, line), or both model and value."
    return ""
