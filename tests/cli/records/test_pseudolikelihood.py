"""qis learn on records in one basis, against NumPy."""
import gzip
import json

import numpy as np
import pytest
from conditional import chances, draw, pseudolikelihood, states
from large import glass
from shots import PSEUDO, misses, pairs, sample, save, save_bits, save_terms
from support import close, hamiltonian_table, qis, refusal, write

FAMILIES = {"pairs": pairs(7), "no fields": pairs(7)[7:],
            "any order": pairs(7)[:14] + ["Z0 Z2 Z5", "Z1 Z2 Z3 Z6", "Z4 Z5 Z6"],
            "tied": ["Z0 + Z1 + Z2 + Z3", "Z4 + -0.5 Z5", "Z0 Z1 + Z1 Z2 + 2 Z2 Z3", "Z3 Z4 + Z4 Z5 Z6", "Z6 + Z0 Z6"]}


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("family", FAMILIES)
def test_couplings_and_their_sandwich(family, ranks):
    terms = FAMILIES[family]
    expected, covariance = pseudolikelihood(terms, *sample(terms, 7, 20000, ranks)[1:])
    found = qis("learn", "shots.txt", "--terms", save_terms(terms), *PSEUDO, "--covariance", "c.csv", ranks=ranks)
    assert (found.status, found.summary["method"], found["shots"]) == ("converged", "pseudolikelihood", 20000)
    close(found["coefficient"], expected, 1e-7)
    close(found["error"] / np.sqrt(covariance.diagonal()), 1, 1e-5)
    close(np.genfromtxt("c.csv", delimiter=",", skip_header=1)[:, 1:], covariance, 1e-5 * covariance.max())


@pytest.mark.quick
@pytest.mark.parametrize("kernel", ["auto", "portable"])
def test_beta_a_prior_and_a_ridge(kernel):
    terms, known = pairs(6), (["Z0 Z1 Z2", "Z3"], np.array([0.2, -0.1]))
    rows, counts = sample(terms, 6, 300, 5)[1:]
    expected, covariance = pseudolikelihood(terms, rows, counts, [(" " in term) / (2 * 0.1)**2 for term in terms],
                                            (known[0], 2 * known[1]))
    found = qis("learn", "shots.txt", "--pairs", "--ridge", 0.1, "--beta", 2, "--kernel", kernel,
                "--prior", write("prior.csv", hamiltonian_table(*known)))
    assert found.terms == terms
    close(found["coefficient"], expected / 2, 1e-7)
    close(found["error"], np.sqrt(covariance.diagonal()) / 2, 1e-7)


def test_probabilities_give_the_exact_couplings_and_no_errors():
    truth = np.random.default_rng(0).uniform(-0.5, 0.5, 15)
    save(states(5), chances(pairs(5), truth, 5))
    found = qis("learn", "shots.txt", "--pairs", *PSEUDO)
    close(found["coefficient"], truth, 1e-7)
    assert "error" not in found.rows[0] and "needs counts" in refusal("learn", "shots.txt", "--pairs", "--sparse")


def test_every_form_gives_one_answer():
    rows, counts = sample(pairs(4), 4, 3000, 1)[1:]
    expected, bits = qis("learn", "shots.txt", "--pairs", *PSEUDO), np.repeat(rows < 0, counts, axis=0).astype(int)
    np.save("bits.npy", bits)
    numbers = (rows < 0) @ [1, 2, 4, 8]
    forms = [["bits.npy"], [write("a.json", json.dumps({f"{n:04b}": int(c) for n, c in zip(numbers, counts)}))],
             [write("b.json", json.dumps({hex(n): int(c) for n, c in zip(numbers, counts)})), "--sites", 4],
             [write("c.gz", gzip.compress("".join(" ".join(map(str, 1 - 2 * row)) + "\n" for row in bits).encode()))],
             [write("d.csv", "q3,count,q0,q2,q1\n" + "".join(f"{r[3]},{c},{r[0]},{r[2]},{r[1]}\n"
                                                             for r, c in zip(rows, counts)))]]
    for form in forms:
        found = qis("learn", *form, "--pairs", *PSEUDO)
        close(np.r_[found["coefficient"], found["error"]], np.r_[expected["coefficient"], expected["error"]], 1e-9)
    assert "give --sites" in refusal("learn", "b.json", "--pairs")


def test_named_sites_and_another_basis_keep_their_names():
    rows, counts = sample(pairs(3), 3, 3000, 2)[1:]
    expected = pseudolikelihood(pairs(3), rows, counts)[0]
    lines = "".join(f"{r[2]},{r[0]},{r[1]},{c}\n" for r, c in zip(rows, counts))
    found = qis("learn", write("a.csv", "q900,q4,q31,count\n" + lines), "--pairs", *PSEUDO, "--sites", "used")
    assert found.terms == ["Z4", "Z31", "Z900", "Z4 Z31", "Z4 Z900", "Z31 Z900"]
    close(found["coefficient"], expected, 1e-7)
    words = ["learn", write("b.csv", "Z2,X0,Y1,count\n" + lines), *PSEUDO]
    save_terms(["X0", "Y1", "Z2", "X0 Y1", "X0 Z2", "Y1 Z2"])
    close(qis(*words, "--terms", "terms.txt")["coefficient"], expected, 1e-7)
    assert "no record measures 'Z0', 'Z1', 'Z0 Z1'" in refusal(*words, "--pairs")


