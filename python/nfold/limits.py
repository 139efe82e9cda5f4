"""Every limit on the input, in one place. Past one, nfold refuses at once and names it."""

from fractions import Fraction
from typing import Final

# Any number.
MAX_DIGITS: Final = 1000  # of a number as written, its exponent, and each side of a fraction
MAX_EXPONENT: Final = 100  # a number other than 0 lies between 1e-100 and 1e100 in magnitude

# Programs.
MAX_WHOLE: Final = 10**18  # an entry, bound, count or variable; a cost, once made whole
MAX_VARIABLES: Final = 2 * 10**9  # in all bricks together; also the most bricks and the most rows

# Schedules.
MAX_JOBS: Final = 10**8
MAX_MACHINES: Final = 10**12
MIN_EPS: Final = Fraction(1, 10**9)

# Runs.
MAX_THREADS: Final = 1024
MAX_SWEEP: Final = 10**4  # machine counts in one sweep
MAX_SEED: Final = 2**63 - 1

# Files.
MAX_FILE_BYTES: Final = 2**30  # after unpacking
MAX_NESTING: Final = 32
MAX_EXPANSION: Final = 200  # how many times its size a packed file may unpack to, past 16 MiB
MAX_TABLE_CELLS: Final = 5 * 10**7  # empty ones count
MAX_WRITTEN_VARIABLES: Final = 2 * 10**7  # in an MPS file that nfold writes
