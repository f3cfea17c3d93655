"""House rules for albcore."""

import albcore
from example_rules.lifting import HeavyLifts
from example_rules.noise import QuietNeighbours
from example_rules.strain import WorstStrain

__all__ = ["HeavyLifts", "QuietNeighbours", "WorstStrain"]


@albcore.hookimpl
def albcore_constraints() -> list[type[albcore.Constraint]]:
    return [HeavyLifts, QuietNeighbours]


@albcore.hookimpl
def albcore_objectives() -> list[type[albcore.Objective]]:
    return [WorstStrain]
