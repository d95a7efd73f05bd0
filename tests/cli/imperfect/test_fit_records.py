"""qis fit on records, and on values with a covariance."""
from pathlib import Path

import numpy as np
import pytest
from experiments import gibbs_state, measure, misread
from laboratory import model, table
from shots import misses, save_bits, save_terms
from support import BUILD, chain, close, execute, qis, refusal, stored, thermal_values, write
from trials import READOUT, annealer, annealer_shots, many_qubits, qubits

TERMS = [" + ".join(chain(5, ["ZZ"], "")), " + ".join(chain(5, [], "X")), "Z0 + -1 Z3"]
TRUTH = np.array([-0.8, 0.6, 0.3])


def shots_at(beta, random, shots=20000):
    return measure(gibbs_state(TERMS, beta * TRUTH), "ZZZZZ", shots, random)


@pytest.fixture
def guess():
    return write("model.csv", model(TERMS, [-0.5, 0.4, 0.1]))


@pytest.mark.quick
def test_an_annealers_temperature_and_transverse_field_come_from_z_alone():
    words, truth = annealer(1, sites=6)
    found = qis(*words)
    assert abs(misses(found, truth)).max() < 3 and found["error"].max() < 0.03
    assert (found.summary["goodness"], found["shots"]) == ("good", 100000) and not found.messages


def test_the_error_bars_hold():
    trials = (annealer(seed, sites=5, shots=20000) for seed in range(40))
    scores = [misses(qis(*words), truth) for words, truth in trials]
    assert (abs(np.std(scores, 0) - 1) < 0.3).all()


def test_without_the_transverse_field_the_fit_is_poor():
    found = qis("fit", write("model.csv", model(annealer_shots(1, sites=6)[:1], [1])), "shots.txt")
    assert found.summary["goodness"] == "poor" and "a missing term" in found.messages
    close(found["error_scale"], np.sqrt(found["chi_squared"] / found["degrees_of_freedom"]), 1e-9)


@pytest.mark.parametrize("engine, trial", [("auto", lambda: qubits(1, sites=4)),
                                           ("expansion", lambda: many_qubits(1, sites=10, strength=0.3))])
def test_where_every_term_is_measured_it_agrees_with_learn(engine, trial):
    words, truth = trial()
    learned = qis(*words)
    found = qis("fit", write("model.csv", model(learned.terms, 0.8 * truth + 0.01)), "shots.txt", "--engine", engine)
    close((found["coefficient"] - learned["coefficient"]) / learned["error"], 0, 1.5)
    close(found["error"] / learned["error"], 0.9, 0.2)


@pytest.mark.parametrize("column, values", [("beta", [0.5, 1, 2]), ("temperature", [2, 1, 0.5])])
def test_a_column_says_when_each_shot_was_taken(guess, column, values):
    random = np.random.default_rng(1)
    rows = [f"{value}," + ",".join(map(str, bits)) for beta, value in zip([0.5, 1, 2], values)
            for bits in shots_at(beta, random, 10000)]
    text = f"{column},q0,q1,q2,q3,q4\n" + "\n".join(random.permutation(rows)) + "\n"
    found = qis("fit", guess, "-", stdin=text)
    assert abs(misses(found, TRUTH)).max() < 3 and found.summary["goodness"] == "good" and not found.messages


def test_many_temperatures_with_few_shots_give_no_bias(guess):
    """Weights from each temperature's own shots would make the couplings too large by three error bars."""
    random, scores = np.random.default_rng(1), []
    for _ in range(4):
        rows = [f"{beta}," + "".join(map(str, bits)) for beta in np.linspace(0.5, 2, 100)
                for bits in shots_at(beta, random, 50)]
        found = qis("fit", guess, "-", "--site0", "left", stdin="\n".join(["beta,outcome", *rows]))
        scores.append(misses(found, TRUTH))
    assert abs(np.mean(scores, 0)).max() < 1.5


def test_a_slow_spin_among_fast_ones_gets_its_error():
    bits = np.cumsum(np.random.default_rng(1).random((100000, 4)) < [0.02, 0.5, 0.5, 0.5], 0) % 2
    found = qis("fit", write("model.csv", model(chain(4, [], "Z"), [0.1] * 4)), save_bits(bits))
    close(found["error"][0] / np.sqrt(49 / len(bits)), 1, 0.2)


def test_what_a_fit_cannot_use_gets_a_warning(guess):
    text = Path(save_bits(shots_at(1, np.random.default_rng(1)))).read_text()
    found = qis("fit", guess, write("field.txt", "# field: 0.5\n" + text))
    assert "on a field, in line 1, is not used" in found.messages and "aic" not in found.summary
    values = write("values.csv", table("kT,term,value", [1, 2, 1], ["Z0 Z1", "Z0 Z1", "Z0"], [0.5, 0.3, -0.2]))
    assert "all are taken at beta = 1" in qis("fit", guess, values, code=(0, 3)).messages


