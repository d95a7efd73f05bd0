"""Parallel tempering against exact sums, and the fits that rest on it."""
import numpy as np
import pytest
from conditional import chances, features, likelihood, states
from large import glass
from phases import complete_ferromagnet, multispin_ferromagnet, ordered_energy, square_ferromagnet
from shots import PSEUDO, SAMPLED, misses, pairs, sample, save_bits, save_terms
from support import HAS_RESULT, close, data_table, hamiltonian_table, qis, refusal, stored, thermal_values, write


def simulate(terms, coefficients, *words, **options):
    return qis("simulate", write("h.csv", hamiltonian_table(terms, coefficients)), *SAMPLED, *words, **options)


@pytest.mark.parametrize("strength", [0.5, 1.5])
def test_a_glass_of_200_spins(strength):
    terms, coefficients, values, _ = glass(10, 20, strength, 1, 1)
    runs = [simulate(terms, coefficients, "--samples", 200000, "--seed", seed, ranks=2) for seed in range(4)]
    close(np.std([misses(found, values, "value") for found in runs]), 1, 0.2)
    for found in runs:
        assert abs(found["energy"] - values @ coefficients) < 4 * found["energy_error"]
    assert "warning" not in found.messages


def test_frozen_spins_allow_for_excursions_that_never_came():
    terms, coefficients, values, _ = glass(10, 20, 3, 1, 1)
    for seed in [5, 7]:
        found = simulate(terms, coefficients, "--samples", 200000, "--seed", seed, ranks=2)
        assert abs(misses(found, values, "value")).max() < 6


def test_any_number_of_ranks_gives_the_same_digits():
    terms, coefficients, _, _ = glass(5, 6, 1, 2, 1)
    texts = {simulate(terms, coefficients, "--samples", 20000, ranks=ranks).text for ranks in range(5)}
    assert len(texts) == 1 and simulate(terms, coefficients, "--samples", 20000, "--seed", 1).text not in texts


@pytest.mark.quick
@pytest.mark.parametrize("seed", range(4))
def test_products_of_any_order_with_a_prior_and_other_terms(seed):
    random = np.random.default_rng(seed)
    terms = [" + ".join(" ".join(f"Z{site}" for site in np.unique(random.integers(9, size=1 + j % 4)))
                        for _ in range(1 + j % 2)) for j in range(20)] + ["Z8 + 2"]
    coefficients, observed = random.uniform(-0.6, 0.6, 21), pairs(9) + terms
    weights = chances(terms, 0.7 * coefficients, 9)
    found = simulate(terms[5:], coefficients[5:], "--beta", 0.7, "--samples", 100000, "--observe", save_terms(observed),
                     "--prior", write("prior.csv", hamiltonian_table(terms[:5], coefficients[:5])))
    assert abs(misses(found, weights @ features(observed, states(9)), "value")).max() < 5
    energies = features(terms, states(9)) @ coefficients
    assert abs(found["energy"] - weights @ energies) < 4.5 * found["energy_error"]
    assert abs(found["heat_capacity"] - np.cov(0.7 * energies, aweights=weights, ddof=0)) < 4.5 * found[
        "heat_capacity_error"]


def test_tempering_crosses_between_the_phases_of_a_cold_ferromagnet():
    terms = pairs(12)
    coefficients = np.where([" " in term for term in terms], -0.5, 0.02)
    found = simulate(terms, coefficients, "--samples", 400000)
    expected = chances(terms, coefficients, 12) @ features(terms, states(12))
    assert abs(misses(found, expected, "value")[:12]).max() < 4 and found["error"].max() < 0.02


def test_a_run_that_has_not_mixed_says_so():
    terms, coefficients, _, _ = glass(10, 40, 1, 1, 1)
    assert "has not mixed" in simulate(terms, 8 * coefficients, "--samples", 8000).messages


def check_different_phases(found, energy):
    assert "sit in different phases" in found.messages and "--samples" in found.messages
    assert abs(found["energy"] - energy) < found["energy_error"]


def test_runs_in_different_phases_warn_and_widen_their_errors():
    terms, coefficients, _ = multispin_ferromagnet(400, 3, 0.35, 0)
    found = simulate(terms, coefficients, "--samples", 20000, ranks=2)
    check_different_phases(found, ordered_energy(terms, coefficients))
    assert abs(misses(found, 1, "value")).max() < 1.5  # in the ordered phase each product is nearly 1


