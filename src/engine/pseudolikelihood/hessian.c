/* Solves linear systems with the Hessian of the pseudolikelihood, which is a sum of one block for each site.
 * A block has a row for each of the site's slots, the products of other spins in its local field. A SlotUse
 * says what a term adds to a slot (model/records/design.h). The centred couplings are those of
 * engine/classical/centring.h. */
#include "engine/pseudolikelihood/hessian.h"

#include "base/vector.h"
#include "engine/classical/centring.h"
#include "linalg/conjugate_gradients.h"
#include "linalg/small.h"

/* A tiny floor is added to each diagonal element of the Hessian, to keep the matrix positive definite:
 * floor = RELATIVE_FLOOR * element + LEAST_FLOOR * (the element for one shot at zero couplings). */
static const double RELATIVE_FLOOR = 1e-12, LEAST_FLOOR = 1e-9;

/* Conjugate gradients stop at this relative residual. */
static const double CG_TOLERANCE = 1e-3;
enum { MOST_CG_ITERATIONS = 1000 };
/* A Cholesky factorisation is tried up to this many times, each time with 100 times larger floors. Beyond
 * ROUNDING_ATTEMPTS the Hessian has a negative eigenvalue, which only undoing readout errors can cause. */
enum { ROUNDING_ATTEMPTS = 4, MOST_CHOLESKY_ATTEMPTS = 9 };

bool pseudo_hessian_open(PseudoHessian *self, const ShotPass *pass, const Problem *problem,
                         const double *couplings, Error *error)
{
    const Design *design = pass->design;
    const size_t count = problem->count;
    *self = (PseudoHessian){.pool = pass->pool, .design = design, .blocks = pass->blocks};
    self->feature_means = ALLOC(self->pool, double, design_slot_count(design));
    self->diagonal_shifts = ALLOC(self->pool, double, count);
    self->floors = ALLOC(self->pool, double, count);
    self->diagonal = ALLOC(self->pool, double, count);
    self->largest_coefficients = ALLOC(self->pool, double, count);
    self->rows = ALLOC(self->pool, size_t, count);
    TRY(pool_check(self->pool, error));
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        const double total = pass->feature_sums[design->first_slot[use->site]],
                     square = use->weight * use->weight * total;
        const double mean = self->feature_means[use->slot] =
            total > 0 ? pass->feature_sums[use->slot] / total : 0;
        if (use->term == count)
            continue;
        self->largest_coefficients[use->term] =
            fmax(self->largest_coefficients[use->term], fabs(use->weight));
        self->floors[use->term] += RELATIVE_FLOOR * square + LEAST_FLOOR * use->weight * use->weight;
        self->diagonal[use->term] +=
            square * (use->feature && design->field_uses[use->site] >= 0 ? fmax(1 - mean * mean, 0) : 1);
    }
    for (size_t j = 0; j < count; j++) {
        const bool is_active = self->floors[j] > 0 && !(couplings && isnan(couplings[j]));
        self->diagonal_shifts[j] = self->floors[j] + design_precision(problem, j);
        self->diagonal[j] = is_active ? self->diagonal[j] + self->diagonal_shifts[j] : INFINITY;
        self->rows[j] = is_active ? self->active_count++ : SIZE_MAX;
    }
    return true;
}

/* Returns the first SlotUse, from `use` on, that does not belong to this site. */
static const SlotUse *end_of_site_uses(const Design *design, size_t site, const SlotUse *use)
{
    while (use < design->uses + design->use_count && use->site == site)
        use++;
    return use;
}

/* The row of the assembled Hessian that belongs to the use's term. It is SIZE_MAX for the known part of the
 * Hamiltonian, and for a term that is left out of the model. */
static size_t hessian_row_of(const PseudoHessian *self, const SlotUse *use)
{
    return use->term < self->design->terms ? self->rows[use->term] : SIZE_MAX;
}

/* Sums the blocks into the dense Hessian of the terms in the model, and stores it in self->cholesky_factor.
 * Each diagonal element gets its diagonal shift, plus `extra_floors` times its floor. */
static void assemble_hessian(const PseudoHessian *self, double extra_floors)
{
    const Design *design = self->design;
    const size_t order = self->active_count;
    const double *block = self->blocks;
    const SlotUse *uses = design->uses;
    vector_fill(self->cholesky_factor, 0, order * order);
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site), first = design->first_slot[site];
        const SlotUse *end = end_of_site_uses(design, site, uses);
        for (const SlotUse *one = uses; one < end; one++)
            for (const SlotUse *other = uses; hessian_row_of(self, one) < order && other < end; other++)
                if (hessian_row_of(self, other) < order)
                    self->cholesky_factor[hessian_row_of(self, one) * order + hessian_row_of(self, other)] +=
                        one->weight * other->weight *
                        block[(one->slot - first) * degree + other->slot - first];
        uses = end;
        block += degree * degree;
    }
    for (size_t j = 0; j < design->terms; j++)
        if (self->rows[j] < order)
            self->cholesky_factor[self->rows[j] * (order + 1)] +=
                self->diagonal_shifts[j] + extra_floors * self->floors[j];
}

