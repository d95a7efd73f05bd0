/* An engine is the paper's subroutine Average: from lambda to the potential and every <Fj>. It is one
 * constant table, named in list.def. */
#ifndef QIS_ENGINE_ENGINE_H
#define QIS_ENGINE_ENGINE_H

#include "engine/plan.h"
#include "engine/request.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/averages.h"
#include "model/problem.h"

/* How rank 0 reaches a device. */
typedef struct {
    const char *command;
    double timeout; /* seconds */
    /* Fills a value and an error for each term from what the command has printed. */
    bool (*read_reply)(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error);
} DeviceLink;

/* How far a cluster expansion goes. Each is 0 unless it was given. */
typedef struct {
    double accuracy;
    int order;        /* the most sites of a cluster */
    double most_work; /* core-seconds, by the cost model */
} ExpansionOptions;

static inline bool expansion_has_fixed_order(const ExpansionOptions *options)
{
    return options->order && options->accuracy == 0;
}

typedef struct {
    const char *name;          /* NULL to have an exact engine chosen */
    const Eigensolver *solver; /* NULL to have one chosen */
    const Kernel *kernel;
    unsigned
        requests; /* the engine must answer a kind whose bit 1 << kind is set; 0 means REQUEST_AVERAGES */
    bool ignores_symmetry;
    bool needs_parts, needs_curvature; /* WANT_PARTS and WANT_CURVATURE will be asked for */
    bool is_inner;                     /* it solves one of many clusters, from a start that is close */
    bool is_planned;                   /* it is only asked for its costs, so nothing is too large */
    uint64_t seed;
    DeviceLink device;
    ExpansionOptions expansion;
} EngineOptions;

/* What a cost depends on. */
typedef struct {
    const Problem *problem;
    const EngineOptions *options;
    int ranks;
    size_t samples;
    double memory;          /* of a rank; 0 if it is not known */
    bool counts_curvature;  /* its memory takes a moment to work out */
    bool counts_error_bars; /* the memory of a sampled Hessian, which a run does without if need be */
} Demand;

/* Rough core-seconds for the Hessian at the solution. */
typedef struct {
    double exact;    /* by WANT_HESSIAN; infinite if that gives none */
    double a_sample; /* by WANT_SAMPLED_HESSIAN; 0 if that gives none */
    double order;    /* of the largest sector, which more samples than that would not improve */
} HessianCosts;

typedef struct Engine Engine;

/* Answers a request. It is collective, and all ranks agree on its success. */
typedef bool EngineAnswer(Engine *engine, EngineCall *call, Error *error);

typedef struct {
    const char *name;  /* engines for different kinds of problem may share one */
    bool is_exact;     /* "auto" may choose it, and a resumed run may change to it */
    bool is_sampled;   /* its averages are over Request.samples random vectors, or sweeps */
    bool is_external;  /* it gives no curvature, and its noise is fresh in each evaluation */
    bool is_expansion; /* its averages are sums over clusters, which have to be grown */
    bool takes_eigensolver;

    /* Refuses a problem of a kind that it cannot do, however small. */
    bool (*takes)(const Problem *problem, Error *error);
    /* NULL if the cost is known only once it is open; then `open` refuses what is too large. */
    bool (*cost)(const Demand *demand, Plan *plan, Error *error);

    /* These are collective, and all ranks agree on their success. All but the first may be NULL. */
    bool (*open)(Engine *engine, Error *error);
    bool (*evaluate)(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error);
    EngineAnswer *answers[REQUEST_KINDS];
    bool (*conclude)(Engine *engine, const double *lambda, Record *record, Error *error);
    void (*close)(Engine *engine);
} EngineType;

/* The functions of planner.h, for an engine that opens others. */
typedef struct {
    bool (*choose)(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error);
    bool (*open)(Engine *engine, Error *error);
    void (*close)(Engine *engine);
} Planner;

struct Engine { /* Set by the caller of engine_open */
    const Problem *problem;
    const Comm *comm;
    const Monitor *monitor;
    EngineOptions options;

    /* Set by the planner. An engine changes its name and solver if another does an evaluation for it. */
    const Planner *planner;
    const EngineType *type;
    double memory;     /* that a rank may use; the caller may set it */
    double work;       /* rough core-seconds of an evaluation, or of one sample */
    double pilot_work; /* of an evaluation with PILOT_SAMPLES, or the same if there are none */
    int idle_ranks;    /* in a long evaluation of an exact engine */
    const char *name;
    const Eigensolver *solver;                  /* NULL if none is used */
    char symmetry[sizeof((Plan *)0)->symmetry]; /* empty where that does not apply */

    /* Set by the type's open */
    Pool pool;
    void *state;
    OperatorSpectra spectra; /* on rank 0 */
    HessianCosts hessian;
    bool has_large_matrices; /* so that threads in BLAS would pay */
};

static inline bool engine_answers(const EngineType *type, RequestKind kind)
{
    if (kind == REQUEST_EXTRA_RESULTS)
        return type->conclude;
    return kind == REQUEST_AVERAGES ? type->evaluate != NULL : type->answers[kind] != NULL;
}

/* Collective. The engine must be one that answers this kind of request. */
static inline bool engine_answer(Engine *engine, EngineCall *call, Error *error)
{
    if (call->kind == REQUEST_EXTRA_RESULTS)
        return engine->type->conclude(engine, call->parameters, call->record, error);
    if (call->kind == REQUEST_AVERAGES)
        return engine->type->evaluate(engine, call->parameters, *(const Request *)call->arguments,
                                      call->result, error);
    return engine->type->answers[call->kind](engine, call, error);
}

#endif
