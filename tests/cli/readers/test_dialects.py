"""Terms and tables in other programs' spellings, high site numbers, and columns that change what a row means."""
import json

import h5py
import numpy as np
import pytest
from problems import projection_problem, save_problem
from support import BUILD, QIS, close, data_table, execute, qis, refusal, stored, thermal_values, write

TERMS, TRUTH = ["Z0 Z1", "X0", "Y1 X2", "Z2"], [-0.55, 0.3, 0.4, -0.2]
LABELS = ["IZZ", "IIX", "XYI", "ZII"]
VALUES = [float(value) for value in thermal_values(TERMS, TRUTH)]
PAIRS = dict(zip(TERMS, VALUES))
HAMILTONIANS = {
    "pennylane": "-0.55 * (Z(0) @ Z(1)) + 0.3 * X(0) + 0.4 * (Y(1) @ X(2)) + -0.2 * Z(2)",
    "pennylane in lines": "(\n -0.55 * Z(0) @ Z(1)\n + 0.3 * X(0)\n + 4e-1 * Y(1) @ X(2) @ I()\n + -0.2 * Z(2)\n)",
    "old pennylane": "  (-0.55) [Z0 Z1]\n+ (0.3) [X0]\n+ (0.4) [Y1 X2]\n+ (-0.2) [Z2]",
    "wires": "qml.PauliZ(wires=[0])@PauliZ(wires=[1]),-0.55\nX(0) @ Identity(1),0.3\nY(1)@X(2),0.4\nZ(2),-0.2",
    "cirq": "-0.550*Z(q(0))*Z(q(1))+0.300*X(q(0))+0.400*Y(q(1))*X(q(2))-0.200*Z(q(2))",
    "cirq's repr": "((1+0j)*cirq.Z(cirq.LineQubit(0))*cirq.Z(cirq.LineQubit(1))),-0.55\nX(q0),0.3\nY1 X2,0.4\nZ2,-0.2",
    "observable": "<SparseObservable with 4 terms on 3 qubits: (-0.55+0j)(Z_1 Z_0) + (0.3+0j)(X_0) + "
                  "(0.4+0j)(X_2 Y_1) + (-0.2+0j)(Z_2)>",
    "wrappers": "Pauli('IZZ'),-0.55\nstim.PauliString(\"+__X\"),0.3\nXY_,0.4\n'+Z__,-0.2",
    "to_list": str([(label, complex(c)) for label, c in zip(LABELS, TRUTH)]),
    "sparse list": "[('ZZ', [0, 1], np.complex128(-0.55+0j)), ('X', [0], 0.3), ('XY', [2, 1], 0.4), ('Z', [2], -0.2)]",
    "a frame of it": ',0,1,2\n0,ZZ,"[0, 1]",(-0.55+0j)\n1,X,[0],0.3\n2,XY,"[2, 1]",0.4\n3,Z,[2],-0.2',
    "a column a site": "j,op,coefficient,i\n1,ZZ,-0.55,0\n,X,0.3,0\n1,XY,0.4,2\n,Z,-0.2,2",
    "tabs and factors": "1*Z0*Z1\t-0.55\n1*X0\t+0.3\nY1*X2\t+0.4\n1*Z2\t-0.2",
    "signs at the ends": "-0.55 Z0 Z1 +\n0.3 X0 +\n0.4 Y1 X2 +\n-0.2 Z2",
    "fractions": "-11/20*Z0*Z1 + 3/10*X0 + 2/5*Y1*X2 - 1/5*Z2",
    "a sorted frame": "    term  coefficient\n2  Z0 Z1  -0.55\n0     X0  0.3\n7  Y1 X2  0.4\n1     Z2  -0.2",
    "a header among comments": "# term run coefficient\n# units: none\nZ0Z1 1 -0.55\nX0 1 0.3\nY1X2 2 0.4\nZ2 2 -0.2",
    "real and imaginary": json.dumps({term: [c, 0] for term, c in zip(TERMS, TRUTH)}),
}
DATA = {
    "records": json.dumps([dict(value=value, term=term) for term, value in PAIRS.items()], indent=1),
    "lines": "\n".join(json.dumps(dict(term=term, value=value)) for term, value in PAIRS.items()),
    "columns": json.dumps(dict(mean=VALUES, observable=TERMS)),
    "a frame": json.dumps(dict(term=dict(enumerate(TERMS)), value=dict(enumerate(VALUES)))),
    "a frame by term": json.dumps(dict(value=PAIRS)),
    "a frame by index": json.dumps({i: dict(term=term, value=PAIRS[term]) for i, term in enumerate(TERMS)}),
    "a split frame": json.dumps(dict(columns=["value"], index=TERMS, data=[[value] for value in VALUES])),
    "wrapped": json.dumps(dict(beta=1, device="x", terms=PAIRS)),
    "with errors": json.dumps({term: dict(value=value, error=0.01) for term, value in PAIRS.items()}),
    "printed": "# from a notebook\n" + str(PAIRS),
    "labels": json.dumps(dict(zip(LABELS, VALUES))),
}


