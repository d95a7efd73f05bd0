"""purification.py HAMILTONIAN.csv [STEP [CUTOFF]]: the values of a chain's terms at beta = 1, by TeNPy."""
import csv
import sys

from tenpy.algorithms.purification import PurificationTEBD
from tenpy.models.lattice import Chain
from tenpy.models.model import CouplingModel, NearestNeighborModel
from tenpy.networks.purification_mps import PurificationMPS
from tenpy.networks.site import SpinHalfSite


def factors_of(term):
    return [("Sigma" + word[0].lower(), int(word[1:])) for word in term.split()]


def main(path, step=0.005, cutoff=1e-7):
    with open(path) as file:
        rows = [(row["term"], float(row["coefficient"])) for row in csv.DictReader(file)]
    lattice = Chain(1 + max(factors_of(term)[-1][1] for term, _ in rows), SpinHalfSite(None), bc="open")
    couplings = CouplingModel(lattice)
    for term, coefficient in rows:
        couplings.add_local_term(coefficient, [(name, [site, 0]) for name, site in factors_of(term)])
    state = PurificationMPS.from_infiniteT(lattice.mps_sites(), bc="finite")
    options = {"dt": float(step), "trunc_params": {"chi_max": 64, "svd_min": float(cutoff)}}
    PurificationTEBD(state, NearestNeighborModel(lattice, couplings.calc_H_bond()), options).run_imaginary(0.5)
    print("term,value")
    for term, _ in rows:
        print(f"{term},{float(state.expectation_value_term(factors_of(term)).real)!r}")


main(*sys.argv[1:])
