"""The arrays of a beam search.

A state is a set of placed tasks and the resources used. Those are the cost, the stations passed, what is used of
each line cap, the free copies taken, and for each distance rule the station of the end that was placed first.
For each gap there follow the stations that are still barred. A kit counts its members' roles there.
"""

from typing import NamedTuple

import numpy as np

from .basics import Array
from .graph import Links


class GraphArrays(NamedTuple):
    """The tasks. Tables by station have a last row that stands for all later stations.

    On a U-line each task has a twin, `run.twins` further on, which stands for it on the way out and has its arcs
    reversed. Placing either places both.
    """

    before: Links
    after: Links
    order: Array  # The order in which ready tasks are tried.
    clash: Array  # No rows if no tasks are kept apart.
    dominators: Array  # No rows if Jackson's rule is off.
    least_time: Array  # What a task takes with any kit, listed or not.
    zobrist: Array  # A random word for each task and each resource.
    latest: Array
    extra: Array  # [station, task]: a further cost, or FORBIDDEN.
    pending: (
        Array  # [station, task]: what it adds to the bound if it is left after that. The last column is the line's.
    )
    spans: Array  # Rows of first, then, least, most.
    gap_roles: Array  # [gap, task]: FIRST and THEN, added up.
    partner: Array  # A ring through tasks that share a station but are no group. It is empty if there is none.


class Kits(NamedTuple):
    """The kits, by rising `reduced_cost`: the least that a station with the kit adds to a state's bound."""

    members: Array
    use: Array
    room: Array
    resources: Array
    extra: Array  # [station, kit]
    reduced_cost: Array
    reduced_at: Array  # [station, kit]: the same where duals differ by station, or else a single row.
    rate: Array
    fastest: Array
    channel_column: Array  # The resource that a channel adds to, or -1.


class BoundData(NamedTuple):
    """Limits on the resources, and what bounds and ranks a state.

    A state's bound is multiplier . (resources - limit) plus the duals of the tasks left, with no limit on the cost. Its
    rank is that less the `bonus` of the tasks placed. Each column of `shares`, summed over the tasks left and added to
    the resources' `share_column`, is a further bound on the cost, or else must not pass `share_limit`: from below if
    that is positive, and from above its opposite if negative. The rest is from a `Completions`.
    """

    limit: Array
    keyed: Array  # Whether states that differ in this column are different states.
    multiplier: Array
    surcharge: Array  # [counter, column]: what a copy takes once the free ones are gone.
    dual: Array
    bonus: Array
    shares: Array
    share_column: Array
    share_limit: Array
    completion_charge: Array
    completion_suits: Array
    completion_first: Array
    lift_by_time: Array
    lift_by_set: Array


class StateTable(NamedTuple):
    """States. A ring of buckets holds those that wait, and the closed list behind it those that were expanded."""

    sets: Array
    resources: Array
    key: Array
    parent: Array
    kit: Array
    rank: Array
    bound: Array
    charge: Array  # The resources at their multipliers, which only a relaxed run keeps.
    filled: Array  # By bucket.
    threshold: Array
    bucket_index: Array
    closed_index: Array
    latest_alike: Array  # By a hash of the resources, the last expanded state with those.
    earlier_alike: Array
    ranking: Array
    queue: Array


class Workspace(NamedTuple):
    """Room to expand one state. Candidates are the tasks that could join the next station."""

    # By task:
    waiting: Array
    chain: Array
    mark: Array
    latest: Array
    is_due: Array
    is_taken: Array
    worth: Array
    # The candidates in depth-first order, each with the end of its subtree and its unplaced predecessors:
    candidate: Array
    end: Array
    needs_start: Array
    needs: Array
    slot: Array
    # Those of them that the kit in hand can reach:
    source: Array
    task: Array
    time: Array
    gain: Array
    merit: Array
    skip: Array
    surplus: Array
    work_left: Array
    shortest: Array
    table: Array
    sums: Array
    # The enumeration of loads:
    load: Array
    passed: Array
    left_out: Array
    used: Array
    branches: Array
    branch_values: Array
    best_ranks: Array
    resources: Array
    shares_left: Array


# What a run is given. With a `pace`, each station also costs its squared idle time, and with `evens_out` the later
# ones are bounded by sharing theirs evenly. A run that `is_relaxed` knows the limits only by their multipliers.
# A task below the `least_gain` need not join a load to make it maximal. A run that `is_mirrored` starts at an end whose
# number is unknown: its first station repeats until an empty one, and more may be empty before the first load.
_GIVEN = "width fanout node_limit cycle pace twins is_proving is_maximal last_station last_empty_station"
_MODES = "evens_out is_relaxed is_mirrored rivals"
_COLUMNS = "first_counter first_span first_gap"
_PROGRESS = "cutoff best_parent best_kit closed_end bucket"
_STATE = "state station row unplaced key_left time_left least_load idle_left due candidates"
_KIT = "kit room target reachable shift stamp"
_GIVEN_REALS = "stock_share step margin credit reach least_gain most_lift cells_per_dual cells_per_time"
_REALS = "discarded beyond_reach relaxed_best dual_left pending_before pending_left bonus base lift"
RUN = np.dtype(
    [(name, np.int64) for name in f"{_GIVEN} {_MODES} {_COLUMNS} {_PROGRESS} {_STATE} {_KIT}".split()]
    + [(name, np.float64) for name in f"{_GIVEN_REALS} {_REALS}".split()]
)
