"""Fits of anisotropic ions: the search for a crystal field, the standard frame, hints, and the run as a job."""
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from ion_cases import COBALT_GUESS, ERBIUM_BOUNDS, Curve, Experiment, Spectrum, cobalt, dysprosium, erbium, model_text
from laboratory import agree, curve, fit, last
from support import BUILD, HAS_RESULT, SOURCE, close, execute, qis, stored


def scores(found, experiment):
    return (found["coefficient"] - list(experiment.truth.values())) / found["error"]


def test_a_cobalt_powder():
    found = qis("fit", *cobalt().write(COBALT_GUESS, 1))
    assert abs(scores(found, cobalt())).max() < 3.5 and found.summary["goodness"] == "good"
    assert (found.column("truncation") < found["error"] / 5).all()


def test_all_stevens_parameters_from_a_rough_guess():
    found = qis("fit", *dysprosium(5).write(dysprosium(5).guess(5), 5), ranks=2)
    assert abs(scores(found, dysprosium(5))).max() < 4 and found.summary["goodness"] == "good"
    assert "field is taken along z" not in found.messages  # a spectrum needs no axis


def test_a_crystal_field_from_bounds_alone():
    """The scale and the background need no guess either."""
    guess = erbium().truth | {"scale": 1, "background": 0, "shift": 1}
    found = qis("fit", *erbium().write(guess, 0, ERBIUM_BOUNDS), "--starts", 200, "-o", "run.h5", ranks=2)
    # A rotation by 60 degrees about z reverses O4_3 and O6_3.
    flipped = np.where(np.char.endswith(found.terms, "_3"), -np.sign(found["coefficient"][2]), 1)
    assert (abs(flipped * found["coefficient"] - list(erbium().truth.values())) < 4 * found["error"]).all()
    assert np.sum(stored("run.h5", "result/minima/misfit") < 1.001 * found["misfit"]) == 1


def small_spectra():
    return Experiment("# ions: Ce3+", [2.5], 6 / 7, {"O2_0": 6, "O4_0": 0.25, "O4_4": 1.1, "scale": 3},
                      [Spectrum(t, np.linspace(1, 30, 60), 1.5) for t in (10, 150)], 0.02)


def test_a_search_in_short_jobs_or_on_more_ranks_is_the_same():
    words = ["fit", *small_spectra().write(small_spectra().guess(0, 0.3), 0), "--starts", 8]
    whole, stops = qis(*words), 0
    assert abs(scores(whole, small_spectra())).max() < 3.5
    for stops in range(1, 13):  # through the first stages
        assert qis(*words, "-o", "run.h5", "--resume", "--wall-time", 0, code=75).status == "interrupted"
    while (found := qis(*words, "-o", "run.h5", "--resume", "--wall-time", 0.01, code=(0, 75))).code == 75:
        stops += 1
        assert stops < 400
    assert (found.text, found.messages) == (whole.text, whole.messages)
    agree(qis(*words, ranks=3)["coefficient"], whole["coefficient"], 1e-7)
    assert qis("plan", *words[1:])["seconds_per_evaluation"] > 0


def test_the_stored_sample_resumes():
    """It is a fit of small_spectra() with three starts, stopped in the second stage of its search."""
    os.chmod(shutil.copy(SOURCE / "tests/data/format3-spectra.h5", "run.h5"), 0o644)
    assert qis("show", "run.h5").status == "interrupted" and stored("run.h5", "format_version") == 3
    assert abs(scores(qis("resume", "run.h5"), small_spectra())).max() < 3.5


def test_a_simulated_spectrum_is_read_back():
    text = "# ions: Ce3+\n# units: cm-1\nterm,coefficient,name\nO2_0,{},B20\nscale,{},\nlinewidth [meV],0.3,=width\n"
    data = curve(text.format(4, 2), "intensity", [5, 80], "--energy", "1:12:50 meV", "--resolution", "0.8 meV")
    found = fit(text.format(3, 1), data.text, options=["-o", "run.h5"])
    agree(found["coefficient"], [4, 2, 0.3], 1e-7)
    assert [row["name"] for row in found.rows] == ["B20", "", "'=width"]
    assert qis("fit", "-", "curve0.csv", stdin=found.text).rows[2]["name"] == "'=width"
    agree(last(qis("simulate", "-", "--like", "curve0.csv", stdin=found.text)), last(data), 1e-6)
    assert list(qis("export", "run.h5", "--what", "residuals")["energy"]) == list(data["energy [meV]"])
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.svg"])
    assert all(text in Path("figure.svg").read_text() for text in ["energy transfer (meV)", "T = 80 K", "B20 = 4"])


