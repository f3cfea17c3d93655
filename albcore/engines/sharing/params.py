"""The tuning of the search for shared tasks."""

MOST_MODES = 300_000  # Python builds their tables.
MOST_PAIRS_FOR_WORTHS = 30_000  # Seats times tasks. The linear program of the bound then takes about a second.
FEW_PARTS = 60  # With no more, the ordinary search can treat each part as a task, and prove its plan.

# Cutting a sequence.
PRICE_ROUNDS, PRICE_STEP = (300, 40), (0.3, 0.05)  # From nothing, and from the prices of the last cycle.
FIRST_WIDTH, WIDENING = 50, 6  # Narrow beams already come within a percent.
BYTES_PER_STATE = 200  # Two layers, their table, and the way back through all earlier ones.
BOUND_PRECISION, START_PRECISION = 0.002, 0.01  # The share to which prices alone, or a start, pin down the cycle.
CHAIN_WEIGHT = 20.0  # On a chain, annealing helps only with rules that cuts leave out.
ORDER_HEAT, ORDER_DRIFT = 0.001, 0.00005  # A walk between orders accepts about so much more work left over.
ORDER_WIDTH, LEAST_PRICE = 50, 0.01  # A seat whose price fell to nothing would take long to count again.
FOLLOWING = 0.8  # How often an order stays on its branch.
ROOM_TO_START = 1.3  # A start without a cut has so many times the stations that its work needs.

# Annealing. Heats are in the square of a station's load.
MOVES_PER_CALL, MOVES_PER_TASK, GROWTH, STAGES = 20_000, (3_000, 200_000), 1.5, 30
HEATS, COLD = (0.02, 0.006), 3e-4
SOFT_LOADS, HARD_SLOPES = (0.9, 0.95), (0.1, 0.3)  # Load flows towards slack only if full stations cost something.
COST_HEATS, COST_COLD, COST_SLOPES = (0.5, 0.25), 0.03, (2.0, 30.0)  # In typical steps of the objective.
PIECE_COSTS = (0.03, 0.0005)  # For a total and for the cycle. Slivers of tasks would hold all others in place.
SPARE_STATIONS, LOOSE_START = 2, 1.05  # A start is cut at so much more than the best cycle.
TIDYING_RUNS, TIDYING_MOVES, TIDYING_SHARE = 4, 8_000, 0.1  # Moves are for each piece, and the share is of the time.

# Under a limit on work: seconds for a move, for a seat at a position, and for a state with a seat.
WORK_PER_MOVE, WORK_PER_REACH, WORK_PER_PRICE, WORK_PER_CHILD, WORK_PER_CALL = 4e-7, 2e-7, 3e-9, 2e-8, 5e-4
