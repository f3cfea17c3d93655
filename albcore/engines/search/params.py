"""The tuning of the search. No value here can make a result wrong.

Costs are shares of the master's `unit`, about what a station costs. A weight is a job's share of the time, and a delay
the seconds that the other jobs get first. A widening is the most by which a beam grows from run to run, and the share
of the remaining time that the next run may take. Pairs (a, b) of nodes or kits mean a + b times the width or its root.
"""

SMALL_LINE, LARGE_LINE = 200, 400  # Tasks. Proofs are likely up to the first, and rare beyond the second.
HUGE_LINE = 2500  # So many tasks are ready at once that large windows do better, and pairwise rules cost too much.
WIDEST = 10**6  # Memory narrows a beam before this.
BUCKETS, BUCKET_STEP, KITS_FOR_THE_STEP = 8, 0.6, 10  # A bucket spans under one typical station, so dear kits can wait.
SPARE_LAYERS = 1.5  # A beam passes more buckets than its bound foresees.
TABLE_CELLS, SUM_WORDS = 1 << 20, 1 << 17  # The knapsack table and the subset sums stay within the processor's cache.
URGENCIES = (0.05, 0.2, 1.0)  # How much to favour work that a pinned task waits for depends on the line, so it varies.
PACKING_BOUNDS, TAIL_BOUNDS, LARGE_TAIL_BOUNDS, POSITION_BOUNDS = 10, 12, 2, 12  # Each costs time at every state.
RESOURCE_BOUNDS = 4  # So does each side or exclusive group.
STEP_FUNCTIONS, THRESHOLDS = 8, 64  # Dual feasible functions of each family. Further ones are rarely the strongest.
LONGEST_SUBSET_SUM = 100_000  # The bitset of sums is as long as the cycle.

# Stations of one kind.
COUNT_WIDENING, COUNT_FANOUT, COUNT_NODES = (2, 0.3), 3, (1000, 10)  # Many varied beams find more than one wide one.
LONG_TASK_BONUSES, TAIL_BONUSES, BONUS_NOISE = (0.01, 0.03, 0.1), (0, 0.3, 1), 0.1  # No one rule suits every line.
SLACK_BONUSES = (1, 3, 10, 1000)  # A bonus is at most so many times the line's idle time, or it spends that at once.
TIGHT_SLACK, FILLER_PENALTIES = 0.01, (0.03, 0.1, 0.3)  # Idle time in stations, and parts of it for using a short task.
COUNT_PROOF_WIDTH, NODES_PER_WIDTH, COUNT_PROOF_WIDENING = 16, 200, (4, 0.9)  # Only its last run counts.
COUNT_PROOF_DELAY, LARGE_PROOF_WEIGHT = 0.003, 0.05  # The first beam often meets the bound.
COUNT_PRICING_WEIGHT, COUNT_PRICING_DELAY = 2.0, 0.02  # It is short, and easy lines are done before it starts.
COUNT_TEMPERATURES, COOLEST_TO_GUIDE = (0.03, 0.01, 0.003, 0.001, 0.0003), 0.003  # Cold duals bound, warm ones guide.
COUNT_ROUNDS, COUNT_PRICING_NODES, COUNT_CERTIFYING_NODES = 6, 2000, 1_000_000  # One kit can afford deep pricing.
COUNT_LNS_WEIGHT, LARGE_LNS_WEIGHT = 0.3, 2.0  # Where proofs are rare, plans are what counts.

