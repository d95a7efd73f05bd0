/* A backtracking line search, with Armijo's condition of sufficient decrease. It starts at the iterate, the
 * last accepted lambda, and goes along search->direction. The trial is the point that is evaluated next
 * (search.h). */
#ifndef QIS_METHOD_LINE_SEARCH_H
#define QIS_METHOD_LINE_SEARCH_H

#include "method/search.h"

/* Finds or creates the search's `direction` and `retries` in the record. */
bool line_search_open(Search *search, Record *record, Error *error);

/* Sets the trial to iterate + direction. If the state depends exponentially on lambda, as a thermal state
 * does (Divergence.has_fixed_scale), a long step is first shortened until search_length(direction) <= max(2,
 * search_length(iterate)). */
void line_search_start(Search *search);

/* Sets the trial to iterate + direction, however long that step is. */
void line_search_start_full_step(Search *search);

/* Accepts a trial that meets Armijo's condition, and otherwise shortens the step. */
TrialDecision line_search_check_armijo(Search *search, const Averages *at_trial);

/* Accepts every trial that does not provably raise the objective, and otherwise halves the step. */
TrialDecision line_search_check_no_rise(Search *search, const Averages *at_trial);

/* The objective changes by (trial - iterate) . gradient to first order. This returns the standard error of
 * that change, which comes from the noise of the averages at the trial. It is 0 unless the noise is
 * independent between evaluations. */
double line_search_noise(const Search *search, const Averages *at_trial);

#endif
