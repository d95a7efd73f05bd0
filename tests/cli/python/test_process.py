"""pyqis within its process: threads, Ctrl-C, progress, memory, locales and MPI."""
import os
import pty
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from binding import ENVIRONMENT, client, pyqis, script, script_words
from support import BUILD, DISTRIBUTED, PATIENCE, case, close, execute, qis, random_hamiltonian, stored, thermal_values

# None ends by itself within a test: many steps, one long eigensolver, and an input that takes minutes to read.
ENDLESS = 'pyqis.infer({"X0 X1": -0.5, "Y0 Y1": -0.5, "Z0 Z1": 0.0}, method="qis", tol=0, max_iterations=10**12'
LONG = {"steps": ENDLESS,
        "eigensolver": 'pyqis.simulate(pyqis.model("local2", "chain:13"), engine="dense"',
        "reading": 'pyqis.estimate(np.zeros((10**9, 4), "i1"), ["Z0"]'}
INTERRUPTING = """
def interrupt(line, calls=[]):
    calls.append(line)
    if len(calls) == 4:
        os.kill(os.getpid(), signal.SIGINT)
"""
NEXT_CALL = 'print(round(pyqis.simulate({"Z0": 0.5}).values[0], 9))'


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_stops_a_call_and_the_next_works(name):
    found = script(f"""{INTERRUPTING}
try:
    {LONG[name]}, progress=interrupt)
except KeyboardInterrupt:
    print(threading.active_count())
{NEXT_CALL}
sys.exit(7)
""", code=7)
    threads, value = map(float, found.text.split())
    close(value, -np.tanh(0.5), 1e-9)
    assert not found.messages and (threads > 1 or name != "eigensolver")  # which was not waited for


def test_the_tests_of_ctrl_c_pass_in_a_background_job():
    """There the suite starts with SIGINT ignored."""
    found = execute(["sh", "-c", '"$@" & wait $!', "sh", sys.executable, "-m", "pytest", "-p", "no:cacheprovider",
                     "--basetemp=inner", f"{__file__}::test_an_interrupted_call_has_saved_its_run"],
                    env=dict(os.environ, QIS_BUILD=BUILD))
    assert "1 passed" in found.text


def test_an_exit_while_a_daemon_thread_solves():
    assert not script(f"""
        solving = threading.Event()
        solve = lambda: {LONG["eigensolver"]}, progress=lambda line: solving.set())
        threading.Thread(target=solve, daemon=True).start()
        solving.wait()
        time.sleep(1)
        sys.exit(7)
        """, code=7).messages


def test_an_interrupted_call_has_saved_its_run():
    script(f"""{INTERRUPTING}
try:
    {ENDLESS}, progress=interrupt, output="run.h5")
except KeyboardInterrupt:
    found = pyqis.load("run.h5")
assert found.status == "interrupted"
assert pyqis.resume("run.h5", max_iterations=found.summary["iterations"] + 5).status == "max-iterations"
""")
    assert stored("run.h5", "status") == "max-iterations"


def test_python_runs_during_a_call():
    """The progress function runs on the caller's thread, and sees the iterations go on."""
    lines = []

    def watch(line):
        lines.append(line)
        if len({one.split(",")[1] for one in lines if "iteration" in one}) == 3:
            raise StopIteration

    with pytest.raises(StopIteration):
        pyqis.infer({"X0 X1": -0.5, "Y0 Y1": -0.5, "Z0 Z1": 0}, method="qis", tol=0, max_iterations=10**12,
                    progress=watch)
    assert lines[-1].startswith("fitting, iteration ")


@pytest.mark.filterwarnings("error::pyqis.QisWarning")
def test_a_warning_comes_before_the_run_has_ended():
    table = {"term": ["X0 X1", "Y0 Y1", "Z0 Z1"], "value": [-0.5, -0.5, 0], "colour": "red"}
    with pytest.raises(pyqis.QisWarning, match="'colour' is not used"):
        pyqis.infer(table, method="qis", tol=0, max_iterations=10**12, wall_time=PATIENCE, output="run.h5")
    pyqis.simulate({"Z0": 1}, output="other.h5")  # which waits for the first to be saved
    assert stored("run.h5", "seconds") < PATIENCE / 2


