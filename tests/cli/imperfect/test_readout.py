"""Readout errors and --flip, in estimate, learn and simulate."""
import functools

import numpy as np
import pytest
from conditional import draw
from experiments import gibbs_state, ising_chain, measure, misread
from gibbs import Family
from shots import PSEUDO, SAMPLED, misses, save_bits, save_terms
from support import chain, close, hamiltonian_table, qis, refusal, stored, thermal_values, write
from trials import READOUT, classical_chain, many_qubits, qubits, save_in_bases

P01, P10 = np.array([0.01, 0.08, 0, 0.03]), np.array([0.05, 0.02, 0.1, 0.03])
TABLE = "site,readout01,readout10\n" + "".join(f"{i},{P01[i]},{P10[i]}\n" for i in range(4))
TERMS = ["Z0", "Z2", "Z0 Z1", "Z1 Z2 Z3", "0.5 Z0 Z1 Z2 Z3 + -1 Z1"]


@pytest.fixture
def bits():
    random = np.random.default_rng(1)
    found = misread(ising_chain([0.3, -0.2, 0.5, 0.1], [-0.8, 0.6, -0.7], 5000, random), P01, P10, random)
    save_bits(found), save_terms(TERMS), write("readout.csv", TABLE)
    return found


def by_inverse_matrix(bits):
    """Each term's unbiased value in each shot, from the inverse of the whole matrix of misreading."""
    confusion = functools.reduce(np.kron, [np.array([[1 - a, b], [a, 1 - b]]) for a, b in zip(P01, P10)][::-1])
    diagonals = np.array([Family(TERMS).matrix(row).diagonal().real for row in np.eye(len(TERMS))])
    return (diagonals @ np.linalg.inv(confusion))[:, bits @ 2**np.arange(4)]


@pytest.mark.quick
def test_estimates_and_their_covariance_are_those_of_the_inverse_matrix(bits):
    found = qis("estimate", "shots.txt", "--terms", "terms.txt", "--readout", "readout.csv", "--covariance", "c.csv")
    expected = by_inverse_matrix(bits)
    close(found["value"], expected.mean(1), 1e-12)
    covariance = np.loadtxt("c.csv", delimiter=",", skiprows=1, usecols=range(1, 6))
    close(covariance * len(bits), np.cov(expected), 5e-3)
    close(found["error"]**2, covariance.diagonal(), 1e-12)


@pytest.mark.parametrize("text", [
    TABLE.replace(",", "\t"), TABLE.split("\n", 1)[1], TABLE + "17,0.2,0.2\n",
    "qubit;prob_meas0_prep1;prob_meas1_prep0\n" + "".join(f"q{i};{100 * P10[i]:g}%;{P01[i]}\n" for i in [3, 1, 0, 2])])
def test_the_table_may_be_written_in_several_ways(bits, text):
    found = qis("estimate", "shots.txt", "--terms", "terms.txt", "--readout", write("other.txt", text))
    close(found["value"], by_inverse_matrix(bits).mean(1), 1e-12)


@pytest.mark.parametrize("given, cause", [
    ("0.99,0.97", "not fidelities"), ("5", "Write 0.02 or 2%"), ("0.1,0.1,0.1", "3 numbers"), ("-0.1", "probability"),
    ("none.csv", "P01,P10 or a table"), (TABLE.replace("2,0.0,0.1\n", ""), "no row for site 2"),
    (TABLE + "1,0,0\n", "r.csv:6: line 3 has given site 1"), (TABLE.replace("0.08", "x"), "r.csv:3:"),
    ("site,fidelity\n0,0.99\n", "r.csv:1: a table of readout errors has the columns")])
def test_bad_readout_errors_are_refused(bits, given, cause):
    word = write("r.csv", given) if "\n" in given else given
    assert cause in refusal("estimate", "shots.txt", "--terms", "terms.txt", f"--readout={word}")


@pytest.mark.parametrize("task", ["estimate", "learn"])
def test_flipping_comes_before_the_readout_errors_are_undone(bits, task):
    words = ["--terms", "terms.txt", "--readout", "readout.csv"]
    assert qis(task, save_bits(1 - bits, "flipped.txt"), *words, "--flip").rows == qis(task, "shots.txt", *words).rows


ROUTES = {"several bases": (qubits, {}, []), "nine bases": (qubits, {"sites": 4, "is_generic": True}, []),
          "expansion": (many_qubits, {"sites": 30}, []), "large": (classical_chain, {}, []),
          "exact": (classical_chain, {"sites": 10, "shots": 50000}, []),
          "all pairs": (classical_chain, {"sites": 10, "shots": 50000, "every_pair": True}, PSEUDO),
          "sampled": (classical_chain, {"sites": 12}, SAMPLED)}


