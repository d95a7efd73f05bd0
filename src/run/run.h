/* A run: rank 0 goes through the stages of its job, and the other ranks serve its requests for averages.
 * All that a run has achieved is in its record at every evaluation. Stages never see this struct. */
#ifndef QIS_RUN_RUN_H
#define QIS_RUN_RUN_H

#include "base/text.h"
#include "engine/common/subnormal.h"
#include "options/settings.h"
#include "run/control.h"
#include "run/schedule.h"

typedef struct {
    /* Set by the caller. Only rank 0's record needs content. */
    const Comm *comm;
    Record *record;
    Control control;

    /* Private */
    Problem problem;
    Settings settings;
    Engine engine;
    Monitor monitor;
    Pool pool;
    Search search;
    Schedule schedule;
    Report report;
    Notes warnings;          /* about the result, and stored with it */
    int64_t all_evaluations; /* finished, by this process and those before it, error bars included */
    FloatState callers_floats;
    bool save_has_failed;
} Run;

/* Collective. Leaves the result in rank 0's record, with the status as its attribute. Being interrupted
 * is no failure, but a file that could not be written is, though the result is there. */
bool run_execute(Run *run, Error *error);

/* Writes an interrupted checkpoint from another thread, while rank 0 is within an evaluation. */
bool run_suspend(Run *run, Error *error);

#endif
