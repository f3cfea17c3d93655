"""Why a line has no plan, in the planner's words."""

from albcore.explaining.conflict import conflict_reasons
from albcore.explaining.plain import plain_reasons

__all__ = ["conflict_reasons", "plain_reasons"]
