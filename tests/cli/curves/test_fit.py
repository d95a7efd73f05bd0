"""What a fit finds, and what it says of that."""
import numpy as np
import pytest
from binding import pyqis
from laboratory import DIMER, TEMPERATURES, agree, bleaney_bowers, curve, fit, last, model, table
from magnet import Magnet
from scipy import optimize, stats
from support import close, local2, qis, stored, thermal_values, write

T = TEMPERATURES
HEADER = "temperature [K],chiT [cm3 K/mol]"
EXACT = table(HEADER, T, bleaney_bowers(-48, 2.1))


def noisy(seed, theta=0):
    return bleaney_bowers(-48, 2.1) * T / (T - theta) + np.random.default_rng(seed).normal(0, 0.005, len(T))


@pytest.mark.parametrize("guess", [(-40, 2), (-2, 1), (-600, 4), (3, 2), (0, 2)], ids=str)
def test_exact_data_from_any_guess(guess):
    found = fit(DIMER.format(*guess), EXACT)
    agree(found["coefficient"], [-48, 2.1], 1e-9)
    assert found.status == "converged" and found["misfit"] < 1e-10 and not found.messages


@pytest.mark.quick
@pytest.mark.parametrize("has_errors", [False, True])
def test_the_fit_and_its_errors_are_those_of_scipy(has_errors):
    data, errors = noisy(0, -9), np.linspace(0.004, 0.007, len(T))
    expected, covariance = optimize.curve_fit(lambda t, j, g, theta: bleaney_bowers(j, g, t) * t / (t - theta), T, data,
                                              [-40, 2, -5], errors if has_errors else None, has_errors)
    found = fit(DIMER.format(-40, 2) + "theta,-5\n",
                table(HEADER + ",error", T, data, errors) if has_errors else table(HEADER, T, data),
                options=["-o", "run.h5"])
    bars = np.sqrt(covariance.diagonal())
    close((found["coefficient"] - expected) / bars, 0, 1e-3)
    # The scatter of a few points gives the noise only roughly, so the error bars are widened by Student's t. Other
    # shapes of the noise than SciPy's constant one keep a small weight.
    agree(found["error"], bars * (1 if has_errors else stats.t.ppf(stats.norm.cdf(1), len(T) - 3)),
          1e-3 if has_errors else 5e-3)
    correlations = qis("export", "run.h5", "--what", "correlations")
    close([correlations[term] for term in found.terms], covariance / np.outer(bars, bars), 1e-3)
    misses = (stored("run.h5", "result/curve") - data) / (errors if has_errors else np.sqrt(np.mean(data**2)))
    agree(found["misfit"], np.sqrt(np.mean(misses**2)), 1e-12)


@pytest.mark.parametrize("has_errors", [False, True])
def test_error_bars_cover_68_percent(has_errors):
    def is_covered(seed):
        text = table(HEADER + ",error", T, noisy(seed), 0.005) if has_errors else table(HEADER, T, noisy(seed))
        found = pyqis.fit("model.csv", write("curve.csv", text))
        assert found.status == "converged"
        return abs(found.coefficients - [-48, 2.1]) < found.errors

    write("model.csv", DIMER.format(-40, 2))
    close(np.mean([is_covered(seed) for seed in range(200)], axis=0), 0.68, 0.06)


def test_local_values_at_two_temperatures_give_one_hamiltonian():
    terms = local2(4)
    truth = np.random.default_rng(1).uniform(-0.6, 0.6, len(terms))
    curves = [table("beta,term,value", beta, terms, thermal_values(terms, beta * truth)) for beta in [0.5, 1.5]]
    close(fit(model(terms, 0 * truth), *curves)["coefficient"], truth, 1e-8)
    simulated = [qis("simulate", "-", "--beta", beta, stdin=model(terms, truth)).text for beta in [0.5, 1.5]]
    close(fit(model(terms, 0 * truth), *simulated, ranks=2)["coefficient"], truth, 1e-8)


