"""The cost of a call of pyqis, its memory, and the time that Ctrl-C takes."""
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
from support import DATA, chain, local2, write
from timing import header, row, timed


def resident_kilobytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 1000


def python():
    """Calls of pyqis on four spins, beside the program as a process of its own"""
    from binding import pyqis
    header("Call", "Terms", "Milliseconds", "The program, ms", "Ratio", "kB gained over 10,000 calls")
    for command, terms in [("simulate", local2(4)), ("infer", chain(4, ["ZZ"], "X")), ("infer", local2(4))]:
        table = dict(zip(terms, np.random.default_rng(0).uniform(-0.5, 0.5, len(terms))))
        table = pyqis.simulate(table).to_dict() if command == "infer" else table
        times, before = np.ones(11000), 0
        for turn in range(len(times)):
            before = resident_kilobytes() if turn == 1000 else before
            start = time.perf_counter()
            getattr(pyqis, command)(table)
            times[turn] = time.perf_counter() - start
        gained = resident_kilobytes() - before
        path = write("table.csv", "".join(f"{term},{float(number)!r}\n" for term, number in table.items()))
        program = timed(command, path, ranks=0, repeats=9)[1]
        row(command, len(terms), 1e3 * np.median(times), 1e3 * program, program / np.median(times), gained)


def interrupts():
    """Seconds from Ctrl-C to KeyboardInterrupt, and of a small call after that"""
    from binding import pyqis
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a script's background job starts with it ignored
    header("During", "To stop", "The next call")
    spins = np.random.default_rng(0).integers(2, size=(200000, 300), dtype="i1")
    for name, call in {
            "chebyshev": lambda: pyqis.infer(DATA / "tfim16.data.csv", start="zero"),
            "typicality": lambda: pyqis.infer(DATA / "tfim24.data.csv", engine="typicality"),
            "expansion": lambda: pyqis.infer(DATA / "tiles576.data.csv", engine="expansion"),
            "the pseudolikelihood": lambda: pyqis.learn(spins, pairs=True),
            "an eigensolver": lambda: pyqis.simulate(pyqis.model("local2", "chain:13"), engine="dense")}.items():
        threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
        sent = time.perf_counter() + 2
        try:
            call()
        except KeyboardInterrupt:
            stopped = time.perf_counter()
            pyqis.simulate({"X0 X1": 1.0, "Z0": 0.5})
            row(name, stopped - sent, time.perf_counter() - stopped)


SECTIONS = [python, interrupts]