def test_the_error_bars_of_a_large_glass_cover():
    terms, truth, _, bits = glass(8, 110, 0.5, 3, 5000)
    found = qis("learn", save_bits(bits), "--terms", save_terms(terms), ranks=2)
    assert found.summary["method"] == "pseudolikelihood" and found["error_accuracy"] < 0.04
    close((abs(misses(found, truth)) < 1).mean(), 0.68, 0.04)


def test_too_costly_error_bars_are_named_and_the_couplings_stay():
    terms, _, _, bits = glass(5, 12, 0.4, 3, 20000)
    words = ["learn", save_bits(bits), "--pairs"]
    found = qis(*words, "--max-work", 1e-6)
    assert "no error bars" in found.messages and "error" not in found.rows[0]
    close(found["coefficient"], qis(*words, "--no-errors")["coefficient"], 1e-9)


@pytest.mark.parametrize("strength, shots, seed", [(0.5, 30000, 1), (0.8, 30000, 2)])
def test_sparse_finds_the_graph_and_refits_on_it(strength, shots, seed):
    terms, truth, _, bits = glass(6, 10, strength, seed, shots)
    found = qis("learn", save_bits(bits), "--pairs", "--sparse", ranks=2)
    kept = {term: value for term, value in zip(found.terms, found["coefficient"]) if value}
    assert len(kept.keys() - set(terms)) <= 1 and found["kept"] == len(kept)
    assert all(term in kept for term, value in zip(terms, truth) if abs(value) > 0.15)
    close(list(kept.values()), qis("learn", "shots.txt", "--terms", save_terms(kept))["coefficient"], 1e-6)


def test_sparse_keeps_nothing_of_coin_tosses():
    bits = np.random.default_rng(1).integers(2, size=(2000, 30))
    found = qis("learn", save_bits(bits), "--pairs", "--sparse")
    assert found["kept"] == 0 and not found["coefficient"].any()


def test_missing_pairs_are_named_and_a_ridge_keeps_them_finite():
    rows, counts = draw(pairs(6), np.random.default_rng(4).uniform(-0.3, 0.3, 21), 6, 20000, 4)
    occurs = ~((rows[:, 0] < 0) & (rows[:, 3] < 0)) & ~((rows[:, 1] < 0) & (rows[:, 2] > 0))
    found = qis("learn", save(rows[occurs], counts[occurs]), "--pairs", *PSEUDO)
    assert found.status == "boundary" and "2 of the pairs" in found.messages and "'Z0 Z3', 'Z1 Z2'" in found.messages
    infinite = [term for term, error in zip(found.terms, found["error"]) if np.isinf(error)]
    assert infinite == ["Z0", "Z1", "Z2", "Z3", "Z0 Z3", "Z1 Z2"]
    held = qis("learn", "shots.txt", "--pairs", "--ridge", 1)
    assert held.status == "converged" and np.isfinite(held["error"]).all() and "'Z0 Z3', 'Z1 Z2'" in held.messages


def test_a_constant_site_and_dependent_terms_get_infinite_errors():
    rows, counts = sample(pairs(3), 3, 5000, 1)[1:]
    found = qis("learn", save(np.c_[rows, np.ones(len(rows))], counts), "--pairs", *PSEUDO)
    assert found.status == "boundary" and "never change" in found.messages and "'Z3'" in found.messages
    close(found["coefficient"][[4, 5, 7]], pseudolikelihood(pairs(3), rows, counts)[0][3:], 1e-6)
    found = qis("learn", save(rows, counts), "--terms", save_terms(pairs(3) + ["Z0 Z1 + Z1 Z2"]), *PSEUDO)
    assert list(np.isinf(found["error"])) == [0, 0, 0, 1, 0, 1, 1] and "cannot tell" in found.messages


@pytest.mark.parametrize("words, message", [
    ("a.txt", "needs one of --terms"), ("a.txt --pairs --terms terms.txt", "needs one of --terms"),
    ("a.txt --pairs --ridge 0", "above 0"), ("a.txt --pairs --ridge 1 --engine dense", "no engine but montecarlo"),
    ("a.txt --pairs --ridge 1 --method qis", "no other method"), ("a.txt --pairs --ridge 1 --beta 0", "above 0"),
    ("a.txt --pairs --ridge 1 --validate terms.txt", "--validate does not go"),
    ("a.txt --pairs --engine montecarlo --method qis", "does not go with --engine montecarlo"),
    ("a.txt --pairs --covariance a.txt", "exists"), ("a.txt --terms terms.txt --ridge 1", "no record measures 'Z2'"),
    ("a.txt --pairs --spins 1", "spin"), ("bases.txt --pairs --ridge 1", "these have several"),
    ("signed.txt --pairs --method pseudolikelihood", "negative weight")])
def test_refusals(words, message):
    save_terms(["Z0", "Z2"])
    write("a.txt", "00 5\n01 3\n10 4\n11 9\n")
    write("bases.txt", "ZZ 00 5\nZX 01 3\n")
    write("signed.txt", "00 0.6\n01 0.3\n10 0.15\n11 -0.05\n")
    assert message in refusal("learn", *words.split(), "--site0", "left", ranks=2 * ("Z2" in message))


def test_infer_has_no_pseudolikelihood():
    assert "qis learn" in refusal("infer", write("d.csv", "Z0,0.5\n"), *PSEUDO)
