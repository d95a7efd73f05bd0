"""Timing a whole process, and printing a Markdown table."""
import subprocess
import sys
import time
from pathlib import Path

from support import QIS, Output, write


def timed(*words, ranks=2, program=QIS, repeats=1):
    """The output, the least time of the whole process, and the largest rank's peak memory in MB."""
    launcher, times = ["mpirun", "-np", str(ranks)] if ranks else [], []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([*launcher, "time", "-qf", "%M", "-ao", write("peaks", ""), program, *map(str, words)],
                              stdin=subprocess.DEVNULL, capture_output=True, text=True)
        times.append(time.perf_counter() - start)
        if done.returncode not in (0, 3):
            sys.exit(done.stderr)
    return Output(done.stdout), min(times), max(map(int, Path("peaks").read_text().split())) * 1024e-6


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(f"{cell:.0f}" if isinstance(cell, float) and cell >= 100 else
                          f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)
