"""Runs a Request in the library, in one process or on all ranks of an MPI communicator."""
from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import InputError, QisError
from .._types import Outcome, Request
from .library import RUN, SUMMARY, TABLE, Solver
from .progress import Progress, ProgressOption
from .worker import DeferredInterrupt, Resources, Worker, wait_for_abandoned

STATUS_WARNINGS = {
    "interrupted": "the run is interrupted, so it has no final result; with a run file, resume continues it",
    "running": "the run has not ended, so its numbers are those of its latest iterate",
    "failed": "the run has failed, so its numbers are those of its latest iterate"}


def resources_of(comm: Any, has_run_file: bool) -> Resources:
    """Checks the user's communicator, and returns what the solve will use: MPI, a run file, both or neither."""
    if comm is None:
        return Resources(False, has_run_file)
    mpi = sys.modules.get("mpi4py.MPI")
    if not mpi or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
        raise InputError(f"comm must be an intracommunicator of mpi4py, not {comm!r}")
    if not mpi.Is_initialized() or mpi.Is_finalized() or mpi.Query_thread() < mpi.THREAD_SERIALIZED:
        raise InputError("comm needs MPI running, with mpi4py.rc.thread_level 'multiple' (the default) or 'serialized'")
    return Resources(True, has_run_file, mpi.Query_thread() < mpi.THREAD_MULTIPLE)


def configure(solver: Solver, command: str, request: Request) -> None:
    """Gives the solver the command, with the request's inputs, operands and options."""
    solver.call("set_command", command)
    for name, buffer in request.buffers.items():
        solver.put(name, buffer)
    for operand in request.operands:
        solver.call("add_operand", operand)
    for name, value in request.options.items():
        solver.call("set_flag" if isinstance(value, bool) else "set_option", name, value)


def share_request(solver: Solver, command: str, make_request: Callable[[], Request], comm: Any) -> Request:
    """Rank 0 makes the request from its arguments, and broadcasts it or its exception. Collective."""
    if comm is not None and comm.rank:
        shared: Request | BaseException = comm.bcast(None)
        if isinstance(shared, BaseException):
            raise shared
        return shared
    try:
        request = make_request()
        configure(solver, command, request)
        if comm is not None:
            comm.bcast(request.for_other_ranks())
        return request
    except BaseException as error:
        if comm is not None:
            is_plain = isinstance(error, (InputError, QisError, KeyboardInterrupt))
            comm.bcast(error if is_plain else QisError(f"rank 0 has failed: {error!r}"))
        raise


def collect_outcome(solver: Solver, status: str, request: Request) -> Outcome:
    """Copies the summary, the table, the arrays and the warnings out of the solver."""
    summary = dict(solver.items(SUMMARY))
    table = {}
    for title, column in solver.items(TABLE):
        while title in table:  # a term may be listed twice
            title += "'"
        table[title] = np.array([text.decode(errors="replace") for text in column.tolist()],
                                dtype=object) if column.dtype.kind == "S" else column
    return Outcome(summary.get("status", status), summary, table, dict(solver.items(RUN)),
                   request.warnings + solver.warnings(), request.site_labels,
                   request.buffers.get(str(request.options.get("lattice"))))


def export(solver: Solver, what: str) -> None:
    """Replaces the solver's table with the table of `qis export` named `what`. It is no error if an unfinished run has
    no coefficients yet.
    """
    try:
        solver.call("export", what)
    except InputError:
        if what != "coefficients" or dict(solver.items(SUMMARY)).get("status") not in ("running", "interrupted"):
            raise


def solve(worker: Worker, request: Request, progress: Progress | None, interrupt: DeferredInterrupt) -> None:
    """Solves, and shows progress and warnings as they come, since the run may take hours."""
    early: list[str] = []

    def watch() -> None:
        if progress:
            while line := worker.solver.describe("warning", len(early)):
                early.append(line)
            progress.warn(request.warnings + early)
            progress.show(worker.solver.describe("progress"))

    try:
        worker.solve(interrupt, watch)
    finally:
        if progress:
            progress.clear()
    if worker.status == "interrupted" and "wall-time" not in request.options:
        raise KeyboardInterrupt  # another rank was interrupted


def run_worker(worker: Worker, command: str, make_request: Callable[[], Request], comm: Any,
               progress: Progress | None, interrupt: DeferredInterrupt) -> Outcome:
    """Makes the request, solves it and collects the outcome. It then closes the solver, unless the solve was abandoned
    and still runs.
    """
    try:
        request = share_request(worker.solver, command, make_request, comm)
        solve(worker, request, progress, interrupt)
        if request.export and not worker.error:
            export(worker.solver, request.export)
        return collect_outcome(worker.solver, worker.status, request)
    finally:
        if not worker.is_abandoned:
            worker.solver.close()


def call(command: str, make_request: Callable[[], Request], comm: Any, option: ProgressOption,
         has_run_file: bool) -> tuple[Outcome, Exception | None]:
    """Returns the outcome, and the error of the solve or None. `option` is the user's keyword `progress`."""
    resources = resources_of(comm, has_run_file)
    wait_for_abandoned(resources)
    progress = Progress(option) if comm is None or comm.rank == 0 else None
    interrupt = DeferredInterrupt(resources.mpi)
    try:
        worker = Worker(Solver(None if comm is None else comm.py2f()), resources)
        outcome = run_worker(worker, command, make_request, comm, progress, interrupt)
    finally:
        interrupt.release()
    # The program reports a run that has not converged by its exit code. Python has none, so it gets a warning.
    if not worker.error and outcome.status != "converged" and (
            outcome.status in STATUS_WARNINGS or not outcome.arrays.get("result/warnings", np.empty(0)).size):
        outcome.warnings.append(STATUS_WARNINGS.get(outcome.status, f"the run's status is {outcome.status}"))
    if progress:
        progress.warn(outcome.warnings)
    return outcome, worker.error
