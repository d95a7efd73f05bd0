/* Parses a term, such as "X0 X1 + Y0 Y1", into a weighted sum of operator products. The grammar is:
 *   sum     = [sign] product {sign product}
 *   product = factor {['*' | '@'] factor | '/' number}
 *   factor  = base ['^' whole number]
 *   base    = number | '(' sum ')' | '[' [sum] ']' | X3 | Sx3 | S+3 | N3 | S3.S4 | D(3) | O4_-3(3)
 *           | XY@class | dense label
 * A dense label has one letter per site, as in IXZ. Other programs' spellings of a factor are in
 * spelling.h. */
#ifndef QIS_IO_TERMS_TERM_H
#define QIS_IO_TERMS_TERM_H

#include "model/lattices/lattice.h"
#include "model/operators/spin_list.h"
#include "model/operators/term_list.h"

/* Which end of a dense label or of a bit string is site 0. */
typedef enum { SIDE_UNKNOWN, SIDE_LEFT, SIDE_RIGHT } Side;

typedef struct {
    const Lattice *lattice; /* NULL if there is none */
    Side site0;             /* the end of a dense label at which site 0 stands */
    SpinList spins;         /* the spin quantum numbers of the sites */
    bool is_of_magnet; /* the terms are those of a model of curves, so messages speak of spins, not of qubits
                        */

    /* Updated as terms are read: the sites named so far, and the length that all dense labels must share. */
    SiteMap *sites;
    size_t label_length;
    /* A site whose spin is too small for an operator in the last term, as a spin 1/2 is for D. The operator's
     * rank is 0 if there is no such site. */
    struct VanishingTerm {
        int site, rank;
    } vanishing;
} TermReader;

/* Parses the text and appends the term to `terms`. `label` gets the text for output, with dense labels
 * rewritten with site numbers so that it is unambiguous. */
bool term_read(TermReader *reader, const char *text, TermList *terms, Pool *pool, const char **label,
               Error *error);

/* Whether the text has the syntax of a term and contains an operator. Sites, spins and classes are not
 * checked. */
bool term_is_plausible(const char *text);

#endif
