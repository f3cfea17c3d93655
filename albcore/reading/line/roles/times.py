"""Which columns hold the times. What cannot be a time is struck off, and if several remain, the user is asked."""

import itertools
import re
import statistics
from collections.abc import Collection, Sequence

import attrs

from albcore.reading.cells import vocabulary
from albcore.reading.layout_hints import machine_time_advice
from albcore.reading.line.roles.claims import Claim, Context, labels
from albcore.reading.line.roles.ids import is_unknown
from albcore.reading.sheets import columns, relations
from albcore.reading.sheets.headers import PLAIN, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample
from albcore.reading.sheets.tables import Column

_MOST_COMPARED = 16
# A stray number beside a list makes no column of times.
_LEAST_FILLED = 0.15
_OTHER_WORDS = vocabulary.OTHER_TIME | vocabulary.OTHER_QUANTITY | vocabulary.COST | vocabulary.SEQUENCE
_OTHER_UNIT = re.compile(r"[%€$£¥]|[(\[]\s*([kmc]?m[23²³]?|k?g|lbs?|k?N|Nm|k?Wh?|dB|pcs?|EUR|USD)\s*[)\]]")


def time_claim(sample: Sample, taken: Collection[Column], context: Context) -> Claim | None:
    """The reading of the times among the columns that are not `taken`."""
    free, shape = [each for each in sample.table.unused if each not in taken], sample.table.spec.shape
    steps = staircase(sample, free) if context.needs_time else []
    found = [each for each in candidates(sample, free, context) if each not in steps]
    if steps:
        found = [each for each in found if _is_headed(each) and shape != "staircase"]
        if not found:
            notice = f"each task's time is in just one of {labels(steps)}, so these were read as one column"
            return Claim({"time": steps}, "each task has its time in one of several columns", notice=notice)
    if context.needs_time and not shape and (machines := _numbered_machines(sample, found)):
        notice = f"the columns {labels(machines)} were read as the times on each kind of equipment"
        return Claim({"options": machines}, "each is a kind of equipment to choose from", notice=notice)
    rivals = _rivals(sample, _without_derived(sample, found, context))
    if not rivals:
        return None
    if len(rivals) > 1:
        (first, *others), has_favourite = _ways_to_read(sample, rivals)
        doubt = " ".join([f"the columns {labels(rivals)} could each be the time.", *machine_time_advice(rivals)])
        return attrs.evolve(first, doubt=doubt, others=others, has_favourite=has_favourite)
    (column,) = rivals
    profile, meaning = sample[column], f"{column.label} is the time"
    notice = f"column {column.label} was taken as the time"
    if _is_headed(column):
        is_known = _is_plain(column) or has_word(column.header, vocabulary.STANDARD_MINUTES)
        return Claim({"time": rivals}, meaning, notice="" if is_known else notice)
    if not context.has_links and not sample.table.with_role("task", "task_id", "task_name"):
        doubt = (
            f"no header says that column {column.label} holds times, and no precedence shows that the rows are tasks. "
            "They may be orders, parts or a program's input, and then the tasks are in another table."
        )
        return Claim({"time": rivals}, meaning, doubt, has_favourite=False)
    is_odd = profile.is_count or profile.is_rising or profile.filled < 0.8 or len(sample) < LEAST_ROWS
    if is_odd or any(map(_is_headed, free)):
        return Claim({"time": rivals}, meaning, f"it is not clear whether column {column.label} holds the times.")
    return Claim({"time": rivals}, meaning, notice=notice)


def candidates(sample: Sample, free: Sequence[Column], context: Context) -> list[Column]:
    """The columns that could each hold a time by themselves. A serial number or one figure for all does not."""

    def may_hold(column: Column) -> bool:
        profile = sample[column]
        if _is_plain(column):
            return True  # Whatever its cells are, so that each gets its own error.
        if context.has_options or not columns.is_numeric(column) or not profile.values:
            return False
        is_short_count = min(profile.values) <= 1 and not _is_headed(column)
        is_serial = profile.is_serial and (len(sample) >= LEAST_ROWS or is_short_count)
        if is_serial or (profile.is_constant and not _is_part(column)):
            return False
        return _is_headed(column) or (context.needs_time and _may_be_time(sample, column))

    found = list(filter(may_hold, free))
    # A column that a rule names is its own.
    unnamed = [each for each in found if _is_plain(each) or not context.is_mentioned(each)]
    found = unnamed or [each for each in found if _is_headed(each)]
    return [each for each in found if not each.is_blank] or found[:1]


def _is_headed(column: Column) -> bool:
    return column.heading.role == "time"


def _is_plain(column: Column) -> bool:
    return _is_headed(column) and column.heading.firmness == PLAIN


def _is_part(column: Column) -> bool:
    return has_word(column.header, vocabulary.PART_OF_TIME) and not _OTHER_UNIT.search(column.header)


def _names_means(column: Column) -> bool:
    return has_word(column.header, vocabulary.EQUIPMENT | vocabulary.MEANS_OF_WORK)


def _may_be_time(sample: Sample, column: Column) -> bool:
    profile = sample[column]
    if not is_unknown(column) or not profile.is_numeric or min(profile.values) < 0 or set(profile.values) <= {0, 1}:
        return False
    is_other = has_word(column.header, _OTHER_WORDS) or _OTHER_UNIT.search(column.header)
    return _is_part(column) or not (is_other or names_a_station(column.header) or profile.filled < _LEAST_FILLED)


