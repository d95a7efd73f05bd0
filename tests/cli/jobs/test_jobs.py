"""The job scripts: those for Slurm under a real one, that for PBS with a stand-in for qsub."""
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import large
import pytest
from laboratory import curve, model
from support import (QIS, SOURCE, Output, case, close, data_table, execute, random_hamiltonian, stored, thermal_values,
                     user_environment, wait_until, write)


@pytest.fixture(scope="module")
def slurm():
    path = os.environ["PATH"] + ":/usr/sbin"
    if os.geteuid() or not all(shutil.which(name, path=path) for name in ["slurmctld", "slurmd", "sbatch", "munged"]):
        pytest.skip("needs root, and slurmctld, slurmd, slurm-client and munge")
    script = Path(__file__).with_name("private-slurm")
    with tempfile.TemporaryDirectory() as folder:
        environment = user_environment(SLURM_CONF=f"{folder}/slurm.conf", QIS=QIS)
        try:
            subprocess.run(["bash", script, "start", folder], check=True)
            yield lambda *words, code=0, **more: execute(words, env=environment | more, code=code).text.strip()
        finally:
            subprocess.run(["bash", script, "stop", folder], check=True)


@pytest.fixture(autouse=True)
def scripts(own_directory):
    shutil.copytree(SOURCE / "jobs", ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    os.chmod(".", 0o755)


def describe(slurm, job):
    return dict(word.split("=", 1) for word in slurm("scontrol", "show", "job", job).split() if "=" in word)


def see_through(slurm, job, shortens_delay=True):
    """Waits for the job's end, and returns its exit code and the number of its restarts."""
    def has_ended():
        state = describe(slurm, job)
        if shortens_delay and (state["JobState"], state["Reason"]) == ("PENDING", "BeginTime"):
            # Slurm delays a requeued job by six seconds. Its new credential need only date from a later second than
            # the revocation of the old one.
            time.sleep(1.1)
            slurm("scontrol", "update", f"JobId={state['JobId']}", "StartTime=now", code=(0, 1))  # 1 if it has started
        return state["JobState"] in ["COMPLETED", "FAILED"]

    wait_until(has_ended, pause=0.1)
    state = describe(slurm, job)
    return state["ExitCode"], state["Restarts"]


def signal_after(slurm, job, run, evaluations):
    wait_until(lambda: os.path.exists(run) and stored(run, "evaluations") >= evaluations)
    slurm("scancel", "--batch", "--signal=USR1", describe(slurm, job)["JobId"])


def result(name):
    return Output(Path(f"{name}.result.csv").read_text())["coefficient"]


def slow_down():
    """A run's first job takes thousands of iterations, each with a checkpoint, so that a signal finds it at work.
    Its second job, and the job of quick.csv, stop at a tolerance."""
    write("infer.slurm", Path("infer.slurm").read_text().replace("options=()", """
        options=(--method qis --eigensolver scalapack)
        if [[ -e ${data%.*}.run.h5 || $data == quick.csv ]]; then
            options+=(--tol 1e-8)
        else
            options+=(--tol 0 --checkpoint-every 0)
        fi"""))


def frail_launcher():
    """Like Intel MPI's mpirun, a shell script that dies of USR1 and leaves its ranks behind. Like MPICH's after a
    signal, it hides their exit code."""
    script = '#!/bin/sh\necho $$ >frail.pid\nenv >frail.env\necho "$@" >frail.words\nmpirun "$@"\nexit 0\n'
    os.chmod(write("frail", script), 0o755)
    return "./frail"


@pytest.mark.parametrize("launcher", ["mpirun", "srun --mpi=pmix", "./frail"])
def test_signalled_requeued_and_finished(slurm, launcher):
    frail_launcher()
    data, truth = case("ladder6")
    shutil.copy(data, "my data.csv")
    slow_down()
    job = slurm("sbatch", "--parsable", "infer.slurm", DATA="my data.csv", LAUNCHER=launcher)
    signal_after(slurm, job, "my data.run.h5", 2)
    # srun can fail to launch its tasks in a job that restarts within two seconds.
    assert see_through(slurm, job, shortens_delay="srun" not in launcher) == ("0:0", "1")
    assert "interrupted" in Path(f"slurm-{job}.out").read_text() and stored("my data.run.h5", "ranks") == 2
    close(result("my data"), truth, 1e-6)


def test_a_launcher_that_has_died_of_the_signal(slurm):
    shutil.copy(case("ladder6")[0], "data.csv")
    slow_down()
    job = slurm("sbatch", "--parsable", "infer.slurm", LAUNCHER=frail_launcher())
    wait_until(lambda: os.path.exists("data.run.h5") and stored("data.run.h5", "evaluations") >= 2)
    os.kill(int(Path("frail.pid").read_text()), signal.SIGUSR1)
    assert see_through(slurm, job) == ("0:0", "1")
    assert {"OPENBLAS_NUM_THREADS=1", "ELPA_DEFAULT_omp_threads=1"} < set(Path("frail.env").read_text().split())
    close(result("data"), case("ladder6")[1], 1e-6)


def test_an_expansion_stops_for_the_schedulers_limit(slurm):
    """A stand-in for squeue says that little of the limit is left the first time. The second job has plenty."""
    terms, truth, values = large.hidden_chain(20, 0.3, 1)
    write("data.csv", data_table(terms, values))
    write("infer.slurm", Path("infer.slurm").read_text().replace("options=()", "options=(--engine expansion)"))
    script = f'#!/bin/sh\n[ -e data.run.h5 ] && exec {shutil.which("squeue")} "$@"\necho 0:01\n'
    os.chmod(write("squeue", script), 0o755)
    job = slurm("sbatch", "--parsable", "--time=10", "infer.slurm", LAUNCHER=frail_launcher(),
                PATH=f"{Path.cwd()}:{os.environ['PATH']}")
    assert see_through(slurm, job) == ("0:0", "1")
    assert "interrupted by the wall time" in Path(f"slurm-{job}.out").read_text()
    assert 415 <= int(Path("frail.words").read_text().partition("--wall-time")[2].split()[0]) <= 420  # 3 min short
    close(result("data"), truth, 1e-6)


@pytest.mark.parametrize("more", [[], ["--kill-on-bad-exit"]])
def test_a_stop_inside_an_eigensolver_exits_with_75(slurm, more):
    script = shlex.join(["srun", "-n2", "--mpi=pmix", *more, QIS, "infer", str(case("ising14")[0]), "--eigensolver",
                         "scalapack", "-o", "run.h5", "--force", "--wall-time", "2"])
    assert slurm("sh", "-c", f"{script} >/dev/null; echo $?") == "75" and stored("run.h5", "status") == "interrupted"


def test_srun_without_pmix_is_refused_once(slurm):
    words = shlex.join([QIS, "infer", str(case("ladder6")[0]), "--eigensolver", "scalapack"])
    said = slurm("sh", "-c", f"srun -n3 --mpi=none {words} 2>&1; echo $?")
    assert said.count("qis: error") == said.count("srun --mpi=pmix") == 1 and said.endswith("\n2")
    for mpi in ["none", "pmix"]:
        assert slurm("sh", "-c", f"srun -n3 --mpi={mpi} {words}", QIS_INDEPENDENT="1").count("converged") == 3


def test_an_array_requeues_one_task_and_does_not_loop_on_a_failure(slurm):
    shutil.copy(case("ladder6")[0], "slow.csv")
    shutil.copy(case("ladder6")[0], "quick.csv")
    write("files.txt", write("bad.csv", "Z0,7\n") + "\nquick.csv\nslow.csv\n")
    slow_down()
    job = slurm("sbatch", "--parsable", "--array=1-3", "array.slurm")
    signal_after(slurm, f"{job}_3", "slow.run.h5", 2)
    assert [see_through(slurm, f"{job}_{task}") for task in [1, 2, 3]] == [("2:0", "0"), ("0:0", "0"), ("0:0", "1")]
    close(result("slow"), case("ladder6")[1], 1e-6)
    close(result("quick"), case("ladder6")[1], 1e-6)
    assert [path.name for path in Path().glob("bad*")] == ["bad.csv"]


def test_a_fit_of_curves_is_requeued(slurm):
    rows, lattice = ["SS@strong", "SS@weak", "g"], ["--lattice", "alternating:5"]
    write("my chi.csv", curve(model(rows, [5, 3, 2.2]), "chi", "1:20:20", *lattice).text)
    job = slurm("sbatch", "--parsable", "fit.slurm", write("ring.csv", model(rows, [4, 2, 2])), "my chi.csv", *lattice,
                "--starts", "60", "--checkpoint-every", "0", LAUNCHER=frail_launcher())
    wait_until(lambda: os.path.exists("ring.run.h5") and stored("ring.run.h5", "all_evaluations") > 0)
    signal_after(slurm, job, "ring.run.h5", 2)
    assert see_through(slurm, job) == ("0:0", "1")
    close(result("ring"), [5, 3, 2.2], 1e-6)


def threads_given_by(script, **variables):
    """The threads of each library and Open MPI's binding, as a launcher that starts nothing finds them."""
    os.chmod(write("launcher", "#!/bin/sh\nenv >launcher.env\n"), 0o755)
    inherited = {name: value for name, value in os.environ.items() if "THREADS" not in name and "binding" not in name}
    execute(["bash", *script.split()], env=inherited | variables | dict(
        PATH=f"{Path.cwd()}:{os.environ['PATH']}", QIS=QIS, LAUNCHER="./launcher"))
    found = dict(line.partition("=")[::2] for line in Path("launcher.env").read_text().splitlines())
    return ({int(found[name]) for name in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
                                           "ELPA_DEFAULT_omp_threads"]},
            found.get("OMPI_MCA_hwloc_base_binding_policy"))


