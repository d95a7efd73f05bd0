/* The different clusters of a specimen, and how often each counts. Whatever is extensive, at any temperature
 * and field, is then a weighted sum over them. */
#ifndef QIS_ENGINE_EXPANSION_CENSUS_CENSUS_H
#define QIS_ENGINE_EXPANSION_CENSUS_CENSUS_H

#include "engine/expansion/likeness.h"
#include "model/curves/specimen.h"

/* Equal links that lead out of the clusters of one kind, into larger clusters of one size. */
typedef struct {
    uint32_t link; /* one of them */
    uint32_t
        larger; /* the cluster that it leads into, in Census.sets; NO_SET if that is too large to be listed */
    int size;   /* of that; more than any order if it is not listed */
    double count; /* in the whole */
} ClusterExit;

typedef struct {
    Specimen specimen;
    double count; /* in the whole */
    size_t part_count;
    uint32_t *parts; /* the kinds of the smaller clusters within it, which come before it */
    size_t exit_count;
    ClusterExit *exits;
} ClusterKind;

typedef struct {
    Pool pool;
    const Specimen *whole;
    Pieces pieces;
    uint64_t *link_hashes;
    /* Of each piece, the terms that have it; the observed ones are numbered after the others. */
    size_t *first_use;
    struct PieceUse {
        size_t term;
        double weight;
    } * uses;

    /* On an infinite lattice, only clusters that touch one cell are listed. */
    bool *is_anchor;
    double sites_an_anchor;
    SetTable sets;
    uint32_t *kind_of_set; /* of those that have been counted */
    bool has_overflowed;   /* some were too large for a set, or for the torus */

    int least_order; /* that has every link */
    int order;       /* up to which all have been counted */
    int limit;       /* the first that cannot be */
    WordSet likenesses;
    uint32_t *kind_of; /* each of those */
    size_t kind_count;
    ClusterKind **kinds;
    size_t kinds_by[MOST_SET_SITES + 1]; /* how many there were after each order */
} Census;

/* `order` is the most sites of a cluster, or 0. Free it also if this fails. */
bool census_open(Census *census, const Specimen *whole, int order, Error *error);
void census_free(Census *census);

/* Counts the clusters of up to so many sites, or up to its limit. */
bool census_grow(Census *census, int order, Error *error);

/* The size of the next larger clusters than those of an order that has been counted; 0 if there are none. */
int census_next_order(const Census *census, int order);

/* The core-seconds that it takes to count the clusters of one size, once all smaller ones have been. */
double census_work(const Census *census, int size);

/* In H, for these coefficients of the specimen's terms. */
double census_piece_weight(const Census *census, const double *coefficients, size_t p);

/* For each of the first kinds_by[order] kinds. */
void census_weights(const Census *census, int order, double *weights);

#endif