# A choice of kits.
WARM_TEMPERATURES, WARM_ROUNDS = (0.05, 0.04, 0.03, 0.02, 0.02, 0.015, 0.01, 0.01), 4  # Central duals guide best.
WARM_NODES, WARM_EXPANSIONS, EXPANDED_TASKS = 300, 8, 3000  # Rough pricing does while the duals still move.
COLD_TEMPERATURES, COLD_PRICING = (0.005, 0.002, 0.001, 0.0004), (6, 6, 3000)  # Rounds, expansions and nodes.
FINAL_PRICING, CERTIFICATIONS, FAIR_ENOUGH = (15, 4, 10_000), 4, 0.002  # Repeated until the proof lowers duals little.
WARM_WEIGHT, PROOF_WEIGHT, LONG_PROOF_WEIGHT = 4.0, 2.0, 0.5  # Beams wait for duals, and later they compete.
WIDEST_UNPRICED = 8  # A first plan is needed at once, but wide beams under poor duals are wasted.
KIT_WIDENING, KIT_FANOUT, KIT_NODES, KITS = (3, 0.15), 2, (300, 4), (20, 6)  # Each kit multiplies a state's work.
DEPTH_BONUSES = (0, 0.007, 0.007, 0.025)  # Of a task's dual, for each task in the longest chain behind it.
DEEPEST = 16  # Longer chains are scaled down to this, or a beam would favour spending itself.
TIE_NOISE = 1e-3  # It breaks ties, so that no two beams are alike.
DUAL_DOUBT, MOST_DOUBTED_STATIONS = 0.03, 100  # Duals that are not proved may overrate a load by this much.
KITS_PER_SEAT = 0.3  # Where people are seats, beams and surveys take so many times the usual kits for each.
HINTED_KITS = 100  # A window starts from the whole line's best kits.
BOUND_REACH, FIRST_REACH, REACH_GROWTH, GAP_REACH = 1e-3, 0.15, (1.1, 1.6), 1.01  # The kits grow fast with the reach.
PROOF_WIDTH, ONE_WAY_WIDTH, PROOF_WIDENING = 300, 1000, (4, 0.5)  # Wide proofs run only from the better end.
OTHER_END_WIDTH = 0.5  # A beam that meets this one raises its bound by more than this one could alone.
SLOTS_PER_COMPLETION, MOST_SLOTS = 16, 4_000_000  # Sets that share a slot share the lowest lift. It takes 32 MB.
COMPLETION_CELLS, COMPLETION_DOUBT = 4096, 1e-8  # A look-up starts near its answer. Rounding errors are far smaller.
LEAST_PROOF_WIDENING = 1.3  # Less would only repeat the last run. Near a proof, this is tried even if time is short.
FAR_FROM_PROOF, FAR_PROOF_WEIGHT, FAR_LNS_WEIGHT = 1.0, 1.5, 2.5  # The gap, against what beams have added to the bound.
FEW_MACHINES = 6  # So few make few enough kits to take them all.
MOST_KITS, MOST_TABLE_ENTRIES, CERTIFYING_NODES = 1_500_000, 20_000_000, 100_000  # About 150 MB each, and seconds.
KIT_LNS_WEIGHT = 3.0  # At most. It is 1 at `SMALL_LINE` and grows with the line, of which beams see ever less.

# Column generation.
MASTER_STEPS, LEAST_MOVE, MULTIPLIER_MOVE = 120, 0.05, 2.0  # The columns change before the master would converge.
COLUMNS_PER_TASK, SPARE_COLUMNS, POOL_OVERFLOW = 12, 500, 1.3  # The master's time grows with its columns.
LOADS_PER_STATION, LOADS_PER_STATION_IN_ALL = 3, 30  # Disjoint loads cover the line in few rounds.
SURVEY_SLACK, SURVEY_TOLERANCE, KNOWN_KITS = 0.4, 0.005, 300  # Ranking kits needs only rough values.
ACTIVE_SLACK, ACTIVE_KITS, ACTIVATED_BY_PROOF = 0.1, (12, 120), 30  # Each round prices only kits that may soon count.
TREE_TOLERANCE, TREE_NODES, PROOF_TOLERANCE = 0.03, 300, 1e-4  # A loose bound in the tree only lists more kits.
TIME_RATES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.35, 1.8, 2.6)  # The submodular bound is tightest near the mean rate, 1.
ROOT_SHARE, TASKS_PER_RETRY = 10, 40  # No first task may take all the nodes, and long lines need more to find a load.
KEPT_LOADS, KEPT_TASKS_PER_LOAD = 20_000, 30  # Room for one round's loads. The rest come in the next.
MOST_STATION_DUALS = 30_000  # Tasks times stations. Beyond this a round takes too long for the duals to settle.
STATION_TEMPERATURES, STATION_PRICING = (0.01, 0.01, 0.005, 0.005, 0.003, 0.002), (6, 1, 300)  # A move is cheap.
STATION_KITS, STATION_ACTIVE_KITS, STATION_KIT_FACTOR = 40, (4, 16), 3  # Few suit one station, but each has its own.
STATION_POOL, STATION_MOVE, LATER_STATIONS = 3, 0.1, 4  # A load may stand at several. Multipliers are small, and many.
STATION_GROWTH = 0.2  # Stations past today's last that have duals of their own, as a share of today's.
STATION_PRICE_REACH = 0.003  # Smoothed duals leave about this much of each station's price unused.
MOVE_PRICES, COST_PRICES = (0.01, 0.08), (0.3, 1.0)  # In a blend, the heaviest cost against a machine of the budget.
BLENDED_WEIGHT = 0.25  # With costs by station, the blends find the plans.

