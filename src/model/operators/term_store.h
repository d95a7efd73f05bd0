/* Stores a list of terms in a Record, under the path `group`. The entries `start` and `weight` are those of
 * the TermList. The Pauli products go into the entry `masks` as their x and z bit masks. If any product has a
 * factor that the masks cannot hold (see pauli.h), they all go into the entry `factors` instead, as lists of
 * factors with a zero after each product. */
#ifndef QIS_MODEL_OPERATORS_TERM_STORE_H
#define QIS_MODEL_OPERATORS_TERM_STORE_H

#include "base/record.h"
#include "model/operators/term_list.h"

void terms_store(const TermList *terms, Record *record, const char *group);

/* Reads the list back; its arrays belong to the record. A missing list is empty. The list is refused if a
 * factor's site index is >= `places`. */
bool terms_view(TermList *terms, Record *record, const char *group, int places, Error *error);

#endif
