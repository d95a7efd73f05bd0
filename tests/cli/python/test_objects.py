"""Tables and records as the objects of Python, NumPy and pandas."""
import gzip
import io
from collections import Counter
from decimal import Decimal

import numpy as np
import pytest
from binding import client, pyqis, refused, strict
from laboratory import TEMPERATURES, bleaney_bowers
from support import close, thermal_values

pytestmark = strict
TERMS, TRUTH = ["Z0 Z1", "-X0", "Z1"], [0.5, -0.3, 0.2]
VALUES = thermal_values(["Z0 Z1", "-1 X0", "Z1"], TRUTH)
TEXT = "term,value\n" + "".join(f"{term},{float(value)!r}\n" for term, value in zip(TERMS, VALUES))
TABLES = {
    "dict": lambda: dict(zip(TERMS, VALUES)),
    "dict of pairs": lambda: {term: (value, 0) for term, value in zip(TERMS, VALUES)},
    "dict of dicts": lambda: {term: {"value": value} for term, value in zip(TERMS, VALUES)},
    "dict of complex numbers": lambda: dict(zip(TERMS, VALUES + 0j)),
    "dict of decimals": lambda: dict(zip(TERMS, map(Decimal, VALUES))),
    "dict of arrays with no axis": lambda: dict(zip(TERMS, map(np.array, VALUES))),
    "pairs of those": lambda: {term: (np.array(value), np.array(0.)) for term, value in zip(TERMS, VALUES)},
    "columns": lambda: {"mean": VALUES, "operator": np.array(TERMS)},
    "pairs": lambda: zip(TERMS, VALUES),
    "lists": lambda: [[term, value, 0] for term, value in zip(TERMS, VALUES)],
    "records": lambda: [{"term": term, "value": value} for term, value in zip(TERMS, VALUES)],
    "structured": lambda: np.array(list(zip(TERMS, VALUES)), [("term", "U9"), ("value", ">f8")]),
    "text": lambda: TEXT,
    "open file": lambda: io.StringIO(TEXT),
    "gzip": lambda: gzip.compress(TEXT.encode()),
    "typography": lambda: dict(zip(["Z0⊗Z1", "−X0", "z_1"], VALUES)),
    "frame": lambda: client("pandas").DataFrame({"term": TERMS, "value": VALUES}, index=[7, 3, 5]),
    "frame by term": lambda: client("pandas").DataFrame({"value": VALUES}, index=TERMS),
    "frame without titles": lambda: client("pandas").DataFrame(list(zip(TERMS, VALUES))),
    "frame of extension types": lambda: client("pandas").DataFrame({"term": TERMS, "value": VALUES}).convert_dtypes(),
    "series": lambda: client("pandas").Series(VALUES, TERMS)}

SPINS = np.random.default_rng(0).choice([1, -1], (300, 4), p=[0.7, 0.3]) * [1, 1, -1, 1]
SPINS[:, 1] = np.where(np.arange(300) % 4, SPINS[:, 0], SPINS[:, 1])
BITS = (1 - SPINS) // 2
WORDS = ["".join(map(str, row)) for row in BITS]
MEANS = {"Z0": SPINS[:, 0].mean(), "Z2": SPINS[:, 2].mean(), "Z0 Z1": (SPINS[:, 0] * SPINS[:, 1]).mean()}
LEFT = dict(site0="left")
RECORDS = {
    **{f"spins as {kind}": (lambda kind=kind: SPINS.astype(kind), {}) for kind in ["i1", ">i4", "f2", "f4", "O"]},
    **{f"bits as {kind}": (lambda kind=kind: BITS.astype(kind), {}) for kind in ["bool", "u1", "u8"]},
    "Fortran order": (lambda: np.asfortranarray(SPINS), {}),
    "a view": (lambda: SPINS.astype("i1")[::-1, ::-1], dict(site0="right")),
    "transposed": (lambda: SPINS.T, dict(transpose=True)),
    "lists": (SPINS.tolist, {}),
    "words": (lambda: WORDS, LEFT),
    "integers": (lambda: BITS @ [1, 2, 4, 8], dict(site0="right")),
    "counts": (lambda: Counter(WORDS), LEFT),
    "NumPy's counts": (lambda: dict(zip(*np.unique(WORDS, return_counts=True))), LEFT),
    "counts of tuples": (lambda: Counter(map(tuple, SPINS)), {}),
    "counts by basis": (lambda: {"ZZZZ": Counter(WORDS), "XXXX": {"0101": 5}}, LEFT),
    "pairs": (lambda: list(Counter(WORDS).items()), LEFT),
    "columns": (lambda: {"outcome": WORDS, "count": np.ones(300, int)}, LEFT),
    "frame": (lambda: client("pandas").DataFrame(SPINS)[[2, 0, 3, 1]], {}),
    "frame of names": (lambda: client("pandas").DataFrame(BITS[:, ::-1] > 0, columns=["q3", "q2", "q1", "q0"]), {}),
    "frame of digits": (lambda: client("pandas").DataFrame(BITS[:, ::-1], columns=list("3210")), {}),
    "value counts": (lambda: client("pandas").Series(WORDS).value_counts(), LEFT),
    "series of words": (lambda: client("pandas").Series(WORDS), LEFT),
    "columns by site": (lambda: {site: SPINS[:, site] for site in [3, 1, 0, 2]}, {}),
    "value counts of a frame": (lambda: client("pandas").DataFrame(SPINS)[[2, 0, 3, 1]].value_counts(), {})}


