/* Finds the pairs of sites that are most strongly correlated in the shots, so that a check can notice a bond
 * which the model lacks, however far apart its sites are. */
#ifndef QIS_MODEL_CHECK_FAR_PAIRS_H
#define QIS_MODEL_CHECK_FAR_PAIRS_H

#include "model/check/model_products.h"

/* Receives a pair of factors on different sites, in ascending order, and their correlation coefficient. */
typedef bool PairVisitor(void *context, const Factor pair[2], double correlation, Error *error);

/* The letter X, Y or Z in which a row of `shots` measured a site, or I. It is also I for a site on which the
 * model has no factor. */
char measured_letter(const ModelProducts *model, const PackedShots *shots, size_t row, int site);

/* Visits the pairs that are significantly correlated in a sample of the shots; in a small system, all pairs.
 * `screened` gets the number of pairs that were looked at, which is 0 if there are too many. */
bool far_pairs_visit(const ModelProducts *model, const PackedShots *shots, PairVisitor *visit, void *context,
                     double *screened, Error *error);

#endif