def _without_derived(sample: Sample, found: list[Column], context: Context) -> list[Column]:
    """Without running totals, pieces per hour, the same times in another unit, and the parts of a sum or a mean."""
    kept = list(found)
    numeric = [each for each in found if sample[each].is_numeric][:_MOST_COMPARED]

    def runs_beside(column: Column) -> list[list[Column]]:
        others = [each for each in numeric if each is not column and each in kept]
        return [others[start:end] for start, end in itertools.combinations(range(len(others) + 1), 2)]

    for column in numeric:
        profile = sample[column]
        is_running = any(relations.accumulates(profile, [sample[each] for each in run]) for run in runs_beside(column))
        sources = [] if _is_plain(column) else [sample[each] for each in numeric if each is not column]
        if is_running or any(relations.is_rate_of(profile, each) for each in sources):
            kept.remove(column)
    for one, other in itertools.combinations(numeric, 2):
        if one in kept and other in kept and (copy := _copy_among(sample, one, other, context.cycle_time)):
            kept.remove(copy)
    counts = [sample[each] for each in sample.table.unused if has_word(each.header, vocabulary.OTHER_QUANTITY)]
    for whole, part in itertools.permutations(numeric, 2):
        if any(relations.is_product(sample[whole], sample[part], count) for count in counts):
            sample.sums.add(whole)
    for whole in reversed(numeric):
        for parts in runs_beside(whole):
            if whole in kept and len(parts) > 1 and relations.sums_up(sample[whole], [sample[each] for each in parts]):
                is_doubtful = any(map(_is_plain, parts)) and not _is_headed(whole)
                kept = [each for each in kept if each not in parts or (is_doubtful and _is_plain(each))]
                sample.sums.add(whole)
                break
    return kept


def _copy_among(sample: Sample, one: Column, other: Column, cycle_time: float | None) -> Column | None:
    """Of two columns that are the same times but for a factor, the one that can go."""
    small, large = sorted((one, other), key=lambda each: sum(sample[each].values))
    units = {one.heading.unit, other.heading.unit} - {""}
    factor = relations.factor_between(sample[large], sample[small], least_rows=1 if len(units) == 2 else 3)
    if not factor:
        return None
    if _is_headed(one) != _is_headed(other):
        return other if _is_headed(one) else one
    if abs(factor - 1) < 0.002:
        return min((other, one), key=lambda each: (bool(each.heading.unit), each.heading.firmness))
    if not any(abs(factor / each - 1) < 0.03 for each in (60, 100, 3600, cycle_time or 60)):
        return None
    # A bare cycle time is in the unit in which the tasks fit it.
    return large if cycle_time and statistics.median(sample[large].values) > cycle_time else small


def _rivals(sample: Sample, found: list[Column]) -> list[Column]:
    """A header that says "time" outweighs mere numbers. The documented header `time` outweighs other times too."""
    strong = [each for each in found if _is_headed(each) or _is_part(each) or each in sample.sums]
    standard = [each for each in found if each.heading.short == "time"]
    if len(standard) == 1 and (sample.table.spec.file is None or sum(map(_is_plain, found)) == 1):
        return [each for each in strong if each in standard or (_is_part(each) and sample.table.spec.file)]
    if any(not _is_part(each) and (_is_plain(each) or not _names_means(each)) for each in strong):
        return strong
    return [each for each in found if each in strong or not sample[each].is_count] or found


def staircase(sample: Sample, free: Sequence[Column]) -> list[Column]:
    """The columns of a Yamazumi chart, in which each task's time stands under its present station."""
    if sample.table.spec.shape not in ("", "staircase"):
        return []

    def is_step(column: Column) -> bool:
        profile = sample[column]
        is_open = _is_headed(column) or is_unknown(column) or names_a_station(column.header) or _names_means(column)
        return is_open and profile.filled < 0.9 and (columns.is_numeric(column) or not profile.texts)

    for are_steps, run in itertools.groupby(free, is_step):
        steps = [each for each in run if not each.is_blank]
        profiles = [sample[each] for each in steps]
        is_one = sample.table.spec.shape == "staircase" or relations.is_staircase(profiles)
        if are_steps and is_one and any(set(each.values) - {0, 1} for each in profiles):
            return steps
    return []


def _numbered_machines(sample: Sample, found: Sequence[Column]) -> list[Column]:
    """Such as "Robot 1", "Robot 2" and "Robot 3"."""
    for column in found:
        stem = stem_of(column.header)
        series = [each for each in sample.table.unused if stem_of(each.header) == stem and columns.is_numeric(each)]
        if has_word(stem, vocabulary.EQUIPMENT) and len(series) > 1 and set(series) <= set(found):
            return series if all(each in series or not _is_headed(each) for each in found) else []
    return []


def _ways_to_read(sample: Sample, rivals: Sequence[Column]) -> tuple[list[Claim], bool]:
    """The readings of several columns that could be the time, and whether the first is the likeliest."""
    alone = [Claim({"time": [each]}, meaning=f"only {each.label} counts") for each in rivals[:5]]
    pairs = itertools.combinations([sample[each] for each in rivals[:_MOST_COMPARED]], 2)
    if sample.sums.intersection(rivals) or any(relations.factor_between(*pair) for pair in pairs):
        return alone, False
    together = Claim({"time": rivals}, meaning="a task's time is the sum of them")
    if any(_is_part(each) or has_word(each.header, vocabulary.CLASS) for each in rivals):
        return [together, *alone], len(rivals) == 2 or all(map(_is_headed, rivals))
    machines = Claim({"options": rivals}, meaning="each is a kind of equipment to choose from")
    products = Claim({"variants": rivals}, meaning="each is a product (correct the shares)")
    if all(has_word(each.header, vocabulary.PRODUCT) for each in rivals):
        return [products, machines, *alone], True
    if not all(map(_is_headed, rivals)):
        return [machines, *alone[:2], together, products, *alone[2:]], False
    if all(map(_names_means, rivals)):
        return [together, *alone, machines], len({each.heading.unit for each in rivals}) == 1
    return [*alone, together], False
