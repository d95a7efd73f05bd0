/* Sites, and directed bonds between them, each in named classes. */
#ifndef QIS_MODEL_LATTICES_LATTICE_H
#define QIS_MODEL_LATTICES_LATTICE_H

#include "base/record.h"
#include "base/text.h"
#include "model/lattices/torus.h"

enum { MOST_BONDS = 4000000 };

/* `classes` are names separated by '|'. */
typedef struct {
    const char *classes;
    double position[MOST_AXES];
    int skipped; /* its number less its index: an edge list may leave numbers out */
} Site;

typedef struct {
    const char *classes;
    int from, to;
    int offset[MOST_AXES]; /* in a unit cell, the cell of `to`; in a lattice, nonzero if the bond wraps round
                            */
} Bond;

/* Also a unit cell, which has vectors. */
typedef struct {
    Pool pool;
    const char *name;
    int axes;
    double vectors[MOST_AXES][MOST_AXES];
    size_t site_count, bond_count;
    Site *sites;
    Bond *bonds;
    Torus torus;
    const char *kept_classes[16];
} Lattice;

/* In place: names separated by commas become a list of classes. */
bool lattice_parse_classes(char *classes, Error *error);

bool lattice_add_site(Lattice *lattice, Site site, Error *error);
bool lattice_add_bond(Lattice *lattice, Bond bond, Error *error);

/* Marks each bond that has the sites and classes of an earlier one, either way round. NULL if the pool fails.
 */
bool *lattice_find_repeats(const Lattice *lattice, Pool *pool);

/* Sites without a geometry, on a circle. */
bool lattice_add_ring(Lattice *lattice, size_t sites, Error *error);

/* Repeats a cell. Sites are numbered within a cell first, then along the first axis, and so on.
 * The notes say where a periodic length of 1 or 2 loses or doubles bonds. */
bool lattice_tile(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                  Notes *notes, Error *error);

/* Tiles a torus. A length of 0 is infinite. */
bool lattice_tile_infinitely(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                             Notes *notes, Error *error);

/* Refuses an infinite lattice, for something that needs a finite one. */
bool lattice_require_finite(const Lattice *lattice, const char *what, Error *error);

/* Member `index` of a class of sites (arity 1) or bonds (arity 2). False if that one is not in the class. */
bool lattice_member(const Lattice *lattice, int arity, size_t index, const char *class_name, int sites[2]);

static inline int lattice_site(const Lattice *lattice, size_t index)
{
    return (int)index + lattice->sites[index].skipped;
}

/* One more than the highest site. */
static inline int64_t lattice_span(const Lattice *lattice)
{
    return lattice->site_count ? (int64_t)lattice_site(lattice, lattice->site_count - 1) + 1 : 0;
}

static inline size_t lattice_size(const Lattice *lattice, int arity)
{
    return arity == 1 ? lattice->site_count : lattice->bond_count;
}

/* The names of the classes of sites or bonds, separated by '|'. */
typedef struct {
    char text[320];
} ClassList;

ClassList lattice_classes(const Lattice *lattice, int arity);

/* Refuses an empty class, and names those that there are. */
bool lattice_require(const Lattice *lattice, int arity, const char *class_name, Error *error);

void lattice_store(const Lattice *lattice, Record *record);
void lattice_free(Lattice *lattice);

#endif
