/* An engine computes thermal quantities of a Hamiltonian. Most are the paper's subroutine Average: from
 * lambda to ln Z and every <Fj>. An engine is one constant EngineType, which list.def names. */
#ifndef QIS_ENGINE_ENGINE_H
#define QIS_ENGINE_ENGINE_H

#include "engine/plan.h"
#include "engine/request.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/averages.h"
#include "model/problem.h"

/* How rank 0 runs the user's command that stands in for an engine (--device). */
typedef struct {
    const char *command;
    double timeout; /* seconds */
    /* Fills a value and an error for each term from what the command has printed. */
    bool (*read_reply)(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error);
} DeviceLink;

/* The values of --accuracy, --order and --max-work. Each is 0 unless it was given. */
typedef struct {
    double accuracy;
    int order;        /* the most sites of a cluster */
    double most_work; /* the budget in core-seconds, by the cost model */
} ExpansionOptions;

static inline bool expansion_has_fixed_order(const ExpansionOptions *options)
{
    return options->order && options->accuracy == 0;
}

typedef struct {
    const char *name;          /* NULL to have an exact engine chosen */
    const Eigensolver *solver; /* NULL to have one chosen */
    const Kernel *kernel;
    /* The engine must answer a kind whose bit 1 << kind is set; 0 means REQUEST_AVERAGES. */
    unsigned requests;
    bool ignores_symmetry;
    bool needs_parts, needs_curvature; /* WANT_PARTS and WANT_CURVATURE will be asked for */
    /* the problem is one of many clusters, whose search starts near its solution */
    bool is_inner;
    /* qis plan only asks for costs, so no problem is refused as too large */
    bool is_planned;
    uint64_t seed;
    DeviceLink device;
    ExpansionOptions expansion;
} EngineOptions;

/* What the cost of an engine depends on. */
typedef struct {
    const Problem *problem;
    const EngineOptions *options;
    int ranks;
    size_t samples;
    double memory; /* the bytes that a rank may use; 0 if not known */
    /* whether to count the memory of the curvature, which takes a moment to work out */
    bool counts_curvature;
    bool counts_error_bars; /* whether to count the memory of a sampled Hessian, which a run can do without */
} Demand;

/* Rough core-seconds for the Hessian at the solution. */
typedef struct {
    double exact;    /* for WANT_HESSIAN; infinite if the engine gives no exact Hessian */
    double a_sample; /* for each vector of WANT_SAMPLED_HESSIAN; 0 if the engine does not offer that */
    double order;    /* the dimension of the largest sector; more vectors than this gain nothing */
} HessianCosts;

typedef struct Engine Engine;

/* Answers a request. It is collective, and all ranks agree on its success. */
typedef bool EngineAnswer(Engine *engine, EngineCall *call, Error *error);

typedef struct EngineType {
    const char *name;  /* several tables, for different kinds of problem, may share a name */
    bool is_exact;     /* --engine auto may choose it, and a resumed run may change to it */
    bool is_sampled;   /* its averages are over random vectors or Monte Carlo sweeps, and have noise */
    bool is_external;  /* the user's device: it gives no curvature, and new noise in each evaluation */
    bool is_expansion; /* its averages are sums over linked clusters */
    bool takes_eigensolver;
    const struct TraceMethod *method; /* for an engine of algorithms/thermal/driver.h; otherwise NULL */

    /* Refuses a problem of a kind that the engine cannot solve at any size. NULL if it takes every problem
     * that makes one of its requests. */
    bool (*takes)(const Problem *problem, Error *error);
    /* Fills in the time and memory. NULL if those are known only once the engine is open; `open` then
     * refuses what is too large. */
    bool (*cost)(const struct EngineType *type, const Demand *demand, Plan *plan, Error *error);

    /* These are collective, and all ranks agree on their success. `evaluate` answers REQUEST_AVERAGES, and
     * `answers` the other kinds. An engine leaves NULL those that it does not answer. */
    bool (*open)(Engine *engine, Error *error);
    bool (*evaluate)(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error);
    EngineAnswer *answers[REQUEST_KINDS];
    void (*close)(Engine *engine);
} EngineType;

/* The functions of planner.h, passed as pointers to an engine that opens other engines. */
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

    /* Set by the planner. An engine changes `name` and `solver` if it hands an evaluation to another
     * engine. */
    const Planner *planner;
    const EngineType *type;
    Demand demand;     /* of an evaluation with one sample */
    double memory;     /* the bytes that a rank may use; the caller may set it */
    double work;       /* rough core-seconds of an evaluation, or of one sample */
    double pilot_work; /* the same for an evaluation with PILOT_SAMPLES, if the engine samples */
    int idle_ranks;    /* ranks that a long evaluation of an exact engine would not use */
    const char *name;
    const Eigensolver *solver;                  /* NULL if none is used */
    char symmetry[sizeof((Plan *)0)->symmetry]; /* the symmetries in use, for the summary; may be empty */

    /* Set by EngineType.open */
    Pool pool;
    void *state;
    OperatorSpectra spectra; /* on rank 0 */
    HessianCosts hessian;
    bool has_large_matrices; /* whether its matrices are large enough to gain from threads in BLAS */
};

static inline bool engine_answers(const EngineType *type, RequestKind kind)
{
    return kind == REQUEST_AVERAGES ? type->evaluate != NULL : type->answers[kind] != NULL;
}

/* Collective. The engine must be one that answers this kind of request. */
static inline bool engine_answer(Engine *engine, EngineCall *call, Error *error)
{
    if (call->kind == REQUEST_AVERAGES)
        return engine->type->evaluate(engine, call->parameters, *(const AveragesRequest *)call->arguments,
                                      call->result, error);
    return engine->type->answers[call->kind](engine, call, error);
}

#endif
