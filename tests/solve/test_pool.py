import os
import signal
import subprocess
import sys
import textwrap
import time
import types

import pytest

from approxcheck.basics.errors import InternalError
from approxcheck.solve import pool as pool_module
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


def linger(value):
    time.sleep(0.3)  # The watcher looks a few times meanwhile.
    yield value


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


def test_the_callers_own_memory_does_not_count_against_a_worker():
    ballast = b"x" * 200_000_000
    with Pool(1, memory_mb=100) as pool:
        assert pool.run(linger, [(len(ballast),)], time.monotonic() + 60) == [[len(ballast)]]


def test_a_bug_in_a_worker_is_an_internal_error():
    with Pool(1) as pool, pytest.raises(InternalError, match="ZeroDivisionError"):
        pool.run(count, [(0,)], time.monotonic() + 60)


def run_script(folder, text):
    (folder / "script.py").write_text(textwrap.dedent(text))
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_verify_works_inside_a_multiprocessing_pool(tmp_path, method):
    text = f"""
        import multiprocessing, approxcheck

        def verdict(name):
            result = approxcheck.load("hoare_logic")[name].verify()
            return result.verdict, multiprocessing.current_process().daemon

        if __name__ == "__main__":
            multiprocessing.set_start_method("{method}")
            with multiprocessing.Pool(1) as pool:
                print(*pool.apply(verdict, ["multiply"]))
    """
    assert run_script(tmp_path, text) == "verified True"


def test_a_spawned_worker_starts_with_ctrl_c_blocked(tmp_path):
    text = """
        import multiprocessing, signal, time
        from approxcheck.solve.pool import Pool

        BLOCKED = signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, ())

        def report():
            yield BLOCKED

        if __name__ == "__main__":
            multiprocessing.set_start_method("spawn")
            with Pool(1) as pool:
                print(pool.run(report, [()], time.monotonic() + 60))
    """
    assert run_script(tmp_path, text) == "[[True]]"


def test_an_orphan_ends_even_where_it_keeps_its_parents_id(tmp_path):
    text = """
        import os, time
        from approxcheck.solve.pool import Pool

        def stall():
            yield os.getpid()
            time.sleep(3600)

        os.getppid = lambda: 1234
        pool = Pool(1)
        pool.workers[0].start(stall)
        print(pool.workers[0].receive(), flush=True)
        os._exit(0)
    """
    assert run_script(tmp_path, text).isdigit()  # A worker that lived on would hold the pipes open.


def test_memory_is_measured_on_other_platforms(monkeypatch):
    here = pool_module._resident_mb()
    monkeypatch.setattr(pool_module, "sys", types.SimpleNamespace(platform="win32"))
    assert pool_module._resident_mb() == pytest.approx(here, rel=0.2)
