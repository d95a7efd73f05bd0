"""Other people's MPI settings, launchers and file systems."""
import os
import shutil
import signal
from pathlib import Path

import pytest
from support import (IS_OPEN_MPI, QIS, case, close, command, execute, finish, qis, refusal, start, stored, wait_until,
                     write)

open_mpi_only = pytest.mark.skipif(not IS_OPEN_MPI, reason="needs a build with Open MPI")
SOLVE = ["infer", case("ladder6")[0], "--eigensolver", "scalapack"]
MODEL = ["model", "tfim", "--lattice", "chain:3"]


def chosen_for_us(ranks, **variables):
    """Whether Open MPI has looked at no pml but ob1."""
    found = qis(*SOLVE, ranks=ranks, code=None, env=os.environ | variables | {"OMPI_MCA_pml_base_verbose": "10"})
    assert "pml components" in found.messages
    return "found loaded component ob1" in found.messages and "found loaded component cm" not in found.messages


@open_mpi_only
@pytest.mark.parametrize("ranks", [0, 2])
@pytest.mark.parametrize("place", ["HOME", "OPAL_SYSCONFDIR", "OMPI_MCA_mca_base_param_files"])
def test_the_sites_choice_of_pml_wins(place, ranks):
    os.mkdir(".openmpi")
    for name in [".openmpi/mca-params.conf", "openmpi-mca-params.conf"]:
        write(name, "# of the site\npml = ^ob1\n")
    value = Path.cwd() / ("openmpi-mca-params.conf" if place.startswith("OMPI") else "")
    found = qis(*SOLVE, ranks=ranks, code=None,
                env=os.environ | {place: str(value), "OMPI_MCA_pml_base_verbose": "10"})
    assert "pml components" in found.messages and "component ob1" not in found.messages


@open_mpi_only
@pytest.mark.parametrize("setting, is_narrowed", [("", True), ("pml=^ucx\nbtl = ^openib,uct", True),
                                                  ("btl = self,tcp", False), ("--mca btl ^vader", False)])
def test_the_search_for_networks_is_skipped_only_where_the_site_allows_it(setting, is_narrowed):
    os.mkdir(".openmpi")
    write(".openmpi/mca-params.conf", setting + "\n")
    assert chosen_for_us(2, HOME=str(Path.cwd())) == is_narrowed


@pytest.mark.parametrize("words", [pytest.param(MODEL, marks=open_mpi_only), SOLVE])
@pytest.mark.parametrize("task", ["0", "1"])
def test_tasks_that_mpi_does_not_connect_are_refused(words, task):
    step = os.environ | {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": task}
    message = refusal(*words, env=step)
    assert "4 tasks" in message and "srun --mpi=pmi" in message and "QIS_INDEPENDENT=1" in message
    assert qis(*words, env=step | {"QIS_INDEPENDENT": "1"}).rows == qis(*words).rows


@pytest.mark.parametrize("words", [pytest.param(MODEL, marks=open_mpi_only), SOLVE])
def test_another_mpis_launcher_is_refused_once(words):
    launcher = shutil.which("mpiexec.hydra" if IS_OPEN_MPI else "mpirun.openmpi")
    if not launcher:
        pytest.skip("needs both MPICH's launcher and Open MPI's")
    found = execute([launcher, "-n", "3", *command(*words)], code=None)
    assert found.code and not found.rows
    assert found.messages.count("qis: error") == found.messages.count("Use the mpirun of that MPI") == 1


def test_independent_runs_under_a_launcher():
    rank = "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"
    script = f'"{QIS}" infer "{case("ladder6")[0]}" --eigensolver scalapack -o run{rank}.h5'
    execute(["mpirun", "-np", "2", "env", "QIS_INDEPENDENT=1", "sh", "-c", script])
    for path in ["run0.h5", "run1.h5"]:
        assert stored(path, "ranks") == 1
        close(stored(path, "result/coefficient"), case("ladder6")[1], 1e-6)


ENDLESS = ["infer", "d.csv", "--method", "qis", "--max-iterations", 10**12, "-o", "run.h5", "--checkpoint-every", 0.02]


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_stop_file_stops_a_run(ranks):
    write("d.csv", "X0 X1,-0.5\nY0 Y1,-0.5\nZ0 Z1,0\n")
    job = start(*ENDLESS, ranks=ranks)
    wait_until(lambda: os.path.exists("run.h5"))
    write("run.h5.stop", "")
    found = finish(job)
    assert found.code == 75 and "interrupted by its stop file" in found.messages
    assert [path.name for path in Path().glob("run*")] == ["run.h5"]


def test_two_writers_are_told_apart_without_locks(monkeypatch):
    """Here flock fails, and every file has the same inode number and time."""
    execute(["cc", "-shared", "-fPIC", "-o", "plain.so", write("plain.c", """
        #include <errno.h>
        #include <fcntl.h>
        #include <sys/stat.h>
        int flock(int file, int how) { return errno = ENOSYS, -1; }
        static int blur(int code, struct stat *status) { status->st_ino = 1; status->st_mtim = (struct timespec){0};
                                                         return code; }
        int stat(const char *path, struct stat *status) { return blur(fstatat(AT_FDCWD, path, status, 0), status); }
        int fstat(int file, struct stat *status) { return blur(fstatat(file, "", status, 0x1000), status); }""")])
    monkeypatch.setenv("LD_PRELOAD", str(Path("plain.so").resolve()))
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")
    write("d.csv", "X0 X1,-0.5\nY0 Y1,-0.5\nZ0 Z1,0\n")
    first = start(*ENDLESS)
    wait_until(lambda: os.path.exists("run.h5"))
    first.send_signal(signal.SIGSTOP)
    second = qis("infer", case("ladder6")[0], "-o", "run.h5", "--force")
    first.send_signal(signal.SIGUSR1)
    first.send_signal(signal.SIGCONT)
    found = finish(first)
    assert found.code == 1 and "replaced by another job" in found.messages
    assert qis("resume", "run.h5").text == second.text and not list(Path().glob("run.h5.*"))
