"""From a plan of bases through drawn records to couplings."""
import itertools
from collections import Counter
from functools import reduce

import numpy as np
import pytest
from gibbs import Family
from scipy import linalg, stats
from shots import misses, save_terms
from support import chain, close, hamiltonian_table, local2, qis, random_hamiltonian, refusal, write

# Rows are the eigenvectors for +1 and -1, conjugated.
TURNS = {"X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5, "Z": np.eye(2)}


def on_bonds(bonds):
    return [f"{p}{i} {q}{j}" for i, j in bonds for p in "XYZ" for q in "XYZ"]


def check_cover(terms, *words):
    plan = qis("measure", save_terms(terms), *words)
    counts = [sum(int(row["shots"]) for row in plan.rows if all(row["basis"][int(f[1:])] == f[0] for f in term.split()))
              for term in terms]
    assert min(counts) >= plan["fewest_shots"] > 0
    return len(plan.rows)


@pytest.mark.parametrize("terms, most", [
    (local2(30), 9), (on_bonds([(i, i + 1) for i in range(36) if i % 6 < 5] + [(i, i + 6) for i in range(30)]), 9),
    (on_bonds([(i, (i + 1) % 7) for i in range(7)]), 9), (on_bonds(itertools.combinations(range(50), 2)), 27),
    (chain(20, ["XX", "YY", "ZZ"], "Z"), 3), (chain(300, ["ZZ"], "X"), 2), (["Y3"], 1),
    ([f"{p}{i} {q}{i + 1} {r}{i + 2}" for i in range(10) for p, q, r in itertools.product("XYZ", repeat=3)], 27)])
def test_few_bases_cover_the_terms(terms, most):
    assert check_cover(terms) <= most


@pytest.mark.parametrize("seed", range(6))
def test_any_terms_are_covered(seed):
    terms = random_hamiltonian("scattered", 5 + 8 * seed, seed)[0]
    assert check_cover(terms, "--shots", 1001) < len(terms)


def test_the_shots_and_the_side():
    words = ["measure", save_terms(["X0 Y2", "Z0 X1"]), "--shots", 7, "--sites", 4]
    left, right = qis(*words), qis(*words, "--site0", "right")
    assert list(left.column("shots")) == [4, 3] and [row["basis"][::-1] for row in right.rows] == [
        row["basis"] for row in left.rows] and len(left.rows[0]["basis"]) == 4
    assert "2 bases" in refusal("measure", "terms.txt", "--shots", 1)


def draw(terms, coefficients, plan, *words, **options):
    return qis("simulate", write("h.csv", hamiltonian_table(terms, coefficients)), "--bases", write("plan.csv", plan),
               *words, **options)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("terms", [local2(4), chain(4, ["ZZ"], "Z"), ["X0 Y2", "Z2", "Y0", "Z3"]])
def test_outcomes_follow_the_born_rule(terms, side):
    coefficients, order = np.random.default_rng(1).uniform(-0.5, 0.5, len(terms)), 1 if side == "left" else -1
    state = linalg.expm(Family(terms).matrix(-0.8 * coefficients))
    found = draw(terms, coefficients, "basis,shots\nXYZZ,1000000\nyzxy,1000000\nZZZZ,1000000\n", "--beta", 0.8,
                 "--seed", 1, "--site0", side)
    for basis in ["XYZZ", "YZXY", "ZZZZ"]:
        turn = reduce(np.kron, [TURNS[letter] for letter in basis[::-order]])
        counts = Counter({int(row["outcome"][::-order], 2): int(row["count"])
                          for row in found.rows if row["basis"] == basis})
        expected = (turn @ state @ turn.conj().T).diagonal().real
        assert stats.chisquare([counts[i] for i in range(16)], 1e6 * expected / expected.sum()).pvalue > 1e-4


def test_seeds_and_a_ground_state():
    words = [["X0 X1", "Y0 Y1", "Z0 Z1"], [1, 1, 1], "XX,1000\nYY,1000\n", "--beta", "inf"]
    found = draw(*words)
    assert {row["outcome"] for row in found.rows} == {"01", "10"} and draw(*words)["seed"] != found["seed"]
    assert draw(*words, "--seed", found.summary["seed"], ranks=2).text == found.text


@pytest.mark.parametrize("plan, words, message", [
    ("basis,shots\nXX,5\nXQ,5\n", [], "plan.csv:3: the basis 'XQ'"), ("XXX,5\n", [], "3 letters"),
    ("XX,-5\n", [], "plan.csv:1"), ("XX;1,000\n", [], "without a point or comma"), ("XX,5,7\n", [], "two columns"),
    ("basis,shots\n", [], "no shots"), ("XX,5\n", ["-o", "run.h5"], "--output does not go"),
    ("X" * 14 + ",5\n", ["--prior", "prior.csv"], "13 sites")])
def test_bad_plans(plan, words, message):
    write("prior.csv", hamiltonian_table(chain(14, ["XX"], "Z"), np.ones(27)))
    assert message in refusal("simulate", write("h.csv", "Z0 Z1,1\n"), "--bases", write("plan.csv", plan), *words)


def rehearse(terms, truth, shots, seed):
    plan = qis("measure", save_terms(terms), "--shots", shots).text
    return write("shots.csv", draw(terms, truth, plan, "--seed", seed).text)


def in_three_steps(*words):
    values = qis("estimate", "shots.csv", "--terms", "terms.txt", "--covariance", "c.csv", "--force")
    return qis("infer", write("d.csv", values.text), "--covariance", "c.csv", *words)


def test_six_spins_come_back_with_honest_errors():
    terms, scores = local2(6), []
    truth = np.random.default_rng(0).uniform(-0.3, 0.3, len(terms))
    for seed in range(20):
        found = qis("learn", rehearse(terms, truth, 90000, seed), "--terms", "terms.txt")
        scores += list(misses(found, truth))
    close((np.abs(scores) < 1).mean(), 0.68, 0.05)
    expected = in_three_steps()
    assert found.rows == expected.rows and found["shots"] == 90000


def test_a_hundred_spins_in_blocks_through_the_expansion():
    terms = [term for term in local2(100) if " " not in term or int(term.split()[1][1:]) % 4]
    truth = np.random.default_rng(0).uniform(-0.25, 0.25, len(terms))
    found = qis("learn", rehearse(terms, truth, 27000, 1), "--terms", "terms.txt", "--engine", "expansion", ranks=2)
    close((abs(misses(found, truth)) < 1).mean(), 0.68, 0.05)
    expected = in_three_steps("--engine", "expansion")
    close(np.r_[found["coefficient"], found["error"]], np.r_[expected["coefficient"], expected["error"]], 1e-10)


@pytest.mark.quick
def test_sparse_in_several_bases():
    terms = local2(4)
    truth = np.array([{"Z0 Z1": 0.4, "X1 Y2": -0.3, "Z2 Z3": 0.3, "X0": 0.2, "Y3": -0.4}.get(term, 0)
                      for term in terms])
    found = qis("learn", rehearse(terms, truth, 90000, 3), "--terms", "terms.txt", "--sparse")
    assert list(found["coefficient"] != 0) == list(truth != 0)


def test_a_hamiltonian_that_states_another_beta():
    fitted = qis("infer", "-", "--beta", 2, stdin="Z0,0.4\n").text
    assert "says that beta is 2, but the values are for beta 1" in qis("simulate", "-", stdin=fitted).messages
    assert not qis("simulate", "-", "--beta", 3, stdin=fitted).messages


def test_the_records_state_their_beta_and_side():
    drawn = draw(["Z0", "Z1"], [1, -0.5], "ZZ,100000\n", "--beta", 0.5, "--site0", "right", "--seed", 1)
    write("shots.csv", drawn.text)
    assert "says that beta is 0.5" in qis("learn", "shots.csv", "--pairs").messages
    close(qis("learn", "shots.csv", "--pairs", "--beta", 0.5)["coefficient"], [1, -0.5, 0], 0.04)
    assert "on the right" in qis("learn", "shots.csv", "--pairs", "--beta", 0.5, "--site0", "left").messages
