/* A torus stands in for an infinite lattice: a cluster that does not reach round it is one of that lattice.
 */
#ifndef QIS_MODEL_LATTICES_TORUS_H
#define QIS_MODEL_LATTICES_TORUS_H

#include "base/record.h"

enum { MOST_AXES = 3 };

typedef struct {
    int64_t sites;              /* 0 if the lattice is finite */
    int64_t lengths[MOST_AXES]; /* in cells; 1 for an axis that the lattice does not have */
    int64_t reach[MOST_AXES];   /* the most cells that a bond goes along an infinite axis; 0 for another */
} Torus;

/* Whether bonds could join these sites into a ring round it. */
bool torus_is_girdled(const Torus *torus, const int64_t *sites, int count);

/* Along the infinite axes; so on a finite lattice every site is. */
bool torus_is_in_first_cell(const Torus *torus, int64_t site);

/* The fewest bonds that could go round it. */
int64_t torus_girth(const Torus *torus);

void torus_store(const Torus *torus, Record *record);
bool torus_view(Torus *torus, Record *record, Error *error);

#endif
