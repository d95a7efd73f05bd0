/* The truncation error of a partial sum over all clusters up to one order, from the measured decay of the
 * cluster weights W.
 *
 * The order is the most sites of a cluster, and a link is a set of sites on which an operator acts. A
 * boundary link is one whose addition to a cluster gives a cluster beyond the order. With t the correlation
 * across it, the boundary sum F = sum of |W| t over all boundary links is proportional to what the partial
 * sum leaves out. The constant of proportionality is measured too: while F has fallen from F0 at a lower
 * order to its present value, the clusters in between have added M = sum of |W|. So the remainder is M F /
 * (F0 - F), and infinite if F has not fallen. On a chain this is the sum of a geometric series. Clusters that
 * add nothing, such as thin ones, do not lower F. */
#ifndef QIS_ENGINE_EXPANSION_BY_ORDER_TRUNCATION_ERROR_H
#define QIS_ENGINE_EXPANSION_BY_ORDER_TRUNCATION_ERROR_H

#include "engine/expansion/by_order/lattice_constants.h"

/* The loops that are not made up of smaller ones: plaquettes, the rims of holes, and ways round a ring. Loops
 * form one class if they agree in `length`, `further_bonds` and `sites`. */
typedef struct {
    bool has_loops; /* whether the system has any loop, even one that the search has missed */
    size_t count;
    struct LoopClass {
        int length;        /* in links */
        int further_bonds; /* the number of its bonds that join second or further neighbours */
        /* The number of sites of the smallest cluster that contains the loop; more than any order if none
         * does. */
        int sites;
        double number; /* the number of such loops in the whole system */
    } * classes;
} LoopClasses;

/* Finds and counts the loops of the system. Those that are too large for the clusters add to the truncation
 * error. */
bool truncation_find_loops(LoopClasses *loops, LatticeConstants *constants, Error *error);

/* Sets couplings[link], which must begin as 0, to the largest |coefficient| * sqrt(tr(O^2) / tr(1)) among the
 * link's operators O. At high temperature, beta times this is the correlation across the link. `coefficients`
 * are those of the spin system's terms. */
void truncation_find_couplings(const LatticeConstants *constants, const double *coefficients,
                               double *couplings);

/* The expansion of one Hamiltonian up to one order. */
typedef struct {
    const LatticeConstants *constants;
    const LoopClasses *loops;
    int order;
    const double *couplings; /* the strength of the coupling on each link, from truncation_find_couplings */
} TruncatedExpansion;

/* One quantity at one temperature and field, whose truncation error is wanted. */
typedef struct {
    double beta;
    const double *values; /* the quantity for cluster class c is values[c * stride] */
    size_t stride;
    double unit;      /* roughly the change in the quantity that goes with a change of 1 in ln Z */
    bool is_positive; /* the quantity cannot be negative in any state, as for a heat capacity */
} TruncationPoint;

/* Gives the partial sum of a quantity, and the truncation error of that sum. */
bool truncation_at_order(const TruncatedExpansion *expansion, const TruncationPoint *point, double *sum,
                         double *truncation, Error *error);

#endif
