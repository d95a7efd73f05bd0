"""Runs that are killed, signalled or stopped, and then resumed."""
import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from problems import examples, projection_problem, save_examples, save_problem
from support import (DISTRIBUTED, HAS_RESULT, METHODS, SOURCE, case, close, data_table, finish, qis, random_hamiltonian,
                     refusal, start, stored, thermal_values, wait_until, write)

KILLS = int(os.environ.get("QIS_TEST_KILLS", 5))
EAGER = ["-o", "run.h5", "--resume", "--checkpoint-every", 0]


def version_of(path="run.h5"):
    return os.stat(path).st_mtime_ns if os.path.exists(path) else 0


def start_working(*words, ranks=0):
    before, job = version_of(), start(*words, ranks=ranks)
    wait_until(lambda: version_of() != before or job.poll() is not None)
    return job


def ranks_of(job):
    """The process numbers of a launcher's ranks, in order."""
    return sorted(map(int, Path(f"/proc/{job.pid}/task/{job.pid}/children").read_text().split()))


def check_kills(*words):
    """Kills runs at random moments until KILLS have struck, and compares each with the undisturbed one."""
    whole = qis(*words, "-o", "whole.h5", code=HAS_RESULT)
    qis(*words, *EAGER, code=whole.code)
    longest, random, kills = stored("run.h5", "seconds"), np.random.default_rng(0), 0
    while kills < KILLS:
        os.remove("run.h5")
        while True:
            job = start_working(*words, *EAGER)
            time.sleep(random.uniform(0, longest / 2))
            job.kill()
            last = finish(job)
            if stored("run.h5", "status") != "running":
                break
            assert last.code == -signal.SIGKILL, last.messages
            kills += 1
        assert qis(*words, *EAGER, code=whole.code).text == whole.text
        assert stored("run.h5", "trajectory/lambda").tobytes() == stored("whole.h5", "trajectory/lambda").tobytes()
        assert [path.name for path in Path().glob("run.h5*")] == ["run.h5"]


@pytest.mark.parametrize("method", METHODS)
def test_kills_change_no_bit(method):
    check_kills("infer", case("cold7" if method == "newton" else "local4")[0], "--method", method,
                "--max-iterations", 25)


@pytest.mark.parametrize("options", ["--engine chebyshev", "--engine typicality --samples 64",
                                     "--slack 2 --refit --validate data.csv",
                                     "--method qis-sequential --select quantum --max-iterations 40"])
def test_kills_in_every_stage_of_a_fit(options):
    terms, truth = random_hamiltonian("real", 6, 0)
    write("data.csv", data_table(terms, thermal_values(terms, truth), np.full(len(terms), 0.01)))
    check_kills("infer", "data.csv", *options.split())


@pytest.mark.parametrize("method", ["newton", "exact", "parallel"])
def test_kills_of_project_and_boost(method):
    options = ["--method", method, "--max-iterations", 15]
    check_kills("project", save_problem(projection_problem("burg", 0, order=20)), "--divergence", "burg", *options)
    os.remove("whole.h5"), os.remove("run.h5")
    check_kills("boost", save_examples(*examples(0)), "--examples", "--loss", "logistic", *options)


@pytest.mark.parametrize("method", METHODS)
def test_ranks_and_eigensolver_may_change(method):
    words = ["infer", shutil.copy(case("ladder6")[0], "data.csv"), "--method", method]
    whole = qis(*words, "--max-iterations", 12, "-o", "whole.h5", code=HAS_RESULT)
    qis(*words, "--max-iterations", 2, "-o", "run.h5", ranks=2, code=3)
    os.remove("data.csv")
    found = qis("resume", "run.h5", "--max-iterations", 12, "--eigensolver", DISTRIBUTED[0], ranks=3, code=whole.code)
    assert found.summary["eigensolver"] == DISTRIBUTED[0]
    close(stored("run.h5", "trajectory/lambda"), stored("whole.h5", "trajectory/lambda"), 1e-10)


def test_the_exact_engine_may_change_and_the_tolerance_shrink():
    data, truth = case("ladder6")
    qis("infer", data, "--tol", 1e-2, "-o", "run.h5")
    found = qis("resume", "run.h5", "--engine", "chebyshev", "--tol", 1e-12)
    assert found.summary["engine"] == "chebyshev"
    close(found["coefficient"], truth, 1e-10)


def test_a_finished_run_is_only_printed():
    words = ["infer", case("ladder6")[0], "-o", "run.h5", "--resume"]
    first, written = qis(*words), version_of()
    assert qis(*words).text == qis("resume", "run.h5", ranks=2).text == first.text and version_of() == written


def test_a_repeated_command_means_its_own_stopping_options():
    words = ["infer", write("data.csv", "Z0,0.5,0.01"), "-o", "run.h5", "--resume"]
    qis(*words, "--max-iterations", 1, "--no-errors", code=3)
    assert qis(*words).text == qis(*words[:2]).text


