"""Error bars, inequalities, proofs of infeasibility and validation."""
import numpy as np
import pytest
from binding import pyqis
from support import (METHODS, chain, close, data_table, exact_data, hamiltonian_table, local2, matrices, qis,
                     random_hamiltonian, refusal, stored, thermal_values, write)

BOUNDED_METHODS = ["newton", "lbfgs", "qis", "qis-sequential", "parallel", "sequential"]


def measured(values, shots, seed):
    means = 2 * np.random.default_rng(seed).binomial(shots, (1 + values) / 2) / shots - 1
    return means, np.sqrt((1 - means**2) / shots)


def inverse_response(terms, coefficients, beta):
    steps = 1e-4 * np.eye(len(terms))
    return np.linalg.inv([(thermal_values(terms, beta * (coefficients + step))
                           - thermal_values(terms, beta * (coefficients - step))) / 2e-4 for step in steps])


def check_witness(found, terms, lower, upper):
    weights = found["coefficient"]
    assert found.status == "infeasible" and found.terms == terms and "--slack" in found.messages
    top = np.linalg.eigvalsh(np.tensordot(weights, matrices(terms), 1))[-1]
    least = np.minimum(weights * lower, weights * upper).sum()
    assert top - 1e-12 <= found["witness_bound"] < least
    close(found["witness_value"], least, 1e-12)


def test_error_bars_cover_the_truth_two_times_in_three():
    terms, truth = random_hamiltonian("parity", 6, 0)
    values, covered = thermal_values(terms, truth), []
    for seed in range(200):
        found = pyqis.infer(terms, *measured(values, 20000, seed))
        assert found.status == "converged"
        covered.append(abs(found.coefficients - truth) <= found.errors)
    close(np.mean(covered), 0.68, 0.04)


@pytest.mark.quick
@pytest.mark.parametrize("engine, ranks", [("dense", 0), ("chebyshev", 2)])
@pytest.mark.parametrize("kind", ["complex", "classical"])
def test_error_bars_follow_the_exact_hessian(kind, engine, ranks):
    terms, truth = random_hamiltonian(kind, 5, 1)
    root = np.random.default_rng(1).normal(0, 1e-4, (len(terms),) * 2)
    sigma, inverse = root @ root.T, inverse_response(terms, truth, 1.3)
    np.savetxt("covariance.csv", sigma, delimiter=",")
    table = data_table(terms, thermal_values(terms, 1.3 * truth), np.sqrt(np.diag(sigma)))
    for options, given in [([], np.diag(np.diag(sigma))), (["--covariance", "covariance.csv"], sigma)]:
        found = qis("infer", "-", "--beta", 1.3, "--engine", engine, "-o", "run.h5", "--force", *options, stdin=table,
                    ranks=ranks)
        expected = inverse @ given @ inverse.T
        close(found["error"] / np.sqrt(np.diag(expected)), 1, 1e-4)
        close(stored("run.h5", "result/covariance"), expected, 1e-4 * expected.max())
    assert "error" not in qis("infer", "-", "--no-errors", stdin=table).rows[0]


@pytest.mark.parametrize("method", METHODS)
def test_dependent_terms_converge_and_are_named(method):
    terms = ["Z0", "Z1", "X0 X1", "Z0 + 2 Z1"]
    values = thermal_values(terms, [0.3, -0.2, 0.5, 0])
    found = qis("infer", "-", "--method", method, stdin=data_table(terms, values))
    assert found.status == "converged" and "1 (Z0) + 2 (Z1) - 1 (Z0 + 2 Z1) is undetermined" in found.messages
    close(thermal_values(terms, found["coefficient"]), values, 1e-8)
    values[3] += 1e-4
    check_witness(qis("infer", "-", "--method", method, stdin=data_table(terms, values), code=4), terms, values, values)


