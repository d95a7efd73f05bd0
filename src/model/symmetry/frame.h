/* Symmetry from the Pauli algebra. Any set of Pauli products generates the same algebra as the X and Z of
 * some effective qubits, together with the Z of some conserved ("commuting") bits. A frame is such a choice
 * of qubits and bits. In the frame every product becomes a Word (word.h), and is block diagonal: there is one
 * sector of dimension 2^qubits for each value of the commuting bits. */
#ifndef QIS_MODEL_SYMMETRY_FRAME_H
#define QIS_MODEL_SYMMETRY_FRAME_H

#include "model/operators/pauli.h"
#include "model/symmetry/word.h"

/* The most bits of a frame. No machine has the time for more than 2^48 states. */
enum { MOST_FRAME_BITS = 48 };

typedef struct {
    int qubits; /* the number of qubits, which are the bits 0 .. qubits - 1 of a word */
    int bits;   /* the number of qubits plus commuting bits; a word has only I or Z on a commuting bit */
    Pauli x[MASK_SITES], z[MASK_SITES]; /* the products on the real sites that act as X and Z of each bit */
    /* Read a Pauli product as one vector of bits: its x mask, then its z mask. For a commuting bit b,
     * pivot[b] is a position in that vector which is set in z[b], and in no other commuting bit's product. So
     * it tells whether a product contains z[b]. */
    int pivot[MASK_SITES];
} Frame;

/* The trivial frame, with one qubit for each site and no symmetry. */
void frame_of_sites(Frame *frame, int sites);

/* Finds the frame that some products generate. They must act on the first MASK_SITES sites. */
bool frame_find(Frame *frame, const Pauli *paulis, size_t count, Error *error);

/* Finds the word with pauli = sign * word, and returns the sign. Returns 0 if the frame's products do not
 * generate `pauli`, whose thermal average is then 0. Needs bits <= MOST_FRAME_BITS. */
int frame_express(const Frame *frame, const Pauli *pauli, Word *word);

/* Finds the product on the real sites with word = sign * pauli, and returns the sign. */
int frame_restore(const Frame *frame, Word word, Pauli *pauli);

#endif
