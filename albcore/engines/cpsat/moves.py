"""The tasks that move, where today's stations may become any of the plan's, as long as they keep their order."""

from collections import defaultdict
from collections.abc import Iterator

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.sums import Sum
from albcore.engines.problem import Solution, Term
from albcore.engines.problem.values import staying
from albcore.model.ordering import heaviest_matching


def post_moves(model: LineModel, term: Term) -> Sum:
    """A task stays if one of its old stations is matched to its new one."""
    cp, weights = model.cp, term.measures[0].task
    becomes: dict[tuple[int, int], IntVar] = defaultdict(lambda: cp.new_bool_var(""))
    moved: dict[int, IntVar] = {}
    closed = []
    for task, weight in weights.items():
        model.stop.check()
        today = sorted(term.current[task])
        if task in model.fixed:
            closed.append((weight, cp.any_of([becomes[old, model.fixed[task][0]] for old in today])))
            continue
        moved[task] = cp.new_bool_var("")
        for new, at in model.at[task].items():
            cp.add_bool_or([moved[task], ~at, *(becomes[old, new] for old in today)])
            if len(today) == 1:
                cp.add_bool_or([moved[task], at, ~becomes[today[0], new]])
    cp.choices += [*becomes.values(), *moved.values()]
    _keep_order(model, becomes)

    def hints(plan: Solution) -> Iterator[tuple[IntVar, int]]:
        matched = set(heaviest_matching(staying(term, plan)))
        yield from ((literal, pair in matched) for pair, literal in becomes.items())
        for task, literal in moved.items():
            yield literal, not any((old, plan.station[task]) in matched for old in term.current[task])

    model.hinters.append(hints)
    of_closed = Sum(constant=sum(weight for weight, _ in closed)) - Sum.of_literals(closed)
    return of_closed + Sum.of_literals((weights[task], literal) for task, literal in moved.items())


def _keep_order(model: LineModel, becomes: dict[tuple[int, int], IntVar]) -> None:
    """Each old station has a mark: the last new one that it or an earlier one has become."""
    cp, last = model.cp, max((new for _, new in becomes), default=0)
    by_old: dict[int, dict[int, IntVar]] = defaultdict(dict)
    by_new: dict[int, list[IntVar]] = defaultdict(list)
    for (old, new), literal in becomes.items():
        by_old[old][new] = literal
        by_new[new].append(literal)
    previous = cp.new_constant(0)
    for old in sorted(by_old):
        mark = cp.new_digit(0, last)
        cp.add(mark >= previous)
        cp.add_at_most_one(by_old[old].values())
        for new, literal in by_old[old].items():
            cp.add(mark == new).only_enforce_if(literal)
            cp.add(previous < new).only_enforce_if(literal)
        previous = mark
    for literals in by_new.values():
        cp.add_at_most_one(literals)
