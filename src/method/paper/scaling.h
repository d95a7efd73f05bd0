/* The steps of iterative scaling and of the approximate Bregman projections, in the user's units. They
 * follow Z. Ji, Classical and Quantum Iterative Optimization Algorithms Based on Matrix Legendre-Bregman
 * Projections. */
#ifndef QIS_METHOD_PAPER_SCALING_H
#define QIS_METHOD_PAPER_SCALING_H

#include "method/line.h"

/* The step of lambda j that moves <Fj> towards a target. The rule shortens it by `crowding`, which
 * pays for the other terms that move at the same time. */
typedef double StepRule(const Search *search, const Averages *averages, size_t j, double target,
                        double crowding);

/* Quantum iterative scaling on the POVM of the 2k operators (1 +- Fj / bj) / 2k, with crowding k:
 *   [atanh(target / bj) - atanh(<Fj> / bj)] / (k bj) */
StepRule povm_step;

/* Solves <F+, L(Y, d)> - <F-, L(Y, -d)> = target, for the operator F / crowding. */
StepRule parts_step;

/* A rule's step with the bounds heeded: a multiplier that would change sign stops at zero. */
double scaling_step(StepRule *rule, const Search *search, const Averages *averages, size_t j,
                    double crowding);

/* Fills in the step of every lambda_j, for all terms moving at once: that of the approximate projection if
 * the method asks for the operators' positive and negative parts, and else that of quantum iterative
 * scaling. */
void scaling_steps(const Search *search, const Averages *averages, double *steps);

/* The divisor that gives an operator of this norm a norm of at most one. 1 if it has that already. */
double scaling_divisor(double norm);

/* The functions of a Method that moves all terms, or only the worst one. A step that raises the objective
 * is halved, since descent is proved only for the KL divergence or for commuting operators. */
bool scaling_open(Search *search, Record *record, Error *error);
Verdict scaling_judge(Search *search, const Averages *at_trial);
bool scaling_propose_all(Search *search, const Averages *averages, Error *error);
bool scaling_propose_one(Search *search, const Averages *averages, Error *error);

#endif
