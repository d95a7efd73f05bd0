"""Options and commands that work with an engine through its requests alone, and the refusals of those that cannot."""
import re

import numpy as np
import pytest
from conditional import chances, features, states
from shots import PSEUDO, SAMPLED, pairs, sample, save_terms
from support import close, data_table, hamiltonian_table, qis, refusal, stored, write

RING = [f"Z{i}" for i in range(6)] + [f"Z{i} Z{(i + 1) % 6}" for i in range(6)]
HELD_OUT = ["Z0 Z2", "Z1 Z4", "Z0 Z1 Z2", "0.5 Z2 Z4 + Z3 Z5 + 1"]


def exact(terms, coefficients, observed):
    return chances(terms, coefficients, 6) @ features(observed, states(6))


def save_averages(terms, coefficients, error):
    write("held.csv", data_table(HELD_OUT, exact(terms, coefficients, HELD_OUT), np.full(4, 1e-3)))
    return write("data.csv", data_table(RING, exact(terms, coefficients, RING), np.full(12, error)))


def test_monte_carlo_predicts_held_out_values_with_the_errors_of_an_exact_engine():
    data = save_averages(RING, np.random.default_rng(1).uniform(-0.6, 0.6, 12), 0.02)
    qis("infer", data, "--validate", "held.csv", "-o", "exact.h5")
    words = ["infer", data, *SAMPLED, "--samples", 2000000]
    found = qis(*words, "--validate", "held.csv", "-o", "run.h5", ranks=3)
    assert found.summary["validation"] == "passed" and found["validation_terms"] == 4
    close(stored("run.h5", "result/observed"), stored("exact.h5", "result/observed"), 0.005)
    close(stored("run.h5", "result/observed_error") / stored("exact.h5", "result/observed_error"), 1, 0.05)
    assert qis("export", "run.h5", "--what", "validation").terms == HELD_OUT
    assert qis(*words).rows == found.rows
    without_errors = qis(*words, "--validate", "held.csv", "--no-errors")
    assert "error" not in without_errors.rows[0] and without_errors["validation_chi2"] == found["validation_chi2"]


def test_monte_carlo_finds_a_term_that_the_model_lacks():
    data = save_averages(RING + ["Z1 Z4"], [*np.random.default_rng(1).uniform(-0.6, 0.6, 12), 0.1], 0.002)
    found = qis("infer", data, *SAMPLED, "--validate", "held.csv")
    assert found.summary["validation"] == "failed" and found.summary["validation_worst"].startswith("Z1 Z4")
    assert "does not predict the held-out values" in found.messages


def test_dependent_terms_leave_the_validation_its_power():
    write("data.csv", "term,value,error\nZ0,0.3,0.01\nZ1,0.2,0.01\nZ0 + Z1,0.5,0.014\n")
    found = qis("infer", "data.csv", *SAMPLED, "--validate", write("held.csv", "term,value,error\nZ0 Z1,0.2,0.001\n"),
                "-o", "run.h5")
    assert found.summary["validation"] == "failed"
    assert 0.002 < stored("run.h5", "result/observed_error")[0] < 0.01  # the sampler's noise adds to 0.003


@pytest.mark.parametrize("words", [PSEUDO, SAMPLED], ids=" ".join)
@pytest.mark.parametrize("absent, terms, infinite", [
    ("11", ["N0", "N1", "N0 N1"], [0, 0, 1]), ("00", ["N0", "N1", "N0 N1"], [1, 1, 1]),
    ("10", ["N0", "N1", "N0 N1"], [1, 0, 1]), ("11", ["N0", "N0 N1"], [0, 1])])
def test_an_outcome_that_never_occurs_among_occupation_numbers(words, absent, terms, infinite):
    write("shots.txt", "# site0: left\n" + "".join(f"{outcome}\n" * count for outcome, count in [
        ("00", 500), ("01", 300), ("10", 200), ("11", 250)] if outcome != absent))
    found = qis("learn", "shots.txt", "--terms", save_terms(terms), *words)
    assert found.status == "boundary" and "an outcome that never occurs" in found.messages
    assert list(np.isinf(found["error"])) == infinite


def test_a_site_that_is_never_occupied_leaves_its_neighbour_determined():
    write("shots.txt", "# site0: left\n" + "00\n" * 500 + "01\n" * 300)
    found = qis("learn", "shots.txt", "--terms", save_terms(["N0", "N1", "N0 N1"]), *PSEUDO)
    assert list(np.isinf(found["error"])) == [True, False, True]
    close(found["error"][1], np.sqrt(1 / 500 + 1 / 300), 1e-3)


