import os
import signal
import time

import pytest

from approxcheck.errors import InternalError
from approxcheck.solve.pool import Lost, Pool


def stall():
    yield "started"
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    time.sleep(3600)


def die():
    os.kill(os.getpid(), signal.SIGKILL)
    yield "survived"


def swell():
    ballast = b"x" * 400_000_000
    time.sleep(3600)
    yield len(ballast)


def count(n):
    yield from range(n)
    yield 1 // n


def test_a_job_that_never_stops_is_ended_and_keeps_what_it_gave():
    with Pool(1) as pool:
        assert pool.run(stall, [()], time.monotonic() + 2) == [["started"]]
        assert pool.run(count, [(1,), (2,)], time.monotonic() + 60) == [[0, 1], [0, 1, 0]]


@pytest.mark.parametrize(("job", "reason"), [(die, "killed"), (swell, "memory cap of 350 MB")])
def test_a_lost_worker_says_why(job, reason):
    with Pool(1, memory_mb=350) as pool:
        pool.workers[0].start(job)
        ((_, message),) = pool.messages(time.monotonic() + 60)
    assert isinstance(message, Lost)
    assert reason in message.reason


def test_a_bug_in_a_worker_is_an_internal_error():
    with Pool(1) as pool, pytest.raises(InternalError, match="ZeroDivisionError"):
        pool.run(count, [(0,)], time.monotonic() + 60)
