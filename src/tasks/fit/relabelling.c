/* An operator is determined by its expectation values in products of spin coherent states, and a rotation
 * acts on those just by turning the spins' directions. So a rotated Hamiltonian is expanded in the model's
 * rows by a linear least-squares fit to its energies in random classical configurations. */
#include "tasks/fit/relabelling.h"

#include "base/random.h"
#include "base/vector.h"
#include "linalg/small.h"
#include "model/curves/spin_system.h"

/* The rows express a rotated Hamiltonian if they reproduce its energies to this fraction. It allows for a
 * minimum that has a symmetry only as nearly as it has converged. */
static const double EXPRESSED = 1e-4;
/* This is added to the diagonal of the Gram matrix, relative to it, since the rows may depend on each other.
 */
static const double RIDGE = 1e-12;

/* The angles about z are the multiples of 2 pi / TURNS that are multiples of pi / q, for a q up to 6. */
enum { TURNS = 120, MOST_ROTATIONS = 24 + 2 * TURNS };
/* Larger models get no relabellings. */
enum { MOST_RELABELLED_SITES = 1000, MOST_RELABELLED_PRODUCTS = 20000, MOST_RELABELLED_PARAMETERS = 200 };

typedef struct {
    double of[AXES][AXES];
} Rotation;

/* Lists the rotations, the identity first, and returns their number. */
static size_t list_rotations(Rotation *rotations)
{
    size_t count = 0;
    for (int order = 0; order < 6; order++)
        for (int signs = 0; signs < 4; signs++) {
            const int x = order % AXES, y = (x + 1 + order / AXES) % AXES;
            Rotation *rotation = &rotations[count++];
            rotation->of[0][x] = signs & 1 ? -1 : 1;
            rotation->of[1][y] = signs & 2 ? -1 : 1;
            rotation->of[2][AXES - x - y] = rotation->of[0][x] * rotation->of[1][y] * (order < AXES ? 1 : -1);
        }
    for (int turn = 1; turn < TURNS; turn++)
        for (int sign = 1; sign >= -1 && turn % 30 && !(turn % 10 && turn % 12 && turn % 15); sign -= 2) {
            const double c = cos(2 * M_PI * turn / TURNS), s = sin(2 * M_PI * turn / TURNS);
            rotations[count++] = (Rotation){{{c, -s, 0}, {sign * s, sign * c, 0}, {0, 0, sign}}};
        }
    return count;
}

/* The state of a spin that points along the unit vector n. */
static void coherent_state(const double n[AXES], int levels, double complex *state)
{
    const double complex up = sqrt(fmax(1 + n[2], 0) / 2),
                         down = sqrt(fmax(1 - n[2], 0) / 2) * cexp(I * atan2(n[1], n[0]));
    double binomial = 1;
    for (int i = 0; i < levels; i++) {
        state[i] = sqrt(binomial) * cpow(up, levels - 1 - i) * cpow(down, i);
        binomial *= (levels - 1.0 - i) / (i + 1);
    }
}

/* A direction for each spin, and after those the field's; and the spins' states. */
typedef struct {
    double (*directions)[AXES];
    double complex (*states)[MOST_LEVELS];
} Configuration;

static void draw_configuration(const Configuration *self, const Problem *problem, const Rotation *rotation,
                               size_t sample)
{
    Random random = random_stream(1, sample);
    for (int place = 0; place <= problem->sites; place++) {
        const double drawn[AXES] = {random_normal(&random), random_normal(&random), random_normal(&random)};
        small_apply(self->directions[place], *rotation->of, drawn, AXES);
        vector_scale(self->directions[place], 1 / sqrt(vector_dot(drawn, drawn, AXES)), AXES);
        if (place < problem->sites)
            coherent_state(self->directions[place], problem_levels(problem, place), self->states[place]);
    }
}

/* Adds the energy of each part of the Hamiltonian to energies[j * stride]. The terms are in the order of
 * SpinSystem. */
static void add_energies(const SpinSystem *system, const Configuration *configuration, double field,
                         double *energies, size_t stride)
{
    const Problem *problem = &system->problem;
    const TermList *terms = &problem->terms;
    Factor factors[MOST_FACTORS];
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            double product = terms->weight[p];
            for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++)
                product *= tensor_mean(tensor_of(factor_kind(factors[i])),
                                       configuration->states[factor_place(factors[i])]);
            energies[j * stride] += product;
        }
    for (int place = 0; place < problem->sites; place++)
        for (int i = 0; i < AXES * AXES; i++) {
            const SiteMoment *moment = &system->moments[place];
            const GComponent component = g_component(i / AXES, i % AXES);
            const int factor = moment->factor[component];
            energies[(factor < 0 ? 0 : terms->count + (size_t)factor) * stride] +=
                field * (factor < 0 ? moment->g[component] : 1) *
                configuration->directions[problem->sites][i / AXES] *
                configuration->directions[place][i % AXES];
        }
}

