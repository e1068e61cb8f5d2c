import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from approxcheck.basics.clock import by_deadline
from approxcheck.basics.errors import TooLarge


def endless():
    while True:
        with suppress(Exception):
            sum(range(100))


def test_endless_work_is_ended_in_any_thread():
    with pytest.raises(TooLarge, match="too slow"):
        by_deadline(time.monotonic() + 0.01, endless, "too slow")
    with ThreadPoolExecutor() as threads, pytest.raises(TooLarge):
        threads.submit(by_deadline, time.monotonic() + 0.01, endless).result()


def test_work_that_ends_gives_its_result_and_leaves_no_timer():
    before = threading.active_count()
    assert by_deadline(math.inf, lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        by_deadline(math.inf, lambda: 1 // 0)
    assert threading.active_count() == before
