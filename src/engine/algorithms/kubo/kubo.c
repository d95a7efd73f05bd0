#include "engine/algorithms/kubo/kubo.h"

#include "base/vector.h"
#include "engine/algorithms/chebyshev.h"
#include "engine/algorithms/kubo/filter.h"
#include "engine/algorithms/spectral_bounds.h"

/* The estimate of memory assumes that each sector is traced with this many vectors. */
enum { USUAL_SAMPLES = 16 };

/* Seconds on the cost model's reference core: for one flop of the Gram matrix, and to add one row of a vector
 * to its compressed copy (the sketch of gram.h). */
static const double GRAM_FLOP_SECONDS = 5e-11, SKETCH_ROW_SECONDS = 2e-9;

KuboJob kubo_job(const Problem *problem, AveragesRequest request, uint64_t seed)
{
    return (KuboJob){.operator_count =
                         problem->count + (request.wants & WANT_OBSERVED ? problem->observed.count : 0),
                     .sample_count = size_max(request.samples, 2),
                     .seed = seed};
}

KuboJob kubo_usual_job(const Demand *demand, const Plan *plan)
{
    const Problem *problem = demand->problem;
    const bool is_needed =
        demand->counts_error_bars && (problem->errors || plan->samples) && !plan->is_classical;
    return (KuboJob){.operator_count =
                         size_min(problem->count + problem->observed.count, MOST_COVARIANCE_TERMS),
                     .sample_count = is_needed ? USUAL_SAMPLES : 0};
}

double kubo_work(const KuboJob *job, const KuboSectorCosts *costs)
{
    const double rows = costs->order * costs->parts, order = (double)job->operator_count + 1,
                 degree = (double)filter_degree(costs->half_width);
    const double applications = 1.5 * chebyshev_usual_degree(costs->half_width, 1e-7) + degree;
    const double sample_seconds =
        degree * (ceil(order / costs->lanes) * costs->step_seconds + costs->terms_seconds) +
        applications * costs->apply_seconds +
        order * (rows * SKETCH_ROW_SECONDS + order * gram_sketch_length(job, rows) * GRAM_FLOP_SECONDS);
    return fmin((double)job->sample_count, costs->order) * sample_seconds + 25 * costs->apply_seconds + 1e-4;
}

double kubo_bytes(const KuboJob *job, const KuboSectorCosts *costs)
{
    const double rows = costs->order * costs->parts, order = (double)job->operator_count + 1,
                 degree = (double)filter_degree(costs->half_width),
                 vectors = 4 + fmin(gram_most_exact_vectors(job, rows), (double)job->sample_count / 2);
    return rows * (2 * ROW_BYTES + sizeof(float) * (degree + 1) + sizeof(double) * vectors) +
           order * (sizeof(float) * gram_sketch_length(job, rows) +
                    sizeof(double) * order * (double)(gram_group_count(job) + 3)) +
           6 * sizeof(double) * degree * degree;
}

/* This rank's state while it adds trace vectors to the Gram matrices. */
typedef struct {
    const KuboJob *job;
    Sector *sector;
    ThermalSums *sums;
    bool uses_rigorous_bounds; /* whether K's spectrum is bounded rigorously, and not by the Lanczos method */
    size_t ranks, units_per_rank; /* a unit of work is one trace vector in one sector */

    Pool pool; /* the memory of `gram`, freed when another sector is selected */
    Gram gram; /* the work arrays for the selected sector; not opened if the sector has no states */
} KuboSampling;

/* Selects a sector, builds K and bounds its spectrum there, and opens self->gram. */
static bool select_sector(KuboSampling *self, size_t number, Error *error)
{
    Sector *sector = self->sector;
    pool_free(&self->pool);
    TRY(sector_select(sector, number, error));
    if (!sector->order)
        return true;
    double *work = ALLOC(&self->pool, double, 3 * sector->rows);
    TRY(pool_check(&self->pool, error) && sector->back_end->build_exponent(sector, error));
    if (!self->uses_rigorous_bounds && bounds_half_width(sector->bounds) >= NARROW_SPECTRUM)
        TRY(spectral_bounds_tighten(sector, work, error));
    pool_drop(&self->pool, work);
    sector_prepare_steps(sector, sector->back_end->lowest_precision);
    return gram_open(&self->gram, self->job, sector, &self->pool, error);
}

/* Adds one trace vector to the Gram matrices. A rank's units of work are consecutive, but sectors differ in
 * cost. So the units are renumbered such that the vectors of each sector go to the ranks in turn. */
static bool add_sample(void *context, size_t unit, Error *error)
{
    KuboSampling *self = context;
    const size_t index = unit % self->units_per_rank * self->ranks + unit / self->units_per_rank,
                 number = index / self->job->sample_count;
    if (number >= self->sector->sector_count)
        return true;
    TRY(self->sector->number == number || select_sector(self, number, error));
    if (self->sector->order)
        gram_add(&self->gram, index % self->job->sample_count, self->sums);
    return true;
}

