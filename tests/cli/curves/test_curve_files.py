"""Curves and models as people save them, and those that must be refused."""
import gzip

import numpy as np
import pytest
from laboratory import DIMER, agree, bleaney_bowers, curve, fit, last, table
from support import qis, refusal, write

T = np.array([12.5, 25, 50, 100, 200, 300])
CHI_T = bleaney_bowers(-48, 2.1, T) + [0.004, -0.003, 0.001, 0.002, -0.004, 0.001]
BODY = table("", T, CHI_T)[1:]
PLAIN = "temperature [K],chiT [cm3 K/mol]\n" + BODY
MODEL = DIMER.format(-40, 2)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture
def expected():
    return fit(MODEL, PLAIN)


def same(found, expected):
    agree(found["coefficient"], expected["coefficient"], 1e-9)
    agree(found["error"], expected["error"], 1e-7)


@pytest.mark.parametrize("text", [
    PLAIN.upper(), PLAIN.lower(), GERMAN, GERMAN.replace(";", "\t"), GERMAN.replace(";", " "), PLAIN.replace(",", " "),
    PLAIN.replace("\n", "\r\n").encode("utf-8-sig"), GERMAN.encode("utf-16"), gzip.compress(PLAIN.encode(), mtime=0),
    ("T (K),chi*T (cm³ K/mol)\n" + BODY).encode("cp1252"), "T / K,χT / cm³ K mol⁻¹\n" + BODY, "# " + PLAIN,
    '"T (K)","χ_M·T (emu·K/mol)"\n' + BODY, "T_K,chiT_cm3K/mol\n" + BODY, "Temp. in K, XT [emu K mol-1 Oe-1]\n" + BODY,
    "T,chiT\nK,cm3 K/mol\n" + BODY, "T;chiT\n[K];[cm3 K/mol]\n" + BODY.replace(",", ";"), "sep=,\n" + PLAIN + ",\n\n",
    "T chiT\n(K) (cm3 K/mol)\n" + BODY.replace(",", " "), "# T,chiT\n# K,cm^3*K/mol\n" + BODY,
    table("chiT [cm3 K/mol],T [K]", CHI_T, T), table(",T [K],chiT [cm3 K/mol]", range(6), T, CHI_T),
    table("T [mK],chiT [m3 K/mol]", 1000 * T, 4e-6 * np.pi * CHI_T), table("beta [1/K],chiT [emu K/mol]", 1 / T, CHI_T),
    table("T,H,chiT\nK,Oe,emu K/mol", T, 0, CHI_T), table("chiT,B,T\nemu K/mol,T,K", CHI_T, 0, T),
    PLAIN.replace("100.0", "temperature [K],chiT [cm3 K/mol]\n100.0"),
    "Sample Temp (K),$\\chi_\\mathrm{M}T$ (cc K/mol)\n" + BODY, "T_exp [K],chiT obs [emu K/mol]\n" + BODY],
    ids=range(29))
def test_spellings_give_the_same_fit_without_a_word(text, expected):
    found = fit(MODEL, text)
    same(found, expected)
    assert not found.messages


@pytest.mark.parametrize("text, word", [
    ("Sample 12, second run\n" + PLAIN, "title"), ("chiT against T\n\nmass,12.5\n" + PLAIN, "title"),
    ("T, M and chi of a dimer\nT,chiT\nK,cm3 K/mol\n" + BODY, "title"), ("[Data]\n" + GERMAN, "title"),
    ("T,chiT\nK,cm3 K/mol\ncooled,sample A\n" + BODY, "title"), ("# field: zero\n" + PLAIN, "not taken"),
    (table("T [K],time [s],chiT [cm3 K/mol]", T, 5, CHI_T), "'time [s]' is not used"),
    ("# cooled in 1000 Oe\n" + PLAIN, "the field is 0"), ("# field-cooled, run 2\n" + PLAIN, "the field is 0")],
    ids=range(9))
def test_what_is_passed_over_is_named(text, word, expected):
    found = fit(MODEL, text)
    same(found, expected)
    assert word in found.messages


@pytest.mark.parametrize("text", [
    MODEL.upper(), MODEL.replace(",", ";"), "# Units = K\ng,2\n-2 S0.S1,-40\n", MODEL.replace("g,", "g(0 1),"),
    "# units: K;;\nTerm;Coefficient;Fixed\n-2 S0.S1;-40,5;no\ng;2,0;\n", MODEL.replace(",", "\t").encode("utf-16"),
    MODEL.replace("# units: K\n", "") + "# units: kelvin\n"], ids=range(7))
def test_spellings_of_a_model(text, expected):
    agree(sorted(fit(text, PLAIN)["coefficient"]), expected["coefficient"], 1e-7)


