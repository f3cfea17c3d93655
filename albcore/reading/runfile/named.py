"""What the plugins of a run name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from albcore.model.run import Section


@attrs.frozen
class Mentions:
    """The names in plugins' options, in lower case: in all of them, and in the filters'.

    `letters` are the options that may be a column's letter.
    """

    names: frozenset[str] = frozenset()
    by_filters: frozenset[str] = frozenset()
    letters: frozenset[str] = frozenset()


NO_MENTIONS = Mentions()


def mentions_of(rules: Sequence[object], filters: Sequence[object]) -> Mentions:
    def names(plugins: Iterable[object]) -> frozenset[str]:
        return frozenset(each.strip().casefold() for each in values_in(tuple(plugins)) if isinstance(each, str))

    plugins = (*rules, *filters)
    options = [getattr(each, field.name) for each in plugins for field in getattr(each, "__attrs_attrs__", ())]
    options += [value for each in rules if isinstance(each, Section) for value in each.keys.values()]
    letters = frozenset(each for each in options if isinstance(each, str) and each.isupper())
    return Mentions(names(plugins), names(filters), letters)


def values_in(value: object) -> Iterator[Path | str]:
    """The files and the names in plugins' options."""
    if isinstance(value, Path | str):
        yield value
    elif isinstance(value, Mapping | tuple | list | set | frozenset):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from values_in(each)
    elif isinstance(value, Section):
        yield from values_in(value.keys)
    else:
        for field in getattr(value, "__attrs_attrs__", ()):
            yield from values_in(getattr(value, field.name, None))