def test_a_direction_that_the_data_barely_constrains_is_named():
    terms = ["Z0", "Z1", "Z0 Z1", "X2"]
    table = data_table(terms, thermal_values(terms, [0.1, 0, -3, 0.4]), np.full(4, 0.01))
    assert "barely constrains the combination 1 (Z0) - 1 (Z1)" in qis("infer", "-", stdin=table).messages


@pytest.mark.quick
@pytest.mark.parametrize("method", METHODS)
def test_a_bloch_vector_that_is_too_long(method):
    terms, values = ["X0", "Y0", "Z0"], np.array([0.7, -0.6, 0.5])
    check_witness(qis("infer", "-", "--method", method, stdin=data_table(terms, values), code=4), terms, values, values)


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
def test_shot_noise_on_a_cold_state_is_infeasible_until_it_gets_slack(engine):
    terms = local2(4)
    values, errors = measured(thermal_values(terms, np.random.default_rng(2).uniform(-3, 3, len(terms))), 300, 2)
    table = data_table(terms, values, errors)
    check_witness(qis("infer", "-", "--engine", engine, stdin=table, code=4), terms, values, values)
    found = qis("infer", "-", "--engine", engine, "--slack", 2, stdin=table)
    check_optimality(terms, found["coefficient"], values - 2 * errors, values + 2 * errors)


def test_bounds_and_a_prior_can_be_infeasible_too():
    found = qis("infer", "-", "--prior", write("prior.csv", "Z0 Z1,3\nI,-20"), code=4,
                stdin="term,lower,upper\nX0,0.8,0.9\nZ0,-1,-0.8\n")
    check_witness(found, ["X0", "Z0"], np.array([0.8, -1]), np.array([0.9, -0.8]))


