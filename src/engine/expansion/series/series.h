/* The state of a numerical linked-cluster expansion (Rigol, Bryant and Singh, Phys. Rev. Lett. 97, 187202).
 * The weight of a cluster c follows from its own exact result P(c) by inclusion-exclusion:
 *
 * W(c) = P(c) - sum of W(s) over the proper subclusters s of c.
 *
 * The sum of W over all clusters is the result for the whole system. The sum over the solved clusters is a
 * partial sum, and the weights of the others are its truncation error. Every rank holds the whole series.
 *
 * The state is exp(K) / Z, with K = -beta H. A simulation (the forward direction) finds expectation values
 * from K. A fit (the inverse direction) finds the coefficients lambda in K from expectation values. A link is
 * a set of sites on which an operator acts; it is observed if the Hamiltonian has no term on it. The convex
 * hull of some sites is the smallest cluster that contains them (model/clusters/convex_hull.h). A term's
 * scale is how much a unit of its lambda changes K. A weight here is always a cluster weight W, unless it is
 * called a Boltzmann weight. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SERIES_H
#define QIS_ENGINE_EXPANSION_SERIES_SERIES_H

#include "engine/expansion/cluster_problem.h"
#include "model/symmetry/word.h"

/* The result of a cluster, and likewise its weight, is an array of doubles. It begins with a head of
 * HEAD_LENGTH numbers. Then come the channels, which are the kinds of result for an operator: operator i of
 * the cluster is at [HEAD_LENGTH + channel * operator_count + i]. The head begins with the extensive sums:
 * ln Z, the entropy, and the mean and variance of K. EXTENSIVE_SUMS is their number. */
enum { SUM_LOG_Z, SUM_ENTROPY, SUM_MEAN, SUM_VARIANCE, EXTENSIVE_SUMS };
enum {
    /* The rest of the head is not summed over clusters. HEAD_KEY is a hash of the cluster and the job, which
     * shows whether a weight from a checkpoint belongs to them. */
    HEAD_KEY = EXTENSIVE_SUMS,
    /* A combination of the OUTCOME flags. */
    HEAD_OUTCOME,
    /* The correlation between the sites of a link, from 0 to 1. It is computed only in the first round, whose
     * clusters are the smallest that contain each link. */
    HEAD_CORRELATION,
    HEAD_RESIDUAL,     /* how far the averages of the cluster's fitted state are from the data */
    HEAD_SOLVER_ERROR, /* an estimate of the error that the solver has left in the cluster's numbers */
    HEAD_EVALUATIONS,  /* how often the cluster's thermal averages were computed */
    /* The measured value of the witness. If no state of the cluster reproduces the data, a witness proves
     * that: it is a sum of terms whose measured value is impossible. */
    HEAD_WITNESS_VALUE,
    HEAD_WITNESS_BOUND, /* the largest value that any state can give the witness */
    HEAD_LENGTH
};
enum {
    /* The operator's main result: its expectation value or, for a fitted term, lambda * scale. If the data is
     * infeasible, a fitted term has its coefficient in the witness here. */
    CHANNEL_VALUE,
    /* The variance of the main result from the noise in the data; infinite if lambda grows without bound. */
    CHANNEL_VARIANCE,
    /* For a fitted term, its expectation value in the fitted state, as (value - c) / scale, where c is the
     * coefficient of the identity in the term. It is needed if the data gives only bounds. */
    CHANNEL_FITTED,
};
/* Flags for what may happen in the fit of a cluster. */
enum {
    OUTCOME_BOUNDARY = 1,   /* only infinite couplings reproduce the data */
    OUTCOME_UNSOLVED = 2,   /* the fit does not converge */
    OUTCOME_INFEASIBLE = 4, /* no state reproduces the data */
    OUTCOME_DEPENDENT = 8   /* the terms are linearly dependent */
};

/* The most entries that Series.loop_clusters keeps for one link. */
enum { MOST_LOOP_CLUSTERS = 4 };

typedef struct SeriesJob SeriesJob;

