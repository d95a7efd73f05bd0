/* The state of a numerical linked-cluster expansion (Rigol, Bryant and Singh, Phys. Rev. Lett. 97,
 * 187202). The weight of a cluster c follows from its own exact result P(c) by inclusion-exclusion:
 *
 * W(c) = P(c) - sum of W(s) over the proper subclusters s of c.
 *
 * The sum of W over all clusters is the result for the whole system. The sum over the solved clusters is a
 * partial sum, and the weights of the others are its truncation error. A link is a set of sites on which
 * an operator acts, and the state is exp(K) / Z. Every rank holds the whole series. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SERIES_H
#define QIS_ENGINE_EXPANSION_SERIES_SERIES_H

#include "engine/expansion/cluster_problem.h"
#include "model/symmetry/word.h"

/* The result of a cluster, and likewise its weight, is an array of doubles. It begins with a head of
 * HEAD_LENGTH numbers, and then has one number for each operator of the cluster in each channel. The head
 * begins with the extensive sums: ln Z, the entropy, and the mean and variance of K. */
enum { SUM_LOG_Z, SUM_ENTROPY, SUM_MEAN, SUM_VARIANCE, EXTENSIVE_SUMS };
enum {
    /* The rest of the head is not summed over clusters. The key is a hash of the cluster and the job, by
     * which a restored weight is recognised. */
    HEAD_KEY = EXTENSIVE_SUMS,
    /* A combination of the OUTCOME flags. */
    HEAD_OUTCOME,
    /* The correlation across a link, for the smallest cluster that contains the link. */
    HEAD_CORRELATION,
    HEAD_RESIDUAL,
    HEAD_SOLVER_ERROR, /* an estimate of the error that the solver has left in the cluster's numbers */
    HEAD_EVALUATIONS,
    /* For infeasible data: the measured value of the witness, and the most that any state can give it. */
    HEAD_WITNESS_VALUE,
    HEAD_WITNESS_BOUND,
    HEAD_LENGTH
};
enum {
    /* An expectation value. For a fitted term it is lambda times the term's scale, or the term's
     * coefficient in the witness if the data is infeasible. */
    CHANNEL_NUMBER,
    /* The variance of that result from the noise in the data; infinite if lambda grows without bound. */
    CHANNEL_VARIANCE,
    CHANNEL_FITTED, /* for a fitted term, (expectation value - constant) / scale */
};
/* What may happen in the fit of a cluster: the data is on the boundary of what states can give, the fit
 * does not converge, no state has the data, or the terms are linearly dependent. */
enum { OUTCOME_BOUNDARY = 1, OUTCOME_UNSOLVED = 2, OUTCOME_INFEASIBLE = 4, OUTCOME_DEPENDENT = 8 };

enum { MOST_LOOP_CLUSTERS = 4 };

typedef struct SeriesJob SeriesJob;

/* What a job's solver gets for one cluster. */
typedef struct {
    const SeriesJob *job;
    ClusterProblem *cluster;
    /* The sum of the subclusters' weights, which is the result if the cluster's own weight is 0. */
    const double *inherited;
    double variance_change; /* the largest relative change of a variance by the largest subclusters */
    /* Whether HEAD_CORRELATION is wanted. */
    bool needs_correlation;
    double *result;
} ClusterTask;

/* What a series computes for each cluster, and how accurately. */
struct SeriesJob {
    bool (*solve)(const ClusterTask *task, Error *error);
    Direction direction;
    size_t channels;
    double usual_evaluations; /* the expected number of evaluations for one cluster */
    double tolerance;         /* for the residual of a cluster's fit */
    bool wants_errors;
    /* A truncation error below this fraction of a result's error bar is small enough. */
    double share_of_errors;
    double accuracy_of_sums; /* the accuracy wanted of the extensive sums, per site */
    double most_work;        /* if above 0, the budget in core-seconds, in place of that in the options */
};

