/* A fitted Hamiltonian as a list of distinct Pauli products, with the strongest neighbours of each site. The
 * check of a fit chooses its tests from this. */
#ifndef QIS_MODEL_CHECK_MODEL_PRODUCTS_H
#define QIS_MODEL_CHECK_MODEL_PRODUCTS_H

#include "model/problem.h"
#include "model/symmetry/word.h"

typedef struct {
    const Pauli *pauli;
    double coupling;   /* its coefficient in beta H, from all terms and the prior */
    bool is_in_term;   /* it is in one of the problem's terms, and not only in the prior */
    bool has_own_term; /* it has more factors than any other product of some term, which thus fits its mean */
} ModelProduct;

enum { MOST_NEIGHBOURS = 6 };

/* The sites that are most strongly coupled to one site, strongest first. A bond's `correlation` is
 * -tanh(coupling) of its strongest product: the mean that this product would have on its own. */
typedef struct {
    int count;
    int32_t sites[MOST_NEIGHBOURS];
    double correlations[MOST_NEIGHBOURS];
} Neighbours;

typedef struct {
    Pool pool;
    const Problem *problem;
    size_t count;
    ModelProduct *items;
    WordSet keys;           /* the product_key of each item */
    Neighbours *neighbours; /* for each site */
    /* For each site, the letter X, Y or Z of all its factors; '?' if they differ, and 0 if there is none. */
    char *letters;
} ModelProducts;

/* `couplings` has beta times the coefficient of each term, or NaN for a term that is left out. Free the pool
 * even if this fails. */
bool model_products_list(ModelProducts *model, const Problem *problem, const double *couplings, Error *error);

/* A 128-bit hash of a product, whose factors ascend. */
Word product_key(const Factor *factors, int count);

#endif
