#include "engine/curves/pass.h"

#include "base/vector.h"
#include "engine/curves/error_estimates.h"
#include "engine/curves/spectroscopy/doublets.h"
#include "engine/curves/spectroscopy/level_table.h"
#include "engine/curves/spectroscopy/scattering.h"
#include "engine/curves/sums/sector_sums.h"

typedef struct {
    Pool pool;
    Engine *engine;
    PreparedPass *prepared;
    size_t sets;
    const double *rows, *fields; /* the two parts of the call's inputs; `fields` may be NULL */
    double *parameters;          /* for each parameter set, the free couplings and then the free g factors */

    BoltzmannSums sums;
    LevelTable levels;
    /* The results of the readings after the Boltzmann sums, for each parameter set in turn. */
    ReadingResults others;
    size_t other_count; /* the number of such readings in one set */
} Pass;

static void pass_free(Pass *self)
{
    pool_free(&self->pool);
}

/* Allocates zeroed sums and results, and picks the free parameters of the Hamiltonian out of the rows. */
static bool open_pass(Pass *self, Error *error)
{
    const Problem *problem = self->engine->problem;
    const Curves *curves = &problem->curves;
    const SpectrumList *list = &self->prepared->list;
    const size_t width = 1 + list->wants_jacobian * curves->free_count,
                 stride = size_max(width, DOUBLET_NUMBERS),
                 sum_length =
                     1 + list->has_field_derivatives + list->wants_jacobian * curves->hamiltonian_count;
    self->other_count = list->reading_count - list->thermal_count;
    self->others =
        (ReadingResults){ALLOC(&self->pool, double, self->sets * self->other_count * stride), width, stride};
    self->parameters = ALLOC(&self->pool, double, self->sets * curves->hamiltonian_count);
    TRY(boltzmann_sums_open(&self->sums, list, self->sets, sum_length, &self->pool, error) &&
        level_table_open(&self->levels, list, self->sets, &self->pool, error));
    for (size_t set = 0; set < self->sets; set++)
        for (size_t j = 0; j < curves->hamiltonian_count; j++)
            self->parameters[set * curves->hamiltonian_count + j] =
                self->rows[set * problem->count + curves->free[j]];
    return true;
}

static SectorJob job_of(const Pass *self, CurveWorkItem item)
{
    const Problem *problem = self->engine->problem;
    return (SectorJob){&self->prepared->list,
                       item,
                       self->rows + item.set * problem->count,
                       self->parameters + item.set * problem->curves.hamiltonian_count,
                       self->fields ? self->fields + item.set * problem->curves.count : NULL,
                       self->engine->options.kernel->sparse};
}

/* Where the results of a job go, unless they are Boltzmann sums. */
static ReadingResults results_of(const Pass *self, const SectorJob *job)
{
    ReadingResults results = self->others;
    results.numbers +=
        (job->item.set * self->other_count + job->item.spectrum->first - job->list->thermal_count) *
        results.stride;
    return results;
}

static bool do_job(Pass *self, const SectorJob *job, const Assignment *assignment, Error *error)
{
    const CurveEngine *state = self->engine->state;
    switch (job->item.spectrum->key.use) {
    case OBSERVE_TRANSITION:
        return level_table_add(&self->levels, job, assignment, error);
    case OBSERVE_SCATTERING:
        return scattering_compute(job, assignment, state->request.smoothing > 0 ? &state->smoothed : NULL,
                                  results_of(self, job), error);
    case OBSERVE_DOUBLET:
        return doublets_compute(job, assignment, results_of(self, job), error);
    default:
        return sector_sums_add(job, assignment, &self->sums, error);
    }
}

/* Diagonalises the sector that `assignment` gives to this rank, and takes its readings. `context` is the
 * Pass. */
static bool work_on_sector(void *context, const Assignment *assignment, Error *error)
{
    Pass *self = context;
    CurveEngine *state = self->engine->state;
    const SectorJob job = job_of(self, self->prepared->schedule.items[assignment->sector]);
    const size_t own_point = job.item.spectrum->key.own_point;
    BlockStore *store = &job.item.spectrum->blocks->store;
    if (job.fields && own_point && isnan(job.fields[own_point - 1]))
        return true;
    store->room = state->cache_bytes_left;
    const bool success = do_job(self, &job, assignment, error);
    block_store_release(store, job.item.sector);
    state->cache_bytes_left = store->room;
    store->room = 0;
    return success;
}

static bool is_computed(const Pass *self, size_t set, size_t point)
{
    return self->prepared->list.is_wanted[point] &&
           (!self->fields || !isnan(self->fields[set * self->engine->problem->curves.count + point]));
}

