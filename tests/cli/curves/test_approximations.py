"""Powder averages and the expansion: their results, and whether they state their errors."""
import numpy as np
import pytest
from laboratory import agree, curve, fit, last, model, table
from magnet import Magnet
from support import HAS_RESULT, close, qis, refusal, write
from thermal_curves import point, sphere

CHAIN = ["--lattice", "chain:inf", "--engine", "expansion"]


@pytest.mark.parametrize("terms", [["Sz0 Sz0"], ["Sx0 Sx0"], ["Sz0 Sz0", "Sx0 Sx0"], ["Sz0 Sz0", "Sz0"], ["Sy0"],
                                   ["Sz0 Sz0", "Sx0 Sz0 + Sz0 Sx0"], ["Sx0 Sy0 + Sy0 Sx0", "Sx0", "Sz0"]], ids=str)
@pytest.mark.parametrize("quantity", ["magnetization", "heat_capacity"])
def test_a_powder_is_the_mean_over_the_whole_sphere(terms, quantity):
    magnet, couplings = Magnet([1.5]), [-0.8, 0.3, 0.5][:len(terms)]
    h = magnet.hamiltonian(terms, couplings)
    expected = sum(weight * point(magnet, h, [2], quantity, 0.8, 0.7, axis) for axis, weight in sphere(20))
    found = curve(model(terms, couplings, [1.5]), quantity, [0.8], "--field", 0.7, "--axis", "powder")
    assert abs(last(found) - expected) < found.column("truncation") + 1e-9 < 1.1e-6


def test_a_powder_of_ising_spins_states_its_error():
    text, options = model(["Sz0^2"], [-1e5], [8]), ["--field", 2, "--axis", "powder"]
    heights = (np.arange(10**6) + 0.5) / 10**6
    expected = np.mean(16 * heights * np.tanh(32 * heights))
    found = curve(text, "magnetization", [1], *options, "--accuracy", 1e-2)
    assert abs(last(found) - expected) < found.column("truncation") < 1e-2 and found["powder_nodes"] > 4
    stalled = curve(text, "magnetization", [1], *options, "--max-work", 1e-9, code=3)
    assert stalled.status == "stalled" and "too anisotropic" in stalled.messages and "--max-work" in stalled.messages


@pytest.mark.parametrize("accuracy", [1e-2, 1e-6])
def test_a_thin_band_of_a_powder_is_not_missed(accuracy):
    heights = (np.arange(10**6) + 0.5) / 10**6
    x = 400 * heights
    for quantity, expected in [("magnetization", 16 * heights * np.tanh(x)), ("heat_capacity", (x / np.cosh(x))**2)]:
        found = curve(model(["Sz0^2"], [-1e10], [8]), quantity, [1], "--field", 25, "--axis", "powder", "--accuracy",
                      accuracy, code=HAS_RESULT)
        assert abs(last(found) - expected.mean()) < found.column("truncation") + 1e-7
        assert found.column("truncation") <= accuracy


def test_the_heisenberg_chain_at_its_peaks():
    """By the Bethe ansatz: Johnston et al., Phys. Rev. B 61, 9558."""
    for quantity, temperature, expected in [("heat_capacity", 0.4802849, 0.3497121), ("chi", 0.640851, 4 * 0.1469263)]:
        found = curve("SS@nn,1\n", quantity, [temperature], *CHAIN, "--accuracy", 3e-4)
        assert abs(last(found) - expected) < found.column("truncation") < 3e-4 and found["sites"] == 1


@pytest.mark.quick
def test_the_xx_chain_in_a_field():
    t, k = np.array([0.5, 1, 3]), (np.arange(400) + 0.5) * np.pi / 400
    x = (np.cos(k) + 0.6) / t[:, None]
    for quantity, expected in [("magnetization", np.tanh(x / 2)), ("heat_capacity", (x / 2 / np.cosh(x / 2))**2)]:
        close(last(curve("SxSx@nn + SySy@nn,1\n", quantity, t, "--field", 0.3, "--axis", "z", *CHAIN)),
              expected.mean(axis=1), 1e-6)


@pytest.mark.parametrize("lattice, order, neighbours", [("square", 9, 4), ("cubic", 8, 6), ("honeycomb", 8, 3)])
def test_the_high_temperature_series(lattice, order, neighbours):
    """chi T of spins 1/2 with no triangles, to second order."""
    x = -1 / (4 * 50)
    found = curve("SS@nn,1\n", "chiT", [50], "--lattice", f"{lattice}:inf", "--engine", "expansion", "--order", order)
    close(last(found), 1 + neighbours * x + neighbours * (neighbours - 2) * x * x, abs(neighbours * x)**3)
    assert found["order"] == order


