/* The means by which the program or the library controls a run: the run file, the deadline, and the callbacks
 * that report progress. None of this is stored in the run file, so each job may set it anew. A job is one
 * execution of qis; a run that is interrupted and resumed takes several jobs. */
#ifndef QIS_RUN_CONTROL_H
#define QIS_RUN_CONTROL_H

#include "base/text.h"
#include "engine/engine.h"
#include "io/hdf5/storage.h"

/* The figures that the progress line shows while a run is going on. */
typedef struct {
    char activity[64];              /* what the run is doing, such as "fitting" */
    int64_t iteration, evaluations; /* the fit's steps and the engine's evaluations so far */
    double residual, seconds;       /* the fit's current residual, and the run's wall time so far */
    double fraction;                /* the fraction of the engine's current evaluation that is done */
} RunProgress;

/* The progress line, as in "fitting, iteration 3, residual 1.20e-03, 2 s". */
LongText control_describe(const RunProgress *report);

/* Each callback may be NULL. */
typedef struct {
    Storage *storage;        /* the open run file, on rank 0; NULL to keep no file */
    double deadline;         /* the time by host_seconds at which the job must end; 0 for none */
    double checkpoint_every; /* seconds between checkpoints; negative for an automatic interval */
    DeviceLink device;       /* how to call the external program of --device */

    void *context; /* passed to each callback */
    /* Reports progress on every rank. It returns false to interrupt the run. */
    bool (*proceed)(void *context, const RunProgress *report);
    void (*opened)(void *context, const Engine *engine); /* Called on every rank, once the engine is open. */
    /* Shows a warning at once, such as that a checkpoint could not be written. */
    void (*warn)(void *context, const char *message);
    /* Called on every rank when an evaluation begins and ends. In between rank 0 does not touch the
     * record, so another thread may save it with run_suspend. */
    void (*evaluating)(void *context, bool begins);
} RunControl;

/* Calls the callback `evaluating`, if there is one. */
static inline void control_tell_evaluating(const RunControl *control, bool begins)
{
    if (control->evaluating)
        control->evaluating(control->context, begins);
}

#endif