def frame_of(path):
    return {row["quantity"]: (float(row["value"]), float(row["error"]), row["axis"])
            for row in qis("export", path, "--what", "frame").rows}


def powder(truth, spin=1.5):
    return Experiment(f"# spins: {spin}", [spin], 2, truth, [
        Curve("chiT", tuple(np.geomspace(2, 300, 12)), axis="powder"),
        Curve("magnetization", (2, 5), (1, 3, 7), "powder")], 0.001, 6)


def test_every_naming_of_the_axes_has_one_standard_frame():
    """The second guess ends at D = +7.3 with E/D = 0.59, where x is the easy axis."""
    experiment, frames = powder({"D": -10.1, "E": -1.5, "gx": 2.1, "gy": 2.2, "gz": 2.5}), []
    for guess in [[-9, -1, 2.1, 2.2, 2.4], [7, -4, 2.4, 2.2, 2.1], [3, 5, 2.1, 2.4, 2.2]]:
        found = qis("fit", *experiment.write(dict(zip(experiment.truth, guess)), 0), "-o", "run.h5", "--force",
                    "--accuracy", 1e-5)
        frames.append(frame_of("run.h5"))
        assert np.sign(found["coefficient"][0]) == np.sign(guess[0])
        assert f"D = {frames[-1]['D'][0]:.6g} +- " in found.summary["standard_frame"]
        if guess[0] < 0:
            agree([frames[0][name][:2] for name in experiment.truth],
                  np.column_stack([found["coefficient"], found["error"]]), 1e-9)
    assert [frame["D"][2] for frame in frames] == ["z", "x", "y"]
    for name, (value, error, _) in frames[0].items():
        close([frame[name][0] for frame in frames], value, 0.02 * error)
        agree([frame[name][1] for frame in frames], error, 0.02)


def test_a_tilted_tensor_is_determined_where_its_rows_are_not():
    """A powder cannot tell the tensor's orientation."""
    experiment = powder({"D": 6, "E": 1}, 1)
    qis("fit", *experiment.write(experiment.truth, 0), "-o", "plain.h5")
    found = fit("# spins: 1\n# units: K\nSz0^2,4\nSx0^2,1\nO2_1,4\n",
                *map(Path.read_text, sorted(Path().glob("curve*"))),
                options=["-o", "tilted.h5", "--accuracy", 1e-7], code=HAS_RESULT)
    assert "undetermined" in found.messages
    for name, (value, error, _) in frame_of("plain.h5").items():
        close(frame_of("tilted.h5")[name][0], value, 0.1 * error)
        agree(frame_of("tilted.h5")[name][1], error, 0.05)


@pytest.mark.parametrize("truth, spin", [({"D": -10.1, "E": -1.5, "g": 2.3}, 1.5), ({"gx": 1, "gy": 2, "gz": 5}, 0.5)])
def test_minima_that_differ_by_a_relabelling_count_once(truth, spin):
    experiment = powder(truth, spin)
    bounds = {"D": 20, "E": 10} if "D" in truth else None
    files = experiment.write(dict.fromkeys(truth, 2.5), 0, bounds)
    found = qis("fit", *files, "--starts", 16, "-o", "run.h5")
    assert found["minima"] == 1 and "another minimum" not in found.messages
    assert stored("run.h5", "result/minima/starts")[0] >= 8


