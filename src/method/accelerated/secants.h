/* A search's history of secant pairs, newest first: each is a step s of lambda, with the change y of the
 * averages <Fj> along it. L-BFGS, Anderson mixing and the BFGS updates of Newton's method use them. search.h
 * defines the iterate and the trial. */
#ifndef QIS_METHOD_ACCELERATED_SECANTS_H
#define QIS_METHOD_ACCELERATED_SECANTS_H

#include "method/search.h"

/* The number of pairs in the arrays `steps` and `changes`. It is part of the run file's format. */
enum { RECENT_PAIRS = 24 };

typedef struct {
    size_t count;            /* the number of terms */
    size_t depth;            /* the most pairs that are kept */
    double *steps, *changes; /* s and y of the newest pairs: pair m has term j at [m * count + j] */
    double *older;           /* the pairs beyond RECENT_PAIRS, each as its s and then its y */
    int64_t *used;           /* the number of pairs that are stored, at most `depth` */
    bool *is_free;           /* work space: whether each lambda_j may move in the next step */
} Secants;

/* Finds or creates a history of RECENT_PAIRS pairs in the record. The caller must check the record and the
 * search's pool for failed allocations afterwards. */
void secants_open(Secants *secants, Search *search, Record *record);

/* Extends an open history to a few pairs for each term. Near a singular state the Hessian's eigenvalues span
 * many orders of magnitude, and L-BFGS is slow with only RECENT_PAIRS pairs. */
void secants_lengthen(Secants *secants, Record *record);

/* Opens a second history, with a few pairs for each term. It has its own names in the record, so it can exist
 * beside the history of secants_open. */
void secants_open_separate(Secants *secants, Search *search, Record *record);

/* Adds the step from the iterate to the trial as the newest pair. Returns the array for its change y,
 * which the caller fills. */
double *secants_push(const Secants *secants, const Search *search);

/* Adds the step s from the iterate to the trial, with the change y of the averages, as the newest pair. Does
 * nothing unless s . y is well above its noise. */
void secants_add_pair(const Secants *secants, const Search *search, const Averages *at_trial);

/* Sets the search's direction to that of L-BFGS. If <Fj> is bounded by an inequality, lambda_j stops at zero
 * rather than change sign, as in the orthant-wise quasi-Newton method OWL-QN. */
void secants_direction(const Secants *secants, const Search *search);

#endif
