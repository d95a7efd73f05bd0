"""Every task with every engine on every kind of site. Run this file to print the manual's table of them."""
import itertools
import os
import re
import shlex
import sys
import tempfile
from functools import reduce
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "oracle"))

import numpy as np  # noqa: E402
from bregman import inner, project  # noqa: E402
from laboratory import table  # noqa: E402
from magnet import Magnet  # noqa: E402
from problems import projection_problem, save_problem  # noqa: E402
from scipy.linalg import expm  # noqa: E402
from scipy.optimize import minimize  # noqa: E402
from support import QIS, close, data_table, hamiltonian_table, qis, write  # noqa: E402

TEMPERATURES = np.array([2.0, 3, 5, 8])
SAMPLES = {"typicality": 512, "montecarlo": 100000}


class Cluster:
    """Three spins, which NumPy solves whole."""

    def __init__(self, spins, terms):
        self.magnet, self.terms, self.truth = Magnet(spins), terms, np.array([0.8, -0.6, 0.5, 0.4])
        self.options = ["--spins", ",".join(f"{round(2 * spin)}/2" for spin in spins)]
        self.values = self.magnet.values(terms, self.truth)
        self.hamiltonian = self.magnet.hamiltonian(terms, self.truth)
        levels = np.linalg.eigvalsh(self.hamiltonian)
        self.heat = np.array([np.cov(levels / t, aweights=np.exp(-levels / t), ddof=0) for t in TEMPERATURES])


class IsingChain:
    """The infinite chain, by its transfer matrix."""
    terms, truth, options = ["ZZ@nn"], np.array([0.3]), ["--lattice", "chain:inf"]
    values, heat = -np.tanh(truth), (0.3 / TEMPERATURES / np.cosh(0.3 / TEMPERATURES)) ** 2


SITES = {"spins 1/2": Cluster([0.5] * 3, ["Sz0 Sz1", "Sz1 Sz2", "Sx0", "Sx1 Sx2"]),
         "Ising spins": Cluster([0.5] * 3, ["Sz0 Sz1", "Sz1 Sz2", "Sz0", "Sz2"]),
         "larger spins": Cluster([1, 0.5, 1.5], ["Sz0 Sz1", "Sz1 Sz2", "Sx0", "Sx1 Sx2"]),
         "infinite lattice": IsingChain()}


def agree(found, column, expected, tolerance=1e-5):
    """An exact engine is held to the tolerance, and one that samples to its own error bars, which must be small."""
    if found.summary["engine"] in SAMPLES:
        assert found["error"].max() < 0.1 and (abs(found[column] - expected) < 4.5 * found["error"]).all()
    else:
        close(found[column], expected, tolerance)


def simulate(system):
    return (["simulate", write("h.csv", hamiltonian_table(system.terms, system.truth))],
            lambda found: agree(found, "value", system.values))


def infer(system):
    return (["infer", write("data.csv", data_table(system.terms, system.values))],
            lambda found: agree(found, "coefficient", system.truth))


def curve(system):
    return ([*simulate(system)[0], "--curve", "heat_capacity", "--temperature", ",".join(map(str, TEMPERATURES))],
            lambda found: close(found["heat_capacity"], system.heat, 1e-6))


def fit(system):
    """Only the first coefficient is free, since one short curve does not tell four."""
    fixed = ["no", *["yes"] * len(system.terms[1:])]
    guess = system.truth * np.where(np.equal(fixed, "no"), 1.2, 1)
    return (["fit", write("model.csv", table("term,coefficient,fixed", system.terms, guess, fixed)),
             write("heat.csv", table("temperature,heat_capacity", TEMPERATURES, system.heat))],
            lambda found: close(found["coefficient"], system.truth, 1e-4))


def learn(system):
    """The counts are 10^9 times the exact probabilities. Records have two outcomes a site, whatever the system."""
    recorded = system if system is SITES["Ising spins"] else SITES["spins 1/2"]
    state, rows = expm(-recorded.hamiltonian), []
    for letter in "Z" if system is SITES["Ising spins"] else "ZX":
        for bits in itertools.product([0, 1], repeat=3):
            projector = reduce(np.matmul, [np.eye(8) / 2
                                           + (1 - 2 * bit) * recorded.magnet.spin(letter.lower(), site).toarray()
                                           for site, bit in enumerate(bits)])
            count = round(1e9 * np.trace(projector @ state).real / np.trace(state).real)
            rows.append(f"{letter * 3},{''.join(map(str, bits))},{count}\n")
    return (["learn", write("shots.csv", "# site0: left\nbasis,outcome,count\n" + "".join(rows)),
             "--terms", write("terms.txt", "\n".join(system.terms))],
            lambda found: agree(found, "coefficient", system.truth))


def boost(system):
    def check(found):
        operators = [system.magnet.term(term).toarray() for term in system.terms]
        operators = np.array([operator + 0.05 * np.eye(len(operator)) for operator in operators])
        best = minimize(lambda lam: np.log(np.trace(expm(np.tensordot(lam, operators, 1))).real), np.zeros(4), tol=1e-9)
        close([*found["lambda"], np.log(found["loss"])], [*best.x, best.fun], 1e-5)
    shift = "" if system is SITES["infinite lattice"] else " + 0.05"
    return ["boost", write("terms.txt", "".join(f"{term}{shift}\n" for term in system.terms))], check


def projection(_):
    problem = projection_problem("kl", 1, order=5, count=3)

    def check(found):
        result = project("kl", problem["Y0"], problem["F"], found["lambda"])
        close([inner(f, result) for f in problem["F"]], [inner(f, problem["X0"]) for f in problem["F"]], 1e-7)
    return ["project", save_problem(problem)], check


TASKS = {"simulate": simulate, "infer": infer, "learn": learn, "simulate --curve": curve, "fit": fit, "boost": boost}
ROWS = [*itertools.product(TASKS, SITES), ("project", "matrices")]


def engines():
    """The choices of --engine, as the program lists them."""
    listed = re.search(r"--engine E +((?:.|\n {8})*)", qis("infer", "--help").text)[1]
    return re.findall(r"\w+", listed.replace("(default)", ""))


def run_cell(task, sites, engine):
    """Checks the result against the oracle and returns None, or returns the reason for which qis refuses."""
    words, check = TASKS.get(task, projection)(SITES.get(sites))
    words += [*(SITES[sites].options if sites in SITES else []), "--engine", engine]
    if engine in SAMPLES and task in ["simulate", "infer", "learn"]:
        words += ["--samples", SAMPLES[engine]]
    if engine == "device" and task == "infer":
        words += ["--device", f"{shlex.quote(QIS)} simulate -"]
    found = qis(*words, code=None)
    if found.code == 0:
        check(found)
        return None
    assert found.code == 2 and not found.text, found.messages
    reason = re.search(r"qis: error: (?:\S+: )?(?:qis \w+ cannot use the \w+ engine: )?(.*)", found.messages)[1]
    return re.sub(r"\. Use --engine .*", "", reason)


def render():
    columns, reasons, lines = engines(), [], []
    for task, sites in ROWS:
        cells = [run_cell(task, sites, engine) for engine in columns]
        reasons += [reason for reason in dict.fromkeys(cells) if reason and reason not in reasons]
        lines.append([f"`{task}`", sites, *[f"({reasons.index(cell) + 1})" if cell else "yes" for cell in cells]])
    lines = [["Task", "Sites", *[f"`{engine}`" for engine in columns]], ["---"] * (2 + len(columns)), *lines]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n" + "".join(
        f"{number}. {reason}\n" for number, reason in enumerate(reasons, 1))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(render(), end="")
