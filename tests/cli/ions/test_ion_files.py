"""What is refused, and what gets a word, in the models and curves of real magnets."""
import pytest
from laboratory import agree, curve, fit, last, table
from support import qis, refusal, write

ION = "# ions: Co2+\n# units: K\nterm,coefficient\nD,10\n"
CHI = "# axis: z\nT [K],chi [cm3/mol]\n2,0.3\n5,0.2\n20,0.1\n"
SPECTRUM = "# temperature: 5 K\nenergy [meV],resolution [meV],intensity\n1,0.4,0.2\n1.5,0.4,5\n2,0.4,3\n"
TRANSITION = "from,to,transition [cm-1]\n0,2,14\n1,3,14.1\n"


@pytest.mark.parametrize("row, words", [
    ("B20,1", ["m.csv:5", "here O2_0"]), ("B_4^-3,1", ["here O4_-3"]), ("J1,1", ["column 'name'"]), ("D0,1", ["D(0)?"]),
    ("impurty,0.1", ["Did you mean impurity"]), ("lambda,1", ["molecular_field", "-2 S0.S1"]),
    ("S0.L0,1", ["a partner"]), ("2 Lz0,1", ["Write S0.S1"]), ("O3_0(0),1", ["2, 4 or 6"]),
    ("O2_3,1", ["q from -k to k"]),
    ("2 D,1", ["D(0)"]), ("D,1", ["earlier row"]), ("D(0),1", ["no such site"]),
    ("gx,2\ng_perp,2", ["line 5 has given"]),
    ("gz(0),2\ngz(0),2", ["m.csv:6", "site 0"]), ("zJ,1\nmolecular_field,1", ["line 5 has given"]),
    ("impurity,2", ["from 0 to 1"]), ("impurity [%],0.5", ["0.02"]), ("impurity(0),0.1", ["whole sample"]),
    ("linewidth,-1", ["width"]), ("scale(1),1", ["curve 1, but there is 1"]), ("background(0),1", ["c.csv, of chi"]),
    ("scale(0),1\nscale(0),2", ["curve 0 already"]), ("zJ [T],1", ["the unit 'T'"]), ("g,", ["coefficient is missing"]),
    ("Sz0,1\nzJ,0.1", ["odd in the spins"]), ("zJ,100", ["first guess", "orders the sample"]),
    ("impurity,0.1\n# impurity: 2 %", ["m.csv:6", "spin of the impurity"])])
def test_bad_models(row, words):
    message = refusal("fit", write("m.csv", f"{ION}{row}\n"), write("c.csv", CHI))
    assert all(word in message for word in words) and "X0" not in message


@pytest.mark.parametrize("ions, word", [("Eu3+", "no magnetic moment"), ("Ru3+", "give its spin"), ("Dy5+", "Dy3+")])
def test_bad_ions(ions, word):
    assert word in refusal("simulate", "-", stdin=f"# ions: {ions}\nSz0,1\n")


@pytest.mark.parametrize("text, words", [
    (SPECTRUM.replace("# temperature: 5 K\n", ""), ["temperature"]),
    (SPECTRUM.replace("energy [meV]", "energy"), ["no unit"]),
    (SPECTRUM.replace("0.4,5", "-1,5"), ["c.csv:4", "negative"]), (SPECTRUM.replace("0.4", "0"), ["no width"]),
    ("T [K],energy [meV],intensity\n5,1,2\n5,2,3\n", ["needs the full width"]),
    ("T [K],intensity\n5,1\n", ["energy transfer"]),
    ("# field: 3 T\n" + SPECTRUM, ["c.csv:4", "without a field"]), (TRANSITION + "0,4,30\n", ["c.csv:4", "no level 4"]),
    (TRANSITION + "2,2,0\n", ["to itself"]), (TRANSITION + "2,0,14\n", ["Exchange"]),
    (TRANSITION + "0,1.5,1\n", ["whole"]),
    ("T [K],transition [K]\n2,20\n", ["'from' and 'to'"]),
    ("# axis: powder\n# field: 1 T\n" + TRANSITION, ["need an axis"]),
    ("level,energy [K]\n0,-10\n2,10\n", ["count from the lowest"]), ("T [K],entropy_change [R]\n2,-1\n", ["'field'"])])
def test_bad_curves(text, words):
    message = refusal("fit", write("m.csv", ION), write("c.csv", text))
    assert all(word in message for word in words)


@pytest.mark.parametrize("options, word", [
    ("--curve intensity --temperature 5 --energy 1,2 --resolution 1 --sites 2", "depends on Q"),
    ("--curve intensity --temperature 5 --energy 1,2", "--resolution"),
    ("--curve levels --temperature 2", "do not depend"),
    ("--curve chi --temperature 2 --count 3", "--count"),
    ("--curve chi --temperature 2 --energy 3", "--curve intensity"),
    ("--curve transition", "--curve levels"), ("--curve entropy_change --temperature 2", "--field"),
    ("--curve levels --lattice chain:4 --engine expansion", "engine dense"),
    ("--curve levels --lattice chain:inf --engine expansion", "infinite lattice"),
    ("--curve levels --ions Ni2+", "Ni2+")])
def test_bad_options(options, word):
    assert word in refusal("simulate", write("m.csv", ION), *options.split())


def test_giant_spins_need_a_small_system():
    assert "at most 256 sites" in refusal("simulate", "-", "--spins", 11, "--lattice", "chain:300", stdin="SS@nn,1\n")


