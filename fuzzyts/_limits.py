"""Sizes past which a call is refused at once. Each is far above real use.

docs/reliability.md lists them, and a test holds that table to this file.
"""

# Data. Sums of squares of values of this magnitude stay finite.
MAX_MAGNITUDE = 1e150
MAX_FILE_BYTES = 500_000_000

# Models.
MAX_LAG = 100_000
MAX_CLUSTERS = 1_000
MAX_INTERVALS = 1_000_000
# A relation table stores this many sets for each row.
MAX_TABLE_ORDER = 1_000
# Pairs of a key and a set that followed it, in FuzzyRules.
MAX_RULES = 2_000_000
# Lags and regressors of FuzzyRules. Each lies in two sets, and so doubles the keys of a step.
MAX_OVERLAPPING_INPUTS = 16
# A least-squares step factors a square matrix of this order.
MAX_COEFFICIENTS = 5_000
MAX_MODELS = 10_000
MAX_FUNCTIONS = 100_000

# Searches.
MAX_AGENTS = 100_000
MAX_ITERATIONS = 100_000_000
MAX_RESTARTS = 100_000
MAX_CANDIDATES = 1_000_000
MAX_THREADS = 1_024

# Answers.
MAX_HORIZON = 1_000_000
MAX_LEVELS = 200
MAX_BACKTEST_FORECASTS = 100_000_000
MAX_FRAME_FORECASTS = 1_000_000_000
