"""A field or a temperature in a comment or a title holds for the rows below it, or is refused."""
import numpy as np
import pytest
from laboratory import agree, last
from support import qis, refusal, write

SPIN = "# units: K\ng,2\n"
BOHR, CURIE = 0.67171381563, 0.3751480961  # CODATA 2018, in K/T and cm3 K/mol
HEAD, ROW = "T [K],chi [cm3/mol]\n", "2,0\n"


def chi(field, t=2):
    """M/B of a free spin 1/2."""
    return CURIE / t * (np.tanh(BOHR * field / t) / (BOHR * field / t) if field else 1)


def like(text, model=SPIN, run=qis):
    return run("simulate", write("m.csv", model), "--like", write("c.csv", text))


@pytest.mark.parametrize("line", [
    "# field: 3 T", "#H=30kOe", "# µ0H = 3 Tesla", "# Field (Oe): 30000", "# field in mT = 3000", "# B 3 T", "# 3T",
    "# H_ext = 3e4 Oe", "# sample 7, H = 3 T, mass 12 mg", "# at 3 T", '"# field: 3,0 T",', "H = 3 T", ",3 T", "3 T,",
    "Field (Oe),30000", "# $\\mu_0 H$ = 3 T", "# field: 3 [T]", "# field: 3 T (cooled in 1 T)"])
def test_a_field_holds_wherever_it_stands(line):
    found = like(f"{line}\n{HEAD}{ROW}# field: 1 T\n{ROW}{line}\n{ROW}")
    agree(last(found), [chi(3), chi(1), chi(3)], 1e-9)
    agree(last(like(f"{HEAD}{line}\n{ROW}")), chi(3), 1e-9)


@pytest.mark.parametrize("text, fields", [
    ("T\tchi\nK\temu/mol\n\t1 T\n2\t0\nT\tchi\nK\temu/mol\n\t5000 Oe\n2\t0\n", [1, 0.5]),
    ("T\tchi\n\t1 T\nK\temu/mol\n2\t0\n", [1]), ("T [K] chi [emu/mol]\nH = 3 T\n2 0\nH = 1 T\n2 0\n", [3, 1]),
    ("T [K],chi (H = 3 T) [emu/mol]\n" + ROW, [3]), (HEAD + "2,0 # H = 3 T\n" + ROW + "2,0 # H = 1 T\n", [3, 3, 1]),
    (f"# field: 0\n{HEAD}{ROW}# H = 3 T\n{ROW}# H = 30 kOe\n", [0, 3]),
    (f"# H = 3 T\n# saturates at 9 T\n{HEAD}{ROW}# still at 3 T\n{ROW}", [3, 3]),
    (f"# 1 T\n# {HEAD}{ROW}# 3 T\n# {HEAD}{ROW}", [1, 3])], ids=range(8))
def test_layouts(text, fields):
    agree(last(like(text)), list(map(chi, fields)), 1e-9)


@pytest.mark.parametrize("line", [
    "# mass 0.012 g, 12 mg", "# a = 5.1, b = 7.2 Å, beta = 98.5", "# 2023-08-01T01:00", "# J = 12 K", "# zero field",
    "# swept at 2 K/min and 100 Oe/s", "# in emu mol-1 Oe-1", "# Cu2T", "# 1T-TaS2, single crystal"])
def test_what_is_no_field(line):
    found = like(f"{line}\n{HEAD}{ROW}")
    agree(last(found), chi(0), 1e-9)
    assert not found.messages


@pytest.mark.parametrize("line", ["# T_N = 5 K, Hc = 3 T", "# saturates at 5 T", "# MPMS with a 7 T magnet",
                                  "# critical field: 30 kOe"])
def test_a_field_of_the_sample_or_the_instrument_is_named(line):
    found = like(f"{line}\n{HEAD}{ROW}")
    agree(last(found), chi(0), 1e-9)
    assert "the field is 0" in found.messages


def test_a_value_beside_one_row_that_serves_the_next_is_named():
    found = like(f"{HEAD}2,0 # H = 3 T\n{ROW}{ROW}")
    assert "c.csv:3: this row states no field" in found.messages and "c.csv:4" not in found.messages
    assert not like(f"{HEAD}2,0 # H = 3 T\n2,0 # H = 1 T\n").messages


def test_a_statement_after_other_words_is_named():
    assert "c.csv:1: 'axis: x' is not used" in like(f"# crystal 2, axis: x\n{HEAD}{ROW}").messages
    assert "m.csv:3: 'spins: 1' is not used" in like(HEAD + ROW, SPIN + "# nickel; spins: 1\n").messages
    assert "m.csv:3: 'per: bond' is not used" in like(HEAD + ROW, SPIN + "S0.S1,1 # per: bond\n").messages
    assert "m.csv:3: 'units: meV'" in like(HEAD + ROW, SPIN + "# from neutrons, units: meV\n", refusal)
    assert "m.csv:4: 'spins: 1/2'" in like(HEAD + ROW, "# spins: 1\n" + SPIN + "# copper, spins: 1/2\n", refusal)
    assert not like(f"# axis: x\n{HEAD}{ROW}# again, axis: x\n# units: K\n{ROW}").messages


def test_temperatures_by_blocks():
    text = "# T = 2 K\nB [T],chi [cm3/mol]\n1,0\n500 mK\n1,0\n# beta: 0.25 1/K\n1,0\n"
    agree(last(like(text)), [chi(1, 2), chi(1, 0.5), chi(1, 4)], 1e-9)
    agree(last(like("# T = 2 K H = 1 T\nchi [cm3/mol],error\n0,1\n# T=4K, H=3T\n0,1\n")), [chi(1), chi(3, 4)], 1e-9)


