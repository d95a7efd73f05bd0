"""Where a search begins, and how few evaluations it then takes."""
import numpy as np
import pytest
from gibbs import ising_chain, read_table
from support import (DATA, HAS_RESULT, METHODS, case, chain, close, data_table, exact_data, hamiltonian_table, local2,
                     qis, random_hamiltonian, refusal, stored, thermal_values, write)


def free_fermions(sites, seed=0):
    couplings = np.random.default_rng(seed).uniform(-1, 1, 2 * sites - 1)
    return chain(sites, ["ZZ"], "X"), couplings, ising_chain(couplings[:sites - 1], couplings[sites - 1:])


@pytest.mark.parametrize("name, ranks", [("ising12", 0), ("ising12", 2), ("ising12", 3), ("qbm12", 4), ("haldane8", 2)])
def test_the_expansion_leaves_few_evaluations(name, ranks):
    data, truth = case(name)
    found = qis("infer", data, ranks=ranks)
    assert (found.status, found.summary["start"]) == ("converged", "expansion") and found["evaluations"] <= 4
    assert found["residual"] <= 1e-8
    close(found["coefficient"], truth, 1e-6)


@pytest.mark.parametrize("ranks", [0, 3])
def test_newton_takes_its_matrix_from_the_expansion(ranks):
    terms, truth, values = free_fermions(13)
    qis("infer", write("d.csv", data_table(terms, values)), "-o", "run.h5", ranks=ranks)
    steps = 1e-5 * np.eye(len(terms))
    hessian = [ising_chain(*np.split(truth - step, [12])) - ising_chain(*np.split(truth + step, [12]))
               for step in steps]
    close(stored("run.h5", "checkpoint/method/curvature"), np.ravel(hessian) / 2e-5, 1e-6)


@pytest.mark.parametrize("words", [["--beta", 0.5], ["--prior", "p.csv"], ["--slack", 2], ["--slack", 2, "--refit"],
                                   ["--validate", "v.csv"], ["--tol", 1e-11]])
def test_the_start_changes_no_result(words):
    terms, _, values = free_fermions(12)
    data = write("d.csv", data_table([*terms, "Z0 Z2"], [*values, 0.01], np.full(len(terms) + 1, 0.01)))
    write("p.csv", "X3,0.2\nX5 X6,0.1\n")
    write("v.csv", "term,value,error\nZ0 Z11,0,0.1\n")
    found, plain = qis("infer", data, *words), qis("infer", data, *words, "--start", "zero")
    assert found.summary["start"] == "expansion" and "start" not in plain.summary
    assert found["evaluations"] < plain["evaluations"]
    close(found["coefficient"], plain["coefficient"], 1e-6)


def test_what_the_expansion_refuses_starts_at_zero():
    """No cluster holds the prior's product."""
    terms = chain(18, ["ZZ"], "Z") + ["X0"]
    prior = write("p.csv", " ".join(f"Z{i}" for i in range(18)) + ",0.1\n")
    data = write("d.csv", data_table(terms, np.full(len(terms), 0.1)))
    refusal("infer", data, "--prior", prior, "--engine", "expansion")
    found = qis("infer", data, "--prior", prior, ranks=2)
    assert found.status == "converged" and "start" not in found.summary


def test_a_contradiction_is_still_proved():
    terms, _, values = free_fermions(13)
    values[0] = values[12] = 0.9
    assert qis("infer", write("d.csv", data_table(terms, values)), code=4).status == "infeasible"


@pytest.mark.parametrize("method", [name for name in METHODS if name != "newton"])
def test_other_methods_start_at_zero(method):
    found = qis("infer", case("ising12")[0], "--method", method, "--max-iterations", 0, code=3)
    assert "start" not in found.summary and not found["coefficient"].any()


def test_short_jobs_give_the_same_bits():
    words = ["infer", case("local10")[0]]
    for _ in range(20):
        found = qis(*words, "-o", "run.h5", "--resume", "--wall-time", 0, code=(0, 75))
        if found.code != 75:
            break
    assert found.summary["start"] == "expansion" and found.text == qis(*words).text


