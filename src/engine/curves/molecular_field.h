/* The molecular field: each system feels B + lambda M, where M is the moment that the curve measures, along
 * the field and averaged over a powder. With m(B) for the moment of the bare model, M = m(B + lambda M).
 * Without a field that is 1 / chi = 1 / chi_model - lambda. */
#ifndef QIS_ENGINE_CURVES_MOLECULAR_FIELD_H
#define QIS_ENGINE_CURVES_MOLECULAR_FIELD_H

#include "engine/curves/pass.h"

/* Called on rank 0 after the pass at the applied fields, and makes the moments and susceptibilities in
 * `values` self-consistent by further passes. */
bool molecular_field_apply(const Evaluator *evaluator, const double *rows, ThermalValues *values,
                           MolecularFeedback *feedback, Error *error);

#endif