# Cuts against loads that cross.
CROSSING_TEMPERATURES = (*[0.005] * 3, *[0.002] * 4, 0.001, 0.001, 0.0004, 0.0004, 0.00015)  # Cuts follow each.
CROSSING_PRICING, FAIR_WITH_CUTS = (3, 4, 3000), 0.0002  # Rounds, expansions and nodes. The duals settle quickly.
LEAST_EXCESS, CUTS_PER_TASK = 0.05, 2  # In one round. Weak cuts, and many on one task, only slow the pricing.
LEAST_AMOUNT, LEAST_TOLL = 0.002, 0.3  # Smoothing gives every load and cut a little. The toll is in temperatures.
CROSSING_WEIGHT = 5.0  # It proves nothing until it ends, so it must end in time.
CUT_MOVE, CROSSING_POOL = 0.1, 2  # A toll is a small part of a station, and tolls make more loads worth keeping.

# Whole counts of kits.
MOST_COUNTED_KITS, MOST_COUNTS = 12, 300_000  # Listing so many counts takes about a second.
COUNTING_ROUNDS = ((0.003, 3), (0.001, 4), (0.0004, 6), (0.0001, 10))  # Most counts fail at the first.
LEAST_COUNTING_WIDTH, COUNTING_WIDENING, COUNTING_NARROWING = 50, (3, 0.5), 3  # The next counts may be easier.
COUNTING_SLACK, COUNTING_NODES, PRICE_RANGE = 0.01, 1000, 0.1  # Duals near the cheapest rule out the most counts.

# All annealing. A run cools in stages, and is then quenched until it keeps every rule.
ANNEALING_STAGES, MOST_QUENCHES = 24, 12

# Annealing of loads. Temperatures are shares of a station's cost, and so is a penalty for a whole cycle.
FEWEST_TO_ANNEAL_LOADS = 30  # Tasks. Beams soon prove a smaller line.
FIRST_LOAD_WEIGHT, WINDOW_LOAD_WEIGHT = 1.5, 3.0  # A long line is annealed only in windows, where no proof waits.
LOAD_WEIGHTS, PROMISING = (0.15, 6.0), 0.5  # It gains time while its plans are within this part of the gap.
LOAD_STEPS, LOAD_STEP_GROWTH = (10_000, 200_000), (1.6, 0.25)  # For a task. Several runs beat a long one.
LOAD_HEATS, LOAD_COLD = (0.025, 0.04, 0.07), 0.01  # The first keeps the order of the kits, and the last forgets it.
LOAD_EASINGS, LOAD_PENALTIES, LEAST_STAKE = (1.0, 0.05), (0.6, 1.0), 0.5  # Even a free kit must not overflow for free.
RELIEFS, QUENCHED_RELIEF = (0.1, 0.15, 0.3), 0.05  # A little helps to empty a station, and more leaves many half full.
LOAD_KITS = (32, 48, 96)  # Each costs time at every step.
PARTNER_DOUBT = 1.6  # Two tasks are partners if a kit does each within so many times its least cost.
MULTIPLIER_STEPS, SPARE_LOADS = (0.001, 0.01), 8  # What a station's price may change by at once, and empty stations.

# Annealing of tasks and kits. Temperatures are shares of a station's cost, and so is a penalty for a whole cycle.
FEWEST_TO_ANNEAL_KITS = 30  # Tasks. Beams soon prove a smaller line.
KIT_ANNEALING_WEIGHT, KIT_ANNEALING_DELAY = 4.0, 0.05  # It finds most plans where there are many machines.
KIT_STEPS, KIT_STEP_GROWTH = (20_000, 150_000), (1.6, 0.3)  # For a task. Several runs beat a long one.
KIT_HEATS, KIT_COLD, QUENCHING = (0.08, 0.12, 0.16), 0.04, (0.02, 0.005)  # Kits freeze well before tasks do.
LEAST_PENALTIES, EASING = (0.3, 0.6, 1.2), (4.0, 0.04)  # Early on, many stations may pass the cycle, and at last none.
MOVES_PER_SCALE, SPARE_STATIONS = 5, 2  # A station counts as at least so many moves. The line may grow in each run.

