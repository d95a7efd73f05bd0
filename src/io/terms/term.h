/* The term language:
 *   sum      [sign] product {sign product}
 *   product  factor {['*' | '@'] factor | '/' number}
 *   factor   base ['^' whole number]
 *   base     number | '(' sum ')' | '[' [sum] ']' | X3 | Sx3 | S+3 | N3 | S3.S4 | XY@class | dense label
 * Clients' spellings are in spelling.h. */
#ifndef QIS_IO_TERMS_TERM_H
#define QIS_IO_TERMS_TERM_H

#include "model/lattices/lattice.h"
#include "model/operators/spin_list.h"
#include "model/operators/term_list.h"

/* Where site 0 stands in a dense label or a bit string. */
typedef enum { SIDE_UNKNOWN, SIDE_LEFT, SIDE_RIGHT } Side;

typedef struct {
    const Lattice *lattice; /* NULL if there is none */
    Side site0;
    SpinList spins;

    /* What the terms so far have shown */
    SiteMap *sites;
    size_t label_length;
} TermReader;

/* Appends the term. `label` gets its text, with dense labels spelt out so that it reads one way only. */
bool term_read(TermReader *reader, const char *text, TermList *terms, Pool *pool, const char **label,
               Error *error);

/* Whether it has the form of a term with an operator in it, whatever it means. */
bool term_is_plausible(const char *text);

#endif
