#include "model/lattices/lattice.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "model/operators/site_map.h"

bool lattice_parse_classes(char *classes, Error *error)
{
    for (char *at = classes; *at; at++) {
        if (!isalnum((unsigned char)*at) && *at != '_' && *at != ',')
            return REFUSE(error, "the class '%.40s' may have only letters, digits and '_'", classes);
        *at = (char)(*at == ',' ? '|' : *at);
    }
    return true;
}

/* Returns a copy of `classes` that belongs to the lattice. An equal earlier copy is reused, so the many sites
 * and bonds share a few strings. */
static const char *intern_classes(Lattice *lattice, const char *classes)
{
    const char **kept = lattice->interned_classes;
    size_t i = 0;
    while (i + 1 < COUNT_OF(lattice->interned_classes) && kept[i] && !text_equal(kept[i], classes))
        i++;
    if (!kept[i] || !text_equal(kept[i], classes))
        kept[i] = pool_format(&lattice->pool, "%s", classes);
    return kept[i];
}

bool lattice_add_site(Lattice *lattice, Site site, Error *error)
{
    if (lattice->site_count == MOST_SITES)
        return REFUSE(error, "the lattice has more than %d sites, which is the limit", MOST_SITES);
    TRY(RESERVE(&lattice->pool, lattice->sites, lattice->site_count + 1, error));
    site.classes = intern_classes(lattice, site.classes);
    lattice->sites[lattice->site_count++] = site;
    return pool_check(&lattice->pool, error);
}

bool lattice_add_bond(Lattice *lattice, Bond bond, Error *error)
{
    if (lattice->bond_count == MOST_BONDS)
        return REFUSE(error, "the lattice has more than %d bonds, which is the limit", MOST_BONDS);
    TRY(RESERVE(&lattice->pool, lattice->bonds, lattice->bond_count + 1, error));
    bond.classes = intern_classes(lattice, bond.classes);
    lattice->bonds[lattice->bond_count++] = bond;
    return pool_check(&lattice->pool, error);
}

/* A bond with its ends in ascending order, so that sorting brings repeated bonds together. */
typedef struct {
    int low, high; /* the smaller and the larger of the bond's two site numbers */
    const Bond *bond;
} SortedBond;

static int compare_ends(const SortedBond *one, const SortedBond *other)
{
    return one->low != other->low     ? (one->low > other->low) - (one->low < other->low)
           : one->high != other->high ? (one->high > other->high) - (one->high < other->high)
                                      : strcmp(one->bond->classes, other->bond->classes);
}

static int compare_ends_and_index(const void *one, const void *other)
{
    const SortedBond *a = one, *b = other;
    return compare_ends(a, b) ? compare_ends(a, b) : (a->bond > b->bond) - (a->bond < b->bond);
}

bool *lattice_find_repeats(const Lattice *lattice, Pool *pool)
{
    SortedBond *sorted = ALLOC(pool, SortedBond, lattice->bond_count);
    bool *repeats = ALLOC(pool, bool, lattice->bond_count);
    if (!sorted || !repeats)
        return NULL;
    for (size_t b = 0; b < lattice->bond_count; b++) {
        const Bond *bond = &lattice->bonds[b];
        sorted[b] = bond->from < bond->to ? (SortedBond){bond->from, bond->to, bond}
                                          : (SortedBond){bond->to, bond->from, bond};
    }
    qsort(sorted, lattice->bond_count, sizeof *sorted, compare_ends_and_index);
    for (size_t b = 1; b < lattice->bond_count; b++)
        repeats[sorted[b].bond - lattice->bonds] = compare_ends(&sorted[b - 1], &sorted[b]) == 0;
    return repeats;
}

bool lattice_add_ring(Lattice *lattice, size_t sites, Error *error)
{
    for (size_t s = 0; s < sites; s++) {
        const double angle = 2 * M_PI * (double)s / (double)sites;
        TRY(lattice_add_site(lattice, (Site){"site", {cos(angle), sin(angle), 0}, 0}, error));
    }
    return true;
}

/* The progress of repeating a unit cell to build a lattice. */
typedef struct {
    const Lattice *cell;
    const int *lengths;         /* the number of cells along each axis */
    const bool *is_open;        /* for each axis, whether its boundary is open rather than periodic */
    int coordinates[MOST_AXES]; /* the coordinates of the current cell */
    bool has_lost_bonds;        /* whether a bond from a site to its own periodic image was left out */
} Tiling;

