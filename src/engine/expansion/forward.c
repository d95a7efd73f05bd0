#include "engine/expansion/forward.h"

#include "base/vector.h"
#include "engine/expansion/evidence/correlations.h"

/* Adds `factor` times term j of `terms` to the operators' coefficients. operator_of[p] is the operator for
 * the Pauli product p of `terms`. */
static void add_term_coefficients(LinkOperators *operators, const TermList *terms,
                                  const uint32_t *operator_of, size_t j, double factor)
{
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        if (operator_of[p] != NO_OPERATOR)
            operators->data[operator_of[p]].upper = operators->data[operator_of[p]].lower +=
                factor * terms->weight[p];
}

void forward_set_coefficients(LinkOperators *operators, const double *lambda)
{
    const Problem *problem = operators->problem;
    memset(operators->data, 0, operators->count * sizeof *operators->data);
    for (size_t j = 0; lambda && j < problem->count; j++)
        add_term_coefficients(operators, &problem->terms, operators->of_terms, j,
                              problem_extensive_divisor(problem) * lambda[j]);
    if (problem->prior.count)
        add_term_coefficients(operators, &problem->prior, operators->of_prior, 0,
                              -problem_extensive_divisor(problem) * problem->beta);
}

/* Returns the table that gives the operator for each Pauli product of `rows`, which is the problem's list of
 * terms or of observed terms. */
static const uint32_t *operators_of_rows(const LinkOperators *operators, const TermList *rows)
{
    return rows == &operators->problem->terms ? operators->of_terms : operators->of_observed;
}

void forward_tighten_accuracy(SeriesInput *input, const TermList *rows, double accuracy, const double *errors)
{
    const uint32_t *operator_of = operators_of_rows(&input->operators, rows);
    for (size_t j = 0; j < rows->count; j++) {
        const double wanted = fmax(accuracy, errors ? errors[j] / 5 : 0) / term_bound(rows, j);
        for (int64_t p = rows->start[j]; p < rows->start[j + 1]; p++)
            if (operator_of[p] != NO_OPERATOR)
                input->wanted_accuracy[operator_of[p]] = fmin(input->wanted_accuracy[operator_of[p]], wanted);
    }
}

/* Computes one cluster's exact thermal averages, and writes them to task->result. It serves as
 * SeriesJob.solve. */
static bool solve_thermal_cluster(const ClusterTask *task, Error *error)
{
    ClusterProblem *cluster = task->cluster;
    const Problem *problem = &cluster->problem;
    const AveragesRequest request = {.wants = WANT_OBSERVED |
                                              (isfinite(task->job->accuracy_of_sums) ? WANT_VARIANCE : 0)};
    double *result = task->result;
    Averages averages;
    TRY(cluster_problem_open_engine(cluster, error) &&
        cluster_problem_evaluate(cluster, problem->targets, request, &averages, error));
    result[SUM_LOG_Z] = averages.potential;
    result[SUM_ENTROPY] = averages.entropy;
    result[SUM_MEAN] = averages.mean;
    result[SUM_VARIANCE] = request.wants & WANT_VARIANCE ? averages.variance : 0;
    result[HEAD_EVALUATIONS] = 1;
    result[HEAD_SOLVER_ERROR] = averages.accuracy;
    for (size_t j = 0; j < problem->count; j++)
        result[HEAD_LENGTH + cluster->term_place[j]] = averages.values[j];
    for (size_t i = 0; i < problem->observed.count; i++)
        result[HEAD_LENGTH + cluster->observed_place[i]] = averages.observed[i];
    return !task->needs_correlation ||
           correlations_of_link(cluster, problem->targets, &result[HEAD_CORRELATION], error);
}

SeriesJob forward_job(double accuracy_of_sums)
{
    return (SeriesJob){.solve = solve_thermal_cluster,
                       .direction = DIRECTION_FORWARD,
                       .channel_count = 1,
                       .expected_evaluations = 1,
                       .accuracy_of_sums = accuracy_of_sums};
}

void forward_read(const Series *series, const TermList *rows, double *values, double *truncation)
{
    const LinkOperators *operators = series->operators;
    const uint32_t *operator_of = operators_of_rows(operators, rows);
    for (size_t j = 0; j < rows->count; j++) {
        double value = 0, error_bound = 0;
        for (int64_t p = rows->start[j]; p < rows->start[j + 1]; p++) {
            const uint32_t op = operator_of[p];
            value += rows->weight[p] * (op == NO_OPERATOR ? 1 : series->operator_sums[op]);
            if (op != NO_OPERATOR)
                error_bound += fabs(rows->weight[p]) * series->truncation[operators->items[op].link];
        }
        if (values)
            values[j] = value;
        if (truncation)
            truncation[j] = error_bound;
    }
}

void forward_read_sums(const Series *series, const double *lambda, Averages *averages)
{
    const Problem *problem = series->problem;
    const double divisor = problem_extensive_divisor(problem);
    double constant = problem->prior.count ? -problem->beta * term_identity(&problem->prior, 0) : 0;
    for (size_t j = 0; lambda && j < problem->count; j++)
        constant += lambda[j] * term_identity(&problem->terms, j);
    averages->potential = series->sums[SUM_LOG_Z] / divisor + constant;
    averages->entropy = series->sums[SUM_ENTROPY] / divisor;
    averages->mean = series->sums[SUM_MEAN] / divisor + constant;
    averages->variance = series->sums[SUM_VARIANCE] / divisor;
}

double forward_truncation_of_sums(const Series *series)
{
    return series_truncation_of_sums(series) / problem_extensive_divisor(series->problem);
}
