"""Worker processes. Z3 sometimes ignores its own limits, but a process can always be ended."""

import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

from approxcheck.basics.board import Board
from approxcheck.basics.errors import ApproxcheckError, InternalError

Job = Callable[..., Iterable[Any]]  # A module-level generator function; each item is sent back.

_STACK_BYTES = 60 << 20
_OUT_OF_MEMORY = 86  # A worker's exit status when it passes its cap.


@dataclass(frozen=True)
class Finished:
    """A job's last message."""


@dataclass(frozen=True)
class Lost:
    """The last message of a job whose worker died."""

    reason: str
    out_of_memory: bool = False


def default_jobs() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)


class Worker:
    """Runs one job at a time. Its process starts on demand and keeps its caches between jobs."""

    def __init__(self, memory_mb: int) -> None:
        self.memory_mb = memory_mb
        self.busy = False
        self.memo: object = None  # For the caller to note what the process has cached.
        self.connection: Any = None
        self.board: Board | None = None  # Only a fork can share one.
        self._process: Any = None

    def start(self, job: Job, *arguments: object) -> None:
        if self._process and not self._process.is_alive():
            self.stop()
        if not self._process:
            context = _context()
            self.connection, theirs = context.Pipe()
            self.board = Board() if context.get_start_method() == "fork" else None
            given = theirs, self.memory_mb, self.board
            process = context.Process(target=_serve, args=given, daemon=True)
            with _interrupts_deferred(), _children_allowed():
                process.start()
                self._process = process
            theirs.close()
        self.busy = True
        with suppress(OSError):  # If it has just died, `receive` says so.
            self.connection.send((job, arguments))

    @property
    def status(self) -> int | None:
        """None while its process lives."""
        return self._process.exitcode  # type: ignore[no-any-return]

    def receive(self) -> Any:
        try:
            message = self.connection.recv()
        except (EOFError, OSError):
            self._process.join(0.5)
            status = self._process.exitcode
            self.stop()
            if status == _OUT_OF_MEMORY:
                return Lost(f"a worker passed its memory cap of {self.memory_mb} MB", True)
            return Lost(f"a worker was killed (exit status {status})")
        self.busy = not isinstance(message, Finished | ApproxcheckError)
        if isinstance(message, ApproxcheckError):
            raise message
        return message

    def stop(self) -> None:
        if self._process:
            with suppress(OSError, AttributeError):  # It leads a group once it runs foreign code.
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.join()
            self.connection.close()
        self._process = self.connection = self.memo = None
        self.busy = False


class Pool:
    def __init__(self, jobs: int | None = None, memory_mb: int = 2000) -> None:
        self.workers = [Worker(memory_mb) for _ in range(jobs or default_jobs())]
        self.while_waiting: Callable[[], None] = lambda: None  # It may raise, to end the work.
        self.patience = math.inf  # Seconds for one call of foreign code.
        self.accident = ""  # How such a call has crashed or hung.

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *error: object) -> None:
        with _interrupts_deferred():
            for worker in self.workers:
                worker.stop()

    def messages(self, until: float) -> list[tuple[Worker, Any]]:
        """Wait for the next message from some busy workers, at most until the given time."""
        busy = {worker.connection: worker for worker in self.workers if worker.busy}
        while True:
            self.while_waiting()
            ready = wait(list(busy), timeout=min(max(0, until - time.monotonic()), 0.25))
            if lost := [(x, loss) for x in busy.values() if (loss := self._if_stuck(x))]:
                return lost
            if ready or time.monotonic() >= until:
                return [
                    (busy[connection], self._received(busy[connection])) for connection in ready
                ]

    def _received(self, worker: Worker) -> Any:
        message = worker.receive()
        if isinstance(message, Lost) and worker.board and (call := worker.board.read()[0]):
            self.accident = f"{message.reason} in {call}"
        return message

    def _if_stuck(self, worker: Worker) -> Lost | None:
        call, seconds = worker.board.read() if worker.board else ("", 0)
        if seconds > self.patience:
            self.accident = f"{call} did not return within {self.patience:g} s"
        elif call and worker.status not in (None, _OUT_OF_MEMORY):  # Its child may hold the pipe.
            self.accident = f"a worker was killed (exit status {worker.status}) in {call}"
        else:
            return None
        worker.stop()
        return Lost(self.accident)

    def cancel(self) -> None:
        for worker in self.workers:
            if worker.busy:
                worker.stop()

    def run(
        self,
        job: Job,
        calls: Sequence[tuple[object, ...]],
        deadline: float | Callable[[], float],
        on_item: Callable[[Any], None] = lambda item: None,
    ) -> list[list[Any]]:
        """For each call, the items that the job gave before it ended or time ran out."""
        results: list[list[Any]] = [[] for _ in calls]
        waiting = list(range(len(calls)))
        running: dict[Worker, int] = {}
        until = deadline if callable(deadline) else lambda: deadline
        try:
            while (waiting or running) and time.monotonic() < until() and not self.accident:
                for worker in self.workers:
                    if waiting and not worker.busy:
                        running[worker], worker.memo = waiting.pop(0), None
                        worker.start(job, *calls[running[worker]])
                for worker, message in self.messages(until()):
                    if worker.busy:
                        results[running[worker]].append(message)
                        on_item(message)
                    else:
                        del running[worker]
        finally:
            self.cancel()
        return results


