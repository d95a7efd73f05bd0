/* The problem restricted to one cluster of a linked-cluster expansion, and an exact engine that solves it on
 * one rank. The forward direction finds averages from coefficients, and the inverse direction fits
 * coefficients to averages. An observed term is one whose average is predicted, but which is not in the
 * Hamiltonian. */
#ifndef QIS_ENGINE_EXPANSION_CLUSTER_PROBLEM_H
#define QIS_ENGINE_EXPANSION_CLUSTER_PROBLEM_H

#include "engine/engine.h"
#include "engine/expansion/link_operators.h"

typedef struct {
    Pool pool;
    /* The engine of the whole expansion, whose options and memory limit the cluster's engine takes over. */
    const Engine *outer;
    Problem problem;                /* at beta = 1, with the cluster's sites numbered from 0 */
    SiteSet sites;                  /* the cluster's sites, as they are numbered in the whole system */
    int64_t levels[MOST_SET_SITES]; /* 2 S + 1 for each site of the cluster */
    size_t count;                   /* the number of operators within the cluster */
    /* For each operator of the cluster, its index in the LinkOperators of the whole system. */
    uint32_t *operators;
    /* Term j of `problem` is the operator operators[term_place[j]], and its observed term i is
     * operators[observed_place[i]]. */
    uint32_t *term_place, *observed_place;
    Comm alone;    /* a communicator of this rank only */
    Engine engine; /* the exact engine for this cluster */
} ClusterProblem;

/* Builds the problem of the cluster `subgraph`. In the inverse direction, operators->data must hold the
 * bounds on the terms' expectation values. In the forward direction it must hold their coefficients in
 * K = -beta H, which are copied to problem.targets. */
bool cluster_problem_build(ClusterProblem *cluster, const Engine *outer, const LinkOperators *operators,
                           const Subgraph *subgraph, Direction direction, Error *error);

/* Finds the core-seconds that the cheapest engine needs to compute the cluster's thermal averages once. */
bool cluster_problem_work(const ClusterProblem *cluster, double *work, Error *error);
/* Chooses an exact engine for the cluster, and opens it as cluster->engine. */
bool cluster_problem_open_engine(ClusterProblem *cluster, Error *error);
/* Computes the cluster's thermal averages, given the coefficients `lambda` of its terms in -beta H. The
 * cluster's engine must be open. */
bool cluster_problem_evaluate(ClusterProblem *cluster, const double *lambda, AveragesRequest request,
                              Averages *averages, Error *error);

void cluster_problem_free(ClusterProblem *cluster);
#define SCOPED_CLUSTER_PROBLEM(name) AT_SCOPE_END(cluster_problem_free) ClusterProblem name = {0}

#endif