/* Collective. Sums the Gram matrices of gram.h over all sectors, trace vectors and ranks, into
 * trace->sums. */
static bool sum_gram_matrices(const Trace *trace, Sector *sector, const KuboJob *job,
                              bool uses_rigorous_bounds, Error *error)
{
    const Comm *comm = trace->comm;
    const size_t order = job->operator_count + 1, size = (1 + gram_group_count(job)) * order * order;
    KuboSampling self = {job, sector, trace->sums, uses_rigorous_bounds, .ranks = (size_t)comm->size};
    self.units_per_rank = (sector->sector_count * job->sample_count + self.ranks - 1) / self.ranks;
    sector->number = NO_SECTOR; /* so that a second attempt selects the sector and finds its bounds anew */
    const bool success =
        comm_agree(comm, thermal_sums_open(self.sums, trace->pool, 1, size, 0, error), error) &&
        trace_share_units(trace, self.units_per_rank * self.ranks, add_sample, &self, error);
    pool_free(&self.pool);
    return success && thermal_sums_reduce(self.sums, comm, error);
}

/* Normalises a Gram matrix, subtracts the means, and undoes the scaling of the operators F_j:
 *   hessian_ij = (gram_ij / Z - m_i m_j) / (factors[i] factors[j]),
 * where m_j is the mean of factors[j] F_j. The last row of the Gram matrix belongs to the identity: it holds
 * the Z m_j, and then Z itself. */
static void gram_to_hessian(double *hessian, const double *gram, const KuboJob *job)
{
    const size_t count = job->operator_count;
    const double *means = gram + count * (count + 1), weight = means[count];
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            hessian[i * count + j] = (gram[i * (count + 1) + j] - means[i] * means[j] / weight) / weight /
                                     job->factors[i] / job->factors[j];
}

/* The deviation of jackknife group g is sqrt((groups - 1) / groups) (Hessian without g - Hessian). On entry
 * `grams` holds the Gram matrix of the exactly summed vectors and then one for each group, and `all` holds
 * their sum. On return `grams` holds the deviations, each count x count, and `all` is overwritten. */
static void find_jackknife_deviations(const KuboJob *job, double *grams, double *all, const double *hessian)
{
    const size_t count = job->operator_count, square = count * count, size = (count + 1) * (count + 1),
                 groups = gram_group_count(job);
    const double others = (double)groups - 1;
    vector_add(all, -1, grams, size);
    for (double *without = grams + size; without <= grams + groups * size; without += size)
        for (size_t i = 0; i < size; i++)
            without[i] = grams[i] + (all[i] - without[i]) * (double)groups / others;
    for (size_t group = 0; group < groups; group++) {
        double *deviation = grams + group * square;
        gram_to_hessian(deviation, grams + (group + 1) * size, job);
        vector_add(deviation, -1, hessian, square);
        vector_scale(deviation, sqrt(others / (double)groups), square);
    }
}

/* Stores the Hessian, its jackknife deviations and a bound on its bias in `averages`. */
static bool store_hessian(const Trace *trace, const KuboJob *job, Averages *averages, Error *error)
{
    const ThermalSums *sums = trace->sums;
    const size_t count = job->operator_count, size = (count + 1) * (count + 1);
    double *all = ALLOC(trace->pool, double, size), *hessian = ALLOC(trace->pool, double, count *count);
    TRY(pool_check(trace->pool, error));
    for (size_t group = 0; group <= gram_group_count(job); group++)
        vector_add(all, 1, sums->hessian + group * size, size);
    gram_to_hessian(hessian, all, job);
    find_jackknife_deviations(job, sums->hessian, all, hessian);
    averages->curvature_kind = CURVATURE_SAMPLED;
    averages->curvature = hessian;
    averages->deviations = sums->hessian;
    averages->deviation_count = gram_group_count(job);
    averages->curvature_bias =
        FILTER_ERROR + 1.5 * (double)count * sums->moments[SQUARED_ERROR] / sums->operators[0];
    return true;
}

bool kubo_measure(const Trace *trace, Sector *sector, KuboJob job, Averages *averages, Error *error)
{
    const Problem *problem = trace->problem;
    const Comm *comm = trace->comm;
    double *factors = ALLOC(trace->pool, double, job.operator_count);
    TRY(comm_agree(comm, pool_check(trace->pool, error), error));
    for (size_t j = 0; j < job.operator_count; j++) {
        const double bound = j < problem->count ? term_bound(&problem->terms, j)
                                                : term_bound(&problem->observed, j - problem->count);
        factors[j] = bound > 0 ? 1 / bound : 1;
    }
    job.factors = factors;
    for (int round = 0; round < 2; round++) {
        TRY(sum_gram_matrices(trace, sector, &job, round > 0, error));
        if (thermal_sums_are_valid(trace->sums))
            return comm_agree(comm, !comm_is_root(comm) || store_hessian(trace, &job, averages, error),
                              error);
        pool_drop(trace->pool, trace->sums->all);
    }
    return true;
}
