"""Thermal values of large and infinite systems, and couplings that are tied by class."""
import large
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ellipk
from support import chain, close, data_table, hamiltonian_table, qis, refusal, write

EXPANSION = ["--engine", "expansion"]


def simulate(table, *options, **more):
    return qis("simulate", "-", *EXPANSION, *options, stdin=table, **more)


def test_a_generic_chain_and_back():
    terms, truth, values = large.hidden_chain(100, 0.5, 1)
    found = simulate(hamiltonian_table(terms, truth), ranks=2)
    assert list(found.rows[0]) == ["term", "value", "truncation"] and found["truncation"] <= 1e-6
    assert (abs(found["value"] - values) <= 3 * found.column("truncation")).all()
    assert abs(found["energy"] - truth @ values) <= found["summary_truncation"]
    back = qis("infer", "-", *EXPANSION, "-q", stdin=found.text)
    assert not back.messages
    close(back["coefficient"], truth, 1e-5)


def test_a_large_truncation_in_the_data_gets_a_word():
    rough = simulate(hamiltonian_table(chain(9, ["ZZ"], "X"), np.full(17, 0.5)), "--order", 3)
    assert "'truncation' is not used" in qis("infer", "-", stdin=rough.text).messages


def test_far_correlations_of_a_classical_chain():
    bonds = np.random.default_rng(0).uniform(0.8, 1.5, 299)
    write("far.txt", "Z280 Z287\nZ3 Z5 Z6 Z8\nZ0 Z299\nX17\n")
    found = simulate(hamiltonian_table(chain(300, ["ZZ"], ""), -bonds), "--observe", "far.txt")
    expected = [np.tanh(bonds[which]).prod() for which in [slice(280, 287), [3, 4, 6, 7], slice(299)]] + [0]
    assert (abs(found["value"] - expected) <= 3 * found.column("truncation") + 1e-15).all()
    close(found["value"][:2], expected[:2], 1e-9)
    assert found.column("truncation").max() <= 1e-6


def test_shots():
    terms, truth, values = large.hidden_chain(200, 0.5, 1)
    found = simulate(hamiltonian_table(terms, truth), "--shots", 10000, "--seed", 1)
    close(np.mean(abs(found["value"] - values) < found["error"]), 0.68, 0.04)


@pytest.mark.quick
def test_the_heat_capacity_of_the_heisenberg_chain():
    """Its peak by the Bethe ansatz: Johnston et al., Phys. Rev. B 61, 9558."""
    found = simulate("SS@nn,1\n", "--lattice", "chain:inf", "--beta", 1 / 0.4802849, "--accuracy", 1e-5)
    assert (found["sites"], found["clusters"]) == (1, found["order"])
    assert abs(found["heat_capacity"] - 0.3497121) < found["summary_truncation"] + 1e-7 < 1.01e-5


def ising_chain_summary(coupling, field):
    """From the larger eigenvalue of the transfer matrix, at beta = 1."""
    def log_z(beta):
        bond, site = beta * coupling, beta * field
        return bond + np.log(np.cosh(site) + np.sqrt(np.sinh(site)**2 + np.exp(-4 * bond)))
    step = 1e-4
    energy = (log_z(1 - step) - log_z(1 + step)) / (2 * step)
    return {"log_z": log_z(1), "energy": energy, "entropy": log_z(1) + energy,
            "heat_capacity": (log_z(1 + step) - 2 * log_z(1) + log_z(1 - step)) / step**2}


@pytest.mark.parametrize("coupling, field, is_known", [(3, 1e-4, False), (2, 1e-3, True)])
@pytest.mark.parametrize("limit, code", [(["--accuracy", 1e-3, "--max-work", 0.2], 3), (["--order", 12], 0)])
def test_the_summary_of_a_cold_chain_in_a_weak_field(coupling, field, is_known, limit, code):
    """The correlations reach far beyond the clusters, and the heat capacity feels that most."""
    found = simulate(f"ZZ@nn,{-coupling}\nZ@site,{-field}\n", "--lattice", "chain:inf", *limit, code=code)
    assert np.isfinite(found["truncation"]) == np.isfinite(found["summary_truncation"]) == is_known
    for name, exact in ising_chain_summary(coupling, field).items():
        assert abs(found[name] - exact) <= found["summary_truncation"]


