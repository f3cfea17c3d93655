"""The exit statuses, on which users' scripts rely."""

from albcore.checking.result import Status

PLAN = 0
FAULT = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_PLAN_IN_TIME = 4
SIGNALLED = 128  # With the signal's number added, as a shell reports it: 130 for Ctrl-C.

OF_RESULT: dict[Status, int] = {"optimal": PLAN, "feasible": PLAN, "infeasible": INFEASIBLE, "unknown": NO_PLAN_IN_TIME}