@pytest.mark.parametrize("rows, options, first, code, second", [
    ("Z0,0.5\nZ1,0.2\nZ0 + Z1,0.700001", [], 1e-8, 4, 1e-4),
    ("Z0 Z1,0.4,0.01\nX0,0.2,0.01\nX1,0.01,0.01", ["--slack", 3, "--refit"], 0.5, 0, 1e-8)])
def test_a_new_tolerance_revises_earlier_verdicts(rows, options, first, code, second):
    words = ["infer", write("data.csv", rows), *options]
    qis(*words, "--tol", first, "-o", "run.h5", code=code)
    close(qis("resume", "run.h5", "--tol", second)["coefficient"], qis(*words, "--tol", second)["coefficient"], 1e-7)


def test_options_that_ask_for_less_leave_a_finished_run_alone():
    first, written = qis("infer", write("data.csv", "Z0,0.5,0.01"), "-o", "run.h5"), version_of()
    assert qis("resume", "run.h5", "--tol", 1e-3, "--max-iterations", 500, "--no-errors").text == first.text
    assert version_of() == written


def test_what_may_not_change():
    data, _ = case("ladder6")
    qis("infer", data, "-o", "run.h5", "--max-iterations", 1, code=3)
    written = version_of()
    assert "--force" in refusal("infer", data, "-o", "run.h5")
    assert "different problem" in refusal("infer", case("local4")[0], "-o", "run.h5", "--resume")
    assert "different problem" in refusal("infer", data, "--beta", 2, "-o", "run.h5", "--resume")
    assert "method" in refusal("infer", data, "--method", "qis", "-o", "run.h5", "--resume")
    assert "exact engines" in refusal("resume", "run.h5", "--engine", "typicality")
    assert version_of() == written


@pytest.mark.parametrize("number, ranks", [(signal.SIGUSR1, 0), (signal.SIGTERM, 0), (signal.SIGINT, 0),
                                           (signal.SIGUSR1, 2)])
@pytest.mark.parametrize("name, engine", [("tfim16", "chebyshev"), ("ising12", "dense")])
def test_a_signal_within_a_long_evaluation(name, engine, number, ranks):
    job = start_working("infer", case(name)[0], "--engine", engine, "--start", "zero", *EAGER, ranks=ranks)
    wait_until(lambda: stored("run.h5", "evaluations") == 1)
    job.send_signal(number)
    found = finish(job)
    assert (found.code, found.status, found.rows) == (75, "interrupted", []) and "qis resume" in found.messages
    assert (stored("run.h5", "status"), stored("run.h5", "evaluations")) == ("interrupted", 1)


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGKILL])
def test_a_signal_to_one_worker(number):
    words = ["infer", case("local4")[0], "--method", "qis", "--max-iterations", 300]
    job = start_working(*words, *EAGER, ranks=3)
    os.kill(ranks_of(job)[-1], number)
    assert finish(job).code == (75 if number == signal.SIGUSR1 else 128 + number)
    close(qis("resume", "run.h5", code=3)["coefficient"], qis(*words, code=3)["coefficient"], 1e-10)


def test_a_chain_of_short_jobs_gets_to_the_end():
    words = ["infer", case("ladder6")[0]]
    for jobs in range(1, 30):
        found = qis(*words, "-o", "run.h5", "--resume", "--wall-time", "0-00:00:00", code=(0, 75))
        if found.code != 75:
            break
        assert "wall time" in found.messages
    assert jobs > 3 and found.text == qis(*words).text


def test_two_jobs_never_share_a_file():
    job = start_working("infer", case("tfim16")[0], "-o", "run.h5")
    try:
        assert "in use" in refusal("resume", "run.h5")
        assert qis("show", "run.h5").status == "running"
    finally:
        job.kill()
        finish(job)


def test_a_long_trajectory_is_thinned():
    table = "X0 X1,-0.5\nY0 Y1,-0.5\nZ0 Z1,0\n"
    for name, iterations in [("long.h5", 150000), ("short.h5", 300)]:
        qis("infer", "-", "--method", "qis", "--max-iterations", iterations, "-o", name, stdin=table, code=3)
    kept = stored("long.h5", "trajectory/iteration")
    assert len(kept) <= 2**15 and kept[-1] == 150000 and np.diff(kept).min() == 1
    close(stored("long.h5", "trajectory/lambda")[:301], stored("short.h5", "trajectory/lambda"), 0)


@pytest.mark.parametrize("method", METHODS)
def test_format_version_1_is_shown_exported_and_resumed(method):
    shutil.copy(SOURCE / "tests" / "data" / f"format1-{method}.h5", "run.h5")
    os.chmod("run.h5", 0o644)
    shown, before = qis("show", "run.h5"), qis("export", "run.h5", "--what", "trajectory")
    assert (shown.status, shown.summary["method"]) == ("interrupted", method)
    assert 1 < len(before.rows) == shown["iterations"] + 1
    found = qis("resume", "run.h5")
    assert found.status == "converged" and found["error"].all()
    close(found["coefficient"], [-0.7, -0.4], 1e-6)
    assert qis("export", "run.h5", "--what", "trajectory").rows[:len(before.rows)] == before.rows