def test_outputs_of_simulate_may_be_joined():
    text = "".join(qis("simulate", "-", "--beta", beta, stdin="Z0,0.7\n").text for beta in [0.5, 2])
    agree(last(like(text, "Z0,0.7\n")), -np.tanh([0.35, 1.4]), 1e-12)


def test_axes_by_blocks():
    """An Ising pair's moment along x has no Curie term from its ground state."""
    found = like("# axis: z\nT,chi\n1,0\n# axis: x\n1,0\n", "Sz0 Sz1,-4\n")
    agree(last(found), [2 * (1 + np.tanh(1)), 2 * np.tanh(1)], 1e-12)


def test_a_joined_file_without_a_field_of_its_own_is_named():
    assert "c.csv:4: the rows under this header state no field" in like(f"# H = 3 T\n{HEAD}{ROW}{HEAD}{ROW}").messages


@pytest.mark.parametrize("text, line, cause", [
    *[(f"{line}\n{HEAD}{ROW}", 1, "field") for line in [
        "# measured at 3 T", "Sample A in 1000 Oe", "magnet,9 T", "# field: 3 furlongs", "# H = 3 Tsla", "# field: 3",
        "# field: 1 T to 5 T", "# field: 1-5 T", "# 3x10^4 Oe", "# zero-field cooled, then 3 T", "# B = 500 Mt",
        "1,5 T", "# H || c = 3 T", "# H = 10,000 Oe"]],
    *[(f"# field: 1 T\n{HEAD}{ROW}{line}\n{ROW}", 4, "field") for line in [
        "# field: off", "# now at 3 T", "# zero field"]],
    (f"{HEAD}{ROW}# field: 3 T\n{ROW}", 3, "rows above"), (f"{HEAD}{ROW}# field: 3 T\n", 3, "rows above"),
    (f"{HEAD}{ROW}# measured at 3 T\n", 3, "field"), (f"# H = 1 T\n{HEAD}{ROW}# H = 3 T\n", 4, "no rows below"),
    (f"# H = 1 T\n{HEAD},3 T\n{ROW}", 3, "contradicts that of line 1"),
    ("# T = 2 K\nB [T],M [muB]\n1,0\n# warmed to 5 K\n1,0\n", 4, "temperature"),
    (f"{HEAD}{ROW}# axis: x\n{ROW}", 3, "axis"), (f"{HEAD}{ROW}# per: 1\n{ROW}", 3, "per"),
    (f"# axis: z\n{HEAD}{ROW}# turned, axis: x\n{ROW}", 4, "axis: x"), (f"{HEAD}{ROW}# units: mK\n{ROW}", 3, "units"),
    (f"# units: K\n{HEAD}{ROW}# units: mK\n{ROW}", 4, "units"), (f"# 3 T magnetic field\n{HEAD}{ROW}", 1, "field"),
    (f"{HEAD}{ROW}# columns: T [mK],chi [cm3/mol]\n{ROW}", 3, "other columns or units"),
    (f"# per: 2\n{HEAD}{ROW}# per: 1\n{ROW}", 4, "per"),
    (f"# {HEAD}{ROW}# T [mK],chi [cm3/mol]\n{ROW}", 3, "other columns or units"),
    (f"# T,chi\n# K,cm3/mol\n{ROW}# T,chi\n# mK,cm3/mol\n{ROW}", 5, "other columns or units")], ids=range(33))
def test_what_is_refused(text, line, cause):
    message = like(text, run=refusal)
    assert f"c.csv:{line}: " in message and cause in message


@pytest.mark.parametrize("first, line", [
    ("beta: 1", "run 2, beta = 3"), ("beta: 1", "run 2: beta = 3"), ("T = 1", "now T=4"), ("T = 1", "run 2: T = 4"),
    ("T = 1, h = 1", "J = 1, h = 2")])
def test_a_symbol_after_other_words_is_obeyed_or_refused(first, line):
    text = f"# {first}\nterm,value\nZ0,0\n# {line}\nZ0,0\n"
    found = like(text, "Z0,0.7\n", run=lambda *words: qis(*words, code=(0, 2)))
    assert "c.csv:4: " in found.messages and (found.code == 2 or last(found)[0] != last(found)[1])


@pytest.mark.parametrize("line", ["# run 2, H = 30000", "# 80 kA/m", "# at 3 teslas"])
def test_a_field_in_a_unit_that_is_not_known_is_refused(line):
    assert "c.csv:4: " in like(f"# field: 1 T\n{HEAD}{ROW}{line}\n{ROW}", run=refusal)


def test_the_transverse_field_of_a_model_is_no_zeeman_field():
    found = like("# J = 1, h = 0.5\nT,C\n2,0\n", "X0,0.5\n")
    agree(last(found), (0.25 / np.cosh(0.25))**2, 1e-9)
    assert "not taken for the field" in found.messages


@pytest.mark.parametrize("lines, words", [
    (HEAD, "no line '# axis:'"), (f"# axis: x\n{HEAD}", "no line '# per:'"), ("# H || z\n", "direction"),
    ("# Axis z\n", "direction"), ("# powder\n", "direction")])
def test_rows_that_keep_the_axis_of_those_above_are_named(lines, words):
    assert words in like(f"# axis: x\n# per: 1\n{HEAD}{ROW}{lines}{ROW}").messages
    assert not like(f"# axis: x\n{HEAD}{ROW}# axis: z\n{HEAD}{ROW}").messages
