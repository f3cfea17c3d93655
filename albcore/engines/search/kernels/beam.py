"""The beam search. States of about equal spending compete in a bucket, and the best of each bucket are expanded.

`run.discarded` is the lowest bound of anything that was let go. Where duals are proved and the kits are complete, no
plan is cheaper than both it and the final cutoff. A beam that lets nothing go is therefore an exhaustive search.
"""

from .arrays import BoundData, GraphArrays, Kits, StateTable, Workspace
from .basics import COST, FORBIDDEN, NO_KIT, STATIONS, THEN, Array, Record, inlined, is_raised, kernel, merged, spend
from .candidates import keep_reachable, list_candidates
from .children import add_child, charge_of
from .completions import first_completion, least_lift, lifted, next_completion
from .loads import enumerate_loads
from .query import Query
from .states import ceiling, discard, is_outdone, move, probe, rank_bucket, was_expanded
from .stock import ROUNDS, rate_kits, set_duals


@inlined
def _open_station(kits: Kits, bounds: BoundData, states: StateTable, work: Workspace, run: Record, kit: int) -> bool:
    """Put the resources after a station with this kit in the workspace, and say whether it keeps its limits."""
    if kits.extra[run.row, kit] == FORBIDDEN:
        return False
    for column in range(len(work.resources)):
        work.resources[column] = states.resources[run.state, column] + kits.resources[kit, column]
    work.resources[COST] += kits.extra[run.row, kit]
    work.resources[STATIONS] -= run.is_mirrored and run.station == 1
    for counter in range(run.first_counter, run.first_span):
        bought = work.resources[counter] - bounds.limit[counter]
        if bought > 0:
            work.resources[counter] -= bought
            for column in range(run.first_counter):
                work.resources[column] += bought * bounds.surcharge[counter - run.first_counter, column]
    for column in range(run.first_gap, len(work.resources)):
        barred, roles = states.resources[run.state, column], kits.resources[kit, column]
        if barred and roles >= THEN:
            return False
        work.resources[column] = bounds.limit[column] if roles % THEN else max(0, barred - 1)
    for column in range(STATIONS, run.first_counter):
        if work.resources[column] > bounds.limit[column]:
            return False
    return bool(work.resources[COST] < run.cutoff or run.is_relaxed)


