"""Timing a whole process, and printing a Markdown table."""
import functools
import os
import subprocess
import sys
import time
from pathlib import Path

from support import QIS, SOURCE, Output, write


class Comparison:
    """For --against: another build of qis, and the times of both for each command."""
    program = None
    options = []  # more words for that build
    times = {}
    SECONDS, MOST_TURNS = 12, 15  # a command is repeated until it has taken so long, or so often


def timed(*words, ranks=2, program=QIS, repeats=1):
    """The output, the least time of the whole process, and the largest rank's peak memory in MB."""
    if program != QIS or not Comparison.program:
        return time_process(words, ranks, program, repeats)
    others, own = Comparison.times.setdefault((" ".join(Path(str(word)).name for word in words), ranks,
                                               hash_inputs(words)), ([], []))
    while True:
        others.append(time_process([*words, *Comparison.options], ranks, Comparison.program, 1)[1])
        found, seconds, peak = time_process(words, ranks, QIS, 1)
        own.append(seconds)
        if sum(others + own) > Comparison.SECONDS or len(own) >= Comparison.MOST_TURNS:
            return found, min(own), peak


def hash_inputs(words):
    return hash(tuple(Path(word).read_bytes() for word in map(str, words)
                      if os.path.isfile(word) and not word.endswith(".h5")))


def print_comparison():
    header("Command", "Ranks", "Turns", "The other build, s", "This one, s", "Ratio")
    for (command, ranks, _), (others, own) in Comparison.times.items():
        row(f"`{command}`", max(ranks, 1), len(own), min(others), min(own), min(own) / min(others))


def time_process(words, ranks, program, repeats):
    launcher, times = ["mpirun", "-np", str(ranks)] if ranks else [], []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([*launcher, "time", "-qf", "%M", "-ao", write("peaks", ""), program, *map(str, words)],
                              stdin=subprocess.DEVNULL, capture_output=True, text=True)
        times.append(time.perf_counter() - start)
        if done.returncode not in (0, 3):
            sys.exit(done.stderr)
    return Output(done.stdout), min(times), max(map(int, Path("peaks").read_text().split())) * 1024e-6


def timed_peer(script, package, *words):
    """The output and the time of a script in peers/, on two threads; or None if its package is missing."""
    start = time.perf_counter()
    done = subprocess.run([os.environ.get("PEER_PYTHON", sys.executable), Path(__file__).parent / "peers" / script,
                           *map(str, words)], capture_output=True, text=True, env=dict(os.environ, OMP_NUM_THREADS="2"))
    if f"No module named '{package}'" in done.stderr:
        return print(f"Skipped: set PEER_PYTHON to a Python that has {package}."), None
    if done.returncode:
        sys.exit(done.stderr)
    return Output(done.stdout), time.perf_counter() - start


@functools.cache
def released():
    """Builds release 1.0.0 from the repository's history, and returns its program."""
    folder = Path("released").resolve()
    folder.mkdir()
    archive = subprocess.check_output(["git", "-C", SOURCE, "archive", "aefa206"])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    subprocess.run([folder / "quickstart"], stdout=subprocess.DEVNULL, check=True)
    return folder / "build" / "qis"


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(f"{cell:.0f}" if isinstance(cell, float) and cell >= 100 else
                          f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)
