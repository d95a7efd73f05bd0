/* Tests a model of classical spins on products that it has not fitted, without any thermal average.
 *
 * Given all other spins, a site's spin has a known mean if the model is right. So the derivative of the
 * site's loss by its local field, its "slope", has the mean zero, and so has its product with any function f
 * of the other spins. The residual of a tested product is the sum of slope * f over its sites and over the
 * shots, where f is the rest of the product. It is positive if the shots have more of the product than the
 * model.
 *
 * Before that, f is made orthogonal to the features of the site's local field, with the loss's curvature as
 * the weight. The residual then does not depend on the errors of the fitted couplings, to first order
 * (Neyman's C(alpha) test). A tested product that is itself in the local field keeps its plain f. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_SCORE_TESTS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_SCORE_TESTS_H

#include "engine/engine.h"
#include "model/check/residual_sums.h"

/* How many tests on Problem.tested_shots take a small part of the time of a fit. `couplings` is as for
 * score_tests_answer. */
bool score_tests_affordable(const Problem *problem, const double *couplings, size_t *count, Error *error);

/* Collective. Answers REQUEST_SCORE_TESTS. The parameters are the couplings, which are beta times each term's
 * coefficient, or NaN for a term that is left out. The arguments are an array of UnfittedProduct. The result
 * gets the array ResidualSums.numbers, and pools the pairs that a short path joins, by their strengths. */
bool score_tests_answer(Engine *engine, EngineCall *call, Error *error);

#endif
