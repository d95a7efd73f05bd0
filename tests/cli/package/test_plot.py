"""qis-plot, judged by the text in its figures."""
import os
import re
import resource
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from graphs import graph, hamiltonian, renamed
from problems import projection_problem, save_problem
from support import BUILD, case, execute, hamiltonian_table, qis, write

DATA = case("ladder6")[0]


def plot(*words, **options):
    return execute([sys.executable, BUILD / "qis-plot", *words], **options)


def texts(*words):
    assert "Warning" not in plot(*words, "-o", "figure.svg").messages
    return {"".join(node.itertext()).strip() for node in ElementTree.parse("figure.svg").findall(".//{*}text")}


def test_all_panels_and_an_overlay():
    qis("infer", DATA, "--lattice", "ladder:3:open", "--validate", DATA, "-o", "a.h5")
    qis("infer", DATA, "--method", "qis", "--max-iterations", 200, "-o", "b.h5", code=3)
    assert {"Convergence", "Trajectories", "Fitted against measured values", "Couplings", "On ladder:3:open: a.h5",
            "a.h5: newton, converged", "b.h5: max-iterations", "held out", "Z3 Z5"} <= texts("a.h5", "b.h5")
    chosen = texts("b.h5", "--panels", "lattice")
    assert "On the sites" in chosen and "Convergence" not in chosen


@pytest.mark.parametrize("name, start", [("figure.png", b"\x89PNG"), ("figure.pdf", b"%PDF")])
def test_formats(name, start):
    qis("simulate", "-", "-o", "run.h5", stdin="Z0,1\n")
    plot("run.h5", "-o", name)
    assert Path(name).read_bytes().startswith(start)


def test_names_stay_text():
    qis("boost", "-", "--examples", "-o", "_$x$.h5",
        stdin="label,$\\oops$,_<b>\n1,1,1\n1,-1,-1\n1,1,-1\n-1,1,1\n1,-1,1\n")
    assert {"$\\oops$", "_<b>", "_$x$.h5: newton, converged"} <= texts("_$x$.h5")


def test_a_projection_has_no_lattice():
    qis("project", save_problem(projection_problem("kl", 0)), "-o", "run.h5")
    assert "Convergence" in texts("run.h5")
    assert "nothing to show" in plot("run.h5", "-o", "a.png", "--panels", "lattice", code=2).messages


def test_refusals():
    for path, words in [("absent.h5", "No such file"), (write("text.h5", "text"), "no run file"),
                        (save_problem(dict(F=[1])), "another program")]:
        assert words in plot(path, "-o", "figure.png", code=2).messages
    write("h5py.py", "raise ModuleNotFoundError(name='h5py')")
    assert "python3-h5py" in plot("run.h5", "-o", "figure.png", env=dict(PYTHONPATH="."), code=1).messages


def test_a_figure_in_a_read_only_folder_is_written_in_place():
    """In a user namespace of its own, not even root may ignore permissions."""
    def draw(path, **options):
        return execute(["unshare", "-U", sys.executable, BUILD / "qis-plot", "run.h5", "--panels", "couplings", "-o",
                        path], **options).messages

    if execute(["sh", "-c", "unshare -U true"], code=None).code:
        pytest.skip("this system allows no namespaces")
    qis("infer", "-", "-o", "run.h5", stdin="Z0,0.5")
    os.mkdir("out")
    figure = Path(write("out/figure.svg", "older" * 100000))
    os.chmod(write("out/locked.svg", "older"), 0o444)
    os.chmod("out", 0o555)
    os.symlink(figure, "link.svg")
    draw("link.svg")
    assert figure.read_text().endswith("</svg>\n") and os.path.islink("link.svg")
    assert "File too large. It is now empty" in draw(
        figure, code=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert "Permission denied" in draw("out/locked.svg", code=1)
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"figure.svg": "", "locked.svg": "older"}


@pytest.mark.parametrize("kind, is_renamed", [("chain", True), ("ladder", False), ("square", False),
                                              ("heavy-hexagon", True)])
def test_a_thousand_sites_fill_the_panel_with_short_bonds(kind, is_renamed):
    random = np.random.default_rng(0)
    terms, coefficients = hamiltonian(graph(kind, 1000), "xyz", 0.2, random)
    table = hamiltonian_table(renamed(terms, random.permutation(1000)) if is_renamed else terms, coefficients)
    data = qis("simulate", "-", "--engine", "expansion", "--order", 2, stdin=table).text
    qis("infer", "-", "--engine", "expansion", "--order", 2, "-o", "run.h5", stdin=data)
    assert {"On the sites, the strongest term of each", "truncation", "round of clusters"} <= texts("run.h5")
    paths = max((group.findall("{*}path") for group in ElementTree.parse("figure.svg").findall(".//{*}g")
                 if group.get("id", "").startswith("LineCollection") and len(group) < 3000), key=len)
    ends = np.array([re.findall(r"-?[\d.]+", path.get("d")) for path in paths], float)
    lengths = np.linalg.norm(ends[:, :2] - ends[:, 2:], axis=1)  # in points
    assert len(ends) == len(graph(kind, 1000)) and np.median(lengths) > 6 and np.quantile(lengths, 0.99) < 40


def test_an_infinite_lattice():
    qis("infer", "-", "--engine", "expansion", "--lattice", "square:inf", "-o", "run.h5", stdin="ZZ@nn,0.1\n")
    assert {"On square:inf", "ZZ@nn"} <= texts("run.h5")
