"""A fit of curves as a job: restarts, its run file, plan and plots."""
import json
import os
import shutil
import signal
from pathlib import Path

import h5py
import pytest
from laboratory import DIMER, TEMPERATURES, agree, bleaney_bowers, curve, fit, model, table
from support import IS_OPEN_MPI, BUILD, SOURCE, close, execute, finish, qis, refusal, start, stored, wait_until, write

ROWS = ["SS@strong", "SS@weak", "g"]
CASES = {"exact": ["--lattice", "alternating:3", "--starts", 2],
         "expansion": ["--lattice", "alternating:inf", "--engine", "expansion"]}


@pytest.fixture
def words():
    data = curve(model(ROWS, [5, 3, 2.2], units="K"), "chi", "3:20:20", "--lattice", "alternating:5", "--per", 1,
                 "--noise", 0.002, "--seed", 1)
    return ["fit", write("model.csv", model(ROWS, [4, 2, 2], units="K")), write("my $chi$.csv", data.text)]


@pytest.mark.parametrize("case", CASES)
def test_a_chain_of_short_jobs_is_an_undisturbed_run(words, case):
    whole, stops = qis(*words, *CASES[case]), 0
    while (found := qis(*words, *CASES[case], "-o", "run.h5", "--resume", "--wall-time", 0, code=(0, 75))).code == 75:
        stops += 1
        assert stops < 100 and not found.rows and qis("export", "run.h5").terms == ROWS
    assert (found.text, found.messages) == (whole.text, whole.messages) and stops >= whole["evaluations"]


@pytest.mark.parametrize("sent, ranks", [(signal.SIGKILL, 0), (signal.SIGUSR1, 2)])
def test_stopped_and_resumed_on_other_ranks(words, sent, ranks):
    words += ["--lattice", "alternating:5", "--starts", 12]
    job = start(*words, "-o", "run.h5", "--checkpoint-every", 0, ranks=ranks)
    wait_until(lambda: os.path.exists("run.h5") and stored("run.h5", "all_evaluations") >= 4)
    job.send_signal(sent)
    found = finish(job)
    # After a signal, MPICH's launcher may hide the exit code.
    assert found.code == (75 if ranks else -9) or (not IS_OPEN_MPI and found.status == "interrupted")
    agree(qis("resume", "run.h5", ranks=3)["coefficient"], qis(*words)["coefficient"], 1e-7)


def test_a_resumed_run_is_the_same_problem(words):
    found = qis(*words, *CASES["expansion"], "--order", 4, "-o", "run.h5")
    assert "different problem" in refusal(*words, *CASES["exact"], "-o", "run.h5", "--resume")
    finer = qis("resume", "run.h5", "--order", 7)
    assert (found["order"], finer["order"]) == (4, 7)
    agree(finer["coefficient"], qis(*words, *CASES["expansion"], "--order", 7)["coefficient"], 1e-6)


def test_show_export_and_plan(words):
    found = qis(*words, *CASES["exact"], "-o", "run.h5")
    shown, residuals = json.loads(qis("show", "run.h5", "--json").text), qis("export", "run.h5", "--what", "residuals")
    assert (shown["task"], shown["misfit"], shown["units"]) == ("fit", found["misfit"], "K")
    assert found.summary.items() <= qis("show", "run.h5").summary.items() and qis("resume", "run.h5").text == found.text
    assert qis("export", "run.h5", "--what", "trajectory")["objective"][-1] == found["misfit"]
    again = qis("simulate", "-", "--like", words[2], stdin=qis("export", "run.h5").text)
    close(again["chi [cm3/mol]"], residuals["fitted"], 1e-14)
    close(residuals["temperature [K]"], again["temperature [K]"], 1e-13)
    assert {row["curve"] for row in residuals.rows} == {words[2]}
    plan = qis("plan", *words[1:], *CASES["exact"], "--ranks", 4)
    assert plan.summary["symmetry"] == found.summary["symmetry"] and plan["seconds_per_evaluation"] > 0
    assert qis("plan", *words[1:], *CASES["expansion"])["order"] >= 4
    assert "TB" in qis("plan", *words[1:], "--lattice", "alternating:14").summary["memory_per_rank"]


def test_a_simulated_curve_has_a_run_file_and_a_seed():
    found = curve(DIMER.format(-9, 2), "chi", "2,5", "--noise", 0.1, "-o", "run.h5")
    assert qis("resume", "run.h5").text == found.text and qis("export", "run.h5").rows == found.rows
    again = curve(DIMER.format(-9, 2), "chi", "2,5", "--noise", 0.1, "--seed", int(found["seed"]), ranks=2)
    close(again["chi [cm3/mol]"], found["chi [cm3/mol]"], 1e-15)
    assert curve(DIMER.format(-9, 2), "chi", "2,5", "--noise", 0.1).rows != found.rows


def test_the_stored_sample_resumes():
    """It was stopped after three evaluations of Bleaney and Bowers's curve."""
    os.chmod(shutil.copy(SOURCE / "tests/data/format2-fit.h5", "run.h5"), 0o644)
    assert qis("show", "run.h5").status == "interrupted"
    agree(qis("resume", "run.h5")["coefficient"], [-48, 2.1], 1e-8)


@pytest.mark.parametrize("name, value", [("problem/points/curve", 7), ("problem/g_rows", 0), ("problem/kinds", 9),
                                         ("problem/points/observed", 0), ("checkpoint/curves/fineness", 99)])
def test_a_damaged_run_file_is_refused(name, value):
    shutil.copyfile(SOURCE / "tests/data/format2-fit.h5", "run.h5")
    with h5py.File("run.h5", "r+") as file:
        file[name][0] = value
    assert "damaged" in refusal("resume", "run.h5")


def plot(*words, code=0):
    execute([BUILD / "qis-plot", *words, "-o", "figure.svg"], code=code)
    return Path("figure.svg").read_text() if not code else None


def test_plots():
    truth = DIMER.format(-4, 2.1)
    curves = [curve(truth, "magnetization", "2,4", "--field", "0:7:8", "--noise", 0.01, "--seed", 1, "-o", "m.h5").text,
              curve(truth, "value", "2,4,8", "--noise", 0.01, "--seed", 1).text,
              table("T [K],chiT [cm3 K/mol],error", TEMPERATURES, bleaney_bowers(-4, 2.1), 0.01)]
    fit(DIMER.format(-1, 2), *curves, options=["-o", "run.h5"])
    figure = plot("run.h5")
    assert all(text in figure for text in ["χT (cm³ K/mol)", "B (T)", "T = 4 K", "g = 2.1"])
    assert figure.count("data − fit") >= 3 and "data − fit" not in plot("m.h5")
    assert "m.h5" in plot("run.h5", "m.h5") and "misfit" in plot("run.h5", "--panels", "convergence,lambda,couplings")
    plot("run.h5", "--panels", "curves,lambda", code=2)
    assert "interrupted" in plot(SOURCE / "tests/data/format2-fit.h5")
