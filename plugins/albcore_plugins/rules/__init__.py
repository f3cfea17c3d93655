"""The constraints and objectives that ship with albcore."""

import albcore
from albcore_plugins.rules.balance import CycleTime, Smoothness, StationCount
from albcore_plugins.rules.cost import InvestmentCost
from albcore_plugins.rules.grouping import DifferentStations, SameStation, SameStationByType
from albcore_plugins.rules.kinds import MaxDistinct, SameEquipment
from albcore_plugins.rules.kits import EquipmentStock, IncompatibleEquipment, MaxEquipmentPerStation
from albcore_plugins.rules.moves import Reassignments, TaskMoves
from albcore_plugins.rules.needs import EquipmentNeeds
from albcore_plugins.rules.ownership import OwnershipCost
from albcore_plugins.rules.pins import Pin
from albcore_plugins.rules.positions import AllowedStations, StationDistance
from albcore_plugins.rules.skills import SkillMatrix
from albcore_plugins.rules.sums import AverageLimit, ColumnTotal, LineLimit, StationLimit
from albcore_plugins.rules.zoning import Zoning

__all__ = [
    "AllowedStations",
    "AverageLimit",
    "ColumnTotal",
    "CycleTime",
    "DifferentStations",
    "EquipmentNeeds",
    "EquipmentStock",
    "IncompatibleEquipment",
    "InvestmentCost",
    "LineLimit",
    "MaxDistinct",
    "MaxEquipmentPerStation",
    "OwnershipCost",
    "Pin",
    "Reassignments",
    "SameEquipment",
    "SameStation",
    "SameStationByType",
    "SkillMatrix",
    "Smoothness",
    "StationCount",
    "StationDistance",
    "StationLimit",
    "TaskMoves",
    "Zoning",
]


@albcore.hookimpl
def albcore_constraints() -> list[type[albcore.Constraint]]:
    return [
        SameStation,
        SameStationByType,
        DifferentStations,
        Zoning,
        AllowedStations,
        StationDistance,
        Pin,
        MaxEquipmentPerStation,
        IncompatibleEquipment,
        EquipmentStock,
        EquipmentNeeds,
        SameEquipment,
        MaxDistinct,
        SkillMatrix,
        StationLimit,
        LineLimit,
        AverageLimit,
    ]


@albcore.hookimpl
def albcore_objectives() -> list[type[albcore.Objective]]:
    return [InvestmentCost, OwnershipCost, StationCount, CycleTime, ColumnTotal, Smoothness, TaskMoves, Reassignments]
