"""Spins above 1/2: the terms, the commands, the methods and the expansion."""
import os
import shutil

import numpy as np
import pytest
from magnet import Magnet
from support import (METHODS, SOURCE, case, close, data_table, hamiltonian_table, qis, refusal, stored, write)

SPINS, TERMS, TRUTH = [1, 0.5, 1.5], ["S0.S1", "S1.S2", "Sz0 Sz0", "Sx2", "Sx0 Sy2"], [0.6, -0.4, 0.3, 0.2, 0.3]


def small_data(errors=None):
    return "# spins: 1,1/2,3/2\n" + data_table(TERMS, Magnet(SPINS).values(TERMS, TRUTH), errors)


@pytest.mark.quick
@pytest.mark.parametrize("name", ["mixed5", "haldane8"])
def test_the_examples_are_recovered(name):
    data, truth = case(name)
    close(qis("infer", data, ranks=2)["coefficient"], truth, 1e-6)


@pytest.mark.quick
@pytest.mark.threaded
def test_the_published_ring_of_spins_1():
    """From the tests of DSQSS."""
    found = qis("simulate", "-", "--lattice", "chain:6", "--spins", 1, "--beta", 3, stdin="SS@nn,1\n")
    close([found["energy"] / 6, found["heat_capacity"] / 6], [-1.401550050236097, 0.22297910133289722], 1e-10)


@pytest.mark.parametrize("options", [[], ["--tied"]])
def test_the_aklt_ring_has_two_thirds_a_bond(options):
    table = qis("model", "heisenberg", "--lattice", "chain:8", "--spins", 1, "--set", f"K={1 / 3}", *options).text
    found = qis("simulate", "-", "--beta", 80, stdin=table)
    close([found["energy"], found["entropy"]], [-16 / 3, 0], 1e-10)


@pytest.mark.parametrize("twice", range(1, 22))
def test_one_spin_of_any_size_follows_brillouin(twice):
    m = np.arange(twice + 1) - twice / 2
    weights = np.exp(-0.5 * m)
    write("o.txt", "Sy0\nSy0^2\nSx0^2 + Sy0^2 + Sz0^2\nSy0^5\nS+0 S-0 - Sx0^2 - Sy0^2 - Sz0\n")
    found = qis("simulate", "-", "--spins", f"{twice}/2", "--observe", "o.txt", stdin="Sy0,0.5\n")
    expected = [np.average(m**power, weights=weights) for power in [1, 2, 5]]
    np.testing.assert_allclose(found["value"], [*expected[:2], twice * (twice + 2) / 4, expected[2], 0], 1e-12, 1e-12)


@pytest.mark.parametrize("written, plain", [
    ("Sz0^2", "Sz0 Sz0"), ("Sx1**3", "Sx1 Sx1 Sx1"), ("(S0.S1)^2", "S0.S1 S0.S1"),
    ("(Sx0 + 2)^2", "Sx0 Sx0 + 4 Sx0 + 4 I"),
    ("S+0 S-1 + S-0 S+1", "2 Sx0 Sx1 + 2 Sy0 Sy1"), ("S+0^2 + S-0^2", "2 Sx0 Sx0 + -2 Sy0 Sy0"),
    ("1j (S-_0 - S+_0)", "2 Sy0"), ("Sz^2@site", "Sz0 Sz0 + Sz1 Sz1 + Sz2 Sz2"),
    ("SS^2@nn", "S0.S1 S0.S1 + S1.S2 S1.S2"), ("(Sz@site)^2", "(Sz0 + Sz1 + Sz2) (Sz0 + Sz1 + Sz2)"),
    ("S+S-@nn + S-S+@nn", "2 Sx0 Sx1 + 2 Sy0 Sy1 + 2 Sx1 Sx2 + 2 Sy1 Sy2"), ("Sx^2Sz@nn", "Sx0 Sx0 Sz1 + Sx1 Sx1 Sz2")])
