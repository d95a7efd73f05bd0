"""What a release offered still works. Each folder here is the record of one, and is never changed."""
import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from binding import ENVIRONMENT
from gibbs import Family
from interface import observe
from support import BUILD, QIS, SOURCE, Output, close, execute, qis, stored

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
HALFWAY = sorted((SOURCE / "tests/data/halfway").glob("*.h5"))


def missing(recorded, found, where=""):
    """Lists may grow, and a table may gain columns after those that it had."""
    if isinstance(recorded, dict):
        return [lack for key, value in recorded.items()
                for lack in (missing(value, found[key], f"{where}{key}: ") if key in found else [where + key])]
    if isinstance(recorded, list):
        return [where + item for item in recorded if item not in found]
    return [] if f"{found},".startswith(f"{recorded},") else [f"{where}{recorded}, now {found}"]


def test_nothing_of_the_interface_is_missing():
    found = observe()
    assert {release.name: missing(json.loads((release / "interface.json").read_text()), found)
            for release in RELEASES} == {"1.0.0": [], "1.1.0": []}


def test_the_version_is_later_than_every_release():
    def numbers(version):
        return [int(part) for part in version.split(".")]

    assert numbers(qis("--version").text.split()[1]) > max(numbers(release.name) for release in RELEASES)


def test_a_loss_is_noticed_and_a_gain_is_not():
    recorded = {"infer": {"options": ["--tol"], "columns": "term,value", "code": 0}}
    assert not missing(recorded, {"infer": {"options": ["--new", "--tol"], "columns": "term,value,new", "code": 0}})
    assert len(missing(recorded, {"infer": {"options": ["--tolerance"], "columns": "term,values", "code": 3}})) == 3
    assert missing(recorded, {}) == ["infer"]


@pytest.mark.parametrize("header", ["released", "present"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_program_written_against_the_released_header(release, header):
    """With the released header it stands for an old binary, and with the present one for old source."""
    settings = dict(line.split(" = ", 1) for line in (BUILD / "Makefile").read_text().splitlines() if " = " in line)
    flags = " ".join([os.environ.get("CFLAGS", ""), settings["MPI_CFLAGS"], settings["MPI_LIBS"]])
    include = release if header == "released" else SOURCE / "src"
    execute([*shlex.split(settings["CC"]), "-Wall", "-Werror", "-I", include, release / "client.c", "-o", "client",
             BUILD / ".libs/libqis.so", f"-Wl,-rpath,{BUILD}/.libs", *shlex.split(flags), "-lm"])
    assert execute(["mpirun", "-np", "2", "./client"]).text == "all hold\n"


@pytest.mark.quick
@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*/client.py")), ids=lambda path: path.parent.name)
def test_a_script_written_against_the_released_module(path):
    assert execute([sys.executable, path], env=ENVIRONMENT).text == "all hold\n"


def check_approximate_result(found, expected):
    """A later release may choose other clusters, or draw other samples. Then the two results agree within the
    truncations, or the sampling errors, that they state."""
    numbers = list(expected.rows[0])[1]
    if expected.summary["engine"] == "expansion":
        allowed = 1e-6 + found.column("truncation") + expected.column("truncation")
    else:
        allowed = 3 * np.hypot(found["error"], expected["error"])
    np.testing.assert_array_less(abs(found[numbers] - expected[numbers]), allowed)
    if "error" in expected.rows[0]:
        # The scatter of 32 runs gives an error to 13%, so the ratio of two such errors is known to 18%.
        is_scatter = numbers == "value"
        close(np.log(found["error"] / expected["error"]), 0, 4 * 0.18 if is_scatter else 0.1)


@pytest.mark.quick
@pytest.mark.parametrize("path", HALFWAY, ids=lambda path: path.stem)
def test_a_released_run_resumes_from_any_stage(path):
    """Beside each file is what the release itself printed when it resumed it."""
    shutil.copyfile(path, "run.h5")
    assert qis("show", "run.h5").status == "interrupted"
    found = qis("resume", "run.h5", *["--device", f"{QIS} simulate -"] * ("device" in path.name))
    expected = Output(path.with_suffix(".csv").read_text())
    assert found.summary.get("status") == expected.summary.get("status") and found.terms == expected.terms
    if expected.summary.get("engine") in ["expansion", "montecarlo"]:
        return check_approximate_result(found, expected)
    for column in list(expected.rows[0])[1:]:
        if column == "error" and "typicality" in path.name:
            # The release's rest on a rough Hessian, so the exact one stands in for it.
            inverse = np.linalg.inv(Family(found.terms).hessian(-found["coefficient"]))
            noise = stored("run.h5", "checkpoint/noise_covariance") + np.diag(stored("run.h5", "problem/errors")**2)
            exact = np.sqrt(np.diag(inverse @ noise @ inverse))
            np.testing.assert_allclose(found[column], exact, rtol=found["error_accuracy"])
        else:
            close(found[column], expected[column], 1e-6)