/* The input and the output of SeriesJob.solve for one cluster. */
typedef struct {
    const SeriesJob *job;
    ClusterProblem *cluster;
    /* The sum of the subclusters' weights, which is the result if the cluster's own weight is 0. */
    const double *inherited;
    /* How far the statistical error bars are from converged. The largest subclusters contribute some fraction
     * of each operator's variance, and this is the largest such fraction. */
    double variance_change;
    /* Whether `solve` must also compute result[HEAD_CORRELATION]. */
    bool needs_correlation;
    double *result; /* gets the cluster's exact result P(c), as a head and channels */
} ClusterTask;

/* What a series computes for each cluster, and how accurately. */
struct SeriesJob {
    bool (*solve)(const ClusterTask *task, Error *error); /* computes one cluster's exact result */
    Direction direction;
    size_t channel_count; /* how many of the CHANNEL_ kinds of result are computed */
    /* How often one cluster's thermal averages are expected to be computed, for the estimate of its cost. */
    double expected_evaluations;
    double tolerance;  /* the largest residual at which a cluster's fit has converged */
    bool wants_errors; /* whether the variances for statistical error bars are computed */
    /* A truncation error below this fraction of a result's error bar is small enough. */
    double error_bar_fraction;
    double accuracy_of_sums; /* the accuracy wanted of ln Z and the other extensive sums, per site */
    double most_work;        /* if above 0, the budget in core-seconds, which replaces --max-work */
};

/* What the series knows of one cluster. Its sites are in Series.sets. */
typedef struct {
    /* A candidate is a cluster whose weight is estimated, but which is not yet chosen to be solved. */
    enum { CLUSTER_CANDIDATE, CLUSTER_QUEUED, CLUSTER_SOLVED } state;
    /* The start of this cluster's linked list in Series.parents, or 0 if it is empty. Its parents are the
     * solved clusters that grow into it by one link or one loop. */
    uint32_t first_parent;
    /* The first queued cluster that is isomorphic to this one, and is solved for both. */
    uint32_t representative;
    /* The number plus one of the cluster that was solved just before this one in the same connected
     * component; 0 if there is none. */
    uint32_t previous_solved;
    uint32_t operator_count;
    float cost; /* core-seconds to solve it; 0 until that is known */
    /* The weight that this cluster is expected to have because it is the smallest cluster to contain certain
     * loops, or certain paths between symmetry-breaking terms. */
    float loop_weight;
    /* The same as loop_weight, but for the loops and paths that include an observed link. It counts only
     * towards the truncation errors of observed links. */
    float observed_path_weight;
    /* If this cluster is the union of two clusters with loops, the product of their weights, as an estimate
     * of its own weight. */
    float joined_loops_weight;
    /* Another estimate of the weight that loops give this cluster, made when the long-range correlations are
     * measured (see LongRange). It is the largest weight of any loop whose convex hull this cluster is, plus
     * the weight that is expected from thermal spin waves (evidence/spin_waves.h). */
    float measured_loop_weight;

    /* Whether one of its links has more than two sites. */
    bool has_multisite_link;
    /* Once this cluster c is solved, the largest |W(c)| among the results of its operators, from which the
     * weights of larger clusters are extrapolated. Couplings that grow without bound are left out. */
    float largest_weight;
    /* Likewise the largest |W(c)| among ln Z, the entropy, the mean and variance of K, and the energy. */
    float largest_sum_weight;
    size_t first_weight;      /* where its entries begin in Series.weights */
    size_t first_link_weight; /* where its entries begin in Series.link_weights */
} Cluster;

/* A solved cluster that grows into a candidate, by one more link or by its union with a loop cluster (see
 * Series.loop_clusters). */
typedef struct {
    uint32_t cluster;      /* the parent's index in Series.clusters */
    uint32_t loop_cluster; /* the loop cluster that is joined to it, plus one; 0 if a link is added instead */
    uint32_t next;         /* the index in Series.parents of the same candidate's next parent, or 0 */
} ClusterParent;

