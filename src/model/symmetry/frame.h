/* Symmetry from the Pauli algebra. Any set of Pauli products generates the algebra of some qubits and
 * some commuting bits. In that frame every product is block diagonal: one sector for each value of the
 * commuting bits, each of size 2^qubits. */
#ifndef QIS_MODEL_SYMMETRY_FRAME_H
#define QIS_MODEL_SYMMETRY_FRAME_H

#include "model/operators/pauli.h"
#include "model/symmetry/word.h"

/* The most bits of a frame. No machine has the time for more than 2^48 states. */
enum { MOST_FRAME_BITS = 48 };

typedef struct {
    int qubits; /* bits 0 .. qubits - 1 of a word */
    int bits;   /* the qubits and, above them, the commuting bits, on which words have only Z */
    Pauli x[MASK_SITES], z[MASK_SITES]; /* the products that stand for each bit's X and Z */
    /* The commuting generators in echelon form: each has one coordinate that no other has. */
    int pivot[MASK_SITES];
} Frame;

/* The trivial frame, with one qubit for each site and no symmetry. */
void frame_of_sites(Frame *frame, int sites);

/* Finds the frame that some products generate. They must act on the first MASK_SITES sites. */
bool frame_find(Frame *frame, const Pauli *paulis, size_t count, Error *error);

/* Writes pauli = sign * word and returns the sign. Returns 0 if the product is outside the algebra, so
 * that its thermal average is 0. Needs bits <= MOST_FRAME_BITS. */
int frame_express(const Frame *frame, const Pauli *pauli, Word *word);

/* The inverse of frame_express: writes word = sign * pauli and returns the sign. */
int frame_restore(const Frame *frame, Word word, Pauli *pauli);

#endif
