/* Identities that an engine's results must satisfy: the averages are the derivatives of ln Z, the Hessian
 * is their derivative, and a series agrees with diagonalisation. */
#include "engine/planner.h"
#include "engine/sparse/kernels/list.h"
#include "unit.h"

enum { SITES = 6, TERMS = 4 * SITES };

typedef struct {
    double potential, values[TERMS], curvature[TERMS * TERMS];
    CurvatureKind kind;
} RingAverages;

/* Fields in X, Y and Z, and a ring of bonds X Z. */
static bool make_ring(Problem *problem, Pool *pool, const double *lambda)
{
    *problem = (Problem){.direction = DIRECTION_FORWARD,
                         .divergence = &divergence_kl,
                         .count = TERMS,
                         .targets = lambda,
                         .sites = SITES,
                         .beta = 1};
    for (int j = 0; j < TERMS; j++) {
        Pauli pauli = pauli_on_site("XYZX"[j % 4], j / 4);
        const Pauli next = pauli_on_site(j % 4 == 3 ? 'Z' : 'I', (j / 4 + 1) % SITES);
        pauli_multiply(&pauli, &next);
        TRY(terms_begin(&problem->terms, pool, &error) &&
            terms_extend(&problem->terms, pool, 1, &pauli, &error));
    }
    return true;
}

static bool evaluate_ring(EngineOptions options, const double *lambda, AveragesRequest request,
                          RingAverages *answer)
{
    SCOPED_POOL(pool);
    Problem problem;
    Averages averages;
    AT_SCOPE_END(engine_close) Engine engine = {.problem = &problem, .comm = &world, .options = options};
    *answer = (RingAverages){0};
    TRY(make_ring(&problem, &pool, lambda) && kernel_find("auto", &engine.options.kernel, &error) &&
        engine_open(&engine, &error) && engine.type->evaluate(&engine, lambda, request, &averages, &error));
    if (comm_is_root(&world)) {
        *answer = (RingAverages){.potential = averages.potential, .kind = averages.curvature_kind};
        vector_copy(answer->values, averages.values, TERMS);
        if (averages.curvature)
            vector_copy(answer->curvature, averages.curvature, COUNT_OF(answer->curvature));
    }
    return comm_broadcast(&world, answer, sizeof *answer, &error);
}

START_TEST(values_and_hessian_are_derivatives)
{
    const EngineOptions dense = {.name = "dense", .solver = _i % 2 ? &eigensolver_scalapack : NULL};
    Random random = random_stream(5, (uint64_t)_i);
    double lambda[TERMS], derivatives[TERMS];
    const size_t j = (size_t)_i;
    RingAverages at, above, below;
    fill_randomly(lambda, TERMS, &random);
    EXPECT(evaluate_ring(dense, lambda, (AveragesRequest){.wants = WANT_CURVATURE | WANT_HESSIAN}, &at) &&
           at.kind == CURVATURE_EXACT);
    lambda[j] += 1e-5;
    EXPECT(evaluate_ring(dense, lambda, (AveragesRequest){0}, &above));
    lambda[j] -= 2e-5;
    EXPECT(evaluate_ring(dense, lambda, (AveragesRequest){0}, &below));
    EXPECT_NEAR((above.potential - below.potential) / 2e-5, at.values[j], 1e-8);
    for (size_t i = 0; i < TERMS; i++)
        derivatives[i] = (above.values[i] - below.values[i]) / 2e-5;
    EXPECT(distance(derivatives, at.curvature + j * TERMS, TERMS) < 1e-8);
}
END_TEST

START_TEST(a_series_is_as_accurate_as_asked)
{
    const double accuracy = pow(10, -2 - 2 * (_i % 6));
    Random random = random_stream(6, (uint64_t)_i);
    double lambda[TERMS];
    RingAverages exact, series;
    fill_randomly(lambda, TERMS, &random);
    vector_scale(lambda, _i < 6 ? 1 : 10, TERMS);
    EXPECT(evaluate_ring((EngineOptions){.name = "dense"}, lambda, (AveragesRequest){0}, &exact));
    EXPECT(evaluate_ring((EngineOptions){.name = "chebyshev"}, lambda,
                         (AveragesRequest){.accuracy = accuracy}, &series));
    EXPECT(distance(series.values, exact.values, TERMS) <= accuracy);
    EXPECT_NEAR(series.potential, exact.potential, accuracy);
}
END_TEST

void add_engine_tests(TCase *tests)
{
    tcase_add_loop_test(tests, values_and_hessian_are_derivatives, 0, 4);
    tcase_add_loop_test(tests, a_series_is_as_accurate_as_asked, 0, 12);
}