@pytest.mark.parametrize("route", ROUTES)
def test_every_route_undoes_them(route):
    trial, options, more = ROUTES[route]
    words, truth = trial(1, flips=(0.01, 0.05), **options)
    found, ignored = misses(qis(*words, *more, *READOUT), truth), misses(qis(*words, *more), truth)
    assert 0.65 < found.std() < 1.35 and abs(found).max() < 4 and abs(ignored).max() > 8


@pytest.mark.parametrize("ranks", [0, 2, 3, 4])
def test_each_site_has_its_own_in_terms_of_three_spins(ranks):
    terms, random = chain(12, ["ZZ"], "Z") + ["Z0 Z1 Z2", "Z5 Z7 Z9"], np.random.default_rng(2)
    truth, (p01, p10) = random.uniform(-0.5, 0.5, len(terms)), random.uniform(0, 0.06, (2, 12))
    rows, counts = draw(terms, truth, 12, 200000, 2)
    save_bits(misread(random.permutation(np.repeat(rows < 0, counts, 0)).astype(np.uint8), p01, p10, random))
    write("r.csv", "site,readout01,readout10\n" + "".join(f"{i},{p01[i]},{p10[i]}\n" for i in range(12)))
    found = qis("learn", "shots.txt", "--terms", save_terms(terms), *PSEUDO, "--readout", "r.csv", ranks=ranks)
    assert abs(misses(found, truth)).max() < 3.5 and found["error"].max() < 0.01
    assert (found.summary["method"], found.summary["goodness"]) == ("screening", "good")


def test_sparse_finds_the_bonds_and_no_false_ones():
    words, truth = classical_chain(3, sites=20, shots=100000, flips=(0.01, 0.05), every_pair=True)
    found, ignored = qis(*words, "--sparse", *READOUT), qis(*words, "--sparse")
    assert ((found["coefficient"] != 0) == (truth != 0))[20:].all()
    assert (ignored["coefficient"][truth == 0] != 0).any() and ignored.summary["goodness"] == "poor"


@pytest.mark.parametrize("more", [[], PSEUDO, ["--sparse"], SAMPLED])
def test_a_chain_of_short_jobs_keeps_them(more):
    words = [*classical_chain(1, sites=6, flips=(0.01, 0.05))[0], *more, *READOUT]
    whole = qis(*words)
    assert qis(*words, "-o", "run.h5", "--wall-time", 0, code=75)
    assert "different problem" in refusal(*words[:-1], "0.02", "-o", "run.h5", "--resume")
    while (found := qis("resume", "run.h5", "--wall-time", 0, code=(0, 75))).code:
        pass
    assert found.text == whole.text and stored("run.h5", "goodness") == "good"


def test_simulate_applies_them():
    terms, truth = chain(4, ["ZZ"], "XZ"), np.linspace(-1, 0.9, 11)
    words = ["simulate", write("h.csv", hamiltonian_table(terms, truth)), "--seed", 1, "--readout",
             write("readout.csv", TABLE), "--bases", write("plan.csv", "basis,shots\nZZZZ,200000\nXXXX,200000\n")]
    estimate, values = ["estimate", "-", "--terms", "h.csv"], thermal_values(terms, truth)
    records, flipped = qis(*words).text, qis(*words, "--flip").text
    assert abs(misses(qis(*estimate, "--readout", "readout.csv", stdin=records), values, "value")).max() < 3.5
    assert abs(misses(qis(*estimate, "--readout", "readout.csv", "--flip", stdin=flipped), values, "value")).max() < 3.5
    read = qis(*estimate, stdin=records)
    close(read["value"][3:], np.repeat(1 - P01 - P10, 2) * values[3:] + np.repeat(P10 - P01, 2), 0.008)
    assert "--bases" in refusal(*words[:-2])


def test_a_corrected_mean_beyond_one_is_no_silent_answer():
    save_in_bases({basis: measure(gibbs_state(["Z0", "X1"], [-3, 0.2]), basis, 5000, np.random.default_rng(1))
                   for basis in ["ZX"]})
    found = qis("learn", "shots.txt", "--terms", save_terms(["Z0", "X1"]), "--readout", "0.05", code=None)
    assert found.code and "--readout" in found.messages


@pytest.mark.parametrize("text, plain, flipped", [
    ("pre_sequence,post_sequence\n" + "11,10\n" * 3 + "11,00\n", "with --flip it counts the Rydberg atoms",
     "so N counts the Rydberg atoms"),
    (",0,1,energy,num_occurrences\n0,1,0,-1.0,3\n1,0,0,0.0,1\n", "Z is the opposite of that spin", "")])
def test_a_source_with_the_opposite_convention_is_told_what_n_counts(text, plain, flipped):
    words = ["estimate", write("s.csv", text), "--terms", save_terms(["N0", "N1"]), "--site0", "left"]
    for more, values, warning in [([], [0.75, 0], plain), (["--flip"], [0.25, 1], flipped)]:
        found = qis(*words, *more)
        close(found["value"], values, 1e-15)
        assert warning in found.messages and bool(warning) == ("N counts" in found.messages)
