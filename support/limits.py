"""Sizes past which input is refused, before anything is allocated for it."""

from .errors import InputError

MAX_CHECKS = 10**7
MAX_BITS = 2 * 10**7
MAX_ONES = 2 * 10**8
MAX_DENSE_ENTRIES = 2**31
MAX_ELIMINATION_ENTRIES = 2**32
MAX_CONFLICT_EDGES = 10**8
MAX_CROSSINGS = 5 * 10**7
MAX_ROM_WORDS = 5 * 10**7
MAX_STEPS = 10**9
MAX_ROUNDS = 10**8
MAX_ITERATIONS = 10**9
MAX_LOOP_DEPTH = 64
MAX_JSON_DEPTH = 32
MAX_FILE_BYTES = 2**32


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse a `count` of `what` that is above `limit`."""
    if count > limit:
        shown = f"{count:,}" if count < 10**30 else "over 10^30"
        raise InputError(f"{shown} {what} exceed the limit of {limit:,}")


def check_size(checks: int, bits: int, ones: int = 0) -> None:
    """Refuse a matrix that is empty or too large."""
    check_limit(checks, MAX_CHECKS, "checks")
    check_limit(bits, MAX_BITS, "bits")
    check_limit(ones, MAX_ONES, "ones")
    if checks < 1 or bits < 1:
        raise InputError(f"a matrix needs at least one check and one bit, and this is {checks} × {bits}")
