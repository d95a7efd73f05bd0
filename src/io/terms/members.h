/* Class terms, and their members. */
#ifndef QIS_IO_TERMS_MEMBERS_H
#define QIS_IO_TERMS_MEMBERS_H

#include "model/lattices/lattice.h"

bool term_has_class(const char *text);

/* The texts of a class term on each member of its class; a term without a class gives itself. */
bool term_per_member(const char *text, const Lattice *lattice, Pool *pool, const char ***texts, size_t *count,
                     Error *error);

#endif
