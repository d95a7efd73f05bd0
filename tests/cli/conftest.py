"""The environment of every test: settings of Open MPI and of the BLAS, and a working directory of its own."""
import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "oracle"))
pytest.register_assert_rewrite("support")
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    OMPI_MCA_hwloc_base_binding_policy="none",
    OMPI_MCA_mpi_yield_when_idle="1",
    OMPI_MCA_odls_base_sigkill_timeout="0",
    # Two tests run at once, and idle BLAS threads wait busily on the core that the other test needs.
    OPENBLAS_NUM_THREADS="1",
)
from support import IS_OPEN_MPI  # noqa: E402, since NumPy must load after that setting

# A script's background job starts with SIGINT ignored, and so would every process to which a test sends it. A signal
# that has a handler here starts with its default action in those.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def own_session_folder():
    """Launchers that start at the same time would race to make and remove Open MPI's one."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["OMPI_MCA_orte_tmpdir_base"] = folder
        yield


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def is_threaded(request):
    return request.node.get_closest_marker("threaded") or request.path.parent.name == "python"


@pytest.fixture(autouse=True)
def blas_threads(request, monkeypatch):
    """Lets qis choose the number of BLAS threads, as it does for users, in tests of pyqis and those marked so."""
    if is_threaded(request):
        monkeypatch.delenv("OPENBLAS_NUM_THREADS")


@pytest.fixture(autouse=True)
def own_cores(request):
    """Gives each of xdist's workers its own cores, except in the tests of threads.

    A waiting rank of Open MPI yields its core. That should go to another rank of the same test, which can answer at
    once, and not to the other test for a whole time slice.
    """
    cores, workers = sorted(os.sched_getaffinity(0)), int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1))
    if IS_OPEN_MPI and 1 < workers <= len(cores) and not is_threaded(request):
        os.sched_setaffinity(0, cores[int(os.environ["PYTEST_XDIST_WORKER"].removeprefix("gw")) % workers::workers])
    yield
    os.sched_setaffinity(0, cores)
