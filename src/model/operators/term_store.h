/* Stores a list of terms in a Record, as the entries `start` and `weight` of a group, and the Pauli
 * products. Those are stored as `masks`, or if any has a factor that the masks cannot hold, as `factors`,
 * where a zero ends each product. */
#ifndef QIS_MODEL_OPERATORS_TERM_STORE_H
#define QIS_MODEL_OPERATORS_TERM_STORE_H

#include "base/record.h"
#include "model/operators/term_list.h"

void terms_store(const TermList *terms, Record *record, const char *group);

/* Reads the list back; its arrays belong to the record. A missing list is empty. A factor on a place from
 * `places` up is refused. */
bool terms_view(TermList *terms, Record *record, const char *group, int places, Error *error);

#endif