@pytest.mark.parametrize("name", TABLES)
def test_a_table(name):
    close(pyqis.infer(TABLES[name]()).coefficients, TRUTH, 1e-7)


@pytest.mark.parametrize("name", RECORDS)
def test_records(name):
    make, options = RECORDS[name]
    close(pyqis.estimate(make(), list(MEANS), **options).values, list(MEANS.values()), 1e-14)


@pytest.mark.parametrize("seed", range(3))
def test_numbers_arrive_exactly(seed):
    random = np.random.default_rng(seed)
    numbers = np.r_[random.normal(size=3000) * 10.**random.integers(-25, 25, 3000), 1.234, 1000, 12.345, -1, 0.001]
    table = {f"Z{site}": number for site, number in enumerate(numbers)}
    for given in [table, {"term": list(table), "coefficient": list(numbers)}]:
        assert pyqis.paulis(given).to_dict() == table


def test_a_square_table_of_correlations():
    square = np.array([[1, 0.5, 0.2], [0.5, 1, -0.1], [0.2, -0.1, 1]])
    with pytest.warns(pyqis.QisWarning, match="matrix"):
        found = pyqis.infer(square)
        framed = pyqis.infer(client("pandas").DataFrame(square, index=[2, 1, 0], columns=[2, 1, 0]))
    close(thermal_values(found.terms, found.coefficients), [0.5, 0.2, -0.1], 1e-7)
    close(framed.to_dict()["Z1 Z2"], found.to_dict()["Z0 Z1"], 1e-7)


def test_a_covariance_goes_by_its_terms():
    pandas, data = client("pandas"), dict(zip(TERMS, VALUES))
    covariance = np.diag([1e-4, 4e-4, 9e-4]) + 5e-5
    turned = pandas.DataFrame(covariance, index=TERMS, columns=TERMS).iloc[::-1, [1, 2, 0]]
    close(pyqis.infer(data, covariance=turned).errors, pyqis.infer(data, covariance=covariance).errors, 1e-12)


def test_curves():
    pandas, model = client("pandas"), {"-2 S0.S1": -20, "g": 2}
    frame = pandas.DataFrame({"T (K)": TEMPERATURES, "chiT [cm3 K/mol]": bleaney_bowers(-40, 2.1)})
    for curves in [[frame], [frame.set_index("T (K)")], [[frame[:9], frame[9:]]], [{**frame, "field [T]": 0}],
                   [frame.to_dict("records")], [frame.set_index("T (K)").squeeze()]]:
        close(pyqis.fit(model, *curves, units="K").coefficients, [-40, 2.1], 1e-6)
    assert pyqis.fit(model, frame.to_dict("records"), units="K").arrays["curves/name"].size == 1
    assert "different indices" in refused(pyqis.fit, model, {**frame, "T (K)": frame["T (K)"][::-1]}, units="K")
    assert "columns need names" in refused(pyqis.fit, model, frame.to_numpy(), units="K")


def test_bounds_may_be_missing():
    found = pyqis.infer({"term": ["Z0", "Z1"], "lower": [0.5, None], "upper": [np.nan, -0.5]})
    close(found.coefficients, np.arctanh([-0.5, 0.5]), 1e-7)


