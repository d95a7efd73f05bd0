#include "engine/kubo/kubo.h"

#include "base/vector.h"
#include "engine/kubo/filter.h"
#include "engine/sparse/cost.h"
#include "engine/spins/tracer.h"

enum { USUAL_SAMPLES = 16 };

/* Seconds on the reference core. */
static const double GRAM_FLOP = 5e-11, FOLDED_NUMBER = 2e-9;

GramJob kubo_job(const Problem *problem, Request request, uint64_t seed)
{
    return (GramJob){.operators =
                         problem->count + (request.wants & WANT_OBSERVED ? problem->observed.count : 0),
                     .samples = size_max(request.samples, 2),
                     .seed = seed};
}

GramJob kubo_usual_job(const Demand *demand, const Plan *plan)
{
    const Problem *problem = demand->problem;
    const bool is_needed =
        demand->counts_error_bars && (problem->errors || plan->samples) && !plan->is_classical;
    return (GramJob){.operators = size_min(problem->count + problem->observed.count, MOST_COVARIANT_TERMS),
                     .samples = is_needed ? USUAL_SAMPLES : 0};
}

double kubo_work(const GramJob *job, const KuboShape *shape)
{
    const double rows = shape->order * shape->parts, order = (double)job->operators + 1,
                 degree = (double)filter_degree(shape->half_width);
    const double applications = 1.5 * series_degree(shape->half_width, 1e-7) + degree;
    const double a_sample =
        degree * (ceil(order / shape->lanes) * shape->step_seconds + shape->inject_seconds) +
        applications * shape->apply_seconds +
        order * (rows * FOLDED_NUMBER + order * gram_length(job, rows) * GRAM_FLOP);
    return fmin((double)job->samples, shape->order) * a_sample + 25 * shape->apply_seconds + 1e-4;
}

double kubo_bytes(const GramJob *job, const KuboShape *shape)
{
    const double rows = shape->order * shape->parts, order = (double)job->operators + 1,
                 degree = (double)filter_degree(shape->half_width),
                 vectors = 4 + fmin(gram_most_whole(job, rows), (double)job->samples / 2);
    return rows * (2 * ROW_BYTES + sizeof(float) * (degree + 1) + sizeof(double) * vectors) +
           order * (sizeof(float) * gram_length(job, rows) +
                    sizeof(double) * order * (double)(gram_groups(job) + 3)) +
           6 * sizeof(double) * degree * degree;
}

typedef struct {
    const GramJob *job;
    const KuboSource *source;
    ThermalSums *sums;
    bool distrusts_lanczos;
    size_t ranks, turns; /* of each rank */

    Pool pool;
    bool has_sector;
    KuboSector sector;
    Gram *gram;
} Sampling;

static void leave(Sampling *self)
{
    if (self->has_sector && self->source->leave)
        self->source->leave(self->source->context, self->sector.number);
    pool_free(&self->pool);
    self->has_sector = false;
    self->gram = NULL;
}

static bool tighten(KuboSector *sector, Error *error)
{
    SCOPED_POOL(scratch);
    double *work = TAKE(&scratch, double, 3 * sector->rows);
    return pool_check(&scratch, error) &&
           (spectrum_half_width(sector->spectrum) < 1e-3 ||
            spectrum_tighten(&sector->spectrum, sector->apply, sector->context, sector->rows, work, error));
}

static bool enter(Sampling *self, size_t number, Error *error)
{
    const KuboSource *source = self->source;
    leave(self);
    self->sector = (KuboSector){.number = number};
    TRY(source->enter(source->context, &self->sector, &self->pool, error));
    self->has_sector = true;
    if (!self->sector.rows)
        return true;
    TRY(self->distrusts_lanczos || tighten(&self->sector, error));
    if (source->prepare)
        source->prepare(source->context, &self->sector);
    return gram_open(&self->gram, self->job, &self->sector, &self->pool, error);
}

/* Sectors differ in cost, so the ranks take turns within each. */
static bool take_turn(void *context, size_t turn, Error *error)
{
    Sampling *self = context;
    const size_t unit = turn % self->turns * self->ranks + turn / self->turns,
                 number = unit / self->job->samples;
    if (number >= self->source->sectors)
        return true;
    TRY((self->has_sector && self->sector.number == number) || enter(self, number, error));
    if (self->gram)
        gram_add(self->gram, unit % self->job->samples, self->sums);
    return true;
}

