/* The spins whose curves are computed: a whole model, or one cluster of it. */
#ifndef QIS_MODEL_CURVES_SPECIMEN_H
#define QIS_MODEL_CURVES_SPECIMEN_H

#include "model/problem.h"

typedef struct {
    int factor; /* among the free g factors, or -1 */
    double g;   /* if it is fixed */
} SiteMoment;

typedef struct {
    Pool pool;
    /* Term 0 is the sum of all that is fixed, which may have more symmetry than its parts. The free
     * couplings follow. No term, and no observed one, has a constant. Spins go by places. */
    Problem problem;
    size_t factors; /* the free g factors */
    SiteMoment *moments;
} Specimen;

/* Free it also if this fails. */
bool specimen_open(Specimen *specimen, const Problem *problem, Error *error);

/* Begins one on some of the places of another, without terms. */
bool specimen_begin_part(Specimen *part, const Specimen *whole, const int32_t *places, int count,
                         Error *error);

bool specimen_has_one_g(const Specimen *specimen);
void specimen_free(Specimen *specimen);

#endif
