/* A list of terms as entries of a record: `start`, `weight`, and the products as `masks` or, if one goes
 * beyond those, as `factors`, where each ends with a zero. */
#ifndef QIS_MODEL_OPERATORS_TERM_STORE_H
#define QIS_MODEL_OPERATORS_TERM_STORE_H

#include "base/record.h"
#include "model/operators/term_list.h"

void terms_store(const TermList *terms, Record *record, const char *group);

/* A list that is not there is viewed as empty. No factor may be on a place as high as `places`. */
bool terms_view(TermList *terms, Record *record, const char *group, int places, Error *error);

#endif
