"""How the board stands, and how the solver does, in a planner's words."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Decimal

import attrs

from albcore.app.board.session import Activity, Session
from albcore.app.project.pins import pins_of
from albcore.checking.result import Score
from albcore.checking.view.figures import Figures
from albcore.engines.search.jit.cache import is_compiled
from albcore.model.numbers import EXACT
from albcore.model.plan import Assignment
from albcore.model.words import amount, brief, count, percent
from albcore.reporting.facts import objective_titles, objective_units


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
    # A bound on a later objective holds only for plans that are as good as the solver's in the earlier ones.
    bounds = records.bounds(scores if checked.valid or not best else best.objectives)
    pinned_bounds = records.bounds(scores, pins_of(session.board))
    units = objective_units(checked.run, scores)
    outcome = session.activity.outcome if session.activity else None
    has_no_plan = outcome is not None and outcome.status == "infeasible"
    for index, title in enumerate(objective_titles(checked.run, scores)):
        value, least = scores[index].value, best.objectives[index].value if best else None
        bound, pinned_bound = bounds[index], pinned_bounds[index]
        proofs = [] if bound is None else [f"no plan is below {brief(bound, units[index], ROUND_FLOOR)}"]
        if pinned_bound is not None and pinned_bound > (bound or 0):
            words = f"{brief(pinned_bound, units[index], ROUND_FLOOR)} with these pins"
            proofs.append(words if proofs else f"at least {words}")
        proof = ", ".join(proofs) or ("" if has_no_plan else "nothing proved yet")
        yield Card(
            title,
            "-" if value is None else brief(value, units[index]),
            (_against(value, least, units[index]), proof),
            is_objective=True,
        )
    if not checked.plan.assignments:
        return
    names = {score.name for score in scores}
    if line.has_prices and "investment_cost" not in names:
        yield Card("Equipment cost", brief(figures.cost or 0, line.currency), ())
    has_more_workplaces = bool(figures.parts & {"copies", "place"})
    if "station_count" not in names:
        notes = [f"of {line.stations} in use"] if line.stations else []
        if has_more_workplaces:
            notes.append(f"at {count(len(figures.in_use), 'station')}")
        yield Card("Workplaces" if has_more_workplaces else "Stations", amount(figures.workplace_count), tuple(notes))
    meaning = "more work than time" if figures.efficiency > 1 else "of time is work"
    yield Card("Efficiency", percent(figures.efficiency), (meaning,))
    if "cycle_time" not in names:
        where = tuple(f"at station {line.station_label(number)}" for number in figures.bottlenecks[:1])
        yield Card("Bottleneck", brief(figures.highest_load, line.unit), where)


def _against(value: Decimal | None, best: Decimal | None, unit: str) -> str:
    if best is None:
        return "no valid plan yet"
    if value is None or value == best:
        return "as in the best plan" if value is not None else f"best {brief(best, unit)}"
    difference = brief(EXACT.subtract(value, best).copy_abs(), unit)
    return f"{difference} {'over' if value > best else 'under'} the best, {brief(best, unit)}"


def solver_words(session: Session) -> str:
    """What the planner's job is doing or has found or, without one, what goes on in the background."""
    running, other = session.running, session.jobs.running
    if running and other and other is not running.job and other.on_news:
        return f"Waiting for its turn, behind: {other.title}."
    if running and session.live.run.settings.engine != "cpsat" and not is_compiled():
        return f"{_job_words(session)} The very first search is prepared, which takes about a minute."
    return _job_words(session)


