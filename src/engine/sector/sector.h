/* The interface through which every algorithm sees one symmetry sector of a spin system.
 *
 * The state is proportional to exp K, with K = -beta H. The system has a list of basic operators O_o, of
 * which O_0 is the identity, and K is the sum of weights[o] O_o over o < active_count. The interface has two
 * implementations, called back ends. In pauli_sector.h the basic operators are Pauli words (products of Pauli
 * matrices), and in block_sector.h they are sparse matrices in the blocks of total Sz and of permutations.
 *
 * All vectors are real: in a complex sector each basis state has two rows, its real and its imaginary part. A
 * panel holds several vectors side by side. Each of its rows is one cache line of ROW_BYTES, and each of its
 * columns, called a lane, is one vector. Every call handles a whole vector, panel or matrix, so the
 * indirection costs nothing. */
#ifndef QIS_ENGINE_SECTOR_SECTOR_H
#define QIS_ENGINE_SECTOR_SECTOR_H

#include <math.h>

#include "comm/comm.h"
#include "engine/sparse/kernels/kernel.h"
#include "linalg/matrix.h"
#include "model/symmetry/algebra.h"

/* An interval that contains the eigenvalues of K in the sector. */
typedef struct {
    double bottom, top;
    /* a low estimate of exp(eigenvalue - top), averaged over the eigenvalues. The smaller it is, the more
     * accurate a series for exp K must be. */
    double mean_weight;
} SpectralBounds;

/* Half the length of the interval, but at least 1e-6, so that one may divide by it. */
static inline double bounds_half_width(SpectralBounds bounds)
{
    return fmax((bounds.top - bounds.bottom) / 2, 1e-6);
}

/* Spectral bounds whose half width is below this are not tightened: the spectrum may be a single point, where
 * the Lanczos method breaks down. */
#define NARROW_SPECTRUM 1e-3

/* One step of a three-term recurrence, where x = (K - centre) / half width has its eigenvalues in [-1, 1]:
 *   next = 2 gain x current - previous_weight next,
 *   sum += next_weight next + current_weight current, unless `sum` is NULL.
 * `next` must hold finite numbers even if previous_weight is 0. */
typedef struct {
    const void *current;
    void *next, *sum;
    double gain, previous_weight, next_weight, current_weight;
    /* If the recurrence starts from a few basis states, the step can skip rows that are still zero. The start
     * states are the block of BLOCK_ROWS basis states that contains state `origin`. The caller promises that
     * `current`, `next` and `sum` are zero on every state that is more than `reach` products with K away from
     * that block. With reach = 0 nothing is skipped. */
    size_t origin, reach;
} RecurrenceStep;

typedef struct Sector Sector;

/* The functions of a back end. Those that multiply by K or measure are collective over Sector.comm. */
typedef struct {
    Precision lowest_precision; /* SINGLE if the back end's panels may hold floats */
    bool adds_two_terms; /* whether a step can add `current` as well as `next` to its sum at no extra cost */
    double narrowest_for_lanczos; /* the Lanczos method tightens the bounds only from this half width on */

    /* Sets the `order`, `parts`, `rows` and `multiplicity` of sector number sector->number. Callers use
     * sector_select instead. NULL if these are the same for all sectors, and were set on opening. */
    bool (*select)(Sector *sector, Error *error);
    void (*close)(Sector *sector); /* frees what the back end holds outside Sector.pool; may be NULL */

    /* matrix += weight O_o, on the elements that this rank holds. */
    void (*add_to_matrix)(const Sector *sector, size_t o, double weight, Matrix *matrix);

    /* Builds K, and sets `bounds` to an interval that is certain to contain its spectrum, but may be
     * loose. */
    bool (*build_exponent)(Sector *sector, Error *error);
    /* image = K vector, for one vector of doubles. */
    void (*apply_exponent)(Sector *sector, const double *vector, double *image);

    /* Prepares the steps for the sector's present `bounds` and `precision`. Callers use sector_prepare_steps
     * instead. May be NULL. */
    void (*prepare_steps)(Sector *sector);
    /* Does a RecurrenceStep on panels. A step may stay incomplete until the next one, whose `current` must be
     * this one's `next`, or until sector_finish_steps. */
    void (*step)(Sector *sector, const RecurrenceStep *step);
    void (*finish_steps)(Sector *sector); /* completes a step that is still incomplete; may be NULL */

    /* Returns the sum of <v|v> over the panel's vectors v. This function and the two that measure cover only
     * this rank's rows. They measure the O_o with o < Sector.measured_count. */
    double (*square_norm)(const Sector *sector, const void *panel);
    /* values[o * lanes + lane] = <v|O_o|v>, for the vector v in each lane. */
    void (*measure_lanes)(Sector *sector, const void *panel, double *values);
    /* totals[o] += the sum over the lanes of <v|O_o|v>. The addition may be put off until
     * sector_flush_totals, which must come before another sector is selected. */
    void (*measure_totals)(Sector *sector, const void *panel, double *totals);
    void (*flush_totals)(Sector *sector, double *totals); /* does the additions put off; may be NULL */

    /* image = F_j panel, in double precision, for the problem's term F_j. Here and in apply_terms_to_lanes,
     * the part of F_j that is a multiple of the identity may be left out. */
    void (*apply_term)(const Sector *sector, size_t j, const double *panel, double *image);
    /* For each j in the range `terms`, adds factors[j] F_j vector to lane j - terms.first of the panel, whose
     * precision must be `lowest_precision`. A j beyond the problem's terms means an operator of
     * Sector.observed. */
    void (*apply_terms_to_lanes)(const Sector *sector, Range terms, const double *factors,
                                 const float *vector, void *panel);
} SectorBackEnd;

