"""The ways out of a conflict: as words in a sentence, and as changes to the run."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from typing import Any

import attrs

from albcore.checking.result import Reason
from albcore.model.line import Line
from albcore.model.remedy import Part, Remedy
from albcore.model.rules.base import Layout
from albcore.model.rules.vocabulary import Operators
from albcore.model.run import Run
from albcore.model.words import amount, count, short
from albcore.solving.reasons.causes import Cause, Named
from albcore.solving.reasons.words import joined, sentence, timed

_KEYS_BEHIND = {"variant_fit": "variant_fit or an allowance under [line.variants]"}
_MOST_DROPS = 12
# Where no cycle is known to be enough, the one to try is this much longer.
_LONGER = Decimal("1.1")


@attrs.frozen
class Way:
    """A clause of a remedy's sentence, with the changes that it stands for. One without words is left out."""

    words: str
    remedies: tuple[Remedy, ...] = ()


def advice(words: str) -> Way:
    """What no change to the run file can do."""
    return Way(words, (Remedy(words),))


def either(*ways: Way) -> Way:
    remedies = tuple(remedy for way in ways for remedy in way.remedies)
    return Way(joined([way.words for way in ways if way.words], "or"), remedies)


def reason(
    message: str, ways: Sequence[Way], rules: Iterable[Named] = (), tasks: Iterable[str] = (), more: Sequence[Way] = ()
) -> Reason:
    """A reason in whole sentences, which names each rule and task once. The words of `more` follow as they are."""
    remedy = sentence(", or ".join(way.words for way in ways if way.words))
    return Reason(
        sentence(message),
        " ".join([remedy, *(way.words for way in more)]),
        tuple(dict.fromkeys(map(str, rules))),
        tuple(dict.fromkeys(tasks)),
        tuple(each for way in (*ways, *more) for each in way.remedies),
    )


@attrs.frozen
class Ways:
    """Without the `run`, a change to one of its rules or layouts is only advice.

    `counted` is what the line's `stations` counts: a station or a workplace.
    """

    line: Line
    run: Run | None
    counted: str = "station"

    def cycle_time(self, time: Decimal | Fraction, words: str = "") -> Way:
        """`words` stand in the sentence, where that should not promise that this time is enough."""
        time = short(Fraction(time), ROUND_CEILING)
        exact = f"raise the cycle time to {timed(self.line, time)}"
        return Way(words or exact, (Remedy(exact, "line", None, {"cycle_time": time}),))

    def longer_cycle(self) -> Way:
        if self.line.cycle_time is None:
            return Way("")
        time = self.line.cycle_time * _LONGER
        time = time.quantize(Decimal(1).scaleb(max(-6, time.adjusted() - 2)), ROUND_CEILING) + 0
        remedy = Remedy(f"try a cycle time of {timed(self.line, time)}", "line", None, {"cycle_time": time})
        return Way("raise the cycle time", (remedy,))

    def room(self, key: str, number: int, words: str = "", *, is_enough: bool = True) -> Way:
        """More `stations` or more `length`. A new station's name is the planner's to give."""
        noun = self.counted if key == "stations" else "station"
        what = f"{'a length of ' if key == 'length' else ''}{count(number, noun)}"
        if key == "stations" and self.line.station_names:
            remedy = Remedy(f"name more stations, so that there are {number}")
        else:
            remedy = Remedy(f"give the line {what}", "line", None, {key: number})
        some = "allow a longer line" if key == "length" else f"add {noun}s"
        return Way(words or (f"give the line {what} or more" if is_enough else some), (remedy,))

    def relax(self, rules: Iterable[Cause]) -> Way:
        """Skills are facts, and no rule to give up."""
        causes = [each for each in dict.fromkeys(rules) if not any(isinstance(s, Operators) for s in each.statements)]
        if not causes:
            return Way("")
        words = f"relax {joined([_KEYS_BEHIND.get(str(each), each) for each in causes], 'or')}"
        return Way(words, tuple(self.change(each, self._dropping(each)) for each in causes[:_MOST_DROPS]))

    def limit(self, rule: Cause, old: Decimal, new: Decimal) -> Way:
        """A cap is a key of its rule only if that rule's `max` holds it."""
        new = short(new, ROUND_CEILING)
        words = f"raise that limit to {amount(new)} or more"
        if getattr(rule.plugin, "max", None) != old or len(rule.statements) > 1:
            return Way(words, (Remedy(words), *self.relax([rule]).remedies))
        most = int(new) if new == int(new) else new
        return Way(words, (self.change(rule, f"raise the limit of {rule} to {amount(new)}", max=most),))

    def change(self, cause: Cause, words: str, /, **keys: Any) -> Remedy:
        """Sets keys of a rule or a layout or, without any, removes it."""
        part: Part = "layout" if isinstance(cause.plugin, Layout) else "constraints"
        entries = getattr(self.run, part, ())
        index = next((index for index, each in enumerate(entries) if each is cause.plugin), None)
        return Remedy(words) if index is None else Remedy(words, part, index, keys)

    def _dropping(self, cause: Cause) -> str:
        if str(cause) in _KEYS_BEHIND:
            return "allow the variants more time"
        if isinstance(cause.plugin, Layout):
            return f"do without {cause}"
        demand = cause.demand(self.line)
        return f"drop the rule that keeps {demand}" if demand else f"drop the rule {cause}"
