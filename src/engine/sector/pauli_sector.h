/* The implementation of sector.h for Pauli words, which are products of Pauli matrices. The words act on some
 * qubits and on some conserved bits (model/symmetry/frame.h), and a sector is one value of the conserved
 * bits. No matrix is stored: K = -beta H is applied by bit flips and signs (engine/sparse/stencil.h).
 *
 * A vector may be split among 2^b ranks. The highest b bits of a basis state then tell which rank holds its
 * row. A word that flips some of those bits needs the rows of another rank, which is called a partner. */
#ifndef QIS_ENGINE_SECTOR_PAULI_SECTOR_H
#define QIS_ENGINE_SECTOR_PAULI_SECTOR_H

#include "engine/sector/sector.h"

/* Flags for PauliSectorSetup.uses: which functions of SectorBackEnd (sector.h) the caller will use. Each
 * needs tables that grow with the number of rows or of words. */
enum {
    PAULI_STEPS = 1,             /* build_exponent, then apply_exponent, and finally `step` */
    PAULI_APPLY_AMONG_STEPS = 2, /* apply_exponent is still called after sector_prepare_steps */
    PAULI_REACH = 4,             /* RecurrenceStep.reach, to skip the rows that are still zero */
    PAULI_TOTALS = 8,            /* measure_totals */
    PAULI_LANES = 16,            /* measure_lanes */
};

typedef struct {
    const Algebra *algebra;             /* the list of Pauli words, and the problem's terms as sums of them */
    const OperatorExpansions *observed; /* the operators that are predicted but not fitted */
    const double *weights;              /* weights[w] is the coefficient of the algebra's word w in K */
    size_t measured_count;              /* the words w < measured_count are measured */
    const Kernel *kernel;               /* the SIMD inner loops */
    /* There are 2^sector_bits sectors of dimension 2^qubits. For `step`, each rank must hold at least
     * 2^BLOCK_BITS basis states. */
    int qubits, sector_bits;
    /* The ranks among which each vector is split. If there are several, the only operations on vectors that
     * work are apply_exponent, `step` and measure_lanes. */
    Comm comm;
    unsigned uses; /* the PAULI_ flags above */
} PauliSectorSetup;

/* Opens a Sector whose basic operators are the algebra's words. Not collective. The caller must close the
 * sector even if this fails. */
bool pauli_sector_open(Sector *sector, const PauliSectorSetup *setup, Error *error);

/* The number of other ranks with which a rank exchanges rows in each product with K, if each rank holds
 * 2^own_qubits basis states. */
size_t pauli_sector_partner_count(const Algebra *algebra, int own_qubits);

#endif
