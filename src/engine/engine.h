/* An engine is the paper's subroutine Average: from lambda to the potential and every <Fj>.
 * All calls are collective, and all ranks agree on their success. */
#ifndef QIS_ENGINE_ENGINE_H
#define QIS_ENGINE_ENGINE_H

#include "engine/options.h"
#include "model/averages.h"
#include "model/problem.h"

typedef struct Engine Engine;

typedef struct {
    bool (*open)(Engine *engine, Error *error);
    bool (*evaluate)(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error);
    /* Adds results of its own to rank 0's record. May be NULL, like close. */
    bool (*conclude)(Engine *engine, const double *lambda, Record *record, Error *error);
    void (*close)(Engine *engine);
} EngineType;

/* For each kind of operator. The first serves dense, chebyshev and typicality. */
extern const EngineType engine_of_spins, engine_of_matrices, engine_of_diagonals;

struct Engine {
    /* Set by the caller, who may also give a type of its own */
    const EngineType *type;
    const Problem *problem;
    const Comm *comm;
    const Monitor *monitor;
    EngineOptions options;
    void *state;

    /* Set by open */
    Pool pool;
    EngineKind kind;
    const Eigensolver *solver; /* NULL if none is used */
    OperatorFacts facts;       /* on rank 0 */
    double work;               /* rough core-seconds of an evaluation, or of one sample */
    bool has_large_matrices;   /* so that threads in BLAS would pay */
};

/* Close it also if this fails. */
bool engine_open(Engine *engine, Error *error);
void engine_close(Engine *engine);

#endif
