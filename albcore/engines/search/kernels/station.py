"""The arrays of the exact test of one station, which is needed where times do not simply add up.

Tasks and machines here are the problem's own. A lane does one task at a time: a place, a machine that works by itself,
or else the station's only operator. Lanes and exclusive groups are the resources. A measure is added up at each
workplace: first the overhead, and then the caps that the test keeps.
"""

from dataclasses import dataclass
from typing import NamedTuple

from .graph import Links
from .query import Query
from .references import Flags, Ints, Ints2, Ints3, Ints5, Reals, Reals2, Reals3

MOST_BITS = 62  # The resources of a load are bits of one word, and so are its kinds.
# Sums of floats may err by this share. The test gives way by it, so it refuses nothing that fits.
TOLERANCE = 1e-13
OVERHEAD = 0  # The first measure.
EITHER_LEG, WAY_IN, WAY_OUT = range(3)
# How orders are searched. With several lanes: the active schedules, those for the average times alone, or all orders.
IN_TURN, ACTIVE, TIMES_ALONE, ALL_ORDERS = range(4)


class TaskTables(NamedTuple):
    """By task, and for an option by machine and task."""

    members: Links  # The tasks of each group.
    group: Ints
    before: Links
    after: Links
    family: Ints
    allows_copies: Flags
    fixed_leg: Ints
    exclusive: Links
    crew: Ints  # Its row of `teams`.
    teams: Links  # The sets of places that can do a task together, as bits.
    kinds: Links
    kind_machine: Ints  # For each entry of `kinds`, the machine on which the task brings it, or -1 for any.
    free: Ints2  # The machines that are in every kit and can do it, padded with -1.
    rank: Reals2  # It is infinite where there is no option.
    times: Reals3  # The last index is the case.
    squared_margin: Reals2
    unattended: Reals2
    weights: Ints3  # The last index is the measure.


class MachineTables(NamedTuple):
    """By machine, with those that stand for a station's size. The last entry is that of the empty kit."""

    of_member: Ints  # The machine behind each member of a kit.
    copies: Ints
    places: Ints
    setup_table: Ints
    occupies: Links
    kinds: Links
    weights: Ints2


class Rules(NamedTuple):
    takt: float
    bare_room: Reals  # By copies, the most that a lane can take on average, before allowances.
    stretch: Reals
    allowances: Reals2  # Rows of a share and the load above which it is added.
    setups: Ints5  # [exact, back, table, family, family]. The inexact ones are no longer than any detour.
    most: Ints  # By measure.
    kind_weights: Ints2
    partial_measures: int  # The later ones may be passed by a part of a load that keeps them.
    place_sets: Links  # By their number, the sets of places to try, as bits.
    earlier_alike: Ints  # For each place, those before it that can do just the same. It is empty without places.
    pools: Ints  # Sets of places to which some tasks are bound.
    chooses: int  # Whether all of a kit's machines are tried for a task, or only its first.
    has_equipment: int
    has_margins: int
    has_unattended: int
    has_machine_lanes: int
    times_decide: int  # Whether nothing counts but the average times, and an overhead that no task adds to.
    has_legs: int  # Whether the line is a U, and the order of a station's tasks counts.


@dataclass
class Load:
    """The load in hand. Its tasks stand at positions, in a workable order."""

    size: int
    is_exact: int
    is_one_lane: int
    is_regular: int  # Whether the starts in the average case tell the order of each lane.
    room: float
    end: float  # No task ends later in the average case.
    workplaces: int
    resources: int
    measures: int
    position: Ints  # By task, or -1.
    task: Ints
    family: Ints
    first_arc: Ints
    arc: Ints  # The positions of predecessors.
    is_instant: Flags  # It takes no time in any case, and there are no set-ups.
    shortest: Reals
    tail: Reals  # The longest chain that must follow it.
    by_urgency: Ints
    # What each task is sure to add, which is counted from the start:
    least_time: Reals2
    least_square: Reals
    least_setup: Ints
    least_weight: Ints2
    # The resources and the kinds that its bits stand for:
    resource_names: Ints
    kind_names: Ints
    kinds: int


@dataclass
class Choices:
    """The machines that the tasks may take. Sets are bits."""

    first: Ints  # By position.
    machine: Ints
    lanes: Ints
    uses: Ints
    brings: Ints


@dataclass
class Options:
    """Each choice with each team of the places in hand. The most urgent task's come first."""

    first: Ints  # By position.
    end: Ints
    count: int
    owner: Ints
    machine: Ints
    team: Ints
    lanes: Ints
    uses: Ints
    brings: Ints
    comes_after: Ints  # Places that are like its own and must be in use first.
    duration: Reals
    # Sets of resources, and the least time that each task takes of each:
    pools: int
    pool: Ints
    demand: Reals2


@dataclass
class Path:
    """The order so far. Most arrays are by depth, and say what holds before the turn at that depth."""

    is_cut: int  # Whether more than the average times has cut a branch off.
    option: Ints
    key: Reals  # What the option was chosen by: its start, or on a lone lane its set-up.
    now: Reals  # The latest start.
    starter: Ints  # The option that has it.
    in_use: Ints
    done_key: Ints
    free: Reals3  # [depth, case, resource]
    squares: Reals2
    last: Ints2  # [depth, lane]: a position, or -1.
    amounts: Ints3  # [depth, workplace, measure]
    present: Ints2
    owed: Reals2  # [depth, pool]
    opener: Ints  # By lane, its first option.
    # By position:
    is_done: Flags
    ends: Reals2
    leg: Ints
    leg_depth: Ints


@dataclass
class Memory:
    zobrist: Ints2  # Two words for each task or group, and then for each member of a kit.
    answers: Ints2  # By hash: the key and the answer. It has no rows if they are not kept.
    orders: Ints2  # By hash, the key of a partial order and the search that reached it.
    order_times: Reals
    stamp: int


@dataclass
class StationTest:
    """The first three parts are the line's. The others are room to work in, for one thread."""

    tasks: TaskTables
    machines: MachineTables
    rules: Rules
    query: Query
    load: Load
    choices: Choices
    options: Options
    path: Path
    memory: Memory
