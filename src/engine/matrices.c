/* The engine for any divergence: Y = (f*)'(K0 + lambda . F) by diagonalising a block-cyclic matrix. */
#include "base/vector.h"
#include "engine/family.h"
#include "engine/hessian.h"

typedef struct {
    Family family;
    double *weights; /* the eigenvalues of Y */
    Pool results;
} Matrices;

static bool open_matrices(Engine *engine, Error *error)
{
    Matrices *self = engine->state = TAKE(&engine->pool, Matrices, 1);
    TRY(comm_agree(engine->comm, pool_check(&engine->pool, error), error) &&
        family_open(&self->family, engine, error));
    self->weights = TAKE(&engine->pool, double, self->family.dual.order);
    return comm_agree(engine->comm, pool_check(&engine->pool, error), error);
}

static void add_operator(const void *context, size_t j, double weight, Matrix *matrix)
{
    const Family *family = context;
    const Matrix member = family_member(family, family->operators, j);
    matrix_add(matrix, weight, &member);
}

/* Leaves Y in family->work, unless the potential is infinite. */
static bool form_state(const Engine *engine, const double *lambda, double *potential, Error *error)
{
    Matrices *self = engine->state;
    Family *family = &self->family;
    const Divergence *divergence = engine->problem->divergence;
    matrix_copy(&family->work, &family->dual);
    for (size_t j = 0; j < engine->problem->count; j++)
        add_operator(family, j, lambda[j], &family->work);
    TRY(eigensolver_decompose(engine->solver, &family->work, family->levels, &family->vectors, error));
    *potential = 0;
    for (size_t i = 0; i < family->dual.order; i++) {
        *potential +=
            family->levels[i] < divergence->dual_end ? divergence->conjugate(family->levels[i]) : INFINITY;
        self->weights[i] = divergence->to_primal(family->levels[i]);
    }
    if (isfinite(*potential))
        matrix_compose(&family->work, &family->vectors, self->weights, &family->spare);
    return true;
}

/* This rank's part of <A, Y>, or if `by_level` of <v|A|v> for each eigenvector. */
static void measure(Family *family, double *list, size_t j, bool by_level, double *result)
{
    const Matrix member = family_member(family, list, j);
    if (!by_level) {
        *result = vector_dot(member.data, family->work.data, matrix_size(&member));
        return;
    }
    matrix_multiply(&family->spare, &member, AS_IS, &family->vectors, AS_IS);
    for (size_t column = 0; column < member.columns; column++)
        result[matrix_column(&member, column)] =
            vector_dot(matrix_at(&family->spare, 0, column), matrix_at(&family->vectors, 0, column),
                       member.rows * member.parts);
}

/* The largest <lambda . F, X> over the domain, with each level of lambda . F bounded by Weyl's inequality. */
static double support_of(const Family *family, const Divergence *divergence)
{
    double support = 0;
    for (size_t i = 0; i < family->dual.order; i++) {
        const double most = family->levels[i] - family->subspace.dual_lowest,
                     least = family->levels[i] - family->subspace.dual_highest;
        support += fmax(most * (most > 0 ? divergence->highest : divergence->lowest),
                        least * (least > 0 ? divergence->highest : divergence->lowest));
    }
    return support;
}

