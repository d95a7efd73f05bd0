/* The Hessian of ln Z is the covariance of the terms. Monte Carlo samples estimate it well for collective
 * fluctuations, and badly for rare events. So the sample covariance is taken in the centred couplings
 * (engine/classical/centring.h), and its diagonal is raised to the variances that follow from the terms'
 * means. If the data are measured shots, the samples are joined by an equal number of shots. The Hessian then
 * reflects both the model and the data, which keeps a step from jumping into another phase. A slot is a
 * product of spins as seen from one of its sites (model/records/design.h). */
#include "engine/montecarlo/matching.h"

#include "base/vector.h"
#include "engine/classical/centring.h"
#include "engine/classical/chunk.h"
#include "linalg/conjugate_gradients.h"
#include "linalg/small.h"

/* Few samples give a noisy Hessian. To damp the step, each diagonal element is increased by the fraction
 * max(DAMPING * terms / samples, LEAST_DAMPING). */
static const double DAMPING = 2, LEAST_DAMPING = 1e-3;
/* Conjugate gradients stop at this relative residual. */
static const double CG_TOLERANCE = 0.03;
enum { MOST_CG_ITERATIONS = 60 };

/* Each centred coupling's step is clipped so that
 * |step| * (largest |coefficient| in its term) <= LONGEST_STEP. */
static const double LONGEST_STEP = 0.5;

/* The Hessian of ln Z by the couplings, estimated as the covariance of the terms over stored spin
 * configurations. It is applied to vectors without forming the matrix. */
typedef struct {
    const Engine *engine;
    const Tempering *tempering;
    const Design *design;
    double sample_count; /* the number of spin configurations in `sample_sets`, summed over all ranks */
    /* Element 2 r holds the Monte Carlo samples of run r. Element 2 r + 1 holds equally many measured shots,
     * or none. */
    PackedShots sample_sets[2 * RUNS];
    Chunk chunk;            /* the configurations that are being summed, unpacked from bits */
    double *slot_couplings; /* the couplings from which `energies` are computed, by slot */
    double *slot_sums;      /* for each slot, the sum over configurations of energy * its product */
    double *energies;       /* the energy of each configuration in the chunk */
    /* Scratch space. apply_hessian keeps its vector here, converted from centred to plain couplings.
     * compute_diagonal puts the measured means of the terms here, for estimate_variances. */
    double *plain_couplings;
    /* Each run's sum for each term, at [run * terms + term]. The runs are kept apart so that the rounding of
     * the total does not depend on the number of ranks. */
    double *run_sums;
    double *means; /* the means of the terms over `sample_sets`, without their constant parts */
    /* The means by which the couplings are centred. A slot whose product has two spins gets the measured mean
     * of the spin that is not at the slot's site. All other slots get 0. */
    double *feature_means;
    /* The inverse variance of each coupling's Gaussian prior, divided by the number of shots. */
    double *precisions;
    /* Each diagonal element of the Hessian is increased by precisions[j] + diagonal_shift[j]. The shift is
     * the damping, plus the variance that the samples miss because they lack rare events. */
    double *diagonal_shift;
} SampledHessian;

/* Collective. Computes the sample mean <F_j E> for each term F_j, where E = sum_k couplings[k] F_k, or E =
 * 1 if `couplings` is NULL. */
