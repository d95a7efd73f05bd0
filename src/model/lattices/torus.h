/* An infinite lattice is represented by a large periodic one, a torus. A cluster that does not wrap round
 * the torus is also a cluster of the infinite lattice. */
#ifndef QIS_MODEL_LATTICES_TORUS_H
#define QIS_MODEL_LATTICES_TORUS_H

#include "base/record.h"

enum { MOST_AXES = 3 };

typedef struct {
    int64_t sites;              /* the number of sites; 0 if the lattice is finite */
    int64_t lengths[MOST_AXES]; /* the number of unit cells along each axis; 1 for an axis that is absent */
    /* For each infinite axis, the largest distance in cells between the two ends of a bond. It is 0 for the
     * other axes. */
    int64_t reach[MOST_AXES];
} Torus;

/* Whether bonds could join these sites into a loop that winds round the torus. */
bool torus_is_wrapped(const Torus *torus, const int64_t *sites, int count);

/* Whether the site's cell has the coordinate 0 along every infinite axis. Always true on a finite lattice. */
bool torus_is_in_first_cell(const Torus *torus, int64_t site);

/* A lower bound on the number of bonds in a loop that winds round the torus. */
int64_t torus_girth(const Torus *torus);

void torus_store(const Torus *torus, Record *record);
/* Reads the torus back from a record. It is all zeros if none was stored. */
bool torus_view(Torus *torus, Record *record, Error *error);

#endif
