/* The operators are those of the blocks' magnet, in the order that zeeman_blocks.h gives. */
#include "engine/curves/sums/sector_job.h"

#include "base/vector.h"

LinearCombination single_operator(size_t index)
{
    static const double unit_weight = 1;
    return (LinearCombination){index, 1, &unit_weight};
}

LinearCombination sector_job_moment(const SectorJob *job, const double axis[AXES], Pool *pool)
{
    const ZeemanBlocks *blocks = job->item.spectrum->blocks;
    const size_t first = zeeman_first_moment(blocks), count = blocks->magnet.active - first;
    const double *g_factors = job->parameters + first - 2;
    double *weights = ALLOC(pool, double, count);
    for (size_t i = 0; weights && i < count; i++) {
        const size_t group = i / blocks->component_count;
        weights[i] =
            (group ? -g_factors[group - 1] : -1) * axis[blocks->components[i % blocks->component_count]];
    }
    return (LinearCombination){first, count, weights};
}

/* Lists the variables by which derivatives are taken. `axis` has room for the field's direction, in the
 * components that the blocks have. */
static void list_parameters(const SectorJob *job, SolvedSector *self, double field, double *axis)
{
    const FieldSpectrum *spectrum = job->item.spectrum;
    const ZeemanBlocks *blocks = spectrum->blocks;
    const size_t first = zeeman_first_moment(blocks), components = blocks->component_count;
    FreeParameter *next = self->parameters;
    for (size_t i = 0; i < components; i++)
        axis[i] = spectrum->key.axis[blocks->components[i]];
    if (spectrum->key.use < OBSERVE_TRANSITION && job->list->has_field_derivatives &&
        (spectrum->has_jacobian || spectrum->has_field_derivative))
        *next++ = spectrum->has_field_derivative && !spectrum->key.is_shifted
                      ? (FreeParameter){self->moment, -1, false}
                      : (FreeParameter){0};
    for (size_t o = 2; spectrum->has_jacobian && o < first; o++)
        *next++ = (FreeParameter){single_operator(o), 1, false};
    for (size_t k = 1;
         spectrum->has_jacobian && !spectrum->key.is_shifted && k <= blocks->system->fitted_g_count; k++)
        *next++ = (FreeParameter){{first + k * components, components, axis}, field, true};
    self->parameter_count = (size_t)(next - self->parameters);
}

/* H = fixed terms + free couplings - field * moment. */
bool sector_job_solve(const SectorJob *job, const Assignment *assignment, SolvedSector *self, Error *error)
{
    const FieldSpectrum *spectrum = job->item.spectrum;
    const SpectrumKey *key = &spectrum->key;
    const size_t first = zeeman_first_moment(spectrum->blocks), active = spectrum->blocks->magnet.active;
    const double field = key->own_point ? job->fields[key->own_point - 1] : key->field;
    *self = (SolvedSector){.levels = {.blocks = spectrum->blocks,
                                      .sector_index = job->item.sector,
                                      .loops = job->loops,
                                      .needs_diagonals = spectrum->needs_diagonals,
                                      .needs_vectors = key->components == WHOLE_SPACE}};
    double *weights = ALLOC(&self->pool, double, active + AXES);
    self->parameters = ALLOC(&self->pool, FreeParameter, first + spectrum->blocks->system->fitted_g_count);
    self->moment = sector_job_moment(job, key->axis, &self->pool);
    const bool is_allocated = pool_check(&self->pool, error) && self->moment.weights;
    TRY(comm_agree(&assignment->grid->comm, is_allocated, error));
    weights[1] = 1;
    vector_copy(weights + 2, job->parameters, first - 2);
    vector_add(weights + first, -field, self->moment.weights, self->moment.count);
    list_parameters(job, self, field, weights + active);
    return levels_find(&self->levels, assignment, (LinearCombination){1, active - 1, weights + 1}, error);
}

void solved_sector_free(SolvedSector *self)
{
    levels_free(&self->levels);
    pool_free(&self->pool);
}
