"""Holds this process to a cap on its memory."""

import os
import sys
from collections.abc import Callable
from typing import TypeVar

from approxcheck.basics.errors import TooLarge

T = TypeVar("T")

MB = 2**20


def require_room(size: int, what: str) -> None:
    """Refuse at once what cannot fit into the memory that is left, since filling it takes long."""
    if sys.platform != "linux" or size < MB:
        return
    import resource

    with open("/proc/self/statm") as status:
        pages = [int(each) * resource.getpagesize() for each in status.read().split()]
    for kind, taken, mend in (
        (resource.RLIMIT_AS, pages[0], "`ulimit -v`"),
        (resource.RLIMIT_DATA, pages[5], "`--memory`"),
    ):
        if 0 <= (cap := resource.getrlimit(kind)[0]) < taken + size:
            problem = f"{what} would take {size // MB:,} MB or more, which passes the memory cap"
            raise TooLarge(f"{problem} of {cap // MB:,} MB. Raise {mend}, or use a smaller input.")


def capped(cap_mb: int, work: Callable[[], T]) -> T:
    """The system enforces the cap, so it also holds within one large allocation."""
    if sys.platform != "linux":
        return work()
    import resource

    # HiGHS loads NumPy, which would otherwise reserve 40 MB of the cap for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    limits = resource.getrlimit(resource.RLIMIT_DATA)
    cap = min(each for each in (cap_mb * MB, sys.maxsize, *limits) if each >= 0)
    resource.setrlimit(resource.RLIMIT_DATA, (cap, limits[1]))
    try:
        require_room(MB, "The run")
        return work()
    except MemoryError:
        pass  # The work's memory is only freed once this handler is left.
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, limits)
    system_cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    cap, mend = (system_cap, "`ulimit -v`") if 0 <= system_cap < cap else (cap, "`--memory`")
    problem = f"The run passed the memory cap of {cap // MB:,} MB"
    raise TooLarge(f"{problem}. Raise {mend}, or use a smaller input.")
