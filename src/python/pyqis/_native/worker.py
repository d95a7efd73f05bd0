"""Runs each solve in a thread of its own, so that the caller can still be interrupted by Ctrl-C.

An eigensolver cannot be interrupted. A solve that is inside one is told to stop, and is abandoned: it ends by itself
when that matrix is done, and then saves its run file.
"""
from __future__ import annotations

import atexit
import ctypes
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass

from .library import Solver

# A running solve is checked every POLL_SECONDS. After Ctrl-C it gets STOP_SECONDS to stop before it is abandoned.
POLL_SECONDS, STOP_SECONDS = 0.1, 0.4


@dataclass
class Resources:
    """What a solve uses that it cannot share with an abandoned solve."""
    mpi: bool  # whether the solve uses an MPI communicator
    run_file: bool  # whether it reads or writes a run file
    must_wait: bool = False  # the solve cannot be abandoned, since MPI allows only one thread at a time


class DeferredInterrupt:
    """Defers Ctrl-C until `release`, since a rank that left before the solve would keep the others waiting."""

    def __init__(self, is_enabled: bool) -> None:
        self.was_received = False
        can_defer = threading.current_thread() is threading.main_thread() and callable(signal.getsignal(signal.SIGINT))
        self.handler = signal.signal(signal.SIGINT, self.remember) if is_enabled and can_defer else None

    def remember(self, *details: object) -> None:
        """The signal handler, which only notes that Ctrl-C was pressed."""
        self.was_received = True

    def release(self) -> None:
        """Restores the previous signal handler, and delivers a Ctrl-C that was deferred."""
        handler, self.handler = self.handler, None
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
            if self.was_received:
                signal.raise_signal(signal.SIGINT)


class Worker(threading.Thread):
    """The thread that runs one solve, and keeps its status and any exception for the caller."""

    def __init__(self, solver: Solver, resources: Resources) -> None:
        super().__init__(name="qis", daemon=True)
        self.solver, self.resources = solver, resources
        self.status = "failed"
        self.error: Exception | None = None
        self.is_done, self.is_abandoned = threading.Event(), False
        self.handover = threading.Lock()  # settles whether this thread or the caller closes the solver

    def run(self) -> None:
        try:
            self.status = self.solver.solve()
        except Exception as error:
            self.error = error.with_traceback(None)
        with self.handover:
            if self.is_abandoned:
                self.solver.close()
            self.is_done.set()

    def solve(self, interrupt: DeferredInterrupt, watch: Callable[[], None]) -> None:
        """Starts the solve, and calls `watch` until it ends. The caller closes the solver, unless it is abandoned."""
        try:
            self.start()
            interrupt.release()
            while not self.is_done.wait(POLL_SECONDS):
                watch()
        except BaseException:
            try:
                self.solver.interrupt()
                self.is_done.wait(None if self.resources.must_wait and self.ident else STOP_SECONDS)
            finally:
                with self.handover:
                    self.is_abandoned = not self.is_done.is_set()
            raise


def running_workers() -> list[Worker]:
    return [thread for thread in threading.enumerate() if isinstance(thread, Worker) and not thread.is_done.is_set()]


def wait_for_abandoned(resources: Resources) -> None:
    """Waits for the abandoned solves that use any of these resources."""
    for worker in running_workers():
        conflicts = resources.mpi and worker.resources.mpi or resources.run_file and worker.resources.run_file
        while worker.is_abandoned and conflicts and not worker.is_done.wait(POLL_SECONDS):
            pass


@atexit.register
def finish_at_exit() -> None:
    """Waits for abandoned solves that use MPI, which must not be finalised while they run.

    If any other solve still runs, also in a daemon thread, the process ends by _exit before the destructor of the BLAS
    can run.
    """
    try:
        wait_for_abandoned(Resources(mpi=True, run_file=False))
    finally:
        if running_workers():
            libc = ctypes.CDLL(None)
            libc.fflush(None)
            libc.on_exit(libc._exit, None)
