"""A command in place of an engine, and the simulated quantum search."""
import functools
import shlex
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from support import (DATA, HAS_RESULT, METHODS, QIS, case, close, data_table, exact_data, finish, hamiltonian_table,
                     local2, qis, refusal, start, stored, thermal_values, wait_until, write)

EXACT = f"{shlex.quote(QIS)} simulate -"
COUNT = "echo >>calls; calls=$(wc -l <calls); "


def noisy(seed):
    return f"{COUNT}{EXACT} --shots 100000 --seed $(({1000 * seed} + calls))"


@functools.cache
def undisturbed_run():
    return qis("infer", case("ladder6")[0], "--device", EXACT, "--tol", 1e-4)


def calls():
    return len(Path("calls").read_text())


def test_shot_noise_ends_at_its_floor_with_honest_errors():
    data, truth = case("local4")
    runs = [qis("infer", data, "--device", noisy(seed), ranks=2 * (seed == 0)) for seed in range(12)]
    assert {(run.status, run.summary["engine"]) for run in runs} == {("converged", "device")}
    assert max(run["evaluations"] for run in runs) <= 40
    close(np.mean([abs(run["coefficient"] - truth) <= run["error"] for run in runs]), 0.68, 0.08)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_works_from_averages_alone(method):
    table = exact_data(["Z0 Z1", "X0", "0.5 X1 + 0.2 Z0"], [0.4, -0.3, 0.2])
    found = qis("infer", "-", "--device", EXACT, "--method", method, "--tol", 1e-6, stdin=table)
    assert found["residual"] <= 1e-6
    close(found["coefficient"], [0.4, -0.3, 0.2], 1e-5)
    found = qis("infer", "-", "--device", noisy(1), "--method", method, stdin=table)
    close((found["coefficient"] - [0.4, -0.3, 0.2]) / found["error"], 0, 4)


@pytest.mark.quick
def test_the_device_gets_beta_h_with_the_prior_and_no_lattice():
    values = thermal_values(["Z0 Z1 + Z1 Z2", "X0 + X1 + X2", "Z0"], [0.8, -0.6, 1.0])
    found = qis("infer", "-", "--device", EXACT, "--lattice", "chain:3:open", "--beta", 2, "--prior",
                write("prior.csv", hamiltonian_table(["Z0"], [0.5])), stdin=data_table(["ZZ@nn", "X@site"], values))
    close(found["coefficient"], [0.4, -0.3], 1e-6)


@pytest.mark.parametrize("options", ["--shots 1000000", ""])
def test_the_variational_example(options):
    terms, truth = local2(2), np.random.default_rng(0).uniform(-0.4, 0.4, 15)
    device = shlex.join([sys.executable, str(DATA / "variational_device.py"), *options.split()])
    close(qis("infer", "-", "--device", device, "--tol", 1e-4, stdin=exact_data(terms, truth))["coefficient"], truth,
          0.02)


@pytest.mark.parametrize("fault, words", [
    ("exit 7", "code 7"), ("kill -9 $$", "signal 9"), ("sleep 100", "timed out"), ("echo nonsense", "its output"),
    ("true", "empty"), ("echo X0,0.1", "no value for"), (f"{EXACT} | sed 's/^X0,.*/X0,3/'", "outside the range"),
    (f"{EXACT} | sed 's/^X0,.*/X0,nan/'", "finite")])
def test_a_failure_loses_no_evaluation(fault, words):
    data, whole = case("ladder6")[0], undisturbed_run()
    device = f"{COUNT}if [ $calls = 4 ]; then {fault}; else {EXACT}; fi"
    message = refusal("infer", data, "--device", device, "--tol", 1e-4, "--device-timeout", 2, "-o", "run.h5",
                      ranks=2, code=1)
    assert "device" in message and words in message
    assert "--device" in refusal("resume", "run.h5") and calls() == 4
    assert qis("resume", "run.h5", "--device", device).text == whole.text
    assert calls() == whole["evaluations"] + 1


def test_a_signal_stops_a_waiting_device():
    job = start("infer", case("ladder6")[0], "--device", "echo $$ >pid; mv pid ready; exec sleep 100", "-o", "run.h5")
    wait_until(Path("ready").exists)
    job.send_signal(signal.SIGTERM)
    assert finish(job).code == 75 and stored("run.h5", "status") == "interrupted"
    assert not Path("/proc", Path("ready").read_text().strip()).exists()


@pytest.mark.parametrize("method", ["qis-sequential", "sequential", "exact"])
def test_quantum_selection_converges_and_counts(method):
    data, truth = case("local4")
    found = qis("infer", data, "--method", method, "--select", "quantum")
    close(found["coefficient"], truth, 1e-6)
    assert np.sqrt(39) < found["queries"] / found["iterations"] < 30 * np.sqrt(39)


def test_queries_grow_as_the_root_of_the_terms():
    counts, queries = [16, 64, 256, 1024, 4096], []
    for count in counts:
        terms = [" ".join(f"Z{s}" for s in range(13) if mask >> s & 1) for mask in range(1, count + 1)]
        values = np.random.default_rng(count).normal(0, 0.1 / np.sqrt(count), count)
        found = qis("infer", "-", "--method", "qis-sequential", "--select", "quantum", "--max-iterations", 40,
                    stdin=data_table(terms, values), code=HAS_RESULT)
        queries.append(found["queries"] / found["iterations"])
    close(np.polyfit(np.log(counts), np.log(queries), 1)[0], 0.5, 0.05)


def test_quantum_selection_needs_a_sequential_method():
    assert "qis-sequential" in refusal("infer", case("local4")[0], "--select", "quantum")
