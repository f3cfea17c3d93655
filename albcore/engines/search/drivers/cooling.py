"""How a run of annealing cools."""

from collections.abc import Iterator

import numpy as np

from albcore.engines.search import params
from albcore.engines.search.arrays.floats import coarse

_DRAWS = 1024
RISES = coarse(-np.log((np.arange(_DRAWS) + 0.5) / _DRAWS))
"""At a temperature of 1, a random one of these is the most that a move may cost."""


def cooling(temperatures: tuple[float, float], easings: tuple[float, float]) -> Iterator[tuple[float, float]]:
    """The temperature and the easing of each stage, from the first of each pair to the second."""
    stages = (coarse(np.geomspace(*each, params.ANNEALING_STAGES)).tolist() for each in (temperatures, easings))
    return zip(*stages, strict=True)


def within(steps: int, steps_per_task: tuple[int, int], tasks: int) -> int:
    """A shorter run than the first of these would not even end in a valid plan, and a longer one gains little."""
    return min(max(steps, steps_per_task[0] * tasks), steps_per_task[1] * tasks)
