/* Recognises the spellings of one factor of a term, including those of Qiskit, Cirq, PennyLane and stim.
 * Each function examines the start of a text. */
#ifndef QIS_IO_TERMS_SPELLING_H
#define QIS_IO_TERMS_SPELLING_H

#include <stddef.h>

#include "base/error.h"
#include "model/operators/stevens.h"

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

/* The symbol of a one-site operator is 'I', 'X', 'Y' or 'Z' for a Pauli matrix, 'N' for the occupation,
 * 'x', 'y' or 'z' for a spin component, '+' or '-' for S+ or S-, and 'S' for the spin vector. */

/* An operator on one site, such as X3, x_3, Sx[3], X(3), PauliX(wires=[3]), X(q(3)) or
 * cirq.X(cirq.LineQubit(3)). */
typedef struct {
    char symbol;
    /* where the site's number starts in the text, and where the factor ends */
    const char *digits, *end;
} SiteFactor;

/* Parses the operator on one site at the start of the text. Returns false if there is none. */
bool spelling_site(const char *text, SiteFactor *factor);

enum { MOST_POWER = 64 };

/* An operator summed over a class of sites (arity 1) or bonds (arity 2), such as XY@nn, Sz@site or
 * Sz^2@site, or a SingleIonFactor. In SS^2@nn the power applies to the dot product. */
typedef struct {
    int arity;
    char symbols[2];
    int powers[2];
    const char *single_ion; /* the start of the text if it is a SingleIonFactor, and otherwise NULL */
    char name[48];          /* the name of the class, such as nn */
    const char *end;        /* where the factor ends in the text */
} ClassFactor;

/* spelling_is_class tells whether the text begins with a ClassFactor, and spelling_class parses that
 * factor. */
bool spelling_is_class(const char *text);
bool spelling_class(const char *text, ClassFactor *factor, Error *error);

/* A term of the crystal field on one site: D = Sz^2 - S (S + 1) / 3, E = Sx^2 - Sy^2, or a Stevens operator
 * such as O4_-3. Its sites follow in brackets or as a class, as in D(0 3) and O6_6@site. */
typedef struct {
    Stevens stevens; /* may be one that does not exist, such as O3_0 */
    double weight;   /* the term is `weight` times that operator */
    const char *end; /* where the name ends, and the sites begin */
} SingleIonFactor;

/* Parses the name of such a term at the start of the text. Returns false if there is none. */
bool spelling_single_ion(const char *text, SingleIonFactor *factor);

/* Whether the whole text is such a name, without sites. */
bool spelling_is_bare_single_ion(const char *text);

/* The length of a dense label, which has one letter per site, such as IXZ or stim's X_Z; 0 if there is
 * none. */
size_t spelling_dense_label(const char *text);

/* The length of PennyLane's I(), Identity() or I([0, 1]); 0 if there is none. */
size_t spelling_identity(const char *text);

/* The length of the opening of a call around a quoted term, such as Pauli(' or stim.PauliString("; 0 if
 * there is none. */
size_t spelling_wrapper(const char *text);

#endif
