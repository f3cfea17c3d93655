"""What a column's header says about it."""

import functools
import re

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.cells.units import unit_named
from albcore.reading.cells.vocabulary import is_in, tokens

# How firmly a header claims its role. A column of the firmest kind is chosen, and two of that kind are ambiguous.
PLAIN, QUALIFIED, WEAK = 3, 2, 1
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST = 120
_PER_UNIT = re.compile(r"(?i)(\b(per|pro|je|par|por)\b|/)[\s_]*h\w*$|\b(per|pro|je|par|por)[\s_]+\w+$")
_CLASSES = {
    "task": vocabulary.TASK,
    "equipment": vocabulary.EQUIPMENT,
    "id": vocabulary.ID,
    "name": vocabulary.NAME,
    "type": vocabulary.TYPE,
}
_ROLE_OF_CLASSES = {
    frozenset(role.split("_")): role
    for role in (
        *("task", "id", "name", "type", "equipment", "task_id", "task_name", "task_type"),
        *("equipment_id", "equipment_name", "equipment_type"),
    )
}
_OF_FIGURES = frozenset().union(
    *(vocabulary.TOTAL, vocabulary.SUMMARY, vocabulary.FIGURE, vocabulary.BESIDE_TOTAL, vocabulary.COST),
    *(vocabulary.TIME, vocabulary.STANDARD_MINUTES, vocabulary.TASK, vocabulary.STATION, vocabulary.COUNT),
)
TASK_KEYS = ("task_id", "id", "task", "task_name", "name")
EQUIPMENT_KEYS = ("equipment_id", "equipment", "equipment_name")
LINKS = ("predecessors", "successors")


@attrs.frozen
class Heading:
    """A header's meaning. `role` is empty for a further column, and `short` is the header without its brackets."""

    role: str = ""
    firmness: int = PLAIN
    unit: str = ""
    short: str = ""
    has_remark: bool = False


@functools.lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    """Read a header, whatever its case, accents and language."""
    if len(header) > _LONGEST:
        return Heading(short=header)
    remarks = [each.strip() for each in _BRACKETS.findall(header)]
    short = " ".join(_BRACKETS.sub(" ", header).split())
    found = tokens(re.sub(r"(?i)\bm/c\b", "machine", short))
    # "Predecessor(s)" is a plural, not a unit.
    unit = next((unit for each in remarks if (unit := unit_named(each))), "")
    if not unit and (clock := re.search(r"(?i)\b(h+:mm(:ss)?|m+:ss)\b", short)):
        unit, found = unit_named(clock[0]), tokens(short.replace(clock[0], " "))
    elif not unit and (hundredths := re.search(r"(?i)1/100\s*min\w*", short)):
        unit, found = "cmin", tokens(short.replace(hundredths[0], " "))
    elif not unit and found and unit_named(found[-1]) and (len(found) > 1 or len(found[0]) > 2):
        unit = unit_named(found.pop())
        if _PER_UNIT.search(short) and not any(is_in(word, vocabulary.TIME) for word in found) and unit != "s":
            return Heading(short=short)  # "Target per hour" counts pieces.
    if not vocabulary.STANDARD_MINUTES.isdisjoint([*found, *tokens(" ".join(remarks))]):
        unit = unit or "min"
    has_remark = any(each and not unit_named(each) and any(map(str.isalpha, each)) for each in remarks)
    role, firmness = _role(found, unit) if found or not short else ("time", WEAK) if unit else ("", PLAIN)
    return Heading(role, firmness, unit if role in ("time", "") else "", short, has_remark)


def _role(found: list[str], unit: str) -> tuple[str, int]:
    def has(vocabulary: frozenset[str]) -> bool:
        return any(is_in(word, vocabulary) for word in found)

    def firmness(*vocabularies: frozenset[str]) -> int:
        plain = frozenset().union(*vocabularies, vocabulary.TASK)
        return PLAIN if all(is_in(word, plain) for word in found) else QUALIFIED

    pair_end = [word for word in found if not is_in(word, vocabulary.TASK | vocabulary.ID)]
    is_filler = bool(pair_end) and pair_end[0] in vocabulary.FILLERS and pair_end[0] != found[0]
    if len(pair_end) == 1 and pair_end[0] in vocabulary.BEFORE | vocabulary.AFTER and not is_filler:
        return ("before" if pair_end[0] in vocabulary.BEFORE else "after"), (PLAIN if len(pair_end[0]) > 1 else WEAK)
    ending = found[-1] if found else ""
    found = [word for word in found if word not in vocabulary.FILLERS]
    if len(found) > 7:
        return "", PLAIN
    if has(vocabulary.FACTOR):
        is_plain = firmness(vocabulary.FACTOR, vocabulary.TIME) == PLAIN
        return ("time_factor", PLAIN if has(vocabulary.TIME) else WEAK) if is_plain else ("", PLAIN)
    if link := _link(found):
        # "Predecessor of" lists successors, and "précédé par" predecessors.
        is_passive = ending in ("par", "de") and found[-1] == "precede"
        is_inverse = ending in ("of", "von", "de", "for", "fur") and re.search("ss?(or|eur)a?$|ger$", found[-1])
        return (LINKS[1 - LINKS.index(link[0])], QUALIFIED) if is_passive or is_inverse else link
    if has(vocabulary.COST):
        if has(vocabulary.OTHER_COST) or has(vocabulary.TASK) or unit:
            return "", PLAIN
        return "cost", WEAK if has(vocabulary.UNIT) else firmness(
            vocabulary.COST, vocabulary.PLAIN_COST, vocabulary.EQUIPMENT
        )
    if (
        has(vocabulary.OPTION)
        and firmness(vocabulary.OPTION, vocabulary.EQUIPMENT, vocabulary.TIME) == PLAIN
        and found != ["space"]
    ):
        return "options", PLAIN
    if has(vocabulary.OTHER_TIME) and (has(vocabulary.TIME) or unit):
        # "Time per unit" is a task's time, and "time unit" is not.
        return ("time", WEAK) if found[-1] in ("unit", "unite", "unidad") and unit else ("", PLAIN)
    if has(vocabulary.TIME):
        return "time", WEAK if has(vocabulary.CYCLE) else firmness(vocabulary.TIME, vocabulary.PLAIN_TIME)
    if len(found) == 1 and (found[0] in vocabulary.TIME_ABBREVIATION or unit):
        is_plural = unit == "s" and any(is_in(found[0], each) for each in _CLASSES.values())
        if not is_plural:
            return "time", WEAK
    if has(vocabulary.CAPABILITY) and len(found) == 1:
        return "equipment_type", WEAK
    classes = [next((name for name, each in _CLASSES.items() if is_in(word, each)), "") for word in found]
    if classes and all(classes):
        return _ROLE_OF_CLASSES.get(frozenset(classes), ""), PLAIN
    return ("time", WEAK) if unit else ("", PLAIN)


