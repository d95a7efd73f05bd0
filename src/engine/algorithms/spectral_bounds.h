/* Tight bounds on the eigenvalues of K in a sector, by the Lanczos method. The degree of a Chebyshev series
 * grows with the width of the bounds, and the error of a series for exp K is relative to exp of the upper
 * bound. */
#ifndef QIS_ENGINE_ALGORITHMS_SPECTRAL_BOUNDS_H
#define QIS_ENGINE_ALGORITHMS_SPECTRAL_BOUNDS_H

#include "engine/sector/sector.h"

/* Narrows the bounds that build_exponent has set. The result is very likely to contain the spectrum, but not
 * certain to. `work` has room for three vectors. Collective over the sector's ranks. */
bool spectral_bounds_tighten(Sector *sector, double *work, Error *error);

#endif
