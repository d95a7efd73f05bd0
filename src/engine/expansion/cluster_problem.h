/* The problem restricted to one cluster, and an exact engine that solves it on one rank. */
#ifndef QIS_ENGINE_EXPANSION_CLUSTER_PROBLEM_H
#define QIS_ENGINE_EXPANSION_CLUSTER_PROBLEM_H

#include "engine/engine.h"
#include "engine/expansion/link_operators.h"

typedef struct {
    Pool pool;
    /* The engine of the whole expansion. */
    const Engine *outer;
    Problem problem; /* at beta = 1, with the cluster's sites numbered from 0 */
    SiteSet sites;
    int64_t levels[MOST_SET_SITES];
    size_t count; /* the number of operators within the cluster */
    /* The index of each of them in the LinkOperators of the whole system. */
    uint32_t *operators;
    /* For each term and each observed term of `problem`, its position in `operators`. */
    uint32_t *term_place, *observed_place;
    Comm alone;
    Engine engine;
} ClusterProblem;

/* Builds the problem of a cluster. In the inverse direction, the operators' data become the bounds on the
 * expectation values. In the forward direction, problem.targets gets their coefficients in K = -beta H. */
bool cluster_problem_build(ClusterProblem *cluster, const Engine *outer, const LinkOperators *operators,
                           const Subgraph *subgraph, Direction direction, Error *error);

/* The core-seconds for one evaluation of the cluster by the cheapest engine. */
bool cluster_problem_work(const ClusterProblem *cluster, double *work, Error *error);
bool cluster_problem_open_engine(ClusterProblem *cluster, Error *error);
bool cluster_problem_evaluate(ClusterProblem *cluster, const double *lambda, AveragesRequest request,
                              Averages *averages, Error *error);

void cluster_problem_free(ClusterProblem *cluster);
#define SCOPED_CLUSTER_PROBLEM(name) AT_SCOPE_END(cluster_problem_free) ClusterProblem name = {0}

#endif
