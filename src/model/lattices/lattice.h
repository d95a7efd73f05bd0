/* A lattice: sites with positions, and directed bonds between them. Each site and bond belongs to named
 * classes, such as "nn" for nearest neighbours, over which a term such as ZZ@nn sums. */
#ifndef QIS_MODEL_LATTICES_LATTICE_H
#define QIS_MODEL_LATTICES_LATTICE_H

#include "base/record.h"
#include "base/text.h"
#include "model/lattices/torus.h"

enum { MOST_BONDS = 4000000 };

/* In a Site and in a Bond, `classes` holds the names of its classes, separated by '|', as in "nn|x". */
typedef struct {
    const char *classes;
    double position[MOST_AXES];
    int skipped; /* the user's site number minus its index; an edge list may leave numbers out */
} Site;

typedef struct {
    const char *classes;
    int from, to; /* the sites at the bond's two ends */
    /* For a bond of a unit cell: the displacement, in cells along each axis, of the cell in which `to` lies.
     * For a bond of a whole lattice: nonzero along each axis whose periodic boundary the bond crosses. */
    int offset[MOST_AXES];
} Bond;

/* A whole lattice, or a unit cell. Only a unit cell uses `axes` and its lattice `vectors`. */
typedef struct {
    Pool pool;
    const char *name;
    int axes; /* the number of dimensions in which the cell repeats */
    /* vectors[axis] is the displacement from one unit cell to the next along that axis. */
    double vectors[MOST_AXES][MOST_AXES];
    size_t site_count, bond_count;
    Site *sites;
    Bond *bonds;
    Torus torus; /* describes the periodic lattice if it stands for an infinite one; else all zeros */
    const char *interned_classes[16]; /* recent `classes` strings, which the sites and bonds share */
} Lattice;

/* Checks class names that are separated by commas, and replaces the commas by '|' in place. */
bool lattice_parse_classes(char *classes, Error *error);

bool lattice_add_site(Lattice *lattice, Site site, Error *error);
bool lattice_add_bond(Lattice *lattice, Bond bond, Error *error);

/* Returns a flag for each bond: whether an earlier bond has the same classes and the same two sites, in
 * either order. NULL if the pool fails. */
bool *lattice_find_repeats(const Lattice *lattice, Pool *pool);

/* Adds sites that have no geometry of their own, evenly spaced on the unit circle. */
bool lattice_add_ring(Lattice *lattice, size_t sites, Error *error);

/* Repeats a unit cell lengths[axis] times along each axis. Sites are numbered within a cell first, then
 * along the first axis, and so on. Warns if a periodic length of 1 or 2 loses or doubles bonds. */
bool lattice_tile(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                  Notes *notes, Error *error);

/* Repeats a unit cell lengths[axis] times along each axis, where a length of 0 means infinite. An infinite
 * axis becomes a long periodic one (see torus.h). */
bool lattice_tile_infinitely(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                             Notes *notes, Error *error);

/* Refuses an infinite lattice. `what` names the feature that needs a finite one. */
bool lattice_require_finite(const Lattice *lattice, const char *what, Error *error);

/* Whether site number `index` (arity 1) or bond number `index` (arity 2) is in a class. `sites` gets the
 * bond's two ends, or the site twice. */
bool lattice_member(const Lattice *lattice, int arity, size_t index, const char *class_name, int sites[2]);

/* The number that the user knows the site at this index by. */
static inline int lattice_site(const Lattice *lattice, size_t index)
{
    return (int)index + lattice->sites[index].skipped;
}

/* The highest of the user's site numbers, plus one. */
static inline int64_t lattice_span(const Lattice *lattice)
{
    return lattice->site_count ? (int64_t)lattice_site(lattice, lattice->site_count - 1) + 1 : 0;
}

/* The number of sites (arity 1) or of bonds (arity 2). */
static inline size_t lattice_size(const Lattice *lattice, int arity)
{
    return arity == 1 ? lattice->site_count : lattice->bond_count;
}

/* The names of the classes of a lattice's sites or bonds, separated by '|'. */
typedef struct {
    char text[320];
} ClassList;

/* Lists the classes of the sites (arity 1) or of the bonds (arity 2). */
ClassList lattice_classes(const Lattice *lattice, int arity);

/* Refuses a class that has no sites (arity 1) or no bonds (arity 2). The message lists the lattice's
 * classes. */
bool lattice_require(const Lattice *lattice, int arity, const char *class_name, Error *error);

/* Writes the lattice's name, positions and bonds to the record, for the run file. */
void lattice_store(const Lattice *lattice, Record *record);
void lattice_free(Lattice *lattice);

#endif
