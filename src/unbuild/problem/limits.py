"""The sizes past which input is refused. docs/file-format.md lists them."""

PERIODS = 2_000
PARTS = 20_000
PRODUCTS = 5_000
PART_PERIODS = 10_000_000
OPEN_ORDERS = 100_000
ORDERS = 100_000
# Entries of later_demand, and of later_receipts.
LATER = 100_000
WORK_CENTRES = 200
# Products, purchases and scraps, times periods.
DECISIONS = 2_000_000
# The values that the sum of one law can take; then the same over its periods, and over those of all laws.
LAW_VALUES = 1_000_000
ONE_LAW_VALUES = 20_000_000
ALL_LAW_VALUES = 2_000_000_000
# What a normal law counts as, in one period.
LEAST_NORMAL_VALUES = 256
# For one part with a recovery chance: its pieces over the horizon, its open orders, and the lots of fractional
# yields that are under way beside them.
RECOVERED_PIECES = 2_000_000
RECOVERED_OPEN_ORDERS = 500
FRACTIONAL_LOTS = 12
# For one part with lost sales. Past it, the cost comes with an error bound.
LOTS_IN_DOUBT = 10
LEAST_RECOVERY = 1e-6
LEAD_TIME = 100_000
NAME_LENGTH = 500
# Whole numbers up to here, summed over every period, are still exact in double precision.
QUANTITY = 10**12
COST = 10**15
# Pairs of a lot and a period in which it may be under way, over all groups of parts.
LOTS_UNDER_WAY = 40_000_000
SAMPLED_LEAD_TIMES = 200_000_000
FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ZIPPED_FILES = 10_000
# In one sheet or CSV file.
CELLS = 30_000_000
NESTING = 20