/* A connected component of the graph. */
typedef struct {
    uint32_t last_solved; /* the number plus one of its most recently solved cluster; 0 if there is none */
    bool is_whole;        /* it has been solved exactly, as a single cluster */
    /* The core-seconds spent on its clusters. */
    double work;
    /* In a fit of an ordered phase, the Boltzmann weight of the phase with all spins reversed, relative to
     * the fitted phase. No cluster sees it, so it adds to the truncation error
     * (evidence/reversed_phase.h). */
    double reversed_weight;
} SeriesComponent;

/* Why a series has ended; SERIES_GROWING until it has. */
typedef enum {
    SERIES_GROWING,
    SERIES_COMPLETE,   /* it has reached the wanted accuracy, or the fixed --order */
    SERIES_DIVERGES,   /* the truncation error is large, and more work does not lower it */
    SERIES_TOO_COSTLY, /* the next round would exceed the budget */
    /* The clusters that are needed are larger than can be solved, or than --order allows. */
    SERIES_AT_LIMIT,
    SERIES_TOO_MANY_CLUSTERS, /* the candidates are too many to list */
    SERIES_UNSOLVED,          /* the fit of a cluster does not converge */
    SERIES_INFEASIBLE,        /* on some cluster, no state reproduces the data */
    SERIES_UNPHYSICAL,        /* the partial sums are impossible for the thermal state */
} SeriesEnd;

/* What has been measured of the correlations that reach beyond the clusters. Small weights alone do not
 * prove convergence, so a series ends only after this measurement. */
typedef struct {
    /* The measurement becomes due when the series would first end. */
    enum { LONG_RANGE_UNMEASURED, LONG_RANGE_DUE, LONG_RANGE_MEASURED } state;
    double *decay; /* for each link, the factor by which a correlation decays across it (evidence/decay.h) */
    /* For each site, how far its correlations reach, in links. With C(r) the sum of its correlations with all
     * sites at the distance r, this is (C(2) + C(3) + ...) / C(2). */
    float *correlation_range;
    /* For each site, the weight that is expected from loops through it, and from spin waves, for which no
     * cluster is listed, mostly because it would be too large. It adds to the truncation error. */
    float *long_loop_weight;
    double least_log_z;  /* in a simulation, the mean-field lower bound on ln Z (evidence/mean_field.h) */
    bool is_wrong_phase; /* the partial sum for ln Z is below least_log_z, so it describes the wrong phase */
    bool has_spin_waves; /* thermal spin waves matter at the wanted accuracy; see evidence/spin_waves.h */
} LongRange;

/* The input of a series, which is kept when the series begins again with another job. */
typedef struct {
    const Engine *engine;
    LinkOperators operators;
    double *wanted_accuracy; /* for each operator, the accuracy wanted of its result */
    /* Evaluation_work[is_classical][n] caches the core-seconds that one computation of the thermal averages
     * takes on a classical or quantum cluster of n sites. It is 0 if not yet known.. */
    double evaluation_work[2][MOST_SET_SITES + 1];
} SeriesInput;

