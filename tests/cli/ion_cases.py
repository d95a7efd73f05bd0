"""Simulated measurements of a cobalt powder, a dysprosium crystal and an erbium powder, by the NumPy oracle."""
import functools
from dataclasses import dataclass

import ion
import numpy as np
from laboratory import table
from sample import Sample, operator
from support import write

UNITS = {"chi": "cm3/mol", "chiT": "cm3 K/mol", "1/chi": "mol/cm3", "magnetization": "muB", "heat_capacity": "J/mol/K",
         "C/T": "J/mol/K^2", "entropy": "J/mol/K", "entropy_change": "J/mol/K"}
AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1), "powder": "powder"}
STEVENS = [f"O{k}_{q}" for k in (2, 4, 6) for q in range(-k, k + 1)]


@dataclass
class Curve:
    """A quantity at each of some temperatures, for each of some fields."""
    quantity: str
    temperatures: tuple
    fields: tuple = (0,)
    axis: object = "z"

    def predict(self, sample, index):
        axis = AXES.get(self.axis, self.axis)
        return np.array([sample.point(self.quantity, t, b, axis, index)
                         for b in self.fields for t in self.temperatures])

    def text(self, values, errors):
        axis = self.axis if isinstance(self.axis, str) else " ".join(map(str, self.axis))
        return f"# axis: {axis}\n" + table(
            f"T [K],B [T],error,{self.quantity} [{UNITS[self.quantity]}]", np.tile(self.temperatures, len(self.fields)),
            np.repeat(self.fields, len(self.temperatures)), errors, values)


@dataclass
class Spectrum:
    temperature: float
    energies: np.ndarray  # in meV, as is the resolution
    resolution: object

    def predict(self, sample, index):
        return sample.spectrum(self.temperature, self.energies, self.resolution, index, ion.MEV)

    def text(self, values, errors):
        return f"# temperature: {self.temperature} K\n" + table(
            "energy [meV],resolution [meV],error,intensity", self.energies, self.resolution, errors, values)


@dataclass
class Transitions:
    pairs: list
    fields: tuple = (0,)
    axis: tuple = (0, 0, 1)

    def predict(self, sample, index):
        return np.array([levels[high] - levels[low] for b in self.fields for levels in [sample.levels(b, self.axis)]
                         for low, high in self.pairs])

    def text(self, values, errors):
        return f"# axis: {' '.join(map(str, self.axis))}\n" + table(
            "from,to,B [T],error,transition [K]", *np.tile(self.pairs, (len(self.fields), 1)).T,
            np.repeat(self.fields, len(self.pairs)), errors, values)


def model_text(head, rows, bounds=None):
    """A model in kelvin. A row with bounds has no first guess."""
    return f"{head}\n# units: K\nterm,coefficient,lower,upper\n" + "".join(
        f"{label},,{-bounds[label]!r},{bounds[label]!r}\n" if label in (bounds or {})
        else f"{label},{float(value)!r},,\n"
        for label, value in rows.items())


@dataclass
class Experiment:
    head: str  # the model's line with its ions
    spins: list
    own_g: float
    truth: dict
    curves: list
    noise: float  # relative to each curve's root mean square
    nodes: int = 12  # of the oracle's powder

    def predict(self, rows, nodes=None):
        sample = Sample(self.spins, rows, self.own_g, nodes=nodes or self.nodes)
        return [curve.predict(sample, index) for index, curve in enumerate(self.curves)]

    @functools.cached_property
    def exact(self):
        return self.predict(self.truth)

    @property
    def errors(self):
        return [self.noise * np.sqrt(np.mean(values**2)) for values in self.exact]

    def measure(self, seed):
        random = np.random.default_rng(seed)
        return [values + error * random.normal(size=len(values)) for values, error in zip(self.exact, self.errors)]

    def write(self, guess, seed, bounds=None):
        """Writes the model and the noisy curves, and returns the files' names."""
        return [write("model.csv", model_text(self.head, guess, bounds)),
                *(write(f"curve{i}.csv", curve.text(values, error))
                  for i, (curve, values, error) in enumerate(zip(self.curves, self.measure(seed), self.errors)))]

    def guess(self, seed, off=0.1):
        """Each row is off by this fraction, up or down."""
        signs = np.random.default_rng(seed).choice([-1, 1], len(self.truth))
        return {label: value * (1 + off * sign) for (label, value), sign in zip(self.truth.items(), signs)}


COBALT_GUESS = {"D": -10, "E": -1, "gx": 2.2, "gy": 2.2, "gz": 2.3, "impurity": 0.01, "molecular_field": 0}


@functools.cache
def cobalt():
    truth = {"D": -14.5, "E": -2.6, "gx": 2.15, "gy": 2.25, "gz": 2.5, "impurity": 0.02, "molecular_field": -0.08}
    return Experiment("# ions: Co2+", [1.5], 2, truth, [
        Curve("chiT", tuple(np.geomspace(2, 300, 40)), (0.1,), "powder"),
        Curve("magnetization", (2, 4, 8), tuple(np.linspace(0.5, 7, 14)), "powder")], 0.002, 8)


@functools.cache
def dysprosium(seed=0, axes_of_moment="xyz"):
    """No symmetry. The levels span about 50 meV, and each term of a rank moves them about equally far."""
    random = np.random.default_rng(seed)
    truth = {label: {"2": 60, "4": 40, "6": 30}[label[1]] * random.normal()
             / np.linalg.norm(operator((7.5,), label), 2) for label in STEVENS}
    truth["O2_0"] = -200 / 105
    energies = np.linspace(2, 1.1 * Sample([7.5], truth).levels()[-1] / ion.MEV, 300)
    return Experiment("# ions: Dy3+", [7.5], 4 / 3, truth | {"scale(0)": 0.5, "scale(1)": 0.5, "scale(2)": 0.5}, [
        *(Spectrum(t, energies, 1.2) for t in (5, 50, 150)),
        *(Curve("chi", tuple(np.geomspace(2, 300, 30)), axis=axis) for axis in "xyz"),
        *(Curve("magnetization", (2, 5, 10), tuple(range(1, 8)), axis)
          for axis in (["powder"] if axes_of_moment == "powder" else axes_of_moment))], 0.005, 24)


ERBIUM_BOUNDS = {label: bound * ion.MEV for label, bound in
                 zip(["O2_0", "O4_0", "O4_3", "O6_0", "O6_3", "O6_6"], [0.1, 1e-3, 0.03, 1e-5, 1e-4, 1e-4])}


@functools.cache
def erbium():
    """The crystal field of KErSe2, as Scheie et al. give it with PyCrystalField. Five doublets are in range."""
    field = ion.MEV * np.array([-2.77e-2, -3.987e-4, -1.416e-2, 3.152e-6, -7.6e-6, 3.28e-5])
    energies = np.concatenate([np.arange(-6, -0.55, 0.05), np.arange(0.6, 6.9, 0.05)])
    truth = dict(zip(ERBIUM_BOUNDS, field)) | {"scale": 0.0024, "shift": 1.6, "background": 2e-4, "linewidth(0)": 1.4,
                                               "linewidth(1)": 1.8, "linewidth(2)": 3}
    return Experiment("# ions: Er3+", [7.5], 1.2, truth,
                      [Spectrum(t, energies, 0.25 - 0.03 * energies) for t in (2, 15, 100)], 0.02)