def test_threads_share_nothing():
    problems = [random_hamiltonian("complex", 5, seed) for seed in range(12)]

    def solve(seed):
        terms, truth = problems[seed]
        pyqis.infer(terms, thermal_values(terms, truth), tol=1e-11, output=f"{seed}.h5")
        return [pyqis.load(f"{seed}.h5").coefficients for _ in range(10)]

    with ThreadPoolExecutor(4) as pool:
        close(list(pool.map(solve, range(12))), [[truth] * 10 for _, truth in problems], 1e-8)


def test_progress_on_a_terminal_and_none_in_a_log():
    screen, terminal = pty.openpty()
    with subprocess.Popen(script_words(ENDLESS + ")"), stderr=terminal, env=ENVIRONMENT) as job:
        os.close(terminal)
        shown = b""
        while shown.count(b"\rqis: fitting, iteration") < 2:
            shown += os.read(screen, 100)
        job.send_signal(signal.SIGINT)
        while b"KeyboardInterrupt" not in shown:
            shown += os.read(screen, 1000)
        assert job.wait(PATIENCE) == -signal.SIGINT and b"\r\033[KTraceback" in shown
    os.close(screen)
    quiet = f"import warnings; warnings.simplefilter('ignore'); {ENDLESS}, wall_time=1"
    assert script(quiet + ")").messages == "" and "qis: fitting" in script(quiet + ", progress=True)").messages


def test_a_notebook():
    nbformat, nbclient = client("nbformat"), client("nbclient")
    cells = ["import pyqis; found = pyqis.infer({'Z0': 0.5}); found", "found.plot()", ENDLESS + ", wall_time=1);"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook, timeout=PATIENCE).execute(env=ENVIRONMENT)
    table, figure, progress = (cell.outputs for cell in notebook.cells)
    assert "<td>-0.54930614</td>" in table[0].data["text/html"] and "image/png" in figure[0].data
    assert progress[0].output_type == "display_data" and progress[0].data["text/plain"] == ""


def test_calls_leave_nothing_behind():
    """By malloc's own count, in which a leak of one block for each round would show."""
    found = script("""
        import ctypes, gc
        class Counts(ctypes.Structure):
            _fields_ = [("fields", ctypes.c_size_t * 10)]
        libc = ctypes.CDLL(None)
        libc.mallinfo2.restype = Counts
        def held():
            for thread in threading.enumerate()[1:]:
                thread.join()
            sys._clear_type_cache()  # which keeps some thousand names alive
            gc.collect()
            return (libc.mallinfo2().fields[7] + libc.mallinfo2().fields[4], sys.getallocatedblocks(),
                    len(os.listdir("/proc/self/fd")))
        spins = np.random.default_rng(0).choice([1, -1], (50, 2))
        def calls(count):
            for _ in range(count):
                found = pyqis.infer(pyqis.simulate({"Z0 Z1": 0.5, "X0": 0.3}, shots=100, seed=1))
                pyqis.learn(spins, pairs=True), pyqis.estimate(spins, ["Z0"]), pyqis.measure(found)
                pyqis.fit({"S0.S1": 1.0}, pyqis.simulate({"S0.S1": 2.0}, curve="chi", temperature=[1, 2]))
                try:
                    pyqis.infer({"Z0": 2.0})
                except ValueError:
                    pass
        calls(100)
        before = held()
        calls(1500)
        print(*np.subtract(held(), before))
        """)
    octets, objects, files = map(int, found.text.split())
    assert octets < 1500 * 24 and objects < 100 and files == 0


def test_the_blas_has_its_threads_back():
    found = script("""
        from pyqis._native.library import library
        library().qis_swap_threads(2)
        before = library().qis_swap_threads(0)
        pyqis.simulate({"X0": 1})
        print(before, library().qis_swap_threads(0))
        """)
    assert len(set(found.text.split())) == 1