# Annealing of places. Temperatures and prices are in workplaces, and so is the penalty for a whole cycle.
FEWEST_TO_ANNEAL_PLACES = 30  # Tasks. Beams soon prove a smaller line.
PLACE_ANNEALING_WEIGHT, PLACE_ANNEALING_DELAY = 3.0, 0.05  # It finds the short lines, and beams the proofs.
MUCH_LONGER, SHORTENING_WEIGHT, SHORTENING_LEAD = 1.2, 20.0, 0.05  # It then runs alone for a second.
PLACE_STEPS, PLACE_STEP_GROWTH = (12_000, 150_000), (2, 0.35)  # For a task.
PLACE_HEAT, PLACE_EASING, PLACE_PENALTY = (0.03, 0.012), (0.4, 0.04), 0.8  # Hotter runs gain nothing.
STATION_PRICES, LENGTH_PRICES = (0.15, 0.3, 0.5), (0.3, 0.5, 0.8)  # Where workplaces count too, and where they do not.
SHARE_OF_STRICT_RUNS = 0.3  # Most of them end in no plan, but they find the last workplace.
STATIONS_PER_SPARE = 3  # More empty stations only waste moves.

# Layouts and kinds.
TEST_NODES, PRICING_TEST_NODES = 200, 300  # A load's test gives up after these.
PROOF_TEST_NODES = 30  # A proof allows so many more for each state of its width.
TESTED_PROOF_WIDTH, TESTED_PROOF_WIDENING = 2, (2, 0.25)  # With tests, time grows far faster than the width.
HASTY_SHARE, HASTY_WIDTH, HASTY_NODES, HASTY_TEST_NODES = 0.7, 4, 50, 20  # Most beams do better wide than thorough.
WORKPLACE_PRICES, PLACES_LNS_WEIGHT = (1, 3, 10), 1.0  # Against a station's part. A window is a much easier line.
CHAIN_BONUSES, CREW_BONUSES = (0, 0.1, 0.3), (0.1, 0.3)  # Of a task's share, and of a workplace for each helper.
PLACES_PLAIN_TURNS, HASTY_CERTIFYING_NODES = 4, 50_000  # Priced shares know the sides, and what goes with what.
FIRST_SCHEDULE_PROOF_SECONDS, SCHEDULE_PROOF_GROWTH = 0.2, 2.5  # A proof that runs out of time starts again with more.
PLACES_WINDOW_TASKS, CAPPED_WINDOW_TASKS, CAPPED_LNS_WEIGHT = (15, 80), (10, 40), 8.0  # Small windows merge stations.
PLACE_SLOWDOWN = 3  # Each place after the second makes a beam so much slower, so it gets that much narrower.
LARGE_SCHEDULE_WEIGHT = 0.2  # On a long line with equipment, stations that do one task at a time give the plans.
STOCK_PRICING = (((0.05, 0.02), 1000), ((0.01, 0.003, 0.001), 30_000))  # Temperatures, and the nodes of their proof.
STOCK_WIDTH, STOCK_NODES = 8, (2000, 200)  # The first beams take milliseconds.
STOCK_SHARE, STOCK_DEPTH_BONUSES = 0.5, (0.01, 0.025, 0.05)  # Either kind of duals alone ranks states far worse.
STOCK_PROOF_WEIGHT = 6.0  # Narrow beams find the plans.
RIVALS = 1000  # Comparing a state with so many others costs about as much as expanding it.
MARGIN_PIECES, NODES_BEFORE_PIECES = 6, 20  # Six chords miss the root by 0.5% of it. One gets this part of the nodes.
ARRANGING_NODES = (200, 5000, 10**5, 10**8)  # The beam has found the load to fit, so this ends long before the last.
MOST_GRADES = 31  # Sets of the kinds that are paid for at each workplace. Each multiplies the kits.
FEWEST_ANSWERS, MOST_ANSWERS, PRICING_ANSWERS = 13, 21, 18  # Powers of two. Each beam fills its own memory of tests.
PARTIAL_ORDERS = 1 << 12  # One test rarely reaches more.
MOST_FOR_SHORTCUTS = 250  # Tasks or families. Shortest ways between set-ups take cubic time.
BLEND_STEPS, BLEND_STEP = (
    4,
    0.04,
)  # A case loses one of its parts in the blend for each such share of work that it lacks.
FINEST_MARGIN = 4096  # Steps in a cycle, so that rounding a share of the margin down loses little.
COMPLETIONS, MOST_COMPLETED = 6, 300_000  # Ways to meet a kit's needs, and kits in a proof. Python lists them.
MOST_UNBOUNDED_KITS = 5000  # Where no bound closes a subtree of kits, all are priced.
PROBES_BEFORE_THE_TOP = 3  # With still no plan, the loosest peak gives one, or proves that there is none.
NEAR_PEAK = 0.01  # This close to the best cycle, one proof just below it costs less than halving down to a millionth.
CHOICE_SECONDS, CHOICE_SHARE = 1.5, 0.4  # For one choice of kinds, and for all that lose, until there is no other.
OPEN_CHOICES, TRIAL_SECONDS_PER_TASK = 8, 0.004  # Each holds its memory, and needs a first beam before it is judged.
OPEN_TASKS = 3000  # Where the choices may run out, so many are kept open that they hold this many tasks in all.
LOSING_PENALTY, RELAXED_PENALTY = 150, 2.5  # A choice that is 1% behind gets as little time as the bound without kinds.
KEPT_KINDS, USED_DISCOUNT = 0.7, 0.8  # Every other choice stays near the best plan. Proven machines look cheaper.

