"""Runs qis as a user does, and makes problems whose answers the NumPy oracles know."""
import csv
import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
from gibbs import Family, format_table, read_table

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("QIS_BUILD", SOURCE / "build")).resolve()
DATA = SOURCE / "data"
QIS = str(BUILD / "qis")
HAS_ELPA = "-DHAVE_ELPA" in (BUILD / "Makefile").read_text()
IS_OPEN_MPI = "\nMPI_FAMILY = openmpi" in (BUILD / "Makefile").read_text()
DISTRIBUTED = ["elpa", "scalapack"] if HAS_ELPA else ["scalapack"]
METHODS = ["newton", "qis", "qis-sequential", "anderson", "lbfgs", "parallel", "sequential", "exact"]
REAL_PAIRS = ["XX", "YY", "ZZ", "XZ", "ZX"]
PATIENCE = 300  # seconds, after which a command counts as hung
HAS_RESULT = (0, 3)  # the exit codes of a run that has converged, and of one that has stopped short


class Output:
    """What a command printed: its summary lines, the rows of its table, its messages and its exit code."""
    def __init__(self, text, messages="", code=0):
        self.text, self.messages, self.code = text, messages, code
        lines = text.splitlines()
        self.summary = dict(line[2:].split(": ", 1) for line in lines if line.startswith("# ") and ": " in line)
        self.rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))

    def __getitem__(self, key):
        """A summary figure, or a column."""
        if key in self.summary:
            return float(self.summary[key])
        return self.column(key)

    def column(self, key):
        return np.array([float(row[key]) for row in self.rows])

    @property
    def terms(self):
        return [row["term"] for row in self.rows]

    @property
    def status(self):
        return self.summary["status"]


def user_environment(**variables):
    """The environment with these variables, and without conftest.py's limit on the BLAS threads."""
    return {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"} | variables


def command(*words, ranks=0):
    return (["mpirun", "-np", str(ranks)] if ranks else []) + [QIS, *map(str, words)]


def execute(words, stdin="", code=0, **options):
    """`code` is the exit code that the command must have, a tuple of those that it may have, or None for any."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run(words, input=data, capture_output=True, timeout=PATIENCE, **options)
    output = Output(done.stdout.decode(), done.stderr.decode(), done.returncode)
    assert code is None or done.returncode in np.atleast_1d(code), output.messages
    return output


def qis(*words, ranks=0, **options):
    return execute(command(*words, ranks=ranks), **options)


def refusal(*words, code=2, **options):
    """Runs qis, which must fail with one error message and no output, and returns that message."""
    output = qis(*words, code=code, **options)
    messages = [line for line in output.messages.splitlines() if line.startswith("qis: error: ")]
    assert len(messages) == 1 and not output.text, output.messages
    return messages[0]


def start(*words, ranks=0):
    """Starts qis in the background; `finish` waits for it."""
    return subprocess.Popen(command(*words, ranks=ranks), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, text=True, start_new_session=True)


def finish(process):
    try:
        return Output(*process.communicate(timeout=PATIENCE), process.returncode)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        raise


def wait_until(condition, pause=0.002):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause)


def write(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def stored(path, name):
    """Reads a dataset of a run file or, if the name has no slash, an attribute."""
    with h5py.File(path) as file:
        return file[name][()] if "/" in name else file.attrs[name]


def close(found, expected, tolerance):
    """Asserts equality within an absolute tolerance."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


def within_truncation(errors, found, ceiling, factor=1):
    """Each row's error is at most `factor` times its truncation, and no truncation is above `ceiling`.

    Without a ceiling, an infinite truncation would cover any error.
    """
    truncations = found.column("truncation")
    assert truncations.max() <= ceiling
    assert (abs(errors) <= factor * truncations).all()


def case(name):
    """Returns the path of an example's data in data/, and its true coefficients."""
    return DATA / f"{name}.data.csv", read_table((DATA / f"{name}.hamiltonian.csv").read_text().splitlines())[1]


def chain(sites, bonds, fields):
    """The terms of an open chain: each pair of letters in `bonds` on each bond, then each of `fields` on each site."""
    return [f"{p}{i} {q}{i + 1}" for i in range(sites - 1) for p, q in bonds] + [
        f"{p}{i}" for i in range(sites) for p in fields]


def all_pairs(sites, bonds, fields):
    return [f"{p}{i} {q}{j}" for j in range(sites) for i in range(j) for p, q in bonds] + chain(sites, [], fields)


def local2(sites):
    """Every Pauli product on one site or on one bond of an open chain."""
    return chain(sites, [p + q for p in "XYZ" for q in "XYZ"], "XYZ")


def random_hamiltonian(kind, sites, seed):
    random = np.random.default_rng(seed)
    terms = {
        "real": chain(sites, ["ZZ", "XZ", "YY"], "XZ"),
        "complex": chain(sites, ["ZZ", "XY", "YZ"], "XYZ"),
        "degenerate": chain(sites, ["XX", "YY", "ZZ"], "") or ["Z0"],
        "parity": chain(sites, ["ZZ"], "X"),
        "classical": chain(sites, ["XX"], "X"),
        "scattered": [" ".join(f"{random.choice(list('XYZ'))}{s}" for s in np.unique(random.integers(sites, size=3)))
                      for _ in range(sites + 3)] + [f"Z{sites - 1}"],
    }[kind]
    return terms, np.ones(len(terms)) if kind == "degenerate" else random.uniform(-1, 1, len(terms))


def hamiltonian_table(terms, coefficients):
    return format_table("coefficient", terms, coefficients)


def thermal_values(terms, coefficients):
    """Each term's thermal average at beta = 1, by the NumPy oracle."""
    return Family(terms).average(-np.asarray(coefficients, float))[1]


def data_table(terms, values, errors=None):
    if errors is None:
        return format_table("value", terms, values)
    return "term,value,error\n" + "".join(f"{t},{v:.17g},{e:.17g}\n" for t, v, e in zip(terms, values, errors))


def exact_data(terms, coefficients):
    return data_table(terms, thermal_values(terms, coefficients))


def matrices(terms):
    """The dense matrix of each term."""
    family = Family(terms)
    return np.array([family.matrix(row) for row in np.eye(len(terms))])
