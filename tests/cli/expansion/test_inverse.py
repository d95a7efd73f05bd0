"""Couplings of large systems from their values, by the cluster expansion."""
import large
import numpy as np
import pytest
from gibbs import ising_chain
from graphs import graph, hamiltonian, renamed
from support import (METHODS, chain, close, data_table, exact_data, hamiltonian_table, matrices, qis, refusal, stored,
                     thermal_values, write)


def infer(table, *options, **more):
    return qis("infer", "-", "--engine", "expansion", *options, stdin=table, **more)


def check_within_truncation(found, truth, accuracy):
    assert found["truncation"] == found.column("truncation").max() <= accuracy
    assert (abs(found["coefficient"] - truth) <= 3 * found.column("truncation")).all()


def test_a_generic_chain():
    terms, truth, values = large.hidden_chain(300, 0.5, 1)
    found = infer(data_table(terms, values), ranks=2)
    assert found.status == "converged" and found.terms == terms and not found.messages.count("warning")
    assert list(found.rows[0]) == ["term", "coefficient", "truncation"] and 5 <= found["order"] <= 8
    check_within_truncation(found, truth, 1e-6)


def test_a_grid_with_its_sites_renamed_and_its_rows_shuffled():
    terms, truth, values, _ = large.glass(7, 40, 0.4, 1, 1)
    random = np.random.default_rng(0)
    rows, names = random.permutation(len(terms)), random.permutation(10**6)[:280]
    plain = infer(data_table(terms, values), "--accuracy", 1e-5)
    found = infer(data_table(np.array(renamed(terms, names))[rows], values[rows]), "--accuracy", 1e-5, "--sites",
                  "used")
    check_within_truncation(found, truth[rows], 1e-5)
    close(found["clusters"] / plain["clusters"], 1, 0.02)


@pytest.mark.quick
@pytest.mark.parametrize("order", [4, 6])
def test_a_fixed_order_is_the_plain_sum_over_rectangles(order):
    terms, truth = hamiltonian(graph("square", 9), "transverse", 0.6, np.random.default_rng(0))
    values = thermal_values(terms, truth)
    found = infer(data_table(terms, values), "--order", order)
    assert found["order"] == order
    close(found["coefficient"], large.expand(terms, values, large.rectangles(3, 3, order), inverse=True), 1e-7)


def test_clusters_grow_only_where_they_are_needed():
    weak, strong = (large.hidden_chain(sites, strength, 2) for sites, strength in [(200, 0.1), (20, 1)])
    alone = [infer(data_table(terms, values)) for terms, _, values in [weak, strong]]
    found = infer(data_table(weak[0] + renamed(strong[0], range(200, 220)), np.r_[weak[2], strong[2]]))
    assert found["order"] == alone[1]["order"] > alone[0]["order"] + 2
    assert found["clusters"] == alone[0]["clusters"] + alone[1]["clusters"]


@pytest.mark.quick
def test_beta_and_a_prior():
    terms, truth, values = large.hidden_chain(40, 0.5, 3)
    write("prior.csv", hamiltonian_table(terms[:125], truth[:125] / 4))
    found = infer(data_table(terms[110:], values[110:]), "--beta", 4, "--prior", "prior.csv")
    check_within_truncation(found, np.r_[np.zeros(15), truth[125:] / 4], 1e-6)


def test_the_entropy_of_a_classical_chain():
    bonds = np.random.default_rng(0).uniform(-1, 1, 499)
    found = infer(data_table(chain(500, ["ZZ"], ""), -np.tanh(bonds)))
    log_z = np.log(2) + np.log(2 * np.cosh(bonds)).sum()
    close([found["log_z"], found["entropy"]], [log_z, log_z - bonds @ np.tanh(bonds)], 1e-9)
    close(found["coefficient"], bonds, 1e-9)


def test_error_bars_cover_the_truth_two_times_in_three():
    terms, truth, values = large.hidden_chain(500, 0.5, 3)
    noisy = values + np.random.default_rng(0).normal(0, 0.003, len(terms))
    found = infer(data_table(terms, noisy, np.full(len(terms), 0.003)), "-o", "run.h5", ranks=2)
    assert list(found.rows[0]) == ["term", "coefficient", "error", "truncation"]
    close(np.mean(abs(found["coefficient"] - truth) < found["error"]), 0.68, 0.025)
    assert (found.column("truncation") <= found["error"] / 5).all()
    with pytest.raises(KeyError):
        stored("run.h5", "result/covariance")