def test_an_easy_axis_and_an_easy_plane_are_two_minima():
    """Without a field, the heat capacity of a spin 3/2 depends on |D| alone."""
    data = curve("# spins: 3/2\n# units: K\nD,4\n", "heat_capacity", "1:30:20", "--noise", 0.01, "--seed", 1)
    assert fit(model_text("# spins: 3/2", {"D": 0}, {"D": 10}), data.text, options=["--starts", 8])["minima"] == 2


def crystal(text, *axes, quantity="chi", options=()):
    return [curve(text, quantity, "2:100:15:log", "--axis", axis, "--noise", 0.002, "--seed", 1, *options).text
            for axis in axes]


def test_hints_know_an_anisotropic_g_from_a_wrong_mole():
    ising, isotropic = "# units: K\ng_perp,1.5\ngz,4\n", "# units: K\ng,2\n"
    two_axes = fit(isotropic, *crystal(ising, "x", "z")).messages
    assert "this is anisotropy" in two_axes and "see --per" not in two_axes
    assert not fit("# units: K\ng_perp,2\ngz,2\n", *crystal(ising, "x", "z")).messages
    one_axis = fit(isotropic, *crystal(ising, "z")).messages
    assert "--per 4" in one_axis and "g is anisotropic" in one_axis
    assert not fit(isotropic, *crystal(ising, "z"), *crystal(ising, "z", quantity="M", options=["--field", 3])).messages
    for axes in [["powder"], ["x", "z"]]:
        mole = fit("# units: K\ng_perp,2\ngz,2\n" if axes[1:] else isotropic,
                   *crystal(isotropic + "scale,3\n", *axes)).messages
        assert "--per 3" in mole and "this is anisotropy" not in mole and (axes[1:] or "anisotropic" not in mole)


def test_phonons_an_impurity_and_a_scale_are_fitted():
    rows = {"S0.S1": 30, "impurity": 0.03, "phonons3": 4e-4, "phonons5": -2e-7, "scale(1)": 0.8}
    experiment = Experiment("# spins: 1/2,1/2", [0.5] * 2, 2, rows, [
        Curve("1/chi", tuple(np.geomspace(2, 300, 20)), (1,)), Curve("C/T", tuple(np.linspace(1, 25, 25)), (0, 5))],
        0.003)
    guess = {"S0.S1": 20, "impurity": 0.01, "phonons3": 0, "phonons5": 0, "scale(1)": 1}
    found = qis("fit", *experiment.write(guess, 2))
    assert abs(scores(found, experiment)).max() < 3.5 and not found.messages


def test_a_fraction_stays_within_its_meaning():
    data = curve("# units: K\nS0.S1,30\nchi0,-2e-4\n", "chi", "2:100:15:log", "--noise", 0.002, "--seed", 1)
    found = fit("# units: K\nterm,coefficient,name\nS0.S1,25,\nimpurity,0.1,monomer\n", data.text)
    assert found["coefficient"][1] == 0 and "'monomer' has ended on its lower bound" in found.messages


def test_the_search_leaves_a_minimum_that_attracts_all_smoothed_descents():
    head = "# ions: Dy3+\n# units: K\n"
    spectra = qis("simulate", "-", "--curve", "intensity", "--temperature", "5,100", "--energy", "5:300:100",
                  "--resolution", 8, "--noise", 0.01, "--seed", 1, stdin=head + "O2_0,-3\nO2_2,1\n").text
    for seed in range(3):
        found = fit(head + "term,coefficient,lower,upper\nO2_0,,-6,6\nO2_2,,-6,6\nscale,1,,\n", spectra,
                    options=["--starts", 50, "--seed", seed])
        assert found["misfit"] < 1.1 and "E/D = 0.111" in found.summary["standard_frame"]


@pytest.mark.parametrize("e, warns", [(-3.2, True), (-1, False)])
def test_the_sign_of_d_is_undetermined_near_the_rhombic_limit(e, warns):
    model = f"# ions: Co2+\n# units: K\nD,-10\nE,{e}\ng,2.2\n"
    data = qis("simulate", "-", "--curve", "M", "--temperature", "2,5", "--field", "1,3,5,7", "--axis", "powder",
               "--noise", 0.002, "--seed", 5, stdin=model).text
    assert ("the sign of D" in fit(model, data).messages) == warns
