"""Readout errors, verdicts and fits of records, from Python's objects."""
import collections

import numpy as np
import pytest
from binding import client, pyqis, refused, strict
from experiments import gibbs_state, measure
from laboratory import TEMPERATURES, bleaney_bowers
from shots import save_bits
from support import chain, close

pytestmark = strict
MODEL = {"Z0 Z1 + Z1 Z2 + Z2 Z3": -0.5, "X0 + X1 + X2 + X3": 0.4, "Z0": 0.1}
BITS = measure(gibbs_state(list(MODEL), [-0.8, 0.6, 0.3]), "ZZZZ", 20000, np.random.default_rng(1))
STRINGS = ["".join(map(str, row)) for row in BITS]
READOUT = np.array([[0.01, 0.05], [0.02, 0.02], [0, 0.1], [0.03, 0]])


def corrected(readout):
    p01, p10 = np.broadcast_to(readout, (4, 2)).T
    return (1 - 2 * BITS.mean(0) - (p10 - p01)) / (1 - p01 - p10)


@pytest.mark.parametrize("given, expected", [
    (0.02, 0.02), ("2%", 0.02), ((0.01, 0.05), [0.01, 0.05]), (READOUT[0], READOUT[0]), (READOUT, READOUT),
    (READOUT.tolist(), READOUT), ({3: (0.03, 0), 1: 0.02, 0: READOUT[0], 2: [0, 0.1]}, READOUT),
    ({"site": range(4), "readout01": READOUT[:, 0], "readout10": READOUT[:, 1]}, READOUT)], ids=lambda _: "")
def test_readout_errors_as_objects(given, expected):
    close(pyqis.estimate(BITS, chain(4, [], "Z"), readout=given).values, corrected(expected), 1e-12)


def test_readout_errors_go_by_the_labels_of_the_sites():
    pandas = client("pandas")
    labels, table = list("dcba"), pandas.DataFrame(READOUT, columns=["readout01", "readout10"])
    records, options = pandas.DataFrame(BITS, columns=labels), dict(terms=chain(4, [], "Z"), site_order=labels)
    for given in [table, table.set_axis(labels)[::-1], {"unused": 0.3, **dict(zip(labels, READOUT))}]:
        close(pyqis.estimate(records, readout=given, **options).values, corrected(READOUT), 1e-12)
    assert "site 3" in refused(pyqis.estimate, records, readout=table[:3], **options)
    assert "the pair (P01, P10)" in refused(pyqis.estimate, records, readout=np.zeros((4, 3)), **options)


@pytest.mark.parametrize("make", [
    lambda: BITS, lambda: BITS.tolist(), lambda: 1.0 - 2 * BITS, lambda: STRINGS, lambda: collections.Counter(STRINGS),
    lambda: {"ZZZZ": collections.Counter(STRINGS)}, lambda: client("pandas").DataFrame(BITS),
    lambda: client("pandas").Series(STRINGS), lambda: {f"q{i}": BITS[:, i] for i in range(4)}])
def test_fit_takes_records_as_learn_does(make):
    found, expected = pyqis.fit(MODEL, make(), site0="left"), pyqis.fit(MODEL, save_bits(BITS))
    close(found.coefficients, expected.coefficients, 1e-7)
    assert found.summary["goodness"] == "good"


def test_fit_takes_an_estimate_with_its_covariance():
    values = pyqis.estimate(BITS, chain(4, ["ZZ"], "Z") + ["Z0 Z2", "Z1 Z3", "Z0 Z3"], covariance=True)
    found = pyqis.fit(MODEL, values)
    close(found.errors, pyqis.fit(MODEL, values, covariance=values.covariance).errors, 1e-9)
    close(found.errors / pyqis.fit(MODEL, BITS).errors, 1, 0.15)
    assert "records themselves" in refused(pyqis.fit, MODEL, values, values)


def test_a_poor_fit_warns_and_a_curve_validates():
    with pytest.warns(pyqis.QisWarning, match="does not fit"):
        assert pyqis.learn(BITS, chain(4, [], "Z")).summary["goodness"] == "poor"
    values = bleaney_bowers(-8, 2.1) + np.random.default_rng(1).normal(0, 0.002, 30)
    first, second = ({"T [K]": TEMPERATURES[i::2], "chiT [cm3 K/mol]": values[i::2], "error": 0.002} for i in [0, 1])
    assert pyqis.fit({"-2 S0.S1": -9, "g": 2}, first, validate=second, units="K").summary["validation"] == "passed"
