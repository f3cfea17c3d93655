"""Puts the compiled search to work on problems with raw rules or a raw objective, which it cannot read."""

import contextlib
from collections.abc import Callable

import attrs

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem, Weights
from albcore.engines.problem.numbering import common_unit
from albcore.engines.stopping import TimeUpError
from albcore.model.numbers import true_value

_SHARE_FOR_TRIALS, _SHARE_FOR_ONE_TRIAL = 0.45, 0.04  # A short search ranks the ways to keep the rules well enough.
_FINALISTS, _SHARE_FOR_A_FINALIST = 3, 0.06  # One trial may end just before its search finds a good plan.
_SHARE_FOR_THE_BEST = 0.75  # CP-SAT's windows, which may use any option, get the rest.
_MOST_FAILURES = 2  # If this many restrictions give no valid plan, the rules are not about options.
_SHARE_FOR_THE_COST = 0.3

Minimiser = Callable[[Incumbent], object]
"""Works on an incumbent until that stops."""


def search_with_fewer_options(incumbent: Incumbent, minimise: Minimiser, seed: int) -> None:
    """Where the best plan that ignores the raw rules breaks them, search without the options that they exclude."""
    from albcore.engines.cpsat.exclusions import restrictions

    problem, broken, stop = incumbent.problem, incumbent.infeasible_start, incumbent.stop
    if broken is None or not incumbent.breaks_raw_rules(broken):
        return
    if incumbent.value is not None and incumbent.value <= problem.value(broken):
        return
    seconds, trials, failures = stop.remaining, list[Incumbent](), 0
    for_trials = stop.within(seconds * _SHARE_FOR_TRIALS)
    with contextlib.suppress(TimeUpError):
        for restricted in restrictions(problem, broken, for_trials, seed):
            trial = _solved(incumbent, restricted, minimise, seconds * _SHARE_FOR_ONE_TRIAL)
            trials += [trial] if trial.best else []
            failures += not (trial.best or trial.infeasible or trial.bound > (incumbent.cutoff or trial.bound))
            if for_trials.is_set or failures >= _MOST_FAILURES + len(trials):
                break
    for trial in sorted(trials, key=lambda trial: trial.value or 0)[1:_FINALISTS]:
        if not (trial.settled or stop.is_set):
            trials.append(_solved(incumbent, trial.problem, minimise, seconds * _SHARE_FOR_A_FINALIST))
    best = min((trial for trial in trials if trial.best), key=lambda trial: trial.value or 0, default=None)
    if best and not best.settled and best.value == incumbent.value:
        _solved(incumbent, best.problem, minimise, stop.remaining * _SHARE_FOR_THE_BEST)


def search_for_the_cost(incumbent: Incumbent, minimise: Minimiser) -> None:
    """With only raw objectives, try the plans of a run that names none. On a priced line they are the cheapest."""
    problem = incumbent.problem
    terms, prices = problem.objective.terms, [true_value(machine.cost or 0) for machine in problem.line.equipment]
    if terms and all(term.kind == "raw" for term in terms) and any(prices):
        unit = common_unit(prices)
        cost = Weights(equipment={machine: int(price / unit) for machine, price in enumerate(prices) if price})
        level = attrs.evolve(
            problem.objective, terms=(attrs.evolve(terms[0], kind="total", measures=(cost,), factor=1),)
        )
        until = incumbent.stop.within(incumbent.stop.remaining * _SHARE_FOR_THE_COST)
        minimise(incumbent.relay(attrs.evolve(problem, objective=level), lambda: until.is_set, as_bound=None))


def _solved(incumbent: Incumbent, restricted: Problem, minimise: Minimiser, seconds: float) -> Incumbent:
    """It ends early once it is proved to hold no better plan."""
    clock = incumbent.stop.within(seconds)

    def is_over() -> bool:
        return clock.is_set or (incumbent.value is not None and inner.bound >= incumbent.value)

    inner = incumbent.relay(restricted, is_over, as_bound=None)
    minimise(inner)
    return inner
