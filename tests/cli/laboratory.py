"""Writes spin models and measured curves as tables, and runs qis simulate --curve and qis fit on them."""
import numpy as np
from magnet import CURIE
from support import qis, write

DIMER = "# units: K\nterm,coefficient\n-2 S0.S1,{}\ng,{}\n"
TEMPERATURES = np.geomspace(5, 300, 30)


def bleaney_bowers(j, g, temperatures=TEMPERATURES):
    """chi T in cm3 K/mol, for H = -2 J S0.S1."""
    return 2 * CURIE * g * g / (3 + np.exp(-2 * j / temperatures))


def table(header, *columns):
    """CSV text with these columns. A single value is repeated in every row."""
    return header + "\n" + "".join(",".join(cell if isinstance(cell, str) else repr(float(cell)) for cell in row) + "\n"
                                   for row in zip(*np.broadcast_arrays(*map(as_column, columns))))


def as_column(column):
    return np.array(column, dtype=object)


def model(terms, coefficients, spins=None, units=None):
    """The text of a model file."""
    head = (f"# spins: {','.join(f'{round(2 * s)}/2' for s in spins)}\n" if spins else "")
    return head + (f"# units: {units}\n" if units else "") + table("term,coefficient", terms, coefficients)


def curve(text, quantity, temperatures, *options, **more):
    """The output of qis simulate for a model's text."""
    listed = temperatures if isinstance(temperatures, str) else ",".join(map(repr, map(float, temperatures)))
    return qis("simulate", write("truth.csv", text), "--curve", quantity, "--temperature", listed, *options, **more)


def last(output):
    """The table's last column, which holds a simulated curve's values."""
    return output.column(list(output.rows[0])[-1])


def fit(text, *curves, options=(), **more):
    """Runs qis fit on the texts of a model and of its curves."""
    names = [write(f"curve{i}.csv", one) for i, one in enumerate(curves)]
    return qis("fit", write("model.csv", text), *names, *options, **more)


def agree(found, expected, tolerance):
    """Asserts equality within a relative tolerance."""
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=0, equal_nan=False)