typedef struct {
    /* A candidate is a cluster whose weight is estimated, but which is not yet chosen to be solved. */
    enum { CLUSTER_CANDIDATE, CLUSTER_QUEUED, CLUSTER_SOLVED } state;
    /* The head of a linked list in Series.parents, or 0: the solved clusters that grow into this one by
     * one step. */
    uint32_t first_parent;
    /* The first queued cluster that is isomorphic to this one, and is solved for both. */
    uint32_t representative;
    uint32_t previous_solved; /* the cluster solved before this one in its connected component, plus one */
    uint32_t operator_count;
    float cost;        /* core-seconds to solve it; 0 until that is known */
    float loop_weight; /* the weight expected from the loops and paths whose convex hull this cluster is */
    /* The weight expected from loops and paths that an observed link closes. Only observed links get it. */
    float observed_path_weight;
    /* The weight expected from the loop clusters that were joined to make this one. */
    float joined_loops_weight;
    float measured_loop_weight; /* the weight of a loop through it, by the measured decay of correlations */

    /* Whether one of its links has more than two sites. */
    bool has_wide_link;
    /* The largest |weight| among its operators, and among the extensive sums. */
    float largest_weight, largest_sum_weight;
    size_t weights, first_link_weight; /* where its entries begin in Series.weights and Series.link_weights */
} Cluster;

/* A solved cluster that grows into a candidate, by one more link or by its union with a loop cluster. */
typedef struct {
    uint32_t cluster;
    uint32_t loop_cluster; /* the loop cluster that is joined to it, plus one; 0 if a link is added instead */
    uint32_t next;
} ClusterParent;

/* A connected component of the graph. */
typedef struct {
    uint32_t last_solved; /* its most recently solved cluster, plus one */
    bool is_whole;        /* it has been solved exactly, as a single cluster */
    /* The core-seconds spent on its clusters. */
    double work;
    /* The relative weight of the phase with all spins reversed; see reversed_phase.h. */
    double reversed_weight;
} SeriesComponent;

/* Why a series has ended; SERIES_GROWING until it has. */
typedef enum {
    SERIES_GROWING,
    SERIES_COMPLETE,
    SERIES_DIVERGES,
    SERIES_TOO_COSTLY,
    /* The clusters that are needed are larger than can be solved, or than --order allows. */
    SERIES_AT_LIMIT,
    SERIES_CROWDED,
    SERIES_UNSOLVED,
    SERIES_INFEASIBLE,
    SERIES_UNPHYSICAL, /* the partial sums are impossible for the thermal state */
} SeriesEnd;

/* What has been measured of the correlations that reach beyond the clusters. Small weights alone do not
 * prove convergence, so a series ends only after this measurement. */
typedef struct {
    enum { LONG_RANGE_UNMEASURED, LONG_RANGE_DUE, LONG_RANGE_MEASURED } state;
    double *decay; /* for each link, the factor by which a correlation decays across it; see decay.h */
    /* For each site, the range of its correlations in links: their sum over all distances from 2 on,
     * divided by their sum at distance 2. */
    float *range;
    float *long_loops;    /* for each site, the weight of the loops through it that no cluster can contain */
    double least_log_z;   /* in a simulation, the mean-field lower bound on ln Z; see mean_field.h */
    bool overlooks_phase; /* the partial sum for ln Z is below that bound */
} LongRange;

