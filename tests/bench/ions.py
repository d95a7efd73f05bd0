"""The benchmark's sections for anisotropic ions: fits beside the NumPy oracle, the search, and coverage."""
import time

import numpy as np
from ion_cases import COBALT_GUESS, ERBIUM_BOUNDS, cobalt, dysprosium, erbium
from scipy import optimize
from support import qis, stored
from timing import header, row, timed

ERBIUM_GUESS = erbium().guess(0, 0.05)
FEWEST_STEPS = 5  # where SciPy is not run, its time is that of this many Jacobians, from one evaluation


def fit_with_scipy(experiment, guess):
    """The parameters are scaled, since SciPy's differences would take steps of 1.5e-8 whatever their size."""
    data, sizes = experiment.measure(0), np.array([abs(value) or 0.1 for value in guess.values()])

    def residuals(scaled):
        model = experiment.predict(dict(zip(guess, scaled * sizes)))
        return np.concatenate([(one - other) / error for one, other, error in zip(model, data, experiment.errors)])

    return sizes * optimize.least_squares(residuals, list(guess.values()) / sizes).x


def ion_fits():
    """Fits of simulated data on one rank, beside the NumPy oracle with SciPy's least_squares"""
    header("Model", "Parameters", "Points", "Seconds", "Largest miss, in error bars", "Oracle, s", "Ratio",
           "Their distance, in error bars")
    for name, experiment, guess, runs_oracle in [
            ("Erbium, spectra at three temperatures", erbium(), ERBIUM_GUESS, True),
            ("Cobalt, powder χT and M", cobalt(), COBALT_GUESS, False),
            ("Dysprosium, spectra, and χ and M along three axes", dysprosium(), dysprosium().guess(0), False),
            ("The same with M of a powder", dysprosium(0, "powder"), dysprosium().guess(0), False)]:
        found, seconds, _ = timed("fit", *experiment.write(guess, 0), ranks=0, repeats=3)
        start = time.perf_counter()
        theirs = fit_with_scipy(experiment, guess) if runs_oracle else experiment.predict(guess)
        their_seconds = (time.perf_counter() - start) * (1 if runs_oracle else FEWEST_STEPS * (len(guess) + 1))
        row(name, len(guess), int(found["points"]), seconds,
            abs((found["coefficient"] - list(experiment.truth.values())) / found["error"]).max(),
            their_seconds, their_seconds / seconds,
            abs((found["coefficient"] - theirs) / found["error"]).max() if runs_oracle else "")


def ion_search():
    """How often the search reaches the true crystal field: erbium from bounds on two ranks, dysprosium from a guess"""
    header("Model", "From", "Trials", "Found", "Seconds each")
    for starts, trials in [(30, 10), (100, 10), (1000, 3)]:
        files = erbium().write(ERBIUM_GUESS | {"scale": 1, "background": 0}, 0, ERBIUM_BOUNDS)
        runs = [timed("fit", *files, "--starts", starts, "--seed", seed, "-o", "run.h5", "--force")[1::-1]
                + (stored("run.h5", "result/minima/misfit")[0],) for seed in range(trials)]
        row("Erbium, 6 terms", f"bounds, {starts} starts", trials, sum(run[2] < 1.1 for run in runs),
            np.mean([run[0] for run in runs]))
    runs = [timed("fit", *dysprosium(seed).write(dysprosium(seed).guess(seed), seed), ranks=0) for seed in range(10)]
    row("Dysprosium, 27 terms", "a guess 10% off", len(runs), sum(run[0]["misfit"] < 1.1 for run in runs),
        np.mean([run[1] for run in runs]))


def ion_coverage():
    """The cobalt powder over 100 seeds: how often the truth is within an error bar, unless a warning names the row"""
    header("Parameter", "Named in a warning", "Within one error bar, %", "Beyond three, %")
    runs = [qis("fit", *cobalt().write(COBALT_GUESS, seed)) for seed in range(100)]
    scores = np.array([abs(run["coefficient"] - list(cobalt().truth.values())) / run["error"] for run in runs])
    is_named = np.array([[f"'{label}'" in run.messages for label in COBALT_GUESS] for run in runs])
    for label, column in [*zip(COBALT_GUESS, range(len(COBALT_GUESS))), ("All", slice(None))]:
        determined = scores[:, column][~is_named[:, column]]
        row(label, int(is_named[:, column].sum()), 100 * np.mean(determined < 1), 100 * np.mean(determined > 3))


SECTIONS = [ion_fits, ion_search, ion_coverage]
