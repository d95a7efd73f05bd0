"""Times qis beside what it is compared with, in one run, and prints Markdown tables.

    make bench [BENCH_FLAGS='[--full] [--case NAME] [--against PROGRAM] [SECTION]...']

Where the NumPy script is not run to its end, its time is that of one evaluation, times the number that its optimiser
takes.
"""
import argparse
import functools
import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS / "cli"), str(TESTS / "oracle")]
os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
import calls  # noqa: E402
import curves  # noqa: E402
import expansion  # noqa: E402
import imperfect  # noqa: E402
import ions  # noqa: E402
import magnets  # noqa: E402
import records  # noqa: E402
from gibbs import Family, read_table  # noqa: E402
from problems import examples, save_examples  # noqa: E402
from support import (BUILD, DATA, DISTRIBUTED, QIS, REAL_PAIRS, Output, all_pairs, case, chain,  # noqa: E402
                     data_table, hamiltonian_table, local2, qis, stored, write)
from timing import Comparison, print_comparison, header, released, row, timed  # noqa: E402

ONE_EVALUATION = """
import sys, time, gibbs
terms, numbers = gibbs.read_table(open(sys.argv[1]))
family, start = gibbs.Family(terms), time.perf_counter()
family.average(-numbers)
print(time.perf_counter() - start)
"""


def inside(*words, ranks):
    output, _, peak = timed(*words, ranks=ranks, program=BUILD / "tests/bench/bench")
    return *map(float, output.text.split()), peak


def synthetic(terms, size=0.7):
    """Writes h.csv and its values as d.csv."""
    coefficients = np.random.default_rng(0).uniform(-size, size, len(terms))
    write("d.csv", qis("simulate", write("h.csv", hamiltonian_table(terms, coefficients)), ranks=2).text)
    return coefficients


@functools.cache
def count_evaluations(name):
    """Runs the script's optimiser with the averages of qis, which are the same but come sooner."""
    terms, targets = read_table(case(name)[0].read_text().splitlines())
    family = Family(terms)

    def average(lam):
        family.evaluations += 1
        found = qis("simulate", "-", stdin=hamiltonian_table(terms, -lam))
        return found["log_z"], found["value"]

    family.average = average
    family.infer(targets)
    return family.evaluations


def time_script(name, environment, to_its_end):
    if to_its_end:
        start = time.perf_counter()
        done = subprocess.run([sys.executable, TESTS / "oracle/gibbs.py", "infer", case(name)[0]], env=environment,
                              capture_output=True, text=True, check=True)
        return time.perf_counter() - start, int(done.stderr.split()[0])
    seconds = subprocess.check_output([sys.executable, "-c", ONE_EVALUATION, DATA / f"{name}.hamiltonian.csv"],
                                      env=environment, cwd=TESTS / "oracle")
    evaluations = count_evaluations(name)
    return float(seconds) * evaluations, evaluations


def baseline():
    """qis on two ranks against the NumPy script on two threads"""
    given = dict(os.environ, OPENBLAS_NUM_THREADS="2", OMP_NUM_THREADS="2")
    plain = {key: value for key, value in given.items() if key not in ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]}
    header("Case", "Script, s", "How", "Its evaluations", "qis, s", "Its evaluations", "MB a rank", "Ratio")
    for name in ARGUMENTS.cases or ["local10", "ising12", "kagome12"] + ["ising14"] * ARGUMENTS.full:
        to_its_end = name == "local10" or (ARGUMENTS.full and name != "ising14")
        # The quicker of the BLAS settings, if there are two, by one evaluation of a small case.
        environment = min([given, plain], key=lambda one: time_script("local10", one, False))
        script, evaluations = time_script(name, environment, to_its_end)
        found, seconds, peak = timed("infer", case(name)[0], repeats=3)
        row(name, script, "to its end" if to_its_end else "one evaluation, multiplied", evaluations, seconds,
            found["evaluations"], peak, script / seconds)


def solve(name, data, truth, *options, repeats=1):
    """Beside release 1.0.0, in turns."""
    turns = [[timed("infer", data, *options, program=program) for program in [QIS, released()]] for _ in range(repeats)]
    (found, seconds, peak), (old, old_seconds, _) = (min(runs, key=lambda run: run[1]) for runs in zip(*turns))
    row(name, found.summary["engine"], seconds, found["evaluations"], peak, abs(found["coefficient"] - truth).max(),
        old_seconds, old["evaluations"], abs(old["coefficient"] - truth).max(), old_seconds / seconds)