def test_a_model_with_fewer_terms_than_were_measured():
    terms, measured = ["S0.S1 + S1.S2", "Sz0 Sz0"], ["Sx0 Sx1", "Sz1 Sz2", "Sz0 Sz2", "Sy0 Sy0"]
    magnet = Magnet([1] * 3)
    values = magnet.values(terms + measured, [0.7, -0.3, 0, 0, 0, 0], 0.5)[2:]
    close(fit(model(terms, [0.1, 0.1], [1]), table("T,term,value", 2, measured, values))["coefficient"],
          [0.7, -0.3], 1e-8)


@pytest.mark.quick
@pytest.mark.threaded
def test_every_kind_of_row_and_curve_at_once():
    rows, truth = ["-2 S0.S1", "Sz0^2", "g(0)", "g", "theta", "chi0"], [-3, 4, 2.2, 2.05, -0.4, 3e-4]
    text = model(rows, truth, [1, 0.5], "cm-1")
    curves = [curve(text, quantity, temperatures, "--field", fields, "--axis", axis).text
              for quantity, temperatures, fields, axis in [
                  ("mu_eff", "2:300:20:log", "0.1", "x"), ("chi", "2:300:20:log", "0", "powder"),
                  ("magnetization [emu/mol]", "2,5", "0:70:8 kOe", "z"), ("heat_capacity", "1:20:10", "0,3", "1,1,1")]]
    found = fit(model(rows, [-1, 1, 2, 2, 0, 0], [1, 0.5], "cm-1"), *curves)
    agree(found["coefficient"], truth, 1e-7)
    assert "not on the magnetization" in found.messages and "theta is in K" in found.summary["convention"]
    agree(last(qis("simulate", "-", "--like", "curve2.csv", stdin=found.text)), stored_values(curves[2]), 1e-7)


def stored_values(text):
    return [float(line.split(",")[-1]) for line in text.splitlines() if line[0].isdigit()]