@pytest.mark.parametrize("name", HAMILTONIANS)
def test_a_hamiltonian_as_printed(name):
    close(qis("simulate", "-", "--site0", "right", stdin=HAMILTONIANS[name])["value"], VALUES, 1e-14)


@pytest.mark.parametrize("name", DATA)
def test_data_as_json(name):
    close(qis("infer", "-", "--site0", "right", stdin=DATA[name])["coefficient"], TRUTH, 1e-7)


@pytest.mark.parametrize("header, index, sites", [
    ("", [""] * 3, [0, 1, 2]), (",0,1,2\n", ["0,", "1,", "2,"], [0, 1, 2]), ("q9,q4,q500\n", [""] * 3, [9, 4, 500]),
    (",9,4,500\n", ["9,", "4,", "500,"], [9, 4, 500])])
def test_a_matrix_of_correlations(header, index, sites):
    a, b = np.tanh([0.3, 0.7])  # an open chain
    rows = [[1, a, a * b], [a, 1, b], [a * b, b, 1]]
    found = qis("infer", "-", stdin=header + "".join(i + ",".join(map(str, row)) + "\n" for i, row in zip(index, rows)))
    couplings = {frozenset(term.split()): value for term, value in zip(found.terms, found["coefficient"])}
    close([couplings[frozenset({f"Z{sites[i]}", f"Z{sites[j]}"})] for i, j in [(0, 1), (1, 2), (0, 2)]],
          [-0.3, -0.7, 0], 1e-7)


@pytest.mark.parametrize("content, options, words", [
    ("0.9,0.2\n0.2,0.9\n", [], ["covariance", ":1:"]), ("1,0.2\n0,1\n", [], ["symmetric"]),
    ('{"Z0": 0.1,\n"Z0": 0.2}', [], [":2:", "duplicate"]), ('{\n"Z0": 0.1,\n"Q1": 0.2}', [], [":3:", "Q1"]),
    ('{"Z0": NaN}', [], ["finite"]), ('{"Z0": 0.1', [], ["JSON"]), ("+iXZ,0.1\n", ["--site0", "left"], ["Hermitian"]),
    ('"Z(q(0, 1))",0.1\nZ1,0.1\n', [], ["LineQubit"]), ('pauli,qubits,value\nXZ,"[0]",0.1\n', [], ["more letters"]),
    ("term,value,beta\nZ0,0.1,2\n", ["--beta", 1], ["--beta", "2"]), ("term,value,T\nZ0,0.1,0\n", [], ["'T'"]),
    ("term,value,sign\nZ0,0.1,-1\n", [], ["'sign'"]),
    ("term,value,field\nZ0,0.1,0\nZ1,0.1,1\n", [], [":3:", "'field'"]),
    ("term,value,imag\nZ0,0.1,0.2\n", [], ["'imag'"]), ("2\n2 X 0 Y 2 0.1\n", [], [":2:", "site 2"]),
    ("term,value,error (%)\nZ0,0.1,2\n", [], ["scale"]), ("Z,0,0.5\nX,0,0.3\n", ["--site0", "left"], ["its site"]),
    ("term,value,temperature (°C)\nZ0,0.1,20\n", [], ["absolute"]),
    ("I,0.999\n", [], ["outside"]),
    ("".join(f"Z{7 * s},0\n" for s in range(257)), [], ["257 sites", "--engine expansion"])],
    ids=lambda value: str(value)[:20])
