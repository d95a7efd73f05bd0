"""ring_blocks.py SITES BETA: the energy of a Heisenberg ring by QuSpin, in blocks of Sz and momentum.

Blocks with the opposite Sz or momentum have the same levels, and are counted rather than solved.
"""
import sys

import numpy as np
from quspin.basis import spin_basis_1d
from quspin.operators import hamiltonian

sites, beta = int(sys.argv[1]), float(sys.argv[2])
bonds = [[i, (i + 1) % sites] for i in range(sites)]
static = [[name, [[weight, *bond] for bond in bonds]] for name, weight in [("+-", 0.5), ("-+", 0.5), ("zz", 1)]]
levels = []
for up in range(sites // 2 + 1):
    for momentum in range(sites // 2 + 1):
        basis = spin_basis_1d(sites, Nup=up, kblock=momentum, pauli=0)
        is_real = 2 * momentum % sites == 0
        if basis.Ns:
            block = hamiltonian(static, [], basis=basis, dtype=np.float64 if is_real else np.complex128,
                                check_herm=False, check_symm=False, check_pcon=False)
            levels += [block.eigvalsh()] * (2 - is_real) * (2 - (2 * up == sites))
levels = np.concatenate(levels)
print(f"# energy: {float(np.average(levels, weights=np.exp(-beta * (levels - levels.min()))))!r}")
