"""A run's layouts, rules and objectives in sentences that hold their values."""

import inspect
import re
from collections.abc import Iterator

import attrs

from albcore.checking.view.lanes import place_name
from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.rules.base import Plugin
from albcore.model.rules.blame import blaming
from albcore.model.rules.vocabulary import Allowed, Apart, Distance, DoneBy, Forbid, Statement
from albcore.model.run import Run, book_of
from albcore.model.words import title_of
from albcore.reporting.facts import counts_workplaces
from albcore.reporting.option_words import UNSET, options_set, spelled

_QUOTED = re.compile(r"`([^`]+)`")
_MOST_STATEMENTS = 3


@attrs.frozen
class Described:
    """`kind` is Layout, Rule or Objective with its rank, and `name` the plugin's name with its options.

    `title` and `options` say the same as `name`, as a planner would.
    """

    kind: str
    name: str
    sentence: str
    title: str = ""
    options: str = ""


def described(run: Run) -> Iterator[Described]:
    for kind, plugins in (("Layout", run.layout), ("Rule", run.constraints), ("Objective", run.objectives)):
        for number, plugin in enumerate(plugins, 1):
            with blaming(plugin):
                name = plugin.describe()
            title, sentence = title_of(plugin.use), _sentence(run, plugin)
            if plugin.use == "station_count" and counts_workplaces(run):
                title, sentence = "Workplace count", "Minimise the number of workplaces in use."
            ranked = f"{kind} {number}" if kind == "Objective" and len(plugins) > 1 else kind
            yield Described(ranked, name, sentence, title, "; ".join(_options(plugin)))


def _options(plugin: Plugin) -> Iterator[str]:
    """Those that are set, where the first paragraph of the help does not hold them."""
    named = _QUOTED.findall(_first_paragraph(plugin))
    in_sentence = named if all(getattr(plugin, name, True) not in UNSET for name in named) else []
    return options_set(plugin, in_sentence)


def _first_paragraph(plugin: Plugin) -> str:
    return " ".join(inspect.cleandoc(type(plugin).__doc__ or "").partition("\n\n")[0].split())


def _sentence(run: Run, plugin: Plugin) -> str:
    """The first paragraph of its help, with each option's value in place of its name.

    Where that names an option that is not set, the rule's statements say it better.
    """
    text = _first_paragraph(plugin)
    fields = {field.name: getattr(plugin, field.name) for field in getattr(plugin, "__attrs_attrs__", ())}
    named = [name for name in _QUOTED.findall(text) if name in fields]
    if any(fields[name] in UNSET for name in named):
        rule = next((rule for rule in book_of(run).rules if rule.constraint is plugin and not rule.raw), None)
        if rule and all(sentences := [_statement(said, run.line) for said in rule.statements]):
            more = len(sentences) - _MOST_STATEMENTS
            said = " ".join(sentences[:_MOST_STATEMENTS]) or "It rules out nothing on this line."
            return f"{said} And {more} more like these." if more > 0 else said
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
        is_noun = name == "column" or re.search(r"\b(the|these|its)\s$", text[: found.start()], re.IGNORECASE)
        return f"{name.replace('_', ' ')} {spelled(fields[name])}" if is_noun else spelled(fields[name])

    return re.sub(r", plus 0 [^.]*", "", _QUOTED.sub(filled, text)).replace(" 1 kinds ", " 1 kind ")


def _statement(said: Statement, line: Line) -> str:
    """A sentence for the kinds of statement that rules with optional parts make, and nothing for the others."""
    if isinstance(said, Allowed):
        names = filter(None, [f"task {listed(said.tasks)}" if said.tasks else "", listed(said.equipment)])
        labels = [line.station_label(number) for number in sorted(said.stations)]
        where = f"only at station {listed(labels)}" if labels else "nowhere"
        return f"The plan has {' and '.join(names)} {where}."
    if isinstance(said, Apart) and len(said.groups) == 2:
        return f"No station mixes task {listed(said.groups[0])} with task {listed(said.groups[1])}."
    if isinstance(said, DoneBy):
        limits = (("at", list(map(place_name, said.places))), ("by", said.operators))
        return f"Task {said.task} is done only {' and '.join(f'{word} {listed(own)}' for word, own in limits if own)}."
    if isinstance(said, Distance):
        ends = [f"at {word} {end}" for word, end in (("least", said.min), ("most", said.max)) if end is not None]
        return f"The station of task {said.then}, minus that of task {said.first}, is {' and '.join(ends)}."
    return f"Task {said.task} is not done on {said.equipment}." if isinstance(said, Forbid) else ""
