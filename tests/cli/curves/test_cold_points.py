"""Curves by the expansion, from hot to far too cold, and fits that include such points."""
import numpy as np
import pytest
from laboratory import agree, curve, fit, last, model, table
from lattice_curves import LATTICES, finite_ising, free_fermions, infinite_ising, small_quantum, understatements
from support import SOURCE, qis

EXPANSION = ["--engine", "expansion"]
LADDER = ["--lattice", "ladder:inf", *EXPANSION]


def test_a_hot_triangular_magnet_with_second_neighbours():
    """The values are those of the transfer operator on a helix, which no longer change with its width."""
    found = curve("# units: K\nSzSz@nn,8\nSzSz@nnn,0.8\ng,6\n", "chi", [12, 16, 24], "--axis", "z", "--lattice",
                  "triangular:inf", *EXPANSION, "--max-work", 5, code=3)
    exact = [0.126534, 0.1110661, 0.0887033]
    agree(last(found), exact, 2e-3)
    assert (abs(last(found) - exact) < found.column("truncation") + 1e-6).all()
    assert found.column("truncation").max() < 2e-3


def test_every_shipped_lattice_has_exact_curves():
    assert {path.stem for path in (SOURCE / "lattices").glob("*.cell")} == set(LATTICES)


@pytest.mark.parametrize("first, further", [(-1, 0), (1, 0.3)])
@pytest.mark.parametrize("name", LATTICES)
def test_the_truncation_covers_the_error_on_each_lattice(name, first, further):
    ratios, truncations = understatements(small_quantum(name, first, further), "--order", 5)
    assert ratios.max() < 4 and truncations[1:, -1].max() < 0.01  # and the hottest chi and M are of use


@pytest.mark.parametrize("magnet, words", [(infinite_ising, ["chain", -1, 0]), (infinite_ising, ["ladder", -1, -0.3]),
                                           (infinite_ising, ["triangular", 1, 0.3]), (free_fermions, [0.3]),
                                           (finite_ising, ["honeycomb", -1, -0.3])])
def test_the_same_beyond_the_size_of_a_cluster(magnet, words):
    ratios, truncations = understatements(magnet(*words), "--max-work", 0.2)
    assert ratios.max() < 4 and truncations[:, -1].max() < 0.01


def measure_ladder(temperatures):
    return curve(model(["SS@nn", "g"], [13, 2.1], units="K"), "chi", temperatures, "--lattice", "ladder:7", "--per", 1,
                 "--noise", 0.003, "--seed", 1).text


@pytest.mark.parametrize("guess, ranks", [([13, 2.1], 0), ([8, 2], 3)])
def test_points_that_are_too_cold_do_not_drive_a_fit(guess, ranks):
    found = fit(model(["SS@nn", "g"], guess, units="K"), measure_ladder("1:100:24:log"), ranks=ranks, code=3,
                options=[*LADDER, "--max-work", 1])
    assert (abs(found["coefficient"] - [13, 2.1]) < 3 * found["error"] + found.column("truncation")).all()
    agree(found["coefficient"], [13, 2.1], 0.03)
    assert found.column("truncation").max() < 0.1
    assert found.messages.count("effectively left out") == 1 and "from 1 to" in found.messages


def test_the_value_of_a_point_that_is_left_out_does_not_matter():
    t = np.r_[0.02, np.geomspace(1, 5, 8)]
    chi = last(curve("SS@nn,1\n", "chi", t, "--lattice", "chain:12", "--per", 1))
    one, other = (fit("SS@nn,0.8\n", table("T,chi,error", t, np.r_[coldest, chi[1:]], 1e-3),
                      options=["--lattice", "chain:inf", *EXPANSION, "--order", 7]) for coldest in [0.4, 0.1])
    agree(one["coefficient"], other["coefficient"], 1e-4)
    agree(one["coefficient"], 1, 1e-3)


def test_a_resumed_fit_keeps_its_weights():
    words = model(["SS@nn", "g"], [8, 2], units="K"), measure_ladder("1:100:24:log")
    whole = fit(*words, options=[*LADDER, "--order", 6])
    fit(*words, options=[*LADDER, "--order", 6, "--max-iterations", 2, "-o", "run.h5"], code=3)
    agree(qis("resume", "run.h5", "--max-iterations", 200)["coefficient"], whole["coefficient"], 1e-6)


def test_a_finite_lattice_is_a_systematic_error():
    text = model(["SS@nn", "g"], [10, 2], units="K")
    per_site = measure_ladder("10:100:8:log")
    assert "finite size is a systematic error" in fit(text, per_site, options=["--lattice", "ladder:4"]).messages
    molecule = curve(text, "chi", "10:100:8:log", "--lattice", "ladder:4").text
    assert "finite size" not in fit(text, molecule, options=["--lattice", "ladder:4"]).messages


def test_a_fit_cannot_bring_cold_points_within_reach_by_weakening_the_couplings():
    """chi of the XX chain, by free fermions. With J = 0.39 the hottest points would fit, and be warm enough."""
    t, k = np.geomspace(0.02, 0.15, 20), (np.arange(4000) + 0.5) * np.pi / 4000
    chi = np.mean(np.cosh(np.cos(k) / (2 * t[:, None]))**-2, axis=1) / t
    found = fit("SxSx@nn + SySy@nn,1\ng,2\n", table("T,chi", t, chi * np.random.default_rng(1).normal(1, 0.003, 20)),
                options=["--lattice", "chain:inf", *EXPANSION, "--axis", "z", "--order", 10])
    assert "stronger couplings could not be tried" in found.messages and np.isinf(found.column("truncation")).all()


def test_starts_share_the_work_alike_on_any_number_of_ranks():
    words = model(["SS@nn", "g"], [8, 2], units="K"), measure_ladder("20:100:12:log")
    one, three = (fit(*words, options=[*LADDER, "--order", 12, "--max-work", 0.01, "--starts", 40], ranks=ranks,
                      code=3) for ranks in [0, 3])
    assert "--max-work was used up" in one.messages and one["evaluations"] == three["evaluations"]
