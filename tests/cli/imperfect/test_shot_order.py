"""Shots that are correlated, repeated or sorted."""
import shutil

import numpy as np
import pytest
from experiments import ising_chain, metropolis
from shots import PSEUDO, SAMPLED, misses, save_bits, save_terms
from support import SOURCE, chain, close, qis, refusal, stored, write
from trials import classical_chain, markov_chain, qubits, random_chain, save_in_bases


def by_energy(bits):
    return bits[np.argsort((bits[:, 1:] ^ bits[:, :-1]).sum(1), kind="stable")]


def grouped(bits):
    """Equal rows together, in the order in which each first occurs."""
    _, first, group = np.unique(bits, axis=0, return_index=True, return_inverse=True)
    return bits[np.argsort(first[group.ravel()], kind="stable")]


@pytest.mark.parametrize("sites", [3, 8, 30, 70])
@pytest.mark.parametrize("arrange, warning", [
    (None, ""), (lambda bits: bits[np.lexsort(bits.T)], ""), (lambda bits: bits[np.lexsort(bits.T[::-1])][::-1], ""),
    (lambda bits: bits[np.lexsort(np.roll(bits, 2, 1).T)], ""), (grouped, "--independent"), (by_energy, "sorted")])
def test_independent_shots_keep_their_error_bars(sites, arrange, warning):
    words = classical_chain(1, sites, 5000, arrange=arrange)[0]
    found, independent = qis(*words), qis(*words, "--independent")
    assert found.text == independent.text and not independent.messages
    assert warning in found.messages or not found.messages
    assert bool(found.messages) == bool(warning) or arrange is grouped and sites != 8


@pytest.mark.parametrize("sites, more", [(6, []), (30, []), (12, SAMPLED)])
@pytest.mark.parametrize("repeat", [lambda bits: np.repeat(bits, 10, 0), lambda bits: np.tile(bits, (10, 1)),
                                    lambda bits: np.tile(bits.reshape(30, 100, -1), (1, 10, 1)).reshape(30000, -1)])
def test_repeated_rows_count_once(sites, more, repeat):
    once = qis(*classical_chain(1, sites, 3000)[0], *more)
    found = qis(*classical_chain(1, sites, 3000, arrange=repeat)[0], *more)
    close(found["error"] / once["error"], 1, 0.1)
    assert "its shots occur 10 times each" in found.messages and "--independent" in found.messages
    assert (found["shots"], found["effective_shots"], found.summary["goodness"]) == (30000, 3000, "good")


@pytest.mark.parametrize("arrange, warning", [
    (lambda bits: np.tile(bits, (3, 1))[:-1], "occur 3 times each"),
    (lambda bits: np.r_[bits[:1000], bits], "first 1000 shots occur again from shot 1001"),
    (lambda bits: np.repeat(bits[np.lexsort(bits[:, :3].T), :3], 5, 0), "multiple of 5")])
def test_other_copies_get_a_warning(arrange, warning):
    bits = arrange(ising_chain([0.1] * 8, [0.4] * 7, 3000, np.random.default_rng(1)))
    assert warning in qis("estimate", save_bits(bits), "--terms", save_terms(["Z0"])).messages


def test_a_chain_that_is_too_short_says_so():
    bits = np.cumsum(np.random.default_rng(1).random((8000, 8)) < 1 / 280, 0) % 2
    found = qis("estimate", save_bits(bits), "--terms", save_terms(chain(8, [], "Z")))
    assert "too short" in found.messages and found["effective_shots"] < 60


def test_a_run_of_a_release_goes_on_with_independent_shots():
    """The sample is from the release of format 2, on the table that this writes. Its first row has only ones."""
    bits = metropolis([0.1] * 6, [-0.4] * 5, 3000, 1, np.random.default_rng(1))
    rows = [",".join(map(str, row)) for row in 1 - 2 * np.r_[[[0] * 6], bits].astype(int)]
    words = ["learn", write("spins.csv", "\n".join(rows) + "\n"), "--pairs", *PSEUDO]
    shutil.copyfile(SOURCE / "tests/data/format2-markov-chain.h5", "run.h5")
    found = qis(*words, "-o", "run.h5", "--resume")
    close(found["error"], qis(*words, "--independent")["error"], 1e-8)
    assert "start a new run" in found.messages
    qis(*words, "--independent", "-o", "new.h5")
    assert "different problem" in refusal(*words, "-o", "new.h5", "--resume")