@pytest.mark.parametrize("select, ranks, from_pbs, threads", [
    ("2:ncpus=64:mpiprocs=64", 64, 64, 1), ("2:ncpus=64:mpiprocs=8", 8, 64, 8), ("2:ncpus=3:mpiprocs=2", 2, 3, 1),
    ("2:ncpus=64:mpiprocs=8:omp\n\tthreads=4", 8, 4, 4), ("2:ncpus=64:mpiprocs=64:ompthreads=1", 64, 1, 1)])
def test_the_pbs_script_starts_no_more_threads_than_cores(select, ranks, from_pbs, threads):
    os.chmod(write("qstat", f'#!/bin/sh\necho "    Resource_List.select = {select}"\n'), 0o755)
    found = threads_given_by("infer.pbs", OMP_NUM_THREADS=str(from_pbs), PBS_O_WORKDIR=str(Path.cwd()), WALL_TIME="60",
                             PBS_NODEFILE=write("nodes", "node1\n" * ranks + "node10\n" * ranks))
    assert found == ({threads}, "none" if threads > 1 else None)


@pytest.mark.parametrize("script", ["infer.slurm", "array.slurm", "fit.slurm model.csv chi.csv"])
def test_the_slurm_scripts_start_a_thread_for_each_core_of_a_task(script):
    write("files.txt", "data.csv\n")
    job = dict(SLURM_JOB_ID="1", SLURM_ARRAY_TASK_ID="1", SLURM_JOB_END_TIME=str(2**33), OMP_NUM_THREADS="64")
    assert threads_given_by(script, **job) == ({1}, None)
    assert threads_given_by(script, **job, SLURM_CPUS_PER_TASK="4") == ({4}, "none")


def test_the_pbs_script_asks_for_its_time():
    shutil.copy(case("ladder6")[0], "data.csv")
    os.chmod(write("qstat", '#!/bin/sh\necho "    Resource_List.walltime = 08:09:00"\n'), 0o755)
    execute(["bash", "infer.pbs"], env=dict(os.environ, PATH=f"{Path.cwd()}:{os.environ['PATH']}", QIS=QIS,
                                            PBS_O_WORKDIR=str(Path.cwd()), LAUNCHER=frail_launcher() + " -np 2"))
    assert f"--wall-time {8 * 3600 + 6 * 60}" in Path("frail.words").read_text()
    close(result("data"), case("ladder6")[1], 1e-6)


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
