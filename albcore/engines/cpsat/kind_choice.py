"""Chooses the kinds on the whole line, for the search to try: each task keeps an option, and the line caps hold."""

import math
from collections.abc import Mapping, Sequence

import attrs
from ortools.sat.python import cp_model

from albcore.engines.cpsat import params
from albcore.engines.cpsat.running import solve_within
from albcore.engines.cpsat.sums import SAFE
from albcore.engines.problem import Groups, Presence, Problem, Solution, Weights
from albcore.engines.stopping import StopSignal


class KindChoice:
    """A kind is `free` if it only counts against caps that hold nothing else. More of those never harm a plan.

    `is_exhausted` says that every choice within the cost asked for is covered by one that was given. `proved_cost` is
    the least that the kinds of any plan cost, and `failures` counts the calls in a row that ran out of time.
    """

    def __init__(self, problem: Problem, groups: Groups, kinds: Sequence[Presence]) -> None:
        self.problem, self.groups, self.kinds = problem, groups, kinds
        self.totals = [
            term.measures[0].mapped(term.factor.__mul__) for term in problem.objective.terms if term.kind == "total"
        ]
        self.cost = {kind: sum(weights.once.get(kind, 0) for weights in self.totals) for kind in kinds}
        self.caps = [cap for cap in problem.line_caps if cap.weights.once]
        mixed = {
            kind for cap in self.caps if attrs.evolve(cap.weights, once={}) != Weights() for kind in cap.weights.once
        }
        self.free = dict.fromkeys(kind for kind in kinds if not self.cost[kind] and kind not in mixed)
        self.given: list[set[Presence]] = []
        self._has_skipped = False
        self.is_exhausted, self.proved_cost, self.failures = False, 0, 0

    def least_cost(self, stop: StopSignal) -> int:
        """A bound on what the kinds cost, where that is not the whole objective, which `next` then bounds."""
        if any(self.cost.values()) and self._rates(None, 1.0):
            cp, on, _ = self._model({})
            cp.minimize(self._sum(on, self.cost, sum(self.cost.values()))[0])
            self._solve(cp, stop, bounds=True)
        return self.proved_cost

    def next(
        self, most: int | None, kept: Sequence[Presence], guide: Solution | None, discount: float, stop: StopSignal
    ) -> set[Presence] | None:
        """A new choice that holds the `kept` kinds and costs `most` or less. It favours the machines of the `guide`."""
        rates = self._rates(guide, discount)
        cp, on, estimate = self._model(rates)
        cost, grain = self._sum(on, self.cost, sum(self.cost.values()))
        if most is not None:
            cp.add(cost <= min(most // grain, SAFE))
        for chosen in self.given:
            cp.add_bool_or(
                [
                    on[kind] if kind not in chosen else ~on[kind]
                    for kind in self.kinds
                    if kind not in chosen or kind not in self.free
                ]
            )
        cp.add_bool_and([on[kind] for kind in kept])
        if rates:
            step = (sum(max(row.values()) for row in rates.values()) + sum(self.cost.values())) / params.ESTIMATE_STEPS
            terms = [*estimate, *((self.cost[kind], on[kind]) for kind in self.kinds)]
            cp.minimize(sum(round(weight / step) * literal for weight, literal in terms))
        else:
            cp.minimize(cost)
        solver, status = self._solve(cp, stop, bounds=not (rates or kept or self.given))
        self.is_exhausted = status == cp_model.INFEASIBLE and not kept and not self._has_skipped
        self.failures = self.failures + 1 if status == cp_model.UNKNOWN else 0
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        chosen = {kind for kind in self.kinds if solver.value(on[kind])}
        for kind in self.free:
            chosen |= {kind} if self._keeps_caps({kind, *chosen}) else set()
        self.given.append(chosen)
        # Only weights that had to be rounded let a choice break a cap. Those that it covers are then never tried.
        self._has_skipped |= not self._keeps_caps(chosen)
        return chosen if self._keeps_caps(chosen) else None

    def _keeps_caps(self, chosen: set[Presence]) -> bool:
        return all(sum(cap.weights.once.get(kind, 0) for kind in chosen) <= cap.most for cap in self.caps)

    def _sum(
        self, on: dict[Presence, cp_model.IntVar], weights: Mapping[Presence, int], top: int
    ) -> tuple[cp_model.LinearExprT, int]:
        """The sum, rounded down to a grain that CP-SAT can count in."""
        grain = top // SAFE + 1
        return sum(weight // grain * on[kind] for kind, weight in weights.items()), grain

    def _rates(self, guide: Solution | None, discount: float) -> dict[int, dict[int, float]]:
        """An estimate of what each option adds to the objective. Where that is a peak, its time stands in."""
        problem, used = self.problem, set(guide.machine if guide else ())
        cycle, rates = max(1, problem.pace or problem.cycle), {}
        for task, space in enumerate(problem.options):
            row = {}
            for machine, time in space.items():
                held = sum(each.station + each.position + each.of_equipment(machine) for each in self.totals)
                rate = held * time / cycle + sum(each.of_option(task, machine, time) for each in self.totals)
                row[machine] = (rate if self.totals else time) * (discount if machine in used else 1)
            if len(set(row.values())) > 1:
                rates[task] = row
        return rates

    def _model(
        self, rates: dict[int, dict[int, float]]
    ) -> tuple[cp_model.CpModel, dict[Presence, cp_model.IntVar], list[tuple[float, cp_model.IntVar]]]:
        problem, cp = self.problem, cp_model.CpModel()
        on = {kind: cp.new_bool_var("") for kind in self.kinds}
        held = [cp.new_bool_var("") for _ in problem.machine_ids]
        by_option: dict[tuple[int, int], list[cp_model.IntVar]] = {}
        for kind, literal in on.items():
            cp.add_bool_and([literal] if kind.tasks else [])
            for machine in kind.machines:
                cp.add_implication(held[machine], literal)
            for option in kind.options:
                by_option.setdefault(option, []).append(literal)
        for machine, sets in problem.needs.items():
            for one_of in sets:
                cp.add_bool_or([~held[machine], *(held[each] for each in one_of)])
        for cap in self.caps:
            amount, grain = self._sum(on, cap.weights.once, sum(cap.weights.once.values()))
            cp.add(amount <= min(cap.most // grain, SAFE))
        estimate, named = [], {task for task, _ in by_option}
        is_choice = any(kind.machines for kind in self.kinds)
        for tasks in self.groups.members:
            is_tight = sum(max(problem.options[task].values()) for task in tasks) > problem.cycle
            load = []
            for task in tasks:
                if not (is_tight or task in named or (is_choice and task in rates)):
                    cp.add_bool_or([held[machine] for machine in problem.options[task]])
                    continue
                does = {machine: cp.new_bool_var("") for machine in problem.options[task]}
                cp.add_exactly_one(does.values())
                for machine, literal in does.items():
                    for needed in (held[machine], *by_option.get((task, machine), ())):
                        cp.add_implication(literal, needed)
                    load.append(problem.options[task][machine] * literal)
                    estimate.append((rates[task][machine] if task in rates else 0.0, literal))
            if is_tight:
                cp.add(sum(load) <= problem.cycle)
        return cp, on, estimate

    def _solve(
        self, cp: cp_model.CpModel, stop: StopSignal, *, bounds: bool
    ) -> tuple[cp_model.CpSolver, cp_model.CpSolverStatus]:
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers, parameters.catch_sigint_signal, parameters.linearization_level = 1, False, 2
        parameters.max_presolve_iterations, parameters.cp_model_probing_level, parameters.symmetry_level = 1, 0, 0
        status = solve_within(solver, cp, stop)
        if bounds and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            grain = sum(self.cost.values()) // SAFE + 1
            self.proved_cost = max(self.proved_cost, grain * math.ceil(solver.best_objective_bound - 1e-6))
        return solver, status
