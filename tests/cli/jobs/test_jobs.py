"""The job scripts: those for Slurm under a real one, that for PBS with a stand-in for qsub."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from laboratory import curve, model
from support import (QIS, SOURCE, Output, case, close, data_table, execute, random_hamiltonian, stored, thermal_values,
                     wait_until, write)


@pytest.fixture(scope="module")
def slurm():
    path = os.environ["PATH"] + ":/usr/sbin"
    if os.geteuid() or not all(shutil.which(name, path=path) for name in ["slurmctld", "slurmd", "sbatch", "munged"]):
        pytest.skip("needs root, and slurmctld, slurmd, slurm-client and munge")
    script = Path(__file__).with_name("private-slurm")
    with tempfile.TemporaryDirectory() as folder:
        environment = dict(os.environ, SLURM_CONF=f"{folder}/slurm.conf", QIS=QIS)
        try:
            subprocess.run(["bash", script, "start", folder], check=True)
            yield lambda *words, **more: execute(words, env=environment | more).text.strip()
        finally:
            subprocess.run(["bash", script, "stop", folder], check=True)


@pytest.fixture(autouse=True)
def scripts(own_directory):
    shutil.copytree(SOURCE / "jobs", ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    os.chmod(".", 0o755)


def describe(slurm, job):
    return dict(word.split("=", 1) for word in slurm("scontrol", "show", "job", job).split() if "=" in word)


def see_through(slurm, job):
    wait_until(lambda: describe(slurm, job)["JobState"] in ["COMPLETED", "FAILED"], pause=0.2)
    state = describe(slurm, job)
    return state["ExitCode"], state["Restarts"]


def signal_after(slurm, job, run, evaluations):
    wait_until(lambda: os.path.exists(run) and stored(run, "evaluations") >= evaluations)
    slurm("scancel", "--batch", "--signal=USR1", describe(slurm, job)["JobId"])


def result(name):
    return Output(Path(f"{name}.result.csv").read_text())["coefficient"]


def slow_down():
    write("infer.slurm", Path("infer.slurm").read_text().replace(
        "options=()", "options=(--eigensolver scalapack --checkpoint-every 0 --tol 1e-7)"))


@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix"])
def test_signalled_requeued_and_finished(slurm, launcher):
    data, truth = case("local10")
    shutil.copy(data, "my data.csv")
    slow_down()
    job = slurm("sbatch", "--parsable", "infer.slurm", DATA="my data.csv", LAUNCHER=launcher)
    signal_after(slurm, job, "my data.run.h5", 2)
    assert see_through(slurm, job) == ("0:0", "1")
    assert "interrupted" in Path(f"slurm-{job}.out").read_text() and stored("my data.run.h5", "ranks") == 2
    close(result("my data"), truth, 1e-6)


def test_an_array_requeues_one_task_and_does_not_loop_on_a_failure(slurm):
    shutil.copy(case("local10")[0], "slow.csv")
    shutil.copy(case("ladder6")[0], "quick.csv")
    write("files.txt", write("bad.csv", "Z0,7\n") + "\nquick.csv\nslow.csv\n")
    slow_down()
    job = slurm("sbatch", "--parsable", "--array=1-3", "array.slurm")
    signal_after(slurm, f"{job}_3", "slow.run.h5", 2)
    assert [see_through(slurm, f"{job}_{task}") for task in [1, 2, 3]] == [("2:0", "0"), ("0:0", "0"), ("0:0", "1")]
    close(result("slow"), case("local10")[1], 1e-6)
    close(result("quick"), case("ladder6")[1], 1e-6)
    assert [path.name for path in Path().glob("bad*")] == ["bad.csv"]


def test_a_fit_of_curves_is_requeued(slurm):
    rows, lattice = ["SS@strong", "SS@weak", "g"], ["--lattice", "alternating:5"]
    write("my chi.csv", curve(model(rows, [5, 3, 2.2]), "chi", "1:20:20", *lattice).text)
    job = slurm("sbatch", "--parsable", "fit.slurm", write("ring.csv", model(rows, [4, 2, 2])), "my chi.csv", *lattice,
                "--starts", "40", "--checkpoint-every", "0")
    wait_until(lambda: os.path.exists("ring.run.h5") and stored("ring.run.h5", "all_evaluations") > 0)
    signal_after(slurm, job, "ring.run.h5", 2)
    assert see_through(slurm, job) == ("0:0", "1")
    close(result("ring"), [5, 3, 2.2], 1e-6)


def test_the_pbs_script_submits_itself_until_the_end():
    terms, truth = random_hamiltonian("parity", 3, 0)
    write("data.csv", data_table(terms, thermal_values(terms, truth), [0.01] * len(terms)))
    # Its error bars take evaluations of their own, which count as progress too.
    write("infer.pbs", Path("infer.pbs").read_text().replace("options=()", "options=(--engine chebyshev)"))
    os.chmod(write("qsub", '#!/bin/sh\necho "$3" >submitted\n'), 0o755)
    environment = dict(os.environ, PATH=f"{Path.cwd()}:{os.environ['PATH']}", PBS_O_WORKDIR=str(Path.cwd()), QIS=QIS,
                       PBS_NODEFILE=write("nodes", "localhost\nlocalhost\n"), WALL_TIME="0")
    codes = []
    write("submitted", "infer.pbs")
    while Path("submitted").exists() and len(codes) < 30:
        script = Path("submitted").read_text().strip()
        os.remove("submitted")
        codes.append(execute(["bash", script], env=environment, code=None).code)
    assert set(codes[:-1]) == {75} and codes[-1] == 0 and stored("data.run.h5", "ranks") == 2
    close(result("data"), truth, 1e-6)
