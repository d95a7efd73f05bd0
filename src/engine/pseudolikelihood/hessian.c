#include "engine/pseudolikelihood/hessian.h"

#include "base/vector.h"
#include "engine/classical/centring.h"
#include "linalg/conjugate_gradients.h"
#include "linalg/small.h"

/* The floor added to a diagonal element is the first share of that element, plus the second share of one
 * shot's curvature. */
static const double RELATIVE_FLOOR = 1e-12, LEAST_FLOOR = 1e-9;

static const double TOLERANCE = 1e-3;
enum { MOST_STEPS = 1000, MOST_RAISES = 4 };

bool pseudo_hessian_open(PseudoHessian *self, const ShotPass *pass, const Problem *problem,
                         const double *couplings, Error *error)
{
    const Design *design = pass->design;
    const size_t count = problem->count;
    *self = (PseudoHessian){.pool = pass->pool, .design = design, .blocks = pass->blocks};
    self->means = ALLOC(self->pool, double, design_slots(design));
    self->added = ALLOC(self->pool, double, count);
    self->floors = ALLOC(self->pool, double, count);
    self->diagonal = ALLOC(self->pool, double, count);
    self->scales = ALLOC(self->pool, double, count);
    self->rows = ALLOC(self->pool, size_t, count);
    TRY(pool_check(self->pool, error));
    for (const SlotUse *use = design->uses; use < design->uses + design->use_count; use++) {
        const double total = pass->means[design->first[use->site]],
                     square = use->weight * use->weight * total;
        const double mean = self->means[use->slot] = total > 0 ? pass->means[use->slot] / total : 0;
        if (use->term == count)
            continue;
        self->scales[use->term] = fmax(self->scales[use->term], fabs(use->weight));
        self->floors[use->term] += RELATIVE_FLOOR * square + LEAST_FLOOR * use->weight * use->weight;
        self->diagonal[use->term] +=
            square * (use->feature && design->fields[use->site] >= 0 ? fmax(1 - mean * mean, 0) : 1);
    }
    for (size_t j = 0; j < count; j++) {
        const bool is_active = self->floors[j] > 0 && !(couplings && isnan(couplings[j]));
        self->added[j] = self->floors[j] + design_precision(problem, j);
        self->diagonal[j] = is_active ? self->diagonal[j] + self->added[j] : INFINITY;
        self->rows[j] = is_active ? self->active++ : SIZE_MAX;
    }
    return true;
}

/* Returns the end of a site's uses of slots, which begin at `use`. */
static const SlotUse *end_of_site(const Design *design, size_t site, const SlotUse *use)
{
    while (use < design->uses + design->use_count && use->site == site)
        use++;
    return use;
}

static size_t row_of(const PseudoHessian *self, const SlotUse *use)
{
    return use->term < self->design->terms ? self->rows[use->term] : SIZE_MAX;
}

/* Sums the blocks into the dense Hessian of the terms in the model, with `raise` extra floors on its
 * diagonal. */
static void assemble_hessian(const PseudoHessian *self, double raise)
{
    const Design *design = self->design;
    const size_t order = self->active;
    const double *block = self->blocks;
    const SlotUse *uses = design->uses;
    vector_fill(self->factor, 0, order * order);
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site), first = design->first[site];
        const SlotUse *end = end_of_site(design, site, uses);
        for (const SlotUse *one = uses; one < end; one++)
            for (const SlotUse *other = uses; row_of(self, one) < order && other < end; other++)
                if (row_of(self, other) < order)
                    self->factor[row_of(self, one) * order + row_of(self, other)] +=
                        one->weight * other->weight *
                        block[(one->slot - first) * degree + other->slot - first];
        uses = end;
        block += degree * degree;
    }
    for (size_t j = 0; j < design->terms; j++)
        if (self->rows[j] < order)
            self->factor[self->rows[j] * (order + 1)] += self->added[j] + raise * self->floors[j];
}

