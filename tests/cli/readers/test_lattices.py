"""Lattices, class terms and named models."""
import os
from collections import Counter

import numpy as np
import pytest
from support import close, qis, refusal, thermal_values, write


def members(lattice, kind, name=None):
    return [row for row in qis("lattice", lattice).rows
            if row["kind"] == kind and (name is None or name in row["classes"].split())]


def bonds(lattice, name):
    return [(int(row["site"]), int(row["partner"])) for row in members(lattice, "bond", name)]


@pytest.mark.parametrize("lattice, sites, coordinations", [
    ("chain:7", 7, dict(nn=2, nnn=2)), ("ladder:5", 10, dict(nn=3, nnn=2, rung=1, leg=2)),
    ("square:4x5", 20, dict(nn=4, nnn=4, x=2, y=2)), ("triangular:5x5", 25, dict(nn=6, nnn=6)),
    ("honeycomb:3x4", 24, dict(nn=3, nnn=6, x=1, y=1, z=1)), ("kagome:3x3", 27, dict(nn=4, nnn=4)),
    ("cubic:3x3x4", 36, dict(nn=6, nnn=12, z=2)), ("pyrochlore:3x3x3", 108, dict(nn=6, nnn=12)),
    ("complete:6", 6, dict(nn=5))])
def test_bond_counts_and_coordination(lattice, sites, coordinations):
    assert len(members(lattice, "site")) == sites
    for name, coordination in coordinations.items():
        pairs = bonds(lattice, name)
        assert len(pairs) == len({frozenset(pair) for pair in pairs}) == sites * coordination // 2
        assert Counter(site for pair in pairs for site in pair) == dict.fromkeys(range(sites), coordination)


@pytest.mark.parametrize("size", ["chain:5", "ladder:4", "square:3x4", "triangular:4x3", "honeycomb:3x3", "kagome:3x3",
                                  "cubic:3x2x2", "pyrochlore:2x3x2"])
def test_open_lattices_join_exactly_the_nearest_sites(size):
    places = np.array([[float(row[axis]) for axis in "xyz"] for row in members(size + ":open", "site")])
    distances = np.linalg.norm(places[:, None] - places, axis=2).round(6)
    for name, length in zip(["nn", "nnn"], np.unique(distances)[1:]):
        assert sorted(map(sorted, bonds(size + ":open", name))) == np.argwhere(np.triu(distances == length)).tolist()


@pytest.mark.parametrize("lattice, coupling, beta, sites, energy, heat_capacity", [
    # From the tests of DSQSS, github.com/issp-center-dev/dsqss
    ("chain:8", 1, 3, 8, -0.40354457121715115, 0.33977936852850465),
    ("triangular:3x3", -1, 1, 9, -0.6479064088425759, None), ("kagome:2x2", -1, 1, 12, -0.3097757108892936, None)])
def test_published_energies(lattice, coupling, beta, sites, energy, heat_capacity):
    model = qis("model", "heisenberg", "--lattice", lattice, "--set", f"J={coupling}")
    found = qis("simulate", "-", "--beta", beta, stdin=model.text)
    close(found["energy"] / sites, energy, 1e-9)
    if heat_capacity:
        close(found["heat_capacity"] / sites, heat_capacity, 1e-9)


@pytest.mark.parametrize("name, settings, expected", [
    ("ising", "J=2,h=3", {"Z0 Z1": -2, "Z0": -3, "Z1": -3}),
    ("tfim", "J=2,h=3", {"Z0 Z1": -2, "X0": -3, "X1": -3}),
    ("heisenberg", "J=2,h=3", {"X0 X1 + Y0 Y1 + Z0 Z1": 0.5, "Z0 + Z1": -1.5}),
    ("xxz", "J=2,Delta=3", {"X0 X1 + Y0 Y1": 0.5, "Z0 Z1": 1.5}),
    ("xyz", "Jx=1,Jy=2,Jz=3", {"X0 X1": 0.25, "Y0 Y1": 0.5, "Z0 Z1": 0.75})])
def test_models_follow_their_formulas(name, settings, expected):
    model = qis("model", name, "--lattice", "chain:2:open", "--set", settings)
    assert model.summary["formula"].startswith("H = ") and model["sites"] == 2
    close(qis("simulate", "-", stdin=model.text)["energy"],
          thermal_values(list(expected), list(expected.values())) @ list(expected.values()), 1e-13)


def test_the_majumdar_ghosh_point_of_j1j2():
    model = qis("model", "j1j2", "--lattice", "chain:8")
    close(qis("simulate", "-", "--beta", 200, stdin=model.text)["energy"], -3 / 8 * 8, 1e-10)