def test_held_out_scores_of_records_are_standard_normal():
    scores = []
    for seed in range(12):
        truth, _, _ = sample(RING, 6, 5000, seed)
        write("held.csv", data_table(HELD_OUT, exact(RING, truth, HELD_OUT)))
        qis("learn", "shots.txt", "--terms", save_terms(RING), *SAMPLED, "--validate", "held.csv", "--seed", seed,
            "-o", "run.h5", "--force")
        scores.append(qis("export", "run.h5", "--what", "validation")["score"])
    close(np.sqrt(np.mean(np.square(scores))), 1, 0.3)


@pytest.mark.parametrize("held_out, words, message", [
    ("Z0 Z2", PSEUDO, "without --method pseudolikelihood"), ("Z0 Z7", [], "only the sites of the fitted terms"),
    ("X0", [], "diagonal in one basis")])
def test_what_monte_carlo_cannot_validate(held_out, words, message):
    sample(RING, 6, 500, 1)
    assert message in refusal("learn", "shots.txt", "--terms", save_terms(RING), *SAMPLED, *words,
                              "--validate", write("held.csv", f"term,value\n{held_out},0.1\n"))


def test_a_plan_of_monte_carlo_grows_with_the_sweeps():
    data = save_averages(RING, np.full(12, 0.2), 0.01)
    few = qis("plan", data, *SAMPLED)
    many = qis("plan", data, *SAMPLED, "--samples", 10**9, "--ranks", 40)
    assert (few.summary["engine"], few["samples"], few["sites"], few["terms"]) == ("montecarlo", 32768, 6, 12)
    assert many["idle_ranks"] == 8 and many["seconds_per_evaluation"] > 30 * few["seconds_per_evaluation"] > 0
    assert "A cold one needs more" in few.messages


@pytest.mark.parametrize("words", [[], PSEUDO, ["--sparse"], SAMPLED, ["--engine", "expansion"]], ids=" ".join)
def test_a_plan_of_records_names_the_engine_that_learn_takes(words):
    sample(pairs(4), 4, 2000, 1, strength=0.1)
    plan, found = (qis(command, "shots.txt", "--pairs", *words) for command in ["plan", "learn"])
    assert plan.summary["engine"] == found.summary["engine"] and (plan["sites"], plan["terms"]) == (4, 10)


def test_a_plan_refuses_the_inputs_of_another_task():
    sample(RING, 6, 500, 1)
    for words, message in [(["--units", "K"], "plan of qis learn, and qis learn has no option --units"),
                           (["--starts", 3], "has no option --starts"), (["--covariance", "shots.txt"], "is an output"),
                           ([*PSEUDO, "--exact-errors"], "--exact-errors does not go with the pseudolikelihood")]:
        assert message in refusal("plan", "shots.txt", "--pairs", *words)
    assert "has no option --sparse" in refusal("plan", save_averages(RING, np.full(12, 0.2), 0.01), "--sparse")


@pytest.mark.parametrize("terms, words, message", [
    (["Z0 Z1", "X0"], SAMPLED, "has both Z and X. Use --engine dense or chebyshev or typicality or expansion"),
    (["Z0 Z1"], ["--engine", "typicality", "--beta", "inf"], "that --beta inf needs. Use --engine dense"),
    (["ZZ@nn"], ["--lattice", "chain:inf"], "an infinite lattice needs a cluster expansion. Use --engine expansion"),
    (["Z0 Z1"], [*SAMPLED, "--curve", "chi", "--temperature", 1], "and field. Use --engine dense or expansion")])
def test_a_refusal_names_the_obstacle_and_the_engines_that_would_serve(terms, words, message):
    assert refusal("simulate", write("h.csv", hamiltonian_table(terms, np.ones(len(terms)))), *words).endswith(message)


@pytest.mark.parametrize("words", [["boost"], ["simulate"], ["simulate", "--beta", "inf"],
                                   ["simulate", "--engine", "dense"],
                                   ["simulate", "--curve", "chi", "--temperature", 1]], ids=str)
def test_a_problem_that_is_too_large_is_sent_only_to_engines_that_take_it(words):
    def model(sites):
        return write("h.csv", qis("model", "tfim", "--lattice", f"chain:{sites}").text)

    engines = re.findall(r"--engine (\w+)", refusal(words[0], model(36), *words[1:]))
    assert ("expansion" in engines) == (words[0] == "simulate" and "inf" not in words)
    for engine in engines:
        qis(words[0], model(6), *words[1:] * ("dense" not in words), "--engine", engine, code=(0, 3))
