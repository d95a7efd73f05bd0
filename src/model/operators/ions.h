/* The ground multiplets of magnetic ions, by Hund's rules. */
#ifndef QIS_MODEL_OPERATORS_IONS_H
#define QIS_MODEL_OPERATORS_IONS_H

#include <stdbool.h>
#include <stdint.h>

enum { SPIN_G = 2 }; /* the g factor of a pure spin */

/* An ion with an open f shell is its total angular momentum J, with Lande's g. In a 3d ion the crystal field
 * quenches the orbital moment, which leaves the spin S of the high-spin state, with g = SPIN_G. */
typedef struct {
    int64_t levels; /* 2 J + 1, or 2 S + 1 */
    double g;
} Ion;

/* Returns false if the table lacks this element, such as "Dy", or this positive charge of it. */
bool ion_find(const char *element, int charge, Ion *ion);

#endif