def test_units_from_the_command_line(expected):
    same(fit(MODEL.replace("# units: K\n", ""), PLAIN, options=["--units", "K"]), expected)


def test_errors_in_another_unit_or_relative():
    found = [fit(MODEL, table(f"T [K],chiT [cm3 K/mol],{name}", T, CHI_T, factor * CHI_T))["error"]
             for name, factor in [("error", 0.1), ("chiT_err [10^-3 cm3 K/mol]", 100)]]
    relative = fit(MODEL, table("T [K],chiT [cm3 K/mol],error (%)", T, CHI_T, 10))["error"]
    agree([found[1], relative], [found[0]] * 2, 1e-9)


def test_a_comment_stands_in_for_a_column():
    moments = curve(DIMER.format(-2, 2.1), "magnetization", "2", "--field", "1:7:7")
    text = table("# T = 2 K\nH [kOe],M [muB]", 10 * moments["field [T]"], last(moments))
    agree(fit(DIMER.format(-1, 2), text)["coefficient"], [-2, 2.1], 1e-8)
    like = qis("simulate", "truth.csv", "--like", "curve0.csv")
    assert list(like.rows[0]) == ["temperature [K]", "field [kOe]", "magnetization [muB]"]
    agree(last(like), last(moments), 1e-12)


def test_a_column_of_axes():
    text, axes = "# spins: 1\n# units: K\nSz0^2,{}\n", ["x", "z", "powder", "1 0 1"]
    values = [last(curve(text.format(5), "chi", [4], "--axis", axis))[0] for axis in axes]
    agree(fit(text.format(1), table("T [K],axis,chi [cm3/mol]", 4, axes, values))["coefficient"], 5, 1e-9)
    write("again.csv", qis("simulate", "truth.csv", "--like", "curve0.csv").text)
    agree(last(qis("simulate", "truth.csv", "--like", "again.csv")), values, 1e-12)


@pytest.mark.parametrize("text, message", [
    ("T [K],chiT\n" + BODY, "c.csv:1: chiT has no unit"), ("T,chiT [cm3 K/mol]\n" + BODY, "temperature has no unit"),
    (table("T [K],B,M [muB]", T, 1, CHI_T), "field has no unit"), ("T [K],chiT [cm3/mol]\n" + BODY, "'cm3/mol' is not"),
    ("T [K],chi [emu/g]\n" + BODY, "for a mole"), ("T [°C],chi [emu/mol]\n" + BODY, "is not one"),
    ("T [K],M [muB]\n" + BODY, "needs a column 'field'"), ("T [K],1/chi [cm3/mol]\n" + BODY, "mol/cm3"),
    ("T [K],C/T [J/mol/K]\n" + BODY, "J/mol/K^2"), ("T [K],chi*1000 [cm3/mol]\n" + BODY, "no quantity"),
    ("T [K],chi/T [cm3 K/mol]\n" + BODY, "no quantity"), ("T [K],chi'' [cm3/mol]\n" + BODY, "no quantity"),
    (PLAIN.replace("25.0", "0"), "c.csv:3: the temperature is 0"), (PLAIN.replace("25.0", "-4"), "above zero"),
    (PLAIN.replace("25.0", "nan"), "finite"), (PLAIN + "400,\n", "c.csv:8: the chiT is missing"),
    (PLAIN + "400,0,7\n", "3 cells"), (PLAIN + "end of data\n", "c.csv:8"), (BODY, "needs a header"), ("", "empty"),
    (PLAIN[:33], "empty"), (PLAIN[:33] + "5,0.1\n", "2 free parameters, but the curves have only 1 point"),
    (table("T [K],chi [cm3/mol],chiT [cm3 K/mol]", T, CHI_T / T, CHI_T), "a curve has one"),
    (table("T [K],chiT [cm3 K/mol],error", T, CHI_T, 0), "above zero"),
    (table("T [K],chiT [cm3 K/mol],dM", T, CHI_T, 1), "those of magnetization"),
    (table("T [K],chiT [cm3 K/mol],magnet [Oe]", T, CHI_T, 1), "unit of a field"),
    (table("T [K],chiT [cm3 K/mol],scale", T, CHI_T, 10), "'scale'"),
    ("T [K];H [Oe];chi [cm3/mol]\n2.5;1,000;0.1\n3.5;1,000;0.1\n", "thousands"),
    ("T [K],chiT [cm3 K/mol]\nmK,cm3 K/mol\n" + BODY, "both the units"),
    ("# axis: x\n" + PLAIN + "# axis: z\n", "contradicts"), ("B [T],M [muB]\n1,1\n2,2\n", "no column 'temperature'"),
    ("T [K],value\n" + BODY, "go together"), ("T [K],term,value\n1,Q0,0\n", "c.csv:2"),
    (PLAIN.replace("25.0", "#DIV/0!"), "c.csv:3"), ("# H = 10.000 Oe\n" + GERMAN, "thousands"),
    (PLAIN.replace("100.0", "# H = 1 T\n100.0"), "rows above"), ("H (Oe),Long Moment (emu)\n1,2\n", "no quantity"),
    (table("T [K],Cp [R],ΔCp [R]", T, 1, 1), "a curve has one")], ids=range(38))
