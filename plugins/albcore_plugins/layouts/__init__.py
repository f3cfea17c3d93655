"""The layouts that ship with albcore, and the objective that they bring."""

import albcore
from albcore_plugins.layouts.length import LineLength
from albcore_plugins.layouts.one_operator import Overhead, ParallelStations, ULine, UnattendedTime
from albcore_plugins.layouts.same_time import SeveralOperators, SimultaneousEquipment, TwoSided
from albcore_plugins.layouts.setups import SetupTimes, Walking
from albcore_plugins.layouts.sharing import SharedTasks
from albcore_plugins.layouts.take_rates import TakeRates
from albcore_plugins.layouts.variation import VaryingTimes

__all__ = [
    "LineLength",
    "Overhead",
    "ParallelStations",
    "SetupTimes",
    "SeveralOperators",
    "SharedTasks",
    "SimultaneousEquipment",
    "TakeRates",
    "TwoSided",
    "ULine",
    "UnattendedTime",
    "VaryingTimes",
    "Walking",
]


@albcore.hookimpl
def albcore_layouts() -> list[type[albcore.Layout]]:
    return [
        Overhead,
        ParallelStations,
        UnattendedTime,
        VaryingTimes,
        SetupTimes,
        Walking,
        ULine,
        SeveralOperators,
        TwoSided,
        SimultaneousEquipment,
        TakeRates,
        SharedTasks,
    ]


@albcore.hookimpl
def albcore_objectives() -> list[type[albcore.Objective]]:
    return [LineLength]
