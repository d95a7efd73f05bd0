/* The table basis,shots that qis measure prints. */
#ifndef QIS_IO_SHOTS_BASIS_PLAN_H
#define QIS_IO_SHOTS_BASIS_PLAN_H

#include "io/terms/term.h"
#include "io/text/source.h"

typedef struct {
    Pool pool;
    size_t count, sites;
    char *letters; /* count x sites, with site 0 first */
    int64_t *shots;
    Side side; /* of site 0 in the file's first row */
} BasisPlan;

/* `side` is that of --site0. Without it the file's own line decides, and without that it is the left. */
bool basis_plan_read(BasisPlan *plan, Source *source, size_t sites, Side side, Notes *notes, Error *error);
void basis_plan_free(BasisPlan *plan);

#endif
