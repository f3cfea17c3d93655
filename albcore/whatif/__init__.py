"""What-if questions, each answered by many solves: trade-offs among objectives, and changing demand."""

from albcore.data.variants import Variant
from albcore.whatif.outcomes import Front, Sweep
from albcore.whatif.studies import pareto, sweep

__all__ = ["Front", "Sweep", "Variant", "pareto", "sweep"]
