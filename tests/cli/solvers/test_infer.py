"""The methods on spin problems with known couplings."""
import bregman
import numpy as np
import pytest
from binding import pyqis
from gibbs import Family, read_table
from support import (DISTRIBUTED, METHODS, case, chain, close, data_table, exact_data, hamiltonian_table, local2,
                     matrices, qis, random_hamiltonian, stored, thermal_values, write)


@pytest.mark.parametrize("name, tolerance, evaluations", [
    ("local4", 1e-6, 10), ("cold7", 1e-4, 30), ("local10", 1e-6, 20), ("ising12", 1e-6, 12), ("kagome12", 1e-6, 15)])
def test_the_default_method(name, tolerance, evaluations):
    data, truth = case(name)
    found = qis("infer", data, ranks=2)
    assert (found.status, found.summary["method"]) == ("converged", "newton")
    assert found["residual"] <= 1e-8 and found["evaluations"] <= evaluations
    close(found["coefficient"], truth, tolerance)


@pytest.mark.quick
@pytest.mark.parametrize("method", METHODS)
def test_every_method_converges_downhill(method):
    data, truth = case("local4")
    found = qis("infer", data, "--method", method, "-o", "run.h5")
    close(found["coefficient"], truth, 1e-6)
    assert np.diff(stored("run.h5", "trajectory/objective")).max() < 1e-14
    assert not stored("run.h5", "trajectory/lambda")[0].any()


def test_anderson_needs_a_twentieth_of_the_evaluations_of_qis():
    plain, mixed = (qis("infer", case("local4")[0], "--method", m)["evaluations"] for m in ["qis", "anderson"])
    assert mixed <= plain / 20


@pytest.mark.parametrize("options, ranks", [([], 0), (["--eigensolver", DISTRIBUTED[0]], 3),
                                            (["--engine", "chebyshev"], 2)])
def test_qis_follows_the_paper_on_its_povm(options, ranks):
    terms = local2(3) + ["0.5 X0 X2 + -2 Y0"]
    targets = thermal_values(terms, np.random.default_rng(0).uniform(-0.5, 0.5, len(terms)))
    count, bounds = len(terms), np.r_[np.ones(len(terms) - 1), 2.5]
    scaled = matrices(terms) / bounds[:, None, None]
    povm = np.concatenate([np.eye(8) + scaled, np.eye(8) - scaled]) / (2 * count)
    outcomes = np.r_[1 + targets / bounds, 1 - targets / bounds] / (2 * count)
    paper = bregman.iterate("qis", "kl", povm, outcomes, np.eye(8) / 8, 40)
    found = qis("infer", "-", "--method", "qis", "--max-iterations", 40, "-o", "run.h5", *options, ranks=ranks,
                stdin=data_table(terms, targets), code=3)
    assert found.status == "max-iterations" and found["iterations"] == 40 and found.terms == terms
    close(stored("run.h5", "trajectory/lambda"), (paper[:, :count] - paper[:, count:]) / (2 * count * bounds), 1e-11)


def test_sequential_qis_moves_the_worst_term_alone():
    terms, coefficients = random_hamiltonian("complex", 3, 1)
    targets, expected = thermal_values(terms, coefficients), [np.zeros(len(terms))]
    for _ in range(30):
        values = thermal_values(terms, -expected[-1])
        worst = np.arange(len(terms)) == np.argmax(abs(values - targets))
        expected.append(expected[-1] + worst * (np.arctanh(targets) - np.arctanh(values)))
    qis("infer", "-", "--method", "qis-sequential", "--max-iterations", 30, "-o", "run.h5",
        stdin=data_table(terms, targets), code=3)
    close(stored("run.h5", "trajectory/lambda"), expected, 1e-11)