def test_the_sample_of_format_3_resumes():
    """It is of the same chain, with --readout, and stopped early."""
    bits = metropolis([0.1] * 6, [-0.4] * 5, 3000, 1, np.random.default_rng(1))
    shutil.copyfile(SOURCE / "tests/data/format3-learn.h5", "run.h5")
    found, expected = qis("resume", "run.h5"), qis("learn", save_bits(bits), "--pairs", *PSEUDO, "--readout", 0.01)
    for key in ["coefficient", "error", "effective_shots"]:
        close(found[key], expected[key], 1e-6)


def test_copies_of_a_file_of_one_spin_count_once():
    bits = np.random.default_rng(1).integers(0, 2, (500, 1))
    assert qis("estimate", save_bits(np.tile(bits, (7, 1))), "--terms", save_terms(["Z0"]))["effective_shots"] == 500


@pytest.mark.parametrize("sites, more", [(30, []), (10, []), (10, PSEUDO), (10, SAMPLED)])
def test_the_error_bars_of_a_markov_chain_hold(sites, more):
    scores, naive = [], []
    for seed in range(60 // sites):
        words, truth = markov_chain(seed, sites, steps=sites // 10)
        found = qis(*words, *more)
        scores += list(misses(found, truth))
        naive += list(misses(qis(*words, *more, "--independent", "--no-check"), truth))
        assert "Markov chain" in found.messages and "sorted or grouped" in found.messages
        assert found["effective_shots"] < 4000 and found.summary["goodness"] == "good"
    assert 0.8 < np.std(scores) < 1.25 and np.std(naive) > 2.5


@pytest.mark.quick
def test_sparse_finds_no_false_bond_in_a_markov_chain():
    words, truth = markov_chain(1, every_pair=True)
    assert ((qis(*words, "--sparse")["coefficient"] != 0) == (truth != 0))[30:].all()
    assert (qis(*words, "--sparse", "--independent")["coefficient"][truth == 0] != 0).sum() > 30


def test_the_errors_of_a_two_state_chain_have_their_closed_form():
    """A spin that flips with the chance q has the autocorrelation (1 - 2 q)^lag, whose sum is (1 - q) / q."""
    chances = np.array([0.5, 0.1, 0.02])
    bits = np.cumsum(np.random.default_rng(1).random((400000, 3)) < chances, 0) % 2
    found = qis("estimate", save_bits(bits), "--terms", save_terms(["Z0", "Z1", "Z2"]))
    close(found["error"] / np.sqrt((1 - chances) / chances / len(bits)), 1, 0.15)


@pytest.mark.parametrize("chains", [16, 200])
def test_chains_that_are_written_in_turn_are_noticed(chains):
    random = np.random.default_rng(1)
    fields, bonds = random_chain(random, 20, 0.6)
    walks = [metropolis(fields, bonds, 40000 // chains, 4, random) for _ in range(chains)]
    save_bits(np.stack(walks, 1).reshape(-1, 20))
    found = qis("learn", "shots.txt", "--terms", save_terms(chain(20, ["ZZ"], "Z")))
    assert "Markov chain" in found.messages and 0.5 < misses(found, np.r_[bonds, fields]).std() < 1.4


def test_a_drift_gets_a_warning_with_both_readings():
    random = np.random.default_rng(1)
    save_bits(np.vstack([ising_chain([field] * 8, [0.4] * 7, 500, random) for field in np.linspace(-0.5, 0.5, 20)]))
    messages = qis("estimate", "shots.txt", "--terms", save_terms(["Z0", "Z7"])).messages
    assert "sorted" in messages and "drifts" in messages


def test_repeated_rows_in_several_bases_count_once():
    words = qubits(1, sites=4, shots=2000)[0]
    once, lines = qis(*words), [line.split() for line in open("shots.txt")][1:]
    save_in_bases({basis: np.repeat(np.array([list(bits) for other, bits in lines if other == basis], np.uint8), 4, 0)
                   for basis in ["XXXX", "ZZZZ"]})
    found = qis(*words)
    close(found["error"] / once["error"], 1, 0.01)
    close(np.log(found["p_value"] / once["p_value"]), 0, 0.1)


@pytest.mark.parametrize("more", [[], ["--sparse"]])
@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_ranks_and_restarts_change_nothing(more, ranks):
    words = [*markov_chain(1, shots=20000)[0], *more]
    whole = qis(*words)
    qis(*words, "-o", "run.h5", "--wall-time", 0, code=75)
    found = qis("resume", "run.h5", ranks=ranks)
    for key in ["coefficient", "error", "effective_shots", "p_value"]:
        close(found[key], whole[key], 1e-6)
    assert stored("run.h5", "format_version") == 3