static bool solve_by_cholesky(PseudoHessian *self, double *rights, size_t width, Error *error)
{
    const size_t count = self->design->terms;
    for (int raises = 0; !self->factor || raises; raises++) {
        TRY(RESERVE(self->pool, self->factor, self->active * self->active + 1, error) &&
            (raises < MOST_RAISES || FAIL(error, "the pseudolikelihood's curvature is not positive")));
        assemble_hessian(self, pow(100, raises) - 1);
        if (small_factorise(self->factor, self->active))
            break;
    }
    for (size_t j = 0; j < count; j++)
        if (self->rows[j] < self->active)
            vector_copy(rights + self->rows[j] * width, rights + j * width, width);
    small_solve_factorised(self->factor, self->active, rights, width);
    for (size_t j = count; j-- > 0;)
        if (self->rows[j] < self->active)
            vector_copy(rights + j * width, rights + self->rows[j] * width, width);
        else
            vector_fill(rights + j * width, 0, width);
    return true;
}

typedef struct {
    const PseudoHessian *hessian;
    size_t width;
    double *plain, *slots, *images;
} HessianProduct;

/* Multiplies vectors by the Hessian, in the centred couplings. */
static bool apply_hessian(void *context, const double *vectors, double *images, Error *error)
{
    (void)error;
    const HessianProduct *self = context;
    const Design *design = self->hessian->design;
    const size_t width = self->width;
    const double *block = self->hessian->blocks;
    const SlotUse *uses = design->uses;
    vector_copy(self->plain, vectors, design->terms * width);
    centring_apply(design, self->hessian->means, false, self->plain, width);
    for (size_t j = 0; j < design->terms; j++)
        for (size_t i = j * width; i < (j + 1) * width; i++)
            images[i] = self->hessian->added[j] * self->plain[i];
    for (size_t site = 0; site < design->sites; site++) {
        const size_t degree = design_degree(design, site), first = design->first[site];
        const SlotUse *end = end_of_site(design, site, uses);
        vector_fill(self->slots, 0, degree * width);
        for (const SlotUse *use = uses; use < end; use++)
            if (use->term < design->terms)
                vector_add(self->slots + (use->slot - first) * width, use->weight,
                           self->plain + use->term * width, width);
        small_product(self->images, block, self->slots, degree, degree, width);
        for (; uses < end; uses++)
            if (uses->term < design->terms)
                vector_add(images + uses->term * width, uses->weight,
                           self->images + (uses->slot - first) * width, width);
        block += degree * degree;
    }
    centring_apply(design, self->hessian->means, true, images, width);
    return true;
}

static bool solve_by_conjugate_gradients(const PseudoHessian *self, double *rights, size_t width,
                                         double *residual, Error *error)
{
    SCOPED_POOL(scratch);
    const Design *design = self->design;
    HessianProduct product = {self, width, ALLOC(&scratch, double, design->terms *width),
                              ALLOC(&scratch, double, design->feature_count *width),
                              ALLOC(&scratch, double, design->feature_count *width)};
    const LinearSystem system = {design->terms,  width,     &product,  apply_hessian,
                                 self->diagonal, TOLERANCE, MOST_STEPS};
    return pool_check(&scratch, error) && conjugate_gradients_solve(&system, rights, residual, error);
}

bool pseudo_hessian_solve(PseudoHessian *self, double *rights, size_t width, double *residual, Error *error)
{
    const Design *design = self->design;
    *residual = 0;
    if (self->blocks && self->active <= MOST_FACTORISED_TERMS)
        return solve_by_cholesky(self, rights, width, error);
    centring_apply(design, self->means, true, rights, width);
    TRY(!self->blocks || solve_by_conjugate_gradients(self, rights, width, residual, error));
    for (size_t j = 0; !self->blocks && j < design->terms; j++)
        vector_scale(rights + j * width, 1 / self->diagonal[j], width);
    centring_apply(design, self->means, false, rights, width);
    return true;
}