def test_a_locale_with_a_decimal_comma():
    if subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", "./de"], capture_output=True).returncode:
        pytest.skip("Debian's package locales is not installed")
    found = script("""
        import locale
        os.environ["LOCPATH"] = os.getcwd()
        locale.setlocale(locale.LC_NUMERIC, "de")
        assert locale.str(0.5) == "0,5"
        print(pyqis.infer(pyqis.simulate({"0.5 Z0": 0.25}, beta=1.5), beta=1.5, tol=1e-12).coefficients[0])
        """)
    close(float(found.text), 0.25, 1e-10)


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_every_rank_of_a_communicator_gets_the_numbers(ranks):
    client("mpi4py")
    data, truth = case("local4")
    script(f"""
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        mine = lambda thing: thing if comm.rank == 0 else None
        found = [pyqis.infer(mine({str(data)!r}), comm=comm, eigensolver=name).coefficients for name in {DISTRIBUTED}]
        np.save(f"rank{{comm.rank}}.npy", found)
        model, spins = pyqis.model("tfim", "chain:5"), np.random.default_rng(0).choice([1, -1], (500, 4))
        curve = pyqis.simulate({{"S0.S1 + S1.S2": 2.0}}, curve="chi", temperature="1:9:9")
        for function, inputs, options in [
                (pyqis.simulate, [model], {{}}), (pyqis.simulate, [model], dict(bases={{"XZZYZ": 99}}, seed=1)),
                (pyqis.estimate, [spins, ["Z0 Z1"]], {{}}), (pyqis.measure, [model], {{}}),
                (pyqis.learn, [spins], dict(pairs=True, method="pseudolikelihood")),
                (pyqis.fit, [{{"S0.S1 + S1.S2": 1.0}}, curve], {{}})]:
            alone, shared = function(*inputs, **options), function(*map(mine, inputs), comm=comm, **options)
            assert list(alone.table) == list(shared.table) and alone.summary.keys() == shared.summary.keys()
            for title, cells in alone.table.items():
                assert (cells == shared.table[title] if cells.dtype == object
                        else abs(cells - shared.table[title]) < 1e-9).all()
        for bad, options in [({{"Z0": 2.0}}, {{}}), (3, {{}}), ({{"Z0": 0.1}}, dict(metod=1)),
                             ({{"Z0": 0.1}}, dict(errors=mine(0.1)))]:
            try:
                pyqis.infer(mine(bad), comm=comm, **options)
                comm.Abort()
            except ValueError as error:
                assert len(set(comm.allgather(str(error)))) == 1
        half = comm.Split(comm.rank % 2)
        value = pyqis.simulate({{"Z0": 1 + comm.rank % 2}}, comm=half).values[0]
        assert abs(value + np.tanh(1 + comm.rank % 2)) < 1e-12
        """, ranks=ranks)
    printed = [qis("infer", data, "--eigensolver", name, ranks=ranks)["coefficient"] for name in DISTRIBUTED]
    for rank in range(ranks):
        close(np.load(f"rank{rank}.npy"), printed, 1e-13)
        close(np.load(f"rank{rank}.npy")[0], truth, 1e-6)


@pytest.mark.parametrize("level", ["multiple", "serialized"])
@pytest.mark.parametrize("rank", [0, 1])
def test_ctrl_c_on_one_rank_stops_all(rank, level):
    client("mpi4py")
    found = script(f"""
        import mpi4py
        mpi4py.rc.thread_level = "{level}"
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        def interrupt():
            while not any(thread.name == "qis" for thread in threading.enumerate()):
                time.sleep(0.01)
            time.sleep(0.2)
            os.kill(os.getpid(), signal.SIGINT)
        if comm.rank == {rank}:
            threading.Thread(target=interrupt).start()
        try:
            {ENDLESS}, comm=comm)
        except KeyboardInterrupt:
            values = comm.gather(pyqis.simulate({{"Z0": 0.5}}, comm=comm).values[0])
        print(*values or [], end="")
        """, ranks=2)
    close(list(map(float, found.text.split())), [-np.tanh(0.5)] * 2, 1e-12)


def test_ctrl_c_on_one_rank_while_rank_0_reads_its_input():
    client("mpi4py")
    found = script("""
        from mpi4py import MPI
        comm = MPI.COMM_WORLD
        other = comm.bcast(os.getpid(), root=1)
        def rows():
            os.kill(other, signal.SIGINT)
            yield from [("X0 X1", -0.5), ("Y0 Y1", -0.5), ("Z0 Z1", 0)]
        try:
            pyqis.infer(rows(), method="qis", tol=0, max_iterations=10**12, comm=comm)
        except KeyboardInterrupt:
            print(comm.allreduce(1), end="")
        """, ranks=2)
    assert found.text == "22"
