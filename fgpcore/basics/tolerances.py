"""Every numerical tolerance, with its reason.

Each is relative to the local scale at the plan: the terms of a row as they are there, or the limits in
force for a goal. None is relative to a bound or to a largest coefficient, which one loose number would ruin.
"""

# Arithmetic, relative to the terms before they cancel.
CANCELLED = 4e-16  # what 0.1x + 0.2x - 0.3x leaves
ROUNDING = 2e-15  # a few operations in double precision
NOISE = 1e-13  # a solver's long chain of operations; anything smaller stands for 0
WRITTEN = 1e-12  # model files hold 15 digits

# Rows and bounds, relative to a row's terms at the plan.
ROW_EXACT = 1e-9  # a simplex answer that misses by more is solved again, more carefully
ROW_NEARLY_EXACT = 1e-7  # a start or a last resort may miss by this much
ROW_KEPT = 1e-6  # no plan is returned that misses by more; with less room than this, a row is binding
IN_PLAY_AT_BOUND = 1e-3  # this much of a value that stands at its bound still counts as a term

# Duals, relative to the terms of a reduced cost.
DUAL_EXACT = 1e-9  # a larger gain left on the table means that the answer is not optimal
DUAL_LARGE = 1e-6  # the same for a large model's last resort, where duals carry more rounding
DUAL_SEEN = 1e-8  # of the largest cost: a smaller dual may be a tie

# Goals, relative to their limits or to their local scale at the plan.
NO_GAIN = 1e-12  # a step that gains less has stalled
TIE = 1e-10  # plans this close count as equal, so that the earliest wins whatever the rounding
SETTLED = 1e-9  # linear methods reach this
SETTLED_LOCAL = 1e-7  # local methods reach this
NEGLIGIBLE = 1e-6  # far below any figure that is shown
GOAL_KEPT = 1e-5  # no plan is returned that misses a hold or a minimum by more
DEFAULT_GAP = 1e-4  # a proof may leave this much; stored studies rely on the value
SHOWN = 5e-4  # half the last digit of a satisfaction as it is shown
SHARE_OF_GAP = 1e-2  # of the gap: what one step of a search may leave
NEARLY_THERE = 5e-3  # from here, a step of Dinkelbach's method takes few pivots
NOTICEABLE = 1e-3  # a gain that a planner would see, and ten times the default gap
HALF_A_POINT = 5e-3  # sentences give whole percentages
NEARLY_REACHED = 1e-2  # stands in for a best that is only approached
CLEARLY_DIFFERENT = 2e-2  # another plan is worth offering
ANY_CLEAR_GAIN = 5e-2  # of the gain itself: a search for a better level need not find the best

# Where two curved conditions touch, breaking one by ε gains about √ε. Each pair is a miss that a point from
# SCIP may have, and the gain that such a miss could explain.
TOUCHING = ((SETTLED, 0.0), (SETTLED_LOCAL, 3e-3), (GOAL_KEPT, 3e-2))
WIDEST_GAP = 2e-2  # a proof that needs a wider gap than this is no proof

# Shape.
FLAT = 1e-9  # of the largest curvature: a direction that bends less is straight
RAY_ENTRY = 1e-7  # of a ray's largest entry: a variable that moves less stands still
RAY_GUESS = 0.05  # the same, for a second guess at a ray

# Nonlinear functions.
ABOVE_ZERO = 1e-9  # where the domain of log begins for a solver; SCIP goes no nearer
NEXT_TO_A_POLE = 1e-300  # stands in for an argument of 0 where there is no value
ENDLESS = 1e30  # a function's value is cut off here, so that products of them stay finite
UNDIMINISHED = 0.99  # of the gain before it: a goal that still gains this much, very far out, has no end
STEEPEST = 1e6  # times the usual slope: stands in for the endless one of a root at 0

# When a model needs care.
SAFE_SPREAD = 1e5  # up to this ratio within a row, a whole-number solver's tolerances hide no term
IN_SIGHT = 1e-6  # HiGHS takes 1e-14 for 0, which the product of two scaled numbers this large stays above
SAFE_SIZE = 1e6  # beyond this, a double's last digit nears a whole-number solver's absolute tolerance
FAR_BOUND = 1e3  # a variable that its bounds keep this far from 0 is measured from the nearer one
FAR_FROM_ZERO = 100.0  # a position this many times the distances that matter is measured from close by
LOOSE = 100.0  # a range this many times the local scale at a plan says nothing about that plan
LOOSE_FOR_SCIP = 10.0  # the same for a proof by SCIP, which leaves a share of the range unsearched

# Solvers' own options, on scaled models.
HIGHS_ROW = 1e-9
HIGHS_DUAL = 1e-9
HIGHS_RELAXED = 1e-7  # its defaults: a last resort, whose answer is checked like any other
HIGHS_WHOLE = 1e-7  # tighter ones make its branch and bound cut off real plans
HIGHS_SMALLEST_ENTRY = 1e-12  # the least that it allows; it drops smaller ones, with a warning
CLARABEL = (1e-9, 1e-7)  # tried in turn; Newton steps then supply the last digits
SLSQP = 1e-13
SLSQP_ROOM = 2e-13  # rows that cross by rounding can crash SciPy 1.17's least squares, and the process too
SCIP_ROWS = (1e-6, 1e-9)  # its default; and the least, for when what it finds lives on the default alone
SCIP_DUAL = 1e-7  # its default for bound tightening is more than its LP solver accepts

ROUNDED_TOTAL = 0.005  # a table's total may be this share off the sum of its rounded numbers

# Drawing, relative to the window or to the plan.
DRAWN_EXACT = 1e-7
DRAWN_APART = 1e-4  # points closer than this are drawn as one

# How far chances may add up from 1, so that thirds can be typed as 0.3333.
ROUNDED_CHANCES = 5e-4
