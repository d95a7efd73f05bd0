/* A cluster's weight is its exact result minus the weights of its subclusters (series.h), and a link is a set
 * of sites on which an operator acts. A candidate is an unsolved cluster, and its parents are the solved
 * clusters that grow into it by one link, or by their union with a loop cluster, which is the smallest
 * cluster round a loop. The correlation range is the measured distance, in links, over which correlations
 * reach. Effects propagate if a term affects distant sites along a chain of bonds, as in any simulation. */
#include "engine/expansion/series/truncation.h"

#include "base/vector.h"
#include "engine/expansion/series/candidates.h"

/* When a candidate's weight is extrapolated from two parents, the ratio of successive weights is taken to be
 * at least this. */
static const double LEAST_WEIGHT_RATIO = 0.03;
/* The weights of a candidate and of all clusters that grow from it are summed as a geometric series. In its
 * factor 1 / (1 - ratio), the ratio is capped at this. */
static const double MOST_TAIL_RATIO = 0.75;

/* Some part of the weights may decay only as slowly as the correlations, hidden behind a larger part that
 * decays faster. So the weights of the unsolved clusters are expected to add up to at least
 * SLOW_TAIL_FRACTION * (correlation range - 1) * (weight of the last solved cluster). */
static const double SLOW_TAIL_FRACTION = 0.15;
/* The weights of the unsolved clusters are also expected to add up to at least (correlation range -
 * SHORT_CORRELATION_RANGE) * (weight of the last solved cluster). */
static const double SHORT_CORRELATION_RANGE = 4;

/* A truncation error above this is reported as infinite, since the series then says nothing about its own
 * error. The limit applies to expectation values of operators of norm 1, and to their dimensionless
 * couplings. */
static const double LARGEST_MEANINGFUL_ERROR = 1;

/* A cluster's weight in an expectation value is proportional to the field at the far end of the cluster,
 * which may be small by accident. So where effects propagate, each link of a candidate is expected to get at
 * least this fraction of the candidate's largest weight. */
static const double LEAST_LINK_FRACTION = 0.3;

/* The weight of a single site is its field, which says nothing about how fast weights decay. So if two
 * parents share only one site, the ratio of successive weights is limited to this multiple of the
 * strongest correlation across a link. */
static const double SINGLE_SITE_RATIO = 2;

/* The final truncation error of a link is at least this fraction of the truncation error of each link that
 * shares a site with it. The fraction is larger where effects propagate, as expectation values vary more by
 * accident than fitted couplings do. */
static const double NEIGHBOUR_FRACTION = 0.25, PROPAGATING_NEIGHBOUR_FRACTION = 0.4;
/* How many times the truncation errors are passed on to neighbouring links. */
enum { SPREADING_ROUNDS = 3 };

/* The truncation errors are multiplied by this if a series stalls, which means that it ends short of its
 * accuracy. It has then solved only some of the clusters that it needs, whose weights would cancel in part
 * against those of the others. */
static const double STALLED_MARGIN = 2;
/* This replaces NEIGHBOUR_FRACTION for a stalled series, whose error is less local. */
static const double STALLED_NEIGHBOUR_FRACTION = 0.7;

/* Estimating a candidate's weight takes ESTIMATING_WORK * (links + parents^2) core-seconds. */
static const double ESTIMATING_WORK = 2e-7;

/* One parent of a candidate. */
typedef struct {
    const Cluster *cluster;
    float weight;        /* the largest |weight| among its operators */
    Subset members;      /* the parent's sites, among those of the candidate */
    Subset loop_cluster; /* the sites of the loop cluster that is joined to the parent, or 0 if none is */
    double factor;       /* the ratio of the candidate's expected weights to this parent's weights */
} ParentEstimate;

/* A candidate while its weight is being estimated. */
typedef struct {
    Series *series;
    TruncationEstimate *estimate;
    uint32_t number;    /* the candidate's index in Series.clusters */
    Subgraph *subgraph; /* the candidate's sites and links */
    size_t parent_count;
    ParentEstimate *parents;
    float *expected; /* for each link, the weight extrapolated from the parents; -1 if no parent gives one */
    /* For each link, the weight that it is expected to get because fields polarise its sites; see
     * add_field_induced_weights. */
    float *field_induced;
    double correlation_range; /* the largest range of correlations among its sites */
} CandidateEstimate;