def test_what_is_refused(content, options, words):
    message = refusal("infer", write("data", content), *options)
    assert all(word in message for word in words), message


@pytest.mark.parametrize("content, words", [
    ("term,value,note\nZ0,0.1,x\n", "'note' is not used"), ("Z0,0.1,ok\n", "column 3"),
    ("My data\nterm,value\nZ0,0", "title"),
    ('{"terms": {"Z0": 0.1}, "shots": 5}', "'shots' is not used"),
    ("term,value,qubits\nZ0,0.1,3\n", "'qubits' is not")])
def test_nothing_is_passed_over_in_silence(content, words):
    assert words in qis("infer", "-", stdin=content).messages


@pytest.mark.parametrize("covariance", ["# term,Z1,Z0\n4e-4,0\n0,1e-4\n", '"","Z1","Z0"\n"1",4e-4,0\n"2",0,1e-4\n',
                                        ",0,1\n1,0,4e-4\n0,1e-4,0\n", "Z1 4e-4 0\nZ0 0 1e-4\n"])
def test_a_covariance_says_its_order(covariance):
    found = qis("infer", "-", "--covariance", write("c", covariance), stdin="Z0,0.5\nZ1,0.2\n")
    close(found["error"], [0.01 / 0.75, 0.02 / 0.96], 1e-7)


@pytest.mark.parametrize("covariance, words", [
    ("# ['Z1', 'Z0']\n1 0\n0 1\n", "order of"), ("1 1e-3\n1e-3 1e-8\n", "above 1")])
def test_a_doubtful_covariance(covariance, words):
    assert words in qis("infer", "-", "--covariance", write("c", covariance), stdin="Z0,0.5\nZ1,0.2\n").messages


@pytest.mark.parametrize("header", ["site1,site2,bond", "edge list", "i,j,name", "i,j,class"])
def test_the_class_of_an_edge_under_a_header(header):
    edges = write("edges", header + "\n0 1 x\n1 2 y\n".replace(" ", "," if "," in header else " "))
    close(qis("simulate", "-", "--lattice", edges, stdin="ZZ@y,1")["value"], -np.tanh(1), 1e-14)


def test_other_inputs_name_what_they_pass_over():
    problem = save_problem({**projection_problem("kl", 0), "weights": [1.0]})
    assert "not weights" in qis("project", problem).messages
    assert "'id' is taken for a hypothesis" in qis("boost", "-", "--examples", stdin="id,label\n1,1\n1,-1\n").messages
    assert "numbers of sites and edges" in qis("lattice", write("edges", "4 3\n0 1\n1 2\n2 3\n")).messages
    assert "thousands" in qis("simulate", "-", stdin="Z0;1,500\nX0;750\n").messages
    assert "covariance is used" in qis("infer", "-", "--covariance", write("c", "0.01"), stdin="Z0,0.1,0.5").messages


def test_a_temperature_column_sets_beta():
    found = qis("infer", "-", stdin="term,T (K),value\nZ0,4,0.5\n")
    assert found["beta"] == 0.25 and "kB = 1" in found.messages
    close(found["coefficient"], -4 * np.arctanh(0.5), 1e-7)
    assert "held" in refusal("infer", "-", "--validate", write("held", "term,value,beta\nZ1,0,2\n"),
                             stdin="term,value,beta\nZ0,0,1\n")


