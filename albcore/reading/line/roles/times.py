"""The evidence for the columns that hold the times."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence

from albcore.reading.cells import vocabulary
from albcore.reading.line.roles.claims import MARGIN, Claim, Context, labels
from albcore.reading.line.roles.ids import is_unknown
from albcore.reading.sheets import columns, relations
from albcore.reading.sheets.headers import PLAIN, QUALIFIED, WEAK, has_word, names_a_station, stem_of
from albcore.reading.sheets.profiles import LEAST_ROWS, Sample
from albcore.reading.sheets.tables import Column

# Each column starts with the points for being numbers, and those for its header.
_NUMBERS = 2.5
_HEADERS = {PLAIN: 6.5, QUALIFIED: 5.5, WEAK: 3.5}
_ROLE_AS_HEADER, _STANDARD_MINUTES = 7.5, 4.5
# A serial number, a constant, a rate or a running total is no time. Under a plain header it may still be one.
_NO_TIME, _ODD_TIME = -6.0, -2.5
_GAPS = -1.0
_UNLIKELY = 0.25
_STAIRCASE = 5.5
_MOST_COMPARED = 12
_OTHER_WORDS = vocabulary.OTHER_TIME | vocabulary.OTHER_QUANTITY | vocabulary.COST | vocabulary.SEQUENCE
_OTHER_UNIT = re.compile(r"[%€$£¥]|[(\[]\s*([kmc]?m[23²³]?|k?g|lbs?|k?N|Nm|k?Wh?|dB|pcs?|EUR|USD)\s*[)\]]")


def time_claims(sample: Sample, taken: Collection[Column], context: Context) -> list[Claim]:
    """The readings of the times among the columns that are not `taken`, the likeliest first."""
    free = [each for each in sample.table.unused if each not in taken]
    scores = time_scores(sample, free, context)
    claims = [_single(sample, column, score, scores) for column, score in scores.items()]
    if context.needs_time and (steps := _staircase(sample, free)):
        notice = f"each task's time is in just one of {labels(steps)}, so these were read as one column."
        score = max(_STAIRCASE, max(scores.get(each, 0) for each in steps) + MARGIN)
        same = [each for each in scores if relations.sums_up(sample[each], [sample[step] for step in steps])]
        claims = [claim for claim in claims if claim.columns[0] not in steps]
        if not any(each.heading.role == "time" for each in same):
            claims = [claim for claim in claims if claim.columns[0] not in same]
            claims.append(Claim({"time": steps}, score, "each task has its time in one of several columns", "", notice))
    elif context.needs_time and (machines := _numbered_machines(sample, scores)):
        notice = f"the columns {labels(machines)} were read as the times on each kind of equipment."
        score = max(scores[each] for each in machines) + MARGIN
        claims = [claim for claim in claims if claim.columns[0] not in machines]
        claims.append(Claim({"options": machines}, score, "each is a kind of equipment to choose from", "", notice))
    return sorted(claims, key=lambda claim: -claim.score)


def time_scores(sample: Sample, free: Sequence[Column], context: Context) -> dict[Column, float]:
    """The points of each column that could hold the times by itself."""
    headed = [each for each in free if each.heading.role == "time"]
    if context.has_options:
        headed = [each for each in headed if each.heading.firmness == PLAIN]
    # A machine's time that a layout names is no rival of another column that is headed as a time.
    headed = [each for each in headed if not (context.is_mentioned(each) and _names_means(each))] or headed
    unknown = [each for each in free if context.needs_time and _may_be_time(sample, each, context)]
    scores = {
        each: _by_header(sample, each) if each in headed else _by_cells(sample, each) for each in [*headed, *unknown]
    }
    scores = {column: scores[column] for column in free if scores.get(column, 0) > 0}
    if any(scores.get(each, 0) >= _NUMBERS + _GAPS for each in unknown):
        # "Machine time" suggests that there is another time, whose header may be unknown.
        scores |= {each: min(scores[each], _NUMBERS + 0.5) for each in headed if each in scores and _names_means(each)}
    numeric = [each for each in scores if sample[each].is_numeric][:_MOST_COMPARED]
    for derived, source in itertools.permutations(numeric, 2):
        pair = sample[derived], sample[source]
        if not _is_plain(derived) and (relations.is_rate_of(*pair) or relations.accumulates(*pair)):
            scores[derived] += _NO_TIME
    for whole in numeric:
        others = [each for each in numeric if each is not whole]
        runs = (
            others[start:end] for start, end in itertools.combinations(range(len(others) + 1), 2) if end > start + 1
        )
        parts = next((run for run in runs if relations.sums_up(sample[whole], [sample[each] for each in run])), [])
        if parts and not (any(map(_is_plain, parts)) and whole.heading.role != "time"):
            scores[whole] = max(scores[whole], max(scores[each] for each in parts) + MARGIN)
    return {column: score for column, score in scores.items() if score > 0}


def _names_means(column: Column) -> bool:
    return has_word(column.header, vocabulary.EQUIPMENT | vocabulary.MEANS_OF_WORK)


def _is_plain(column: Column) -> bool:
    return column.heading.role == "time" and column.heading.firmness == PLAIN


def _may_be_time(sample: Sample, column: Column, context: Context) -> bool:
    if not is_unknown(column) or context.is_mentioned(column) or not sample[column].is_numeric:
        return False
    return not has_word(column.header, _OTHER_WORDS) and not _OTHER_UNIT.search(column.header)


def _by_header(sample: Sample, column: Column) -> float:
    profile = sample[column]
    score = _STANDARD_MINUTES if has_word(column.header, vocabulary.STANDARD_MINUTES) else 0
    score = _ROLE_AS_HEADER if column.header == "time" else max(score, _HEADERS[column.heading.firmness])
    if not columns.is_numeric(column) and not profile.is_numeric:
        # Its cells are read, so that each gets its own error, unless another column is better.
        return 0 if not _is_plain(column) else _UNLIKELY if column.is_blank else score
    if profile.is_constant and not _is_plain(column):
        return _UNLIKELY
    is_odd = profile.is_constant or (profile.is_serial and len(sample) >= LEAST_ROWS and not _is_plain(column))
    return score + _NUMBERS + _ODD_TIME * is_odd


def _by_cells(sample: Sample, column: Column) -> float:
    profile = sample[column]
    is_serial = profile.is_serial and (len(sample) >= LEAST_ROWS or min(profile.values) <= 1)
    if profile.is_constant or is_serial or profile.filled < 0.25 or min(profile.values) < 0:
        return 0
    return _UNLIKELY if profile.is_count else _NUMBERS + _GAPS * (profile.filled < 0.8)


def _single(sample: Sample, column: Column, score: float, scores: Mapping[Column, float]) -> Claim:
    is_headed = column.heading.role == "time"
    passed_over = [each for each in scores if each is not column and each.heading.role == "time"]
    is_sure = is_headed or (len(sample) >= LEAST_ROWS and score >= _NUMBERS and (score > _NUMBERS or not passed_over))
    doubt = "" if is_sure else f"it is not clear whether column {column.label} holds the times."
    notice = f"column {column.label} was taken as the time." * (not _is_plain(column) or len(passed_over) > 0)
    return Claim({"time": [column]}, score, f"{column.label} is the time", doubt, notice)


def _staircase(sample: Sample, free: Sequence[Column]) -> list[Column]:
    def is_step(column: Column) -> bool:
        profile = sample[column]
        is_open = column.heading.role == "time" or is_unknown(column) or names_a_station(column.header)
        return is_open and profile.filled < 0.9 and (profile.is_numeric or not profile.texts)

    for are_steps, run in itertools.groupby(free, is_step):
        steps = [each for each in run if not each.is_blank]
        profiles = [sample[each] for each in steps]
        if are_steps and relations.is_staircase(profiles) and any(set(each.values) - {0, 1} for each in profiles):
            return steps
    return []


def _numbered_machines(sample: Sample, scores: Mapping[Column, float]) -> list[Column]:
    """Such as "Robot 1", "Robot 2" and "Robot 3"."""
    for column in scores:
        stem = stem_of(column.header)
        series = [each for each in sample.table.unused if stem_of(each.header) == stem and columns.is_numeric(each)]
        if has_word(stem, vocabulary.EQUIPMENT) and len(series) > 1 and all(each in scores for each in series):
            return series
    return []


def ways_to_read(sample: Sample, rivals: Sequence[Column]) -> tuple[list[Claim], bool]:
    """The readings of several columns with an equal claim to the times, and whether the first is the likeliest."""
    together = Claim({"time": rivals}, meaning="a task's time is the sum of them")
    machines = Claim({"options": rivals}, meaning="each is a kind of equipment to choose from")
    products = Claim({"variants": rivals}, meaning="each is a product (correct the shares)")
    alone = [Claim({"time": [each]}, meaning=f"only {each.label} counts") for each in rivals]
    are_alike = relations.are_alike([sample[each] for each in rivals])
    are_headed = all(each.heading.role == "time" for each in rivals)
    if all(has_word(each.header, vocabulary.PRODUCT) for each in rivals):
        return [products, machines, *alone], True
    if len({stem_of(each.header) for each in rivals}) == 1 and stem_of(rivals[0].header):
        return [machines, products, together, *alone], False
    means = list(map(_names_means, rivals))
    if are_headed and (not are_alike or all(means)) and len(sample) >= LEAST_ROWS:
        return [together, *alone[:2], machines], not are_alike or all(each.heading.unit for each in rivals)
    if are_headed:
        return [*alone[:3], together], True
    if all(means):
        return [machines, together, *alone], True
    return ([machines, products, *alone] if are_alike else [*alone[:3], together]), False