/* The sites of `cluster`, as a bit mask over the candidate's sites. */
static Subset sites_as_subset(const CandidateEstimate *self, uint32_t cluster)
{
    const SiteSet sites = set_table_get(&self->series->sets, cluster);
    return site_set_intersect(&self->subgraph->sites, &sites);
}

static bool list_parents(CandidateEstimate *self, const Cluster *cluster, Error *error)
{
    self->parent_count = 0;
    for (uint32_t at = cluster->first_parent; at; at = self->series->parents[at].next) {
        const ClusterParent *parent = &self->series->parents[at];
        TRY(RESERVE(self->estimate->pool, self->parents, self->parent_count + 1, error));
        const Cluster *solved = &self->series->clusters[parent->cluster];
        self->parents[self->parent_count++] =
            (ParentEstimate){solved, solved->largest_weight, sites_as_subset(self, parent->cluster),
                             parent->loop_cluster ? sites_as_subset(self, parent->loop_cluster - 1) : 0, 0};
    }
    return true;
}

/* The sum of the next weight and all later ones, in units of the last weight, if successive weights have
 * this ratio: ratio / (1 - ratio), or more if the correlations have a long range. */
static double geometric_tail(const CandidateEstimate *self, double ratio)
{
    return fmax(ratio * fmax(1 / (1 - fmin(ratio, MOST_TAIL_RATIO)), self->correlation_range),
                fmax(SLOW_TAIL_FRACTION * (self->correlation_range - 1),
                     self->correlation_range - SHORT_CORRELATION_RANGE));
}

/* Whether a link has two or more sites and belongs to the Hamiltonian. */
static bool is_coupling(const Series *series, const SubgraphLink *link)
{
    return link->members & (link->members - 1) && series->graph->in_hamiltonian[link->link];
}

/* The largest correlation across any link of the candidate. */
static double strongest_correlation(const CandidateEstimate *self)
{
    double strongest = 0;
    for (size_t i = 0; i < self->subgraph->link_count; i++)
        strongest = fmax(strongest, self->series->correlation[self->subgraph->links[i].link]);
    return strongest;
}

/* The product of the correlations across the candidate's couplings that a parent lacks. */
static double correlation_outside_parent(const CandidateEstimate *self, const ParentEstimate *parent)
{
    double product = 1;
    for (const SubgraphLink *link = self->subgraph->links; link < self->subgraph->links_end; link++)
        if (link->members & ~parent->members && is_coupling(self->series, link))
            product *= self->series->correlation[link->link];
    return product;
}

/* Estimates W(candidate) / W(parent), including all later weights, for a candidate that is the union of a
 * parent and a loop cluster. The union closes a longer loop, which avoids the links that the two share and
 * takes the loop cluster's other links instead. So the ratio is the product of the correlations across those
 * other links, divided by the loop cluster's strongest correlation once for each shared link. */
static double weight_ratio_for_joined_loop(const CandidateEstimate *self, const ParentEstimate *parent)
{
    double product = 1, strongest = 0;
    int shared = 0;
    for (const SubgraphLink *link = self->subgraph->links; link < self->subgraph->links_end; link++)
        if (is_coupling(self->series, link) && !(link->members & ~parent->loop_cluster)) {
            strongest = fmax(strongest, self->series->correlation[link->link]);
            shared += !(link->members & ~parent->members);
            product *= link->members & ~parent->members ? self->series->correlation[link->link] : 1;
        }
    return product > 0 ? geometric_tail(self, fmin(product / pow(strongest, shared), 1)) : 0;
}

/* How fast the weights fell in the last step: the parent's weight, divided by the largest weight among its
 * subclusters that have one site less. It is capped at 1. */
static double last_weight_ratio(const CandidateEstimate *self, const ParentEstimate *parent)
{
    double before = parent->weight;
    FOR_MEMBERS (i, parent->members) {
        const SiteSet sites = site_set_select(&self->subgraph->sites, parent->members ^ (Subset)1 << i);
        before = fmax(before, series_largest_weight(self->series, sites));
    }
    return before > 0 ? parent->weight / before : 0;
}

/* Finds the candidate's weight as two of its parents A and B predict it. Returns false unless they overlap
 * and together span the candidate. The weights are taken to multiply as they do along a chain: W(A union B) =
 * W(A) W(B) / W(A intersection B). */
