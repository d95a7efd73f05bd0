/* The operators of a problem, sorted by the links of their interaction graph. A link is the set of sites
 * on which an operator acts, so a cluster has the operators of all links within it. The thermal state is
 * exp(K) / Z, with K = -beta H. */
#ifndef QIS_ENGINE_EXPANSION_LINK_OPERATORS_H
#define QIS_ENGINE_EXPANSION_LINK_OPERATORS_H

#include "model/clusters/convex_hull.h"
#include "model/problem.h"

/* The most sites that one operator may act on. */
enum { MOST_OPERATOR_SITES = 16 };

/* What an operator is for. */
typedef enum {
    ROLE_TERM, /* in a fit, a term whose coefficient is fitted; otherwise any product in the Hamiltonian */
    ROLE_OBSERVED, /* it is not in the Hamiltonian, and only its expectation value is wanted */
    ROLE_KNOWN     /* in a fit, a product in the known part of the Hamiltonian, which is called the prior */
} OperatorRole;

/* An operator is one product of Pauli matrices. In a fit it may also be a whole fitted term, which is a
 * weighted sum of products. */
typedef struct {
    const Pauli *pauli;   /* its `product_count` products */
    const double *weight; /* the coefficient of each product; NULL for a single product with coefficient 1 */
    uint32_t product_count;
    OperatorRole role;
    uint32_t term_index; /* for a fitted term, its index among the problem's terms */
    uint32_t link;       /* the link of LinkOperators.graph on which it acts */
} LinkOperator;

/* The measured value or the coefficient of an operator. It may change from one expansion to the next. */
typedef struct {
    /* For a fitted term, the bounds on its expectation value. For any other operator, both are its
     * coefficient in K. */
    double lower, upper;
    double noise; /* for a fitted term, the error bar of its expectation value */
} OperatorBounds;

/* Stands in place of an operator's index for the identity, which is not listed as an operator. */
#define NO_OPERATOR UINT32_MAX

typedef struct {
    Pool pool;
    const Problem *problem;
    Graph graph;
    HullFinder hulls;     /* finds the smallest cluster that contains given sites */
    size_t count;         /* the number of operators */
    LinkOperator *items;  /* sorted by link */
    OperatorBounds *data; /* data[p] is the coefficient or the measured value of items[p] */
    size_t *first;        /* for each link, the index of its first operator */

    /* Of_terms[i] is the index in `items` of the i-th Pauli product in the problem's terms, or NO_OPERATOR
     * for the identity. `of_prior` and `of_observed` do the same for the known part of the Hamiltonian and
     * for the observed terms. In a fit the terms stay whole, and `of_terms` has one entry for each term.. */
    uint32_t *of_terms, *of_prior, *of_observed;
} LinkOperators;

/* Whether every term acts on so few sites that a single cluster can fit its coefficient. That is never so on
 * an infinite lattice. */
bool link_operators_are_local(const Problem *problem);

/* Lists the operators and builds their graph. `keeps_terms_whole` is for a fit, where a term is one operator;
 * otherwise each Pauli product is. `order` is the most sites of a cluster, or 0 for no limit. Call
 * link_operators_free even if this fails. */
bool link_operators_open(LinkOperators *self, const Problem *problem, bool keeps_terms_whole, int order,
                         Error *error);
void link_operators_free(LinkOperators *self);

/* Loops over the indices p of the operators on one link. */
// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_OPERATORS(p, operators, link) \
    for (size_t p = (operators)->first[link]; p < (operators)->first[(link) + 1]; p++)
// NOLINTEND(bugprone-macro-parentheses)

/* The coefficient of one Pauli product within an operator. */
static inline double operator_product_weight(const LinkOperator *op, size_t product)
{
    return op->weight ? op->weight[product] : 1;
}

/* Adds up the ranks of the spherical tensors that a product has on its sites: 1 for a spin component, 2 for a
 * quadrupole, and so on. A product with an odd sum changes sign under time reversal. */
int product_total_rank(const Pauli *product);

/* Returns a product with its sites renumbered for a cluster: each site is replaced by its index in
 * `sites`. */
Pauli product_within_cluster(const Pauli *product, const SiteSet *sites);

/* Whether a cluster wraps round the torus that stands for an infinite lattice. */
bool cluster_wraps_torus(const Problem *problem, const SiteSet *sites);

/* The measured value of fitted term p on a scale from -1 to 1: (value - c) / b, where the term is c times the
 * identity plus a traceless part of norm at most b. If the data gives an interval, the value is its point
 * nearest to c. */
double link_operators_scaled_value(const LinkOperators *operators, size_t p);

/* Whether the Hamiltonian within a cluster is diagonal, and so classical. */
bool link_operators_are_diagonal(const LinkOperators *operators, const Subgraph *subgraph);

/* The number of operators within a cluster. */
size_t link_operators_count_within(const LinkOperators *operators, const Subgraph *subgraph);

#endif
