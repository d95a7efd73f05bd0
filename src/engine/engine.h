/* An engine computes thermal quantities of a Hamiltonian. Most engines take the coefficients lambda of the
 * terms Fj in the state exp(K) / Z, with K = lambda . F - beta * prior, and return ln Z and every <Fj>. (That
 * is the subroutine Average in Z. Ji's paper on Legendre-Bregman projections.) Each engine is one constant
 * EngineType, which list.def names. A collective function must be called by all MPI ranks together. */
#ifndef QIS_ENGINE_ENGINE_H
#define QIS_ENGINE_ENGINE_H

#include "engine/plan.h"
#include "engine/request.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/averages.h"
#include "model/problem.h"

/* How rank 0 runs the user's command that stands in for an engine (--device). */
typedef struct {
    const char *command; /* the shell command that measures the thermal averages */
    double timeout;      /* the seconds after which the command is killed */
    /* Parses the text that the command has printed into an average and a standard error for each term. */
    bool (*read_reply)(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error);
} DeviceLink;

/* The values of --accuracy, --order and --max-work. Each is 0 unless it was given. */
typedef struct {
    double accuracy;  /* the error that is allowed in the results */
    int order;        /* the largest number of sites in a cluster of the linked-cluster expansion */
    double most_work; /* the budget in core-seconds, by the cost model */
} ExpansionOptions;

/* Whether the expansion goes to exactly --order. With --accuracy as well, --order is only an upper limit. */
static inline bool expansion_has_fixed_order(const ExpansionOptions *options)
{
    return options->order && options->accuracy == 0;
}

/* The settings by which an engine is chosen, and which it then follows. */
typedef struct {
    const char *name;          /* the engine's name; NULL lets the planner choose an exact engine */
    const Eigensolver *solver; /* NULL lets the engine choose an eigensolver */
    const Kernel *kernel;      /* the SIMD inner loops to use */
    /* A set of RequestKinds, as the bits 1 << kind. The engine must answer at least one of them. 0 stands for
     * REQUEST_AVERAGES alone. */
    unsigned requests;
    bool ignores_symmetry; /* do not split the Hamiltonian into symmetry sectors */
    /* What the caller will ask for, so that the engine can prepare. `needs_parts`: the averages <F+> and <F->
     * of each term F = F+ - F-, where F+ and F- are positive semidefinite (WANT_PARTS). `needs_curvature`: an
     * approximate Hessian of ln Z (WANT_CURVATURE). */
    bool needs_parts, needs_curvature;
    /* Whether the problem is one of the many small clusters of a larger problem. A fit of such a cluster
     * starts near its solution. */
    bool is_cluster;
    /* Whether the engine serves only to estimate costs, for the command `qis plan`. No problem is then
     * refused as too large. */
    bool only_estimates_cost;
    uint64_t seed;     /* the seed for the random vectors or the Monte Carlo sweeps */
    DeviceLink device; /* the external command of the device engine */
    ExpansionOptions expansion;
} EngineOptions;

/* The inputs from which an engine estimates its time and memory. */
typedef struct {
    const Problem *problem;
    const EngineOptions *options;
    int ranks;      /* the number of MPI ranks */
    size_t samples; /* the number of random vectors or Monte Carlo sweeps in an evaluation */
    double memory;  /* the bytes that a rank may use; 0 if not known */
    /* Whether the estimate includes the memory of the curvature (the approximate Hessian of ln Z). That
     * figure is itself slow to compute. */
    bool counts_curvature;
    /* Whether the estimate includes the memory for computing error bars from a sampled Hessian. That memory
     * is optional, since a run can finish without error bars. */
    bool counts_error_bars;
} Demand;

/* Estimated core-seconds for computing the Hessian of ln Z at the fitted lambda, by each of two methods. */
typedef struct {
    double exact; /* the cost of the exact Hessian; infinite if the engine cannot compute it */
    /* The cost per random vector of the sampled Hessian (WANT_SAMPLED_HESSIAN); 0 if the engine does not
     * offer a sampled Hessian. */
    double per_sample;
    /* The dimension of the largest symmetry sector, which is also the largest useful number of random
     * vectors. */
    double order;
} HessianCosts;

typedef struct Engine Engine;

/* Answers a request. It is collective, and all ranks agree on its success. */
typedef bool EngineAnswer(Engine *engine, EngineCall *call, Error *error);