static bool weight_from_pair(const CandidateEstimate *self, const ParentEstimate *one,
                             const ParentEstimate *other, double *weight)
{
    const Subset shared = one->members & other->members;
    const double smaller = fminf(one->weight, other->weight), larger = fmaxf(one->weight, other->weight);
    if (one->loop_cluster || other->loop_cluster || !shared || shared == one->members ||
        shared == other->members || smaller == 0 ||
        !subgraph_is_hull_of(self->subgraph, &self->series->operators->hulls, one->members | other->members))
        return false;
    const SiteSet overlap = site_set_select(&self->subgraph->sites, shared);
    double ratio = larger / fmax(series_largest_weight(self->series, overlap), larger);
    if (overlap.count == 1)
        ratio = fmin(ratio, SINGLE_SITE_RATIO * strongest_correlation(self));
    ratio = fmax(ratio, LEAST_WEIGHT_RATIO);
    *weight = smaller * geometric_tail(self, ratio);
    /* In an expectation value, the larger parent weight passes along the bonds that this parent lacks,
     * reduced only by their correlations, however small the other parent's weight is. `ratio` limits that
     * estimate only if the overlap has more than two sites, since for smaller ones it says little about the
     * next ratio. */
    if (self->series->effects_propagate) {
        const double outside = correlation_outside_parent(self, one->weight == larger ? one : other);
        *weight = fmax(*weight, larger * fmin(overlap.count <= 2 ? 1 : ratio, outside));
    }
    return true;
}

/* Sets ParentEstimate.factor for each parent, and returns the largest weight expected of the candidate. */
static double extrapolate_weight(CandidateEstimate *self)
{
    ParentEstimate *const first = self->parents, *const end = first + self->parent_count;
    double largest_expected = 0, weight;
    bool has_pair = false;
    for (ParentEstimate *one = first; one < end; one++)
        if (one->loop_cluster)
            largest_expected =
                fmax(largest_expected, (one->factor = weight_ratio_for_joined_loop(self, one)) * one->weight);
    for (ParentEstimate *one = first; one < end; one++)
        for (ParentEstimate *other = first; other < one; other++)
            if (weight_from_pair(self, one, other, &weight)) {
                one->factor = fmax(one->factor, weight / one->weight);
                other->factor = fmax(other->factor, weight / other->weight);
                largest_expected = fmax(largest_expected, weight);
                has_pair = true;
            }
    /* If no two parents overlap and span the candidate, each parent is extrapolated alone. That happens if
     * the other parents have no weight or are unsolved, as when an effect spreads from one place. */
    for (ParentEstimate *one = first; !has_pair && one < end; one++)
        if (!one->loop_cluster) {
            one->factor = fmin(correlation_outside_parent(self, one), last_weight_ratio(self, one)) *
                          fmax(self->correlation_range, 1);
            largest_expected = fmax(largest_expected, one->factor * one->weight);
        }
    return largest_expected;
}

/* Adds a candidate's expected weight to Series.truncation[entry]. Unless it is negligible, the weight is also
 * listed in self->estimate, from which the next clusters are chosen. */
static bool add_expected_weight(const CandidateEstimate *self, size_t entry, double weight, Error *error)
{
    TruncationEstimate *estimate = self->estimate;
    if (weight == 0)
        return true;
    self->series->truncation[entry] += weight;
    estimate->largest[entry] = fmaxf(estimate->largest[entry], (float)weight);
    if (weight < NEGLIGIBLE_FRACTION * self->series->goal[entry])
        return true;
    TRY(RESERVE(estimate->pool, estimate->expected, estimate->count + 1, error));
    estimate->expected[estimate->count++] = (ExpectedWeight){self->number, (uint32_t)entry, (float)weight};
    return true;
}

/* Raises self->field_induced for the links that lead out of a parent. However weak such a link is, its
 * expectation value is about the product of its sites' expectation values. So it gets the parent's weight on
 * its site inside the parent, times alone[s] for each site s outside. alone[s] is the size of the expectation
 * value that site s has in its own field. */
static void add_field_induced_weights(CandidateEstimate *self, const ParentEstimate *parent,
                                      const float *alone)
{
    const Subgraph *subgraph = self->subgraph;
    const float *link_weights = self->series->link_weights + parent->cluster->first_link_weight;
    float at_site[MOST_SET_SITES] = {0};
    for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++)
        if (!(link->members & ~parent->members)) {
            if (__builtin_popcount(link->members) == 1)
                at_site[__builtin_ctz(link->members)] = *link_weights;
            link_weights++;
        }
    for (size_t i = 0; i < subgraph->link_count; i++) {
        const Subset outer = subgraph->links[i].members & ~parent->members;
        if (!outer)
            continue;
        float weight = 0;
        FOR_MEMBERS (site, subgraph->links[i].members & parent->members)
            weight = fmaxf(weight, at_site[site]);
        FOR_MEMBERS (site, outer)
            weight *= alone[site];
        self->field_induced[i] = fmaxf(self->field_induced[i], weight);
    }
}

