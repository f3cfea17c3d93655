"""How the board stands, and how the solver does, in a planner's words."""

from collections.abc import Iterator
from decimal import Decimal

import attrs

from albcore.app.pins import pins_of
from albcore.app.session import Activity, Session
from albcore.checking.view.figures import Figures
from albcore.engines.search.jit.cache import is_compiled
from albcore.model.numbers import EXACT
from albcore.model.words import amount, brief, count, percent
from albcore.reporting.summary import objective_titles


@attrs.frozen
class Card:
    """A headline figure, with lines of smaller print."""

    title: str
    value: str
    notes: tuple[str, ...]
    is_objective: bool = False


def cards(session: Session, figures: Figures) -> Iterator[Card]:
    """Each objective against the best plan and its bound, and then the figures that are no objective."""
    checked, records = session.checked, session.records
    line, scores, best = checked.run.line, checked.objectives, records.best
    bounds = records.bounds(best.objectives if best else scores)
    pinned_bounds = records.bounds(scores, pins_of(session.board))
    for index, title in enumerate(objective_titles(checked.run, scores)):
        value, least = scores[index].value, best.objectives[index].value if best else None
        bound, pinned_bound = bounds[index], pinned_bounds[index]
        proofs = [] if bound is None else [f"bound {amount(bound)}"]
        if pinned_bound is not None and pinned_bound > (bound or 0):
            proofs.append(f"with these pins {amount(pinned_bound)}" if proofs else f"pinned {amount(pinned_bound)}")
        proof = ", ".join(proofs) or "no bound yet"
        yield Card(title, amount(value), (_against(value, least), proof), is_objective=True)
    names = {score.name for score in scores}
    if line.has_prices and "investment_cost" not in names:
        yield Card("Equipment cost", amount(figures.cost), ())
    has_more_workplaces = bool(figures.parts & {"copies", "place"})
    if "station_count" not in names:
        notes = [f"of {line.stations} in use"] * bool(line.stations)
        notes += [f"at {count(len(figures.in_use), 'station')}"] * has_more_workplaces
        yield Card("Workplaces" if has_more_workplaces else "Stations", amount(figures.workplace_count), tuple(notes))
    yield Card("Efficiency", percent(figures.efficiency), ("of time is work",))
    if "cycle_time" not in names:
        where = tuple(f"at station {number}" for number in figures.bottlenecks[:1])
        yield Card("Bottleneck", brief(figures.highest_load, line.unit), where)


def _against(value: Decimal | None, best: Decimal | None) -> str:
    if best is None:
        return "no valid plan yet"
    if value is None or value == best:
        return "as in the best plan" if value is not None else f"best {amount(best)}"
    difference = amount(EXACT.subtract(value, best).copy_abs())
    return f"{difference} {'over' if value > best else 'under'} the best, {amount(best)}"


def solver_words(session: Session) -> str:
    """What the planner's job is doing or has found or, without one, what goes on in the background."""
    may_compile = session.running and session.source.run.settings.engine != "cpsat" and not is_compiled()
    return _job_words(session) + " The very first search is compiled, which takes about 30 s." * bool(may_compile)


def _job_words(session: Session) -> str:
    activity = session.activity
    if activity is None:
        return "Looking for the best plan and its bound. Go on editing." if session.running else _idle_words(session)
    outcome, job = activity.outcome, activity.job
    pins = f" with {count(len(job.pins), 'pin')}" if job.pins else ""
    if outcome.error:
        return f"The solver failed: {outcome.error}"
    if outcome.status == "infeasible":
        if activity.is_running:
            return "No plan keeps all the pins. Finding those that conflict."
        return (
            f"Proved: no plan exists{' with these pins' if outcome.conflict else ', even without pins' * bool(pins)}."
        )
    if outcome.plan is None:
        if activity.is_running:
            return f"{'Repairing' if job.kind == 'repair' else 'Solving'}{pins}: looking for a first plan."
        return f"No plan was found {'before the stop' if activity.is_stopped else 'in time'}, though one may exist."
    return _repair_words(activity) if job.kind == "repair" else _solve_words(session, activity, pins)


def _idle_words(session: Session) -> str:
    scores = session.checked.objectives
    if session.checked.valid and session.records.bounds(scores) == [score.value for score in scores]:
        return "This plan is proved optimal."
    return "Pin what must stay, and solve the rest."


def _repair_words(activity: Activity) -> str:
    moves, job, plan = activity.outcome.scores[0], activity.job, activity.outcome.plan
    assert plan is not None
    changed = sum(plan.equipment_of[task] != name for task, name in job.board.plan.equipment_of.items())
    words = count(int(moves.value or 0), "move") + f" and other equipment for {count(changed, 'task')}" * bool(changed)
    least = f"it takes at least {amount(moves.bound)}" if moves.bound else "fewer may do"
    proof = "no repair has fewer moves" if moves.gap == 0 else least
    return f"Repairing: {words} so far; {proof}." if activity.is_running else f"Repaired with {words}; {proof}."


def _solve_words(session: Session, activity: Activity, pins: str) -> str:
    scores = activity.outcome.scores
    if activity.outcome.status == "optimal":
        return f"Proved optimal{pins}."
    titles = objective_titles(session.source.run, scores)
    title, score = next(
        ((title, each) for title, each in zip(titles, scores, strict=True) if each.gap), ("", scores[0])
    )
    opening = "Solving" if activity.is_running else "Stopped" if activity.is_stopped else "Solved, without a proof,"
    values = f"{amount(score.value)}, bound {amount(score.bound)}, gap {percent(score.gap or 0, up=True)}"
    return f"{opening if pins else opening.rstrip(',')}{pins}: {title.lower()} {values}."