def _context() -> Any:
    chosen = multiprocessing.get_start_method(allow_none=True)
    method = chosen or ("fork" if sys.platform == "linux" else "spawn")
    if method != "fork" and os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it unblocks Ctrl-C (CPython issue 127586).
    return multiprocessing.get_context(method)


@contextmanager
def _children_allowed() -> Iterator[None]:
    """A daemon, as in `multiprocessing.Pool`, may have no children, lest it leave orphans. Ours
    end by themselves when it does.
    """
    current = multiprocessing.current_process()
    was_daemon = current.daemon
    if was_daemon:
        current.daemon = False
    try:
        yield
    finally:
        if was_daemon:
            current.daemon = True


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Keep Ctrl-C from striking a child before it ignores it, or us before we know the child."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _allow_deep_recursion() -> None:
    """A stack that is too short for the limit would end an endless recursion with a crash."""
    with suppress(ImportError, ValueError, OSError):
        import resource  # Windows has none.

        stack, most = resource.getrlimit(resource.RLIMIT_STACK)
        if 0 < stack < _STACK_BYTES:
            resource.setrlimit(resource.RLIMIT_STACK, (_STACK_BYTES, most))
    sys.setrecursionlimit(20_000)


def _serve(connection: Connection, memory_mb: int, board: Board | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if board:
        board.take()
    _allow_deep_recursion()
    gc.freeze()
    sys.set_int_max_str_digits(0)
    limit = _resident_mb() + memory_mb  # A fork starts with all of its parent's pages.
    threading.Thread(target=_watch, args=(os.getppid(), limit), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            job, arguments = connection.recv()
            try:
                for item in job(*arguments):
                    connection.send(item)
                connection.send(Finished())
            except ApproxcheckError as error:
                connection.send(error)
            except MemoryError:
                os._exit(_OUT_OF_MEMORY)
            except Exception:
                connection.send(InternalError(traceback.format_exc()))


def _watch(parent_id: int, limit_mb: float) -> None:
    """End the worker when it is orphaned or too large, whatever its main thread is doing."""
    parent = multiprocessing.parent_process()
    assert parent
    # Windows keeps a dead parent's id; and a forked sibling keeps `is_alive` true.
    while os.getppid() == parent_id and parent.is_alive():
        if _resident_mb() > limit_mb:
            os._exit(_OUT_OF_MEMORY)
        time.sleep(0.05)
    with suppress(OSError, AttributeError):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _resident_mb() -> float:
    if sys.platform == "linux":  # Where it is this easy, importing psutil is not worth its time.
        with open("/proc/self/statm") as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
    import psutil

    return float(psutil.Process().memory_info().rss / 2**20)