def _link(found: list[str]) -> tuple[str, int] | None:
    """Predecessors or successors. "Number of predecessors" and "previous station" are neither."""
    phrase = " ".join(found)
    if re.fullmatch(r"(must |to )?(be )?(comes? |done |starts? |do )after|must follow", phrase):
        return "predecessors", PLAIN
    if re.fullmatch(r"(must |to )?(be )?(comes? |done |do )before|must precede", phrase):
        return "successors", PLAIN
    if verb := re.search(r"\b(that |which )?(?:must |have to )?(?:immediately |directly )?(precede|follow)\b", phrase):
        # "Tasks that must precede" lists the predecessors, and "task must precede" the successors.
        is_subject = bool(verb[1])
        return "predecessors" if is_subject == (verb[2] == "precede") else "successors", QUALIFIED
    for role, pattern in (("successors", vocabulary.SUCCESSOR), ("predecessors", vocabulary.PREDECESSOR)):
        rest = [word for word in found if not pattern.match(word)]
        if len(rest) == len(found):
            continue
        others = vocabulary.TIME | vocabulary.COST | vocabulary.EQUIPMENT | vocabulary.TYPE | {"station"}
        if found[0] in vocabulary.COUNT or found[-1] == "count" or any(is_in(word, others) for word in rest):
            return None
        plain = vocabulary.PLAIN_LINK | vocabulary.TASK | vocabulary.ID | {"on", "a", "must"}
        return role, PLAIN if all(is_in(word, plain) or word.isdigit() for word in rest) else QUALIFIED
    return None


@functools.lru_cache(maxsize=4096)
def is_total(label: str, *, only_sums: bool = False) -> bool:
    """Whether a row's label is that of a total or another summary, such as "Total time" or "Takt"."""
    if len(label) > _LONGEST or label.isdigit() or label[:1] in "=@+-<":
        return False
    found = [word for word in tokens(_BRACKETS.sub(" ", label)) if word not in vocabulary.FILLERS]
    marks = vocabulary.TOTAL if only_sums else vocabulary.TOTAL | vocabulary.SUMMARY
    return any(word in marks for word in found) and all(is_in(word, _OF_FIGURES) or unit_named(word) for word in found)


@functools.lru_cache(maxsize=4096)
def names_a_figure(label: str, *, is_apart: bool) -> bool:
    """Whether a label is such as "Takt" or "Cycle time". "Cycle" alone may be a task, unless it `is_apart`."""
    found = [word for word in tokens(_BRACKETS.sub(" ", label[:_LONGEST])) if word not in vocabulary.FILLERS]
    if not found or not all(is_in(word, _OF_FIGURES) or unit_named(word) for word in found):
        return False
    is_figure = any(is_in(word, vocabulary.SUMMARY | vocabulary.FIGURE) for word in found)
    return is_figure and (is_apart or not {"takt", "tact", "oee", *vocabulary.TIME}.isdisjoint(found))


def names_a_station(header: str) -> bool:
    """Whether a header is such as "Station", "Current station" or "Station 3", and not "Station time"."""
    found = tokens(header[:_LONGEST])
    others = vocabulary.TIME | vocabulary.COST | vocabulary.TYPE | vocabulary.OTHER_QUANTITY
    return any(is_in(word, vocabulary.STATION) for word in found) and not any(is_in(word, others) for word in found)


def has_word(header: str, words: frozenset[str]) -> bool:
    """Whether one of the header's words is among these."""
    return any(is_in(word, words) for word in tokens(header[:_LONGEST]))


def stem_of(header: str) -> str:
    """What "Robot 1" and "Robot 2", or "Model A" and "Model B", have in common. Nothing for any other header."""
    short = heading(header).short
    found = re.fullmatch(r"(.*?[^\W\d_].*?)[\s_.#-]*(?:\d{1,3}|(?<![A-Za-z])[A-Z])", short)
    return found[1].casefold() if found else ""