def test_onsager():
    k = 1 / 8
    modulus = 2 * np.sinh(2 * k) / np.cosh(2 * k)**2
    angles = (np.arange(200) + 0.5) * np.pi / 400
    bond = (1 + (2 * np.tanh(2 * k)**2 - 1) * np.mean((1 - (modulus * np.sin(angles))**2)**-0.5)) / np.tanh(2 * k)
    found = curve("ZZ@nn,-1\n", "value", [8], "--lattice", "square:inf", "--engine", "expansion", "--order", 12)
    assert abs(last(found) - bond) < found.column("truncation") < 1e-4


@pytest.mark.parametrize("lattice, order", [("chain:10", 6), ("chain:10:open", 7), ("ladder:5:open", 6),
                                            ("square:3x3:open", 6), ("honeycomb:2x2:open", 5), ("kagome:2x2:open", 7)])
@pytest.mark.parametrize("text", ["SS@nn,1\n", "SS@nn,-1\n", "SzSz@nn,-2\nSx@site,0.8\n"])
def test_the_truncation_covers_the_error(lattice, order, text):
    for quantity, field in [("heat_capacity", 0), ("chi", 0.4)][:1 if "kagome" in lattice and "Sx" in text else 2]:
        options = ["0.7:5:6:log", "--field", field, "--axis", "z", "--lattice", lattice]
        found = curve(text, quantity, *options, "--engine", "expansion", "--order", order)
        assert (abs(last(found) - last(curve(text, quantity, *options))) < 3 * found.column("truncation") + 1e-12).all()
        assert found.column("truncation")[-1] < 0.05  # the hottest point is of use


def test_clusters_that_reach_the_whole_are_exact():
    text = model(["S0.S1", "S1.S2 + S2.S3", "Sz0^2", "S4.S5", "g(0 5)", "g"], [1, -0.5, 0.4, 2, 2.3, 1.9], [1, 0.5])
    for quantity in ["chi", "entropy", "value"]:
        options = ["0.2,2", "--field", "0,0.5", "--axis", "x"]
        found = curve(text, quantity, *options, "--engine", "expansion")
        close(last(found), last(curve(text, quantity, *options)), 1e-11)
        assert not found.column("truncation").any()


@pytest.mark.quick
@pytest.mark.parametrize("ranks", [0, 3])
def test_an_infinite_chain_is_fitted_with_its_truncation(ranks):
    rows, truth = ["SS@strong", "SS@weak", "g@A", "g@B"], np.array([5.2, 1.2, 2.3, 2.0])
    ring = model(rows, truth, units="K")
    curves = [curve(ring, quantity, "3:20:15", "--field", field, "--lattice", "alternating:6", "--per", 1).text
              for quantity, field in [("chi", "0"), ("heat_capacity", "0,3")]]
    found = fit(model(rows, [4, 2, 2.4, 1.9], units="K"), *curves, ranks=ranks,
                options=["--lattice", "alternating:inf", "--engine", "expansion", "--accuracy", 1e-2, "--order", 8])
    assert (abs(found["coefficient"] - truth) < found.column("truncation") + 1e-6).all() and found["truncation"] < 1e-2


def test_cold_points_are_named():
    t = np.array([0.05, 0.1, 1, 2, 3, 4])
    data = table("T,chi,error", t, last(curve("SS@nn,1\n", "chi", t, "--lattice", "chain:12", "--per", 1)), 1e-3)
    found = fit("SS@nn,0.8\n", data, options=[*CHAIN, "--max-work", 0.5, "-o", "run.h5"], code=3)
    assert found.status == "stalled" and "curve0.csv: 2 points are too cold" in found.messages
    assert "from 0.05 to 0.1" in found.messages and "lines 2 to 3" in found.messages
    assert qis("resume", "run.h5", "--max-work", 5, code=3)["order"] > found["order"]
    agree(fit("SS@nn,0.8\n", data.replace("\n0.", "\n#"), options=CHAIN)["coefficient"], 1, 1e-3)


def test_a_powder_of_chains():
    text, options = "# spins: 1\nSS@nn,0.1\nSz^2@site,1\n", ["magnetization", [1], "--field", 0.5, "--axis", "powder"]
    found = curve(text, *options, *CHAIN, "--accuracy", 1e-3)
    ring = curve(text, *options, "--lattice", "chain:5", "--per", 1)
    assert abs(last(found) - last(ring)) < found["truncation"] < 1e-3


def test_distant_local_values_are_refused():
    words = ["--curve", "value", "--temperature", 1, "--lattice", "chain:30", "--engine", "expansion"]
    assert "bonds apart" in refusal("simulate", "-", *words, "--observe", write("o", "Z0 Z9\n"), stdin="SS@nn,1\n")
