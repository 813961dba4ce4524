"""Hard limits on input and settings, checked before the memory is spent."""

MAX_FILE_BYTES = 500 * 1024**2
MAX_UNPACKED_BYTES = 2 * 1024**3
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_GROUPS = 200
MAX_REPLICATES = 100_000
MAX_DRAWS = 200_000
MAX_LIST_LENGTH = 50
MAX_SERIES = 300_000  # returns in one risk model
MAX_HORIZON = 1_000
