/* A backtracking line search from the iterate along a direction, with Armijo's condition of sufficient
 * decrease. */
#ifndef QIS_METHOD_LINE_SEARCH_H
#define QIS_METHOD_LINE_SEARCH_H

#include "method/search.h"

/* Finds or creates the search's `direction` and `retries` in the record. */
bool line_search_open(Search *search, Record *record, Error *error);

/* Sets the trial to iterate + direction. Where the divergence has a fixed scale, the step is first
 * shortened to a scaled norm of at most 2, or that of the iterate if it is larger. */
void line_search_start(Search *search);

/* Sets the trial to iterate + direction, however long that step is. */
void line_search_start_full_step(Search *search);

/* Accepts a trial that meets Armijo's condition, and otherwise shortens the step. */
TrialDecision line_search_check_armijo(Search *search, const Averages *at_trial);

/* Accepts every trial that does not provably raise the objective, and otherwise halves the step. */
TrialDecision line_search_check_no_rise(Search *search, const Averages *at_trial);

/* The standard error of search_linear_change at the trial, if the noise is independent between evaluations;
 * else 0. */
double line_search_noise(const Search *search, const Averages *at_trial);

#endif
