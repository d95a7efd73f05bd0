/* The small problem of one cluster, and an exact engine for it. */
#ifndef QIS_ENGINE_EXPANSION_LOCAL_H
#define QIS_ENGINE_EXPANSION_LOCAL_H

#include "engine/engine.h"
#include "engine/expansion/pieces.h"

typedef struct {
    Pool pool;
    const Engine *outer;
    Problem problem; /* at beta = 1; its sites are the cluster's members */
    SiteSet sites;
    Entry labels; /* all empty */
    int64_t levels[MOST_SET_SITES];
    size_t count; /* of the cluster's pieces */
    uint32_t *pieces;
    uint32_t *term_place, *observed_place; /* among those */
    Comm alone;
    Engine engine;
} Local;

/* In the inverse direction the pieces' data are bounds; in the forward one, `targets` are their weights in K.
 */
bool local_build(Local *local, const Engine *outer, const Pieces *pieces, const Patch *patch,
                 Direction direction, Error *error);
bool local_plan(const Local *local, Plan *plan, Error *error);
bool local_open_engine(Local *local, Error *error);
bool local_evaluate(Local *local, const double *lambda, Request request, Averages *averages, Error *error);

void local_free(Local *local);
#define SCOPED_LOCAL(name) AT_SCOPE_END(local_free) Local name = {0}

#endif
