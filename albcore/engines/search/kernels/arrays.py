"""The arrays of a beam search.

A state is a set of placed tasks and the resources used. Those are the cost, the stations passed, what is used of
each line cap, the free copies taken, and for each distance rule the station of the end that was placed first.
For each gap there follow the stations that are still barred. A kit counts its members' roles there.
"""

from dataclasses import dataclass
from typing import NamedTuple

from .graph import Links
from .query import Query
from .references import Flags, Ints, Ints2, Ints3, Reals, Reals2, ShortInts, ShortInts2


class GraphArrays(NamedTuple):
    """The tasks. Tables by station have a last row that stands for all later stations.

    On a U-line each task has a twin, `twins` further on, which stands for it on the way out and has its arcs reversed.
    Placing either places both.
    """

    twins: int
    before: Links
    after: Links
    order: Ints  # The order in which ready tasks are tried.
    clash: Ints2  # No rows if no tasks are kept apart.
    dominators: Ints2  # No rows if Jackson's rule is off.
    least_time: Ints  # What a task takes with any kit, listed or not.
    zobrist: Ints  # A random word for each task and each resource.
    latest: Ints
    extra: Ints2  # [station, task]: a further cost, or FORBIDDEN.
    pending: Reals2  # [station, task]: what it adds to the bound if left after that. The last column is the line's.
    spans: Ints2  # Rows of first, then, least, most.
    gap_roles: Ints2  # [gap, task]: FIRST and THEN, added up.
    partner: Ints  # A ring through tasks that share a station but are no group. It is empty if there is none.


class Kits(NamedTuple):
    """The kits, by rising `reduced_cost`: the least that a station with the kit adds to a state's bound."""

    cycle: int  # The most time that any has.
    members: Ints2
    use: Ints3
    room: Ints2
    resources: Ints2
    extra: Ints2  # [station, kit]
    reduced_cost: Reals
    reduced_at: Reals2  # [station, kit]: the same where duals differ by station, or else a single row.
    reach: float  # No kit that is left out has a lower reduced cost.
    rate: Reals
    fastest: Ints
    channel_column: Ints  # The resource that a channel adds to, or -1.


class BoundData(NamedTuple):
    """Limits on the resources, and what bounds and ranks a state.

    A state's bound is multiplier . (resources - limit) plus the duals of the tasks left, with no limit on the cost. Its
    rank is that less the `bonus` of the tasks placed. Each column of `shares`, summed over the tasks left and added to
    the resources' `share_column`, is a further bound on the cost, or else must not pass `share_limit`: from below if
    that is positive, and from above its opposite if negative.
    """

    first_counter: int
    first_span: int
    first_gap: int
    limit: Ints
    keyed: Flags  # Whether states that differ in this column are different states.
    multiplier: Reals
    credit: float  # What the limits are worth at their multipliers.
    margin: float  # More than any error of rounding in a bound.
    surcharge: Ints2  # [counter, column]: what a copy takes once the free ones are gone.
    dual: Reals
    bonus: Reals
    shares: Reals2
    share_column: Ints
    share_limit: Reals


class CompletionTable(NamedTuple):
    """The fields of a `Completions`."""

    lift_by_time: Reals
    cells_per_time: float
    lift_by_set: Reals
    most_lift: float
    charge: Reals
    suits: Ints2
    first: Ints
    cells_per_dual: float


class Settings(NamedTuple):
    """How a run searches."""

    width: int
    step: float  # The spending that one bucket spans, or 0 for one station.
    fanout: int
    node_limit: int
    rivals: int  # The states with which each is compared, to see if one outdoes it.
    stock_share: float
    last_station: int
    last_empty_station: int
    is_maximal: int
    least_gain: float  # A task below it need not join a load to make it maximal.
    pace: int  # If there is one, each station also costs its squared idle time.
    evens_out: int  # Whether the later stations are then bounded by sharing theirs evenly.
    is_proving: int
    is_relaxed: int  # The limits are known only by their multipliers.
    # It starts at an end whose number is unknown: its first station repeats until an empty one, and more may be empty
    # before the first load.
    is_mirrored: int


class StateTable(NamedTuple):
    """States. A ring of buckets holds those that wait, and the closed list behind it those that were expanded."""

    sets: Ints2
    resources: Ints2
    key: Ints
    parent: ShortInts
    kit: ShortInts
    rank: Reals
    bound: Reals
    charge: Reals  # The resources at their multipliers, which only a relaxed run keeps.
    filled: Ints  # By bucket.
    threshold: Reals
    bucket_index: ShortInts2
    closed_index: ShortInts
    latest_alike: ShortInts  # By a hash of the resources, the last expanded state with those.
    earlier_alike: ShortInts
    ranking: Ints
    queue: Ints


@dataclass
class Progress:
    """The best plan ends with `best_kit` after the state `best_parent`."""

    cutoff: int
    closed_end: int
    discarded: float = float("inf")
    beyond_reach: float = float("inf")
    relaxed_best: float = float("inf")
    best_parent: int = -1
    best_kit: int = 0
    bucket: int = 0


@dataclass
class StateInHand:
    """The state that is expanded, and the tasks that it has left. Candidates could join its next station."""

    index: int
    station: int
    row: int
    unplaced: int
    key_left: int
    time_left: int
    idle_left: int
    least_load: int
    due: int
    dual_left: float
    pending_before: float
    pending_left: float
    bonus: float
    lift: float
    shares_left: Reals
    # By task:
    waiting: Ints
    chain: Ints
    latest: Ints
    is_due: Flags
    worth: Reals
    # The candidates in depth-first order, each with the one above it, the end of its subtree and its unplaced
    # predecessors:
    candidates: int
    candidate: Ints
    above: Ints
    end: Ints
    needs_start: Ints
    needs: Ints
    stack: Ints
    stack_above: Ints


@dataclass
class KitInHand:
    """The next station's kit, and the candidates that it can reach."""

    index: int
    room: int
    target: int  # The bucket of its children.
    base: float  # The bound of a child without tasks.
    resources: Ints
    stamp: int
    mark: Ints  # By task: the stamp, if it can be reached.
    slot: Ints  # By candidate.
    count: int
    source: Ints
    task: Ints
    time: Ints
    gain: Reals
    merit: Reals
    skip: Ints
    # What the candidates from each one on can add:
    surplus: Reals
    work_left: Ints
    shortest: Ints
    shift: int
    length: int
    table: Reals
    sums: Ints


@dataclass
class LoadInHand:
    """The load that is being listed. The kit's candidates before `index` are decided."""

    index: int
    left: int
    idle_limit: int  # It must end with less idle time than this.
    gain: float
    merit: float
    completion: int
    size: int
    member: Ints
    is_taken: Flags  # By task.
    used: Ints2  # [size, channel]
    passed: int
    passed_over: Ints
    left_out: Ints


@dataclass
class Enumeration:
    """The listing of one kit's loads. A branch is a choice that is still open, with the load as it was then."""

    nodes: int
    refine_at: int
    sums_at: int
    is_plain: int
    worst_rank: float  # That of the last of the few best loads, where only those are kept.
    best_ranks: Reals
    height: int
    branches: Ints2
    branch_values: Reals2


@dataclass
class Beam:
    graph: GraphArrays
    kits: Kits
    bounds: BoundData
    completions: CompletionTable
    settings: Settings
    states: StateTable
    progress: Progress
    state: StateInHand
    kit: KitInHand
    load: LoadInHand
    enumeration: Enumeration
    query: Query
    stock: Reals2
    stop: Ints