@pytest.mark.parametrize("options", [[], ["--covariance", "covariance.csv"], ["--method", "lbfgs"]])
def test_error_bars_and_predictions_are_those_of_an_exact_engine(options):
    random = np.random.default_rng(1)
    terms, truth = hamiltonian(graph("ladder", 10), "transverse", 0.5, random)
    held_out = ["Z0 Z2", "X0 X1", "Z1 Z7", "Y3 Y4 + X3"]
    values = thermal_values(terms + held_out, np.r_[truth, 0, 0, 0, 0])
    root = random.normal(0, 2e-4, (len(terms),) * 2) + 1e-3 * np.eye(len(terms))
    np.savetxt("covariance.csv", root @ root.T, delimiter=",")
    table = data_table(terms, values[:-4], np.linalg.norm(root, axis=1))
    options = [*options, "--validate", write("held.csv", data_table(held_out, values[-4:], np.full(4, 1e-3)))]
    exact = qis("infer", "-", *options, "-o", "exact.h5", stdin=table)
    found = infer(table, *options, "-o", "run.h5", "--order", 8)
    close(found["error"] / exact["error"], 1, 0.01)
    assert (abs(stored("run.h5", "result/observed") - values[-4:]) <= stored("run.h5", "result/observed_error")).all()
    close(stored("run.h5", "result/observed_error")[:3] / stored("exact.h5", "result/observed_error")[:3], 1, 0.02)


def test_a_far_prediction_does_not_spoil_the_couplings():
    terms, truth = hamiltonian(graph("ladder", 10), "transverse", 0.5, np.random.default_rng(1))
    *values, far = thermal_values(terms + ["Z0 Z9"], np.r_[truth, 0])
    found = infer(data_table(terms, values), "--order", 8, "--validate", write("far.csv", "Z0 Z9,0,0.1"), "-o",
                  "run.h5")
    check_within_truncation(found, truth, 1e-5)
    assert abs(stored("run.h5", "result/observed") - far) < stored("run.h5", "result/observed_error") < 1e-3


def test_validation_finds_a_missing_term():
    terms, truth, values = large.hidden_chain(30, 0.5, 4)
    largest = 90 + np.argmax(abs(truth[90:]))
    write("held.csv", data_table([terms[largest]], [values[largest]], [1e-4]))
    errors = np.full(len(terms), 1e-4)
    assert infer(data_table(terms, values, errors), "--validate", "held.csv")["validation_chi2"] < 1
    kept = np.arange(len(terms)) != largest
    table = data_table(np.array(terms)[kept], values[kept], errors[kept])
    assert infer(table, "--validate", "held.csv")["validation_chi2"] > 1000


def test_slack_and_refit_find_the_terms():
    random = np.random.default_rng(0)
    true_terms = chain(60, ["ZZ"], "X")
    truth = random.choice([-1, 1], len(true_terms)) * random.uniform(0.2, 0.6, len(true_terms))
    terms, truth = true_terms + chain(60, ["XY"], "Z"), np.r_[truth, np.zeros(119)]
    values = np.r_[ising_chain(truth[:59], truth[59:119]), np.zeros(119)] + random.normal(0, 0.002, len(terms))
    found = infer(data_table(terms, values, np.full(len(terms), 0.002)), "--slack", 4, "--refit")
    assert ((found["coefficient"] != 0) == (truth != 0)).all()
    assert (abs(found["coefficient"] - truth) <= 4 * found["error"]).all()


def test_slack_gives_what_an_exact_engine_does():
    terms, truth = hamiltonian(graph("chain", 10), "xyz", 0.4, np.random.default_rng(2))
    table = data_table(terms, thermal_values(terms, truth), np.full(len(terms), 0.03))
    exact = qis("infer", "-", "--slack", 2, "--tol", 1e-12, stdin=table)
    found = infer(table, "--slack", 2, "--order", 6)
    assert (exact["coefficient"] == 0).any()
    check_within_truncation(found, exact["coefficient"], 1e-4)


