"""Titles of records: names that happen to hold a digit, and Cirq's joint keys. Also arrays with two readings."""
import numpy as np
import pytest
from support import close, qis, refusal, write

BITS = (np.random.default_rng(0).random((200, 4)) < [0.2, 0.5, 0.7, 0.4]).astype(int)
MEANS = (1 - 2 * BITS).mean(0)


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))


def joint(*sites):
    """As Cirq has it, with the first qubit in the highest bit."""
    return [int("".join(map(str, row)), 2) for row in BITS[:, sites]]


def estimate(content, *options, terms="Z0\nZ1\nZ2\nZ3\n", run=qis):
    return run("estimate", write("f", content), "--terms", write("terms", terms), *options)


@pytest.mark.parametrize("header", ["TP53,EGFR,KRAS,MYC", "EGFR,BRCA1,AKT1,CDK4", "NKX2-1,MYC,p53,KRAS"])
def test_names_of_which_some_hold_a_digit_go_by_their_places(header):
    found = estimate(table(header, *BITS.T))
    close(found["value"], MEANS, 1e-14)
    assert "by their places: " + header.replace(",", ", ") in found.messages


@pytest.mark.parametrize("header", ["CD4,CD8,CD19,EGFR", "x1,age,sex,smoker", "IL1,IL2,TNF,MYC"])
def test_names_with_two_readings(header):
    assert "--columns spins" in refusal("learn", write("f", table(header, *BITS.T)), "--pairs")
    close(estimate(table(header, *BITS.T), "--columns", "spins")["value"], MEANS, 1e-14)


@pytest.mark.parametrize("header", ["q2,q0,q1,flag", "cell2,cell0,cell1,flag"])
def test_a_flag_beside_numbered_sites_is_no_site(header):
    found = estimate(table(header, *BITS.T), terms="Z2\nZ0\nZ1\n")
    close(found["value"], MEANS[:3], 1e-14)
    assert "'flag' is not used" in found.messages


@pytest.mark.parametrize("options", [[], ["--site0", "left", "--sites", 4], ["--site0", "right"]], ids=str)
@pytest.mark.parametrize("text", [
    table(',"q(2),q(0),q(3),q(1)"', range(200), joint(2, 0, 3, 1)), table('"q3,q2,q1,q0"', joint(3, 2, 1, 0)),
    table('"q(3),q(0)",q(2),count,q(1)', joint(3, 0), joint(2), [1] * 200, joint(1)),
    2 * table('"q(3),q(0)","q(1),q(2)"', joint(3, 0), joint(1, 2)),
    table('"q(1),q(0),q(3),q(2)"', [f"{number:04b}" for number in joint(1, 0, 3, 2)]),
    table(',"q(0, 9),q(0, 10),q(1, 0),q(1, 1)"', range(200), joint(0, 1, 2, 3)),
    table('"a,b,c,d"', joint(0, 1, 2, 3))], ids=range(7))
def test_a_joint_key_gives_the_order_of_its_bits(text, options):
    close(estimate(text, *options)["value"], MEANS, 1e-14)


def test_a_joint_key_may_be_wider_than_a_word():
    title = ",".join(f"q({site})" for site in range(70))
    close(estimate(f'"{title}"\n{2**69 + 2}\n{2**69}\n', terms="Z0\nZ68\nZ69\n")["value"], [-1, 0, 1], 0)


@pytest.mark.parametrize("text, words", [
    ('"q(0, 1),q(0, 0)"\n1\n2\n', "f:1: the column 'q(0, 1),q(0, 0)'"), ('"b,a"\n1\n2\n', "f:1: the column 'b,a'"),
    ('"a,b","c,d"\n1,2\n2,3\n', "'a,b'"), ('"q(0) (d=3),q(1) (d=3)"\n1\n2\n', "no site numbers"),
    ('"q(1),q(0)"\n1\n4\n', "f:3: '4' is no outcome"), ('"q(1),q(0)",q(0)\n1,0\n2,1\n', "same site"),
    ('{"q(1),q(0)": {"1": 5, "2": 3}}', "'q(1),q(0)'")], ids=range(7))
def test_joint_keys_that_are_refused(text, words):
    assert words in estimate(text, "--site0", "left", "--sites", 2, terms="Z0\n", run=refusal)


def test_a_shadow_without_z():
    bases = np.random.default_rng(1).integers(2, size=BITS.shape)
    np.save("f.npy", np.array([BITS, bases], np.int8))
    content = open("f.npy", "rb").read()
    close(estimate(content, terms="Y1\n")["value"], 1 - 2 * BITS[bases[:, 1] == 1, 1].mean(), 1e-14)
    assert "--columns spins" in estimate(content, run=refusal)
    close(estimate(content, "--columns", "spins")["value"], 1 - 2 * np.r_[BITS, bases].mean(0), 1e-14)
