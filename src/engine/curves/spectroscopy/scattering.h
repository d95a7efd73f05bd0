/* The neutron spectrum of a powder of single ions, in the dipole approximation, with its derivatives:
 *     I(E) = (2/3) sum over the levels a, b of p_a |<b|M|a>|^2 V(E - shift - (E_b - E_a)).
 * M is the vector of the moment, p_a a Boltzmann weight, and V the line shape. */
#ifndef QIS_ENGINE_CURVES_SPECTROSCOPY_SCATTERING_H
#define QIS_ENGINE_CURVES_SPECTROSCOPY_SCATTERING_H

#include "engine/curves/spectroscopy/line_shape.h"
#include "engine/curves/sums/sector_job.h"

/* Computes the intensity of each of the job's readings. `smoothed` is NULL unless the spectra are smoothed.
 * All ranks of assignment->grid must call it, and only the first writes results. */
bool scattering_compute(const SectorJob *job, const Assignment *assignment, const SmoothedLines *smoothed,
                        ReadingResults results, Error *error);

#endif
