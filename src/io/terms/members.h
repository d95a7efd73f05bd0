/* Expands a class term such as ZZ@nn, a sum over a class of the lattice's bonds or sites, into one term
 * for each member of the class: Z0 Z1, Z1 Z2 and so on. */
#ifndef QIS_IO_TERMS_MEMBERS_H
#define QIS_IO_TERMS_MEMBERS_H

#include "model/lattices/lattice.h"

bool term_has_class(const char *text);

/* Gives the text of the term for each member of its class. If the term has no class, or `lattice` is NULL,
 * the only text is the term itself. */
bool term_per_member(const char *text, const Lattice *lattice, Pool *pool, const char ***texts, size_t *count,
                     Error *error);

#endif