def cases():
    """Fits on two ranks, beside release 1.0.0"""
    header("Case", "Engine", "Seconds", "Evaluations", "MB a rank", "Largest error", "1.0.0, s", "Its evaluations",
           "Its error", "Ratio")
    solve("20 classical sites, all pairs", "d.csv", synthetic(all_pairs(20, ["ZZ"], "Z"), 0.3), repeats=5)
    solve("10 sites, all real pairs, cold", "d.csv", synthetic(all_pairs(10, REAL_PAIRS, "XZ")), repeats=5)
    for name in ["cold7", "local10", "ising12", "kagome12"]:
        solve(name, *case(name), repeats=5)
    solve("pairs10, without error bars", *case("pairs10"), "--no-errors", repeats=5)
    for name in ARGUMENTS.cases or ["qbm12", "ising14"] + ["tfim16", "tfim20", "tfim24"] * ARGUMENTS.full:
        solve(name, *case(name), *["--engine", "typicality"] * (name in ["tfim20", "tfim24"]))


def bars():
    """Sampled error bars on two ranks, beside the fit without them and the exact ones"""
    header("Case", "Terms", "Fit, s", "With bars, s", "Ratio", "With exact ones, s", "Median deviation", "Largest",
           "error_accuracy")
    for name, terms, size in [("pairs10", None, 0), ("A cold chain of 10", local2(10), 1.5),
                              ("All real pairs of 10", all_pairs(10, REAL_PAIRS, "XZ"), 0.2),
                              ("The same, cold", all_pairs(10, REAL_PAIRS, "XZ"), 0.7)]:
        data = DATA / "pairs10.data.csv"
        if terms:
            synthetic(terms, size)
            data = write("d.csv", data_table(terms, Output(Path("d.csv").read_text())["value"], [1e-3] * len(terms)))
        turns = [[timed("infer", data, *more) for more in [["--no-errors"], []]] for _ in range(5)]
        (_, fit, _), (found, seconds, _) = (min(runs, key=lambda run: run[1]) for runs in zip(*turns))
        exact, exact_seconds, _ = timed("infer", data, "--exact-errors")
        misses = abs(found["error"] / exact["error"] - 1)
        row(name, len(misses), fit, seconds, seconds / fit, exact_seconds,
            *(f"{share:.1%}" for share in [np.median(misses), misses.max(), found["error_accuracy"]]))


def ranks():
    """ising14 on one rank and on two, in turns"""
    header("One rank, s", "Two ranks, s", "Ratio")
    for _ in range(3):
        one, two = (timed("infer", case("ising14")[0], "--start", "zero", ranks=count)[1] for count in [1, 2])
        row(one, two, one / two)


def eigensolvers():
    """One dense evaluation on two ranks, beside the bare call of its eigensolver"""
    header("Sites", "Eigensolver", "Bare call, s", "Evaluation, s", "Ratio", "MB a rank", "A rank's share, MB")
    for sites in [8, 9, 12]:
        synthetic(chain(sites, ["ZZ"], "XZ"))
        chosen = qis("plan", "d.csv", "--ranks", 2, "--engine", "dense").summary["eigensolver"]
        for solver in DISTRIBUTED + ["lapack"] * (sites < 12):
            bare, whole, peak = inside("dense", "h.csv", solver, ranks=2)
            row(sites, solver + " (auto)" * (solver == chosen), bare, whole, whole / bare, peak, 4**sites * 8e-6 / 2)


def kernels():
    """The Chebyshev step in double precision on one core, beside multiply-adds on registers of the same width"""
    header("Case", "Kernel", "GFLOP/s", "Peak", "Share")
    for name in ["local10", "ising12", "ising14", "tfim16", "tfim20", "tfim24"]:
        for kernel in ["avx512", "avx2", "portable"]:
            if qis("simulate", "-", "--kernel", kernel, stdin="Z0,1", code=None).code == 0:
                rate, peak, _ = inside("kernel", DATA / f"{name}.hamiltonian.csv", kernel, ranks=0)
                row(name, kernel, rate / 1e9, peak / 1e9, f"{rate / peak:.0%}")