@pytest.mark.parametrize("option", ["--beta", "--tol", "--slack", "--wall-time", "--seed"])
def test_an_option_with_a_comma_is_refused(option):
    assert "list" in refusal("infer", "-", option, "1,2", stdin="Z0,0.1,0.1")


def test_a_term_with_a_sign_stays_text_and_reads_back():
    data = qis("estimate", write("shots", "0 0\n0 1\n1 1\n1 0\n1 0\n"), "--terms", write("terms", "+Z1\n-Z0\n"),
               "--covariance", "covariance.csv")
    found = qis("infer", "-", "--covariance", "covariance.csv", "-o", "run.h5", stdin=data.text)
    assert data.terms == found.terms == ["'+Z1", "'-Z0"] and list(stored("run.h5", "problem/terms")) == [b"+Z1", b"-Z0"]
    close(qis("simulate", "-", stdin=found.text)["value"], [0.2, 0.2], 1e-8)


def renamed(sites):
    return [" ".join(f"{factor[0]}{sites[int(factor[1:])]}" for factor in term.split()) for term in TERMS]


@pytest.mark.parametrize("ranks, options", [(0, []), (3, ["--eigensolver", "scalapack", "--no-symmetry"]),
                                            (0, ["--engine", "chebyshev"]), (0, ["--device", f"{QIS} simulate -"])])
@pytest.mark.parametrize("sites", [[2**31 - 1, 4012, 255], [300, 255, 0]])
def test_high_sites_give_the_same_couplings(sites, ranks, options):
    terms = renamed(sites)
    found = qis("infer", write("data", data_table(terms, VALUES)), *options, ranks=ranks)
    assert found.terms == terms and found["sites"] == max(sites) + 1 and f"{max(sites) - 2} of the" in found.messages
    close(found["coefficient"], TRUTH, 1e-7)


@pytest.mark.parametrize("sites", [[4012, 117, 5], [7, 3, 5]])
def test_unnamed_sites_count_unless_they_are_left_out(sites):
    plain, table = qis("infer", "-", stdin=data_table(TERMS, VALUES)), data_table(renamed(sites), VALUES)
    every, used = qis("infer", "-", stdin=table), qis("infer", "-", "--sites", "used", stdin=table)
    assert used["sites"] == 3 and not used.messages
    for key in ["log_z", "entropy"]:
        close([every[key] - (sites[0] - 2) * np.log(2), used[key]], plain[key], 1e-8)
        close(qis("simulate", "-", stdin=every.text)[key], every[key], 1e-7)


def test_high_sites_with_a_coupling_map_a_prior_a_restart_and_a_plot():
    words = ["infer", write("data", "ZZ@nn,1\n"), "--lattice", write("map", "[[4012, 117], [117, 9000]]"), "--per-bond",
             "--prior", write("prior", "Z117 Z9000,1"), "--validate", write("held", "Z4012 Z9000,0.25"), "-o", "run.h5"]
    qis(*words, "--max-iterations", 1, code=3)
    found = qis(*words, "--resume", ranks=2)
    assert found.terms == ["Z4012 Z117", "Z117 Z9000"] and found.summary["validation"] == "passed"
    close(found["coefficient"], -np.arctanh(0.5) - np.array([0, 1]), 1e-7)
    with h5py.File("run.h5") as run:
        assert list(run["problem/site_labels"]) == list(run["problem/lattice/sites"]) == [117, 4012, 9000]
    execute([BUILD / "qis-plot", "run.h5", "-o", "figure.png", "--panels", "lattice"])
    assert qis("plan", *words[1:5])["sites"] == 9001


def test_empty_terms_in_json():
    assert "d.json:2: the term is missing" in refusal("infer", write("d.json", "[\n" + '["", 0.1],\n' * 5 + '["", 0]]'))
