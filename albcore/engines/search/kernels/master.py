"""The master problem of the column generation, smoothed so that a quasi-Newton method can solve it.

Its variables are the tasks' duals, any that `by_station` adds, and the multipliers of the line caps. It maximises

    demand . y  -  temperature * sum(exp(-reduced cost of a column / temperature))  -  sum((y - centre)^2 / (2 * reach))

As the temperature falls this tends to the dual of the linear programme. The last term keeps the duals near the previous
ones while columns are few. Duals from the middle of the optimal face lead a search better than a simplex vertex does.
"""

from typing import NamedTuple

from .basics import Array, exp, inner, is_raised, kernel, spend
from .by_station import AMOUNT, BEND, VALUE, Stations, gather, spread

MEMORY = 6  # Steps that L-BFGS remembers. The columns change too often for more to help.
NEGLIGIBLE = -14  # A column this far from tight adds less than a millionth.
DAMPING, LEAST_CURVATURE = 0.3, 0.5  # The diagonal overrates the step, most of all for a task with no tight column.
FLAT, SHORTEST_STEP, ARMIJO = 1e-7, 1e-6, 1e-4  # The usual tests for convergence and for enough ascent.


class Columns(NamedTuple):
    """Column j holds `task[start[j]:start[j + 1]]`. `use[j]` is its cost and then what it takes of each line cap."""

    start: Array
    task: Array
    use: Array
    stations: Stations


class Ascent(NamedTuple):
    demand: Array
    centre: Array
    reach: Array
    reduced: Array
    vectors: Array  # Five working vectors, then the last steps, then the changes of gradient that they made.
    factors: Array


GRADIENT, TRIAL, TRIAL_GRADIENT, DIRECTION, CURVATURE, STEPS = range(6)
CHANGES = STEPS + MEMORY


@inner
def _dot(one: Array, other: Array) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@inner
def _add_times(target: Array, factor: float, source: Array) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@inner
def _evaluate(columns: Columns, ascent: Ascent, temperature: float, point: Array, gradient: Array) -> float:
    """The value at a point. It also fills in the gradient, the curvature along each axis, and the reduced costs."""
    caps = columns.use.shape[1] - 1
    tasks = len(point) - caps
    curvature = ascent.vectors[CURVATURE]
    value = 0.0
    for index in range(len(point)):
        pull = (point[index] - ascent.centre[index]) / ascent.reach[index]
        value += ascent.demand[index] * point[index] - 0.5 * pull * (point[index] - ascent.centre[index])
        gradient[index] = ascent.demand[index] - pull
        curvature[index] = 1 / ascent.reach[index]
    stations, values, amounts, bends = columns.stations, point, gradient, curvature
    if len(stations.home):
        spread(stations, point)
        values, amounts, bends = stations.table[VALUE], stations.table[AMOUNT], stations.table[BEND]
    for column in range(len(columns.use)):
        reduced = columns.use[column, 0]
        for cap in range(caps):
            reduced += columns.use[column, cap + 1] * point[tasks + cap]
        for entry in range(columns.start[column], columns.start[column + 1]):
            reduced -= values[columns.task[entry]]
        ascent.reduced[column] = reduced
        excess = -reduced / temperature
        if excess < NEGLIGIBLE:
            continue
        # Past zero the exponential goes on as a parabola, so that a bad step cannot overflow.
        amount = exp(excess) if excess < 0 else 1 + excess
        value -= temperature * (amount if excess < 0 else amount + 0.5 * excess * excess)
        bend = min(amount, 1.0) / temperature
        for entry in range(columns.start[column], columns.start[column + 1]):
            amounts[columns.task[entry]] -= amount
            bends[columns.task[entry]] += bend
        for cap in range(caps):
            gradient[tasks + cap] += amount * columns.use[column, cap + 1]
            curvature[tasks + cap] += bend * columns.use[column, cap + 1] ** 2
    if len(stations.home):
        gather(stations, gradient, curvature)
        for index in range(len(stations.home), tasks):
            gradient[index] = gradient[index] if point[index] > 0 else max(0.0, gradient[index])
    return value


@kernel
def ascend(columns: Columns, ascent: Ascent, temperature: float, steps: int, stop: Array, point: Array) -> None:
    """Move the point uphill by limited-memory BFGS. The variables of stations are kept from falling below zero."""
    first_bounded = len(columns.stations.home)
    bounded_end = len(point) + 1 - columns.use.shape[1] if first_bounded else 0
    vectors, factors = ascent.vectors, ascent.factors
    gradient, direction, trial = vectors[GRADIENT], vectors[DIRECTION], vectors[TRIAL]
    value = _evaluate(columns, ascent, temperature, point, gradient)
    stored = 0
    for _ in range(steps):
        for index in range(len(point)):
            direction[index] = gradient[index]
        for past in range(stored - 1, max(0, stored - MEMORY) - 1, -1):
            slot = past % MEMORY
            factors[1, slot] = _dot(vectors[STEPS + slot], direction) / factors[0, slot]
            _add_times(direction, -factors[1, slot], vectors[CHANGES + slot])
        for index in range(len(point)):
            direction[index] *= DAMPING / max(vectors[CURVATURE, index], LEAST_CURVATURE / temperature)
        for past in range(max(0, stored - MEMORY), stored):
            slot = past % MEMORY
            back = _dot(vectors[CHANGES + slot], direction) / factors[0, slot]
            _add_times(direction, factors[1, slot] - back, vectors[STEPS + slot])
        for index in range(first_bounded, bounded_end):
            direction[index] = (
                direction[index] if point[index] > 0 else max(0.0, direction[index]) * (gradient[index] > 0)
            )
        slope = _dot(gradient, direction)
        if slope < FLAT * temperature * len(point) or is_raised(stop):
            break
        length, reached = 4.0, -1e300
        while length > SHORTEST_STEP and reached < value + ARMIJO * length * slope:
            length /= 4
            for index in range(len(point)):
                trial[index] = point[index] + length * direction[index]
            for index in range(first_bounded, bounded_end):
                trial[index] = max(0.0, trial[index])
            reached = _evaluate(columns, ascent, temperature, trial, vectors[TRIAL_GRADIENT])
            spend(stop, 2 * columns.start[-1] + 10 * len(columns.use) + 30 * len(point))
        if reached <= value:
            break
        slot = stored % MEMORY
        for index in range(len(point)):
            vectors[STEPS + slot, index] = trial[index] - point[index]
            vectors[CHANGES + slot, index] = gradient[index] - vectors[TRIAL_GRADIENT, index]
            point[index], gradient[index] = trial[index], vectors[TRIAL_GRADIENT, index]
        factors[0, slot] = max(_dot(vectors[STEPS + slot], vectors[CHANGES + slot]), 1e-30)
        value, stored = reached, stored + 1
    _evaluate(columns, ascent, temperature, point, gradient)
