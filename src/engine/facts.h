/* Works out what methods may know about the operators. */
#ifndef QIS_ENGINE_FACTS_H
#define QIS_ENGINE_FACTS_H

#include "engine/term_spectrum.h"
#include "model/averages.h"
#include "model/problem.h"

bool facts_open(OperatorFacts *facts, Pool *pool, size_t count, Error *error);

/* For an operator with this spectrum, in states whose trace is free. */
void facts_set_spectrum(OperatorFacts *facts, size_t j, Interval spectrum);

/* Finds the null combinations of some operators from their Gram matrix, which is destroyed.
 * `members` numbers them among all `count`; NULL stands for all. */
bool facts_find_null(OperatorFacts *facts, Pool *pool, size_t count, double *gram, const size_t *members,
                     size_t member_count, Error *error);

/* All but the norms, for Pauli terms. */
bool facts_of_terms(OperatorFacts *facts, Pool *pool, const Problem *problem, Error *error);

/* The norms, and every |Fj| as a list. */
bool facts_of_parts(OperatorFacts *facts, Pool *pool, const TermList *terms, TermList *absolutes,
                    Error *error);

#endif