static bool average_terms_times_energy(SampledHessian *self, const double *couplings, double *averages,
                                       Error *error)
{
    const Design *design = self->design;
    const size_t count = design->terms;
    Chunk *chunk = &self->chunk;
    vector_fill(self->slot_couplings, 0, design_slot_count(design));
    if (couplings)
        design_slot_couplings(design, couplings, 0, true, self->slot_couplings);
    chunk_set_couplings(chunk, self->slot_couplings);
    vector_fill(self->run_sums, 0, RUNS * count);
    for (size_t set = 0; set < COUNT_OF(self->sample_sets); set++) {
        const PackedShots *kept = &self->sample_sets[set];
        if (!kept->count)
            continue;
        vector_fill(self->slot_sums, 0, chunk_table_size(design));
        for (size_t row = 0; row < kept->count;) {
            row = chunk_load(chunk, kept, row, 1, kept->count);
            const size_t length = chunk->length;
            vector_fill(self->energies, !couplings, length);
            for (size_t site = 0; site < design->sites; site++) {
                double *field = chunk->fields + site * length;
                chunk->loops->multiply(field, field, chunk_spins(chunk, site), length);
                chunk->loops->add(self->energies, 1, field, length);
            }
            for (size_t site = 0; site < design->sites; site++)
                chunk->loops->multiply(chunk->fields + site * length, self->energies,
                                       chunk_spins(chunk, site), length);
            chunk_add_sums(chunk, chunk->fields, self->slot_sums);
        }
        chunk_table_to_slots(design, self->slot_sums);
        design_sum_to_terms(design, self->slot_sums, true, averages);
        vector_add(self->run_sums + set / 2 * count, 1, averages, count);
    }
    TRY(comm_agree(self->engine->comm, monitor_proceeds(self->engine->monitor, 0) || INTERRUPTED(error),
                   error) &&
        comm_sum(self->engine->comm, self->run_sums, RUNS * count, error));
    vector_fill(averages, 0, count);
    for (size_t r = 0; r < RUNS; r++)
        vector_add(averages, 1 / self->sample_count, self->run_sums + r * count, count);
    return true;
}

/* Multiplies a vector of centred couplings by the Hessian, for conjugate gradients. */
static bool apply_hessian(void *context, const double *vector, double *result, Error *error)
{
    SampledHessian *self = context;
    const size_t count = self->design->terms;
    vector_copy(self->plain_couplings, vector, count);
    centring_apply(self->design, self->feature_means, false, self->plain_couplings, 1);
    TRY(average_terms_times_energy(self, self->plain_couplings, result, error));
    vector_add(result, -vector_dot(self->means, self->plain_couplings, count), self->means, count);
    centring_apply(self->design, self->feature_means, true, result, 1);
    for (size_t j = 0; j < count; j++)
        result[j] += (self->precisions[j] + self->diagonal_shift[j]) * vector[j];
    return true;
}

/* The mean of one spin, taken from the means of the terms; or 0 if no term consists of that spin alone. */
static double spin_mean(const Design *design, const double *means, size_t site)
{
    const SlotUse *field = design->field_uses[site] < 0 ? NULL : &design->uses[design->field_uses[site]];
    return field ? means[field->term] / field->weight : 0;
}

/* Estimates the variance of each centred term from the terms' means, as if its products were independent.
 * The estimate is exact for a term that is one pair of spins. */
static void estimate_variances(const SampledHessian *self, const double *means, double *variances)
{
    const Design *design = self->design;
    const TermList *terms = &self->engine->problem->terms;
    for (size_t j = 0; j < design->terms; j++) {
        double square = 0;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            square += pauli_is_identity(&terms->pauli[p]) ? 0 : terms->weight[p] * terms->weight[p];
        variances[j] = square * fmax(1 - pow(means[j] / fmax(term_bound(terms, j), 1e-300), 2), 0);
    }
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        if (use->spin_count != 2 || use->term == design->terms ||
            terms->start[use->term + 1] - terms->start[use->term] > 1)
            continue;
        const size_t other = use->feature - 1;
        const double a = spin_mean(design, means, use->site), b = spin_mean(design, means, other),
                     both = means[use->term] / use->weight,
                     c = design->field_uses[use->site] < 0 ? 0 : self->feature_means[use->slot],
                     d = design->field_uses[other] < 0 ? 0
                                                       : spin_mean(design, self->plain_couplings, use->site);
        /* For spins s and t with the means a and b, the centred term is s t - c s - d t. */
        const double mean = both - c * a - d * b,
                     square = 1 + c * c + d * d - 2 * c * b - 2 * d * a + 2 * c * d * both;
        variances[use->term] = use->weight * use->weight * fmax(square - mean * mean, 0);
    }
}

