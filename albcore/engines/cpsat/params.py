"""The tuning of CP-SAT and of its LNS. No value here can make a result wrong. A choice is one `does` variable."""

MOST_CHOICES = 150_000  # On two threads CP-SAT needs about 7 kB for each.
CHOICES_PER_SECOND, ALWAYS_AFFORDABLE = 5_000, 2_000  # Building the model must leave most of the time for solving it.
MOST_CHOICES_IN_ALL_THREADS = 300_000  # Each thread has its own copy of the model, so large models get fewer.
MOST_CHOICES_BY_PERSON = 10_000  # Options times people. A larger model is not solved in its time.
CONFLICTS_FOR_A_LENGTH = 1_500  # Each further station takes tens of times as many to refute.
PAIRS_PER_CHOICE = 10  # Few pairs of tasks can meet, and ordering one in one case is cheap.
QUICK_CHOICES, QUICK_SECONDS = 3_000, 0.5  # A proof this small often takes less time than presolve and threads would.
SHARE_FOR_A_BOUND = 0.15  # A lone worker spends this on the linear relaxation, which clause learning lacks.
SHARE_FOR_A_GUESS, SHARE_FOR_ONE_GUESS = 0.4, 0.7  # A guessed horizon must leave time for a longer or the proved one.
GUESS_GROWTH = 1.5  # Few steps reach any horizon, and none is much too long.
GUESS_POLISH_SECONDS = 0.3  # The first plan on a guessed horizon is poor, and improves fast.
FIRST_RESTART_SECONDS = 0.5  # A restart with a better plan loses what was learned, so each waits twice as long.
SHARE_FOR_ONE_TASK = 0.2  # In shrinking a conflict, one hard test must not use up the time.
WORK_PER_DETERMINISTIC_SECOND, WORK_PER_ENTRY = 2.0, 2e-5  # Seconds to solve, and to build a variable or constraint.

FIRST_WIDTH, LEAST_WIDTH, MOST_WIDTH = 3.0, 2.0, 24.0  # Stations in a window.
WIDER, NARROWER = 1.04, 0.94  # The width settles where three windows in five are solved in full.
FIRST_SECONDS, MORE_SECONDS, MOST_SECONDS = 0.1, 1.3, 3.0  # For a window. Short ones find most, until they stall.
STALLED_SWEEPS, STALLED_STEPS = 2, 4  # With no gain for this long, every window of this size has been tried.
FIRST_SUCCESS, LEAST_SUCCESS, LEARNING_RATE = 0.3, 0.1, 0.15  # Moves are drawn by their recent gains. None dies out.
BLAME_IF_VALID, BLAME_IF_BROKEN = 0.5, 0.8  # How often a window goes where the trouble is, and not along the line.
FIRST_PENALTY, HIGHEST_PENALTY = 0.25, 2.0**30  # Percent of the value for 1% over a limit. Cheap repairs come first.
DOUBLINGS, MOST_DOUBLINGS_AT_ONCE = 40, 8  # Without a valid plan the penalty must reach its top in the time left.
FAIR_PENALTY, RELIEF = 4.0, (0.2, 0.6)  # After a stall, half of the time, it falls to a share of this to allow trades.
DESPERATE_PENALTY = 32  # From here on, repair gives up on the value.
PENALTY_STEPS = 20  # Whole weights then miss the penalties by 5% at most.
MOST_TASKS, MACHINES_PER_TASK, NEW_MACHINES = 150, 5, 4  # Larger windows are not solved in their time.
NEW_PEOPLE, TASKS_TO_JUDGE_PEOPLE = 2, 4  # Each further person in a window multiplies its choices.
FAVOURITE_CHANCE = 0.3  # How often a task may also use the machine that suits it best, wherever that is.
TIME_NOISE, BARGAIN_NOISE = 2.0, 1.5  # Random factors up to these make the same window offer other machines.
LEAST_PRICE = 0.01  # A free machine counts this share of an average task, so that gains can be divided by it.

ESTIMATE_STEPS = 10**6  # In choosing kinds, the estimate of a line's cost is counted in this many steps.
COST_STEPS = 1_000  # The mean cost of an option in a probe of the raw rules. It is an estimate, so this is fine enough.
GAP_FOR_A_PROBE, SHARE_FOR_A_PROBE = 0.02, 0.2  # Nor is such a probe worth a proof, or much of the time.
HALVINGS = 2  # Two tasks that a rule links are in different halves three times in four.
