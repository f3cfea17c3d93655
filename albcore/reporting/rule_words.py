"""A run's layouts, rules and objectives in sentences that hold their values."""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from albcore.errors import listed
from albcore.model.plan import Plan
from albcore.model.rules.base import Plugin
from albcore.model.rules.vocabulary import Allowed, Apart, Distance, Forbid, Statement
from albcore.model.run import Run, book_of
from albcore.model.words import amount

_QUOTED = re.compile(r"`([^`]+)`")
_MOST_STATEMENTS = 3


@attrs.frozen
class Described:
    """`kind` is Layout, Rule or Objective with its rank, and `name` the plugin's name with its options."""

    kind: str
    name: str
    sentence: str


def described(run: Run) -> Iterator[Described]:
    for kind, plugins in (("Layout", run.layout), ("Rule", run.constraints), ("Objective", run.objectives)):
        for number, plugin in enumerate(plugins, 1):
            is_ranked = kind == "Objective" and len(plugins) > 1
            yield Described(f"{kind} {number}" if is_ranked else kind, plugin.describe(), _sentence(run, plugin))


def _sentence(run: Run, plugin: Plugin) -> str:
    """The first paragraph of its help, with each option's value in place of its name.

    Where that names an option that is not set, the rule's statements say it better.
    """
    text = " ".join(inspect.cleandoc(type(plugin).__doc__ or "").partition("\n\n")[0].split())
    fields = {field.name: getattr(plugin, field.name) for field in getattr(plugin, "__attrs_attrs__", ())}
    named = [name for name in _QUOTED.findall(text) if name in fields]
    if any(fields[name] in (None, (), [], {}) for name in named):
        rule = next((rule for rule in book_of(run).rules if rule.constraint is plugin and not rule.raw), None)
        if rule and all(sentences := [_statement(said) for said in rule.statements]):
            more = len(sentences) - _MOST_STATEMENTS
            said = " ".join(sentences[:_MOST_STATEMENTS]) or "It rules out nothing on this line."
            return said + f" And {more} more like these." * (more > 0)
    if named:
        # Help ends in examples of other values, which say nothing of this run.
        text = re.sub(r"(?<=\.) [^.`]*`[^`]*=[^`]*`\.", "", text)
        text = re.sub(r": [^`.:]*,[^`.:]*\.$", ".", text)

    if "per" in fields:
        text = re.sub(r"`per` \w+ or \w+", f"per {fields['per']}", text)

    def filled(found: re.Match[str]) -> str:
        name = found[1]
        if name not in fields:
            return f"'{name}'"
        # Help uses some options' names as nouns, as in "the `tasks`", and those stay in front of the value.
        is_noun = re.search(r"\b(the|these|its)\s$", text[: found.start()], re.IGNORECASE)
        return f"{name.replace('_', ' ')} " * bool(is_noun) + _value(fields[name])

    return re.sub(r", plus 0 [^.]*", "", _QUOTED.sub(filled, text)).replace(" 1 kinds ", " 1 kind ")


def _value(value: object) -> str:
    if isinstance(value, str | Path):
        return f"'{value.name if isinstance(value, Path) else value}'"
    if isinstance(value, Decimal | int | float) and not isinstance(value, bool):
        return amount(Decimal(str(value)))
    if isinstance(value, Mapping):
        return listed([f"{key} = {each}" for key, each in value.items()]) or "(none)"
    if isinstance(value, Sequence | set | frozenset):
        return listed(list(value)) or "(none)"
    return "(none)" if value is None else "(as given)" if isinstance(value, Plan) else str(value)


def _statement(said: Statement) -> str:
    """A sentence for the kinds of statement that rules with optional parts make, and nothing for the others."""
    if isinstance(said, Allowed):
        names = [f"task {listed(said.tasks)}"] * bool(said.tasks) + [listed(said.equipment)] * bool(said.equipment)
        where = f"only at station {listed(sorted(said.stations))}" if said.stations else "nowhere"
        return f"The plan has {' and '.join(names)} {where}."
    if isinstance(said, Apart) and len(said.groups) == 2:
        return f"No station mixes task {listed(said.groups[0])} with task {listed(said.groups[1])}."
    if isinstance(said, Distance):
        ends = [f"at {word} {end}" for word, end in (("least", said.min), ("most", said.max)) if end is not None]
        return f"The station of task {said.then}, minus that of task {said.first}, is {' and '.join(ends)}."
    return f"Task {said.task} is not done on {said.equipment}." if isinstance(said, Forbid) else ""
