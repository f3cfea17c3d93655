"""Sets a load up for its test: its tasks, the machines that they may take, and what they are sure to add."""

import math

from .basics import UNLIMITED, bit_count, inlined, inner, lowest_bit
from .query import KIT_SIZE, LOAD_SIZE
from .references import Ints
from .station import MOST_BITS, WAY_IN, WAY_OUT, StationTest
from .turns import add_kinds, setup_between


@inlined
def list_tasks(test: StationTest) -> None:
    """Put the load's tasks in a workable order, with the arcs among them."""
    load, tasks, size = test.load, test.tasks, 0
    for index in range(test.query.call[LOAD_SIZE]):
        group = test.query.load[index]
        for link in range(tasks.members.start[group], tasks.members.start[group + 1]):
            task, position = tasks.members.task[link], size
            while position and load.task[position - 1] > task:
                load.task[position] = load.task[position - 1]
                position -= 1
            load.task[position], size = task, size + 1
    load.size, arcs = size, 0
    for position in range(size):
        task = load.task[position]
        load.position[task], load.family[position] = position, tasks.family[task]
        for link in range(tasks.before.start[task], tasks.before.start[task + 1]):
            load.arc[arcs] = load.position[tasks.before.task[link]]
            arcs += load.arc[arcs] >= 0
        load.first_arc[position + 1] = arcs


@inlined
def _waits_further_in(test: StationTest, start: Ints, neighbours: Ints, task: int) -> bool:
    for link in range(start[task], start[task + 1]):
        group = test.tasks.group[neighbours[link]]
        if test.load.position[neighbours[link]] < 0 and not test.query.placed[group >> 6] >> (group & 63) & 1:
            return True
    return False


@inlined
def list_legs(test: StationTest) -> bool:
    """A task is on the way in if a successor is left for later stations, and on the way out if a predecessor is."""
    tasks = test.tasks
    for position in range(test.load.size):
        task = test.load.task[position]
        leg = tasks.fixed_leg[task]
        if test.load.is_exact:
            leg |= WAY_IN * _waits_further_in(test, tasks.after.start, tasks.after.task, task)
            leg |= WAY_OUT * _waits_further_in(test, tasks.before.start, tasks.before.task, task)
        if leg == WAY_IN | WAY_OUT:
            return False
        test.path.leg[position], test.path.leg_depth[position] = leg, -1
    return True


@inner
def _resource(test: StationTest, name: int) -> int:
    """The bit of an exclusive group, whose name is even, or of a machine. The places have the first bits."""
    load, bit = test.load, len(test.rules.earlier_alike)
    while bit < load.resources and load.resource_names[bit] != name:
        bit += 1
    load.resource_names[bit], load.resources = name, min(max(load.resources, bit + 1), MOST_BITS)
    return 1 << bit


@inner
def kind_bit(test: StationTest, kind: int) -> int:
    load, bit = test.load, 0
    while bit < load.kinds and load.kind_names[bit] != kind:
        bit += 1
    load.kind_names[bit], load.kinds = kind, min(max(load.kinds, bit + 1), MOST_BITS)
    return 1 << bit


@inlined
def _next_machine(test: StationTest, task: int, rank: float) -> int:
    """The kit's best machine for the task after this rank, or -1."""
    tasks, members = test.tasks, test.query.call[KIT_SIZE]
    machine, best = -1, math.inf
    for index in range(members + tasks.free.shape[1]):
        other = test.machines.of_member[test.query.kit[index]] if index < members else tasks.free[task, index - members]
        if other >= 0 and rank < tasks.rank[other, task] < best:
            machine, best = other, tasks.rank[other, task]
    return machine


@inlined
def _describe_choice(test: StationTest, choice: int, task: int, machine: int) -> None:
    tasks, occupies = test.tasks, test.machines.occupies
    lanes, groups, brings = 0, 0, 0
    if not test.load.is_one_lane:
        for link in range(occupies.start[machine], occupies.start[machine + 1]):
            lanes |= _resource(test, 2 * occupies.task[link] + 1)
        for link in range(tasks.exclusive.start[task], tasks.exclusive.start[task + 1]):
            groups |= _resource(test, 2 * tasks.exclusive.task[link])
    for link in range(tasks.kinds.start[task], tasks.kinds.start[task + 1]):
        if tasks.kind_machine[link] < 0 or tasks.kind_machine[link] == machine:
            brings |= kind_bit(test, tasks.kinds.task[link])
    choices = test.choices
    choices.machine[choice], choices.brings[choice] = machine, brings
    choices.lanes[choice], choices.uses[choice] = lanes, lanes | groups


@inner
def list_choices(test: StationTest) -> bool:
    """Each task's machines by rank, or only its first. False if a task has none."""
    count = 0
    for position in range(test.load.size):
        task = test.load.task[position]
        rank = -1.0
        while rank < 0 or test.rules.chooses:
            machine = _next_machine(test, task, rank)
            if machine < 0:
                break
            _describe_choice(test, count, task, machine)
            count, rank = count + 1, test.tasks.rank[machine, task]
        if rank < 0:
            return False
        test.choices.first[position + 1] = count
    return True


