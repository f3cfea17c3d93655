"""Why a line has no plan, in the planner's words."""

from albcore.solving.reasons.conflict import conflict_reasons
from albcore.solving.reasons.plain import plain_reasons

__all__ = ["conflict_reasons", "plain_reasons"]
