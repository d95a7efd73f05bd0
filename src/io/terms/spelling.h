/* The ways in which one factor of a term is spelt. Each function looks at the start of a text. */
#ifndef QIS_IO_TERMS_SPELLING_H
#define QIS_IO_TERMS_SPELLING_H

#include "base/error.h"
#include <stddef.h>

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

/* A one-site operator is a Pauli letter, 'N', or for a spin its lower-case axis, '+' or '-'; 'S' is the spin
 * vector. */

/* X3, x_3, Sx[3], X(3), PauliX(wires=[3]), X(q(3)), cirq.X(cirq.LineQubit(3)) */
typedef struct {
    char symbol;
    const char *digits, *end;
} SiteFactor;

bool spelling_site(const char *text, SiteFactor *factor);

enum { MOST_POWER = 64 };

/* XY@nn, Sz@site, Sz^2@site. In SS^2@nn the power is of the dot product. */
typedef struct {
    int arity;
    char symbols[2];
    int powers[2];
    char name[48];
    const char *end;
} ClassFactor;

bool spelling_is_class(const char *text);
bool spelling_class(const char *text, ClassFactor *factor, Error *error);

/* The length of a label such as IXZ or stim's X_Z, or 0. */
size_t spelling_dense_label(const char *text);

/* The length of PennyLane's I(), Identity() or I([0, 1]), or 0. */
size_t spelling_identity(const char *text);

/* The length of an opening such as Pauli(' or stim.PauliString(", or 0. */
size_t spelling_wrapper(const char *text);

#endif