typedef struct {
    SeriesInput *input;
    /* These five point into the input and its engine. */
    const LinkOperators *operators;
    const Graph *graph;
    const Problem *problem;
    const ExpansionOptions *options;
    const Comm *comm;
    bool has_fixed_order; /* --order is given without --accuracy */

    SeriesJob job;
    Pool pool;
    SetTable sets; /* the sites of each cluster; a cluster has the same number as its set */
    Cluster *clusters;
    ClusterParent *parents; /* holds every cluster's linked list of parents; entry 0 is unused */
    size_t parent_count;
    SeriesComponent *components;

    /* Clusters are solved in the order of this queue, which does not depend on the number of ranks. */
    uint32_t *queue;
    size_t queued_count; /* the length of the queue, including the solved clusters */
    size_t solved_count; /* how many clusters at the start of the queue have been solved */
    size_t grown_count;  /* how many of the solved clusters have had their larger candidates listed */
    double *weights;     /* the weights of the queued clusters, one after another; see series_weights */
    /* The length of `weights`, and how many numbers at its start were restored from a checkpoint. */
    size_t weight_count, restored_count;
    /* For each link of each solved cluster, the largest |weight| among the link's operators. */
    float *link_weights;
    size_t link_weight_count;
    uint64_t job_hash; /* a hash of the job and its data, by which checkpointed weights are recognised */

    /* A loop cluster is the convex hull of a loop, and contains no smaller loop cluster. Solved clusters are
     * joined with loop clusters to make candidates. loop_clusters[link] lists those that contain a link, each
     * as its number plus one, and ends with 0. If the link is a single site, the list has instead the convex
     * hulls of the paths that lead from a symmetry-breaking term on that site to another such term. */
    uint32_t (*loop_clusters)[MOST_LOOP_CLUSTERS + 1];

    /* A hash of each link's operators; NULL if isomorphic clusters are not looked for. */
    uint64_t *link_hashes;
    /* The distinct hashes of the queued clusters. Isomorphic clusters share one; see graph_hash.h. */
    WordSet problem_hashes;
    uint32_t *representative_of; /* for each of problem_hashes, the first cluster that has it */
    /* The hashes of the clusters whose cost has been estimated one by one, and not from their size alone. */
    WordSet planned_hashes;
    /* For each of planned_hashes, the core-seconds for computing the cluster's thermal averages once. */
    double *planned_work;

    double sums[EXTENSIVE_SUMS]; /* the partial sums of ln Z, the entropy and the moments of K */
    double *operator_sums;       /* the partial sum for operator p is at [channel * operators->count + p] */
    /* The estimated truncation errors, and the goals, which are the accuracies wanted. In each array, entry
     * [link] is for the operators on a link, and [link_count + site] for a site's part of the extensive
     * sums. */
    double *truncation, *goal;
    size_t entry_count; /* the length of `truncation`, of `goal` and of `unlisted_weight` */
    /* For each entry of `truncation`, the weight expected of clusters that are not listed as candidates. */
    double *unlisted_weight;
    float *solver_error; /* for each link, the sum of HEAD_SOLVER_ERROR over the clusters that contain it */
    float *correlation;  /* for each link, the correlation between its sites, from 0 to 1 */
    /* For each link, d(fitted coupling) / d(correlation), which turns an error of the correlation into one of
     * the coupling. For a single site it is d(fitted field) / d(magnetisation). It is 1 in a simulation, and
     * for an observed link. */
    float *sensitivity;
    /* Whether a term can affect the results at distant sites along a chain of bonds, without a loop. That is
     * always so in a simulation. In a fit it needs a symmetry-breaking term, and a site where the
     * corresponding field is not fitted; see sources.h. */
    bool effects_propagate;
    bool has_loops; /* whether the graph has any loop */
    LongRange long_range;
    SeriesEnd end;
    int round_count;       /* the finished rounds; each round chooses and solves a set of clusters */
    int order, next_order; /* the number of sites of the largest cluster: so far, and in the next round */
    /* The number of solved clusters, where isomorphic ones count once. */
    size_t distinct_count;
    /* The OUTCOME flags of all solved clusters, combined by bitwise or. */
    unsigned outcomes;
    uint32_t failed_cluster;      /* the infeasible cluster, or else the first that could not be solved */
    double residual, evaluations; /* the largest HEAD_RESIDUAL, and the sum of HEAD_EVALUATIONS */
    double own_evaluations; /* like `evaluations`, but without the clusters restored from a checkpoint */
    /* The core-seconds spent so far, and those needed for the next round. */
    double work, next_work;
    /* For the test of divergence. Whenever the largest ratio of truncation error to goal has halved,
     * best_error_ratio gets that ratio, and work_at_best_ratio the core-seconds spent until then. */
    double work_at_best_ratio, best_error_ratio;
    double budget;       /* the core-seconds that the clusters of this job may take */
    double listing_work; /* core-seconds spent on finding clusters and estimating their weights */
} Series;

