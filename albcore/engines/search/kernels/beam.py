"""The beam search. States of about equal spending compete in a bucket, and the best of each bucket are expanded.

`progress.discarded` is the lowest bound of anything that was let go. Where duals are proved and the kits are complete,
no plan is cheaper than both it and the final cutoff. A beam that lets nothing go is therefore an exhaustive search.
"""

from .arrays import Beam
from .basics import COST, FORBIDDEN, NO_KIT, STATIONS, THEN, inlined, is_raised, kernel, spend
from .candidates import keep_reachable, list_candidates
from .children import add_child, charge_of
from .completions import first_completion, least_lift, lifted, next_completion
from .loads import enumerate_loads
from .references import referrer
from .states import ceiling, discard, is_outdone, move, probe, rank_bucket, was_expanded
from .stock import ROUNDS, rate_kits, set_duals

_refer = referrer(Beam)


@inlined
def _open_station(beam: Beam) -> bool:
    """Work out the resources after a station with the kit in hand, and say whether it keeps its limits."""
    kits, bounds, state, kit, resources = beam.kits, beam.bounds, beam.state, beam.kit.index, beam.kit.resources
    if kits.extra[state.row, kit] == FORBIDDEN:
        return False
    for column in range(len(resources)):
        resources[column] = beam.states.resources[state.index, column] + kits.resources[kit, column]
    resources[COST] += kits.extra[state.row, kit]
    resources[STATIONS] -= beam.settings.is_mirrored and state.station == 1
    for counter in range(bounds.first_counter, bounds.first_span):
        bought = resources[counter] - bounds.limit[counter]
        if bought > 0:
            resources[counter] -= bought
            for column in range(bounds.first_counter):
                resources[column] += bought * bounds.surcharge[counter - bounds.first_counter, column]
    for column in range(bounds.first_gap, len(resources)):
        barred, roles = beam.states.resources[state.index, column], kits.resources[kit, column]
        if barred and roles >= THEN:
            return False
        resources[column] = bounds.limit[column] if roles % THEN else max(0, barred - 1)
    for column in range(STATIONS, bounds.first_counter):
        if resources[column] > bounds.limit[column]:
            return False
    return bool(resources[COST] < beam.progress.cutoff or beam.settings.is_relaxed)


@inlined
def _try_kit(beam: Beam, least: float, lift: float) -> None:
    """List the loads of the kit in hand, unless a bound shows that none is of use. No child's is below `least`."""
    state, kit, settings, ring = beam.state, beam.kit, beam.settings, len(beam.states.filled)
    charge = charge_of(beam, kit.resources)
    stride = int(min(charge / settings.step + 0.5 - beam.progress.bucket, ring - 1)) if settings.step else 1
    kit.target, kit.room = (beam.progress.bucket + max(1, stride)) % ring, beam.kits.room[kit.index, 0]
    kit.base = charge + (state.dual_left - beam.bounds.credit) + state.pending_left + lift
    if beam.stock.size:
        own = kit.resources[COST] + set_duals(beam)
        least, kit.base = 0.0, kit.base + settings.stock_share * (own - kit.base)
    bound, beam.load.completion = least, 0
    if beam.completions.most_lift:
        bound = lifted(beam, least, first_completion(beam, least))
    if bound <= ceiling(beam) and bound - state.bonus < beam.states.threshold[kit.target]:
        bound = least = max(least, kit.base - keep_reachable(beam))
        if beam.completions.most_lift:
            beam.load.completion = next_completion(beam, least, ceiling(beam), 0, 0)
            bound = lifted(beam, least, beam.load.completion)
        if bound <= ceiling(beam) and bound - state.bonus < beam.states.threshold[kit.target]:
            enumerate_loads(beam)
            return
    discard(beam, bound)


