/* A method turns averages into the next lambda. It runs on rank 0, sees plain vectors, and keeps all of
 * its state in the record, so a run can stop between any two evaluations. See search.h for the driver. */
#ifndef QIS_METHOD_METHOD_H
#define QIS_METHOD_METHOD_H

#include "base/record.h"
#include "model/averages.h"

#define METHOD_STATE "checkpoint/method/"

typedef struct Search Search;

typedef enum {
    VERDICT_ACCEPT, /* the trial becomes the next iterate */
    VERDICT_RETRY,  /* the method has set another trial */
    VERDICT_STALL,
} Verdict;

typedef enum { STEPS_FROM_GRADIENT, STEPS_FROM_SCALING, STEPS_FROM_PARTS } StepSource;

typedef struct {
    const char *name;
    int64_t default_iterations;
    StepSource source;
    bool is_from_paper; /* it gets averages at full accuracy, and may take very many small steps */
    bool is_sequential, refuses_bounds, needs_kl, needs_curvature;
    /* Finds its state under METHOD_STATE. All zeros is a fresh start. */
    bool (*open)(Search *search, Record *record, Error *error);
    unsigned (*wants)(const Search *search); /* may be NULL */
    Verdict (*judge)(Search *search, const Averages *at_trial);
    /* Sets the trial, from the iterate that was just accepted. */
    bool (*propose)(Search *search, const Averages *averages, Error *error);
} Method;

#endif
