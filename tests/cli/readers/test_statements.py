"""A comment such as '# site0: left' is obeyed or refused, wherever it stands and whichever reader meets it."""
import numpy as np
import pytest
from support import close, qis, refusal, write

LEFT, RIGHT = "# site0: left\n", "# site0: right\n"


def estimate(text, *options, terms="Z0\nZ1\n", run=qis):
    return run("estimate", write("f", text), "--terms", write("terms", terms), *options)


@pytest.mark.parametrize("text, options", [
    (LEFT + "01 3\n" + RIGHT + "10 1\n", []), (RIGHT + "10\n" + LEFT + "01\n" + RIGHT + "10\n", []),
    (LEFT + "0,1\n" * 5000 + RIGHT + "1,0\n", []), ("1 -1\n" + LEFT + "1 -1\n" + RIGHT + "-1 1\n", []),
    ("outcome,count\n" + RIGHT + "10,3\n", []), (RIGHT + "2\n" + LEFT + "1\n", ["--sites", 2]),
    ("# more\n" * 40 + RIGHT + "# more\n1,0\n", []), ('"# Site0 = Right",\n1,0\n', []),
    ("# run 2: seed = 5, site0: right\n1,0\n", []), ("01 # site0: left\n10 # site0: right\n", []),
    (LEFT + '{"01": 3}\n' + LEFT, []), ("01\n" + LEFT + "01\n", ["--site0", "left"]),
    (LEFT + "Z 1 Z -1\n" + RIGHT + "Z -1 Z 1\n", []), (LEFT + "q0,q1\n0,1\n" + RIGHT + "0,1\n", []),
    (RIGHT + "10\n# site0 left\n01\n", []), (LEFT + "01\n# seed=4 site0=right\n10\n", []),
    (LEFT + "01\n# run 2 - site0: right\n10\n", []), ("# N=2 beta=1.0 site0=right\n10\n", []),
    (LEFT + "01\n# --site0 right\n10\n", [])], ids=range(19))
def test_each_block_of_records_has_its_own_side(text, options):
    close(estimate(text, *options)["value"], [1, -1], 0)


def test_bases_change_sides_with_their_outcomes():
    for text in [LEFT + "XZ 1 1\n" + RIGHT + "ZX 1 0\n", LEFT + "basis,q0,q1\nXZ,1,1\n" + RIGHT + "ZX,0,1\n"]:
        close(estimate(text, terms="X0\nZ1\n")["value"], [0, -1], 0)


@pytest.mark.parametrize("text, options, line, cause", [
    ("0,1\n" + RIGHT + "1,0\n", [], 2, "rows above"), ("0,1\n" + RIGHT, [], 2, "rows above"),
    ("01\n" + RIGHT + "10\n", [], 1, "site0"), ("01\n" + RIGHT + "10\n", ["--site0", "left"], 2, "rows above"),
    (LEFT + "01\n" + RIGHT + "10\n", ["--site0", "left"], 3, "--site0"), (LEFT + RIGHT + "01\n", [], 2, "site0: left"),
    (LEFT + "01\n" + RIGHT, [], 3, "site0: left"), (LEFT + "01\n# site0: qiskit\n10\n", [], 3, "left or right"),
    ('{"01": 3}\n' + LEFT, [], 2, "rows above"), (LEFT + '["01",\n' + RIGHT + '"10"]\n', [], 3, "site0: left"),
    (LEFT + "0,1,1\n" + RIGHT + "1,0,0\n", ["--transpose"], 3, "site0: left"),
    ("# beta: 1\n0,1\n# beta: 2\n1,0\n", [], 3, "beta: 1"), ("# beta: 1\n0,1\n# beta: high\n1,0\n", [], 3, "beta: 1"),
    ('# beta: 1\n[[0, 1],\n# beta: 2\n[1, 0]]\n', [], 3, "beta: 1"),
    ("# T = 1\n0,1\n# T = 2\n1,0\n", [], 3, "temperature: 1"),
    ("# field: 0\n0,1\n# field: 0.5\n1,0\n", [], 3, "field: 0"),
    ("# basis: ZZ\n0,1\n# basis: XX\n1,0\n", [], 3, "basis: ZZ"),
    ("# beta: 1\n0,1\n# seed=4 beta=3\n1,0\n", [], 3, "beta: 1"),
    ("# beta: 1\n0,1\n# beta 2\n1,0\n", [], 3, "beta: 1"),
    ("# L=2 h=1\n0,1\n# L=2 h=2\n1,0\n", [], 3, "field: 1")], ids=range(20))
