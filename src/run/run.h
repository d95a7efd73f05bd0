/* A run: ask, broadcast, evaluate, tell, checkpoint, stop. Rank 0 leads, and the other ranks serve its
 * requests for averages. All that a run has achieved is in its record at every evaluation. */
#ifndef QIS_RUN_RUN_H
#define QIS_RUN_RUN_H

#include "base/text.h"
#include "engine/engine.h"
#include "io/storage.h"
#include "method/stopping.h"
#include "run/settings.h"

typedef struct {
    const char *activity;
    double iteration, evaluations, residual, seconds;
    double fraction; /* of the evaluation under way */
} Report;

/* What belongs to this process rather than to the run. Each function may be NULL. */
typedef struct {
    Storage *storage;        /* on rank 0; NULL to keep no file */
    double deadline;         /* by host_seconds; 0 for none */
    double checkpoint_every; /* seconds; negative to have it chosen */
    const char *device;
    double device_timeout;

    void *context;
    bool (*proceed)(void *context, const Report *report); /* on every rank; false interrupts */
    void (*opened)(void *context, const Engine *engine);  /* on every rank */
    void (*warn)(void *context, const char *message);
    /* Rank 0 leaves the record alone from a call with true to one with false: see run_suspend. */
    void (*evaluating)(void *context, bool begins);
} Control;

typedef struct {
    /* Set by the caller. Only rank 0's record needs content. */
    const Comm *comm;
    Record *record;
    Control control;

    Problem problem;
    Settings settings;
    Engine engine;
    Monitor monitor;
    double *shared_lambda;
    Pool pool;

    /* On rank 0 */
    Search search;
    Report report;
    Notes findings; /* warnings about the result, which are stored with it */
    double started, earlier_seconds;
    double longest_evaluation, evaluations_here;
    double all_evaluations; /* finished, by this process and those before it, error bars included */
    double last_saved, saving_seconds;
    bool save_has_failed;
} Run;

/* Collective. Leaves the result in rank 0's record, with the status as its attribute. Being interrupted
 * is no failure, but a file that could not be written is, though the result is there. */
bool run_execute(Run *run, Error *error);

/* Writes an interrupted checkpoint from another thread, while rank 0 is within an evaluation. */
bool run_suspend(Run *run, Error *error);

/* The status that a record states. */
Status run_status(const Record *record);

static inline bool status_is_final(Status status)
{
    return status != STATUS_RUNNING && status != STATUS_INTERRUPTED && status != STATUS_FAILED;
}

#endif