/* The field's energy is made like that of the first guess, so that neither hides the other. */
static double comparable_field(const Problem *problem)
{
    double sum = 0;
    for (size_t row = 0; row < problem->count; row++)
        sum += fabs(problem->targets[row]) * term_bound(&problem->terms, row);
    return sum > 0 ? sum / problem->sites : 1;
}

static bool open_relabellings(Relabellings *self, Error *error)
{
    const Problem *problem = self->problem;
    const size_t parameters = problem->curves.hamiltonian_count, sites = (size_t)problem->sites;
    if (self->is_open || !parameters || parameters > MOST_RELABELLED_PARAMETERS ||
        sites > MOST_RELABELLED_SITES || terms_products(&problem->terms) > MOST_RELABELLED_PRODUCTS)
        return true;
    self->is_open = true;
    AT_SCOPE_END(spin_system_free) SpinSystem system = {0};
    TRY(spin_system_open(&system, problem, error));
    if (spin_system_rotations(&system).is_isotropic)
        return true;
    Rotation rotations[MOST_ROTATIONS] = {0};
    const size_t count = list_rotations(rotations), samples = self->samples = 2 * parameters + 16;
    const Configuration configuration = {
        pool_alloc(&system.pool, sites + 1, sizeof *configuration.directions),
        pool_alloc(&system.pool, sites, sizeof *configuration.states)};
    self->energies = ALLOC(&self->pool, double, count *(1 + parameters) * samples);
    self->normal_factor = ALLOC(&self->pool, double, parameters *parameters);
    self->image = ALLOC(&self->pool, double, problem->curves.free_count + parameters);
    self->target = ALLOC(&self->pool, double, samples);
    TRY(pool_check(&system.pool, error) && pool_check(&self->pool, error));
    for (size_t r = 0; r < count; r++)
        for (size_t k = 0; k < samples; k++) {
            draw_configuration(&configuration, problem, &rotations[r], k);
            add_energies(&system, &configuration, comparable_field(problem),
                         self->energies + r * (1 + parameters) * samples + k, samples);
        }
    small_add_gram(self->normal_factor, 1, self->energies + samples, parameters, samples);
    for (double *diagonal = self->normal_factor; diagonal < self->normal_factor + parameters * parameters;
         diagonal += parameters + 1)
        *diagonal = *diagonal > 0 ? *diagonal * (1 + RIDGE) : 1;
    self->count = small_factorise(self->normal_factor, parameters) ? count - 1 : 0;
    return true;
}

/* The free parameters that give the Hamiltonian of `point` after relabelling number `index`, or NULL if the
 * rows cannot express that. The fit is of the change that the rotation makes, so a row that nothing
 * determines keeps its value. */
static const double *relabel(const Relabellings *self, size_t index, const double *point)
{
    const Curves *curves = &self->problem->curves;
    const size_t parameters = curves->hamiltonian_count, samples = self->samples;
    const double *original = self->energies,
                 *rotated = self->energies + (1 + index) * (1 + parameters) * samples;
    double *change = self->image + curves->free_count;
    vector_copy(self->target, rotated, samples);
    for (size_t j = 0; j < parameters; j++)
        vector_add(self->target, point[j], rotated + (1 + j) * samples, samples);
    const double size = vector_largest(self->target, samples);
    for (size_t j = 0; j <= parameters; j++)
        vector_add(self->target, j ? -point[j - 1] : -1, original + j * samples, samples);
    for (size_t j = 0; j < parameters; j++)
        change[j] = vector_dot(original + (1 + j) * samples, self->target, samples);
    small_solve_factorised(self->normal_factor, parameters, change, 1);
    for (size_t j = 0; j < parameters; j++)
        vector_add(self->target, -change[j], original + (1 + j) * samples, samples);
    vector_copy(self->image, point, curves->free_count);
    vector_add(self->image, 1, change, parameters);
    return vector_largest(self->target, samples) <= EXPRESSED * size ? self->image : NULL;
}

bool relabellings_match(Relabellings *self, const double *one, const double *other, PointsDiffer *differ,
                        const void *context, bool *is_same, Error *error)
{
    *is_same = !differ(one, other, context);
    TRY(*is_same || open_relabellings(self, error));
    for (size_t index = 0; !*is_same && index < self->count; index++) {
        const double *image = relabel(self, index, one);
        *is_same = image && !differ(image, other, context);
    }
    return true;
}

void relabellings_free(Relabellings *self)
{
    pool_free(&self->pool);
}