@pytest.mark.parametrize("seed", range(16))
def test_the_values_of_a_pure_state_are_never_infeasible(seed):
    terms = local2(2 + seed % 2)
    state = np.random.default_rng(seed).normal(size=(2 ** (2 + seed % 2), 2)) @ [1, 1j]
    values = [np.vdot(state, f @ state).real / np.vdot(state, state).real for f in matrices(terms)]
    found = qis("infer", "-", stdin=data_table(terms, values))
    assert found.status == "boundary" and "without bound" in found.messages
    close(thermal_values(terms, found["coefficient"]), values, 1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rows", ["X0 X1,-1\nY0 Y1,-1\nZ0 Z1,-1", "S0.S1,-0.75", "Z0,1\nX1,0.3"])
def test_values_at_the_end_of_their_range(rows, method):
    found = qis("infer", "-", "--method", method, stdin=rows)
    assert found.status == "boundary" and np.isfinite(found["coefficient"]).all()


def check_optimality(terms, coefficients, lower, upper):
    fitted = thermal_values(terms, coefficients)
    close(fitted, np.where(coefficients < 0, lower, np.where(coefficients > 0, upper, np.clip(fitted, lower, upper))),
          1e-7)
    assert 0 < np.count_nonzero(coefficients) < len(terms)


@pytest.mark.parametrize("method", BOUNDED_METHODS)
def test_inequalities_meet_the_optimality_conditions(method):
    terms, truth = random_hamiltonian("complex", 3, 4)
    values = thermal_values(terms, truth / 2)
    lower, upper = values - 0.1, values + 0.1
    lower[::4], upper[1::5], lower[2], upper[2] = -np.inf, np.inf, values[2], values[2]
    table = "term,lower,upper\n" + "".join(f"{t},{a},{b}\n" for t, a, b in zip(terms, lower, upper))
    found = qis("infer", "-", "--method", method, stdin=table.replace("-inf", "").replace("inf", ""))
    check_optimality(terms, found["coefficient"], lower, upper)


@pytest.mark.parametrize("seed", range(3))
def test_slack_and_refit_find_the_terms_that_are_there(seed):
    model = qis("model", "tfim", "--lattice", "chain:8:open")
    candidates = write("candidates.csv", qis("model", "local2", "--lattice", "chain:8:open").text)
    data = qis("simulate", "-", "--beta", 0.5, "--observe", candidates, "--shots", 100000, "--seed", seed,
               stdin=model.text)
    found = qis("infer", "-", "--beta", 0.5, "--slack", 3, "--refit", stdin=data.text)
    is_true = np.isin(found.terms, model.terms)
    assert is_true.sum() == 15 and np.count_nonzero(found["coefficient"][~is_true]) <= 2
    close((found["coefficient"][is_true] + 1) / found["error"][is_true], 0, 4)


@pytest.mark.parametrize("seed", range(8))
def test_refit_drops_no_term_that_the_data_needs(seed):
    terms = chain(4, ["ZZ"], "X")
    values, errors = measured(thermal_values(terms, [-2] * 7), 1000, seed)
    found = qis("infer", "-", "--slack", 3, "--refit", stdin=data_table(terms, values, errors))
    close((thermal_values(terms, found["coefficient"]) - values) / errors, 0, 6)


@pytest.mark.parametrize("engine", ["dense", "typicality"])
@pytest.mark.parametrize("rows", ["X0,0.8,0.05\nZ0,0.65,0.05", "Z0,1.02,0.05"])
def test_a_refit_that_no_state_meets_leaves_the_fit_with_slack(rows, engine):
    words = ["infer", write("data.csv", rows), "--slack", 1, "--engine", engine]
    found = qis(*words, "--refit")
    assert found.status == "converged" and "refit failed" in found.messages
    close(found["coefficient"], qis(*words)["coefficient"], 1e-9)


@pytest.mark.parametrize("options", [["--no-errors"], ["--engine", "typicality"]])
def test_validation_allows_for_the_errors_of_the_couplings(options):
    terms = chain(6, ["ZZ"], "X") + ["Z0 Z2", "Z1 Z3", "X2 X3"]
    values = thermal_values(terms, [-0.5] * 11 + [0] * 3)
    words = ["infer", "-", "--validate", "held.csv", *options]
    for shift, verdict in [(0, "passed"), (0.3, "failed")]:
        write("held.csv", data_table(terms[11:], values[11:] + shift))
        assert qis(*words, stdin=data_table(terms, *measured(values[:11], 3000, 0))).summary["validation"] == verdict


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
@pytest.mark.parametrize("seed", range(3))
def test_validation_flags_a_missing_term_and_nothing_else(seed, engine):
    terms, others = chain(6, ["ZZ"], "X") + ["Z1 Z4"], [f"Z{i} Z{i + 2}" for i in range(4)] + ["Z0 Z5", "X2 X3"]
    values, errors = measured(thermal_values(terms + others, [-0.5] * 11 + [0.15] + [0] * 6), 100000, seed)
    write("held.csv", data_table(others, values[12:], errors[12:]))
    whole, short = (qis("infer", "-", "--validate", "held.csv", "--engine", engine, "-o", f"{count}.h5",
                        stdin=data_table(terms[:count], values, errors)) for count in [12, 11])
    assert whole.summary["validation"] == "passed" and not whole.messages
    assert short.summary["validation"] == "failed" and "missing" in short.messages
    table = qis("export", "11.h5", "--what", "validation")
    close(table["predicted"], thermal_values(terms[:11] + others, [*short["coefficient"]] + [0] * 6)[11:], 1e-10)
    close(short["validation_chi2"], (table["score"] ** 2).sum(), 1e-6)
    assert short.summary["validation_worst"].startswith(others[np.argmax(abs(table["score"]))])


@pytest.mark.parametrize("options, words", [
    (["--slack", 1], "error column"), (["--refit"], "--slack"), (["--beta", 0], "above 0"),
    (["--covariance", "hamiltonian.csv"], "hamiltonian.csv")])
def test_options_that_the_data_cannot_serve(options, words):
    write("hamiltonian.csv", hamiltonian_table(["Z0", "X0"], [1, 2]))
    assert words in refusal("infer", "-", *options, stdin=exact_data(["Z0", "X0"], [1, 2]))