# Peaks, smoothing and LNS.
TOP_PROBE_WEIGHT, INNER_PROBE_WEIGHT = 6, 0.25  # A value in between is worth trying only where it settles at once.
FIRST_BUDGET, BUDGET_GROWTH, FIRST_STRIDE = 0.01, 3, 16  # Most values settle at once, and the best is near the bound.
FEWEST_TO_ANNEAL_A_PEAK, PEAK_ANNEALING_WEIGHT = 300, 0.2  # On long lines, even loads lower a peak faster than beams.
STEPS_PER_TASK, MOST_STEPS, ANNEALING_GROWTH = 100, (2000, 50), (1.5, 0.2)  # A small line soon has no new plans.
HEAT, COOLING, COLDEST = (-4, -0.7), 10, (0.2, 1e-7)  # Powers of ten of a squared task time. The best one varies.
SMOOTHING_WIDTH, SMOOTHING_NODES, SMOOTHING_WIDENING = 4, (500, 50), (3, 0.5)  # Narrow beams already find plans.
SMOOTHING_WEIGHT, EVEN_PRICING_WEIGHT = 0.5, 2.0  # Beside annealing.
MOST_TASKS_TO_PRICE_SQUARES = 4  # In a station, on average. With more, even loads are always within reach.
EVEN_TEMPERATURES = (0.3, 0.1, 0.1, 0.03, 0.03, 0.01, 0.003, 0.001)  # They start hot, since squares vary widely.
EVEN_ROUNDS, EVEN_SLACK = 5, 0.3  # One kit makes a round cheap.
EVEN_CERTIFYING_NODES, WORTH_GUIDING = 2_000_000, 1.05  # Duals lead the beam if they beat even loads by this much.
FEWEST_FOR_LNS, LNS_DELAY = 30, 0.1  # Tasks. A smaller line is one window.
WINDOW_TASKS, HUGE_WINDOW_TASKS, FEWEST_STATIONS, MOST_SHARE = (25, 200), (400, 1000), 3, 0.6  # Sizes of all scales.
SHUFFLES, STRIDE = (0, 1, 4), (0.4, 1.0)  # Windows mix distant stations where order is free, and overlap.
SHARE_BY_WASTE = 0.6  # Of the windows on a long line. The others go along it in turn.
SECONDS_PER_TASK = 0.003  # For a window, times the patience.
LESS_PATIENCE, MORE_PATIENCE, MOST_PATIENCE = 1 / 1.2, 1.1, 3.0  # Windows get longer while they find nothing.

# Under a limit on work: the seconds that Python takes around the kernels, which count their own.
WORK_PER_CALL, WORK_PER_BEAM, WORK_PER_INSTANCE = 4e-4, 1e-3, 5e-3  # Each is a few dozen calls of numpy.
WORK_PER_TASK, WORK_PER_KIT, WORK_PER_CELL = 1e-5, 1e-5, 4e-7  # A plan, a kit in a list, and a task on a machine.
WORK_PER_NANOSECOND = 2e-9  # The kernels count their main loops, which take about half of their time.