def onsager(coupling):
    """The energy of a site, over J."""
    modulus = 2 * np.sinh(2 * coupling) / np.cosh(2 * coupling)**2
    return -(1 + 2 / np.pi * (2 * np.tanh(2 * coupling)**2 - 1) * ellipk(modulus**2)) / np.tanh(2 * coupling)


def test_the_square_ising_model_both_ways():
    options = ["--lattice", "square:inf", "--beta", 0.25, "--accuracy", 2e-4]
    found = simulate("ZZ@nn,-1\n", *options)
    assert abs(found["energy"] - onsager(0.25)) < found["summary_truncation"] < 2e-4
    back = qis("infer", "-", *EXPANSION, *options, stdin=f"ZZ@nn,{-onsager(0.25)}\n")
    assert abs(back["coefficient"][0] + 1) < back["truncation"] < 2e-4


def test_the_critical_ising_model_stalls():
    found = simulate("ZZ@nn,-1\n", "--lattice", "square:inf", "--beta", 0.44, "--max-work", 1, code=3)
    assert found.status == "stalled" and "out of reach" in found.messages
    assert abs(found["energy"] - onsager(0.44)) < 3 * found["summary_truncation"]


@pytest.mark.parametrize("method", ["newton", "lbfgs", "qis"])
def test_the_infinite_transverse_ising_chain(method):
    def average(part):
        def integrand(k):
            energy = np.hypot(0.7 - 0.5 * np.cos(k), 0.5 * np.sin(k))
            return np.tanh(energy) * part(k) / energy / np.pi
        return quad(integrand, 0, np.pi, epsabs=1e-13)[0]

    values = [average(lambda k: 0.5 - 0.7 * np.cos(k)), average(lambda k: 0.7 - 0.5 * np.cos(k))]
    found = qis("infer", "-", *EXPANSION, "--lattice", "chain:inf", "--method", method,
                stdin=data_table(["ZZ@nn", "X@site"], values))
    assert (abs(found["coefficient"] - [-0.5, -0.7]) < 3 * found.column("truncation") + 1e-7).all()
    assert found["truncation"] < 1e-6


@pytest.mark.parametrize("lattice, bonds", [("honeycomb", 1.5), ("kagome", 2), ("triangular", 3), ("cubic", 3),
                                            ("ladder", 1.5), ("pyrochlore", 3)])
def test_hot_lattices_count_their_bonds(lattice, bonds):
    found = simulate("SS@nn,1\n", "--lattice", f"{lattice}:inf", "--beta", 1e-3)
    close(found["energy"] / (-3e-3 / 16), bonds, 3e-3)


def test_a_long_ring_is_the_infinite_chain_with_its_own_cell():
    write("dimers.cell", "vector 2\nsite A 0\nsite B 1\nbond strong 0 1 0\nbond weak 1 0 1\n")
    table = "SS@strong,2\nSS@weak,0.5\n"
    endless, ring = (simulate(table, "--lattice", f"dimers.cell:{size}", "--order", 8) for size in ["inf", 500])
    assert ring["clusters"] == endless["clusters"] < 16
    close(ring["value"] / 1000, endless["value"], 1e-12)
    close(endless["value"], qis("simulate", "-", "--lattice", "dimers.cell:6", stdin=table)["value"] / 12, 1e-6)


def test_tied_couplings_get_their_error_bars():
    table = qis("model", "tfim", "--lattice", "chain:12:open", "--tied", "--set", "J=0.4,h=0.6").text
    data = qis("simulate", "-", "--shots", 100000, "--seed", 0, stdin=table).text
    exact, found = (qis("infer", "-", *options, stdin=data) for options in [[], EXPANSION])
    close(found["error"] / exact["error"], 1, 0.02)
    assert (abs(found["coefficient"] - exact["coefficient"]) < found["error"] / 4).all()


@pytest.mark.parametrize("words, table, message", [
    ("simulate -", "SS@nn,1", "--engine expansion"), ("simulate - --engine expansion", "Z0 Z1,1", "class"),
    ("simulate - --engine expansion --per-bond", "SS@nn,1", "--per-bond"),
    ("simulate - --engine expansion --shots 9", "SS@nn,1", "--shots"), ("model ising --disorder 1", "", "finite")])
def test_what_an_infinite_lattice_refuses(words, table, message):
    assert message in refusal(*words.split(), "--lattice", "chain:inf", stdin=table)
