"""Sizes beyond which a request is refused at once, instead of exhausting the memory."""

VARIABLES = 1_000_000
OBJECTIVES = 1_000
STATES = 10_000
INTERVALS = 100_000
POPULATION = 1_000_000
QUADRATIC_POPULATION = 10_000  # For algorithms whose generations take quadratic time.
POPULATION_VALUES = 50_000_000  # The population size times the variables.
TAPE_OPERATIONS = 500_000
FILE_BYTES = 8 * 2**30  # Of a result or a checkpoint, unpacked.
TABLE_BYTES = 2**28  # Of a text file with a front or with starting points.
THREADS = 1_024
QUICK_HYPERVOLUME = 5  # Objectives. With more, it is computed only on request.