struct Sector {
    /* Set when a back end opens it */
    const SectorBackEnd *back_end;
    Pool pool;
    void *state; /* the back end's own data */
    Comm comm;   /* the ranks that share the rows of each vector; usually one alone */
    /* There are `sector_count` sectors. K is made of the first `active_count` basic operators, and the first
     * `measured_count` are measured. */
    size_t sector_count, active_count, measured_count;
    const double *weights; /* the coefficient of each O_o in K; weights[0] must be 0 */
    /* The problem's terms F_j, and the operators that are predicted but not fitted, each written as a
     * weighted sum of the O_o. */
    const OperatorExpansions *terms, *observed;

    /* These describe the selected sector */
    size_t number; /* NO_SECTOR before the first selection */
    /* `order` is the dimension, which may be 0. `parts` is the number of rows for each basis state: 2 in a
     * complex sector, and 1 in a real one. */
    size_t order, parts;
    size_t rows; /* the length of a vector on this rank; a tiny sector is padded with zeros */
    /* how many sectors this one stands for, since symmetry gives them the same spectrum */
    double multiplicity;
    SpectralBounds bounds;
    Precision precision; /* whether the panels hold doubles or floats */

    /* An exchange of rows between ranks cannot return its failure, so the failure is kept here. */
    bool has_failed;
    Error failure;
};

#define NO_SECTOR SIZE_MAX

/* Selects a sector by its number, with panels in double precision. Not collective. */
bool sector_select(Sector *sector, size_t number, Error *error);

/* Frees the sector. This is also safe on a zeroed Sector, and after a failure to open. */
void sector_close(Sector *sector);

/* Sets the precision of the panels, and prepares the recurrence steps. Call it once `bounds` is final. */
void sector_prepare_steps(Sector *sector, Precision precision);
/* Completes the last recurrence step, if the back end has left it incomplete. */
void sector_finish_steps(Sector *sector);

/* Does one step of the recurrence, and completes it at once. */
void sector_step(Sector *sector, const RecurrenceStep *step);

/* Adds to `totals` whatever measure_totals has measured but not yet added. */
void sector_flush_totals(Sector *sector, double *totals);

/* One operator as a sum of basic operators: the sum over p < count of weights[p] O_(operators[p]). */
typedef struct {
    size_t count;
    const uint32_t *operators;
    const double *weights;
} TermExpansion;

/* The expansion of term j. For j >= terms->count it is that of observed operator j - terms->count. */
TermExpansion sector_term(const Sector *sector, size_t j);

/* The number of vectors in a panel, at the sector's present precision. */
static inline size_t sector_lanes(const Sector *sector)
{
    return sector->precision == SINGLE ? SINGLE_LANES : DOUBLE_LANES;
}

/* Adds `value` to one element of a panel, whether that holds floats or doubles. */
static inline void panel_add(const Sector *sector, void *panel, size_t row, size_t lane, double value)
{
    if (sector->precision == SINGLE)
        ((float *)panel)[row * SINGLE_LANES + lane] += (float)value;
    else
        ((double *)panel)[row * DOUBLE_LANES + lane] += value;
}

/* Allocates `count` zeroed panels as one block, which panels[0] points to. Check the pool afterwards. */
void sector_alloc_panels(const Sector *sector, void **panels, size_t count, Pool *pool);

#endif
