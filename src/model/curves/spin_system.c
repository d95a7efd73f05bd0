#include "model/curves/spin_system.h"

#include "model/operators/polynomial.h"

/* sum += factor * (term j), without the term's multiple of the identity. */
static bool append_term(Polynomial *sum, Pool *pool, const TermList *terms, size_t j, double factor,
                        Error *error)
{
    for (int64_t p = terms->start[j]; factor != 0 && p < terms->start[j + 1]; p++)
        TRY(pauli_is_identity(&terms->pauli[p]) ||
            polynomial_append(sum, pool, (Monomial){factor * terms->weight[p], 0, terms->pauli[p]}, error));
    return true;
}

static bool copy_term(TermList *target, Pool *pool, const TermList *terms, size_t j, Error *error)
{
    SCOPED_POOL(scratch);
    Polynomial sum = {0};
    return append_term(&sum, &scratch, terms, j, 1, error) && polynomial_to_term(&sum, target, pool, error);
}

/* Fills the system's terms: first the sum of all fixed couplings, then each fitted coupling's term. It also
 * copies the observed terms. */
static bool copy_terms(SpinSystem *system, const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    Problem *own = &system->problem;
    Polynomial fixed = {0};
    for (size_t row = 0; row < problem->count; row++)
        TRY(problem->lower[row] < problem->upper[row] ||
            append_term(&fixed, &scratch, &problem->terms, row, problem->targets[row], error));
    TRY(polynomial_to_term(&fixed, &own->terms, &system->pool, error));
    for (size_t j = 0; j < problem->curves.coupling_count; j++)
        TRY(copy_term(&own->terms, &system->pool, &problem->terms, problem->curves.free[j], error));
    for (size_t j = 0; j < problem->observed.count; j++)
        TRY(copy_term(&own->observed, &system->pool, &problem->observed, j, error));
    return true;
}

/* Gives the system `count` sites, with the spins of the sites places[0 .. count - 1] of the problem `from`.
 * If `places` is NULL, the first `count` sites are taken. */
static bool copy_sites(SpinSystem *system, const Problem *from, const int32_t *places, int count,
                       Error *error)
{
    int64_t *levels = ALLOC(&system->pool, int64_t, (size_t)count);
    system->moments = ALLOC(&system->pool, SiteMoment, (size_t)count);
    TRY(pool_check(&system->pool, error));
    for (int i = 0; i < count; i++)
        levels[i] = problem_levels(from, places ? places[i] : i);
    system->problem = (Problem){.direction = DIRECTION_INVERSE,
                                .measured = MEASURED_CURVES,
                                .divergence = &divergence_kl,
                                .sites = count,
                                .spins = {(size_t)count, levels},
                                .beta = 1};
    return true;
}

bool spin_system_open(SpinSystem *system, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    *system = (SpinSystem){.fitted_g_count = curves->hamiltonian_count - curves->coupling_count};
    TRY(copy_sites(system, problem, NULL, problem->sites, error));
    system->problem.torus = problem->torus;
    system->problem.count = 1 + curves->coupling_count;
    for (int place = 0; place < problem->sites; place++)
        for (GComponent component = 0; component < G_COMPONENTS; component++) {
            const int64_t row = curves_g_row(curves, place, component);
            const bool is_fitted = row >= 0 && curves->column_of_row[row] != NOT_FREE;
            SiteMoment *moment = &system->moments[place];
            moment->factor[component] =
                is_fitted ? (int)(curves->column_of_row[row] - curves->coupling_count) : -1;
            moment->g[component] = is_fitted ? 0 : curves_g(curves, problem->targets, place, component);
        }
    return copy_terms(system, problem, error);
}

bool spin_system_begin_part(SpinSystem *part, const SpinSystem *whole, const int32_t *places, int count,
                            Error *error)
{
    *part = (SpinSystem){.fitted_g_count = whole->fitted_g_count};
    TRY(copy_sites(part, &whole->problem, places, count, error));
    part->problem.count = whole->problem.count;
    for (int i = 0; i < count; i++)
        part->moments[i] = whole->moments[places[i]];
    return true;
}

/* Whether component a of one tensor equals component b of another, whatever the fitted values are. */
static bool are_equal(const SiteMoment *one, GComponent a, const SiteMoment *other, GComponent b)
{
    return one->factor[a] == other->factor[b] && one->g[a] == other->g[b];
}

static bool is_zero(const SiteMoment *moment, GComponent component)
{
    return moment->factor[component] < 0 && moment->g[component] == 0;
}

bool spin_system_has_one_g(const SpinSystem *system)
{
    for (const SiteMoment *moment = system->moments; moment < system->moments + system->problem.sites;
         moment++)
        TRY(are_equal(moment, G_ZZ, system->moments, G_ZZ) && is_zero(moment, G_XZ) && is_zero(moment, G_YZ));
    return true;
}

RotationSymmetry spin_system_rotations(const SpinSystem *system)
{
    RotationSymmetry rotations = rotation_symmetry_find(&system->problem.terms);
    for (const SiteMoment *moment = system->moments; moment < system->moments + system->problem.sites;
         moment++) {
        rotations.is_axial &= are_equal(moment, G_XX, moment, G_YY);
        for (int a = 0; a < AXES; a++)
            for (int b = 0; b < a; b++) {
                const bool is_absent = is_zero(moment, g_component(a, b));
                rotations.is_axial &= is_absent;
                for (int signs = 0; signs < OCTANTS; signs++)
                    rotations.is_invariant[signs] &= is_absent || (signs >> a & 1) == (signs >> b & 1);
            }
        rotations.is_isotropic &= rotations.is_axial && are_equal(moment, G_XX, moment, G_ZZ);
    }
    return rotations;
}

void spin_system_free(SpinSystem *system)
{
    pool_free(&system->pool);
}