/* Collective. Gathers the configurations that the Monte Carlo runs have kept, and computes the terms' means
 * over them. With `adds_shots`, equally many measured shots are included. */
static bool open_hessian(SampledHessian *self, const Engine *engine, const Tempering *tempering,
                         bool adds_shots, Pool *pool, Error *error)
{
    const Design *design = tempering->model->design;
    const size_t count = design->terms;
    *self = (SampledHessian){.engine = engine,
                             .tempering = tempering,
                             .design = design,
                             .slot_couplings = ALLOC(pool, double, design_slot_count(design)),
                             .slot_sums = ALLOC(pool, double, chunk_table_size(design)),
                             .plain_couplings = ALLOC(pool, double, count),
                             .run_sums = ALLOC(pool, double, RUNS *count),
                             .means = ALLOC(pool, double, count),
                             .feature_means = ALLOC(pool, double, design_slot_count(design)),
                             .precisions = ALLOC(pool, double, count),
                             .diagonal_shift = ALLOC(pool, double, count)};
    chunk_open(&self->chunk, design, tempering->model->loops, pool);
    self->energies = ALLOC(pool, double, self->chunk.capacity);
    for (size_t r = 0; r < RUNS; r++) {
        const size_t kept = tempering->kept[r].count;
        Random random = random_stream(tempering->seed, RUNS + 1 + r);
        self->sample_sets[2 * r] = tempering->kept[r];
        if (adds_shots && kept)
            self->sample_sets[2 * r + 1] =
                packed_shots_resample(&engine->problem->records, design->sites, kept,
                                      ((double)r + random_uniform(&random)) / RUNS, pool);
        self->sample_count += (double)(kept + self->sample_sets[2 * r + 1].count);
    }
    return comm_agree(engine->comm, pool_check(pool, error), error) &&
           comm_sum(engine->comm, &self->sample_count, 1, error) &&
           average_terms_times_energy(self, NULL, self->means, error);
}

/* Computes the diagonal of the Hessian, for the preconditioner. Each variance is the larger of the model's
 * and the data's, which keeps the step short where one of the two is nearly 0. */
static void compute_diagonal(SampledHessian *self, const double *couplings, double *diagonal, double *spare)
{
    const Problem *problem = self->engine->problem;
    const Design *design = self->design;
    const size_t count = design->terms;
    double *targets = self->plain_couplings, active_count = 0, shots = packed_shots_total(&problem->records);
    for (size_t j = 0; j < count; j++) {
        targets[j] = problem->targets[j] - term_identity(&problem->terms, j);
        self->diagonal_shift[j] = self->tempering->averages.values[j] - term_identity(&problem->terms, j);
        active_count += !isnan(couplings[j]);
    }
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++)
        self->feature_means[use->slot] =
            use->spin_count == 2 ? spin_mean(design, targets, use->feature - 1) : 0;
    estimate_variances(self, targets, diagonal);
    estimate_variances(self, self->diagonal_shift, spare);
    estimate_variances(self, self->means, self->diagonal_shift);
    for (size_t j = 0; j < count; j++) {
        const double bound = term_bound(&problem->terms, j),
                     least = bound * bound / (double)self->tempering->sweeps,
                     variance = fmax(fmax(diagonal[j], spare[j]), least);
        self->precisions[j] = problem->ridge > 0 ? design_precision(problem, j) / shots : 0;
        self->diagonal_shift[j] = fmax(variance - self->diagonal_shift[j], 0) +
                                  fmax(DAMPING * active_count / self->sample_count, LEAST_DAMPING) * variance;
        diagonal[j] = isnan(couplings[j]) || bound == 0 ? INFINITY : variance + self->precisions[j];
    }
}