def test_a_cluster_that_no_state_fits_is_the_witness():
    terms = chain(400, ["XX", "YY", "ZZ"], "")
    values = np.where(np.arange(len(terms)) // 3 == 300, 0.34, -0.1)
    table = data_table(terms, values, np.full(len(terms), 0.02))
    found = infer(table, code=4, ranks=2)
    assert found.status == "infeasible" and "300, 301" in found.messages and "--slack" in found.messages
    weights = found["coefficient"]
    assert list(np.flatnonzero(weights)) == [900, 901, 902]
    top = np.linalg.eigvalsh(np.tensordot(weights[900:903], matrices(terms[:3]), 1))[-1]
    assert top - 1e-12 <= found["witness_bound"] < weights @ values
    assert infer(table, "--slack", 3).status == "converged"


def test_an_outcome_that_never_occurs_is_infinite_only_there():
    rows = "Z0,0.6,0.01\nZ1,0.4,0.01\nZ0 Z1,0,0.01\n" + "".join(f"Z{i} Z{i + 1},0.3,0.01\nZ{i + 1},0.2,0.01\n"
                                                                for i in range(1, 50))
    found = infer(rows)
    assert found.status == "boundary" and "without bound" in found.messages
    assert list(np.flatnonzero(np.isinf(found["error"]))) == [0, 1, 2]
    assert list(np.flatnonzero(np.isinf(found.column("truncation")))) == [0, 1, 2]


@pytest.mark.parametrize("method", METHODS[1:])
def test_every_method_descends(method):
    terms, _, values = large.hidden_chain(30, 0.5, 5)
    found = infer(data_table(terms, values), "--method", method, "--max-iterations", 8, "-o", "run.h5", code=3)
    objective = stored("run.h5", "trajectory/objective")
    assert found.status == "max-iterations" and found.summary["expansion"] == "forward"
    assert (np.diff(objective) < 0).all() and len(objective) == 9


@pytest.mark.parametrize("method, sites", [("lbfgs", 40), ("anderson", 40), ("qis", 3)])
def test_a_search_on_the_forward_expansion_converges(method, sites):
    terms, truth, values = large.hidden_chain(sites, 0.3, 6)
    check_within_truncation(infer(data_table(terms, values), "--method", method, "--accuracy", 1e-5), truth, 1e-5)


def test_cold_data_stalls_and_says_why():
    terms, truth, values = large.hidden_chain(40, 4, 3)
    found = infer(data_table(terms, values), "--max-work", 1, code=3)
    assert found.status == "stalled" and "does not converge" in found.messages and "cold" in found.messages
    assert abs(found["coefficient"] - truth).max() < 3 * found["truncation"]


def test_all_pairs_coupled_stall_and_say_why():
    pairs = [f"Z{i} Z{j}" for i in range(36) for j in range(i)]
    found = infer(data_table(pairs, np.random.default_rng(0).uniform(0.1, 0.2, len(pairs))), "--max-work", 2, code=3)
    assert found.status == "stalled" and "pairs coupled" in found.messages and found["truncation"] > 0.1


def test_a_hub_stalls_at_once():
    found = infer(data_table([f"Z0 Z{leaf}" for leaf in range(1, 8000)], np.full(7999, 0.1)), code=3)
    assert "too many to list" in found.messages and found["order"] == 2


def test_rounds_count_as_iterations():
    terms, _, values = large.hidden_chain(30, 0.5, 5)
    found = infer(data_table(terms, values), "--max-iterations", 2, "-o", "run.h5", code=3)
    assert (found.status, found["iterations"]) == ("max-iterations", 2)
    assert qis("resume", "run.h5", "--max-iterations", 99).text == infer(data_table(terms, values)).text
    assert "qis simulate" in qis("export", "run.h5", "--what", "residuals").messages


@pytest.mark.parametrize("words, message", [
    ("--order 4", "--engine expansion"), ("--accuracy 1e-3", "--engine expansion"),
    ("--engine expansion --accuracy 0", "above 0"), ("--engine expansion --order 2", "--order"),
    ("--engine expansion --eigensolver lapack", "dense engine"), ("--engine expansion --samples 8", "typicality")])
def test_refusals(words, message):
    assert message in refusal("infer", write("d.csv", exact_data(["X0 Y1 Z2", "Z0"], [0.2, 0.1])), *words.split())


@pytest.mark.parametrize("sites", [30, 100, 1000])
def test_auto_stays_exact_and_names_the_expansion(sites):
    terms = chain(sites, ["ZZ"], "X")
    assert "--engine expansion" in refusal("infer", "-", stdin=data_table(terms, np.full(len(terms), 0.1)))
