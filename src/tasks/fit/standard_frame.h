/* The fitted tensors of each site in their standard frame. The terms of rank 2 on a site are S . D . S for a
 * traceless tensor D. In the standard frame that is D (Sz^2 - S (S + 1) / 3) + E (Sx^2 - Sy^2) with 0 <= E/D
 * <= 1/3, which names the axes. A g tensor with the same axes is given along them, as gx, gy and gz, and any
 * other as g1 <= g2 <= g3. */
#ifndef QIS_TASKS_FIT_STANDARD_FRAME_H
#define QIS_TASKS_FIT_STANDARD_FRAME_H

#include "io/output/output.h"
#include "tasks/fit/fit_covariance.h"

/* Stores the table result/frame, and the summary line standard_frame, if any site has an anisotropy that is
 * fitted. */
bool standard_frame_store(const FitCovariance *fit, Record *record, Error *error);

/* Warns of each stored E/D that is within three error bars of 1/3. */
void standard_frame_warn_of_sign(Record *record, Notes *warnings);

/* Writes that table. */
bool standard_frame_write(Record *record, const Problem *problem, Output *output, Error *error);

#endif
