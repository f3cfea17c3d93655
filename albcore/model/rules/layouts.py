"""Whether the words of a layout make sense on a line."""

from collections.abc import Iterable
from itertools import chain
from operator import itemgetter

from albcore.errors import InputError, listed, not_understood
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.rules.stations import (
    Allowance,
    Changeover,
    Copies,
    Crew,
    Exclusive,
    LayoutStatement,
    OptionKey,
    Overhead,
    Places,
    ReturnLeg,
    Setups,
    Shared,
    Simultaneous,
    TakeRates,
    Unattended,
    Variation,
    Walking,
)
from albcore.model.rules.validation import require_an_option, require_known, validate
from albcore.model.rules.vocabulary import Total

_MOST_SPOTS = 1_000  # The engines keep a table of the way between each two.
_MOST_PARTS = 200_000


def validate_word(line: Line, word: LayoutStatement) -> None:
    """Raises an input error if the word names what the line lacks, or says what has no meaning."""
    match word:
        case Overhead(measure):
            if measure.time or measure.at or measure.free or measure.free_weight or measure.once or measure.operator:
                raise InputError(
                    "an Overhead may weigh only the station, its equipment, its tasks, their options and what is "
                    "present. For a share of the load, state an Allowance."
                )
            validate(line, Total(measure))
            _require_options(line, measure.option)
        case Copies():
            require_known(line, word.tasks or ())
        case Unattended(times):
            _require_options(line, times)
            require_an_option(line, word)
        case Variation(variances):
            _require_options(line, variances)
            require_an_option(line, word)
        case Setups():
            for table in [word.times] if word.back is word.times else [word.times, word.back]:
                firsts, thens, machines = (map(itemgetter(at), table) for at in range(3))
                require_known(line, chain(firsts, thens), machines)
        case Changeover(values):
            require_known(line, values)
        case Places():
            require_known(line, [*word.tasks, *word.at_each])
            _require_places(word)
        case Crew(sizes):
            require_known(line, sizes)
        case Walking():
            _require_spots(line, word)
        case TakeRates():
            require_known(line, [*word.rates, *word.options])
            _require_one_rate_for_an_option(line, word)
        case Shared():
            require_known(line, word.tasks or ())
            _require_few_parts(line, word)
        case Exclusive(tasks):
            require_known(line, tasks)
        case Simultaneous():
            if not line.equipment:
                raise InputError("the line has no equipment that could work at the same time. Add its table.")
        case Allowance() | ReturnLeg():
            pass
        case _:
            not_understood(word, "the rulebook")


def _require_options(line: Line, keys: Iterable[OptionKey]) -> None:
    for task, machine in keys:
        require_known(line, [task], [machine])
        if machine is None and line.equipment:
            raise InputError(f"task {task} has a value without equipment. Give one for each of the task's options.")


def _require_places(places: Places) -> None:
    if not places.names:
        raise InputError("a station has no place. Name at least one.")
    for task, allowed in places.tasks.items():
        if not allowed or not set(allowed) <= set(places.names):
            given = listed(allowed) or "no place"
            raise InputError(f"task {task} is limited to {given}. Choose from: {listed(places.names)}.")


def _require_spots(line: Line, word: Walking) -> None:
    require_known(line, word.spots)
    if lacking := [task for task in line.tasks if task.id not in word.spots]:
        raise InputError(*(f"{task.place} has no position to walk to. Give it both coordinates." for task in lacking))
    if (count := len(set(word.spots.values()))) > _MOST_SPOTS:
        raise InputError(f"the tasks have {count} different positions, and the limit is {_MOST_SPOTS}. Round them.")


def _require_one_rate_for_an_option(line: Line, word: TakeRates) -> None:
    first_of: dict[str, str] = {}
    for task, option in word.options.items():
        first = first_of.setdefault(option, task)
        own, theirs = word.rates.get(task, 1), word.rates.get(first, 1)
        if own != theirs:
            raise InputError(
                f"{line.task(task).place} has the take rate {plain(own)}, and task {first} of the same option "
                f"'{option}' has {plain(theirs)}. Tasks that come together need one rate."
            )


def _require_few_parts(line: Line, word: Shared) -> None:
    tasks = len(line.tasks if word.tasks is None else word.tasks)
    if tasks * word.batch > _MOST_PARTS:
        raise InputError(
            f"{tasks} tasks in batches of {word.batch} are more than {_MOST_PARTS} parts. "
            "Make the batch smaller, or name the tasks to share."
        )
