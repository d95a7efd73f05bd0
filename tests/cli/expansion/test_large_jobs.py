"""An expansion as a cluster job: ranks, kills, run files, plans and limits."""
import os
import shutil
import time

import large
import numpy as np
import pytest
from gibbs import ising_chain
from support import (SOURCE, chain, close, data_table, finish, hamiltonian_table, qis, start, stored, wait_until,
                     write)

KILLS = int(os.environ.get("QIS_TEST_KILLS", 5))
JOBS = {"inverse": "infer d.csv", "forward": "simulate h.csv", "search": "infer d.csv --method lbfgs --accuracy 1e-3",
        "stages": "infer noisy.csv --slack 1 --refit --validate noisy.csv",
        "tied": "infer tied.csv --lattice ladder:inf"}


def words_of(job, sites=60):
    terms, truth, values = large.hidden_chain(sites, 0.5, 1)
    write("d.csv", data_table(terms, values))
    write("h.csv", hamiltonian_table(terms, truth))
    write("noisy.csv", data_table(terms, values, np.full(len(terms), 1e-3)))
    write("tied.csv", "SS@nn,-0.1\n")
    return [*JOBS[job].split(), "--engine", "expansion"]


@pytest.mark.parametrize("job", JOBS)
def test_any_number_of_ranks_gives_the_same_table(job):
    words = words_of(job, 14)
    assert len({qis(*words, ranks=ranks).text for ranks in [1, 2, 3, 4]}) == 1


@pytest.mark.parametrize("job", JOBS)
def test_kills_change_no_bit(job):
    words, eager = words_of(job, 20), ["-o", "run.h5", "--resume", "--checkpoint-every", 0]
    whole = qis(*words, "-o", "whole.h5")
    random, kills = np.random.default_rng(0), 0
    while kills < KILLS:
        written = os.stat("run.h5").st_mtime_ns if os.path.exists("run.h5") else 0
        running = start(*words, *eager)
        wait_until(lambda: running.poll() is not None or
                   os.path.exists("run.h5") and os.stat("run.h5").st_mtime_ns != written)
        time.sleep(random.uniform(0, stored("whole.h5", "seconds") / 2))
        running.kill()
        finish(running)
        kills += stored("run.h5", "status") == "running"
        if kills == KILLS or stored("run.h5", "status") != "running":
            assert qis(*words, *eager, ranks=2).text == whole.text
            os.remove("run.h5")


@pytest.mark.parametrize("job", ["inverse", "forward", "stages"])
def test_short_jobs_never_solve_a_cluster_twice(job):
    words = words_of(job, 20)
    whole = qis(*words, "-o", "whole.h5")
    for jobs in range(1, 99):
        found = qis(*words, "-o", "run.h5", "--resume", "--wall-time", 0, code=(0, 75))
        if found.code != 75:
            break
    assert jobs > 3 and found.text == whole.text
    assert stored("run.h5", "all_evaluations") == stored("whole.h5", "all_evaluations")


def test_a_stalled_run_goes_on_with_more_work_and_a_finished_one_with_more_accuracy():
    words = words_of("inverse")
    whole = qis(*words, "-o", "whole.h5")
    assert "--max-work" in qis(*words, "--max-work", 0.3, "-o", "run.h5", code=3).messages
    assert qis("resume", "run.h5", "--max-work", "1:00:00").text == whole.text
    assert stored("run.h5", "all_evaluations") == stored("whole.h5", "all_evaluations")
    assert qis("resume", "run.h5", "--accuracy", 1e-7)["truncation"] < 1e-7 < whole["truncation"]


def test_the_run_file_is_shown_and_exported():
    found = qis(*words_of("inverse", 300), "--order", 4, "-o", "run.h5")
    assert stored("run.h5", "format_version") == 2 and qis("show", "run.h5")["clusters"] == found["clusters"]
    assert qis("export", "run.h5").rows == qis("resume", "run.h5").rows == found.rows
    assert list(stored("run.h5", "result/truncation")) == list(found.column("truncation"))
    assert stored("run.h5", "trajectory/residual")[-1] == found["truncation"]


def test_format_version_2_is_shown_and_resumed():
    shutil.copy(SOURCE / "tests" / "data" / "format2-expansion.h5", "run.h5")
    os.chmod("run.h5", 0o644)
    assert qis("show", "run.h5").status == "interrupted" and stored("run.h5", "format_version") == 2
    found = qis("resume", "run.h5")
    assert found.terms == chain(260, ["ZZ"], "")
    close(found["coefficient"], -np.arctanh(np.arange(259) / 1000), 1e-9)


def test_a_plan_foretells_the_clusters():
    words = words_of("inverse", 400)[1:] + ["--accuracy", 1e-4]
    planned, found = qis("plan", *words, "--ranks", 4), qis("infer", *words)
    assert planned.summary["engine"] == "expansion" and planned.summary["total_time"].startswith("about")
    close(planned["clusters"] / found["clusters"], 1, 0.1)
    assert abs(planned["order"] - found["order"]) <= 1
    assert "stop short" in qis("plan", *words, "--max-work", 0.3).messages


def test_a_hundred_thousand_sites():
    terms, middle = chain(100000, ["ZZ"], "X"), ising_chain(np.full(100, 0.2), np.full(101, 0.3))[[50, 150]]
    found = qis("simulate", write("h.csv", hamiltonian_table(terms, np.repeat([0.2, 0.3], [99999, 100000]))),
                "--engine", "expansion", "--accuracy", 1e-5, "-o", "run.h5")
    assert found["sites"] == 100000 and found["clusters"] < 10
    close(found["value"][[99000, 199000]], middle, 1e-5)


def test_records_of_many_sites_lead_to_couplings():
    terms, truth, _, shots = large.glass(6, 50, 0.3, 1, 20000)
    np.save("shots.npy", shots)
    data = qis("estimate", "shots.npy", "--terms", write("terms.txt", "\n".join(terms)), "--site0", "left").text
    found = qis("infer", "-", "--engine", "expansion", stdin=data)
    assert (abs(found["coefficient"] - truth) < 5 * found["error"]).all() and found["error"].max() < 0.03
