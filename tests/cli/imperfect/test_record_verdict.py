"""The verdict of qis learn, and the promise of --sparse in several bases."""
import re

import numpy as np
import pytest
from experiments import gibbs_state, ising_chain, measure
from shots import PSEUDO, SAMPLED, misses, save_bits, save_terms
from support import all_pairs, chain, close, hamiltonian_table, qis, refusal, stored, write
from trials import (annealer_shots, circuit, classical_annealer, classical_chain, few_of_many, many_qubits, quench,
                    qubits, save_in_bases, spin_glass)

FLIPS = {"flips": (0.01, 0.05)}
RIGHT = {"several bases": (qubits, {}, []), "nine bases": (qubits, {"sites": 4, "is_generic": True}, []),
         "cold": (qubits, {"sites": 4, "strength": 1.5}, []), "few shots": (qubits, {"sites": 4, "shots": 200}, []),
         "expansion": (many_qubits, {"sites": 20}, []), "large": (classical_chain, {}, []),
         "exact": (classical_chain, {"sites": 8}, []), "sampled": (spin_glass, {"height": 4}, SAMPLED),
         "all pairs": (classical_chain, {"sites": 8, "every_pair": True}, PSEUDO),
         "sparse": (classical_chain, {"sites": 30, "every_pair": True}, ["--sparse"])}
WRONG = {"circuit": (circuit, {}, "not thermal"), "annealer": (classical_annealer, {}, "qis fit"),
         "quench": (quench, {}, "not thermal"), "misread chain": (classical_chain, FLIPS, "--readout"),
         "misread qubits": (qubits, {"sites": 8, "shots": 50000, **FLIPS}, "--readout"),
         "misread expansion": (many_qubits, FLIPS, "--readout")}


@pytest.mark.parametrize("case", RIGHT)
def test_a_right_model_is_good(case):
    trial, options, more = RIGHT[case]
    for seed in range(3):
        found = qis(*trial(seed, **options)[0], *more)
        assert found.summary["goodness"] == "good" and "does not fit" not in found.messages


@pytest.mark.parametrize("case", [pytest.param(case, marks=[pytest.mark.quick] * (case == "quench")) for case in WRONG])
def test_a_wrong_model_is_poor_and_its_cause_is_among_those_named(case):
    trial, options, cause = WRONG[case]
    found = qis(*trial(1, **options)[0])
    assert (found.status, found.summary["goodness"]) == ("converged", "poor") and found["p_value"] < 1e-3
    assert "does not fit" in found.messages and cause in found.messages


@pytest.mark.parametrize("sites, more", [(8, []), (8, PSEUDO), (8, SAMPLED), (40, [])])
def test_a_missing_bond_is_named(sites, more):
    terms = chain(sites, ["ZZ"], "Z")
    words = classical_chain(1, sites)[0]
    save_terms([term for term in terms if term != "Z3 Z4"])
    found = qis(*words, *more, "-o", "run.h5")
    assert "most from the model in Z3 Z4 (" in found.messages
    tests = qis("export", "run.h5", "--what", "check")
    assert tests.terms[abs(tests["score"]).argmax()] == "Z3 Z4" and not set(tests.terms) & set(found.terms)


def test_a_missing_bond_between_distant_numbers_is_found():
    bits = ising_chain([0.1] * 40, [0.6] * 39, 5000, np.random.default_rng(1))
    terms = [f"Z{i} Z{(i + 1) % 40}" for i in range(40) if i not in (19, 39)] + chain(40, [], "Z")
    assert "in Z19 Z20 (" in qis("learn", save_bits(bits), "--terms", save_terms(terms)).messages


@pytest.mark.parametrize("more", [[], PSEUDO])
def test_the_scores_of_a_right_model_are_standard_normal(more):
    scores = []
    for seed in range(8):
        qis(*classical_chain(seed, sites=12)[0], *more, "-o", "run.h5", "--force")
        scores += list(stored("run.h5", "result/check/score"))
    assert len(scores) > 200 and abs(np.mean(scores)) < 0.2 and 0.85 < np.std(scores) < 1.1


def test_a_prior_is_part_of_the_model():
    words, truth = qubits(1, sites=5, strength=1)
    terms = chain(5, ["ZZ"], "XZ")
    save_terms(terms[1:])
    for coupling, goodness in [(truth[0], "good"), (0.5 * truth[0], "poor")]:
        prior = write("prior.csv", hamiltonian_table(terms[:1], [coupling]))
        assert qis(*words, "--prior", prior).summary["goodness"] == goodness


def test_a_prior_on_a_site_that_is_not_fitted_is_summed_over_or_refused():
    words, truth = classical_chain(1, sites=5, shots=100000)
    terms = chain(5, ["ZZ"], "Z")
    is_known = np.array(["Z4" in term for term in terms])
    save_terms(np.array(terms)[~is_known])
    words += ["--prior", write("prior.csv", hamiltonian_table(np.array(terms)[is_known], truth[is_known]))]
    for more, goodness in [([], "good"), (SAMPLED, "unchecked")]:
        found = qis(*words, *more)
        assert abs(misses(found, truth[~is_known])).max() < 3.5 and found.summary["goodness"] == goodness
    assert "the prior couples site 4" in refusal(*words, *PSEUDO)