def _job_words(session: Session) -> str:
    activity = session.activity
    if activity is None:
        return "Looking for the best plan, to compare. Go on editing." if session.running else _idle_words(session)
    outcome, order = activity.outcome, activity.order
    pins = f" with {count(len(order.pins), 'pin')}" if order.pins else ""
    if activity.error:
        return f"The solver failed: {activity.error}"
    if outcome.status == "infeasible":
        if activity.is_running:
            return "No plan keeps all the pins. Finding those that conflict."
        if outcome.conflict:
            return "Proved: no plan exists with these pins."
        return "Proved: no plan exists, even without pins." if pins else "Proved: no plan exists."
    if outcome.plan is None:
        if activity.is_running:
            return f"{'Repairing' if order.kind == 'repair' else 'Solving'}{pins}: looking for a first plan."
        return f"No plan was found {'before the stop' if activity.is_stopped else 'in time'}, though one may exist."
    if order.kind == "repair":
        return _repair_words(activity, bool(session.live.batch)) + _repair_price(session, activity)
    return _solve_words(session, activity, pins)


def _idle_words(session: Session) -> str:
    scores = session.checked.objectives
    if session.checked.valid and session.records.bounds(scores) == [score.value for score in scores]:
        return "This plan is proved optimal."
    return "Pin what must stay, and solve the rest."


def _repair_words(activity: Activity, shares_tasks: bool) -> str:
    order, plan = activity.order, activity.outcome.plan
    moves, changes, *_ = activity.outcome.scores
    assert plan is not None
    changed = sum(plan.equipment_of[task] != name for task, name in order.board.plan.equipment_of.items())
    words = count(int(moves.value or 0), "move")
    if changed:
        words += f" and other equipment for {count(changed, 'task')}"
    pairs = [(parts, plan.parts[task]) for task, parts in order.board.plan.parts.items()]
    if shares_tasks:
        # Units that pass between the stations of a shared task are no move, so nothing is claimed about the fewest.
        shifted = sum(_spread(old) != _spread(new) for old, new in pairs)
        return f"{'Repairing' if activity.is_running else 'Repaired'}, with changes to {count(shifted, 'task')}."
    staying = [(old[0], new[0]) for old, new in pairs if old[0].station == new[0].station]
    if reseated := sum((old.all_places, old.operators) != (new.all_places, new.operators) for old, new in staying):
        words += f" and another place or operator for {count(reseated, 'task')}"
    proof = _repair_proof(moves, changes)
    return f"Repairing: {words} so far; {proof}." if activity.is_running else f"Repaired with {words}; {proof}."


def _repair_proof(moves: Score, changes: Score) -> str:
    if moves.gap and moves.bound:
        return f"it takes at least {count(int(moves.bound), 'move')}"
    if moves.gap:
        return "fewer moves or changes may do" if changes.value else "fewer moves may do"
    if changes.gap:
        return "no repair has fewer moves, but fewer changes may do"
    return "no repair has fewer moves, or as few with fewer changes" if changes.value else "no repair has fewer moves"


def _repair_price(session: Session, activity: Activity) -> str:
    """The first objective beside that of the best plan known, and whether a repair that ties could be better."""
    run, best, scores = session.live.run, session.records.best, activity.outcome.scores[2:]
    title, unit = objective_titles(run, scores)[0], objective_units(run, scores)[0]
    words = f" {title}: {brief(scores[0].value or 0, unit)}"
    if best and best.objectives[0].value != scores[0].value:
        words += f", against {brief(best.objectives[0].value or 0, unit)} in the best plan known"
    if any(score.gap != 0 for score in scores):
        words += "; a repair that ties may be better"
    return f"{words}."


def _spread(parts: tuple[Assignment, ...]) -> list[object]:
    return [(each.station, each.units if len(parts) > 1 else None, each.equipment, each.operators) for each in parts]


def _solve_words(session: Session, activity: Activity, pins: str) -> str:
    scores = activity.outcome.scores
    if activity.outcome.status == "optimal":
        return f"Proved optimal{pins}."
    run = session.live.run
    named = list(zip(objective_titles(run, scores), scores, objective_units(run, scores), strict=True))
    title, score, unit = next((each for each in named if each[1].gap), named[0])
    opening = "Solving" if activity.is_running else "Stopped" if activity.is_stopped else "Solved, without a proof,"
    values = f"{brief(score.value or 0, unit)}, of which at most {percent(score.gap or 0, up=True)} could be saved"
    return f"{opening if pins else opening.rstrip(',')}{pins}: {title.lower()} {values}."
