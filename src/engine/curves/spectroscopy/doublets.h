/* The g tensor of a doublet as an effective spin 1/2. Within the doublet, the moment's component a is
 * -(1/2) sum over k of g_ak sigma_k, plus a constant. The principal values are the singular values of g_ak.
 */
#ifndef QIS_ENGINE_CURVES_SPECTROSCOPY_DOUBLETS_H
#define QIS_ENGINE_CURVES_SPECTROSCOPY_DOUBLETS_H

#include "engine/curves/sums/sector_job.h"

/* A reading's result: the three principal values, ascending, and then the direction of the largest. All are 0
 * if the level is in no doublet. */
enum { DOUBLET_NUMBERS = 2 * AXES };

/* Finds the g tensor of the upper level of each of the job's readings. All ranks of assignment->grid must
 * call it, and only the first writes results. */
bool doublets_compute(const SectorJob *job, const Assignment *assignment, ReadingResults results,
                      Error *error);

#endif
