"""Asks CP-SAT which options the raw rules exclude once a few choices are made. This proves nothing.

A window cannot repair a rule that spans the line, such as "two suppliers at most". On a model in which each task keeps
its station and no load counts, CP-SAT soon finds the cheapest equipment that keeps the rule. With half of those choices
fixed, propagation closes options of the other half. A search without all those tends to keep the rule unasked.
"""

import math
import random
from collections.abc import Iterator, Sequence

import attrs
from ortools.sat.python import cp_model

from albcore.engines.cpsat import params
from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.frame import Frame, choices_of
from albcore.engines.cpsat.raw import RawModel
from albcore.engines.cpsat.running import lean_solver, run, solve_within
from albcore.engines.problem import Problem, Solution
from albcore.engines.problem.lower_bounds import option_costs
from albcore.engines.stopping import StopSignal
from albcore.model.rules.base import Constraint

_Option = tuple[int, int]


def restrictions(problem: Problem, plan: Solution, stop: StopSignal, seed: int) -> Iterator[Problem]:
    """The problem with fewer options, in different ways, starting with the most promising."""
    probe = _Probe(problem, plan, problem.raw, stop, seed)
    chosen = probe.cheapest()
    if chosen is None and len(problem.raw) > 1:
        # A rule about where tasks go may have no answer while they stay where they are.
        rules = [rule for rule in problem.raw if _Probe(problem, plan, [rule], stop, seed).cheapest()]
        probe = _Probe(problem, plan, rules, stop, seed)
        chosen = probe.cheapest()
    while chosen and (excluded := probe.excluded_by(chosen)):
        spaces = enumerate(problem.options)
        options = [{kind: time for kind, time in it.items() if (task, kind) not in excluded} for task, it in spaces]
        yield attrs.evolve(problem, options=options)
        probe.model.cp.add_bool_or([probe.literals[option] for option in sorted(excluded)])
        chosen = probe.cheapest()


class _Probe:
    def __init__(
        self, problem: Problem, plan: Solution, rules: Sequence[Constraint], stop: StopSignal, seed: int
    ) -> None:
        self.stop, self.rng, spaces = stop, random.Random(seed), list(enumerate(problem.options))
        longest = sum(max(space.values()) for space in problem.options)
        loose = attrs.evolve(problem, cycle=longest, layout=None, predecessors=[()] * problem.size, raw=rules)
        choices = {task: choices_of(problem, task, [plan.station[task]], space) for task, space in spaces}
        model = self.model = LineModel(loose, Frame(stations=sorted(set(plan.station)), choices=choices), stop)
        RawModel(model).post_rules()
        kits = ((task, kit) for task, by_station in model.does.items() for kit in by_station.values())
        self.literals = {(task, machine): literal for task, kit in kits for machine, literal in kit.items()}
        options = [(task, machine) for task, space in spaces for machine in space]
        costs = dict(zip(options, option_costs(problem), strict=True))
        scale = params.COST_STEPS * len(costs) / (sum(costs.values()) or 1)
        self.cost = {option: math.ceil(scale * costs[option]) for option in self.literals}

    def cheapest(self) -> list[_Option] | None:
        cp, solver = self.model.cp, lean_solver(seed=self.rng.randrange(2**31), presolve=True)
        cp.minimize(cp_model.LinearExpr.weighted_sum(list(self.literals.values()), list(self.cost.values())))
        solver.parameters.linearization_level = 2
        solver.parameters.relative_gap_limit = params.GAP_FOR_A_PROBE
        status = run(solver, self.model, self.stop.within(self.stop.remaining * params.SHARE_FOR_A_PROBE))
        cp.clear_objective()  # type: ignore[no-untyped-call]
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return [option for option, literal in self.literals.items() if solver.value(literal)]

    def excluded_by(self, chosen: list[_Option]) -> set[_Option]:
        """A machine that is closed to all the tasks of one half is taken to be closed to the other half too."""
        excluded, banned, middle = set[_Option](), set[int](), len(chosen) // 2
        for _ in range(params.HALVINGS):
            self.rng.shuffle(chosen)
            for fixed in (chosen[:middle], chosen[middle:]):
                closed, remaining = self._after_fixing(fixed)
                excluded |= closed
                banned |= {machine for _, machine in closed} - {machine for _, machine in (*remaining, *chosen)}
        return excluded | {option for option in self.literals if option[1] in banned}

    def _after_fixing(self, fixed: Sequence[_Option]) -> tuple[set[_Option], set[_Option]]:
        """The other tasks' options that are then closed, and those that remain."""
        cp, solver = self.model.cp.clone(), lean_solver(seed=0, presolve=True)
        cp.add_bool_and([cp.get_bool_var_from_proto_index(self.literals[option].index) for option in fixed])
        parameters = solver.parameters
        parameters.stop_after_presolve = parameters.fill_tightened_domains_in_response = True
        parameters.keep_all_feasible_solutions_in_presolve = True
        solve_within(solver, cp, self.stop)
        self.stop.check()
        domains, tasks = solver.response_proto.tightened_variables, {task for task, _ in fixed}
        others = {option for option in self.literals if option[0] not in tasks} if len(domains) else set()
        closed = {option for option in others if not any(domains[self.literals[option].index].domain)}
        return closed, others - closed