static bool average(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    Matrices *self = engine->state;
    Family *family = &self->family;
    const Problem *problem = engine->problem;
    const size_t count = problem->count, order = family->dual.order;
    const bool by_level = problem->divergence != &divergence_kl;
    const size_t each = !(request.wants & WANT_PARTS) ? 0 : by_level ? order : 1;
    const size_t size = count * (1 + 2 * each + (request.wants & WANT_CURVATURE ? count : 0));
    pool_free(&self->results);
    double *values = TAKE(&self->results, double, size), potential;
    TRY(comm_agree(&family->grid.comm, pool_check(&self->results, error), error) &&
        form_state(engine, lambda, &potential, error));
    *averages = (Averages){.potential = INFINITY, .values = values, .support = NAN};
    if (!isfinite(potential))
        return true;

    double *plus = values + count, *minus = plus + count * each, *hessian = minus + count * each;
    for (size_t j = 0; j < count; j++) {
        measure(family, family->operators, j, false, &values[j]);
        if (each) {
            measure(family, family->positive_parts, j, by_level, plus + j * each);
            measure(family, family->operators, j, by_level, minus + j * each);
        }
    }
    if (request.wants & WANT_CURVATURE)
        TRY(hessian_add(hessian, &(OperatorSource){count, add_operator, family}, &family->vectors,
                        family->levels, problem->divergence, error));
    TRY(comm_sum(&family->grid.comm, values, size, error));
    const double share = problem->task == TASK_BOOST ? 1 / (double)order : 1;
    vector_scale(values, share, size);
    for (size_t i = 0; i < count * each; i++) {
        minus[i] = fmax(0, plus[i] - minus[i]);
        plus[i] = fmax(0, plus[i]);
    }
    vector_add(values, 1, engine->facts.constant, count);
    const double fixed = vector_dot(lambda, engine->facts.constant, count);
    const double rounding = 1e-15 * (fabs(potential) + vector_absolute_sum(self->weights, order) *
                                                           (1 + vector_largest(family->levels, order)));
    *averages = (Averages){
        .potential = share * potential + fixed,
        .values = values,
        .accuracy = share * rounding,
        .support = problem->task == TASK_PROJECT ? support_of(family, problem->divergence) + fixed : NAN,
        .curvature_kind = request.wants & WANT_CURVATURE ? CURVATURE_EXACT : CURVATURE_NONE,
        .curvature = hessian,
        .plus = plus,
        .minus = minus,
        .levels = family->levels,
        .level_count = order};
    return true;
}

static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    const Matrices *self = engine->state;
    return comm_agree(engine->comm,
                      !grid_has_me(&self->family.grid) || average(engine, lambda, request, averages, error),
                      error);
}

/* D(X, Y) = tr f(X) + tr f*(f'(Y)) - <f'(Y), X>. The duality theorem makes the defect zero. */
static void certify(const Engine *engine, const double *lambda, const double *state, double potential,
                    Record *record)
{
    const Matrices *self = engine->state;
    const Problem *problem = engine->problem;
    const Subspace *subspace = &self->family.subspace;
    const size_t size = subspace->order * subspace->order * subspace->work.parts;
    double primal = 0;
    for (size_t i = 0; i < subspace->order; i++)
        primal += problem->divergence->primal(self->weights[i]);
    const double from_start = primal + subspace->dual_potential - vector_dot(subspace->dual, state, size);
    record_put_real(record, "divergence_result_start", from_start);
    if (!subspace->reference)
        return;
    const double common = subspace->reference_primal - vector_dot(subspace->dual, subspace->reference, size);
    const double whole = common + subspace->dual_potential;
    const double to_result = common + potential - vector_dot(lambda, problem->targets, problem->count) +
                             vector_dot(lambda, engine->facts.constant, problem->count);
    record_put_real(record, "divergence_reference_start", whole);
    record_put_real(record, "divergence_reference_result", to_result);
    record_put_real(record, "pythagorean_defect", whole - to_result - from_start);
}

static bool store_state(Engine *engine, const double *lambda, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    Family *family = &((Matrices *)engine->state)->family;
    const Problem *problem = engine->problem;
    const bool is_root = comm_is_root(engine->comm);
    double potential, *block = TAKE(&scratch, double, is_root ? matrix_size(&family->subspace.work) : 0);
    TRY(comm_agree(&family->grid.comm, pool_check(&scratch, error), error) &&
        form_state(engine, lambda, &potential, error) && matrix_gather(&family->work, block, error));
    if (!is_root)
        return true;
    double *whole = record_put(record, "result/matrix", problem->is_complex ? ENTRY_COMPLEX : ENTRY_REAL,
                               TABLE(problem->dimension, problem->dimension), NULL);
    TRY(record_check(record, error));
    subspace_expand(&family->subspace, block, whole);
    certify(engine, lambda, block, potential, record);
    return true;
}

static bool conclude(Engine *engine, const double *lambda, Record *record, Error *error)
{
    const Matrices *self = engine->state;
    return engine->problem->task != TASK_PROJECT ||
           comm_agree(engine->comm,
                      !grid_has_me(&self->family.grid) || store_state(engine, lambda, record, error), error);
}

static void close_matrices(Engine *engine)
{
    Matrices *self = engine->state;
    family_close(&self->family);
    pool_free(&self->results);
}

const EngineType engine_of_matrices = {open_matrices, evaluate, conclude, close_matrices};
