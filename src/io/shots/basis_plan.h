/* Reads a measurement plan, the table that `qis measure` prints. Each row has a basis, with a letter for
 * each site, and the number of shots to take in it:
 *     basis,shots
 *     XZZ,500 */
#ifndef QIS_IO_SHOTS_BASIS_PLAN_H
#define QIS_IO_SHOTS_BASIS_PLAN_H

#include "io/terms/term.h"
#include "io/text/source.h"

typedef struct {
    Pool pool;
    size_t count, sites; /* the numbers of rows and of sites */
    char *letters;       /* letters[row * sites + site] is X, Y or Z */
    int64_t *shots;      /* the number of shots in each row */
    Side side;           /* the end at which site 0 stands in the file's first row */
} BasisPlan;

/* `side` is the value of --site0. If that is SIDE_UNKNOWN, the file's comment "# site0:" decides, and
 * without one site 0 is on the left. Rows with no shots are dropped. */
bool basis_plan_read(BasisPlan *plan, Source *source, size_t sites, Side side, Notes *notes, Error *error);
void basis_plan_free(BasisPlan *plan);

#endif
