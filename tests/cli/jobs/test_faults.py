"""Disks, files, memory and networks that let a run down."""
import os
import re
import resource
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from namespaces import require_namespaces
from support import IS_OPEN_MPI, QIS, case, chain, close, command, execute, qis, refusal, stored, write


@pytest.mark.parametrize("path", ["missing/run.h5", ".", "/proc/run.h5"])
def test_an_unwritable_path_is_refused_before_computing(path):
    assert "cannot be written" in refusal("infer", case("tfim16")[0], "-o", path, ranks=2)


def check_after_full_disk(found, words):
    assert "last good checkpoint stays" in found.messages and found.messages.count("qis: error") == 1
    assert found.text == qis(*words).text
    assert stored("run.h5", "status") == "running" and stored("run.h5", "evaluations") > 0
    assert qis("resume", "run.h5").text == found.text


def test_a_full_disk():
    require_namespaces()
    words = ["infer", case("local4")[0], "--method", "qis-sequential", "--tol", 1e-3]
    job = shlex.join(command(*words, "-o", "disk/run.h5", "--checkpoint-every", 0, ranks=2))
    script = f"mkdir disk; mount -t tmpfs -o size=200k none disk; {job}; code=$?; cp disk/* .; exit $code"
    found = execute(["unshare", "-rm", "sh", "-c", script], code=1)
    assert "No space left" in found.messages and [path.name for path in Path().glob("run*")] == ["run.h5"]
    check_after_full_disk(found, words)


def test_a_limit_on_the_size_of_files():
    words = ["infer", case("local4")[0], "--method", "qis-sequential", "--tol", 1e-3]
    found = qis(*words, "-o", "run.h5", "--checkpoint-every", 0, code=1,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000)))
    check_after_full_disk(found, words)


def test_a_result_that_cannot_be_printed_is_a_failure():
    found = execute(["sh", "-c", shlex.join(command("infer", case("ladder6")[0])) + " >/dev/full"], code=1)
    assert "No space left" in found.messages


@pytest.mark.skipif("sanitize" in os.environ.get("CFLAGS", ""), reason="a sanitizer cannot start within the limit")
def test_an_error_on_one_rank_alone():
    write("data.csv", "".join(f"{term},0.3\n" for term in chain(22, ["ZZ"], "X")))
    words = shlex.join(command("infer", "data.csv", "--engine", "typicality", "--start", "zero", "-o", "run.h5"))
    found = execute(["mpirun", "-np", "2", "sh", "-c", f"[ $OMPI_COMM_WORLD_RANK = 0 ] || ulimit -d 300000; {words}"],
                    code=1)
    assert found.messages.count("qis: error") == 1 and "memory" in found.messages
    assert stored("run.h5", "status") == "failed"
    assert qis("resume", "run.h5", "--max-iterations", 0, code=3).status == "max-iterations"


@pytest.mark.skipif("sanitize" in os.environ.get("CFLAGS", ""), reason="a sanitizer cannot start within the limit")
def test_the_memory_of_the_curvature_is_checked_beforehand():
    random = np.random.default_rng(0)
    terms = {" ".join(f"{random.choice(list('IXYZ'))}{s}" for s in range(11)) for _ in range(2700)}
    write("data.csv", "".join(f"{term},0.001\n" for term in terms))
    words = ["infer", "data.csv", "--engine", "chebyshev", "--max-iterations", 0]

    def limited(*more, code):
        return execute(["sh", "-c", "ulimit -v 600000; " + shlex.join(command(*words, *more))], code=code,
                       env=dict(os.environ, OPENBLAS_NUM_THREADS="1")).messages

    needed = qis("plan", *words[1:4]).summary["memory_per_rank"]
    assert all(part in limited(code=2) for part in [f"would need {needed}", "--method lbfgs"])
    assert "too large" not in limited("--method", "lbfgs", code=3)


def test_a_file_says_what_is_wrong_with_it():
    qis("infer", case("ladder6")[0], "-o", "run.h5")
    whole = Path("run.h5").read_bytes()
    flipped = bytearray(whole)
    flipped[whole.index(stored("run.h5", "trajectory/lambda")[1:3].tobytes())] ^= 1
    with h5py.File("foreign.h5", "w") as file:
        file["numbers"] = [1, 2, 3]
    with h5py.File(write("newer.h5", whole), "r+") as file:
        file.attrs["format_version"] = 99
    for path, words in [(write("cut.h5", whole[:len(whole) // 2]), "truncated"), (write("empty.h5", ""), "empty"),
                        (write("flipped.h5", flipped), "damaged"), ("foreign.h5", "another program"),
                        (write("text.h5", "term,value\n"), "not HDF5"), ("newer.h5", "newer qis"),
                        ("absent.h5", "No such file")]:
        for verb in ["resume", "show", "export"]:
            message = refusal(verb, path)
            assert path in message and words in message


def test_no_damage_gives_a_crash_or_another_result():
    qis("infer", case("ladder6")[0], "--max-iterations", 2, "-o", "run.h5", code=3)
    whole, random = Path("run.h5").read_bytes(), np.random.default_rng(0)
    right = qis("resume", "run.h5", "--max-iterations", 99).text
    strings = whole.index(b"GCOL")
    indices = [found.start() + 9 for found in re.finditer(b"FRHP|FHDB|BTHD|BTLF", whole)]
    anywhere = random.choice(np.flatnonzero(np.frombuffer(whole, np.uint8)), 150)
    for place in [*anywhere, *indices, *range(strings, strings + 64)]:
        damaged = bytearray(whole)
        damaged[place] ^= 1 << random.integers(8)
        found = qis("resume", write("damaged.h5", damaged), "--max-iterations", 99, code=None,
                    env=dict(os.environ, MALLOC_PERTURB_="85"))
        assert (found.code, found.text) in [(0, right), (2, "")], (place, found.messages)


@pytest.mark.skipif(not IS_OPEN_MPI, reason="its launcher takes Open MPI's options")
def test_two_ranks_over_tcp_with_files_on_one():
    require_namespaces()
    data, truth = case("local10")
    Path("files").mkdir()
    shutil.copy(data, "files/data.csv")
    found = execute(["unshare", "-rnm", "bash", str(Path(__file__).with_name("two-nodes")), "files", QIS, "infer",
                     "files/data.csv", "-o", "files/run.h5"])
    close(found["coefficient"], truth, 1e-6)
    assert stored("files/run.h5", "ranks") == 2
