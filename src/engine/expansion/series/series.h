/* A linked-cluster series. A cluster's weight is its own result less the weights of the clusters within it,
 * and the sum of all weights is the result for the whole system. Every rank holds all of it. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_SERIES_H
#define QIS_ENGINE_EXPANSION_SERIES_SERIES_H

#include "engine/expansion/local.h"
#include "model/symmetry/word.h"

/* A cluster's result is a head, and then each channel's number for each of its pieces. */
enum { SUM_LOG_Z, SUM_ENTROPY, SUM_MEAN, SUM_VARIANCE, SUMS }; /* of K */
enum {
    HEAD_KEY = SUMS, /* tells whose result it is; this and the rest of the head are not sums */
    HEAD_OUTCOME,
    HEAD_STRENGTH,
    HEAD_RESIDUAL,
    HEAD_DOUBT, /* how far the solver may have left a number from its true value */
    HEAD_EVALUATIONS,
    HEAD_WITNESS_VALUE,
    HEAD_WITNESS_BOUND,
    HEAD
};
enum {
    CHANNEL_NUMBER,   /* a value; or of a fitted term, lambda times its scale, or the witness */
    CHANNEL_VARIANCE, /* of that, from the noise; infinite if it grows without bound */
    CHANNEL_FITTED,   /* the value of a fitted term, less its constant and over its scale */
};
enum { OUTCOME_BOUNDARY = 1, OUTCOME_UNSOLVED = 2, OUTCOME_INFEASIBLE = 4, OUTCOME_DEPENDENT = 8 };

enum { MOST_RINGS = 4 };

typedef struct SeriesJob SeriesJob;

typedef struct {
    const SeriesJob *job;
    Local *local;
    const double *inherited; /* the weights within it: what the result would be if it had none */
    double variance_change;  /* the most that its largest parts have changed a variance, relatively */
    bool needs_strength;
    double *result;
} ClusterTask;

struct SeriesJob {
    bool (*solve)(const ClusterTask *task, Error *error);
    Direction direction;
    size_t channels;
    double usual_evaluations; /* for one cluster */
    double tolerance;         /* of a fit's residual */
    bool wants_errors;
    double share_of_errors;  /* this much of its error bar is accuracy enough for a number */
    double accuracy_of_sums; /* for each site */
    double most_work;        /* if it is above 0, in place of the options' */
};

typedef struct {
    enum { CLUSTER_FORESEEN, CLUSTER_QUEUED, CLUSTER_SOLVED } state;
    uint32_t parents; /* a list in Series.parents of solved clusters that one link grows into this */
    uint32_t twin;    /* the first queued that has the same problem */
    uint32_t older;   /* the last solved before it in its component, plus one */
    uint32_t pieces;
    float cost;     /* core-seconds; 0 until it is known */
    float loops;    /* the weight expected of those whose hull it is */
    float paths;    /* the same of those that an observed link closes, which only that feels */
    float glued;    /* the same from the rings that it is made of */
    float measured; /* the weight of a loop round it, by the measured decay of correlations */

    bool has_wide_link;
    float size, of_sums;     /* the largest weight of a number, and of a sum */
    size_t weights, profile; /* where they begin */
} Cluster;

typedef struct {
    uint32_t cluster;
    uint32_t ring; /* that is glued to it, plus one; 0 if a link is added */
    uint32_t next;
} Parent;

typedef struct {
    uint32_t newest; /* solved cluster, plus one */
    bool is_whole;   /* it has been solved as one cluster */
    double work;
    double reversed_weight; /* see evidence/reversed_phase.h */
} Component;

typedef enum {
    SERIES_GROWING,
    SERIES_COMPLETE,
    SERIES_DIVERGES,
    SERIES_TOO_COSTLY,
    SERIES_AT_LIMIT, /* of a cluster's size */
    SERIES_CROWDED,
    SERIES_UNSOLVED,
    SERIES_INFEASIBLE,
    SERIES_UNPHYSICAL, /* its sums are those of no state */
} SeriesEnd;

/* What has been measured of the correlations beyond the clusters. No series ends without it. */
typedef struct {
    enum { EVIDENCE_LACKING, EVIDENCE_DUE, EVIDENCE_KNOWN } state;
    double *decay;      /* of each link: the share of a correlation that it passes on; see evidence/decay.h */
    float *range;       /* of each site: the sum of the correlations from some distance on, over those at that
                           distance */
    float *long_loops;  /* of each site: the weight of the loops through it that no cluster can hold */
    double least_log_z; /* of a simulation; see evidence/mean_field.h */
    bool misses_phase;  /* the sums are below that */
} Evidence;