@pytest.mark.parametrize("order", [3, 4])
def test_an_ordered_phase_that_cooling_never_finds(order):
    terms, coefficients, _ = multispin_ferromagnet(300, order, 0.3, 1, hides_order=True)
    runs = [simulate(terms, coefficients, "--samples", 8000, ranks=ranks) for ranks in [0, order]]
    check_different_phases(runs[0], ordered_energy(terms, coefficients))
    assert runs[0].text == runs[1].text and runs[0].messages.splitlines()[-1] in runs[1].messages


def test_an_ordered_phase_with_frustration():
    """Weak fields oppose the order, and a few of the products too, which are the strongest."""
    terms, coefficients, _ = multispin_ferromagnet(300, 3, 0.3, 1)
    coefficients[::60] = 0.31
    found = simulate(terms + [f"Z{site}" for site in range(300)], [*coefficients, *[0.01] * 300], "--samples", 8000)
    assert "sit in different phases" in found.messages


def test_a_sum_does_not_hide_spins_that_are_stuck():
    """Only the mean of all spins is asked for, and a tenth of them are too tightly bound to turn within a run."""
    observed = save_terms([" + ".join(f"Z{site}" for site in range(400))])
    found = simulate([" + ".join(pairs(40)[40:]), "Z399"], [-0.2, 0], "--observe", observed, "--samples", 8000)
    assert "disagree on 1 of 1 terms" in found.messages and abs(found["value"]) < found["error"]


@pytest.mark.parametrize("coupling", [0.3, 0.44, 0.6])
def test_an_ordinary_ferromagnet_is_right_and_does_not_warn(coupling):
    terms, coefficients, energy = square_ferromagnet(20, coupling)
    found = simulate(terms, coefficients, "--samples", 20000)
    assert abs(found["energy"] - energy) < 4 * found["energy_error"] and "warning" not in found.messages


def test_runs_that_cross_a_first_order_transition_weigh_both_phases():
    terms, coefficients, energy = complete_ferromagnet(24, 3, 0.7)
    found = simulate(terms, coefficients, "--samples", 20000)
    assert abs(found["energy"] - energy) < 4 * found["energy_error"] < 1.5 and "warning" not in found.messages


def test_the_ordered_starts_keep_the_symmetry():
    """Reversing all spins leaves H as it is, so each has the mean 0, though no run reverses them."""
    terms, coefficients, _ = multispin_ferromagnet(100, 4, 0.5, 1)
    words = ["--observe", save_terms(["Z0"]), "--samples", 8000]
    assert abs(np.mean([simulate(terms, coefficients, *words, "--seed", seed)["value"] for seed in range(4)])) < 0.3


def test_a_learned_model_with_a_phase_that_its_records_lack_warns():
    """The records are of the disordered phase, and the prior makes an ordered one as well."""
    terms, coefficients, _ = multispin_ferromagnet(120, 4, 0.3, 1)
    save_bits(np.random.default_rng(0).integers(2, size=(1000, 120)))
    words = ["learn", "shots.txt", "--terms", save_terms(["Z0 Z1"]), "--prior",
             write("prior.csv", hamiltonian_table(terms, coefficients)), *SAMPLED, "--samples", 8000]
    messages = qis(*words, "--max-iterations", 4, code=HAS_RESULT).messages
    assert "sit in different phases" in messages and "couplings were fitted with" in messages
    save_terms(["Z0 Z1", " + ".join(f"Z{i}" for i in range(120))])  # the pseudolikelihood needs a term on every site
    assert "sit in different phases" in qis(*words, *PSEUDO).messages


def test_infer_warns_of_a_value_between_two_phases():
    """The disordered phase has each product near tanh 0.25 or below, and the ordered one near 1."""
    terms, _, _ = multispin_ferromagnet(150, 3, 1, 1)
    found = qis("infer", write("d.csv", data_table([" + ".join(terms)], [0.55 * len(terms)])), *SAMPLED,
                "--samples", 8000, "--max-iterations", 5, code=HAS_RESULT)
    assert "has not mixed" in found.messages and "couplings were fitted with" in found.messages


