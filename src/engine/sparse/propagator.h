/* Applies exp((K - top) / 2) to a panel of vectors of one sector. The half exponent needs a lower degree
 * than the whole, and since averages are then quadratic forms, rounding cannot make a weight negative. */
#ifndef QIS_ENGINE_SPARSE_PROPAGATOR_H
#define QIS_ENGINE_SPARSE_PROPAGATOR_H

#include "engine/sparse/kernels/kernel.h"
#include "engine/sparse/series.h"
#include "engine/sparse/team.h"
#include "engine/spins/tracer.h"

typedef struct {
    Pool pool;
    const Trace *trace;
    Team team;
    size_t rows; /* of this rank */
    uint8_t *distances;
    void *start, *spare, *result; /* the caller fills the first and reads the last */

    /* Of the sector */
    Spectrum spectrum;
    ChebyshevSeries series;
    Precision precision;
    const KernelLoops *loops;
    size_t lanes;
    double defect;         /* bounds the error of a result, relative to its start's norm */
    double rounding_error; /* bounds the change of K by rounding */
} Propagator;

/* What follows it is collective over the team, which may be one rank alone, and must last. */
bool propagator_open(Propagator *propagator, const Trace *trace, const Comm *team, Error *error);
void propagator_close(Propagator *propagator);

/* Chooses bounds, degree and precision for the accuracy requested. */
bool propagator_enter(Propagator *propagator, uint64_t sector, Error *error);

void propagator_clear_start(Propagator *propagator);
void propagator_set_start(Propagator *propagator, size_t row, size_t lane, double value);

/* If the start is zero outside one block of states, `origin` is its first block of rows, and rows not yet
 * reached are skipped. False if a level proves to lie outside the bounds. */
#define ANYWHERE SIZE_MAX
bool propagator_run(Propagator *propagator, size_t origin, double square_norm);

/* The squared norm of (K - top) times this rank's rows of the result. */
double propagator_second_moment(Propagator *propagator);

#endif