@pytest.mark.parametrize("table, words", [
    ({"Z0": np.nan}, "<data>:2:"), ({"Z0": None}, "<data>:2:"), ({"Z0": 0.5j}, "<data>:2:"), ({}, "<data>"),
    ({"Z0": 0.1, "#Z1": 0.2}, "<data>:3: the row begins as a comment"), ({"Z0": 0.1, "": 0.2}, "<data>:3:"),
    ({"Z0": 0.1, "Z1\nZ2": (0.2, 0.1)}, "<data>:"), ({"Z0": (0.1, 0.2, 0.3)}, "its value and its error"),
    ({"IZ": 0.5}, "--site0"), ({(0, 1): 0.5}, "a term is text"), (["Z0"], "its value"), (3, "a table"),
    ({"term": ["Z0", "Z1"], "value": [0.5]}, "'value' has 1 rows"), (None, "a table")])
def test_a_bad_table(table, words):
    assert words in refused(pyqis.infer, table)


@pytest.mark.parametrize("records, words", [
    (np.array([[1, 255, 1], [1, 1, 1]], "u1"), "255"), (np.where(SPINS > 0, 1, np.nan), "nan"),
    ([[1, -1], [1]], "array"), (np.ma.masked_less(SPINS, 0), "masked"), (np.zeros((2, 2, 2, 2)), "axes"),
    (np.zeros((0, 3)), "empty"), (WORDS, "--site0"), (object(), "records")],
    ids=lambda one: one if isinstance(one, str) else "")
def test_bad_records(records, words):
    assert words in refused(pyqis.estimate, records, ["Z0"])


def test_a_series_of_numbers_has_two_readings():
    assert "to_dict()" in refused(pyqis.estimate, client("pandas").Series([5, 0, 2, 1]), ["Z0"], site0="right")


def test_what_pandas_could_hide():
    pandas = client("pandas")
    assert "not the list of terms" in refused(pyqis.infer, ["Z0", "Z1"], pandas.Series({"Z1": 0.1, "Z0": 0.5}))
    assert "terms as its index" in refused(pyqis.infer, pandas.DataFrame(SPINS).mean())
    assert "comment" in refused(pyqis.estimate, pandas.DataFrame(BITS, columns=["#1", "#0", "#2", "#3"]), ["Z0"])
    with pytest.warns(pyqis.QisWarning, match="index 'shots'"):
        pyqis.estimate(pandas.DataFrame(BITS).rename_axis("shots"), ["Z0"])


def test_two_columns_whose_titles_could_be_a_shot():
    found = pyqis.estimate({"1": BITS[:, 2], "0": BITS[:, 0]}, ["Z0", "Z1"])
    close(found.values, [MEANS["Z0"], MEANS["Z2"]], 1e-14)


def test_values_must_match_their_terms():
    assert "'value' has 2 rows" in refused(pyqis.infer, TERMS, [0.1, 0.2])
    assert "one axis" in refused(pyqis.infer, TERMS, np.zeros((3, 1)))
    assert "errors go with values" in refused(pyqis.infer, dict(zip(TERMS, VALUES)), errors=0.1)
    close(pyqis.infer(TERMS, VALUES, 0.01).errors, pyqis.infer(TERMS, VALUES, [0.01] * 3).errors, 0)


def test_the_side_of_a_plain_dict_is_not_guessed_in_silence():
    with pytest.warns(pyqis.QisWarning, match="on the right"):
        assert pyqis.estimate({"01": 5}, ["Z0"]).values == -1


@pytest.mark.parametrize("form", ["q{}", "q({})", "q[{}]", "qubit_{}", "s0{}", "σ{}"])
def test_a_label_and_a_title_of_the_same_text_are_the_same_site(form):
    """pyqis numbers the labels of the terms, and the library the titles of the columns."""
    records = {form.format(12): [0, 0, 1, 1], form.format(3): [1, 1, 1, 1], form.format(0): [0, 0, 0, 1]}
    found = pyqis.estimate(records, [((label, "Z"),) for label in records])
    assert found.to_dict() == {"Z12": 0, "Z3": -1, "Z0": 0.5} and found.site_labels is None


@pytest.mark.parametrize("form", ["q{}a", "_{}", "0{}", "x={}"])
def test_labels_name_sites_also_in_forms_that_a_title_may_not_have(form):
    assert pyqis.paulis({((form.format(7), "X"), (form.format(2), "Z")): 1}).terms == ["Z2 X7"]