def test_spellings(written, plain):
    table = hamiltonian_table(TERMS + ["Sy0", "Sz1", "Sx1"], TRUTH + [0.4, 0.5, 0.6])
    options = ["--spins", "1,1/2,3/2", "--lattice", "chain:3:open", "--observe"]
    found = qis("simulate", "-", *options, write("o.txt", f"{written}\n{plain}\n"), stdin=table)
    assert found.terms == [written, plain] and abs(found["value"][1]) > 1e-3
    close(*found["value"], 1e-13)
    if "@" in written and written[0] != "(":
        split = qis("simulate", "-", "--per-bond", *options, write("o.txt", written), stdin=table)
        close(split["value"].sum(), found["value"][0], 1e-13)


def test_the_models_are_their_formulas():
    table = qis("model", "heisenberg", "--lattice", "chain:2:open", "--spins", "1,3/2", "--set",
                "J=0.5,K=0.1,DM=0.3,D=-0.2,E=0.4,h=0.7").text
    terms = ["S0.S1", "S0.S1 S0.S1", "Sx0 Sy1 + -1 Sy0 Sx1", "Sz0 Sz0 + Sz1 Sz1", "Sx0 Sx0 + Sx1 Sx1",
             "Sy0 Sy0 + Sy1 Sy1", "Sz0 + Sz1"]
    coefficients = [0.5, 0.1, 0.3, -0.2, 0.4, -0.4, -0.7]
    close(qis("simulate", "-", stdin=table)["energy"], Magnet([1, 1.5]).values(terms, coefficients) @ coefficients,
          1e-12)
    dimers = qis("model", "alternating", "--lattice", "alternating:3", "--set", "J1=2,J2=0").text
    close(qis("simulate", "-", stdin=dimers)["log_z"], 3 * np.log(np.exp(1.5) + 3 * np.exp(-0.5)), 1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_converges_and_resumes(method):
    qis("infer", "-", "--method", method, "--max-iterations", 2, "-o", "run.h5", stdin=small_data(), code=3)
    found = qis("resume", "run.h5", "--max-iterations", 10**6, ranks=2)
    assert found.summary["spins"] == qis("show", "run.h5").summary["spins"] == "1,1/2,3/2"
    assert stored("run.h5", "format_version") == 2
    close(found["coefficient"], TRUTH, 1e-6)


def test_a_run_file_with_spins_of_format_version_2_is_resumed():
    os.chmod(shutil.copy(SOURCE / "tests" / "data" / "format2-spins.h5", "run.h5"), 0o644)
    close(qis("resume", "run.h5")["coefficient"], case("mixed5")[1], 1e-6)


def test_a_prior_beta_and_validation():
    values = Magnet(SPINS).values(TERMS + ["Sz2 Sz2"], TRUTH + [0], 2)
    write("prior.csv", "# spins: 1,0.5,1.5\n" + hamiltonian_table(TERMS[3:], TRUTH[3:]))
    write("held.csv", data_table(["Sz2^2"], values[-1:], [1e-6]))
    found = qis("infer", "-", "--spins", "1 1/2 3/2", "--beta", 2, "--prior", "prior.csv", "--validate", "held.csv",
                stdin=data_table(TERMS[:3], values[:3]))
    close(found["coefficient"], TRUTH[:3], 1e-7)
    assert found["validation_chi2"] < 1e-3


def test_sites_that_no_term_names_count_with_their_own_spins():
    found = qis("simulate", "-", "--spins", "1,5/2", "--sites", 1000, stdin="Sz701,0\n")
    close(found["entropy"], 500 * np.log(18), 1e-9)


def test_the_ends_of_a_range_and_dependent_terms():
    assert "[0, 1]" in refusal("infer", "-", "--spins", 1, stdin="Sz0^2,1.01\n")
    assert qis("infer", "-", "--spins", 1, stdin="S0.S1,1\n").status == "boundary"
    assert qis("infer", "-", "--spins", 1, stdin="Sz0,0.9\nSz0^2,0.5\n", code=4).status == "infeasible"
    assert "dependent" in qis("infer", "-", "--spins", 1, stdin="Sx0^2,0.5\nSy0^2,0.7\nSz0^2,0.8\n").messages


def test_shots_scatter_as_their_errors_say():
    table = qis("model", "heisenberg", "--lattice", "chain:150:open", "--spins", 1, "--set", "J=0.1,D=0.5,h=0.3").text
    exact, found = (qis("simulate", "-", "--engine", "expansion", *more, stdin=table)
                    for more in [[], ["--shots", 400, "--seed", 0]])
    close(np.mean(abs(found["value"] - exact["value"]) < found["error"]), 0.68, 0.06)
    fields, squares = (np.array([term == form for term in exact.terms]) for form in ["Sz75", "Sz75^2"])
    close(found["error"][fields], np.sqrt((exact["value"][squares] - exact["value"][fields]**2) / 400), 1e-4)


@pytest.mark.parametrize("loss", ["exponential", "logistic"])
def test_boost(loss):
    terms, magnet = ["Sz0 Sz0 + -0.5", "Sx0 Sx1 + 0.2"], Magnet([1, 1.5])
    found = qis("boost", "-", "--spins", "1,3/2", "--loss", loss,
                stdin="\n".join(terms).replace("5\n", "5 I\n") + " I\n")
    levels, vectors = np.linalg.eigh(magnet.hamiltonian(terms, found["lambda"]))
    slopes = np.exp(levels) if loss == "exponential" else 1 / (1 + np.exp(-levels))
    close([np.trace(magnet.term(term) @ (vectors * slopes) @ vectors.T) for term in terms], 0, 1e-6)
    close(found["loss"], (np.exp(levels) if loss == "exponential" else np.log1p(np.exp(levels))).sum(), 1e-9)


@pytest.mark.quick
def test_typicality_fits_within_its_errors():
    data, truth = case("haldane8")
    found = qis("infer", data, "--engine", "typicality", "--samples", 256)
    assert (abs(found["coefficient"] - truth) < 4 * found["error"]).all() and found["error"].max() < 0.05


@pytest.mark.parametrize("model",
                         ["chain:8:open --spins 1 --set J=0.3,D=0.2", "ladder:4 --spins 1/2,1 --set J=0.2,h=0.3",
                          "chain:7 --spins 1 --set J=0.001,K=0.3", "chain:6:open --spins 3/2,1 --set J=0.2,E=0.2"])
def test_the_expansion_both_ways(model):
    table = qis("model", "heisenberg", "--lattice", *model.split(), "--disorder", 0.001)
    exact, options = qis("simulate", "-", stdin=table.text), ["--engine", "expansion", "--order", 4]
    forward, inverse = qis("simulate", "-", *options, stdin=table.text), qis("infer", "-", *options, stdin=exact.text)
    assert (abs(forward["value"] - exact["value"]) <= 3 * forward.column("truncation") + 1e-13).all()
    assert forward.column("truncation").max() < 0.05
    assert abs(forward["entropy"] - exact["entropy"]) <= 3 * forward["summary_truncation"] < 0.2
    assert abs(inverse["coefficient"] - table["coefficient"]).max() <= 3 * inverse["truncation"] < 0.02


def test_the_infinite_chain_of_spins_1_is_a_long_ring():
    endless = qis("simulate", "-", "--spins", 1, "--lattice", "chain:inf", "--engine", "expansion", stdin="SS@nn,0.3\n")
    close(endless["energy"],
          qis("simulate", "-", "--spins", 1, "--lattice", "chain:10", stdin="SS@nn,0.3\n")["energy"] / 10, 2e-6)


@pytest.mark.parametrize("options, table, words", [
    ("--spins 1", "Z0,0.1", ["<stdin>:1", "spin 1", "Pauli", "Sz0"]), ("--spins 1/2,3/2", "X0 N1,0.1", ["spin 3/2"]),
    ("--spins 1 --site0 left", "IZ,0.1", ["Pauli"]), ("--spins 0.7", "Sz0,0.1", ["'0.7'", "multiple of 1/2"]),
    ("--spins 0", "Sz0,0.1", ["no spin"]), ("--spins 1/3", "Sz0,0.1", ["no spin"]),
    ("--spins 101/2", "Sz0,0.1", ["above 50"]),
    ("--spins 1,1,1", "S0.S1,0.1", ["3 spins", "2 sites"]), ("--spins 1,1/2", "S0.S2,0.1", ["2 spins", "3 sites"]),
    ("--spins 1", "# spins: 2\nSz0,0.1", ["spins 2", "--spins has 1"]), ("", "# spins: one\nSz0,0.1", ["'one'"]),
    ("--spins 5/2,1/2 --sites used", "S101.S205,0.1", ["numbers"]),
    ("", "# spins: 1\nSz0,0.1\n# spins: 2", [":3:", "earlier"]),
    ("", "S+0 S-1,0.1", ["Hermitian"]), ("", "S0.S1^2,0.1", ["brackets"]), ("", "Sz0^1.5,0.1", ["whole"]),
    ("", "Sz0^99,0.1", ["64"]), ("--spins 1 --device cat", "Sz0,0.1", ["--device", "--spins"]),
    ("--spins 5/2 --lattice chain:20", "SS@nn,-1", ["too large", "--engine expansion"]),
    ("--spins 1 --lattice chain:100", "SS@nn,-1", ["too large", "--engine expansion"])])
def test_refusals(options, table, words):
    message = refusal("infer", "-", *options.split(), stdin=table + "\n")
    assert all(word in message for word in words), message


@pytest.mark.parametrize("before, after",
                         [('"# spins: 1,1/2",', ""), ('"# spins: 1";"1/2"', ""), ("#Spins : 1, 0.5,,", ""),
                          ("", "# spins: 1,1/2"), ("# spins: 1,1/2", "# spins: 1,1/2")])
def test_the_line_of_spins_as_spreadsheets_save_it(before, after):
    found = qis("simulate", "-", stdin=f"{before}\nterm,coefficient\nS0.S1,1\n{after}\n")
    close(found["log_z"], np.log(2 * np.e + 4 * np.exp(-0.5)), 1e-13)


@pytest.mark.parametrize("table, words", [
    ("# spin: 1\nSz0,1", "not read"), ("# spins = 1,1/2\nSz0,1", "not read"), ("# spins: 2,5\nS0.S1;0,5", "commas"),
    ("# spins: 10\nSz0^20,1", "each level"), ("# spins: 21/2\nSz0^2,10\nSz0^12,0", "change it by")])
def test_warnings(table, words):
    assert words in qis("simulate", "-", stdin=table + "\n").messages


def test_an_export_keeps_the_spins():
    qis("infer", "-", "-o", "run.h5", stdin=small_data())
    close(qis("simulate", "-", stdin=qis("export", "run.h5").text)["value"], Magnet(SPINS).values(TERMS, TRUTH), 1e-7)


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
@pytest.mark.parametrize("spin", [0.5, 2.5])
def test_a_huge_constant_changes_no_value(spin, engine):
    found = qis("simulate", "-", "--spins", spin, "--engine", engine, stdin="S0.S1,1\nSz0,0.3\nI,1e16\n")
    close(found["value"], [*Magnet([spin] * 2).values(["S0.S1", "Sz0"], [1, 0.3]), 1], 1e-12)


def test_estimate_takes_only_spins_1_2():
    options = ["estimate", write("shots.txt", "01\n11\n"), "--site0", "left", "--spins", "1/2,1", "--terms"]
    assert qis(*options, write("t.txt", "Sz0\n")).summary["spins"] == "1/2,1"
    assert "two outcomes" in refusal(*options, write("t.txt", "Sz1\n"))