def test_records_that_are_refused(text, options, line, cause):
    message = estimate(text, *options, run=refusal)
    assert f"f:{line}: " in message and cause in message


@pytest.mark.parametrize("text", ["0,1\n# beta: 2\n1,0\n", "0,1\n#Beta=2\n", "# beta: 2\n0,1\n# beta: 2.0\n1,0\n"])
def test_the_beta_of_records_goes_on_from_any_line(text):
    assert estimate(text)["beta"] == 2


@pytest.mark.parametrize("comment", ["beta: 1 seed={}", "h=0.5 seed={}", "T: 0.{} s", "b = {}", "qubits: 0, {}"])
def test_comments_that_change_nothing(comment):
    assert not estimate(f"# {comment.format(1)}\n1,1\n# {comment.format(2)}\n0,1\n").messages


@pytest.mark.parametrize("comment, words", [
    ("temperature: 2", "does not set the temperature"), ("beta: 1/2", "not taken for beta"), ("sites: 5", "2 sites"),
    ("spins: 1", "spins 1/2"), ("basis: X", "does not set the basis"), ("bases: XX", "does not set the basis"),
    ("qubits: 1,0", "order of the sites"), ("wires: [1, 0]", "order of the sites")])
def test_a_statement_that_records_do_not_use_is_named(comment, words):
    messages = estimate(f"1,1\n# {comment}\n1,0\n").messages
    assert "f:2: " in messages and words in messages


def test_other_comments_stay_comments():
    found = estimate("# t = 1\n# site 0: right end\n# H = sum of ZZ\n1,1\n# t = 2\n# H = the same\n1,0\n")
    close(found["value"], [-1, 0], 0)
    assert not found.messages


def test_dense_labels_go_by_the_line_above_them():
    found = qis("infer", write("f", LEFT + "ZI,0.5\n" + RIGHT + "ZI,-0.2\n"))
    assert found.terms == ["Z0", "Z1"]
    close(found["coefficient"], np.arctanh([-0.5, 0.2]), 1e-7)
    assert "--site0 is followed" in qis("infer", write("f", LEFT + "ZI,0.5\nIZ,0\n"), "--site0", "right").messages


def test_a_covariance_and_a_curve_have_their_own_side():
    data = write("data", "Z0,0\nZ1,0\n")
    close(qis("infer", data, "--covariance", write("f", RIGHT + "ZI,IZ\n0.04,0\n0,0.01\n"))["error"], [0.1, 0.2], 1e-7)
    curve = write("f", LEFT + "beta,term,value\n1,ZI,0\n" + RIGHT + "1,ZI,0\n")
    close(qis("simulate", write("m", "Z0,1\nZ1,2\n"), "--like", curve)["value"], -np.tanh([1, 2]), 1e-12)


def test_plans_may_be_joined():
    plan = write("f", LEFT + "basis,shots\nXZ,5\n" + RIGHT + "basis,shots\nZX,7\n")
    found = qis("simulate", write("h", "X0,50\nZ1,-50\n"), "--bases", plan)
    assert found.summary["site0"] == "left" and found["count"].sum() == 12
    assert {(row["basis"], row["outcome"]) for row in found.rows} == {("XZ", "10")}
    assert "f:2: " in refusal("simulate", "h", "--bases", write("f", "XZ,5\n" + RIGHT + "ZX,7\n"))