@pytest.mark.parametrize("terms, words, message", [
    (["Z0 Z1", "X0"], [], "site 0 has both Z and X"), (["Sz0 Sz1"], ["--spins", 1], "spins 1/2"),
    (["Z0"], ["--beta", "inf"], "--beta inf")])
def test_what_it_cannot_sample(terms, words, message):
    assert message in refusal("simulate", write("h.csv", hamiltonian_table(terms, [1, 1])), *SAMPLED, *words)


def test_infer_matches_the_moments():
    terms, truth, values, _ = glass(5, 8, 0.5, 4, 1)
    found = qis("infer", write("d.csv", data_table(terms, values)), *SAMPLED, "--samples", 300000, ranks=2)
    assert found.status == "converged" and found["error"].max() < 0.02
    close(misses(found, truth).std(), 1, 0.35)


def test_infer_carries_the_errors_of_a_table():
    terms = pairs(5)
    values = thermal_values(terms, np.random.default_rng(1).uniform(-0.3, 0.3, 15))
    write("d.csv", data_table(terms, values, np.linspace(0.01, 0.03, 15)))
    exact, found = qis("infer", "d.csv"), qis("infer", "d.csv", *SAMPLED, "--samples", 500000)
    close(found["error"] / exact["error"], 1, 0.05)
    assert abs(misses(found, exact["coefficient"])).max() < 0.5
    assert "do not go with" in refusal("infer", "d.csv", *SAMPLED, "--slack", 1)


def test_values_that_no_state_has_are_never_called_converged():
    write("d.csv", data_table(["Z0 Z1", "Z1 Z2", "Z0 Z2"], [-0.6] * 3))
    assert qis("infer", "d.csv", *SAMPLED, code=3).status in ["stalled", "max-iterations"]


@pytest.mark.quick
def test_learn_finds_the_largest_likelihood_where_the_model_is_wrong():
    terms = pairs(7)
    rows, counts = sample(terms + ["Z0 Z1 Z2", "Z2 Z3 Z4", "Z1 Z4 Z5 Z6", "Z0 Z3 Z6"], 7, 100000, 2, strength=0.5)[1:]
    expected, covariance = likelihood(terms, rows, counts)
    found = qis("learn", "shots.txt", "--pairs", *SAMPLED, "-o", "run.h5")
    pseudo = qis("learn", "shots.txt", "--pairs", *PSEUDO)
    assert abs(misses(found, expected)).max() < 2.5 < abs(misses(pseudo, expected)).max()
    close(found["error"] / np.sqrt(covariance.diagonal()), 1.1, 0.1)
    assert found["within_3_errors"] == 1 and qis("learn", "shots.txt", "--pairs", *SAMPLED, ranks=3)["misfit"] < 1.2
    fitted = chances(terms, found["coefficient"], 7) @ features(terms, states(7))
    assert abs((qis("export", "run.h5", "--what", "residuals")["fitted"] - fitted) / stored(
        "run.h5", "result/fitted_error")).max() < 5


@pytest.mark.parametrize("hidden", [[], ["Z0 Z1 Z2", "Z2 Z3 Z4", "Z1 Z4 Z5 Z6", "Z0 Z3 Z6"]])
def test_a_learned_model_is_checked_against_its_records(hidden):
    sample(pairs(7) + hidden, 7, 100000, 2, strength=0.5)
    found = qis("learn", "shots.txt", "--pairs", *PSEUDO, *SAMPLED)
    close(found["coefficient"], qis("learn", "shots.txt", "--pairs", *PSEUDO)["coefficient"], 0)
    assert ("more than three errors" in found.messages) == (found["misfit"] > 2) == bool(hidden)


def test_the_order_that_a_field_competes_with_is_found():
    """A metamagnet just below its critical field of 4, where the Neel state lies lowest."""
    found = qis("simulate", "-", "--lattice", "square:16x16", "--engine", "montecarlo", "--samples", 8000,
                stdin="ZZ@nn,1\nZZ@nnn,-1\nZ@site,3.9\n")
    assert "sit in different phases" in found.messages and abs(found["value"][0] + 512) < found["error"][0]