/* The index in Series.truncation and Series.goal that belongs to one site's contribution to ln Z and the
 * other extensive sums. */
static inline size_t series_entry_of_site(const Series *series, int32_t site)
{
    return series->graph->link_count + (size_t)site;
}

/* The link that an entry of Series.truncation belongs to. For a site's entry, that is the site alone. */
static inline size_t series_link_of_entry(const Series *series, size_t entry)
{
    const Graph *graph = series->graph;
    return entry < graph->link_count ? entry : graph->site_link[entry - graph->link_count];
}

/* The partial sums of one channel, for every operator. */
static inline double *series_channel(const Series *series, size_t channel)
{
    return series->operator_sums + channel * series->operators->count;
}

/* The weights of a queued cluster: series_result_length numbers. */
static inline double *series_weights(const Series *series, uint32_t cluster)
{
    return series->weights + series->clusters[cluster].first_weight;
}

/* How many numbers of Series.weights belong to the first `position` clusters of the queue. */
static inline size_t series_weights_before(const Series *series, size_t position)
{
    return position < series->queued_count ? series->clusters[series->queue[position]].first_weight
                                           : series->weight_count;
}

/* How many numbers a cluster's result has, and likewise its weight: the head and all channels. */
static inline size_t series_result_length(const Series *series, uint32_t cluster)
{
    return HEAD_LENGTH + series->job.channel_count * series->clusters[cluster].operator_count;
}

/* The index of the connected component in which a cluster lies. */
static inline size_t series_component_index(const Series *series, uint32_t cluster)
{
    return (size_t)series->graph->component[series->sets.sites[series->sets.start[cluster]]];
}

/* Whether a cluster is a whole connected component. */
static inline bool series_is_whole(const Series *series, uint32_t cluster)
{
    return (size_t)set_table_size(&series->sets, cluster) ==
           list_length(series->graph->component_sites, series_component_index(series, cluster));
}

/* Whether distant correlations may affect the results at a site: the graph has loops or effects propagate
 * along bonds, and the site's connected component has not been solved exactly. */
static inline bool series_has_long_range(const Series *series, int32_t site)
{
    return (series->has_loops || series->effects_propagate) &&
           !series->components[series->graph->component[site]].is_whole;
}

/* Finds the number of the cluster with these sites, and adds it as a candidate if it is new. */
bool series_find_or_add(Series *series, const SiteSet *sites, uint32_t *cluster, Error *error);
/* Fills `subgraph` with the sites and links of a cluster. */
bool series_subgraph(const Series *series, uint32_t cluster, Subgraph *subgraph, Error *error);

/* Builds the problem of a cluster, as a simulation or a fit according to job.direction. */
bool series_build_problem(const Series *series, const Subgraph *subgraph, ClusterProblem *cluster,
                          Error *error);

/* Returns Cluster.largest_weight, the largest |W(c)| among the operators of the cluster c that has these
 * sites, or 0 if that cluster has not been solved. For a single site, W(c) is an expectation value or, in a
 * fit, a fitted field. */
float series_largest_weight(const Series *series, SiteSet sites);

/* The truncation error of the extensive sums, added up over the sites. */
double series_truncation_of_sums(const Series *series);

/* Sets Cluster.operator_count, and sets Cluster.cost from the cost model. The cost is infinite if the cluster
 * cannot be solved. */
bool series_find_cost(Series *series, uint32_t cluster, Error *error);

/* The core-seconds that all clusters of an expansion may take, by the cost model. */
double expansion_budget(const ExpansionOptions *options, const Problem *problem);

/* Whether more candidate clusters may be listed, because Series.listing_work has not yet exceeded the
 * fraction of the budget that is allowed for listing. */
bool series_may_list_more(const Series *series);

/* Begins a series and forgets any earlier job. input->operators.data and input->wanted_accuracy must be
 * set. */
bool series_reset(Series *series, SeriesInput *input, const SeriesJob *job, Error *error);
void series_free(Series *series);

#endif