@pytest.mark.parametrize("tied", [[], ["--tied"]])
@pytest.mark.parametrize("name, lattice", [
    ("ising", "square:3x3"), ("tfim", "ladder:3"), ("heisenberg", "kagome:2x1:open"), ("xxz", "chain:6"),
    ("xyz", "triangular:2x3:open"), ("j1j2", "chain:6"), ("kitaev", "honeycomb:2x2"), ("local2", "chain:4")])
def test_a_pipe_returns_the_couplings(name, lattice, tied):
    model = qis("model", name, "--lattice", lattice, "--disorder", 0.3, "--seed", 1, *tied)
    found = qis("infer", "-", "--beta", 0.5, stdin=qis("simulate", "-", "--beta", 0.5, stdin=model.text).text)
    assert found.terms == model.terms
    close(found["coefficient"], model["coefficient"], 1e-6)


def test_disorder_is_seeded():
    first, again, other = (qis("model", "ising", "--lattice", "complete:30", "--disorder", 0.5, "--seed", seed)
                           for seed in [1, 1, 2])
    assert first.text == again.text and first.rows != other.rows
    close([first["coefficient"].min(), first["coefficient"].max()], [-1.5, -0.5], 0.02)


def test_class_terms_are_sums_over_directed_bonds():
    table = "term,coefficient\nXY@nn,0.4\nX@site,0.3\n"
    terms = ["X0 Y1", "X1 Y2", "X2 Y0", "X0", "X1", "X2"]
    values = thermal_values(terms, [0.4] * 3 + [0.3] * 3)
    close(qis("simulate", "-", "--lattice", "chain:3", stdin=table)["value"], values.reshape(2, 3).sum(1), 1e-13)
    split = qis("simulate", "-", "--lattice", "chain:3", "--per-bond", stdin=table)
    assert split.terms == terms
    close(split["value"], values, 1e-13)


def test_a_new_lattice_needs_no_code():
    os.mkdir("cells")
    write("cells/sawtooth.cell", "vector 1\nsite A 0 0\nsite B 0.5 0.5\nbond nn,base 0 0 1\nbond nn 0 1 0\n"
                                 "bond nn 1 0 1\n")
    assert bonds("cells/sawtooth.cell:3:open", "base") == [(0, 2), (2, 4)]
    environment = dict(os.environ, QIS_LATTICE_PATH="cells")
    assert qis("lattice", "sawtooth:4", env=environment)["bonds"] == 12
    assert {"sawtooth", "kagome", "complete"} <= {row["name"] for row in qis("lattice", env=environment).rows}


@pytest.mark.parametrize("text", ["0 1\n1 2\n1 3\n", "from,to\n0,1\n1,2\n1,3\n", "[(0, 1), (1, 2), (1, 3)]",
                                  "[[0, 1], [1, 0], [1, 2], [2, 1], [1, 3], [3, 1]]", "[\n[0,\n1],[1,2],[\n1,3]]",
                                  ",0,1\n0,0,1\n1,1,2\n2,1,3\n", "EdgeList[(0, 1), (1, 2), (1, 3)]",
                                  "0 1 {}\n1 2 {}\n1 3 {}", "0.0 1.0 2.0\n1.0 2.0 2.0\n1.0 3.0 2.0",
                                  "target,source,weight\n1,0,1\n2,1,1\n3,1,1"])
def test_edge_lists(text):
    assert qis("model", "ising", "--lattice", write("map.txt", text)).terms == ["Z0 Z1", "Z1 Z2", "Z1 Z3"]


@pytest.mark.parametrize("words, message", [
    ("lattice kagme:2x2", "kagome"), ("lattice square:3", "square"), ("lattice chain:0", "length"),
    ("lattice chain:1000001", "1000000"), ("lattice chain:4:shut", "open"), ("lattice loop.txt", "loop.txt:2"),
    ("lattice bad.cell:2", "bad.cell:3"), ("model heisenburg --lattice chain:4", "heisenberg"),
    ("model ising", "--lattice"), ("model ising --lattice chain:4 --set K=1", "J, h"),
    ("model kitaev --lattice chain:4", "nn"), ("simulate class.csv", "--lattice"),
    ("simulate class.csv --lattice chain:4", "class.csv:1")])
def test_refusals(words, message):
    write("loop.txt", "0 1\n2 2\n")
    write("bad.cell", "vector 1\nsite A 0\nbond nn 0 5 1\n")
    write("class.csv", "ZZ@rung,1\n")
    assert message in refusal(*words.split())
