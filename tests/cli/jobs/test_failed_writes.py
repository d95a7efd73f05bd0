"""The files beside the run file, covariances and figures, are written whole or not at all."""
import os
import resource
import shlex
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from namespaces import require_namespaces
from support import BUILD, PATIENCE, Output, close, command, execute, qis, write

SPINS = np.random.default_rng(0).choice([-1, 1], (500, 20))
RECORDS = ["shots.txt", "--terms", "terms.txt", "--force", "--covariance"]
WRITERS = {"estimate": command("estimate", *RECORDS), "learn": command("learn", "--ridge", 1, *RECORDS),
           "qis-plot": [sys.executable, str(BUILD / "qis-plot"), "run.h5", "--panels", "couplings", "-o"]}
each_writer = pytest.mark.parametrize("writer", WRITERS)


@pytest.fixture(autouse=True)
def inputs(own_directory):
    np.savetxt("shots.txt", SPINS, "%d")
    write("terms.txt", "".join(f"Z{site}\n" for site in range(20)))
    qis("infer", "-", "-o", "run.h5", stdin="Z0,0.5")
    os.mkdir("out")


def limit_sizes():
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


def is_whole(writer, text):
    return text.endswith("</svg>\n") if writer == "qis-plot" else len(Output(text).rows) == 20 and text.endswith("\n")


def files_in(folder):
    return {path.name: path.read_text() for path in Path(folder).iterdir()}


@each_writer
@pytest.mark.parametrize("before", [{}, {"file.svg": "older"}])
def test_a_limit_on_the_size_of_files(writer, before):
    for name, content in before.items():
        write(f"out/{name}", content)
    found = execute([*WRITERS[writer], "out/file.svg"], code=1, preexec_fn=limit_sizes)
    assert "out/file.svg" in found.messages and "File too large" in found.messages and files_in("out") == before
    assert len(found.rows) == (0 if writer == "qis-plot" else 20)


@each_writer
def test_a_full_disk(writer):
    require_namespaces()
    script = (f"mkdir disk; mount -t tmpfs -o size=8k none disk; printf older >disk/file.svg; "
              f"{shlex.join(WRITERS[writer])} disk/file.svg; code=$?; cp disk/* out; exit $code")
    assert "No space left" in execute(["unshare", "-rm", "sh", "-c", script], code=1).messages
    assert files_in("out") == {"file.svg": "older"}


@each_writer
def test_links_and_permissions_stay(writer):
    os.symlink("out/link.svg", "first.svg")
    os.symlink("file.svg", "out/link.svg")
    execute([*WRITERS[writer], "first.svg"], umask=0o027)
    assert stat.S_IMODE(os.stat("out/file.svg").st_mode) == 0o640
    os.chmod(write("out/file.svg", "older"), 0o664)
    execute([*WRITERS[writer], "first.svg"], umask=0o027)
    assert os.path.islink("first.svg") and os.path.islink("out/link.svg") and len(files_in("out")) == 2
    assert is_whole(writer, files_in("out")["file.svg"]) and stat.S_IMODE(os.stat("out/file.svg").st_mode) == 0o664


@each_writer
def test_a_named_pipe(writer):
    os.mkfifo("pipe.svg")
    with subprocess.Popen(["timeout", str(PATIENCE), "cat", "pipe.svg"], stdout=subprocess.PIPE, text=True) as reader:
        execute([*WRITERS[writer], "pipe.svg"])
        assert is_whole(writer, reader.stdout.read()) and Path("pipe.svg").is_fifo()


@pytest.mark.parametrize("redirection", ["| cat >", ">"])
def test_standard_output(redirection):
    execute(["sh", "-c", f"{shlex.join(WRITERS['estimate'])} /dev/stdout {redirection} both.csv"])
    covariance, table = map(Output, Path("both.csv").read_text().split("# shots: 500\n"))
    close([covariance[term] for term in table.terms], np.cov(SPINS.T, bias=True) / 500, 1e-15)
    close(table["value"], SPINS.mean(0), 1e-15)
    os.symlink("/dev/stdout", "link.svg")
    execute(["sh", "-c", f"({shlex.join(WRITERS['qis-plot'])} link.svg; test -e /dev/stdout) {redirection} figure"])
    assert is_whole("qis-plot", Path("figure").read_text())


def test_a_table_that_outgrows_its_limit_is_a_failure():
    words = shlex.join(command("model", "tfim", "--lattice", "chain:1000"))
    assert "File too large" in execute(["sh", "-c", f"{words} >h.csv"], code=1, preexec_fn=limit_sizes).messages


def test_a_file_in_a_read_only_folder_is_written_in_place():
    require_namespaces()
    write("out/file.csv", "older" * 10000)
    os.chmod("out", 0o555)
    execute(["unshare", "-U", *WRITERS["estimate"], "out/file.csv"])  # where not even root may ignore permissions
    assert is_whole("estimate", Path("out/file.csv").read_text())