def test_bad_curves(text, message):
    assert message in refusal("fit", write("m.csv", MODEL), write("c.csv", text))


@pytest.mark.parametrize("text, options, message", [
    (MODEL.replace("# units: K\n", ""), "", "the model has no units"), (MODEL, "--units meV", "converts nothing"),
    (MODEL.replace(": K", ": furlong"), "", "m.csv:1"), (MODEL + "g,3\n", "", "line 4 has given it"),
    (MODEL + "g(0),2\ng(0 1),2\n", "", "site 0 has a g factor"), (MODEL + "g(a),2\n", "", "not a number"),
    (MODEL + "g@A,2\n", "", "--lattice"), (MODEL + "theta,20\n", "", "below the lowest temperature"),
    (MODEL + "S0.S7000,1\n", "", "--sites used"), (MODEL + "g(5),2\n", "--sites 2", "site 5"),
    ("# units: K\nterm,coefficient,fixed\nS0.S1,1,yes\n", "", "nothing to fit"),
    ("# units: K\nterm,coefficient,fixed\nS0.S1,1,maybe\n", "", "m.csv:3"),
    ("# units: K\nterm,coefficient,vary\nS0.S1,1,no\n", "", "'fixed'"),
    ("# units: K\nterm,coefficient,lower\nS0.S1,1,2\n", "", "not within its bounds"),
    ("# units: K\nterm,coefficient (meV)\nS0.S1,1\n", "", "# units"), (MODEL, "--axis w", "--axis"),
    (MODEL, "--engine chebyshev", "dense or expansion"), (MODEL, "--order 4", "--engine expansion"),
    (MODEL, "e.csv", "cannot be weighed"), (MODEL, "--beta 2", "its own temperature"),
    ("# units: K\nSS@nn,1\n", "--lattice chain:inf", "--engine expansion"),
    ("# units: K\nSS@nn,1\n", "--lattice chain:30", "--engine expansion"),
    ("# units: K\nSS@nn,1\n", "--lattice chain:300", "--engine expansion")], ids=range(23))
def test_bad_models_and_options(text, options, message):
    write("e.csv", table("T [K],chiT [cm3 K/mol],error", T, CHI_T, 0.1))
    assert message in refusal("fit", write("m.csv", text), write("c.csv", PLAIN), *options.split(),
                              ranks=2 * ("chain:30" in options))


@pytest.mark.parametrize("options, message", [
    ("--curve chi", "--temperature"), ("--field 1", "--curve"), ("--curve chy --temperature 2", "did you mean 'chi'"),
    ("--curve chi --temperature 0:5:6", "above zero"), ("--curve chi --temperature 1:5", "FROM:TO:COUNT"),
    ("--curve chi --temperature 2,,3", "missing"), ("--curve chi --temperature 2T", "'T' is not"),
    ("--curve chi --temperature 2 --beta 1", "--beta"), ("--curve chi --temperature 2 --shots 5", "--noise"),
    ("--like c.csv --temperature 2", "--like"), ("--curve chi --temperature 2 --observe m.csv", "--curve value"),
    ("--curve value --temperature 2 --field 1 --axis powder", "needs an axis"),
    ("--curve chi --temperature 2 --engine typicality", "dense or expansion")])
def test_bad_simulations(options, message):
    write("c.csv", PLAIN)
    assert message in refusal("simulate", write("m.csv", MODEL), *options.split())


def test_a_plain_simulation_names_the_rows_that_it_leaves():
    found = qis("simulate", "-", stdin=MODEL)
    assert len(found.rows) == 1 and "'g' belongs to curves" in found.messages


def test_the_output_is_a_model_that_says_what_was_used():
    text = "# units: K\nterm,coefficient,fixed\n-2 S0.S1,-40,\ng,2,yes\n"
    found = fit(text, "# per: 2\n" + PLAIN, options=["--per", 1])
    again = fit(found.text, PLAIN)
    assert found["per"] == 2 and "stays fixed" in again.messages
    agree(again["coefficient"], found["coefficient"], 1e-7)
    assert not curve(found.text, "chi", "2").messages
    assert "spin is 1/2" in curve("# S = 5/2\ng,2\n", "chi", "2").messages
