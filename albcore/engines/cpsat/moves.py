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
    kept = []
    for task, weight in weights.items():
        model.stop.check()
        for old in sorted(term.current[task]):
            if task in model.fixed:
                kept.append((weight, becomes[old, model.fixed[task][0]]))
            else:
                kept += [(weight, cp.all_of([at, becomes[old, new]])) for new, at in model.at[task].items()]
    cp.choices += becomes.values()
    _keep_order(model, becomes)

    def hints(plan: Solution) -> Iterator[tuple[IntVar, int]]:
        matched = set(heaviest_matching(staying(term, plan)))
        return ((literal, pair in matched) for pair, literal in becomes.items())

    model.hinters.append(hints)
    return Sum(constant=sum(weights.values())) - Sum.of_literals(kept)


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