/* Sets self->field_induced from all parents. It stays 0 in a fit. */
static bool estimate_field_induced_weights(CandidateEstimate *self, Error *error)
{
    const Subgraph *subgraph = self->subgraph;
    float alone[MOST_SET_SITES] = {0};
    TRY(RESERVE(self->estimate->pool, self->field_induced, subgraph->link_count, error));
    memset(self->field_induced, 0, subgraph->link_count * sizeof *self->field_induced);
    if (self->series->job.direction != DIRECTION_FORWARD)
        return true;
    for (int i = 0; i < subgraph->sites.count; i++)
        alone[i] = fminf(series_largest_weight(self->series, (SiteSet){1, {subgraph->sites.site[i]}}), 1);
    for (const ParentEstimate *parent = self->parents; parent < self->parents + self->parent_count; parent++)
        add_field_induced_weights(self, parent, alone);
    return true;
}

/* Adds a candidate's expected weights to the truncation errors. Each link gets the weight that the parents
 * have there, times their factors. A link that no parent has gets the largest expected weight. */
static bool estimate_candidate(CandidateEstimate *self, uint32_t number, Error *error)
{
    Series *series = self->series;
    const Cluster *cluster = &series->clusters[self->number = number];
    const Subgraph *subgraph = self->subgraph;
    TRY(series_subgraph(series, number, self->subgraph, error) && list_parents(self, cluster, error) &&
        estimate_field_induced_weights(self, error) &&
        RESERVE(self->estimate->pool, self->expected, subgraph->link_count, error));
    series->listing_work +=
        ESTIMATING_WORK * (double)(subgraph->link_count + self->parent_count * self->parent_count);
    self->correlation_range = 0;
    for (int i = 0; i < subgraph->sites.count; i++)
        self->correlation_range =
            fmax(self->correlation_range, series->long_range.correlation_range[subgraph->sites.site[i]]);
    const float loops = fmaxf(cluster->loop_weight, cluster->measured_loop_weight);
    const double largest_expected = extrapolate_weight(self),
                 least = series->effects_propagate ? LEAST_LINK_FRACTION * largest_expected : 0;
    /* A correlated domain adds to every site that it covers, so weights may grow with the length of a
     * cluster, up to the range of the correlations. */
    const double growth = fmax(self->correlation_range / subgraph->sites.count, 1);
    double largest_sum_weight = 0;
    for (size_t i = 0; i < subgraph->link_count; i++)
        self->expected[i] = -1;
    for (const ParentEstimate *parent = self->parents; parent < self->parents + self->parent_count;
         parent++) {
        const float *link_weights = series->link_weights + parent->cluster->first_link_weight;
        largest_sum_weight = fmax(largest_sum_weight, parent->factor * parent->cluster->largest_sum_weight);
        for (size_t i = 0; parent->factor > 0 && i < subgraph->link_count; i++)
            if (!(subgraph->links[i].members & ~parent->members))
                self->expected[i] = fmaxf(self->expected[i], (float)parent->factor * *link_weights++);
    }
    for (size_t i = 0; i < subgraph->link_count; i++) {
        const uint32_t link = subgraph->links[i].link;
        const double from_parents = self->expected[i] < 0 ? largest_expected : fmax(self->expected[i], least);
        const float from_loops = fmaxf(loops * series->sensitivity[link], cluster->joined_loops_weight),
                    from_paths = series->graph->in_hamiltonian[link] ? 0 : cluster->observed_path_weight,
                    from_others = fmaxf(self->field_induced[i], from_loops) + from_paths;
        TRY(add_expected_weight(self, link, fmax(growth * from_parents, from_others), error));
    }
    const double per_site = fmax(growth * largest_sum_weight / subgraph->sites.count, loops);
    for (int i = 0; i < subgraph->sites.count; i++)
        TRY(add_expected_weight(self, series_entry_of_site(series, subgraph->sites.site[i]), per_site,
                                error));
    return true;
}

