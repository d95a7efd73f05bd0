/* Tight bounds on the eigenvalues of K = -beta H in a sector, by the Lanczos method. Tight bounds help in two
 * ways: the degree of a Chebyshev series grows with the width of the interval, and the error of a series for
 * exp K is proportional to exp(upper bound). */
#ifndef QIS_ENGINE_ALGORITHMS_SPECTRAL_BOUNDS_H
#define QIS_ENGINE_ALGORITHMS_SPECTRAL_BOUNDS_H

#include "engine/sector/sector.h"

/* Narrows the rigorous but loose sector->bounds that SectorBackEnd.build_exponent has set. The result is very
 * likely to contain the spectrum, but not certain to. `work` has room for three vectors. Collective over the
 * sector's ranks. */
bool spectral_bounds_tighten(Sector *sector, double *work, Error *error);

#endif