/* Adds the sites of the current cell to the lattice. */
static bool tile_sites(Lattice *lattice, const Tiling *tiling, Error *error)
{
    const Lattice *cell = tiling->cell;
    for (size_t s = 0; s < cell->site_count; s++) {
        Site site = cell->sites[s];
        for (int axis = 0; axis < cell->axes; axis++)
            vector_add(site.position, tiling->coordinates[axis], cell->vectors[axis], MOST_AXES);
        TRY(lattice_add_site(lattice, site, error));
    }
    return true;
}

/* Adds the current cell's copy of a bond of the unit cell, unless it crosses an open boundary or joins a site
 * to itself. */
static bool tile_bond(Lattice *lattice, Tiling *tiling, Bond bond, Error *error)
{
    for (int axis = 0, stride = (int)tiling->cell->site_count; axis < tiling->cell->axes;
         stride *= tiling->lengths[axis++]) {
        const int length = tiling->lengths[axis], reached = tiling->coordinates[axis] + bond.offset[axis];
        const int wrapped = (reached % length + length) % length;
        if (wrapped != reached && tiling->is_open[axis])
            return true;
        bond.offset[axis] = (reached - wrapped) / length;
        bond.from += stride * tiling->coordinates[axis];
        bond.to += stride * wrapped;
    }
    tiling->has_lost_bonds |= bond.from == bond.to;
    return bond.from == bond.to || lattice_add_bond(lattice, bond, error);
}

/* Warns about bonds that a periodic length of 1 or 2 loses or doubles. Only those lengths affect nearest
 * neighbours. */
static bool warn_short_axes(const Lattice *lattice, const Tiling *tiling, Notes *notes, Error *error)
{
    SCOPED_POOL(scratch);
    bool has_one = false, has_two = false;
    for (int axis = 0; axis < tiling->cell->axes; axis++) {
        has_one |= !tiling->is_open[axis] && tiling->lengths[axis] == 1;
        has_two |= !tiling->is_open[axis] && tiling->lengths[axis] == 2;
    }
    const char *doubled = NULL;
    const bool *repeats = has_one || has_two ? lattice_find_repeats(lattice, &scratch) : NULL;
    for (size_t b = 0; repeats && !doubled && b < lattice->bond_count; b++)
        doubled = repeats[b] ? lattice->bonds[b].classes : NULL;
    if (has_one && tiling->has_lost_bonds)
        notes_add(notes,
                  "%s: a periodic direction of length 1 has no bonds from a site to its own image; they are "
                  "left out",
                  lattice->name);
    if (doubled)
        notes_add(notes,
                  "%s: a periodic direction of length %d has some %.*s bonds twice, once each way round; add "
                  ":open to have them once",
                  lattice->name, has_two ? 2 : 1, (int)strcspn(doubled, "|"), doubled);
    return pool_check(&scratch, error);
}

bool lattice_tile(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                  Notes *notes, Error *error)
{
    Tiling tiling = {.cell = cell, .lengths = lengths, .is_open = is_open};
    for (bool has_more = true; has_more;) {
        TRY(tile_sites(lattice, &tiling, error));
        for (size_t b = 0; b < cell->bond_count; b++)
            TRY(tile_bond(lattice, &tiling, cell->bonds[b], error));
        int axis = 0;
        for (; axis < cell->axes && ++tiling.coordinates[axis] == lengths[axis]; axis++)
            tiling.coordinates[axis] = 0;
        has_more = axis < cell->axes;
    }
    return warn_short_axes(lattice, &tiling, notes, error);
}

bool lattice_tile_infinitely(Lattice *lattice, const Lattice *cell, const int *lengths, const bool *is_open,
                             Notes *notes, Error *error)
{
    /* The length in cells of each infinite axis, indexed by the number of such axes. It exceeds the extent of
     * any cluster that could be solved and would contribute noticeably. */
    static const int usual_lengths[] = {0, 64, 16, 8};
    Torus torus = {.lengths = {1, 1, 1}};
    int infinite_axes = 0, chosen[MOST_AXES];
    for (int axis = 0; axis < cell->axes; axis++)
        infinite_axes += !lengths[axis];
    for (int axis = 0; axis < cell->axes; axis++) {
        int reach = 0;
        for (size_t b = 0; !lengths[axis] && b < cell->bond_count; b++)
            reach = (int)fmax(reach, abs(cell->bonds[b].offset[axis]));
        torus.reach[axis] = reach;
        torus.lengths[axis] = chosen[axis] =
            lengths[axis] ? lengths[axis] : (int)fmax(usual_lengths[infinite_axes], 6 * reach);
    }
    TRY(lattice_tile(lattice, cell, chosen, is_open, notes, error));
    torus.sites = (int64_t)lattice->site_count;
    lattice->torus = torus;
    return true;
}