static bool take_sums(const Engine *engine, Sampling self, Pool *pool, Error *error)
{
    const size_t order = self.job->operators + 1;
    self.ranks = (size_t)engine->comm->size;
    self.turns = (self.source->sectors * self.job->samples + self.ranks - 1) / self.ranks;
    const Plan plan = {.seconds = self.source->work / (double)self.ranks};
    const bool success =
        comm_agree(engine->comm,
                   sums_open(self.sums, pool, 1, (1 + gram_groups(self.job)) * order * order, 0, error),
                   error) &&
        trace_units(&(Trace){.comm = engine->comm, .plan = &plan, .monitor = engine->monitor},
                    self.turns * self.ranks, take_turn, &self, error);
    leave(&self);
    return success && sums_reduce(self.sums, engine->comm, error);
}

/* Takes out the identity's part, which subtracts the means. */
static void centre(double *hessian, const double *gram, const GramJob *job)
{
    const size_t count = job->operators;
    const double *means = gram + count * (count + 1), weight = means[count];
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            hessian[i * count + j] = (gram[i * (count + 1) + j] - means[i] * means[j] / weight) / weight /
                                     job->factors[i] / job->factors[j];
}

/* By the jackknife. Each deviation takes the room of the matrix before its group's. */
static void find_deviations(const GramJob *job, double *grams, double *all, const double *hessian)
{
    const size_t count = job->operators, square = count * count, size = (count + 1) * (count + 1),
                 groups = gram_groups(job);
    const double others = (double)groups - 1;
    vector_add(all, -1, grams, size);
    for (double *without = grams + size; without <= grams + groups * size; without += size)
        for (size_t i = 0; i < size; i++)
            without[i] = grams[i] + (all[i] - without[i]) * (double)groups / others;
    for (size_t group = 0; group < groups; group++) {
        double *deviation = grams + group * square;
        centre(deviation, grams + (group + 1) * size, job);
        vector_add(deviation, -1, hessian, square);
        vector_scale(deviation, sqrt(others / (double)groups), square);
    }
}

static bool read_sums(const GramJob *job, const ThermalSums *sums, Pool *pool, Averages *averages,
                      Error *error)
{
    const size_t count = job->operators, size = (count + 1) * (count + 1);
    double *all = TAKE(pool, double, size), *hessian = TAKE(pool, double, count *count);
    TRY(pool_check(pool, error));
    for (size_t group = 0; group <= gram_groups(job); group++)
        vector_add(all, 1, sums->hessian + group * size, size);
    centre(hessian, all, job);
    find_deviations(job, sums->hessian, all, hessian);
    averages->curvature_kind = CURVATURE_SAMPLED;
    averages->curvature = hessian;
    averages->deviations = sums->hessian;
    averages->deviation_count = gram_groups(job);
    averages->curvature_bias =
        FILTER_ERROR + 1.5 * (double)count * sums->moments[SQUARED_DEFECT] / sums->words[0];
    return true;
}

bool kubo_measure(const Engine *engine, GramJob job, const KuboSource *source, Pool *pool, Averages *averages,
                  Error *error)
{
    const Problem *problem = engine->problem;
    double *factors = TAKE(pool, double, job.operators);
    TRY(comm_agree(engine->comm, pool_check(pool, error), error));
    for (size_t j = 0; j < job.operators; j++) {
        const double bound = j < problem->count ? term_bound(&problem->terms, j)
                                                : term_bound(&problem->observed, j - problem->count);
        factors[j] = bound > 0 ? 1 / bound : 1;
    }
    job.factors = factors;
    for (int round = 0; round < 2; round++) {
        ThermalSums sums;
        TRY(take_sums(
            engine, (Sampling){.job = &job, .source = source, .sums = &sums, .distrusts_lanczos = round > 0},
            pool, error));
        if (!sums.escaped_bounds && sums.words[0] > 0 && vector_finite(sums.all, sums.size))
            return comm_agree(engine->comm,
                              !comm_is_root(engine->comm) || read_sums(&job, &sums, pool, averages, error),
                              error);
        pool_drop(pool, sums.all);
    }
    return true;
}
