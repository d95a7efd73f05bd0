/* The back end of sector.h for Pauli words. A sector is one value of the commuting bits of the algebra's
 * frame. No matrix is stored: K is applied as a stencil (engine/sparse/stencil.h).
 *
 * 2^b ranks may share the rows of each vector, by the highest b bits of a basis state. To one rank those bits
 * are like sector bits, except that some words flip them: such words read the rows of a partner rank. */
#ifndef QIS_ENGINE_SECTOR_PAULI_SECTOR_H
#define QIS_ENGINE_SECTOR_PAULI_SECTOR_H

#include "engine/sector/sector.h"

/* What the caller will use. Each of these needs tables that grow with the rows or the words. */
enum {
    PAULI_STEPS = 1,             /* build_exponent, apply_exponent, and then steps */
    PAULI_APPLY_AMONG_STEPS = 2, /* apply_exponent also after the steps have been prepared */
    PAULI_REACH = 4,             /* a step's `reach` */
    PAULI_TOTALS = 8,
    PAULI_LANES = 16,
};

typedef struct {
    const Algebra *algebra;
    const OperatorExpansions *observed;
    const double *weights; /* of the active words */
    size_t measured_count;
    const Kernel *kernel;
    int qubits, sector_bits; /* steps need at least BLOCK_BITS qubits on each rank */
    /* The ranks that share the rows. Several can only apply K, take steps and measure lanes. */
    Comm comm;
    unsigned uses;
} PauliSectorSetup;

/* Not collective. Close the sector also if this fails. */
bool pauli_sector_open(Sector *sector, const PauliSectorSetup *setup, Error *error);

/* With how many others a rank exchanges rows in each step, if it holds 2^own_qubits basis states. */
size_t pauli_sector_partners(const Algebra *algebra, int own_qubits);

#endif