typedef struct EngineType {
    const char *name; /* several EngineTypes, for different kinds of problem, may share a name */
    /* Whether the engine has no sampling or truncation error. --engine auto chooses only among such engines,
     * and a resumed run may change from one to another. */
    bool is_exact;
    bool is_sampled;        /* the averages are over random vectors or Monte Carlo sweeps, and have noise */
    bool is_external;       /* the user's device measures the averages, with fresh noise and no Hessian */
    bool is_expansion;      /* the averages are sums over linked clusters */
    bool takes_eigensolver; /* the engine finds every energy level, and accepts --eigensolver */
    /* How the engine takes the trace over one symmetry sector, if it is built on algorithms/thermal/driver.h;
     * otherwise NULL. */
    const struct TraceMethod *method;

    /* Refuses a problem of a kind that the engine cannot solve at any size. NULL if the engine accepts every
     * problem for the requests that it answers. */
    bool (*takes)(const Problem *problem, Error *error);
    /* Fills `plan` with the estimated time and memory. NULL if the costs are known only once the engine is
     * open; `open` then refuses a problem that is too large. */
    bool (*cost)(const struct EngineType *type, const Demand *demand, Plan *plan, Error *error);

    /* `open`, `evaluate` and `answers` are collective, and all ranks agree on their success. `evaluate`
     * answers REQUEST_AVERAGES, and answers[kind] each other kind. They are NULL for the kinds that the
     * engine does not answer. */
    bool (*open)(Engine *engine, Error *error);
    bool (*evaluate)(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error);
    EngineAnswer *answers[REQUEST_KINDS];
    void (*close)(Engine *engine);
} EngineType;

/* Pointers to planner_choose, engine_open and engine_close (planner.h). Through them one engine can open
 * others, as the expansion does for each of its clusters. */
typedef struct {
    bool (*choose)(const Demand *demand, double memory, const EngineType **type, Plan *plan, Error *error);
    bool (*open)(Engine *engine, Error *error);
    void (*close)(Engine *engine);
} Planner;

struct Engine { /* Set by the caller of engine_open */
    const Problem *problem;
    const Comm *comm;       /* the MPI ranks that compute together */
    const Monitor *monitor; /* receives the progress, and says whether the run is interrupted */
    EngineOptions options;

    /* Set by the planner. An engine changes `name` and `solver` if it hands an evaluation to another
     * engine. */
    const Planner *planner;
    const EngineType *type;
    Demand demand; /* the inputs of the cost estimate, for an evaluation with one sample */
    double memory; /* the bytes that a rank may use; the caller may set it */
    double work;   /* estimated core-seconds of an evaluation; per sample if the engine samples */
    /* Rough core-seconds of a pilot evaluation, which has PILOT_SAMPLES samples (sampling.h). It equals
     * `work` if the engine does not sample. */
    double pilot_work;
    /* The number of ranks that would have no work. It is 0 if the engine samples, or if an evaluation takes
     * under a second. */
    int idle_ranks;
    const char *name;                           /* the engine's name, as the summary reports it */
    const Eigensolver *solver;                  /* NULL if no eigensolver is used */
    char symmetry[sizeof((Plan *)0)->symmetry]; /* the symmetries in use, for the summary; may be empty */

    /* Set by EngineType.open */
    Pool pool;               /* memory that lasts until the engine is closed */
    void *state;             /* the engine's private data */
    OperatorSpectra spectra; /* bounds on the eigenvalues of each term; set on rank 0 */
    HessianCosts hessian;    /* what the Hessian for the error bars would cost */
    bool has_large_matrices; /* whether the matrices are large enough to gain from threads in BLAS */
};

/* Whether an engine of this type can answer requests of this kind. */
static inline bool engine_answers(const EngineType *type, RequestKind kind)
{
    return kind == REQUEST_AVERAGES ? type->evaluate != NULL : type->answers[kind] != NULL;
}

/* Collective. Passes a request to the engine's function for that kind of request, which must exist. */
static inline bool engine_answer(Engine *engine, EngineCall *call, Error *error)
{
    if (call->kind == REQUEST_AVERAGES)
        return engine->type->evaluate(engine, call->parameters, *(const AveragesRequest *)call->arguments,
                                      call->result, error);
    return engine->type->answers[call->kind](engine, call, error);
}

#endif
