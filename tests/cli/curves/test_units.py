"""Every unit keeps its SI prefix, wherever it is written. The expected values are those of a dimer, in closed form."""
import numpy as np
import pytest
from laboratory import agree, curve, fit, last, table
from support import qis, refusal, write

PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
# CODATA 2018, in K, T and J/mol/K
ENERGIES = {"K": 1, "Hz": 4.799243073e-11, "eV": 11604.51812}
FIELDS = {"T": 1, "Oe": 1e-4, "G": 1e-4}
BOHR, GAS, CURIE = 0.67171381563, 8.314462618, 0.3751480961
DIMER = "# units: K\nS0.S1,1\n"


def prefixed(units):
    return {prefix + name: scale * size for prefix, scale in PREFIXES.items() for name, size in units.items()}


def heat(gap_over_t):
    """In R, of a singlet below a triplet."""
    return 3 * gap_over_t**2 * np.exp(-gap_over_t) / (1 + 3 * np.exp(-gap_over_t))**2


def moment(field, t=1):
    weights = np.exp(-np.array([0, 1 - 2 * BOHR * field, 1, 1 + 2 * BOHR * field]) / t)
    return 2 * (weights[1] - weights[3]) / weights.sum()


def like(text):
    return last(qis("simulate", write("m.csv", DIMER), "--like", write("c.csv", text)))


def test_every_prefix_in_titles():
    curves = [table(f"T [{unit}],C [R]", [0.5 / size], heat(2)) for unit, size in prefixed(ENERGIES).items()]
    curves += [table(f"beta [1/{unit}],C [R]", [2 * size], heat(2)) for unit, size in prefixed({"K": 1}).items()]
    curves += [table(f"T [K],B [{unit}],M [muB]", 1, [0.5 / size], moment(0.5))
               for unit, size in prefixed(FIELDS).items()]
    curves += [table(f"T [K],C [{unit}/mol/K]", [0.5], heat(2) * GAS / size)
               for unit, size in prefixed({"J": 1}).items()]
    curves += [table(f"T [K],chi [{unit}/mol]", [1], 8 * CURIE / (3 + np.e) / size)
               for unit, size in prefixed({"emu": 1}).items()]
    found = fit("# units: K\nS0.S1,0.9\n", *curves)
    agree(found["coefficient"], 1, 1e-8)
    assert found["misfit"] < 1e-8


def test_every_prefix_in_comments():
    blocks = "".join(f"# B = {0.5 / size!r} {unit}\n# T = {1 / PREFIXES[unit[:-1]]!r} {unit[:-1]}K\n{moment(0.5)},0\n"
                     for unit, size in prefixed({"T": 1}).items())
    agree(like("M [muB],error\n" + blocks), [moment(0.5)] * len(PREFIXES), 1e-9)


@pytest.mark.parametrize("unit, kelvins", [
    *[(unit, prefixed(ENERGIES)[unit]) for unit in ["mHz", "MHz", "kHz", "meV", "MeV", "neV", "nK", "mK", "MK", "µK"]],
    *[(unit, prefixed(ENERGIES)[proper]) for unit, proper in [
        ("mhz", "MHz"), ("MHZ", "MHz"), ("GHZ", "GHz"), ("ghz", "GHz"), ("mev", "meV"), ("UEV", "ueV"), ("mk", "mK"),
        ("millikelvin", "mK")]]])
def test_a_model_and_the_options(unit, kelvins):
    text = f"S0.S1,{1 / kelvins!r}\n"
    agree(last(curve(f"# units: {unit}\n" + text, "C [R]", "0.5")), heat(2), 1e-8)
    agree(last(curve(text, "C [R]", f"{0.5 / kelvins!r} {unit}", "--units", unit)), heat(2), 1e-8)


@pytest.mark.parametrize("unit, teslas", [("oe", 1e-4), ("OE", 1e-4), ("KOe", 0.1), ("koe", 0.1), ("KG", 0.1),
                                          ("tesla", 1), ("Gauss", 1e-4), ("mt", 1e-3)])
def test_a_field_in_another_case(unit, teslas):
    agree(last(curve(DIMER, "M", "1", "--field", f"{0.5 / teslas!r}{unit}")), moment(0.5), 1e-9)


@pytest.mark.parametrize("title, value", [
    ("C [J/Kmol]", GAS * heat(1)), ("C [J/kmol/K]", 1000 * GAS * heat(1)), ("C [N_A k_B]", heat(1)),
    ("C [J.mol-1.K-1]", GAS * heat(1)), ("chiT [emu/mol mK]", 8000 * CURIE / (3 + np.e)), ("M [NμB]", moment(1e-9)),
    ("chiT [cm3Kmol-1]", 8 * CURIE / (3 + np.e))])
def test_symbols_that_run_together(title, value):
    agree(like(f"T [K],B [nT],{title}\n1,1,0\n"), value, 1e-6)


@pytest.mark.parametrize("titles, unit", [
    *[("T [{}],C [R]", unit) for unit in ["MEV", "mHZ", "Mk", "fK", "PK", "NK", "n K", "nnK", "ncm-1", "m K"]],
    ("T [K],C [{}]", "MJ/MOL/K"), ("T [K],C [{}]", "nR/n K"), ("B [T],T [K],M [{}]", "nmuB"),
    ("T [K],chi [{}]", "nm3/mol"), ("T [K],chiT [{}]", "emu/mol/kOe")])
def test_a_unit_that_is_unknown_or_has_two_readings(titles, unit):
    text = titles.format(unit) + "\n" + ",".join("1" * (titles.count(",") + 1)) + "\n"
    assert "c.csv:1: " in (message := refusal("fit", write("m.csv", DIMER), write("c.csv", text)))
    assert f"'{unit}'" in message


def test_two_units_that_differ_in_case_alone():
    assert "both the units" in refusal("fit", write("m.csv", DIMER), write("c.csv", "T [mK],C [R]\nMK,R\n1,1\n"))
    assert "converts nothing" in refusal("fit", write("m.csv", "# units: MHz\nS0.S1,1\n"), "c.csv", "--units", "mHz")
    assert "mega" in qis("simulate", write("m.csv", DIMER), "--like", write("c.csv", "T [MK],C [R]\n1,1\n")).messages


def test_a_mass_is_no_field():
    agree(like("T [K],C [R],mass [mg]\n1,0,12\n"), heat(1), 1e-12)


@pytest.mark.parametrize("title, value", [("chi [emu/Gmol]", 8 * CURIE / (3 + np.e)), ("C [J/kmol]", heat(1) * GAS),
                                          ("chiT [cm3kmol-1]", 8 * CURIE / (3 + np.e))])
def test_a_letter_before_a_mole_is_no_large_prefix(title, value):
    agree(like(f"T [K],{title}\n1,0\n"), value, 1e-8)