bool matching_step(const Engine *engine, const Tempering *tempering, const double *couplings, double *step,
                   Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = engine->problem;
    const size_t count = problem->count;
    SampledHessian self;
    double *diagonal = ALLOC(&scratch, double, count), residual;
    TRY(open_hessian(&self, engine, tempering, problem->measured == MEASURED_SHOTS, &scratch, error));
    compute_diagonal(&self, couplings, diagonal, step);
    for (size_t j = 0; j < count; j++)
        step[j] = isnan(couplings[j]) ? 0
                                      : tempering->averages.values[j] - problem->targets[j] -
                                            self.precisions[j] * couplings[j];
    centring_apply(self.design, self.feature_means, true, step, 1);
    const LinearSystem system = {count, 1, &self, apply_hessian, diagonal, CG_TOLERANCE, MOST_CG_ITERATIONS};
    TRY(conjugate_gradients_solve(&system, step, &residual, error));
    for (size_t j = 0; j < count; j++) {
        const int64_t *start = problem->terms.start + j;
        const double weight = vector_largest(problem->terms.weight + start[0], (size_t)(start[1] - start[0])),
                     longest = LONGEST_STEP / fmax(weight, 1e-300);
        step[j] = fmin(fmax(step[j], -longest), longest);
    }
    centring_apply(self.design, self.feature_means, false, step, 1);
    return true;
}

/* Evaluates each term, without its constant part, in each configuration of the chunk. A term whose coupling
 * is NaN is left out of the model, and gets 0. `couplings` may be NULL. */
static void evaluate_terms(const Chunk *chunk, const TermList *terms, const double *couplings, double *values,
                           double *product)
{
    const size_t length = chunk->length;
    Factor factors[MOST_FACTORS];
    vector_fill(values, 0, terms->count * length);
    for (size_t i = 0; i < terms->count; i++) {
        if (couplings && isnan(couplings[i]))
            continue;
        for (int64_t p = terms->start[i]; p < terms->start[i + 1]; p++) {
            const int count = pauli_factors(&terms->pauli[p], factors);
            vector_fill(product, count > 0, length);
            for (int f = 0; f < count; f++)
                chunk->loops->multiply(product, product, chunk_spins(chunk, (size_t)factor_place(factors[f])),
                                       length);
            chunk->loops->add(values + i * length, terms->weight[p], product, length);
        }
    }
}

bool matching_covariance(const Engine *engine, const Tempering *tempering, const double *couplings,
                         double *covariance, Error *error)
{
    SCOPED_POOL(scratch);
    const TermList *observed = &engine->problem->observed;
    const size_t count = engine->problem->count, held_out_count = observed->count;
    SampledHessian self;
    TRY(open_hessian(&self, engine, tempering, false, &scratch, error));
    double *values = ALLOC(&scratch, double, count *self.chunk.capacity), *cross = covariance + count * count,
           *held_out_values = ALLOC(&scratch, double, held_out_count *self.chunk.capacity);
    TRY(comm_agree(engine->comm, pool_check(&scratch, error), error));
    for (const PackedShots *kept = tempering->kept; kept < tempering->kept + RUNS; kept++)
        for (size_t row = 0; row < kept->count;) {
            row = chunk_load(&self.chunk, kept, row, 1, kept->count);
            const size_t length = self.chunk.length;
            evaluate_terms(&self.chunk, &engine->problem->terms, couplings, values, self.energies);
            small_add_gram(covariance, 1 / self.sample_count, values, count, length);
            if (!held_out_count)
                continue;
            evaluate_terms(&self.chunk, observed, NULL, held_out_values, self.energies);
            for (size_t i = 0; i < count * length; i++)
                values[i] = (values[i] - self.means[i / length]) / self.sample_count;
            small_add_table(cross, 1, values, count, held_out_values, held_out_count, length);
        }
    TRY(comm_sum(engine->comm, covariance, count * (count + held_out_count), error));
    small_add_outer(covariance, -1, self.means, count);
    return true;
}