@merged
def _expand(
    graph: GraphArrays,
    kits: Kits,
    bounds: BoundData,
    states: StateTable,
    work: Workspace,
    run: Record,
    query: Query,
    stock: Array,
    stop: Array,
) -> None:
    run.station = states.resources[run.state, STATIONS] + 1
    run.row = min(run.station, len(graph.extra) - 1)
    spend(stop, 20 * len(work.waiting))
    if not list_candidates(graph, kits, bounds, states, work, run):
        return
    for word in range(len(query.placed)):
        query.placed[word] = states.sets[run.state, word]
    ring = len(states.filled)
    left = run.dual_left - run.credit
    plain_bound = charge_of(bounds, states.resources[run.state]) + left + run.pending_before
    reduced_cost = kits.reduced_at[min(run.row, len(kits.reduced_at) - 1)]
    if stock.size:
        spend(stop, ROUNDS * len(kits.room) * run.unplaced)
        if run.station > run.last_station or not rate_kits(kits, bounds, states, work, run, stock):
            return
    # The kits that proved duals do not list are let go.
    lift = run.lift = least_lift(bounds, run)
    run.beyond_reach = min(run.beyond_reach, plain_bound + run.reach + lift)
    discard(run, run.beyond_reach)
    # Where completions are looked up, they give a better lift for each load.
    added = 0.0 if run.most_lift else lift
    for kit in range(len(kits.reduced_cost)):
        if plain_bound + kits.reduced_cost[kit] + lift > ceiling(run) or is_raised(stop):
            break
        least = plain_bound + reduced_cost[kit] + added
        if least + lift - added > ceiling(run):
            continue
        spend(stop, 20 + 5 * run.candidates)
        if not _open_station(kits, bounds, states, work, run, kit):
            continue
        charge = charge_of(bounds, work.resources)
        stride = int(min(charge / run.step + 0.5 - run.bucket, ring - 1)) if run.step else 1
        run.kit, run.target = kit, (run.bucket + max(1, stride)) % ring
        run.room = kits.room[kit, 0]
        run.base = charge + left + run.pending_left + added
        if stock.size:
            own = work.resources[COST] + set_duals(kits, bounds, work, run, stock)
            least, run.base = 0.0, run.base + run.stock_share * (own - run.base)
        bound, completion = least, 0
        if run.most_lift:
            bound = lifted(bounds, run, least, first_completion(bounds, run, least))
        if bound <= ceiling(run) and bound - run.bonus < states.threshold[run.target]:
            bound = least = max(least, run.base - keep_reachable(kits, bounds, work, run))
            if run.most_lift:
                completion = next_completion(bounds, work, run, least, ceiling(run), 0, 0)
                bound = lifted(bounds, run, least, completion)
            if bound <= ceiling(run) and bound - run.bonus < states.threshold[run.target]:
                enumerate_loads(graph, kits, bounds, states, work, run, query, stop, completion)
                continue
        discard(run, bound)
    is_past_the_end = run.is_mirrored and (run.station == 1 or run.unplaced == len(work.waiting))
    if run.station <= (len(graph.extra) - 1 if is_past_the_end else run.last_empty_station) and not run.due:
        for column in range(len(work.resources)):
            work.resources[column] = states.resources[run.state, column] + (column == STATIONS)
            work.resources[column] -= column >= run.first_gap and work.resources[column] > 0
        run.kit, run.target = NO_KIT, (run.bucket + 1) % ring
        bound = charge_of(bounds, work.resources) + left + run.pending_left + lift
        add_child(graph, kits, bounds, states, work, run, run.due, bound - run.bonus, bound)


@kernel
def search(
    graph: GraphArrays,
    kits: Kits,
    bounds: BoundData,
    states: StateTable,
    work: Workspace,
    runs: Array,
    query: Query,
    stock: Array,
    stop: Array,
) -> None:
    """Search from the one state in bucket 0. The best plan ends with `best_kit` after the state `best_parent`."""
    run = runs[0]
    ring, empty_in_a_row = len(states.filled), 0
    while empty_in_a_row < ring:
        bucket = run.bucket % ring
        count = states.filled[bucket]
        empty_in_a_row = 0 if count else empty_in_a_row + 1
        rank_bucket(states, run, bucket, states.queue)
        # As memory runs out the beam narrows, so that it still reaches the end of the line.
        quota = min(run.width, max(1, (len(states.key) - run.closed_end) // 4))
        for position in range(count):
            state = states.queue[position]
            if states.bound[state] > ceiling(run) or was_expanded(states, run, bounds.keyed, state):
                continue
            if is_raised(stop):
                break
            if quota == 0 or run.closed_end == len(states.key):
                discard(run, states.bound[state])
                continue
            spend(stop, run.rivals)
            if run.rivals and is_outdone(states, run, bounds.keyed, states.latest_alike, state, run.closed_end):
                continue
            quota -= 1
            run.state = run.closed_end
            run.closed_end += 1
            move(states, run.state, state)
            place = probe(states.closed_index, states.key, states.sets, states.resources, bounds.keyed, run.state)
            states.closed_index[place] = run.state + 1
            _expand(graph, kits, bounds, states, work, run, query, stock, stop)
        if is_raised(stop):
            run.discarded = -1e300
            return
        for place in range(states.bucket_index.shape[1] if count else 0):
            states.bucket_index[bucket, place] = 0
        states.filled[bucket], states.threshold[bucket] = 0, 1e300
        run.bucket += 1
