"""qis learn as a job: restarts, its run file and plots."""
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from conditional import pseudolikelihood
from large import glass
from shots import PSEUDO, SAMPLED, pairs, sample, save_bits
from support import BUILD, SOURCE, close, execute, finish, qis, refusal, start, stored, wait_until

CASES = {"exact": [], "plain": PSEUDO, "sparse": ["--sparse"], "sampled": SAMPLED, "checked": PSEUDO + SAMPLED,
         "sparse and sampled": ["--sparse", *SAMPLED]}


@pytest.fixture
def words():
    sample(pairs(6), 6, 10000, 1)
    return ["learn", "shots.txt", "--pairs"]


@pytest.mark.parametrize("case", CASES)
def test_a_chain_of_short_jobs_is_an_undisturbed_run(words, case):
    whole, stops = qis(*words, *CASES[case]), 0
    while (found := qis(*words, *CASES[case], "-o", "run.h5", "--resume", "--wall-time", 0, code=(0, 75))).code == 75:
        stops += 1
        assert stops < 100 and qis("export", "run.h5").terms == whole.terms
    assert (found.text, found.messages) == (whole.text, whole.messages) and stops >= 3


@pytest.mark.parametrize("sent, ranks", [(signal.SIGKILL, 0), (signal.SIGUSR1, 2)])
def test_stopped_and_resumed_on_other_ranks_without_the_records(sent, ranks):
    words = ["learn", save_bits(glass(6, 8, 0.6, 1, 40000)[3]), "--pairs", "--sparse"]
    whole, job = qis(*words), start(*words, "-o", "run.h5", "--checkpoint-every", 0, ranks=ranks)
    wait_until(lambda: os.path.exists("run.h5") and stored("run.h5", "all_evaluations") >= 3)
    job.send_signal(sent)
    assert finish(job).code == (75 if ranks else -9)
    os.remove("shots.txt")
    close(qis("resume", "run.h5", ranks=3)["coefficient"], whole["coefficient"], 1e-7)


def test_a_run_goes_on_for_more(words):
    assert qis(*words, *PSEUDO, "--max-iterations", 1, "--no-errors", "-o", "run.h5", code=3).status == "max-iterations"
    assert "different problem" in refusal(*words, *PSEUDO, "--ridge", 1, "-o", "run.h5", "--resume")
    assert qis(*words, *PSEUDO, "-o", "run.h5", "--resume").text == qis(*words, *PSEUDO).text
    assert "only with --engine montecarlo" in refusal("export", "run.h5", "--what", "residuals")
    assert qis("show", "run.h5").summary["task"] == "learn" and stored("run.h5", "format_version") == 2
    assert (np.diff(qis("export", "run.h5", "--what", "trajectory")["objective"]) < 1e-12).all()


def test_the_sample_of_format_2_resumes():
    """It is of the records of `words`, with --engine montecarlo and --method pseudolikelihood, and stopped early."""
    shutil.copyfile(SOURCE / "tests/data/format2-learn.h5", "run.h5")
    found = qis("resume", "run.h5")
    close(found["coefficient"], pseudolikelihood(pairs(6), *sample(pairs(6), 6, 10000, 1)[1:])[0], 1e-7)
    assert found["within_3_errors"] == 1


@pytest.mark.parametrize("case, panels", [("plain", []), ("sampled", []), ("exact", ["--panels", "matrix"])])
def test_the_coupling_matrix_is_drawn(words, case, panels):
    qis(*words, *CASES[case], "-o", "run.h5")
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.svg", *panels])
    figure = Path("figure.svg").read_text()
    assert "Couplings by site" in figure and ("Fitted against" in figure) == (case == "sampled")
