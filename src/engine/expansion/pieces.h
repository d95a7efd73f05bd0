/* A problem's operators, dealt out to the links of their graph. */
#ifndef QIS_ENGINE_EXPANSION_PIECES_H
#define QIS_ENGINE_EXPANSION_PIECES_H

#include "model/clusters/hull.h"
#include "model/problem.h"

/* The most sites of one operator. */
enum { MOST_PIECE_SITES = 16 };

typedef enum { PIECE_TERM, PIECE_OBSERVED, PIECE_KNOWN } PieceRole;

typedef struct {
    const Pauli *pauli;
    const double *weight; /* NULL for one product of weight 1 */
    uint32_t products;
    PieceRole role;
    uint32_t source; /* a fitted term's number in the problem */
    uint32_t link;
} Piece;

/* What a piece is given, which may change from one expansion to the next. */
typedef struct {
    double lower, upper; /* the bounds of a fitted term's value; else both are its weight in K */
    double noise;        /* of that value */
} PieceData;

#define NO_PIECE UINT32_MAX

typedef struct {
    Pool pool;
    const Problem *problem;
    Graph graph;
    Hulls hulls;
    size_t count;
    Piece *pieces; /* in the order of their links */
    PieceData *data;
    size_t *first; /* of each link */

    /* The piece of each product of the problem's lists, or NO_PIECE for the identity. Where the terms are
     * fitted, they stay whole, and the first is of each term. */
    uint32_t *of_terms, *of_prior, *of_observed;
} Pieces;

/* Whether each term acts on so few sites that a cluster can fit it. */
bool pieces_are_local(const Problem *problem);

/* `order` is the most sites of a cluster, or 0. Free them also if this fails. */
bool pieces_open(Pieces *self, const Problem *problem, bool keeps_terms_whole, int order, Error *error);
void pieces_free(Pieces *self);

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its first argument
#define FOR_PIECES(p, pieces, link) \
    for (size_t p = (pieces)->first[link]; p < (pieces)->first[(link) + 1]; p++)
// NOLINTEND(bugprone-macro-parentheses)

static inline double piece_weight(const Piece *piece, size_t product)
{
    return piece->weight ? piece->weight[product] : 1;
}

/* Of a fitted term, less its constant and over its bound: the value nearest to zero that the data allows. */
double pieces_least_value(const Pieces *pieces, size_t p);

/* Whether the Hamiltonian within a cluster is classical. */
bool pieces_are_diagonal(const Pieces *pieces, const Patch *patch);

/* The number of pieces within a cluster. */
size_t pieces_within(const Pieces *pieces, const Patch *patch);

#endif