@inlined
def _leave_empty(beam: Beam) -> None:
    """Make the child whose next station has no task, where there may be one."""
    state, kit, resources = beam.state, beam.kit, beam.kit.resources
    is_past_the_end = beam.settings.is_mirrored and (state.station == 1 or state.unplaced == len(state.waiting))
    last = len(beam.graph.extra) - 1 if is_past_the_end else beam.settings.last_empty_station
    if state.station > last or state.due:
        return
    for column in range(len(resources)):
        resources[column] = beam.states.resources[state.index, column] + (column == STATIONS)
        resources[column] -= column >= beam.bounds.first_gap and resources[column] > 0
    kit.index, kit.target = NO_KIT, (beam.progress.bucket + 1) % len(beam.states.filled)
    bound = charge_of(beam, resources) + (state.dual_left - beam.bounds.credit) + state.pending_left + state.lift
    add_child(beam, bound - state.bonus, bound)


@inlined
def _expand(beam: Beam) -> None:
    kits, state, progress = beam.kits, beam.state, beam.progress
    state.station = beam.states.resources[state.index, STATIONS] + 1
    state.row = min(state.station, len(beam.graph.extra) - 1)
    spend(beam.stop, 20 * len(state.waiting))
    if not list_candidates(beam):
        return
    for word in range(len(beam.query.placed)):
        beam.query.placed[word] = beam.states.sets[state.index, word]
    if beam.stock.size:
        spend(beam.stop, ROUNDS * len(kits.room) * state.unplaced)
        if state.station > beam.settings.last_station or not rate_kits(beam):
            return
    spent = charge_of(beam, beam.states.resources[state.index])
    plain_bound = spent + (state.dual_left - beam.bounds.credit) + state.pending_before
    # The kits that proved duals do not list are let go.
    lift = state.lift = least_lift(beam)
    progress.beyond_reach = min(progress.beyond_reach, plain_bound + kits.reach + lift)
    discard(beam, progress.beyond_reach)
    # Where completions are looked up, they give a better lift for each load.
    added = 0.0 if beam.completions.most_lift else lift
    for kit in range(len(kits.reduced_cost)):
        if plain_bound + kits.reduced_cost[kit] + lift > ceiling(beam) or is_raised(beam.stop):
            break
        least = plain_bound + kits.reduced_at[min(state.row, len(kits.reduced_at) - 1), kit] + added
        if least + lift - added <= ceiling(beam):
            spend(beam.stop, 20 + 5 * state.candidates)
            beam.kit.index = kit
            if _open_station(beam):
                _try_kit(beam, least, added)
    _leave_empty(beam)


@inlined
def _expand_bucket(beam: Beam, bucket: int) -> None:
    states, progress, rivals = beam.states, beam.progress, beam.settings.rivals
    rank_bucket(beam, bucket, states.queue)
    # As memory runs out the beam narrows, so that it still reaches the end of the line.
    quota = min(beam.settings.width, max(1, (len(states.key) - progress.closed_end) // 4))
    for position in range(states.filled[bucket]):
        row = states.queue[position]
        if states.bound[row] > ceiling(beam) or was_expanded(beam, row):
            continue
        if is_raised(beam.stop):
            break
        if quota == 0 or progress.closed_end == len(states.key):
            discard(beam, states.bound[row])
            continue
        spend(beam.stop, rivals)
        if rivals and is_outdone(beam, states.latest_alike, row, progress.closed_end):
            continue
        closed = beam.state.index = progress.closed_end
        quota, progress.closed_end = quota - 1, closed + 1
        move(beam, closed, row)
        states.closed_index[probe(beam, states.closed_index, closed)] = closed + 1
        _expand(beam)


@kernel
def search(address: int) -> None:
    """Search from the one state in bucket 0 of the beam at this address."""
    beam = _refer(address)
    states, ring, empty_in_a_row = beam.states, len(beam.states.filled), 0
    while empty_in_a_row < ring:
        bucket = beam.progress.bucket % ring
        count = states.filled[bucket]
        empty_in_a_row = 0 if count else empty_in_a_row + 1
        _expand_bucket(beam, bucket)
        if is_raised(beam.stop):
            beam.progress.discarded = -1e300
            return
        for place in range(states.bucket_index.shape[1] if count else 0):
            states.bucket_index[bucket, place] = 0
        states.filled[bucket], states.threshold[bucket] = 0, 1e300
        beam.progress.bucket += 1