@pytest.mark.quick
@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson"])
def test_beta_and_a_prior(method, engine):
    terms, coefficients = random_hamiltonian("complex", 5, 3)
    log_z, values = Family(terms).average(-0.4 * coefficients)
    found = qis("infer", "-", "--beta", 0.4, "--method", method, "--engine", engine, "--tol", 1e-10, "--prior",
                write("prior.csv", hamiltonian_table(terms[:6], coefficients[:6])),
                stdin=data_table(terms[6:], values[6:]))
    close(found["coefficient"], coefficients[6:], 1e-8)
    close([found["log_z"], found["entropy"]], [log_z, log_z + 0.4 * coefficients @ values], 1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_reach_their_values(seed):
    kind = ["real", "complex", "parity", "classical", "scattered", "degenerate"][seed % 6]
    terms, coefficients = random_hamiltonian(kind, 3 + seed // 2, seed)
    found = qis("infer", "-", stdin=exact_data(terms, coefficients * (1 + seed % 2)))
    assert found.status == "converged"
    close(thermal_values(terms, found["coefficient"]), thermal_values(terms, coefficients * (1 + seed % 2)), 1e-8)


@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson"])
def test_a_coarse_evaluation_does_not_stall_a_quick_descent(method):
    for value in np.r_[np.geomspace(1e-6, 0.1, 20), np.linspace(0.1, 0.9, 40)]:
        found = pyqis.infer({"X0": value}, engine="chebyshev", method=method)
        assert found.status == "converged"
        close(found.coefficients, -np.arctanh(value), 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_results_are_in_the_users_units(method):
    values = thermal_values(["Z0", "X0 X1", "Z1"], [-0.3, 0.2, 0.1])
    table = data_table(["N0", "Sx0 Sx1", "3 Z1 + 2 I"], [(1 - values[0]) / 2, values[1] / 4, 3 * values[2] + 2])
    close(qis("infer", "-", "--method", method, stdin=table)["coefficient"], [0.6, 0.8, 0.1 / 3], 1e-6)


def test_full_tomography_gives_the_logarithm_of_the_state():
    random = np.random.default_rng(5)
    root = random.normal(size=(8, 12)) + 1j * random.normal(size=(8, 12))
    state = root @ root.conj().T / np.vdot(root, root)
    terms = [" ".join(f"{p}{s}" for s, p in enumerate((a, b, c)) if p != "I")
             for a in "IXYZ" for b in "IXYZ" for c in "IXYZ"][1:]
    table = data_table(terms, [bregman.inner(f, state) for f in matrices(terms)])
    for solver in DISTRIBUTED:
        close(qis("infer", "-", "--eigensolver", solver, stdin=table, ranks=2)["coefficient"],
              [-bregman.inner(f, bregman.apply(np.log, state)) / 8 for f in matrices(terms)], 1e-6)


def test_classical_data_with_all_pairs():
    sites = 12
    terms = [f"Z{i} Z{j}" for i in range(sites) for j in range(i)] + chain(sites, [], "Z")
    spins = 1 - 2 * (np.arange(2**sites)[:, None] >> np.arange(sites) & 1)
    features = np.array([spins[:, [int(word[1:]) for word in term.split()]].prod(1) for term in terms])
    coefficients = np.random.default_rng(0).normal(0, 0.3, len(terms))
    weights = np.exp(-coefficients @ features)
    found = qis("infer", "-", stdin=data_table(terms, features @ weights / weights.sum()), ranks=2)
    close(found["coefficient"], coefficients, 1e-6)


def test_an_unreachable_tolerance_stalls():
    data, truth = case("local4")
    found = qis("infer", data, "--tol", 0, code=3)
    assert found.status == "stalled" and "Rounding" in found.messages
    close(found["coefficient"], truth, 1e-12)


@pytest.mark.quick
def test_the_run_file_has_the_promised_paths():
    data, _ = case("ladder6")
    found = qis("infer", data, "--beta", 2, "-o", "run.h5")
    terms, targets = read_table(data.read_text().splitlines())
    attributes = dict(format="qis-run", format_version=1, status="converged", method="newton", engine="dense",
                      beta=2, sites=6)
    assert {name: stored("run.h5", name) for name in attributes} == attributes
    assert stored("run.h5", "command_line").endswith("--beta 2 -o run.h5")
    assert [term.decode() for term in stored("run.h5", "problem/terms")] == terms
    rows = int(found["iterations"]) + 1
    assert stored("run.h5", "trajectory/lambda").shape == (rows, len(terms))
    assert list(stored("run.h5", "trajectory/iteration")) == list(range(rows))
    assert {stored("run.h5", f"trajectory/{name}").shape for name in ["residual", "objective", "seconds"]} == {(rows,)}
    close(stored("run.h5", "problem/targets"), targets, 0)
    close(stored("run.h5", "result/coefficient"), found["coefficient"], 0)
    close(stored("run.h5", "result/lambda"), -2 * found["coefficient"], 0)
    close(stored("run.h5", "result/fitted"), thermal_values(terms, 2 * found["coefficient"]), 1e-12)