def test_fixed_rows_stay_and_bounds_hold():
    found = fit("# units: K\nterm,coefficient,fixed,lower,upper\n-2 S0.S1,-30,,-40,0\ng,2.1,YES,,\n", EXACT)
    assert list(found["coefficient"]) == [-40, 2.1] and found["error"][1] == 0 and "lower bound" in found.messages
    found = fit("# units: K\nterm,coefficient,lower,upper\n-2 S0.S1,-60,-60,\ng,1.9,,2\n", EXACT)
    best = optimize.minimize_scalar(lambda j: np.sum((bleaney_bowers(j, 2) - bleaney_bowers(-48, 2.1))**2), (-60, -30))
    agree(found["coefficient"], [best.x, 2], 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_bounded_fits_reach_the_minimum_of_scipy(seed):
    random, data = np.random.default_rng(seed), noisy(seed, -5)
    middle, width = np.array([-48, 2.1, -5, 0]), np.array([10, 0.1, 4, 2e-4])
    lower, guess, upper = np.sort(middle + width * random.uniform(-1, 1, (3, 4)), axis=0)
    expected = optimize.least_squares(lambda p: bleaney_bowers(*p[:2]) * T / (T - p[2]) + p[3] * T - data, guess,
                                      bounds=(lower, upper), x_scale=width, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    text = table("# units: K\nterm,coefficient,lower,upper", ["-2 S0.S1", "g", "theta", "chi0"], guess, lower, upper)
    close((fit(text, table(HEADER, T, data))["coefficient"] - expected.x) / width, 0, 1e-4)


def test_what_the_data_does_not_say():
    data = table(HEADER, T, noisy(1))
    found = fit("# units: K\nterm,coefficient\nS0.S1,30\n-2 S0.S1,-20\ng,2\n", data)
    assert list(np.isinf(found["error"])) == [True, True, False]
    assert "undetermined" in found.messages and "'S0.S1' by 1, '-2 S0.S1' by 0.5" in found.messages
    agree(found["error"][2], fit(DIMER.format(-40, 2), data)["error"][1], 1e-6)
    heat = curve(DIMER.format(-48, 2), "heat_capacity", T, "--noise", 0.01, "--seed", 1)
    found = fit(DIMER.format(-40, 2), heat.text)
    assert found["error"][1] == np.inf and found.messages.count("undetermined") == 1 and "'g'" in found.messages
    found = fit(DIMER.format(-40, 2), table(HEADER, T[-2:], bleaney_bowers(-48, 2.1)[-2:]))
    assert np.isinf(found["error"]).all() and "undetermined" in found.messages


@pytest.mark.parametrize("seed", range(6))
def test_a_coupling_far_above_every_temperature_is_undetermined(seed):
    rows = ["S0.S1", "S2.S3", "g"]
    data = curve(model(rows, [8000, 30, 2], units="K"), "chiT", T, "--noise", 0.005, "--seed", seed).text
    found = fit(model(rows, [2500, 20, 2], units="K"), data)
    assert "'S0.S1' is undetermined" in found.messages and found.messages.count("undetermined") == 1


def test_a_well_bounded_zero_is_not_undetermined():
    found = fit(DIMER.format(-1, 2), table(HEADER, T, bleaney_bowers(0, 2) + noisy(3) - bleaney_bowers(-48, 2.1)))
    assert abs(found["coefficient"][0]) < 3 * found["error"][0] and not found.messages


def test_errors_that_are_too_small_are_named():
    assert "times the curves' errors" in fit(DIMER.format(-40, 2), table(HEADER + ",error", T, noisy(0), 1e-3)).messages


@pytest.mark.parametrize("rows, spins, truth, guess, axis", [
    (["Sz0^2"], [1], [9], [0], "powder"), (["Sz0^2"], [1], [-9], [0], "powder"),
    (["S0.S1", "S1.S2"], [0.5], [60, 10], [30, 30], "z")])
def test_a_symmetric_guess_does_not_stay_on_its_saddle(rows, spins, truth, guess, axis):
    data = curve(model(rows, truth, spins, "K"), "chiT", T, "--axis", axis).text
    found = fit(model(rows, guess, spins, "K"), data, options=["--axis", axis])
    assert found["misfit"] < 1e-9
    agree(sorted(found["coefficient"]), sorted(truth), 1e-6)


@pytest.mark.parametrize("ranks", [0, 2, 3, 4])
def test_starts_find_the_twin_minimum(ranks):
    rows = ["S0.S1", "S1.S2", "g"]
    data = curve(model(rows, [60, 10, 2], units="K"), "chiT", T, "--noise", 0.001, "--seed", 1).text
    text = table("# units: K\nterm,coefficient,lower,upper", rows, [50, 20, 2], [0, 0, 1.8], [100, 100, 2.2])
    found = fit(text, data, ranks=ranks, options=["--starts", 9, "-o", "run.h5"])
    minima = qis("export", "run.h5", "--what", "minima")
    assert found["minima"] == 2 and found.messages.count("another minimum") == 1 and minima["starts"].sum() == 9
    agree(minima["S0.S1"], minima["S1.S2"][::-1], 1e-5)
    agree(found["coefficient"], fit(text, data)["coefficient"], 1e-9)


def test_starts_leave_a_local_minimum():
    rows = ["Sz0^2", "g"]
    data = curve(model(rows, [-9, 2.2], [1], "K"), "magnetization", "2,5", "--field", "1:7:7", "--axis", "powder").text
    guess = model(rows, [5, 2], [1], "K")
    assert fit(guess, data)["coefficient"][0] > 0
    agree(fit(guess, data, options=["--starts", 6])["coefficient"], [-9, 2.2], 1e-4)


@pytest.mark.parametrize("fixed", ["", "yes"])
@pytest.mark.parametrize("factor, hint", [(4 * np.pi, "4 pi"), (1 / (4 * np.pi), "4 pi"), (4e-6 * np.pi, "a million"),
                                          (0.5, "--per 1"), (2, "--per 4")])
def test_a_wrong_curie_constant_gets_a_hint(factor, hint, fixed):
    text = f"# units: K\nterm,coefficient,fixed\n-2 S0.S1,-40,\ng,2,{fixed}\n"
    messages = fit(text, table(HEADER, T, factor * noisy(0))).messages
    assert "Curie constant" in messages and hint in messages


def test_max_iterations_stops_short_and_resumes():
    short = fit(DIMER.format(-2, 1), EXACT, options=["--max-iterations", 2, "-o", "run.h5"], code=3)
    assert (short.status, short["iterations"]) == ("max-iterations", 2)
    assert qis("resume", "run.h5", "--max-iterations", 100).text == fit(DIMER.format(-2, 1), EXACT).text
