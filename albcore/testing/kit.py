"""One call that tests a constraint, an objective or a layout against brute force."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from random import Random
from typing import NoReturn, TypeAlias, get_args

import attrs

from albcore.checking.checker import Violation, own_check, violations
from albcore.checking.result import Score
from albcore.checking.values import value_of
from albcore.errors import EngineError, InputError, Notice, PluginError
from albcore.model.line import Line
from albcore.model.numbers import plain
from albcore.model.plan import Plan
from albcore.model.rules.base import Constraint, Layout, Objective, defines
from albcore.model.rules.blame import description
from albcore.model.rules.rulebook import Rulebook
from albcore.model.run import Engine, Run, as_layouts, book_of
from albcore.model.words import count
from albcore.solving.solve import compose, rulebook_of, solve
from albcore.testing.describing import line_text, plan_text
from albcore.testing.layouts import plans_under_layouts
from albcore.testing.lines import Columns, every_plan, random_line
from albcore.testing.needed import with_needed

Meaning: TypeAlias = Callable[[Line, Plan], object]
_Subject: TypeAlias = Constraint | Objective | Layout

# A raw model is solved once for each plan, so it sees this many of those that its check accepts, and as many others.
_MOST_PINNED_PLANS = 40
# Orders, places and overloaded stations multiply the plans.
_TASKS_UNDER_LAYOUTS = 3
_MOST_CAUSES = 3
_SECONDS_FOR_A_PROOF = 20.0
_SECONDS_FOR_THE_SEARCH = 0.5


def check_plugin(
    plugin: _Subject | Callable[[Line, Random], _Subject],
    *,
    meaning: Meaning | None = None,
    layout: Sequence[Layout] = (),
    task_columns: Columns | None = None,
    equipment_columns: Columns | None = None,
    option_columns: Columns | None = None,
    equipment: bool | None = None,
    lines: int = 20,
    seed: int = 0,
    engines: Sequence[Engine] = get_args(Engine),
) -> None:
    """Raise an AssertionError, with a small line and a plan that show it, if the plugin is not sound.

    `plugin` is a constraint, an objective or a layout, or a function of a line and a `Random` that builds one.
    `meaning` is your own plain statement of it: for a line and a plan, whether the plan keeps the rule or fits the
    layout, or the objective's value. With `layout`, the plugin is tested under those layouts.
    The columns and `equipment` shape the lines as in `random_line`. The test fails if most lines are refused.

    Every plan of each line is listed. The plugin's statements, its raw model, its check and `meaning` must agree on
    the plans, and each engine must find the best one. A plugin that makes no difference to any plan fails too.
    """
    __tracebackhide__ = True
    if isinstance(plugin, type):
        raise TypeError(f"check_plugin got the class {plugin.__name__}. Pass an instance: {plugin.__name__}(...).")
    rng = Random(seed)
    trials: list[_Trial] = []
    refusals: list[tuple[Line, InputError]] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        has_layouts = bool(layout) or isinstance(plugin, Layout)
        for _ in range(10 * lines):
            line = random_line(
                rng,
                tasks=_TASKS_UNDER_LAYOUTS if has_layouts else None,
                equipment=equipment,
                task_columns=task_columns,
                equipment_columns=equipment_columns,
                option_columns=option_columns,
            )
            try:
                subject = plugin if isinstance(plugin, _Subject) else plugin(line, rng)
                if isinstance(subject, Layout) and not has_layouts:
                    has_layouts = True
                    continue
                trials.append(_Trial.of(subject, line, as_layouts(layout)))
            except InputError as error:
                refusals.append((line, error))
            if len(trials) == lines:
                break
        if len(refusals) > len(trials) or not trials:
            raise AssertionError(_mostly_refused(refusals, len(trials)))
        # The smallest lines come first, so that a failure is easy to follow.
        trials.sort(key=lambda trial: len(trial.plans))
        matters = [trial.compare_statements(meaning, rng) for trial in trials]
        if not any(matters):
            raise AssertionError(
                f"{description(trials[0].subject)} made no difference to any plan of {len(trials)} lines, so nothing "
                "was tested. Choose options and column values under which it bites."
            )
        for trial in trials:
            for engine in engines:
                trial.compare_engine(engine)


def _mostly_refused(refusals: Sequence[tuple[Line, InputError]], accepted: int) -> str:
    """The commonest causes, each with an example. Causes that differ only in their names and numbers count as one."""
    by_cause: defaultdict[str, list[tuple[Line, InputError]]] = defaultdict(list)
    for line, error in refusals:
        by_cause[re.sub(r"'[^']*'|[-\d.]+", "", error.faults[0])].append((line, error))
    commonest = sorted(by_cause.values(), key=len, reverse=True)[:_MOST_CAUSES]
    share = f"{len(refusals)} of {len(refusals) + accepted} random lines" if accepted else "every random line"
    causes = [f"On {count(len(alike), 'line')}: {alike[0][1].faults[0]}" for alike in commonest]
    return "\n".join(
        [
            f"The plugin refused {share}, so too little was tested. " + "\n".join(causes),
            "Mend the plugin, or shape the lines: add the columns that it needs, or set `equipment`.",
            *(line_text(alike[0][0]) for alike in commonest[:1]),
        ]
    )


def _plans(subject: _Subject, run: Run, book: Rulebook) -> Iterable[Plan]:
    """The plans on which the plugin has its say. A rule or an objective gets only those that fit the layouts."""
    if not book.has_station_model:
        return (each for plan in every_plan(book.line) for each in with_needed(book, plan))
    names = {"cycle_time", *(each.use for each in run.layout)} if not isinstance(subject, Layout) else set()
    return (
        plan for plan in plans_under_layouts(book) if not any(each.rule in names for each in violations(book, plan))
    )


@attrs.frozen
class _Trial:
    """The plugin on one line."""

    subject: _Subject
    run: Run
    book: Rulebook
    plans: list[Plan]

    @classmethod
    def of(cls, subject: _Subject, line: Line, layout: Sequence[Layout]) -> "_Trial":
        try:
            run = compose(
                line,
                [] if isinstance(subject, Objective | Layout) else [subject],
                [subject] if isinstance(subject, Objective) else [],
                layout=[*layout, subject] if isinstance(subject, Layout) else layout,
            )
            book = rulebook_of(run)
            return cls(subject, run, book, list(_plans(subject, run, book)))
        except PluginError as error:
            raise AssertionError(f"{error}\n{line_text(line)}") from error

    def compare_statements(self, meaning: Meaning | None, rng: Random) -> bool:
        """Compare the ways in which the plugin is stated, and say whether it tells any plans apart."""
        __tracebackhide__ = True
        if isinstance(self.subject, Objective):
            return self._compare_values(self.subject, meaning, rng)
        if isinstance(self.subject, Layout):
            return self._compare_fits(meaning)
        return self._compare_verdicts(self.subject, meaning, rng)

    def compare_engine(self, engine: Engine) -> None:
        __tracebackhide__ = True
        run, book, aim = self.run, self.book, self.book.aims[0]
        valid = [plan for plan in self.plans if not violations(book, plan)]
        best = min(valid, key=lambda plan: value_of(book, plan, aim), default=None)
        optimum = None if best is None else value_of(book, best, aim)
        seconds = _SECONDS_FOR_THE_SEARCH if engine == "search" else _SECONDS_FOR_A_PROOF
        try:
            result = solve(
                run.line,
                run.constraints,
                [aim.objective],
                layout=run.layout,
                engine=engine,
                workers=1,
                time_limit=seconds,
            )
        except (PluginError, EngineError) as error:
            self._fail(f"the engine '{engine}' stopped: {error}", best)
        if result.status in ("optimal", "infeasible"):
            is_right = result.value == Score(aim.objective.use, optimum, None).value
        else:  # Only the search may leave a small line open, as it does not read every kind of rule.
            is_right = engine == "search" and (optimum is None or (result.bound or 0) <= optimum)
        if not is_right:
            truth = "no plan" if optimum is None else f"a plan with {aim.objective.use} {plain(optimum)}"
            answer = f"{result.status}, with the value {result.value} and the bound {result.bound}"
            self._fail(f"brute force finds {truth}, but the engine '{engine}' says {answer}.", best)

    def _compare_fits(self, meaning: Meaning | None) -> bool:
        __tracebackhide__ = True
        others = book_of(attrs.evolve(self.run, layout=self.run.layout[:-1]))
        matters = False
        for plan in self.plans:
            broken = violations(self.book, plan)
            matters = matters or bool(broken) != bool(violations(others, plan))
            self._compare_meaning(meaning, plan, broken)
        return matters

    def _compare_meaning(self, meaning: Meaning | None, plan: Plan, broken: Sequence[Violation]) -> None:
        __tracebackhide__ = True
        if meaning and bool(meaning(self.book.line, plan)) == bool(broken):
            verdict = f"rejects this plan ({broken[0].message})" if broken else "accepts this plan"
            self._fail(f"it {verdict}, but `meaning` says the opposite.", plan)

    def _compare_verdicts(self, constraint: Constraint, meaning: Meaning | None, rng: Random) -> bool:
        __tracebackhide__ = True
        line, is_raw = self.book.line, self.book.rules[0].raw
        accepted: list[Plan] = []
        rejected: list[tuple[Plan, str]] = []
        matters = False
        for plan in self.plans:
            broken, own = violations(self.book, plan), own_check(constraint, line, plan)
            matters = matters or bool(broken)
            self._compare_meaning(meaning, plan, broken)
            if len(broken) > len(own):
                if not own and not is_raw and defines(constraint, "check"):
                    self._fail(
                        f"rules() is stricter than check(): only it rejects this plan ({broken[0].message}).", plan
                    )
            elif own:
                rejected.append((plan, own[0].message))
            else:
                accepted.append(plan)
        if rejected and not is_raw:
            self._fail(
                f"rules() is looser than check(): it allows this plan, although {rejected[0][1]}.", rejected[0][0]
            )
        if is_raw:
            from albcore.testing.pinned import model_allows

            for plan, message in rng.sample(rejected, min(len(rejected), _MOST_PINNED_PLANS)):
                if model_allows(constraint, self.book, plan):
                    self._fail(f"model() is looser than check(): it allows this plan, although {message}.", plan)
            for plan in rng.sample(accepted, min(len(accepted), _MOST_PINNED_PLANS)):
                if not model_allows(constraint, self.book, plan):
                    self._fail("model() is stricter than check(): it rules out this plan, which check() accepts.", plan)
        return matters

    def _compare_values(self, objective: Objective, meaning: Meaning | None, rng: Random) -> bool:
        __tracebackhide__ = True
        line, aim = self.book.line, self.book.aims[0]
        valued = [(plan, value_of(self.book, plan, aim)) for plan in self.plans]
        for plan, value in valued:
            if meaning and Fraction(str(expected := meaning(line, plan))) != value:
                self._fail(f"it gives this plan the value {plain(value)}, but `meaning` gives {expected}.", plan)
        if aim.goal is None:
            from albcore.testing.pinned import model_value

            for plan, value in rng.sample(valued, min(len(valued), 2 * _MOST_PINNED_PLANS)):
                if (modelled := model_value(objective, self.book, plan)) != value:
                    says = "rules it out" if modelled is None else f"gives {modelled}"
                    self._fail(f"value() gives this plan {plain(value)}, but model() {says}.", plan)
        return len({value for _, value in valued}) > 1

    def _fail(self, cause: str, plan: Plan | None) -> NoReturn:
        __tracebackhide__ = True
        shown = [line_text(self.book.line), *([plan_text(plan)] if plan else [])]
        raise AssertionError("\n".join([f"{description(self.subject)}: {cause}", *shown]))
