"""Tables as people save them: each reads like the clean one, or is refused with its line and cause."""
import numpy as np
import pytest
from support import close, qis, refusal, thermal_values, write

CLEAN = "term,value,error\nZ0 Z1,-0.25,0.01\nX0,0.001,0.02\nY1,0.5,0.03\n"
SEMICOLONS = CLEAN.replace(",", ";")
VARIANTS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": b"\xfe\xff" + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Meßwerte März\n" + CLEAN.replace("-", "–").replace("Z0 Z1", "Z0\xa0Z1")).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": '"' + SEMICOLONS.strip().replace(".", ",").replace(";", '","').replace("\n", '"\n"') + '"',
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces without a header": CLEAN.replace(",", " ").split("\n", 1)[1],
    "padding": CLEAN.replace(",", " , "),
    "separator line": "sep=;\n" + SEMICOLONS,
    "title": "Run 7 of the ion trap,,\n,,\n" + CLEAN,
    "markdown": f"```csv\n{CLEAN}```\n",
    "no header": CLEAN.split("\n", 1)[1],
    "header in a comment": "# " + CLEAN,
    "comments": CLEAN.replace("X0,", "# Z5,0.3,0.1\nX0,").replace("0.03", "0.03 # drifted"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "other names": CLEAN.replace("term,value,error", "Observable,Mean,Std. Err."),
    "column order": "error,value,term\n0.01,-0.25,Z0 Z1\n0.02,0.001,X0\n0.03,0.5,Y1\n",
    "extra columns": 'run,term,value,note,error\n7,Z0 Z1,-0.25,"a,\nb",0.01\n7,X0,0.001,,0.02\n8,Y1,0.5,ok,0.03\n',
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "pandas index": ",term,value,error\n0,Z0 Z1,-0.25,0.01\n1,X0,0.001,0.02\n2,Y1,0.5,0.03\n",
    "printed data frame": "    term  value  error\n0  Z0 Z1 -0.250   0.01\n1     X0  0.001   0.02\n"
                          "2     Y1  0.500   0.03\n",
    "joined tables": CLEAN.replace("Y1", "term,value,error\nY1"),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "no-break spaces": CLEAN.replace(" ", "\xa0").replace("0.5", "\u202f0.5\xa0"),
    "fortran": CLEAN.replace("0.001", "1.0D-3"),
    "complex": CLEAN.replace("-0.25", "(-0.25+0j)").replace("0.5", "(0.5-0j)"),
    "numpy": CLEAN.replace("0.5", "np.float64(0.5)"),
    "signs and bare points": CLEAN.replace("0.5", "+.5"),
    "other spellings": CLEAN.replace("Z0 Z1", "z_0*z_1").replace("X0", "[X0]").replace("Y1", "2 Sy1"),
    "no blank in a term": CLEAN.replace("Z0 Z1", "Z0Z1"),
}


def numbers(content, *options, verb="infer"):
    return [list(row.values())[1:] for row in qis(verb, write("table.csv", content), *options).rows]


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_reads_like_the_clean_table(name):
    assert numbers(VARIANTS[name]) == numbers(CLEAN)


def test_the_clean_table_is_right():
    found = qis("infer", "-", stdin=CLEAN)
    close(thermal_values(["Z0 Z1", "X0", "Y1"], found["coefficient"]), [-0.25, 0.001, 0.5], 1e-8)


@pytest.mark.parametrize("side, labels", [("left", ["ZZ", "XI", "IY"]), ("right", ["ZZ", "IX", "YI"])])
def test_dense_labels(side, labels):
    table = CLEAN.replace("Z0 Z1", labels[0]).replace("X0", labels[1]).replace("Y1", labels[2])
    assert qis("infer", "-", "--site0", side, stdin=table).text == qis("infer", "-", stdin=CLEAN).text
    assert "--site0" in refusal("infer", "-", stdin=table)


@pytest.mark.parametrize("text", ["-0.5 [] +\n(0.25+0j) [X0 Y1] +\n-1e-09 [Z1]\n",
                                  "-0.5 [] + 0.25 [X0 Y1] + -1e-09 [Z1]"])
def test_a_printed_qubit_operator(text):
    assert numbers(text, verb="simulate") == numbers("I,-0.5\nX0 Y1,0.25\nZ1,-1e-9", verb="simulate")