@inner
def count_least_weights(test: StationTest, kinds: int) -> None:
    """Start each workplace with the kit's amounts, which the first has, and what every task is sure to add to it."""
    load, choices, amounts = test.load, test.choices, test.path.amounts
    is_alone = load.workplaces == 1
    for position in range(load.size):
        brings = -1 if is_alone else 0
        for measure in range(load.measures):
            least = UNLIMITED if is_alone else 0
            for choice in range(choices.first[position], choices.first[position + 1]):
                least = min(least, test.tasks.weights[choices.machine[choice], load.task[position], measure])
                brings &= choices.brings[choice]
            load.least_weight[position, measure] = least
            amounts[0, 0, measure] += least
        kinds |= brings
    test.path.present[0, 0] = 0
    add_kinds(test, 0, 0, kinds)
    for workplace in range(1, load.workplaces):
        test.path.present[0, workplace] = kinds
        for measure in range(load.measures):
            amounts[0, workplace, measure] = amounts[0, 0, measure]


@inner
def count_least_times(test: StationTest) -> None:
    """A lone lane never waits, so it starts with the least that all tasks take, and a turn adds only the rest."""
    load, choices, tasks, path = test.load, test.choices, test.tasks, test.path
    for position in range(load.size):
        task, first, end = load.task[position], choices.first[position], choices.first[position + 1]
        square, setup = math.inf, UNLIMITED if test.rules.setups.size and load.size > 1 else 0
        for choice in range(first, end):
            machine = choices.machine[choice]
            square = min(square, tasks.squared_margin[machine, task])
            for other in range(load.size if setup else 0):
                if other != position:
                    setup = min(setup, setup_between(test, 0, other, position, machine))
        load.least_square[position], load.least_setup[position] = square, setup
        path.squares[0, 0] += square
        for case in range(len(test.rules.stretch)):
            time = math.inf
            for choice in range(first, end):
                time = min(time, tasks.times[choices.machine[choice], task, case])
            load.least_time[position, case] = time
            path.free[0, case, 0] += time + setup
        load.by_urgency[position] = position


@inner
def measure_chains(test: StationTest) -> None:
    """For several lanes: each task's tail, and the tasks by the longest chain that they start."""
    load, choices, times = test.load, test.choices, test.tasks.times
    load.is_regular = True
    for position in range(load.size):
        task, shortest, longest = load.task[position], math.inf, 0.0
        for choice in range(choices.first[position], choices.first[position + 1]):
            shortest = min(shortest, times[choices.machine[choice], task, 0])
            for case in range(times.shape[2]):
                longest = max(longest, times[choices.machine[choice], task, case])
        load.shortest[position], load.tail[position] = shortest, 0.0
        load.is_instant[position] = longest == 0 and not test.rules.setups.size
        load.is_regular &= shortest > 0 or load.is_instant[position]
    for done in range(load.size):
        position, index = load.size - 1 - done, done
        chain = load.shortest[position] + load.tail[position]
        for arc in range(load.first_arc[position], load.first_arc[position + 1]):
            load.tail[load.arc[arc]] = max(load.tail[load.arc[arc]], chain)
        while index and load.shortest[load.by_urgency[index - 1]] + load.tail[load.by_urgency[index - 1]] <= chain:
            load.by_urgency[index] = load.by_urgency[index - 1]
            index -= 1
        load.by_urgency[index] = position


@inlined
def _add_option(test: StationTest, position: int, choice: int, team: int) -> None:
    options, choices, option = test.options, test.choices, test.options.count
    machine, places = choices.machine[choice], 0 if test.rules.has_machine_lanes else team
    options.owner[option], options.machine[option], options.team[option] = position, machine, team
    options.lanes[option] = 1 if test.load.is_one_lane else choices.lanes[choice] | places
    options.uses[option], options.brings[option] = choices.uses[choice] | places, choices.brings[choice]
    options.duration[option] = test.tasks.times[machine, test.load.task[position], 0]
    earlier = 0
    while places and not test.load.is_one_lane:
        earlier |= test.rules.earlier_alike[lowest_bit(places)]
        places &= places - 1
    options.comes_after[option], options.count = earlier & ~team, option + 1


@inner
def list_options(test: StationTest, places: int) -> bool:
    """False if these places cannot do some task."""
    load, options, teams = test.load, test.options, test.tasks.teams
    options.count = 0
    for index in range(load.size):
        position = load.by_urgency[index]
        crew, options.first[position] = test.tasks.crew[load.task[position]], options.count
        for choice in range(test.choices.first[position], test.choices.first[position + 1]):
            for link in range(teams.start[crew], teams.start[crew + 1]):
                if not teams.task[link] & ~places:
                    _add_option(test, position, choice, teams.task[link])
        options.end[position] = options.count
        if options.first[position] == options.count:
            return False
    return True


@inner
def list_pools(test: StationTest, places: int) -> None:
    """The single resources and the sets of places that some work cannot do without."""
    load, options, count = test.load, test.options, 0
    for index in range(load.resources + len(test.rules.pools)):
        pool = 1 << index if index < load.resources else test.rules.pools[index - load.resources] & places
        if index >= load.resources and bit_count(pool) < 2:
            continue
        owed = 0.0
        for position in range(load.size):
            least = math.inf
            for option in range(options.first[position], options.end[position]):
                least = min(least, bit_count(options.uses[option] & pool) * options.duration[option])
            options.demand[position, count] = least
            owed += least
        options.pool[count], test.path.owed[0, count] = pool, owed
        count += owed > 0
    options.pools = count
