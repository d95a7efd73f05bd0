"""Error bars at the boundary, where some couplings are infinite, and near it."""
import itertools
from collections import Counter

import numpy as np
import pytest
from binding import pyqis
from support import BUILD, close, execute, qis, stored, write

THREE = {"00": 500, "01": 300, "10": 200}


def fit(counts, terms, *options, covariance=True, ranks=0, code=0):
    shots = write("shots", "outcome,count\n" + "".join(f"{outcome},{count}\n" for outcome, count in counts.items()))
    data = qis("estimate", shots, "--terms", write("terms", "\n".join(terms)), "--site0", "left", "--covariance",
               "covariance", "--force")
    return qis("infer", write("data", data.text), *["--covariance", "covariance"] * covariance, *options, ranks=ranks,
               code=code)


@pytest.mark.parametrize("options", [[], ["--tol", 1e-3], ["--tol", 1e-12], ["--method", "lbfgs"], ["--no-symmetry"],
                                     ["--engine", "chebyshev"], ["--method", "qis", "--tol", 1e-3]])
@pytest.mark.parametrize("covariance", [True, False])
def test_three_outcomes_of_four(covariance, options):
    found = fit(THREE, ["Z0", "Z1", "Z0 Z1"], *options, covariance=covariance)
    assert np.isinf(found["error"]).all() and "11 (Z0 = -1, Z1 = -1) never occurs" in found.messages


def test_what_is_still_determined_has_its_error():
    """The coupling of N0 is the logarithm of the odds of 00 against 10."""
    found = fit(THREE, ["N0", "N1", "N0 N1"], "-o", "run.h5", "--validate", write("held", "Z0,0.6,0.02"), ranks=2)
    close(found["coefficient"][:2], np.log([500 / 200, 500 / 300]), 1e-6)
    close(found["error"], [np.sqrt(1 / 500 + 1 / 200), np.sqrt(1 / 500 + 1 / 300), np.inf], 1e-6)
    covariance = stored("run.h5", "result/covariance")
    assert covariance[2, 2] == np.inf and np.isnan(covariance[2, :2]).all()
    close(covariance[0, 1], 1 / 500, 1e-7)
    close(stored("run.h5", "result/observed_error"), np.sqrt((1 - 0.6**2) / 1000), 1e-6)
    assert qis("export", "run.h5").rows == found.rows and qis("simulate", "-", stdin=found.text).rows
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.png"])


@pytest.mark.parametrize("sites, options", [(5, []), (12, []), (6, ["--engine", "chebyshev", "--no-symmetry"])])
@pytest.mark.parametrize("letter", "ZN")
def test_a_blockaded_chain(letter, sites, options):
    allowed = [word for word in map("".join, itertools.product("01", repeat=sites)) if "11" not in word]
    counts = Counter(np.random.default_rng(sites).choice(allowed, 20000))
    fields = [f"{letter}{s}" for s in range(sites)]
    bonds = [f"{letter}{s} {letter}{s + gap}" for gap in [1, 2] for s in range(sites - gap)]
    found = fit(counts, fields + bonds, *options)
    is_finite = np.repeat([letter == "N", False, True], [sites, sites - 1, sites - 2])
    assert (np.isfinite(found["error"]) == is_finite).all() and "Z0 = -1, Z1 = -1" in found.messages
    assert (abs(found["coefficient"]) < 4 * found["error"]).all() and found["error"][is_finite].max() < 0.2


def test_a_boundary_that_no_single_outcome_shows():
    """A frustrated triangle in its ground states never has all three alike, which pairs cannot tell apart."""
    counts = {word + last: 50 + 7 * i for i, (word, last) in
              enumerate(itertools.product(["001", "010", "100", "011", "101", "110"], "01"))}
    found = fit(counts, ["Z0 Z1", "Z1 Z2", "Z0 Z2", "Z3"])
    assert list(np.isinf(found["error"])) == [True, True, True, False]
    close(found["error"][3], 1 / np.sqrt(sum(counts.values()) * (1 - np.tanh(found["coefficient"][3])**2)), 1e-6)


def test_a_pure_spin_beside_a_warm_one():
    found = qis("infer", "-", stdin="X0,0.6,0.01\nZ0,0.8,0.01\nZ1,0.5,0.01\n")
    close(found["error"], [np.inf, np.inf, 0.01 / 0.75], 1e-6)
    assert np.isinf(qis("infer", "-", "--tol", 0.01, stdin="X0,0.6,0.01\nZ0,0.8,0.01\n")["error"]).all()


@pytest.mark.parametrize("shots", [10**3, 10**6])
def test_a_rare_outcome_is_covered(shots):
    random, covered = np.random.default_rng(shots), []
    while len(covered) < 60:
        rare = random.uniform(1, 10) / shots
        chances = np.append(np.array([0.5, 0.3, 0.2]) * (1 - rare), rare)
        counts = random.multinomial(shots, chances)
        if 1 <= counts[3] <= 10:
            records = dict(zip(["00", "01", "10", "11"], counts.tolist()))
            found = pyqis.infer(pyqis.estimate(records, ["Z0", "Z1", "Z0 Z1"], site0="left", covariance=True))
            truth = -np.array([[1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]]) @ np.log(chances) / 4
            assert found.status == "converged" and np.isfinite(found.errors).all()
            covered.append(abs(found.coefficients - truth) <= 2 * found.errors)
    assert np.mean(covered, 0).min() >= 0.9


def test_noise_that_could_hide_the_boundary_is_said():
    found = fit({"000": 300, "001": 200, "100": 170}, ["Z0 Z1", "Z1 Z2", "Z0 Z2"], "--engine", "typicality")
    assert "may grow without bound" in found.messages


@pytest.mark.parametrize("seed", range(1, 21))
def test_random_vectors_are_not_asked_the_same_for_ever(seed):
    counts = dict(zip(["000", "001", "100"], np.random.default_rng(seed).integers(50, 500, 3)))
    assert fit(counts, ["Z0 Z1", "Z1 Z2", "Z0 Z2"], "--engine", "typicality")["evaluations"] < 200
