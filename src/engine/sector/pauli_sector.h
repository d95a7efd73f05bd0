/* The implementation of sector.h for Pauli words, which are products of Pauli matrices. The words act on some
 * qubits and on some conserved bits (model/symmetry/frame.h), and a sector is one value of the conserved
 * bits. No matrix is stored: K = -beta H is applied by bit flips and signs (engine/sparse/stencil.h).
 *
 * 2^b ranks may share the rows of each vector, by the highest b bits of a basis state. To one rank those bits
 * are like conserved bits, except that some words flip them: such words read the rows of a partner rank. */
#ifndef QIS_ENGINE_SECTOR_PAULI_SECTOR_H
#define QIS_ENGINE_SECTOR_PAULI_SECTOR_H

#include "engine/sector/sector.h"

/* Flags for PauliSectorSetup.uses: which functions of SectorBackEnd (sector.h) the caller will use. Each
 * needs tables that grow with the number of rows or of words. */
enum {
    PAULI_STEPS = 1,             /* build_exponent, apply_exponent, and after those `step` */
    PAULI_APPLY_AMONG_STEPS = 2, /* apply_exponent also after the steps have been prepared */
    PAULI_REACH = 4,             /* RecurrenceStep.reach, to skip the rows that are still zero */
    PAULI_TOTALS = 8,            /* measure_totals */
    PAULI_LANES = 16,            /* measure_lanes */
};

typedef struct {
    const Algebra *algebra;
    const OperatorExpansions *observed; /* the operators that are predicted but not fitted */
    const double *weights;              /* weights[w] is the coefficient of the algebra's word w in K */
    size_t measured_count;              /* the words w < measured_count are measured */
    const Kernel *kernel;
    /* There are 2^sector_bits sectors of dimension 2^qubits. For `step`, each rank must hold at least
     * 2^BLOCK_BITS basis states. */
    int qubits, sector_bits;
    /* The ranks that share the rows. If there are several, only apply_exponent, step and measure_lanes
     * work. */
    Comm comm;
    unsigned uses; /* the PAULI_ flags above */
} PauliSectorSetup;

/* Not collective. Close the sector also if this fails. */
bool pauli_sector_open(Sector *sector, const PauliSectorSetup *setup, Error *error);

/* The number of other ranks with which a rank exchanges rows in each product with K, if each rank holds
 * 2^own_qubits basis states. */
size_t pauli_sector_partner_count(const Algebra *algebra, int own_qubits);

#endif
