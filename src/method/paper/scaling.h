/* The steps of the paper's approximate projections, in the user's units. */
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

/* Every term's step: by povm_step, if the method asked for no parts, else by parts_step. */
void scaling_steps(const Search *search, const Averages *averages, double *steps);

/* The divisor that gives an operator of this norm a norm of at most one. 1 if it has that already. */
double scaling_divisor(double norm);

/* The state of these methods is a Line, which guards the steps where the paper proves no descent. */
bool scaling_open(Search *search, Record *record, Error *error);
Verdict scaling_judge(Search *search, const Averages *at_trial);
bool scaling_propose_all(Search *search, const Averages *averages, Error *error);
bool scaling_propose_one(Search *search, const Averages *averages, Error *error);

#endif
