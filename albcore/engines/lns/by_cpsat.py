"""LNS by CP-SAT, which also takes steps that pass a limit or break a raw rule, at a penalty that rises."""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from albcore.engines.cpsat import params
from albcore.engines.incumbent import Incumbent
from albcore.engines.lns.cpsat_window import kinds_to_drop, solve_window
from albcore.engines.lns.driver import Candidate, Lns
from albcore.engines.lns.neighbourhoods import Move, Neighbourhoods
from albcore.engines.problem import Solution, values
from albcore.engines.stopping import TimeUpError
from albcore.model.ordering import heaviest_matching


class CpsatLns(Lns):
    """For one thread. `excursion` counts the steps that may still leave the line caps, even from a valid plan."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        super().__init__(incumbent)
        self.rng = random.Random(seed)
        self.neighbourhoods = Neighbourhoods(self.problem, self.rng)
        self.width, self.seconds, self.penalty = params.FIRST_WIDTH, params.FIRST_SECONDS, params.FIRST_PENALTY
        self.success: dict[Move, float] = dict.fromkeys(self.neighbourhoods.moves, params.FIRST_SUCCESS)
        self.doubling_seconds = incumbent.stop.remaining / params.DOUBLINGS
        self.unvisited: list[int] = []
        self.troubled: Sequence[int] = ()
        self.stalls = self.excursion = 0
        if incumbent.infeasible_start and not incumbent.best:
            self.current = self._candidate(incumbent.infeasible_start, None if self.problem.raw else 0)

    def restart(self, plan: Solution) -> None:
        self.current, self.stalls, self.excursion = self._candidate(plan, 0), 0, 0

    def solve_window(self, start: Candidate) -> Callable[[Candidate], Candidate | None] | None:
        began, rng, stop = self.incumbent.stop.clock.now(), self.rng, self.incumbent.stop
        penalty = Fraction(self.penalty) if self.excursion > 0 or not start.is_valid else None
        weights = [params.LEAST_SUCCESS + rate for rate in self.success.values()]
        move: Move = "near" if start.broken is None else rng.choices(list(self.success), weights)[0]
        width = int(self.width + rng.random())
        window = self.neighbourhoods.cut(start.plan, move, self._centre(start, width), width, self._prices(start))
        try:
            outcome = solve_window(self.problem, window, start, penalty, stop, self.seconds, rng.randrange(2**31))
        except TimeUpError:
            return None
        now = self._candidate(outcome.plan, outcome.broken) if outcome.plan else start
        self.troubled = outcome.troubled if outcome.plan else self.troubled
        has_mended = sum(now.excesses) < sum(start.excesses) or (now.broken or 0) < (start.broken or 0)
        has_gained = now.value < start.value or has_mended
        self.success[move] += params.LEARNING_RATE * (has_gained - self.success[move])
        if move != "drop":
            self.width *= params.WIDER if outcome.is_exhausted else params.NARROWER
            self.width = min(params.MOST_WIDTH, max(params.LEAST_WIDTH, self.width))
        self.excursion, sweep = max(0, self.excursion - 1), int(len(set(now.plan.station)) / self.width) + 1
        if not now.is_valid:
            hurry = (
                0 if self.incumbent.best else (self.incumbent.stop.clock.now() - began) / (self.doubling_seconds or 1)
            )
            doublings = min(params.MOST_DOUBLINGS_AT_ONCE, max(hurry, 1 / sweep))
            self.penalty = min(params.HIGHEST_PENALTY, self.penalty * 2**doublings)
        self.stalls = 0 if has_gained else self.stalls + 1
        is_stalled = self.stalls > params.STALLED_SWEEPS * sweep + params.STALLED_STEPS
        return lambda _: self._shaken(now, sweep) if is_stalled else now

    def _candidate(self, plan: Solution, broken: int | None) -> Candidate:
        return Candidate.of(self.problem, plan.without_gaps() if self.neighbourhoods.is_gapless else plan, broken)

    def _shaken(self, now: Candidate, sweep: int) -> Candidate:
        """After sweeps without a gain, allow larger windows, and trade across the whole line under its caps."""
        self.stalls, self.seconds = 0, min(params.MOST_SECONDS, self.seconds * params.MORE_SECONDS)
        best = self.incumbent.best
        if best and now.excesses and self.rng.getrandbits(1):
            self.penalty = min(self.penalty, params.FAIR_PENALTY) * self.rng.uniform(*params.RELIEF)
            self.excursion = sweep
        return self._candidate(best, 0) if best and (not now.is_valid or self.problem.value(best) < now.value) else now

    def _centre(self, now: Candidate, width: int) -> int:
        """Often a station that is to blame for something, or else one that no window has held for long."""
        rng, stations = self.rng, sorted(set(now.plan.station))
        chance = params.BLAME_IF_VALID if now.is_valid else params.BLAME_IF_BROKEN
        blame = self._blame(now) if rng.random() < chance else {}
        if blamed := [station for station in stations if blame.get(station)]:
            return rng.choices(blamed, [blame[station] for station in blamed])[0]
        if not self.unvisited:
            self.unvisited = list(range(rng.randrange(min(width, len(stations))), len(stations), max(1, width - 1)))
            rng.shuffle(self.unvisited)
        return stations[min(self.unvisited.pop(), len(stations) - 1)]

    def _blame(self, now: Candidate) -> Mapping[int, int]:
        """Each station's part in a broken rule or, once there is none, in a peak, the cycle, idle time or moves."""
        problem = self.problem
        passed = [cap for cap, excess in zip(problem.line_caps, now.excesses, strict=False) if excess]
        if now.broken and self.troubled:
            return Counter(self.troubled)
        if kinds := kinds_to_drop(problem, now):
            return Counter(station for stations in kinds.values() for station in stations)
        if passed:
            return problem.amounts(self.rng.choice(passed).weights, now.plan)
        terms = [term for term in problem.terms if term.kind in ("peak", "idle", "cycle", "moves")]
        if not terms:
            return {}
        term, plan = self.rng.choice(terms), now.plan
        if term.kind == "moves":
            was = {new: old for old, new in heaviest_matching(values.staying(term, plan))}
            stations = ((plan.station[task], term.current[task]) for task in term.measures[0].task)
            return Counter(station for station, current in stations if was.get(station) not in current)
        if term.kind == "idle":
            cycle, squares = problem.cycle_of(plan), Counter[int]()
            for here in plan.workplaces:
                squares[here.station] += math.ceil(values.squared_idle(problem, plan, cycle, [here]))
            return squares
        amounts = [pair for weights in term.measures for pair in problem.amounts(weights, plan).items()]
        if term.kind == "cycle":
            step = problem.cycle_step
            amounts = [(number, values.shortest_cycle(problem, plan, step, it)) for number, it in plan.stations.items()]
        peak = max(amount for _, amount in amounts)
        return {station: 1 for station, amount in amounts if amount == peak}

    def _prices(self, now: Candidate) -> dict[int, float]:
        """What a copy of each machine takes of the value and of the line caps, roughly, and never zero."""
        problem = self.problem
        shares = [(weights, term.factor / max(1, now.value)) for term in problem.terms for weights in term.measures]
        penalty = min(self.penalty, params.FAIR_PENALTY)
        shares += [(cap.weights, penalty / max(1, cap.most) / len(problem.line_caps)) for cap in problem.line_caps]
        prices = dict.fromkeys(range(len(problem.machine_ids)), params.LEAST_PRICE / problem.size)
        unwanted, held = kinds_to_drop(problem, now), set(now.plan.machine)
        for weights, share in shares:
            for machine, weight in weights.equipment.items():
                prices[machine] += share * weight
            paid = [kind for kind in weights.once if kind in unwanted or kind.machines.isdisjoint(held)]
            for kind, weight in [*((kind, weights.once[kind]) for kind in paid), *weights.present.items()]:
                for machine in kind.machines:
                    prices[machine] += share * weight
        return prices