typedef struct {
    /* These last from one job to the next. */
    const Engine *engine;
    Pieces pieces;
    double *wanted;                           /* the accuracy of each piece's number */
    double usual_work[2][MOST_SET_SITES + 1]; /* of an evaluation, by diagonality and size; 0 if not known */
} Ground;

typedef struct {
    Ground *ground;
    SeriesJob job;
    Pool pool;
    SetTable sets; /* of the clusters */
    Cluster *clusters;
    Parent *parents;
    size_t parent_count;
    Component *components;

    /* Clusters are solved in this order, which does not depend on the ranks. */
    uint32_t *queue;
    size_t queued, solved, grown;
    double *weights;
    size_t weight_count, restored_count;
    float *profiles; /* for each link of a cluster, the largest weight of a number there */
    size_t profile_count;
    uint64_t key; /* of the job and its data */

    /* Of each link: solved hulls of loops or paths through it that hold no smaller one, plus one, and then 0.
     */
    uint32_t (*rings)[MOST_RINGS + 1];

    uint64_t *link_hashes; /* NULL if no two clusters can have the same problem */
    WordSet problems;
    uint32_t *first_with; /* each of those */
    WordSet planned;      /* the problems of large clusters whose cost is known */
    double *planned_work;

    /* The results */
    double sums[SUMS], *totals; /* channels x pieces */
    /* For each link, and then for each site's share of the sums */
    double *truncation, *goal;
    double *unforeseen;      /* what no foreseen cluster stands for */
    float *doubt, *strength; /* of each link */
    float *sensitivity; /* of each link: the change in its numbers for a unit change in its correlation */
    /* Whether an effect passes from site to site. In a fit it stops at a site whose every relevant field is
     * fitted. */
    bool passes_effects;
    bool has_loops;
    Evidence evidence;
    SeriesEnd end;
    int rounds, order, next_order;
    size_t distinct;
    unsigned outcomes;
    uint32_t culprit; /* the first cluster that could not be solved */
    double residual, evaluations;
    double own_evaluations; /* those that were not restored */
    double work, next_work, work_at_gain, best_excess;
    double listing_work; /* core-seconds for finding clusters and estimating their weights */
} Series;

static inline const Graph *series_graph(const Series *series)
{
    return &series->ground->pieces.graph;
}

static inline size_t series_slots(const Series *series)
{
    return series_graph(series)->link_count + (size_t)series_graph(series)->sites;
}

static inline size_t series_slot_of_site(const Series *series, int32_t site)
{
    return series_graph(series)->link_count + (size_t)site;
}

static inline double *series_channel(const Series *series, size_t channel)
{
    return series->totals + channel * series->ground->pieces.count;
}

static inline size_t series_result_length(const Series *series, uint32_t cluster)
{
    return HEAD + series->job.channels * series->clusters[cluster].pieces;
}

static inline size_t series_component_index(const Series *series, uint32_t cluster)
{
    return (size_t)series_graph(series)->component[series->sets.sites[series->sets.start[cluster]]];
}

/* Whether it is all of its component. */
static inline bool series_is_whole(const Series *series, uint32_t cluster)
{
    return (size_t)set_table_size(&series->sets, cluster) ==
           list_length(series_graph(series)->component_sites, series_component_index(series, cluster));
}

/* Correlations from afar reach a site's numbers round a loop, or from terms that no fitted field screens. */
static inline bool series_needs_evidence(const Series *series, int32_t site)
{
    return (series->has_loops || series->passes_effects) &&
           !series->components[series_graph(series)->component[site]].is_whole;
}

/* Finds the cluster of a set, or foresees it. */
bool series_foresee(Series *series, const SiteSet *sites, uint32_t *cluster, Error *error);
bool series_patch(const Series *series, uint32_t cluster, Patch *patch, Error *error);

/* The largest number of a site by itself: a value, or in a fit its field. 0 if that has not been solved. */
float series_size_alone(const Series *series, int32_t site);

/* Core-seconds by the cost model; infinite if no machine would solve it. */
bool series_cost(Series *series, uint32_t cluster, double *cost, Error *error);

/* The core-seconds that an expansion's clusters may take, by the cost model. */
double expansion_budget(const ExpansionOptions *options, const Problem *problem);
double series_budget(const Series *series);

/* Whether work is left for finding more clusters, which has a share of the budget of its own. */
bool series_may_list(const Series *series);

/* Whether it reaches round the torus of an infinite lattice. */
bool series_girdles(const Series *series, const SiteSet *sites);

/* Forgets any earlier job. The pieces' data and the wanted accuracies must be set. */
bool series_reset(Series *series, Ground *ground, const SeriesJob *job, Error *error);
void series_free(Series *series);

#endif