def test_beta_flip_and_readout_errors(guess):
    random = np.random.default_rng(1)
    save_bits(1 - misread(shots_at(2, random, 100000), 0.01, 0.05, random))
    found = qis("fit", guess, "shots.txt", "--beta", 2, "--flip", *READOUT)
    assert abs(misses(found, TRUTH)).max() < 3 and found.summary["goodness"] == "good"
    assert qis("fit", guess, "shots.txt", "--beta", 2, "--flip").summary["goodness"] == "poor"


def test_repeated_rows_count_once(guess):
    bits = shots_at(1, np.random.default_rng(1))
    once, found = qis("fit", guess, save_bits(bits)), qis("fit", guess, save_bits(np.repeat(bits, 10, 0)))
    close(found["error"] / once["error"], 1, 0.1)
    assert found["effective_shots"] == 20000 and found.summary["goodness"] == "good"


def test_a_covariance_gives_generalised_least_squares(guess):
    products = chain(5, ["ZZ"], "Z") + ["Z0 Z2", "Z1 Z3", "Z2 Z4", "Z0 Z4"]
    write("values.csv", qis("estimate", save_bits(shots_at(1, np.random.default_rng(1))), "--terms",
                            save_terms(products), "--covariance", "c.csv").text)
    found = qis("fit", guess, "values.csv", "--covariance", "c.csv")
    inverse = np.linalg.inv(np.loadtxt("c.csv", delimiter=",", skiprows=1, usecols=range(1, 14)))

    def predict(coefficients):
        return thermal_values(TERMS + products, np.r_[coefficients, np.zeros(13)])[3:]

    best = found["coefficient"]
    jacobian = np.array([predict(best + step) - predict(best - step) for step in 1e-5 * np.eye(3)]) / 2e-5
    residuals = qis("estimate", "shots.txt", "--terms", "terms.txt")["value"] - predict(best)
    covariance = np.linalg.inv(jacobian @ inverse @ jacobian.T)
    close(covariance @ jacobian @ inverse @ residuals / found["error"], 0, 1e-3)
    close(found["error"] / np.sqrt(covariance.diagonal()), 1, 1e-4)
    close(found["chi_squared"], residuals @ inverse @ residuals, 1e-5)
    assert "--covariance" in qis("fit", guess, "values.csv").messages


def test_held_out_records_tell_two_models_apart(guess):
    random = np.random.default_rng(1)
    words = [save_bits(shots_at(1, random, 100000)), "--validate", save_bits(shots_at(1, random, 100000), "other.txt")]
    right, wrong = qis("fit", guess, *words), qis("fit", write("wrong.csv", model(TERMS[::2], [-1, 0.3])), *words)
    assert right.rows == qis("fit", guess, "shots.txt").rows
    assert (right.summary["validation"], wrong.summary["validation"]) == ("passed", "failed")


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_it_resumes_on_other_ranks_without_the_records(guess, ranks):
    words = ["fit", guess, save_bits(shots_at(1, np.random.default_rng(1)))]
    whole = qis(*words)
    qis(*words, "-o", "run.h5", "--wall-time", 0, code=75)
    Path("shots.txt").unlink()
    found = qis("resume", "run.h5", ranks=ranks)
    for key in ["coefficient", "error", "chi_squared"]:
        close(found[key], whole[key], 1e-6)
    assert stored("run.h5", "format_version") == 3


def test_it_is_planned_and_drawn(guess):
    save_bits(shots_at(1, np.random.default_rng(1)))
    assert qis("plan", guess, "shots.txt", *READOUT)["sites"] == 5
    qis("fit", write("wrong.csv", model(TERMS[::2], [-1, 0.3])), "shots.txt", "-o", "run.h5")
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.svg"])
    assert all(text in Path("figure.svg").read_text() for text in ["Z0 Z1", "poor fit"])


@pytest.mark.parametrize("data, more, cause", [
    ("curve.csv", READOUT, "only curves"), ("curve.csv", ["--beta", 2], "its own temperature"),
    ("shots.txt", ["--covariance", "curve.csv"], "their own covariance"),
    ("chances.txt", [], "probabilities with --shots")])
def test_options_that_do_not_suit_the_data_are_refused(guess, data, more, cause):
    save_bits(shots_at(1, np.random.default_rng(1), 100))
    write("curve.csv", table("temperature,heat_capacity", [1, 2, 3, 4], [0.5, 0.4, 0.3, 0.2]))
    write("chances.txt", "# site0: left\noutcome,probability\n00000,0.25\n01011,0.75\n")
    assert cause in refusal("fit", guess, data, *more)
