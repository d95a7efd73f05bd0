/* Records drawn from a thermal state, as an experiment that follows a plan would give them. */
#ifndef QIS_TASKS_SIMULATE_DRAWING_H
#define QIS_TASKS_SIMULATE_DRAWING_H

#include "io/shots/basis_plan.h"
#include "model/problem.h"

/* A row is the number of its basis, its count, and a bit for each site, which is set for the eigenvalue -1.
 */
enum { DRAWN_BASIS, DRAWN_COUNT, DRAWN_BITS };

typedef struct {
    Pool pool;
    size_t count, words;
    uint64_t *rows; /* distinct, in the order of the plan */
} Drawn;

bool drawing_run(Drawn *drawn, const Problem *problem, const BasisPlan *plan, uint64_t seed, Error *error);
void drawn_free(Drawn *drawn);

#endif
