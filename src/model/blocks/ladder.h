/* Operators as sums of products that change each site's Sz by a definite amount. In this form it shows
 * whether total Sz is conserved, and a symmetry takes each product to one other. */
#ifndef QIS_MODEL_BLOCKS_LADDER_H
#define QIS_MODEL_BLOCKS_LADDER_H

#include "model/operators/term_list.h"

enum { MOST_BLOCK_SITES = 64, MOST_RUNGS = 16, MOST_SHIFTED = 12 };

/* The matrix A of a tensor, or for a negative shift its transpose. */
typedef struct {
    uint8_t site, rank;
    int8_t shift;
} Rung;

typedef struct {
    double complex weight;
    struct Rungs {
        uint8_t count;
        Rung rung[MOST_RUNGS]; /* by their sites, and then zeros */
    } of;
} Ladder;

/* Sorted, with no two alike. */
typedef struct {
    size_t count;
    Ladder *ladders;
} Operator;

/* Takes the spin of each site to its image; then may turn all upside down, and conjugate. */
typedef struct {
    uint8_t image[MOST_BLOCK_SITES];
    bool flips, conjugates;
} Move;

Move move_identity(void);

/* How many a product makes, and whether it is short enough for this form. */
double ladders_of(const Pauli *pauli);
bool ladder_can_hold(const Pauli *pauli);

/* Appends factor times term j, unsorted. `site_of` a place is negative where nothing acts, so that a product
 * there has no value. */
bool operator_append(Operator *sum, Pool *pool, double factor, const TermList *terms, size_t j,
                     const int *site_of, Error *error);

/* Sorts it, and adds up what is alike. */
void operator_collect(Operator *sum);

Ladder ladder_moved(const Ladder *ladder, const Move *move);
int ladder_shift(const Ladder *ladder);
bool ladder_is_diagonal(const Ladder *ladder);

/* The weight of a ladder like this one, or 0. */
double complex operator_weight(const Operator *sum, const Ladder *like);

/* Both are to within rounding. */
bool operator_is_invariant(const Operator *sum, const Move *move);
bool operator_equal(const Operator *one, const Operator *other);

#endif