/* What a series is given. It lasts from one job to the next. */
typedef struct {
    const Engine *engine;
    LinkOperators operators;
    double *wanted; /* for each operator, the accuracy wanted of its result */
    /* The core-seconds for one evaluation of a cluster, indexed by whether it is classical and by its
     * number of sites; 0 if not yet known. */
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
    SetTable sets; /* the sites of each cluster; a cluster's number is that of its set */
    Cluster *clusters;
    ClusterParent *parents;
    size_t parent_count;
    SeriesComponent *components;

    /* Clusters are solved in the order of this queue, which does not depend on the number of ranks. */
    uint32_t *queue;
    /* How many clusters of the queue there are, have been solved, and have had their candidates listed. */
    size_t queued, solved, grown;
    double *weights;
    /* The length of `weights`, and how much of it came from a checkpoint. */
    size_t weight_count, restored_count;
    /* For each link of each solved cluster, the largest |weight| among the link's operators. */
    float *link_weights;
    size_t link_weight_count;
    uint64_t key; /* a hash of the job and its data */

    /* For each link, the numbers plus one of its loop clusters, ended by 0. A loop cluster is the convex
     * hull of a loop through the link that contains no smaller loop cluster. For a single site it is the
     * hull of a path that begins there, between two symmetry-breaking terms. */
    uint32_t (*loop_clusters)[MOST_LOOP_CLUSTERS + 1];

    uint64_t *link_hashes; /* the graph hash of each link; NULL if isomorphic clusters are not looked for */
    /* The graph hashes of the queued clusters. */
    WordSet problem_hashes;
    uint32_t *representative_of; /* for each of those hashes, the first cluster that has it */
    WordSet planned_hashes;      /* the hashes of the large clusters whose cost is known */
    /* For each of those hashes, the core-seconds of one evaluation. */
    double *planned_work;

    /* The partial sums. `totals` has one row for each channel, with an entry for each operator. */
    double sums[EXTENSIVE_SUMS], *totals;
    /* The estimated truncation errors, and the accuracies wanted. Each array has an entry for every link,
     * and then one for every site's share of the extensive sums. */
    double *truncation, *goal;
    size_t entry_count;
    /* For each entry, the weight expected of clusters that are not listed as candidates. */
    double *unlisted_weight;
    /* For each link: the sum of the solvers' errors, and the correlation across it. */
    float *solver_error, *correlation;
    float *sensitivity; /* for each link, the change in its results per unit change in its correlation */
    /* Whether the effect of a term propagates from site to site. It does in a simulation. In a fit it
     * stops at a site on which every relevant field is fitted. */
    bool effects_propagate;
    bool has_loops;
    LongRange long_range;
    SeriesEnd end;
    /* The number of finished rounds, and the sites of the largest cluster so far and in the next round. */
    int rounds, order, next_order;
    /* The number of solved clusters, where isomorphic ones count once. */
    size_t distinct;
    /* The OUTCOME flags of all solved clusters. */
    unsigned outcomes;
    uint32_t culprit; /* the infeasible cluster, or else the first that could not be solved */
    double residual, evaluations;
    double own_evaluations; /* the evaluations of this process, without those restored from a checkpoint */
    /* Core-seconds: spent so far, needed for the next round, and spent when the largest ratio of
     * truncation error to goal last halved. `best_error_ratio` is the value of that ratio then. */
    double work, next_work, work_at_best_ratio, best_error_ratio;
    double budget;       /* the core-seconds that the clusters of this job may take */
    double listing_work; /* core-seconds spent on finding clusters and estimating their weights */
} Series;

/* The entry of Series.truncation for a site's share of the extensive sums. */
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
    return series->totals + channel * series->operators->count;
}

/* The weights of a queued cluster: series_result_length numbers. */
static inline double *series_weights(const Series *series, uint32_t cluster)
{
    return series->weights + series->clusters[cluster].weights;
}

/* The length of Series.weights for the clusters before a position in the queue. */
static inline size_t series_weights_before(const Series *series, size_t position)
{
    return position < series->queued ? series->clusters[series->queue[position]].weights
                                     : series->weight_count;
}

static inline size_t series_result_length(const Series *series, uint32_t cluster)
{
    return HEAD_LENGTH + series->job.channels * series->clusters[cluster].operator_count;
}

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

/* Whether distant correlations may affect the results at a site, either round a loop or from terms that no
 * fitted field screens. */
static inline bool series_has_long_range(const Series *series, int32_t site)
{
    return (series->has_loops || series->effects_propagate) &&
           !series->components[series->graph->component[site]].is_whole;
}

/* Finds the number of the cluster with these sites, and adds it as a candidate if it is new. */
bool series_find_or_add(Series *series, const SiteSet *sites, uint32_t *cluster, Error *error);
bool series_subgraph(const Series *series, uint32_t cluster, Subgraph *subgraph, Error *error);

/* Builds the problem of a cluster, in the direction of the series' job. */
bool series_build_problem(const Series *series, const Subgraph *subgraph, ClusterProblem *cluster,
                          Error *error);

/* The largest |weight| of the cluster with these sites, or 0 if that has not been solved. For a single site
 * it is an expectation value or, in a fit, a field. */
float series_largest_weight(const Series *series, SiteSet sites);

/* The truncation error of the extensive sums, added up over the sites. */
double series_truncation_of_sums(const Series *series);

/* Sets Cluster.cost by the cost model, to infinity if the cluster cannot be solved, and
 * Cluster.operator_count. */
bool series_find_cost(Series *series, uint32_t cluster, Error *error);

/* The core-seconds that all clusters of an expansion may take, by the cost model. */
double expansion_budget(const ExpansionOptions *options, const Problem *problem);

/* Whether time is left for finding more clusters, which has its own share of the budget. */
bool series_may_list(const Series *series);

/* Begins a series and forgets any earlier job. The operators' data and the wanted accuracies must be set. */
bool series_reset(Series *series, SeriesInput *input, const SeriesJob *job, Error *error);
void series_free(Series *series);

#endif