@pytest.mark.parametrize("written, plain", [
    ("N1", "0.5 + -0.5 Z1"), ("N0 N1", "0.25 + -0.25 Z0 + -0.25 Z1 + 0.25 Z0 Z1"), ("Sx0 Sz1", "0.25 X0 Z1"),
    ("S0.S1", "0.25 X0 X1 + 0.25 Y0 Y1 + 0.25 Z0 Z1"), ("(X0 + Z0) Z1 / 2", "0.5 X0 Z1 + 0.5 Z0 Z1"),
    ("0.5 X0 X1 + -0.25 Z1 - Y0", "0.5 X0 X1 + -0.25 Z1 + -1 Y0"), ("X0 Y0 X1 Y1", "-1 Z0 Z1")])
def test_the_term_language(written, plain):
    found = qis("simulate", "-", stdin=f"term,coefficient\n{written},0.7\nX0,0.2\nY1,0.3\n")
    assert found.terms[0] == written
    close(found["value"], thermal_values([plain, "X0", "Y1"], [0.7, 0.2, 0.3]), 1e-14)


@pytest.mark.parametrize("row, words", [
    ("Z1,nan", "finite"), ("Z1,inf", "finite"), ("Z1,", "missing"), ("Z1", "missing"), ("Z1,abc", "abc"),
    ("Z1,1.5", "outside the range"), ("S0.S1,0.3", "outside the range"), ("N1,-0.1", "outside the range"),
    ("Z0,0.2", "line 2"), ("Z1,0,5", "decimal comma"), ("Z1,(0.1+0.2j)", "real"), ("Q1,0.1", "Q1"), (",0.1", "term"),
    ("Z1 +,0.1", "Z1 +"), ("Z-1,0.1", "Z-1"), ("Total,0.3", "Total"), ("Z1,50%", "50%"), ("(Z1,0.1", "(Z1")])
def test_a_bad_row_is_named_once(row, words):
    message = refusal("infer", write("data.csv", f"term,value\nZ0,0.1\n{row}\nX0,0.1\n"), ranks=3 * (row == "Z1,nan"))
    assert "data.csv:3: " in message and words in message


@pytest.mark.parametrize("content, words", [
    ("", "empty"), ("term,value\n", "empty"), ("term,coefficient\nZ0,1\n", "qis simulate"),
    ("Z0,0,5\nZ1,0,25\n", "decimal comma"), ("Z0;0.5\n100 Z1;1,234\n", "thousands"),
    ("term,value,error\nZ0,0.1,0.1\nZ1,0.1,\n", "error is missing"), ("term,value,error\nZ0,0.1,-1\n", "negative"),
    ("term,lower,upper\nZ0,0.2,0.1\n", "above"), ("term,mean,average\nZ0,0.1,0.2\n", "rename"),
    ("Q0,0.5\nZ1,0.5\n", "Q0"), (b"PK\x03\x04\x14\x00\x00\x00", "CSV"), (b"\x89HDF\r\n\x1a\n\x00\x00", "HDF5")])
def test_a_table_that_is_ambiguous_or_none(content, words):
    message = refusal("infer", write("data.csv", content))
    assert "data.csv" in message and words in message


def test_sites_that_count_from_one_get_a_warning():
    assert "count from 0" in qis("infer", "-", stdin="Z1,0.1\nZ2,0.2\n").messages
    found = qis("infer", "-", "--sites", 4, stdin="Z1,0\n")
    assert not found.messages
    close(found["entropy"], 4 * np.log(2), 1e-14)


@pytest.mark.parametrize("content, words", [
    ("term,value,variance\nZ0,0.1,0.01\n", "'variance' is not used"), ("# beta: 2\nZ0,0.1\n", "beta is 2"),
    ("1e-9 Z0,5e-10\n", "lower --tol")])
def test_what_a_user_may_not_have_meant(content, words):
    found = qis("infer", "-", stdin=content)
    assert found.status == "converged" and words in found.messages


def test_limits_are_refused_by_name():
    assert "2500000 terms" in refusal("simulate", "-", stdin="Z0,1\n" * 2500001)
    assert "64 MiB" in refusal("simulate", "-", stdin=" " * (65 << 20))
    assert "products" in refusal("simulate", "-", stdin=" ".join(f"(X{s} + Z{s})" for s in range(30)) + ",1")
    assert "nested" in refusal("simulate", "-", stdin="(" * 100000 + "Z0" + ")" * 100000 + ",1")
