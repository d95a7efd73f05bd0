/* Boltzmann sums for the readings of an agenda, with their derivatives. Sectors and ranks each add a part. */
#ifndef QIS_ENGINE_CURVES_SUMS_TALLY_H
#define QIS_ENGINE_CURVES_SUMS_TALLY_H

#include "comm/comm.h"
#include "engine/curves/agenda.h"

/* With x = beta (E - floor) and w = exp(-x), a reading has three sums of `width` numbers: a value and its
 * derivatives at a constant floor. The first is that of w. The others are those of w x and w x^2 for the heat
 * capacity and entropy; and else of w times the operator, and minus the Kubo sum of the moment. */
enum { TALLY_SUMS = 3 };

typedef struct {
    const Agenda *agenda;
    size_t width, count; /* the latter of sets of parameters times readings */
    double *depths;      /* minus the floors */
    double *sums;
} Tally;

bool tally_open(Tally *tally, const Agenda *agenda, size_t sets, size_t width, Pool *pool, Error *error);

/* Adds sums that have another floor, and changes them. */
void tally_add(Tally *tally, size_t index, double floor, double *sums);

/* Collective. */
bool tally_reduce(Tally *tally, const Comm *comm, Error *error);

/* The reading's quantity and its derivatives. */
void tally_read(const Tally *tally, size_t index, double *numbers);

/* Once the tally has been reduced. */
double tally_log_z(const Tally *tally, size_t index);

/* exp(-x), and 0 before products of it would become subnormal. */
static inline double boltzmann(double x)
{
    return x < 600 ? exp(-x) : 0;
}

#endif
