/* Sorts the clusters of a spin system into classes of isomorphic ones, order by order, and counts each class.
 * That count L(c) is the lattice constant of class c, here for the whole system and not per site. The order
 * is the number of sites. Any extensive quantity P, at any temperature and field, then has the partial sum
 *
 * P = sum of L(c) W(c), with the cluster weights W(c) = P(c) - sum of W(s) over the proper subclusters s.
 *
 * A link is a set of sites on which an operator acts, such as a bond. An infinite lattice is represented by a
 * large torus. */
#ifndef QIS_ENGINE_EXPANSION_BY_ORDER_LATTICE_CONSTANTS_H
#define QIS_ENGINE_EXPANSION_BY_ORDER_LATTICE_CONSTANTS_H

#include "engine/expansion/graph_hash.h"
#include "model/curves/spin_system.h"

/* A group of equivalent links that lead out of the clusters of one class. Adding such a link to its cluster
 * gives a larger cluster, whose size is the same for the whole group. The truncation error is estimated from
 * these links. */
typedef struct {
    uint32_t link; /* one link of the group */
    /* The larger cluster's number in LatticeConstants.sets; NO_SET if it is too large to be listed. */
    uint32_t larger;
    int size;     /* the number of sites of the larger cluster; more than any order if it is not listed */
    double count; /* the number of such links in the whole system */
} OutgoingLinks;

/* A class of isomorphic clusters. */
typedef struct {
    SpinSystem system; /* the spins and terms of one cluster of the class */
    double count;      /* the lattice constant: the number of these clusters in the whole system */
    size_t subcluster_count;
    uint32_t *subclusters; /* the class of each proper subcluster; all come before this class */
    size_t outgoing_count;
    OutgoingLinks *outgoing_links;
} ClusterClass;

typedef struct {
    Pool pool;
    const SpinSystem *whole; /* the system of which the clusters are parts */
    LinkOperators operators; /* the Pauli products of the whole system, and their interaction graph */
    uint64_t *link_hashes;   /* for each link, a hash that is equal for equivalent links */
    /* Each operator p is one Pauli product, which may occur in several terms. Its occurrences are uses[i] for
     * first_use[p] <= i < first_use[p + 1]. The terms that are only observed are numbered after those of the
     * Hamiltonian. */
    size_t *first_use;
    struct OperatorUse {
        size_t term;
        double weight; /* the operator's coefficient within that term */
    } * uses;

    /* On an infinite lattice, the anchors are the sites of one unit cell, and only clusters that contain
     * an anchor are listed. In a finite system every site is an anchor. */
    bool *is_anchor;
    double sites_per_anchor; /* the number of unit cells of the torus; 1 for a finite system */
    SetTable sets;           /* the sites of each cluster that has been listed */
    uint32_t *class_of_set;  /* the class of each cluster in `sets` that has been counted */
    bool has_overflowed;     /* some cluster had more than MOST_SET_SITES sites, or wrapped round the torus */

    int least_order;         /* the lowest order at which every link lies within a cluster */
    int order;               /* all clusters of up to this many sites have been counted */
    WordSet graph_hashes;    /* the distinct hashes of the clusters; isomorphic clusters share one */
    uint32_t *class_of_hash; /* the class for each of the graph hashes */
    size_t class_count;
    ClusterClass **classes;
    size_t classes_up_to[MOST_SET_SITES + 1]; /* for each order, the number of classes up to that order */
} LatticeConstants;

/* Prepares the counting, and lists the smallest cluster that contains each link. `order` is the most sites of
 * a cluster, or 0 for no limit. Call lattice_constants_free even if this fails. */
bool lattice_constants_open(LatticeConstants *self, const SpinSystem *whole, int order, Error *error);
void lattice_constants_free(LatticeConstants *self);

/* Counts the clusters of up to `order` sites. It stops at a lower order if they become too many; self->order
 * says how far it got. */
bool lattice_constants_grow(LatticeConstants *self, int order, Error *error);

/* The size of the smallest clusters with more than `order` sites, or 0 if there are none. That order must
 * have been counted. */
int lattice_constants_next_order(const LatticeConstants *self, int order);

/* The core-seconds that it takes to count the clusters of one size, once all smaller ones have been
 * counted. */
double lattice_constants_work(const LatticeConstants *self, int size);

/* The coefficient of operator p in the Hamiltonian, given the coefficients of the spin system's terms. */
double lattice_constants_coefficient(const LatticeConstants *self, const double *coefficients, size_t p);

/* Sets multipliers[c] = m(c) for each class c up to an order, such that the partial sum is the sum of m(c)
 * P(c), where P(c) is the exact result of a cluster of that class. */
void lattice_constants_multipliers(const LatticeConstants *self, int order, double *multipliers);

#endif
