"""Error bars from a sampled Hessian, against the Kubo-Mori sum over all levels."""
import functools

import numpy as np
import pytest
from gibbs import Family, ising_chain
from support import DATA, REAL_PAIRS, all_pairs, case, chain, close, data_table, local2, qis, refusal, stored, write

EVERY_PAIR = [p + q for p in "XYZ" for q in "XYZ"]
PROBLEMS = {"warm": (all_pairs(8, EVERY_PAIR[:5], "XYZ"), 0.25), "cold": (local2(8), 1.5),
            "real": (all_pairs(9, REAL_PAIRS[:4], "XZ"), 0.25), "cold and real": (chain(10, REAL_PAIRS, "XZ"), 1.5),
            "parities": (all_pairs(9, ["XX", "YY", "ZZ"], "Z"), 0.4)}


@functools.cache
def solved(name):
    """The terms, their values and errors, and the exact Hessian."""
    terms, size = PROBLEMS[name]
    random, family = np.random.default_rng(len(name)), Family(terms)
    lam = random.uniform(-size, size, len(terms))
    return terms, family.average(lam)[1], random.uniform(5e-4, 2e-3, len(terms)), family.hessian(lam)


def bars(hessian, covariance):
    inverse = np.linalg.inv(hessian)
    return np.sqrt(np.diag(inverse @ covariance @ inverse))


def assert_good(found, expected, key="error"):
    misses = abs(found[key] / expected - 1)
    assert misses.max() < min(0.1, 4 * found["error_accuracy"]) and np.median(misses) < 0.03
    assert found["error_accuracy"] < 0.05


@pytest.mark.parametrize("name", PROBLEMS)
def test_sampled_bars_are_near_the_exact_ones(name):
    terms, values, errors, hessian = solved(name)
    found = qis("infer", write("d.csv", data_table(terms, values, errors)), "--beta", 2, "--engine", "chebyshev")
    assert_good(found, bars(hessian, np.diag(errors**2)) / 2)


def test_they_do_not_depend_on_ranks_or_on_interruptions():
    words = ["infer", write("d.csv", data_table(*solved("cold")[:3]))]
    alone = qis(*words)
    for ranks in [2, 3, 4]:
        np.testing.assert_allclose(qis(*words, ranks=ranks)["error"], alone["error"], rtol=1e-4)
    for _ in range(60):
        found = qis(*words, "-o", "run.h5", "--resume", "--wall-time", 0, code=(0, 75))
        if found.code != 75:
            break
    assert found.text == alone.text


@pytest.mark.threaded
def test_exact_bars_can_be_asked_for_later():
    terms, values, errors, hessian = solved("cold")
    assert "error_accuracy" in qis("infer", write("d.csv", data_table(terms, values, errors)), "-o", "run.h5").summary
    found = qis("resume", "run.h5", "--exact-errors")
    assert "error_accuracy" not in found.summary
    np.testing.assert_allclose(found["error"], bars(hessian, np.diag(errors**2)), rtol=1e-3)


def test_a_small_problem_keeps_exact_bars():
    terms = local2(5)
    family, lam = Family(terms), np.random.default_rng(0).uniform(-1, 1, len(terms))
    found = qis("infer", write("d.csv", data_table(terms, family.average(lam)[1], np.full(len(terms), 1e-3))))
    assert "error_accuracy" not in found.summary
    np.testing.assert_allclose(found["error"], 1e-3 * bars(family.hessian(lam), np.eye(len(terms))), rtol=1e-5)


@pytest.mark.parametrize("words, cause", [(["--engine", "typicality"], "not typicality"), (["--no-errors"], "exclude"),
                                          (["--engine", "expansion"], "not expansion")])
def test_exact_bars_are_refused_where_there_are_none(words, cause):
    assert cause in refusal("infer", case("local4")[0], "--exact-errors", *words)


def test_predictions_get_their_errors_from_the_same_vectors():
    terms, values, errors, _ = solved("cold")
    data = write("d.csv", data_table(terms, values, errors))
    held_out = write("v.csv", data_table(["Z0 Z2", "X1 Y3", "1e-30 Y0 Z1 X2"], [0, 0, 0], [1, 1, 1]))
    for path, more in [("sampled.h5", []), ("exact.h5", ["--exact-errors"])]:
        found = qis("infer", data, "--validate", held_out, "-o", path, *more)
        assert ("error_accuracy" in found.summary) == (not more)
    close(stored("sampled.h5", "result/observed"), stored("exact.h5", "result/observed"), 1e-9)
    np.testing.assert_allclose(stored("sampled.h5", "result/observed_error"),
                               stored("exact.h5", "result/observed_error"), rtol=0.05)


def test_terms_that_are_dropped_or_dependent():
    terms, values, errors, _ = solved("cold and real")
    data = write("d.csv", data_table([*terms, "2 X0"], [*values, 2 * values[terms.index("X0")]], [*errors, 1e-3]))
    for more in [[], ["--slack", 3]]:
        found, exact = (qis("infer", data, "--engine", "chebyshev", *more, *flag) for flag in [[], ["--exact-errors"]])
        assert "error_accuracy" in found.summary
        np.testing.assert_allclose(found["error"], exact["error"], rtol=0.1)


@pytest.mark.parametrize("ranks", [0, 3])
def test_large_spins_in_the_blocks_of_total_sz(ranks):
    lines = (DATA / "haldane8.data.csv").read_text().splitlines()
    data = write("d.csv", "".join(line + ("\n" if line[0] == "#" else ",error\n" if line.startswith("term") else
                                          ",0.001\n") for line in lines))
    found = qis("infer", data, ranks=ranks)
    assert "Sz" in found.summary["symmetry"]
    assert_good(found, qis("infer", data, "--exact-errors", ranks=2)["error"])


@pytest.mark.parametrize("sites, samples", [(9, 256), (18, 32)])
def test_typicality_has_the_same_quality(sites, samples):
    """The long vectors are folded. Free fermions give the Hessian."""
    couplings = np.random.default_rng(sites).uniform(-1.2, 1.2, 2 * sites - 1)

    def values(at):
        return ising_chain(at[:sites - 1], at[sites - 1:])

    found = qis("infer", write("d.csv", data_table(chain(sites, ["ZZ"], "X"), values(couplings))), "--engine",
                "typicality", "--samples", samples, "-o", "run.h5", ranks=2)
    at = found["coefficient"]
    hessian = np.array([values(at - step) - values(at + step) for step in 1e-5 * np.eye(len(at))]) / 2e-5
    assert_good(found, bars(hessian, stored("run.h5", "checkpoint/noise_covariance")))
