/* The steps of iterative scaling and of the approximate Bregman projections, in the user's units. They
 * follow Z. Ji, Classical and Quantum Iterative Optimization Algorithms Based on Matrix Legendre-Bregman
 * Projections. */
#ifndef QIS_METHOD_PAPER_SCALING_H
#define QIS_METHOD_PAPER_SCALING_H

#include "method/line_search.h"

/* Fills in the step of every lambda_j, for all terms moving at once: that of the approximate projection if
 * the method asks for the operators' positive and negative parts, and else that of quantum iterative
 * scaling. */
void scaling_steps(const Search *search, const Averages *averages, double *steps);

/* The functions of a Method that moves all terms, or only the worst one. A step that raises the objective
 * is halved, since descent is proved only for the KL divergence or for commuting operators. */
bool scaling_open(Search *search, Record *record, Error *error);
TrialDecision scaling_check_trial(Search *search, const Averages *at_trial);
bool scaling_propose_all(Search *search, const Averages *averages, Error *error);
bool scaling_propose_one(Search *search, const Averages *averages, Error *error);

#endif
