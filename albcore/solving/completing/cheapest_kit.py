"""The cheapest equipment with which one station's tasks fit the cycle, by branch and bound."""

import decimal
from collections.abc import Mapping, Sequence
from decimal import Decimal

from albcore.model.numbers import EXACT

Times = Mapping[str, Decimal]
"""A task's time on each equipment that can do it."""

_MOST_STEPS = 300_000
_LARGEST_KIT = 200  # Each member costs a level of recursion.


def cheapest_kit(tasks: Sequence[Times], prices: Mapping[str, Decimal], cycle_time: Decimal) -> tuple[list[str], bool]:
    """Equipment for each task, and whether it is proved cheapest. Where nothing fits, the tasks get their fastest."""
    with decimal.localcontext(EXACT):
        least_load = sum((min(times.values()) for times in tasks), Decimal(0))
        search = _Search(tasks, prices, max(cycle_time, least_load))
        search.extend([], Decimal(0), set(prices))
    kit = sorted(search.best)
    return [min((each for each in kit if each in times), key=times.__getitem__) for times in tasks], search.is_whole


class _Search:
    def __init__(self, tasks: Sequence[Times], prices: Mapping[str, Decimal], most_load: Decimal) -> None:
        self.tasks, self.prices, self.most_load = tasks, prices, most_load
        self.best = {min((time, prices[name], name) for name, time in times.items())[2] for times in tasks}
        self.best_cost = sum(prices[name] for name in self.best)
        self.steps = 0
        self.is_whole = True

    def extend(self, kit: list[str], cost: Decimal, allowed: set[str]) -> None:
        """Try every kit that adds allowed equipment to this one."""
        self.steps += sum(map(len, self.tasks))
        if self.steps > _MOST_STEPS or len(kit) > _LARGEST_KIT:
            self.is_whole = False
            return
        load = least_load = Decimal(0)
        uncovered: list[list[str]] = []
        faster: set[str] = set()
        budget = self.best_cost - cost
        for times in self.tasks:
            now = min((times[name] for name in kit if name in times), default=None)
            better = [
                name
                for name, time in times.items()
                if name in allowed and self.prices[name] < budget and (now is None or time < now)
            ]
            if now is None and not better:
                return
            if now is None:
                uncovered.append(better)
            load += now or 0
            least_load += min((times[name] for name in better), default=now or 0)
            faster.update(better)
        if not uncovered and load <= self.most_load:
            self.best, self.best_cost = set(kit), cost
        elif least_load <= self.most_load:
            allowed = set(faster)
            for name in sorted(min(uncovered, key=len, default=faster), key=lambda each: (self.prices[each], each)):
                allowed.remove(name)
                if cost + self.prices[name] < self.best_cost:
                    self.extend([*kit, name], cost + self.prices[name], allowed)
