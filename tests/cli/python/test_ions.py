"""Ions, levels and spectra from pyqis."""
import numpy as np
import pytest
from binding import pyqis, strict
from laboratory import agree
from support import close

ION = {"ions": ["Ce3+"], "units": "meV"}
TRUTH = {"O2_0": 0.5, "O4_0": 0.02, "O4_4": 0.1}


@strict
def test_levels():
    found = pyqis.simulate({"D": -2, "gz": 2.5, "g": 2}, curve="levels", ions="Co2+", units="K")
    close(found.values, [0, 0, 4, 4], 1e-12)
    close(found.to_pandas()["g3"], [7.5, 7.5, 4, 4], 1e-12)
    assert found.plot().axes[0].get_ylabel() == "energy (K)"
    assert len(pyqis.simulate({"S0.S1": 1}, curve="levels", field=np.linspace(0, 1, 5),
                              count=2).plot().axes[0].lines) == 2


@strict
def test_a_joint_fit_is_resumed_drawn_and_read_back():
    spectrum = pyqis.simulate(TRUTH, curve="intensity", temperature=[10, 150], energy=np.linspace(1, 30, 60),
                              resolution=1.5, noise=0.01, seed=1, **ION)
    chi = pyqis.simulate(TRUTH, curve="1/chi", temperature="5:300:10", axis="x", noise=0.01, seed=2, **ION)
    gap = {"from": 0, "to": 2, "transition [meV]": pyqis.simulate(TRUTH, curve="levels", **ION).values[2],
           "error": 0.05}
    model = {term: {"lower": 0, "upper": 3 * value} for term, value in TRUTH.items()} | {"scale(0)": {"coefficient": 9}}
    with pytest.warns(pyqis.QisWarning):
        pyqis.fit(model, spectrum, chi, gap, starts=20, output="run.h5", max_iterations=0, **ION)
    found = pyqis.resume("run.h5", max_iterations=100)
    assert (abs(found.coefficients - [*TRUTH.values(), 1]) < 3.5 * found.errors).all()
    assert found.summary["ions"] == "Ce3+" and len(found.plot().axes) == 6
    agree(pyqis.load("run.h5", "frame").table["value"][0], 3 * found.coefficients[0], 1e-12)
    agree(pyqis.simulate(found, curve="levels").values[2], found.fitted[-1], 1e-12)
