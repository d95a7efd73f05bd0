/* The interface of an optimisation method, which chooses the next parameters lambda from the averages <Fj> of
 * the terms at earlier ones. The density matrix is a function of K = K0 + lambda . F; see model/problem.h.
 * The iterate is the last accepted lambda, and the trial is the lambda that is evaluated next. A method runs
 * on rank 0 and keeps all of its state in the Record, so a run can be checkpointed between any two
 * evaluations. search.h drives it. */
#ifndef QIS_METHOD_METHOD_H
#define QIS_METHOD_METHOD_H

#include "base/record.h"
#include "model/averages.h"

/* The path in the Record under which a method keeps its state. */
#define METHOD_STATE "checkpoint/method/"

typedef struct Search Search;

typedef enum {
    TRIAL_ACCEPT, /* the trial becomes the next iterate */
    TRIAL_RETRY,  /* the method has set another trial */
    TRIAL_STALL,  /* no step makes progress */
} TrialDecision;

/* What a method computes its steps from. STEPS_FROM_GRADIENT uses the objective's gradient, and
 * STEPS_FROM_SCALING the formula of quantum iterative scaling. STEPS_FROM_PARTS uses the averages of F+ and
 * F-, the positive and negative parts of each term F = F+ - F-. */
typedef enum { STEPS_FROM_GRADIENT, STEPS_FROM_SCALING, STEPS_FROM_PARTS } StepSource;

typedef struct {
    const char *name;
    int64_t default_iterations; /* the default of --max-iterations */
    /* What the steps are computed from, which decides the averages that the engine must supply. */
    StepSource source;
    /* Whether this is one of the Bregman projection methods in paper/. Such a method gets averages at full
     * accuracy, and may take very many small steps. */
    bool is_projection;
    /* is_sequential: the method moves one lambda_j at a time. refuses_bounds: it cannot handle inequalities.
     * needs_kl: it works only with the Kullback-Leibler divergence. needs_curvature: it asks the engine for a
     * Hessian. */
    bool is_sequential, refuses_bounds, needs_kl, needs_curvature;
    /* Finds or creates the method's state in the record, under METHOD_STATE. All zeros is a fresh start. */
    bool (*open)(Search *search, Record *record, Error *error);
    /* Returns the WANT_ flags (model/averages.h) that the method adds to the next request. The pointer may be
     * NULL. */
    unsigned (*wants)(const Search *search);
    /* Accepts the trial point, sets another one, or gives up, given the averages at the trial point. */
    TrialDecision (*check_trial)(Search *search, const Averages *at_trial);
    /* Sets the next trial point. `averages` are those at the iterate, which has just been accepted. */
    bool (*propose)(Search *search, const Averages *averages, Error *error);
} Method;

#endif