def test_random_vectors_confirm_a_start_that_is_better_than_they_are():
    terms, truth, values = free_fermions(19)
    found = qis("infer", write("d.csv", data_table(terms, values)), "--engine", "typicality", "--samples", 32,
                "--no-errors", ranks=2)
    assert (found.summary["start"], found["evaluations"]) == ("expansion, confirmed", 1)
    close(found["coefficient"], truth, found["noise"] / 10)


@pytest.mark.parametrize("method", METHODS)
def test_any_method_takes_a_start(method):
    terms, truth = random_hamiltonian("complex", 3, 0)
    words = ["infer", write("d.csv", exact_data(terms, 2 * truth)), "--beta", 2, "--method", method]
    found = qis(*words, "--start", write("h.csv", hamiltonian_table(terms[::-1], truth[::-1])))
    assert (found.summary["start"], found["evaluations"], found.messages) == ("given", 1, "")
    close(found["coefficient"], truth, 1e-12)


def test_a_scan_over_temperatures_goes_on_from_its_last_result():
    terms, truth = read_table((DATA / "local4.hamiltonian.csv").read_text().splitlines())
    write("last.csv", qis("infer", write("d.csv", exact_data(terms, 1.5 * truth)), "--beta", 1.5).text)
    words = ["infer", write("d.csv", exact_data(terms, 1.6 * truth)), "--beta", 1.6]
    found = qis(*words, "--start", "last.csv", ranks=2)
    assert found["evaluations"] <= 2 < qis(*words)["evaluations"]
    close(found["coefficient"], truth, 1e-5)


def test_terms_that_only_one_table_has_are_named():
    data = write("d.csv", "Z0,0.3\nX0,0.2\n2 Z0,0.6\n")
    found = qis("infer", data, "--start", write("h.csv", "Z0,5\nZ7,1\nY0,1\n"))
    assert "h.csv:2: 'Z7' is not fitted" in found.messages
    assert "h.csv lacks 2 of the terms, such as 'X0'" in found.messages
    assert found["sites"] == 1
    close(found["coefficient"], qis("infer", data)["coefficient"], 1e-7)


@pytest.mark.parametrize("start, words, cause", [
    ("X5,1\n", [], "none of its terms"), ("Z0,1e9\n", [], "h.csv:1: the coefficient of 'Z0' is too large"),
    ("Z0,one\n", [], "h.csv"), ("Z0,1\n", ["--engine", "expansion"], "--start does not go with the inverse expansion")])
def test_a_start_that_cannot_serve_is_refused(start, words, cause):
    assert cause in refusal("infer", write("d.csv", "Z0,0.3\n"), "--start", write("h.csv", start), *words, ranks=2)


def test_a_run_keeps_its_start():
    words = ["infer", write("d.csv", "Z0,0.3\n"), "-o", "run.h5", "--resume", "--start"]
    qis(*words, write("h.csv", "Z0,1\n"))
    assert "guess" in refusal(*words, write("h.csv", "Z0,2\n"))


def test_monte_carlo_takes_a_start():
    terms, truth = chain(5, ["ZZ"], "Z"), np.linspace(-0.8, 0.8, 9)
    found = qis("infer", write("d.csv", data_table(terms, thermal_values(terms, truth))), "--engine", "montecarlo",
                "--start", write("h.csv", hamiltonian_table(terms, truth)), "--max-iterations", 0, code=HAS_RESULT)
    close(found["coefficient"], truth, 0.02)


def test_a_cold_problem_takes_few_evaluations():
    data, truth = case("cold7")
    found = qis("infer", data, ranks=2)
    assert found["evaluations"] <= 12
    close(found["coefficient"], truth, 1e-4)


@pytest.mark.parametrize("method", ["lbfgs", "anderson"])
@pytest.mark.parametrize("seed, beta", [(0, 8), (1, 15), (2, 15), (3, 40), (4, 40)])
def test_no_crawl_near_the_boundary(method, seed, beta):
    terms = local2(4)
    data = exact_data(terms, beta * np.random.default_rng(seed).uniform(-1, 1, len(terms)))
    found = qis("infer", "-", "--method", method, "--max-iterations", 500, stdin=data)
    assert found["residual"] <= 1e-8
