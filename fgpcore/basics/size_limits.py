"""The stated size limits. docs/file-format.md lists them for users."""

from fgpcore.basics.errors import InputError

FILE_BYTES = 20 * 2**20
UNPACKED_BYTES = 200 * 2**20
VARIABLES = 200_000
CONSTRAINTS = 200_000
MEMBERS = 200_000
PARAMETERS = 100_000
GOALS = 100
QUANTITIES = 100
NESTING = 100
FUZZY_NESTING = 50
FACTORS = 100
PIECES = 500_000
PIECE_TERMS = 2_000_000
ALL_TERMS = 10_000_000  # in all tables together; in all named totals; in all goals and constraints
FORMULA_CHARACTERS = 2_000_000
WRITTEN_TERMS = 1_000_000
EXPANDED_TERMS = 500_000
ARRAY_TERMS = 5_000_000
RANGE_CELLS = 250_000
SOLVER_STEPS = 5_000_000  # cells visited and terms made, in following a workbook's formulas
LARGE = 2000  # variables; no limit, but from here a solve takes seconds, and is planned for that
CELLS = 2_000_000
POWER = 1000  # of a formula that holds a decision or a fuzzy number
MAGNITUDE = 1e18


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"there are {count:,} {what}, and the limit is {most:,}",
            "Merge or drop some, or split the problem.",
        )


def check_file_size(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"the file is larger than the limit of {FILE_BYTES >> 20} MB",
            "Remove what the problem does not need, or split it.",
        )
