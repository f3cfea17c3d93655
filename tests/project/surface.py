"""Prints all that albcore promises, one fact a line. Run as a module, it rewrites the pinned list.

A member or a keyword is promised only if the manual names it.
"""

import functools
import importlib
import inspect
import re
from pathlib import Path

import attrs

import albcore
from albcore.cli.main import _COMMANDS, _parser
from albcore.extensions import hooks
from albcore.reading.runfile import keys
from albcore.studies.settings import SequenceSettings, SimulationSettings
from tests.support import ROOT

PINNED = Path(__file__).with_name("public_api.txt")
_MODULES = [
    "albcore",
    "albcore.testing",
    *(f"albcore_plugins.{kind}" for kind in ("rules", "layouts", "filters", "readers", "reports")),
]
# Users read these, and only albcore builds them.
_OUTCOMES = (
    albcore.Appraisal,
    albcore.CheckedPlan,
    albcore.Explanation,
    albcore.Front,
    albcore.LaunchOrder,
    albcore.Reason,
    albcore.Result,
    albcore.RuleCost,
    albcore.Score,
    albcore.Simulation,
    albcore.Station,
    albcore.Step,
    albcore.Sweep,
    albcore.Violation,
    albcore.Workplace,
)


def surface():
    facts = [fact for name in _MODULES for fact in _module(name)]
    facts += [
        f"hook {name}"
        for spec in vars(hooks).values()
        if inspect.isclass(spec)
        for name in vars(spec)
        if name.startswith("albcore_")
    ]
    for command in _COMMANDS:
        parser = _parser(command)._subparsers._group_actions[0].choices[command]
        facts += [f"command {command} {flag}" for flag in parser._option_string_actions]
    tables = {
        "line": keys._LINE_KEYS,
        "line.TABLE": keys._TABLE_KEYS,
        "solver": keys._SOLVER_KEYS,
        "simulation": attrs.fields_dict(SimulationSettings),
        "sequence": attrs.fields_dict(SequenceSettings),
    }
    facts += [f"toml {table}.{key}" for table, known in tables.items() for key in known]
    return sorted(set(facts))


@functools.cache
def shown():
    """The names and flags that the manual sets as code."""
    pages = [ROOT / "README.md", *(page for page in ROOT.glob("docs/*.md") if page.name != "benchmarks.md")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    code = " ".join(re.findall(r"```python.*?```", text, re.DOTALL))
    code += " ".join(re.findall(r"`[^`]+`", re.sub(r"```.*?```", "", text, flags=re.DOTALL)))
    return {*re.findall(r"\w+", code), *re.findall(r"--[\w-]+", code)}


def _module(name):
    module = importlib.import_module(name)
    for member in module.__all__:
        value, path = getattr(module, member), f"{name}.{member}"
        yield path
        if inspect.isfunction(value):
            yield from _parameters(path, value)
        elif inspect.isclass(value):
            yield from _class(path, value)


def _class(path, cls):
    if attrs.has(cls) and cls not in _OUTCOMES:
        yield from _parameters(path, cls)
    if path.startswith("albcore_plugins"):
        yield f"{path} use={cls.use}"
        return
    for owner in (each for each in cls.__mro__ if each.__module__.startswith(albcore.__name__)):
        for name, member in vars(owner).items():
            if not name.startswith("_") and name in shown():
                yield f"{path}.{name}"
                if inspect.isfunction(member):
                    yield from _parameters(f"{path}.{name}", member)


def _parameters(path, function):
    """Callers rely on a parameter's name, on its position, and on being able to leave it out."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(parameters):
        place = "keyword" if each.kind is each.KEYWORD_ONLY else position
        if place != "keyword" or each.name in shown():
            yield f"{path}({place}: {each.name}{'' if each.default is each.empty else '?'})"


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n", encoding="utf-8")
