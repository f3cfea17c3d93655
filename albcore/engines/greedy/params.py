"""The tuning of the first plans. No value here can make a result wrong."""

import math
from fractions import Fraction
from typing import NamedTuple


class Effort(NamedTuple):
    """These limits keep the work linear in the size of the line."""

    compared: int  # Ready groups that are compared at each step.
    tried: int  # After this many that do not fit, the station counts as full.
    shapes: int  # Numbers of copies and places that are compared at a station.
    people: int  # People who are tried for its first place.
    full: float  # No more are tried once one of them fills this share of the cycle.


THOROUGH, HASTY = Effort(12, 48, 3, 24, math.inf), Effort(3, 12, 1, 12, 0.7)
MOST_FOR_THOROUGH = 2000  # Tasks, unless the rules are the textbook's, which are quick to test.
MOST_OFFERS = 6  # Machines that are tried for a task at a station in use, since a layout's test takes long.
MOST_KITS = 8  # Ways to meet a machine's needs that are compared.
MOST_TEAMS = 6  # Sets of places that are tried for a task.
WIDER_BONUS = 0.03  # Of two stations that pay about as well, the wider makes the line shorter.
RETREATS_PER_TASK = 2  # Taking tasks back out of a dead end may not take much longer than building the line.
OPENERS = 6  # First tasks that a station tries, where it cannot get within an average cap.
SHARED_FILL = 0.9  # The part of a cycle that the rest of a shared task can count on at each further station.
TRIALS_PER_LOOK = 2000  # The stop is looked at so often. A small line thus gets its plan under any time limit.

SHARES_ON_THE_WAY_IN = (1, 0.5, 0.75, 0.25)  # Of the work, where tasks must share a station of a U-line.
FIRST_GROWTH = Fraction(9, 8)  # A cycle this far above its bound mostly fits. Each failure squares the factor.
CLOSE_ENOUGH, MOST_CYCLES = Fraction(49, 50), 10  # The engines do better from here on.
SHARE_FOR_RETRIES, MOST_SECONDS_FOR_RETRIES = 0.15, 3.0  # For shorter cycles, and for plans with other random choices.
MOST_RETRIES, NOISE = 30, 0.5  # People and average caps lead into dead ends, which other choices may avoid.
MOST_OPTIONS_WEIGHED = 200_000_000  # About a second. Each set of kinds that is tried weighs all the options.
KINDS_PER_LOOK = 200  # Sets of kinds that are tried between two looks at the stop.
WORK_PER_OPTION = 1e-5  # The seconds of one plan, under a limit on work.