def test_a_lattice_may_be_named_below_its_terms():
    close(qis("infer", write("f", "ZZ@nn,0.5\n# lattice: chain:2:open\n"))["coefficient"], -np.arctanh(0.5), 1e-7)


def test_a_late_beta_of_a_table_is_named():
    for text in ["Z0,0.1\n# beta: 2\nZ1,0.1\n", '{"Z0": 0.1,\n# beta: 2\n"Z1": 0.1}\n']:
        assert "beta is 2" in qis("infer", write("f", text)).messages


@pytest.mark.parametrize("verb, key, one, other", [
    ("infer", "beta", 1, 2), ("infer", "temperature", "2 K", "2 mK"), ("infer", "field", 0, 1),
    ("infer", "field", "off", "on"),
    ("infer", "lattice", "chain:3", "chain:4"), ("simulate", "units", "MHz", "mHz"), ("simulate", "beta", 1, "inf")])
def test_joined_tables_that_disagree(verb, key, one, other):
    message = refusal(verb, write("f", f"# {key}: {one}\nZZ@nn,0.1\n# {key}: {other}\nX@site,0.1\n"),
                      "--lattice", "chain:3")
    assert "f:3: " in message and f"line 1, which says '{key}: {one}'" in message


def test_joined_files_whose_headers_are_comments():
    close(estimate("# q1 q0\n1 0\n# 0 1\n# q1 q0\n1 0\n")["value"], [1, -1], 0)
    for text in ["# q1 q0\n1 0\n# q0 q1\n0 1\n", "1 0\n1 0\n# q1 q0\n0 1\n"]:
        assert "f:3: this comment gives the rows below other columns" in estimate(text, run=refusal)
    first = "# term,value,error\nZ0,0.1,0.2\n"
    close(qis("infer", write("f", first + first.replace("Z0", "Z1")))["coefficient"], -np.arctanh(0.1), 1e-7)
    assert "f:3: this comment gives" in refusal("infer", write("f", first + "# term,error,value\nZ1,0.2,0.1\n"))


def test_comments_may_repeat_the_bases_of_records():
    found = estimate(LEFT + "# basis: ZZ\nZZ 01\n# basis: XX\nXX 10\n")
    close(found["value"], [1, -1], 0)
    assert "basis" not in found.messages


def test_fields_beside_the_rows_of_data_may_be_those_of_their_sites():
    found = qis("infer", write("f", "Z0,0.1 # h = -0.1\nZ1,0.2 # h = -0.2\n"))
    close(found["coefficient"], -np.arctanh([0.1, 0.2]), 1e-7)
    assert "f:2: the field in this comment is not used" in found.messages


@pytest.mark.parametrize("text", [
    "Z0,0.1 # spins: 0 and 1\nZ1,0.2\n", "Z0,0.1 # unit: first\nZ1,0.2 # unit: second\n",
    "# field: longitudinal\nZ0,0.1\n# field: staggered\nZ1,0.2\n", "# T = hopping\nZ0,0.1\n# T = the rest\nZ1,0.2\n"])
def test_remarks_on_the_rows_of_a_table_are_no_statements(text):
    close(qis("infer", write("f", text))["coefficient"], -np.arctanh([0.1, 0.2]), 1e-7)


def test_the_temperature_of_a_hamiltonian_is_named():
    assert "f:2: this comment does not set the temperature" in qis("simulate", write("f", "Z0,1\n# T = 2\n")).messages


def test_a_list_of_terms_has_no_temperature():
    close(estimate("1,0\n", terms="# beta: 1\nZ0\n# beta: 2\nZ1\n")["value"], [-1, 1], 0)


def test_an_edge_list_with_another_number_of_sites():
    assert "f:2: this comment is not used" in qis("lattice", write("f", "0 1\n# sites: 4\n1 2\n")).messages