static bool solve_by_cholesky(PseudoHessian *self, double *right_sides, size_t vector_count, Error *error)
{
    const size_t count = self->design->terms;
    for (int failures = 0; !self->cholesky_factor || failures; failures++) {
        TRY(RESERVE(self->pool, self->cholesky_factor, self->active_count * self->active_count + 1, error) &&
            (failures < MOST_CHOLESKY_ATTEMPTS ||
             FAIL(error, "the pseudolikelihood's curvature is not positive")));
        assemble_hessian(self, pow(100, failures) - 1);
        self->is_indefinite = failures >= ROUNDING_ATTEMPTS;
        if (small_factorise(self->cholesky_factor, self->active_count))
            break;
    }
    for (size_t j = 0; j < count; j++)
        if (self->rows[j] < self->active_count)
            vector_copy(right_sides + self->rows[j] * vector_count, right_sides + j * vector_count,
                        vector_count);
    small_solve_factorised(self->cholesky_factor, self->active_count, right_sides, vector_count);
    for (size_t j = count; j-- > 0;)
        if (self->rows[j] < self->active_count)
            vector_copy(right_sides + j * vector_count, right_sides + self->rows[j] * vector_count,
                        vector_count);
        else
            vector_fill(right_sides + j * vector_count, 0, vector_count);
    return true;
}

/* The workspace for multiplying `vector_count` vectors by the Hessian at once. */
typedef struct {
    const PseudoHessian *hessian;
    size_t vector_count;
    double *plain_vectors;       /* the vectors, converted from centred to plain couplings */
    double *slot_vectors;        /* the vectors, converted to couplings of one site's slots */
    double *block_times_vectors; /* that site's block times slot_vectors */
} HessianProduct;

/* Multiplies vectors by the Hessian, in the centred couplings. */
static bool apply_hessian(void *context, const double *vectors, double *results, Error *error)
{
    (void)error;
    const HessianProduct *self = context;
    const Design *design = self->hessian->design;
    const size_t vector_count = self->vector_count;
    const double *block = self->hessian->blocks;
    const SlotUse *uses = design->uses;
    vector_copy(self->plain_vectors, vectors, design->terms * vector_count);
    centring_apply(design, self->hessian->feature_means, false, self->plain_vectors, vector_count);
    for (size_t j = 0; j < design->terms; j++)
        for (size_t i = j * vector_count; i < (j + 1) * vector_count; i++)
            results[i] = self->hessian->diagonal_shifts[j] * self->plain_vectors[i];
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site), first = design->first_slot[site];
        const SlotUse *end = end_of_site_uses(design, site, uses);
        vector_fill(self->slot_vectors, 0, degree * vector_count);
        for (const SlotUse *use = uses; use < end; use++)
            if (use->term < design->terms)
                vector_add(self->slot_vectors + (use->slot - first) * vector_count, use->weight,
                           self->plain_vectors + use->term * vector_count, vector_count);
        small_product(self->block_times_vectors, block, self->slot_vectors, degree, degree, vector_count);
        for (; uses < end; uses++)
            if (uses->term < design->terms)
                vector_add(results + uses->term * vector_count, uses->weight,
                           self->block_times_vectors + (uses->slot - first) * vector_count, vector_count);
        block += degree * degree;
    }
    centring_apply(design, self->hessian->feature_means, true, results, vector_count);
    return true;
}

static bool solve_by_conjugate_gradients(const PseudoHessian *self, double *right_sides, size_t vector_count,
                                         double *residual, Error *error)
{
    SCOPED_POOL(scratch);
    const Design *design = self->design;
    HessianProduct product = {self, vector_count, ALLOC(&scratch, double, design->terms *vector_count),
                              ALLOC(&scratch, double, design->feature_count *vector_count),
                              ALLOC(&scratch, double, design->feature_count *vector_count)};
    const LinearSystem system = {design->terms,  vector_count, &product,          apply_hessian,
                                 self->diagonal, CG_TOLERANCE, MOST_CG_ITERATIONS};
    return pool_check(&scratch, error) && conjugate_gradients_solve(&system, right_sides, residual, error);
}

bool pseudo_hessian_solve(PseudoHessian *self, double *right_sides, size_t vector_count, double *residual,
                          Error *error)
{
    const Design *design = self->design;
    *residual = 0;
    if (self->blocks && self->active_count <= MOST_FACTORISED_TERMS)
        return solve_by_cholesky(self, right_sides, vector_count, error);
    centring_apply(design, self->feature_means, true, right_sides, vector_count);
    TRY(!self->blocks || solve_by_conjugate_gradients(self, right_sides, vector_count, residual, error));
    for (size_t j = 0; !self->blocks && j < design->terms; j++)
        vector_scale(right_sides + j * vector_count, 1 / self->diagonal[j], vector_count);
    centring_apply(design, self->feature_means, false, right_sides, vector_count);
    return true;
}
