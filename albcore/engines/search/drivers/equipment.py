"""The search where stations differ in their kits."""

import math
from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np

from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Solution
from albcore.engines.scheduler import Job
from albcore.engines.search import params
from albcore.engines.search.arrays.floats import dot
from albcore.engines.search.arrays.instance import InstanceArrays, Kit
from albcore.engines.search.beam import BeamResult
from albcore.engines.search.bounds.purchases import least_spending
from albcore.engines.search.colgen.by_station import StationColumnGeneration, prices_by_station
from albcore.engines.search.colgen.crossings import crossing_bounds
from albcore.engines.search.colgen.duals import DualSolution
from albcore.engines.search.colgen.kits import as_kits, permitted
from albcore.engines.search.colgen.pricing import ColumnGeneration
from albcore.engines.search.drivers.kit_counts import rule_out_counts
from albcore.engines.search.drivers.totals import Context, TotalSearch
from albcore.engines.search.kernels.basics import NO_CUTOFF, Array


class EquipmentSearch(TotalSearch):
    """One job prices the tasks and then proves. The others run ever wider beams under the latest duals."""

    def __init__(self, incumbent: Incumbent, instance: InstanceArrays, context: Context, limit: int) -> None:
        super().__init__(incumbent, instance, context, limit)
        self.colgen: ColumnGeneration | StationColumnGeneration = ColumnGeneration(self.buffers)
        self.duals: DualSolution | None = None
        self.is_priced, self.is_warm = False, self.is_huge
        self.lns_weight = min(params.KIT_LNS_WEIGHT, instance.size / params.SMALL_LINE)
        self._hinted: list[Kit] = []
        self._variety = self.colgen.variety
        self._priced_beams = self._beam_bound = 0
        self.is_far_from_proof = instance.size > params.SMALL_LINE
        self._proof = Job(self._price_and_prove(), params.WARM_WEIGHT)
        self.prove_fewest_stations()

    def jobs(self) -> list[Job]:
        if self.instance.machines.optimistic:
            return [self._proof]
        return [self._proof, *(Job(self._seek(reverse), 1 / len(self.directions)) for reverse in self.directions)]

    def inherit(self, whole: TotalSearch) -> None:
        super().inherit(whole)
        if isinstance(whole, EquipmentSearch) and whole.duals:
            own = {machine: index for index, machine in enumerate(self.instance.paid)}
            best = as_kits(whole.duals.kits[: params.HINTED_KITS])
            kits = ([whole.instance.paid[member] for member in kit] for kit in best)
            self._hinted = [tuple(own[machine] for machine in kit if machine in own) for kit in kits]

    def prove(self, bound: int) -> None:
        super().prove(least_spending(self.instance, bound))

    def waste(self, plan: Solution) -> Array | None:
        """On a long line most of it gathers where the beam ended, with the tasks that it had put off."""
        instance, duals = self.instance, self.duals
        if duals is None or duals.by_station or not params.SMALL_LINE < instance.size <= params.HUGE_LINE:
            return None
        kits = instance.kits_of(plan)
        waste = -np.bincount([plan.station[members[0]] for members in instance.groups.members], duals.dual)
        waste[list(kits)] += dot(instance.resources_of(instance.kit_rows(list(kits.values()))), duals.multiplier)
        return waste

    def price(self, temperature: float, rounds: int, expand: int, nodes: int) -> None:
        for _ in range(rounds):
            self.colgen.improve(temperature, nodes)
        self.duals = self.colgen.survey([*self.kits_in_use(), *self._hinted], expand, nodes)

    def seek(self, duals: DualSolution, width: int, kit_count: int, reverse: bool) -> BeamResult:
        """A beam over the most promising kits. It proves nothing."""
        instance = self.instance
        kit_count *= params.STATION_KIT_FACTOR if duals.by_station else 1
        kits = as_kits(duals.kits[:kit_count])
        reduced_cost = np.maximum(duals.reduced_cost[:kit_count], duals.reduced_cost[:1].sum())
        in_use = [kit for kit, _ in Counter(self.kits_in_use()).most_common(kit_count)]
        needed = [kit for kit in permitted(instance, [*self.colgen.covering, *in_use]) if kit not in kits]
        reduced_cost = np.append(reduced_cost, [reduced_cost[-1:].sum()] * len(needed))
        unit = self.colgen.master.unit
        noise = self.random.random(instance.size) * instance.fastest / max(1, instance.capacity.workplace_cycle)
        bonus = self.urgency_bonus(unit) + self.schedule_bonus(unit, reverse) + params.TIE_NOISE * unit * noise
        weight, depth = self.depth_weight(params.DEPTH_BONUSES, reverse)
        bonus += weight * np.maximum(0, duals.dual) * depth * (duals.by_station is None)
        rows = instance.kit_rows([*kits, *needed])
        listed = attrs.evolve(duals, kits=rows, reduced_cost=reduced_cost - params.DUAL_DOUBT * unit)
        if table := duals.by_station:
            known = table.reduced_cost[:, :kit_count] - params.DUAL_DOUBT * unit
            amounts = np.pad(known, ((0, 0), (0, len(needed))), constant_values=listed.reduced_cost[-1:].sum())
            listed = attrs.evolve(listed, by_station=table._replace(reduced_cost=amounts))
        fanout, nodes = params.KIT_FANOUT + width.bit_length() // 2, params.KIT_NODES[0] + params.KIT_NODES[1] * width
        # Duals that are not proved may overrate the tasks that are left, so they must not prune near the cutoff.
        doubt = int(params.DUAL_DOUBT * min(self.cutoff, params.MOST_DOUBTED_STATIONS * unit))
        cutoff = min(self.limit, self.cutoff + doubt)
        return self.beam(listed, bonus, self.effort(width=width, fanout=fanout, nodes=nodes, reverse=reverse), cutoff)

    def _seek(self, reverse: bool) -> Iterator[bool]:
        width, exhausted = 1, None
        while not self.is_over and not (self.is_huge and self.incumbent.best):
            is_early = width > params.WIDEST_UNPRICED and not self.is_priced and self.incumbent.best
            if self.duals is None or self.duals is exhausted or is_early:
                yield False
                continue
            began = self.clock.now()
            self._priced_beams += self.is_priced
            self.is_warm |= self._priced_beams >= len(self.directions)
            duals, kit_count = self.duals, int(params.KITS[0] + params.KITS[1] * math.sqrt(width))
            kit_count *= self._variety
            outcome = self.seek(duals, width, kit_count, reverse)
            if outcome.states < width and kit_count >= len(duals.kits):
                exhausted = duals
            width = min(self.next_width(width, began, params.KIT_WIDENING), params.WIDEST)
            yield True

    def _price_and_prove(self) -> Iterator[bool]:
        for temperature in params.WARM_TEMPERATURES:
            if self.is_huge and self.incumbent.best:
                return
            expand = min(params.WARM_EXPANSIONS, params.EXPANDED_TASKS // self.instance.size + 1)
            self.price(temperature, params.WARM_ROUNDS, expand, params.WARM_NODES)
            yield True
        if isinstance(self.colgen, ColumnGeneration) and prices_by_station(self.instance) and not self.is_window:
            self.colgen = StationColumnGeneration(self.colgen, self.random)
            for temperature in params.STATION_TEMPERATURES:
                self.price(temperature, *params.STATION_PRICING)
                yield True
        self.is_priced = True
        is_small = self.instance.size <= params.SMALL_LINE
        self._proof.weight = params.PROOF_WEIGHT + self.annealing_weight if is_small else params.LONG_PROOF_WEIGHT
        if self.instance.is_exact and not self.is_window:
            yield from self._bound()
            self._beam_bound = self.incumbent.bound
            proof = self._wider_proof(None)
            others = self._bound_otherwise(proof)
            for _ in self._exhaust(proof):
                yield True
                if self.is_far_from_proof:
                    yield from others
            yield from others

    def _bound_otherwise(self, proof: DualSolution | None) -> Iterator[bool]:
        """These soon get about as far as the widest beam, and further where a station holds many tasks."""
        if isinstance(self.colgen, ColumnGeneration) and not self.is_over:
            usual, self._proof.weight = self._proof.weight, params.CROSSING_WEIGHT
            for bound in crossing_bounds(self.colgen):
                self.prove(bound)
                yield True
            self._proof.weight = usual
            if proof and not self.is_over:
                yield from rule_out_counts(self, self.colgen, proof)

    def _bound(self) -> Iterator[bool]:
        """Cool the duals, and prove them against every kit."""
        instance, colgen = self.instance, self.colgen
        is_by_station = isinstance(colgen, StationColumnGeneration)
        for temperature in params.COLD_TEMPERATURES[2 * is_by_station :]:
            self.price(temperature, *params.COLD_PRICING)
            yield True
        for _ in range(params.CERTIFICATIONS):
            proof = colgen.certify(params.BOUND_REACH * colgen.master.unit, params.MOST_KITS, params.CERTIFYING_NODES)
            if proof is None:
                return
            self.prove(proof.whole(instance, proof.value(instance)))
            yield True
            claimed = self.duals.value(instance) if self.duals else math.inf
            if self.is_over or claimed - proof.value(instance) <= params.FAIR_ENOUGH * abs(proof.dual).sum():
                return
            self.price(params.COLD_TEMPERATURES[-1], *params.FINAL_PRICING)

    def _exhaust(self, proof: DualSolution | None) -> Iterator[bool]:
        """Search ever further above the bound, with every kit that could be in a plan that cheap.

        A beam that leaves the line's limits to their multipliers has far fewer states, so it goes first.
        """
        width = params.PROOF_WIDTH
        reached = dict.fromkeys(self.directions, NO_CUTOFF)
        is_relaxed = self.instance.has_priced_limits and self.limit == NO_CUTOFF
        while proof and not self.is_over:
            yield True
            # Narrow beams take turns from both ends. Wide ones start where the bound got further.
            reverse, began = max(reached, key=reached.__getitem__), self.clock.now()
            nodes = params.PROOF_TEST_NODES * width
            effort = self.effort(width=width, reverse=reverse, is_relaxed=is_relaxed, test_nodes=nodes)
            ahead = self.completions(proof, effort)
            if self.is_over:
                return
            outcome = self.proving_beam(proof, effort, ahead)
            self._beam_bound = max(self._beam_bound, outcome.bound)
            if outcome.is_exhaustive:
                return
            if outcome.has_ended:
                is_relaxed, reached = False, dict.fromkeys(self.directions, NO_CUTOFF)
                continue
            if width >= params.ONE_WAY_WIDTH:
                self._share_time(self._is_far(proof))
            if outcome.width < width:
                return
            if outcome.is_out_of_reach:
                proof = self._wider_proof(proof)
                continue
            reached[reverse] = outcome.bound
            if NO_CUTOFF not in reached.values():
                self.better_end = max(reached, key=reached.__getitem__)
                better = {self.better_end: 0}
                reached = dict.fromkeys(reached, NO_CUTOFF) if width < params.ONE_WAY_WIDTH else better
                least = math.ceil(width * params.LEAST_PROOF_WIDENING)
                width = self.next_width(width, began, params.PROOF_WIDENING)
                if width < least and self._is_far(proof):
                    self.is_far_from_proof = True
                    return
                width = max(width, least)

    def _is_far(self, proof: DualSolution) -> bool:
        gained = self._beam_bound - proof.value(self.instance)
        return self.cutoff - self._beam_bound > params.FAR_FROM_PROOF * gained

    def _share_time(self, is_far: bool) -> None:
        """The bound rises with the logarithm of its time. While a proof is far off, time is better spent on plans."""
        self.is_far_from_proof = is_far
        if self.instance.size <= params.SMALL_LINE and self.lns_jobs:
            self._proof.weight = self.annealing_weight + (params.FAR_PROOF_WEIGHT if is_far else params.PROOF_WEIGHT)
            for job in self.lns_jobs:
                job.weight = (params.FAR_LNS_WEIGHT if is_far else self.lns_weight) / len(self.lns_jobs)

    def _wider_proof(self, proof: DualSolution | None) -> DualSolution | None:
        """Proved duals with about twice the reach, but no more than the gap needs. None if the kits are too many."""
        instance, (least, most) = self.instance, params.REACH_GROWTH
        reach = proof.reach if proof else params.FIRST_REACH * self.colgen.master.unit
        gap = self.cutoff - self._beam_bound + (proof.reach if proof else 0)
        reach = max(least * reach, min(most * reach, params.GAP_REACH * gap + 1))
        reach = math.inf if len(instance.paid) <= params.FEW_MACHINES else reach
        wider = self.colgen.certify(reach, params.MOST_KITS, params.CERTIFYING_NODES)
        entries = instance.size * len(instance.channel_column) + 4 * len(instance.positions.station)
        return wider if wider and len(wider.kits) * entries <= params.MOST_TABLE_ENTRIES else None