def plan():
    """Growth with sites and terms on two ranks, and what qis plan predicted"""
    header("Sites", "Terms", "Engine", "Seconds an evaluation", "Planned", "MB a rank", "Planned")
    real, every_pair = (["ZZ"], "XZ"), ([p + q for p in "XYZ" for q in "XYZ"], "XYZ")
    for engine, sites, kinds in ([("chebyshev", sites, kinds) for kinds in [real, every_pair] for sites in [11, 12, 13]]
                                 + [("dense", 11, real), ("dense", 11, every_pair), ("dense", 12, real)]
                                 + [("dense", 13, real)] * ARGUMENTS.full):
        count = len(synthetic(chain(sites, *kinds)))
        planned = qis("plan", "d.csv", "--ranks", 2, "--engine", engine)
        found, _, peak = timed("infer", "d.csv", "--engine", engine, "-o", "run.h5", "--force", "--start", "zero",
                               "--max-iterations", 1 if engine == "dense" else 99)
        # The first evaluation, at lambda = 0, costs nothing.
        row(sites, count, engine, stored("run.h5", "seconds") / (found["evaluations"] - 1),
            planned["seconds_per_evaluation"], peak, planned.summary["memory_per_rank"])


def projection():
    """Seconds an evaluation and memory a rank by the cost model: projected, not measured"""
    counts = [64, 512, 4096]
    header("Ising chain with X and Z fields", *(f"{count} ranks" for count in counts))
    for engine, sites in [("dense", 14), ("dense", 16), ("chebyshev", 16), ("chebyshev", 18), ("chebyshev", 20),
                          ("chebyshev", 22)]:
        write("d.csv", "".join(f"{term},0.3\n" for term in chain(sites, ["ZZ"], "XZ")))
        plans = [qis("plan", "d.csv", "--ranks", count, "--engine", engine) for count in counts]
        row(f"{sites} sites, {engine}",
            *(f"{one['seconds_per_evaluation']:.4g} s, {one.summary['memory_per_rank']}" for one in plans))


def files():
    """Reading and writing, on one process"""
    header("Work", "Seconds", "MB")
    terms, random = write("terms.txt", "\n".join(chain(16, ["ZZ"], "Z"))), np.random.default_rng(0)
    million = np.c_[random.integers(48, 50, (10**6, 16)), np.full(10**6, 10)].astype(np.uint8).tobytes()
    for millions in [1, 10]:
        write("shots.txt", million * millions)
        row(f"estimate, {millions} million shots of 16 sites",
            *timed("estimate", "shots.txt", "--terms", terms, "--site0", "left", ranks=0, repeats=3)[1:])
    np.save("shots.npy", random.integers(2, size=(10**7, 16), dtype=np.int8))
    for name, path in [("gzip", write("shots.gz", gzip.compress(million, 1) * 10)), ("an array", "shots.npy")]:
        row(f"the same as {name}", *timed("estimate", path, "--terms", terms, "--site0", "left", ranks=0)[1:])
    row("boost, 100,000 examples and 100 hypotheses",
        *timed("boost", save_examples(*examples(0, 100000, 100)), "--examples", ranks=0)[1:])
    words = ["infer", write("d.csv", "X0 X1,-0.5\nY0 Y1,-0.5\nZ0 Z1,0\n"), "--method", "qis"]
    turns = [[timed(*words, *more, ranks=0)[1:] for more in [[], ["-o", "run.h5", "--force"]]] for _ in range(9)]
    for name, results in zip(["a million iterations", "the same with checkpoints"], zip(*turns)):
        row(name, *min(results))


SECTIONS = {one.__name__: one for one in [baseline, cases, bars, ranks, eigensolvers, kernels, plan, projection,
                                          files, *expansion.SECTIONS, *magnets.SECTIONS, *curves.SECTIONS,
                                          *ions.SECTIONS, *records.SECTIONS, *imperfect.SECTIONS, *calls.SECTIONS]}
parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument("--full", action="store_true", help="run the script to its end, and the largest cases: two hours")
parser.add_argument("--case", action="append", dest="cases", help="of baseline, or a large one of cases")
parser.add_argument("--against", type=Path, metavar="PROGRAM",
                    help="also time each command with this other build of qis, in turns, and list the ratios")
parser.add_argument("sections", nargs="*", choices=[*SECTIONS, []], metavar="SECTION", help=", ".join(SECTIONS))
ARGUMENTS = parser.parse_args()
Comparison.program = ARGUMENTS.against and ARGUMENTS.against.resolve()
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for section in ARGUMENTS.sections or SECTIONS:
        print(f"\n{section}: {SECTIONS[section].__doc__}\n")
        SECTIONS[section]()

if Comparison.program:
    print(f"\nBeside {ARGUMENTS.against}: the least time of each\n")
    print_comparison()