/* Sums the Boltzmann sums' contributions to each point over the clusters and powder orientations. */
static bool assemble_thermal(Pass *self, const ThermalValues *values, Error *error)
{
    const SpectrumList *list = &self->prepared->list;
    const size_t points = list->curves->count, first_parameter = 1 + list->has_field_derivatives;
    double *contribution = ALLOC(&self->pool, double, self->sums.sum_length);
    TRY(pool_check(&self->pool, error));
    for (size_t index = 0; self->fields && index < self->sets * points; index++)
        if (is_computed(self, index / points, index % points)) {
            vector_fill(values->numbers + index * values->width, 0, values->width);
            values->by_field[index] = 0;
        }
    for (size_t i = 0; i < self->sums.count; i++) {
        const Reading *reading = &list->readings[i % list->thermal_count];
        const size_t set = i / list->thermal_count, index = set * points + reading->point;
        if (reading->key.is_finer || !is_computed(self, set, reading->point))
            continue;
        const double weight = list->weights[reading->key.system];
        double *numbers = values->numbers + index * values->width;
        boltzmann_sums_read(&self->sums, i, contribution);
        vector_scale(contribution, reading->weight, self->sums.sum_length);
        numbers[0] += weight * contribution[0];
        values->by_field[index] += list->has_field_derivatives ? weight * contribution[1] : 0;
        vector_add(numbers + 1, weight, contribution + first_parameter,
                   self->sums.sum_length - first_parameter);
    }
    return true;
}

/* Copies the results of one spectrum that has no Boltzmann sums to its points. */
static bool assemble_spectrum(const Pass *self, CurveWorkItem item, const ThermalValues *values, Error *error)
{
    const SectorJob job = job_of(self, item);
    const ReadingResults results = results_of(self, &job);
    const bool has_total_spin = ((const CurveEngine *)self->engine->state)->conserves_total_spin;
    TRY(item.spectrum->key.use != OBSERVE_TRANSITION ||
        level_table_read(&self->levels, &job, results, has_total_spin ? values->labels : NULL, error));
    for (size_t i = 0; i < item.spectrum->count; i++) {
        const double *numbers = results.numbers + i * results.stride;
        const size_t point = sector_job_readings(&job)[i].point;
        if (item.spectrum->key.use != OBSERVE_DOUBLET) {
            vector_copy(values->numbers + (item.set * job.list->curves->count + point) * values->width,
                        numbers, values->width);
        } else if (numbers[AXES - 1] > 0) {
            vector_copy(values->labels[point].g, numbers, AXES);
            vector_copy(values->labels[point].main_axis, numbers + AXES, AXES);
        }
    }
    return true;
}

static bool assemble_errors(Pass *self, const ThermalValues *values, Error *error)
{
    Curves curves = self->engine->problem->curves;
    bool *computed = ALLOC(&self->pool, bool, curves.count);
    double *fields = ALLOC(&self->pool, double, curves.count);
    TRY(pool_check(&self->pool, error));
    for (size_t point = 0; point < curves.count; point++) {
        computed[point] = is_computed(self, 0, point);
        fields[point] = (self->fields && computed[point] ? self->fields : curves.zeeman)[point];
    }
    curves.zeeman = fields;
    const SummedPass summed = {self->engine, &curves, computed, self->rows, self->parameters, &self->sums};
    return estimate_errors(&summed, values->order_errors, values->powder_errors, error);
}

static bool assemble(Pass *self, const ThermalValues *values, Error *error)
{
    const SpectrumList *list = &self->prepared->list;
    TRY(assemble_thermal(self, values, error));
    for (const FieldSpectrum *spectrum = list->spectra; spectrum < list->spectra + list->spectrum_count;
         spectrum++)
        for (size_t set = 0; spectrum->first >= list->thermal_count && set < self->sets; set++)
            TRY(assemble_spectrum(self, (CurveWorkItem){spectrum, 0, set}, values, error));
    return !list->estimates_errors || assemble_errors(self, values, error);
}

bool pass_answer(Engine *engine, const EngineCall *call, Error *error)
{
    CurveEngine *state = engine->state;
    const Comm *comm = engine->comm;
    const PassKind kind = ((const PassArguments *)call->arguments)->kind;
    const size_t sets = state->request.sets;
    AT_SCOPE_END(pass_free)
    Pass self = {.engine = engine,
                 .prepared = &state->passes[kind],
                 .sets = sets,
                 .rows = call->parameters,
                 .fields = kind == AT_OWN_FIELDS ? call->parameters + sets * engine->problem->count : NULL};
    return comm_agree(comm, open_pass(&self, error), error) &&
           rank_groups_work(&self.prepared->schedule.groups, comm, engine->monitor, work_on_sector, &self,
                            error) &&
           boltzmann_sums_reduce(&self.sums, comm, error) &&
           comm_sum(comm, self.levels.entries, self.levels.size, error) &&
           comm_sum(comm, self.others.numbers, sets * self.other_count * self.others.stride, error) &&
           comm_agree(comm, !comm_is_root(comm) || assemble(&self, call->result, error), error);
}

bool pass_call(const Evaluator *evaluator, PassKind kind, const double *inputs, ThermalValues *values,
               Error *error)
{
    const Problem *problem = evaluator->engine->problem;
    const PassArguments arguments = {((const CurveEngine *)evaluator->engine->state)->request, kind};
    const size_t sets = arguments.request.sets;
    EngineCall call = {REQUEST_CURVES,
                       inputs,
                       sets * (problem->count + (kind == AT_OWN_FIELDS ? problem->curves.count : 0)),
                       CALL_ARGUMENTS(&arguments),
                       CALL_RESULT(values),
                       .evaluations = sets};
    return evaluator->call(evaluator, &call, error);
}