/* The part of Series.truncation[entry] that no candidate accounts for. It has three causes: the larger
 * clusters that were never listed as candidates; loops that are too long for any cluster; and, in a fit of an
 * ordered state, the Boltzmann weight of the state with all spins reversed, which no cluster sees
 * (evidence/reversed_phase.h). */
static double error_beyond_candidates(const Series *series, size_t entry)
{
    const Graph *graph = series->graph;
    const size_t link = series_link_of_entry(series, entry);
    const SeriesComponent *component = &series->components[graph_component_of_link(graph, link)];
    if (component->is_whole)
        return 0;
    double range = 1, loops = 0;
    FOR_LISTED (site, graph->members, link) {
        range = fmax(range, series->long_range.correlation_range[*site]);
        loops = fmax(loops, series->long_range.long_loop_weight[*site]);
    }
    const double sensitivity = entry == link ? series->sensitivity[link] : 1;
    return range * series->unlisted_weight[entry] +
           sensitivity * (loops + sensitivity * component->reversed_weight);
}

bool truncation_estimate(TruncationEstimate *estimate, Series *series, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    CandidateEstimate candidate = {.series = series, .estimate = estimate, .subgraph = &subgraph};
    estimate->largest = ALLOC(estimate->pool, float, series->entry_count);
    TRY(pool_check(estimate->pool, error));
    for (size_t entry = 0; entry < series->entry_count; entry++)
        series->truncation[entry] = series->solver_error[series_link_of_entry(series, entry)] +
                                    error_beyond_candidates(series, entry);
    for (uint32_t number = 0; number < series->sets.count; number++) {
        const Cluster *cluster = &series->clusters[number];
        if (cluster->state == CLUSTER_CANDIDATE &&
            (cluster->first_parent || cluster->loop_weight > 0 || cluster->measured_loop_weight > 0 ||
             cluster->observed_path_weight > 0) &&
            !series->components[series_component_index(series, number)].is_whole)
            TRY(estimate_candidate(&candidate, number, error));
    }
    return true;
}

/* Multiplies the truncation errors of the extensive sums by ln(R)^2, where R is the correlation range, so
 * that they also cover the heat capacity. That is a second derivative of ln Z by beta. The omitted weights
 * add up to a multiple of R, and each derivative gives a factor d ln(R) / d ln(beta). That factor is about
 * ln(R) where R grows exponentially, as on a cold Ising chain. */
static void add_heat_capacity_margins(Series *series)
{
    for (int32_t site = 0; site < series->graph->sites; site++)
        series->truncation[series_entry_of_site(series, site)] *=
            pow(log(fmax(series->long_range.correlation_range[site], M_E)), 2);
}

bool truncation_add_margins(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    const Graph *graph = series->graph;
    double *at_site = ALLOC(&scratch, double, (size_t)graph->sites);
    TRY(pool_check(&scratch, error));
    const bool has_stalled = series->end != SERIES_COMPLETE;
    const double spread = has_stalled                 ? STALLED_NEIGHBOUR_FRACTION
                          : series->effects_propagate ? PROPAGATING_NEIGHBOUR_FRACTION
                                                      : NEIGHBOUR_FRACTION;
    vector_scale(series->truncation, has_stalled ? STALLED_MARGIN : 1, series->entry_count);
    if (series->job.direction == DIRECTION_FORWARD && (has_stalled || series->has_fixed_order))
        add_heat_capacity_margins(series);
    for (int round = 0; round < SPREADING_ROUNDS; round++) {
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                at_site[*site] =
                    fmax(at_site[*site], graph->in_hamiltonian[link] ? series->truncation[link] : 0);
        for (size_t link = 0; link < graph->link_count; link++)
            FOR_LISTED (site, graph->members, link)
                series->truncation[link] = fmax(series->truncation[link], spread * at_site[*site]);
    }
    for (size_t entry = 0; entry < series->entry_count; entry++)
        series->truncation[entry] =
            series->truncation[entry] <= LARGEST_MEANINGFUL_ERROR ? series->truncation[entry] : INFINITY;
    /* The mean of K = -beta H is a sum of coefficients times expectation values, so its error is unknown if
     * one of theirs is. */
    for (int32_t site = 0; site < graph->sites; site++)
        if (at_site[site] > LARGEST_MEANINGFUL_ERROR)
            series->truncation[series_entry_of_site(series, site)] = INFINITY;
    return true;
}
