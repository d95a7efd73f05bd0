"""Help, usage, progress, plan, show and export."""
import json
import os
import pty
import shlex
import subprocess

import pytest
from support import BUILD, SOURCE, case, close, command, execute, qis, refusal, stored, write

COMMANDS = "infer learn fit simulate model lattice measure estimate project boost resume plan show export".split()
DATA = case("ladder6")[0]


def test_help_and_version_come_once():
    assert qis("--version", ranks=3).text == "qis 1.2.0\n"
    overview = qis("--help", ranks=2).text
    assert overview.count("Usage") == 1 and qis(code=2).messages == overview
    for name in COMMANDS:
        assert f"\n  {name} " in overview and qis(name, "--help").text.startswith(f"Usage: qis {name} ")


@pytest.mark.parametrize("words, message", [
    ("infre x", "did you mean 'infer'"), ("infer x --metod qis", "did you mean --method"),
    ("infer x --method newtn", "did you mean 'newton'"), ("infer", "needs DATA"), ("infer x y", "one input"),
    ("infer x --tol", "needs a value"), ("infer x --tol -1", "negative"), ("infer x --tol soon", "soon"),
    ("infer x --max-iterations 1.5", "whole"), ("infer x --wall-time 1:2:3:4", "HH:MM:SS"),
    ("infer x --force=no", "no value"), ("infer x --shots 5", "no option --shots"), ("infer x --resume", "-o RUN.h5"),
    ("infer absent.csv", "absent.csv"), ("infer - --prior -", "standard input"), ("infer .", "directory"),
    ("infer x --engine chebyshev --eigensolver lapack", "dense engine"), ("infer x --engine device", "--device")])
def test_bad_usage(words, message):
    write("x", "Z0,0.5\n")
    assert message in refusal(*words.split(), ranks=2 * (words in ["infre x", "infer absent.csv"]))


def test_progress_is_redrawn_on_a_terminal_and_plain_in_a_log():
    words = command("infer", case("tfim16")[0], "--wall-time", 1e6)
    screen, terminal = pty.openpty()
    with subprocess.Popen(words, stderr=terminal, stdout=subprocess.DEVNULL) as job:
        drawn = os.read(screen, 1000).decode()
        job.kill()
    assert drawn.startswith("\rqis: ") and "\n" not in drawn
    with subprocess.Popen(words, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as job:
        line = job.stderr.readline().decode()
        job.kill()
    assert "iteration" in line and "residual" in line and "\r" not in line and "\033" not in line


def test_plan_names_what_a_run_then_uses():
    for name in ["ladder6", "kagome12"]:
        assert qis("plan", case(name)[0]).summary["engine"] == qis("infer", case(name)[0]).summary["engine"]
    plan = qis("plan", case("kagome12")[0], "--ranks", 6, "--eigensolver", "scalapack")
    assert (plan.summary["grid"], plan["sectors"], plan["sector_size"]) == ("2x3", 4, 1024)
    assert plan["seconds_per_evaluation"] > 0 and "B" in plan.summary["memory_per_rank"]
    assert "typicality" in qis("plan", case("tfim24")[0]).messages


@pytest.mark.quick
def test_show_and_export():
    name = 'a "run"\\ of\'s.h5'
    found = qis("infer", DATA, "-o", name)
    shown = json.loads(qis("show", name, "--json").text)
    assert {key: shown[key] for key in ["status", "method", "engine", "iterations", "residual", "entropy"]} == dict(
        status="converged", method="newton", engine="dense", iterations=found["iterations"],
        residual=found["residual"], entropy=found["entropy"])
    assert shlex.split(shown["command_line"])[-1] == name
    assert found.summary.items() <= qis("show", name).summary.items()
    assert qis("export", name, "--what", "coefficients").rows == found.rows
    trajectory, residuals = (qis("export", name, "--what", what) for what in ["trajectory", "residuals"])
    close([trajectory[term] for term in found.terms], stored(name, "trajectory/lambda").T, 0)
    close(residuals["residual"], stored(name, "result/fitted") - stored(name, "problem/targets"), 0)
    assert "--validate" in refusal("export", name, "--what", "validation")


def test_show_and_export_do_not_start_mpi():
    qis("infer", DATA, "-o", "run.h5")
    broken = dict(os.environ, OMPI_MCA_pml="absent")
    assert qis("infer", DATA, "--eigensolver", "scalapack", env=broken, code=None).code != 0
    assert qis("show", "run.h5", env=broken).status == "converged" and qis("export", "run.h5", env=broken).rows


def test_a_simulation_has_a_run_file_too():
    found = qis("simulate", "-", "-o", "run.h5", stdin="Z0,1\n")
    assert qis("resume", "run.h5").text == found.text and qis("export", "run.h5").rows == found.rows


def test_the_run_file_is_plain_hdf5():
    qis("infer", DATA, "-o", "run.h5")
    listing = execute(["h5dump", "-p", "-d", "/trajectory/lambda", "run.h5"]).text
    assert "FLETCHER32" in listing and "H5T_IEEE_F64LE" in listing


@pytest.mark.parametrize("line, expected", [
    ("inf", "infer"), ("infer x --max-i", "--max-iterations"), ("infer x --engine ch", "chebyshev"),
    ("infer x --method qis-", "qis-sequential"), ("model ki", "kitaev"), ("model x --lattice ka", "kagome")])
def test_bash_completion(line, expected):
    script = '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _qis; echo "${COMPREPLY[*]}"'
    words = ["bash", "-c", script, SOURCE / "src/cli/completion/qis", *command(*line.split())]
    assert execute(words).text == expected + "\n"


@pytest.mark.parametrize("page, word", [(BUILD / "qis.1", "--wall-time"), (SOURCE / "docs/qis-plot.1", "--panels")])
def test_manual_pages(page, word):
    formatted = execute(["groff", "-man", "-ww", "-Tascii", "-P-cbou", page])
    assert word in formatted.text and not formatted.messages