@pytest.mark.parametrize("rows, curves, word", [
    ("O4_0,1", [CHI], "no effect on site 0"), ("gz,2.2", [CHI], "some of gx, gy and gz have no row"),
    ("g,2\ng_perp,2\ngz,2", [CHI], "'g' has no effect"), ("", [SPECTRUM], "no row 'scale'"),
    ("scale,1", [SPECTRUM, CHI], "scale(0 1)"), ("phonons3,0.1", [CHI], "acts on none"),
    ("zJ,-0.1", [CHI, "T [K],B [T],C [R]\n2,1,0.3\n"], "not on the heat_capacity"),
    ("impurity,0.1", [CHI, "# per: 2\n" + CHI], "the same mole"), ("# impurity: 5/2", [CHI], "no row 'impurity'")])
def test_warnings_of_a_fit(rows, curves, word):
    assert word in fit(f"{ION}{rows}\n", *curves, options=["--max-iterations", 0], code=None).messages


@pytest.mark.parametrize("text, word", [
    ("# ions: Dy3+,Cu2+\nS0.S1,1\ng,2.1\n", "own g factors are 1.333 and 2"),
    ("# ions: Dy\nSz0,1\n", "every spin is 1/2"),
    ("S0.S1,1\nscale,0.002\n", "multiplied by 'scale'"), ("S0.S1,1\nscale(1),2\n", "counts as curve 0")])
def test_warnings_of_a_simulation(text, word):
    assert word in curve(text, "chi", [2]).messages


def test_a_count_of_trapped_ions_is_only_a_comment():
    for remark in ["# ions: 2\n# ion: 171Yb+", "# ions: Ca+", "# ions: 171Yb+", "# ions: see Table I"]:
        assert not qis("simulate", "-", stdin=remark + "\nZ0 Z1,1\n").messages


@pytest.mark.parametrize("remark", ["# ion: Yb3+", "# ions: Cu2+ dimer", "# ions: 2 Dy3+", "# ions: 163Dy3+",
                                    "# ions: Dy 3+", "# ions: Co (II)", "# ions: Fe+++",
                                    "# ions: Cu2+, 2 Gd3+", "# spins: 1/2\n# ions: Co2+", "# ions: Ru3+\n# spins: 1/2"])
def test_a_remark_about_ions_changes_nothing_and_gets_a_warning(remark):
    found = curve(remark + "\nS0.S1,1\n", "chi", [2])
    assert found.messages.count("this comment is not") == 1
    agree(last(found), last(curve("S0.S1,1\n", "chi", [2])), 1e-14)


def test_a_count_in_the_option_is_refused():
    assert "count or a spin" in refusal("simulate", "-", "--ions", "Cu2+, 2 Gd3+", stdin="S0.S1,1\n")


def test_a_spectrum_has_no_axis():
    assert "single crystal" in refusal("fit", write("m.csv", ION), write("c.csv", "# axis: z\n" + SPECTRUM))
    found = qis("simulate", "m.csv", "--like", write("c.csv", SPECTRUM), "--axis", "x")
    assert "axis x is not used" in found.messages and "axis" not in found.summary


def test_a_heading_with_a_minus_negates_the_energy():
    gain = SPECTRUM.replace("energy", "-E").replace("\n1", "\n-1").replace("\n2", "\n-2")
    agree(*(last(qis("simulate", write("m.csv", ION), "--like", write("c.csv", text))) for text in (SPECTRUM, gain)),
          1e-14)


@pytest.mark.parametrize("rows, axis, field, warns", [
    ("zJ,-0.3", "powder", 0, True), ("zJ,-0.3", "1,0,1", 1, True), ("zJ,-0.3", "x", 0, False),
    ("zJ,-0.01", "powder", 0, False)])
def test_a_strong_molecular_field_off_the_principal_axes_is_approximate(rows, axis, field, warns):
    assert ("crystallite" in curve(ION + rows + "\n", "chi", [2], "--axis", axis, "--field", field).messages) == warns
    assert not curve("# ions: Co2+\n# units: K\nI,0\n" + rows + "\n", "chi", [2], "--axis", axis).messages


@pytest.mark.parametrize("header, quantity, factor", [
    ("χ⁻¹ (mol/emu)", "1/chi", 1), ("H/M [Oe mol/emu]", "1/chi", 1), ("Cp / T [mJ/(mol K²)]", "C/T", 1000),
    ("ΔS [J/mol/K]", "entropy_change", 1), ("−ΔS_m (J mol-1 K-1)", "entropy_change", -1)])
def test_spellings_of_quantities(header, quantity, factor):
    text = "# units: K\nS0.S1,{}\n"
    values = last(curve(text.format(4), quantity, [2, 5, 9], "--field", 2))
    found = fit(text.format(3), table(f"T [K],B [T],{header}", [2, 5, 9], 2, factor * values))
    agree(found["coefficient"], 4, 1e-8)


def test_a_derived_column_yields_to_the_plain_one():
    found = fit("# units: K\ng,2\n", "T [K],1/chi [mol/cm3],chi [cm3/mol],energy [K]\n2,5,0.2,1\n4,10,0.1,1\n")
    assert "'1/chi [mol/cm3]' is not used" in found.messages and "'energy [K]' is not used" in found.messages


def test_three_ways_to_give_the_resolution():
    bare = "# temperature: 5 K\nE (meV),Intensity (arb. units)\n1,0.2\n1.5,5\n2,3\n"
    found = [fit(ION + "scale,1\n", text, options=options)["coefficient"] for text, options in [
        (SPECTRUM, []), ("# resolution: 400 ueV\n" + bare, []), (bare, ["--resolution", "0.4meV"])]]
    agree(found[1:], [found[0]] * 2, 1e-7)
    assert "no such curve" in refusal("fit", "model.csv", write("c.csv", SPECTRUM), "--resolution", 1)
