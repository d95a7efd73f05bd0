/* A backtracking line search from the iterate along a direction, with Armijo's condition of sufficient
 * decrease. */
#ifndef QIS_METHOD_LINE_SEARCH_H
#define QIS_METHOD_LINE_SEARCH_H

#include "method/search.h"

typedef struct {
    double *direction;
    int64_t *retries;
} LineSearch;

void line_search_open(LineSearch *line, const Search *search, Record *record);

/* Sets the trial to iterate + direction. Where the divergence has a fixed scale, the step is first
 * shortened to a scaled norm of at most 2, or that of the iterate if it is larger. */
void line_search_start(const LineSearch *line, Search *search);

/* Sets the trial to iterate + direction, however long that step is. */
void line_search_start_full_step(const LineSearch *line, Search *search);

/* Accepts a trial that meets Armijo's condition, and otherwise shortens the step. */
TrialDecision line_search_check_armijo(const LineSearch *line, Search *search, const Averages *at_trial);

/* Accepts every trial that does not provably raise the objective, and otherwise halves the step. */
TrialDecision line_search_check_no_rise(const LineSearch *line, Search *search, const Averages *at_trial);

/* The standard error of search_linear_change at the trial, if the noise is independent between evaluations;
 * else 0. */
double line_search_noise(const Search *search, const Averages *at_trial);

#endif