bool lattice_require_finite(const Lattice *lattice, const char *what, Error *error)
{
    return !lattice->torus.sites || REFUSE(error, "%s needs a finite lattice, not %s", what, lattice->name);
}

static const char *classes_of(const Lattice *lattice, int arity, size_t index)
{
    return arity == 1 ? lattice->sites[index].classes : lattice->bonds[index].classes;
}

bool lattice_member(const Lattice *lattice, int arity, size_t index, const char *class_name, int sites[2])
{
    sites[0] = arity == 1 ? lattice_site(lattice, index) : lattice->bonds[index].from;
    sites[1] = arity == 1 ? lattice_site(lattice, index) : lattice->bonds[index].to;
    return (arity == 1 && text_among(class_name, "site")) ||
           text_among(class_name, classes_of(lattice, arity, index));
}

ClassList lattice_classes(const Lattice *lattice, int arity)
{
    ClassList known = {""};
    char name[64];
    size_t used = arity == 1 ? (size_t)(stpcpy(known.text, "site") - known.text) : 0;
    for (size_t index = 0; index < lattice_size(lattice, arity); index++)
        for (const char *rest = classes_of(lattice, arity, index); *rest; rest += *rest == '|') {
            snprintf(name, sizeof name, "%.*s", (int)strcspn(rest, "|"), rest);
            rest += strcspn(rest, "|");
            if (!text_among(name, known.text) && used + sizeof name < sizeof known.text)
                used = (size_t)(stpcpy(stpcpy(known.text + used, used ? "|" : ""), name) - known.text);
        }
    return known;
}

bool lattice_require(const Lattice *lattice, int arity, const char *class_name, Error *error)
{
    int sites[2];
    for (size_t index = 0; index < lattice_size(lattice, arity); index++)
        if (lattice_member(lattice, arity, index, class_name, sites))
            return true;
    const ClassList known = lattice_classes(lattice, arity);
    return REFUSE(error, "the lattice %s has no %s of class '%s'; it has %s", lattice->name,
                  arity == 1 ? "sites" : "bonds", class_name, *known.text ? known.text : "none");
}

void lattice_store(const Lattice *lattice, Record *record)
{
    record_put_text(record, "lattice", lattice->name);
    torus_store(&lattice->torus, record);
    double *positions = record_put(record, "problem/lattice/positions", ENTRY_REAL,
                                   TABLE(lattice->site_count, MOST_AXES), NULL);
    int64_t *bonds =
        record_put(record, "problem/lattice/bonds", ENTRY_INTEGER, TABLE(lattice->bond_count, 2), NULL);
    int64_t *wraps =
        record_put(record, "problem/lattice/wraps", ENTRY_INTEGER, VECTOR(lattice->bond_count), NULL);
    const char **classes = ALLOC(&record->pool, const char *, lattice->bond_count);
    if (!positions || !bonds || !wraps || !classes)
        return;
    for (size_t s = 0; s < lattice->site_count; s++)
        vector_copy(positions + s * MOST_AXES, lattice->sites[s].position, MOST_AXES);
    int64_t *sites =
        lattice_span(lattice) > (int64_t)lattice->site_count
            ? record_put(record, "problem/lattice/sites", ENTRY_INTEGER, VECTOR(lattice->site_count), NULL)
            : NULL;
    for (size_t s = 0; sites && s < lattice->site_count; s++)
        sites[s] = lattice_site(lattice, s);
    for (size_t b = 0; b < lattice->bond_count; b++) {
        const Bond *bond = &lattice->bonds[b];
        bonds[2 * b] = bond->from;
        bonds[2 * b + 1] = bond->to;
        wraps[b] = bond->offset[0] || bond->offset[1] || bond->offset[2];
        classes[b] = bond->classes;
    }
    record_put_texts(record, "problem/lattice/classes", classes, lattice->bond_count);
}

void lattice_free(Lattice *lattice)
{
    pool_free(&lattice->pool);
    *lattice = (Lattice){0};
}