@pytest.mark.parametrize("more", [["--pairs"], ["--pairs", "--sparse"]])
@pytest.mark.parametrize("sites", [3, 4])
def test_a_parity_is_no_model_of_pairs(sites, more):
    bits = np.random.default_rng(1).integers(0, 2, (2000, sites))
    bits[:1000, 0] = bits[:1000, 1:].sum(1) % 2
    found = qis("learn", save_bits(bits), "--independent", *more)
    assert f"in {' '.join(chain(sites, [], 'Z'))} (" in found.messages


def test_without_a_test_the_model_is_unchecked():
    words = classical_annealer(1)[0]
    skipped = qis(*words, "--no-check")
    assert skipped.summary["goodness"] == "unchecked" and "p_value" not in skipped.summary and not skipped.messages
    assert skipped.rows == qis(*words).rows
    assert qis(*classical_chain(1, sites=2)[0]).summary["goodness"] == "unchecked"  # every product is fitted


@pytest.mark.parametrize("ranks", [2, 3, 4])
@pytest.mark.parametrize("trial", [quench, circuit, lambda seed: many_qubits(seed, sites=15)])
def test_the_verdict_is_the_same_on_any_ranks_and_after_a_restart(trial, ranks):
    words = trial(1)[0]
    whole = qis(*words)
    qis(*words, "-o", "run.h5", "--wall-time", 0, code=75)
    found = qis("resume", "run.h5", ranks=ranks)
    assert (found["checked_terms"], found.summary["goodness"]) == (whole["checked_terms"], whole.summary["goodness"])
    close(np.log(found["p_value"] + 1e-300), np.log(whole["p_value"] + 1e-300), 0.01)


def test_a_finished_run_can_be_checked_later():
    words = quench(1)[0]
    qis(*words, "--no-check", "-o", "run.h5")
    assert "no tests" in refusal("export", "run.h5", "--what", "check")
    assert qis(*words, "-o", "run.h5", "--resume")["p_value"] == pytest.approx(qis(*words)["p_value"], rel=1e-3, abs=0)


def test_a_term_that_no_shot_measures_is_sent_to_fit():
    terms = annealer_shots(1, sites=4, shots=1000)
    assert "qis fit" in refusal("learn", "shots.txt", "--terms", save_terms(terms))


@pytest.mark.parametrize("options", [{"strength": 2}, {"strength": 1.5, "shots": 1000},
                                     {"strength": 1.5, "is_generic": False}])
def test_sparse_in_several_bases_seldom_keeps_a_false_term_when_cold(options):
    false_runs = 0
    for seed in range(20):
        words, truth = few_of_many(seed, **options)
        found = qis(*words)
        assert (found["coefficient"][truth != 0] != 0).all()
        false_runs += (found["coefficient"][truth == 0] != 0).any()
    assert false_runs <= 3  # at a rate of 1 in 20, more than 3 have a chance of 1.6%


def test_sparse_warns_where_the_state_is_too_pure_to_tell_its_terms():
    terms, random = all_pairs(5, ["ZZ", "XX"], "XZ"), np.random.default_rng(1)
    state = gibbs_state(chain(5, ["ZZ"], "X"), [-3] * 9)
    save_in_bases({letter * 5: measure(state, letter * 5, 20000, random) for letter in "XZ"})
    assert "false" in qis("learn", "shots.txt", "--terms", save_terms(terms), "--sparse").messages


def test_a_small_error_bar_is_not_called_barely_constrained():
    terms = [" + ".join(chain(8, ["ZZ"], "")), " + ".join(chain(8, [], "X"))]
    plan = write("plan.csv", "basis,shots\nZZZZZZZZ,10000\nXXXXXXXX,10000\n")
    records = qis("simulate", write("h.csv", hamiltonian_table(terms, [-2, -2])), "--bases", plan, "--seed", 1).text
    found = qis("learn", "-", "--terms", "h.csv", stdin=records)
    assert 0.02 < found["error"].max() / 2 < 0.1 and abs(misses(found, -2)).max() < 3
    assert "barely" not in found.messages


@pytest.mark.parametrize("digits", range(3, 9))
def test_a_shortened_term_keeps_its_numbers_whole(digits):
    term = " + ".join(f"{0.12345678:.{digits}f} Z{10 + i} Z{11 + i}" for i in range(12))
    message = refusal("estimate", write("s.txt", "X" * 23 + " " + "0" * 23 + "\n"), "--site0", "left", "--terms",
                      save_terms([term]))
    shown = re.search(r"'([^']*) \.\.\.'", message)[1]
    assert term.startswith(shown + " ")
