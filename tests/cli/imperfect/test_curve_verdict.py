"""The verdict of qis fit on curves, and the error bars of curves without errors."""
from pathlib import Path

import numpy as np
import pytest
from laboratory import DIMER, TEMPERATURES, bleaney_bowers, fit, table
from scipy import optimize, stats
from shots import misses
from support import BUILD, close, execute, qis, write
from trials import cobalt, dimer

CHI_T = "T [K],chiT [cm3 K/mol]"
NOISE = np.random.default_rng(1).normal(size=30)


@pytest.mark.quick
def test_chi_squared_and_aic_are_those_of_scipy():
    values = bleaney_bowers(-8, 2.1) + 0.002 * NOISE
    best = optimize.least_squares(lambda x: (bleaney_bowers(*x) - values) / 0.002, [-9, 2], xtol=1e-14)
    found = fit(DIMER.format(-9, 2), table(CHI_T + ",error", TEMPERATURES, values, 0.002))
    close([found["chi_squared"], found["aic"]], [2 * best.cost, 2 * best.cost + 4], 1e-4)
    assert (found["degrees_of_freedom"], found["error_scale"], found.summary["goodness"]) == (28, 1, "good")


def test_errors_that_are_too_small_widen_the_error_bars():
    text = table(CHI_T + ",error", TEMPERATURES, bleaney_bowers(-8, 2.1) + 0.002 * NOISE, 0.001)
    found, unchecked = fit(DIMER.format(-9, 2), text), fit(DIMER.format(-9, 2), text, options=["--no-check"])
    assert found.summary["goodness"] == "poor" and "errors that are too small" in found.messages
    close(found["p_value"] / stats.chi2.sf(found["chi_squared"], 28), 2, 1e-6)  # doubled for the test of trends
    close(found["error"] / unchecked["error"], np.sqrt(found["chi_squared"] / 28), 1e-9)
    assert unchecked.summary["goodness"] == "unchecked" and not unchecked.messages


def test_an_outlier_is_named_by_its_line():
    values = bleaney_bowers(-8, 2.1) + 0.002 * NOISE + 0.03 * (np.arange(30) == 20)
    messages = fit(DIMER.format(-9, 2), table(CHI_T + ",error", TEMPERATURES, values, 0.002)).messages
    assert "outliers" in messages and "most from the fit at curve0.csv:22 (" in messages


@pytest.mark.parametrize("has_errors", [True, False])
def test_an_isotropic_g_does_not_fit_cobalt(has_errors):
    found = qis(*cobalt(1, has_errors)[0])
    assert found.summary["goodness"] == "poor" and "an anisotropic g" in found.messages and found["error_scale"] > 1
    words, truth = cobalt(1, has_errors, g=(2.4, 2.4, 2.4))
    right = qis(*words)
    assert right.summary["goodness"] == "good" and abs(misses(right, truth)).max() < 3


def test_a_trend_is_found_without_errors_in_any_order_of_the_rows():
    values, order = bleaney_bowers(-8, 2.1) + 1e-4 * TEMPERATURES + 0.001 * NOISE, np.argsort(NOISE)
    found = fit(DIMER.format(-9, 2), table(CHI_T, TEMPERATURES[order], values[order]))
    assert found.summary["goodness"] == "poor" and "chi0" in found.messages and "chi_squared" not in found.summary
    mended = fit(DIMER.format(-9, 2) + "chi0,0\n", table(CHI_T, TEMPERATURES, values))
    assert mended.summary["goodness"] == "good" and mended["scatter_aic"] < found["scatter_aic"] - 20


@pytest.mark.parametrize("points", [30, 200])
def test_a_misfit_at_the_cold_end_is_not_taken_for_noise(points):
    temperatures = np.geomspace(2, 300, points)
    values = (bleaney_bowers(-7, 2.1, temperatures) + 0.002) * np.random.default_rng(1).normal(1, 0.001, points)
    found = fit(DIMER.format(-9, 2), table("T [K],chi [cm3/mol]", temperatures, values / temperatures))
    assert found.summary["goodness"] == "poor" and "impurity" in found.messages


def test_a_gross_outlier_without_errors_is_not_good():
    found = fit(DIMER.format(-9, 2), table(CHI_T, TEMPERATURES, bleaney_bowers(-8, 2.1) + 3 * (np.arange(30) == 20)))
    assert found.summary["goodness"] != "good" and "outliers" in found.messages


@pytest.mark.parametrize("digits", [3, 5, 17])
def test_exact_or_rounded_values_are_not_poor(digits):
    values = [f"{value:.{digits}g}" for value in bleaney_bowers(-8, 2.1)]
    found = fit(DIMER.format(-9, 2), table(CHI_T, TEMPERATURES, values))
    assert found.summary["goodness"] != "poor" and not found.messages


@pytest.mark.parametrize("options", [{"relative": 0.01}, {"absolute": 0.01}, {"absolute": 0.01, "copies": 5},
                                     {"relative": 0.01, "coupling": -100, "points": 60},
                                     {"absolute": 0.01, "points": 8, "quantity": "chiT"}])
def test_error_bars_hold_without_errors(options):
    scores = np.array([misses(qis(*words), truth) for seed in range(150) for words, truth in [dimer(seed, **options)]])
    assert 0.58 < (abs(scores) < 1).mean() < 0.78


def test_the_fitted_values_without_errors_are_plain_least_squares():
    found = qis(*dimer(1, relative=0.01)[0])
    temperatures, values = np.loadtxt("curve.csv", delimiter=",", skiprows=1).T
    best = optimize.least_squares(lambda x: bleaney_bowers(*x, temperatures) / temperatures - values, [-9, 2],
                                  xtol=1e-15, ftol=1e-15, gtol=1e-15)
    close(found["coefficient"], best.x, 1e-5)


@pytest.mark.parametrize("has_errors", [True, False])
def test_rows_that_are_exact_copies_count_once(has_errors):
    once, found = (qis(*dimer(1, absolute=0.01, copies=copies, has_errors=has_errors)[0]) for copies in [1, 7])
    close(found["error"] / once["error"], 1, 1e-5)
    assert "240 rows repeat another" in found.messages


@pytest.mark.parametrize("column", ["", ",error"])
def test_a_held_out_curve_tells_two_models_apart(column):
    values = bleaney_bowers(-8, 2.1) + 1e-4 * TEMPERATURES + 0.001 * NOISE
    cold, warm = (table(CHI_T + column, TEMPERATURES[part], values[part], *[0.001] * bool(column))
                  for part in [slice(20), slice(20, 30)])
    words = ["--validate", write("warm.csv", warm), "-o", "run.h5", "--force"]
    wrong, right = (fit(DIMER.format(-9, 2) + row, cold, options=words) for row in ["", "chi0,0\n"])
    assert (right.summary["validation"], wrong.summary["validation"]) == ("passed", "failed")
    assert "warm.csv" in wrong.messages
    close(misses(right, fit(DIMER.format(-9, 2) + "chi0,0\n", cold)["coefficient"]), 0, 1e-6)
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.svg"])
    assert "held out" in Path("figure.svg").read_text()
