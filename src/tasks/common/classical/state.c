#include "tasks/common/classical/state.h"

#include "stats/bars/store.h"
#include "tasks/common/trajectory.h"

static const StateMember members[] = {STATE_MEMBER(ClassicalFitState, phase),
                                      STATE_MEMBER(ClassicalFitState, iterations),
                                      STATE_MEMBER(ClassicalFitState, evaluations),
                                      STATE_MEMBER(ClassicalFitState, residual),
                                      STATE_MEMBER(ClassicalFitState, sweeps),
                                      STATE_MEMBER(ClassicalFitState, samplings),
                                      STATE_MEMBER(ClassicalFitState, samplings_at_sweeps),
                                      STATE_MEMBER(ClassicalFitState, slope),
                                      STATE_MEMBER(ClassicalFitState, length)};
static const StateLayout layout = STATE_LAYOUT(ClassicalFitState, members);

bool classical_fit_open(TaskRun *run, Error *error)
{
    const Problem *problem = run->problem;
    Record *record = run->record;
    ClassicalFit *self = run->state;
    *self = (ClassicalFit){record,
                           run->evaluator,
                           problem,
                           run->settings,
                           run->warnings,
                           record_struct(record, CLASSICAL_STATE "state", &layout),
                           record_state(record, CLASSICAL_STATE "couplings", problem->count)};
    return trajectory_open(record, problem->count, error) &&
           (self->state->phase <= PHASE_SAMPLE ||
            REFUSE(error, "the run file is damaged: /" CLASSICAL_STATE "state has no known phase"));
}

bool classical_evaluate(const ClassicalFit *self, const double *couplings, ClassicalRequest request,
                        ClassicalResult *result, Error *error)
{
    const RequestKind kind = request.kind == CLASSICAL_MOMENTS ? REQUEST_MOMENTS : REQUEST_PSEUDOLIKELIHOOD;
    EngineCall call = {kind,
                       couplings,
                       self->problem->count,
                       CALL_ARGUMENTS(&request),
                       CALL_RESULT(result),
                       .evaluations = 1,
                       .can_be_postponed = true};
    return self->evaluator->call(self->evaluator, &call, error);
}

bool classical_store_result(const ClassicalFit *self, Error *error)
{
    Record *record = self->record;
    const size_t count = self->problem->count;
    double *lambda = record_put(record, "result/lambda", ENTRY_REAL, VECTOR(count), NULL),
           *coefficients = record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(count), NULL);
    record_put_integer(record, "iterations", self->state->iterations);
    record_put_integer(record, "evaluations", self->state->evaluations);
    record_put_real(record, "residual", self->state->evaluations ? self->state->residual : NAN);
    TRY(record_check(record, error));
    for (size_t j = 0; j < count; j++) {
        lambda[j] = isnan(self->couplings[j]) ? 0 : 0 - self->couplings[j];
        coefficients[j] = 0 - lambda[j] / self->problem->beta;
    }
    return true;
}

bool classical_log_iteration(const ClassicalFit *self, double objective, Error *error)
{
    TRY(classical_store_result(self, error));
    const double *lambda = record_find(self->record, "result/lambda")->data;
    const Iterate row = {self->state->iterations, self->state->residual, objective, lambda};
    return trajectory_add(self->evaluator, row, error);
}

bool classical_store_errors(const ClassicalFit *self, const double *errors, const double *covariance,
                            Error *error)
{
    const size_t count = self->problem->count;
    const double beta = self->problem->beta;
    const ErrorBars bars = error_bars_put(self->record, count, covariance);
    TRY(record_check(self->record, error));
    for (size_t j = 0; j < count; j++)
        bars.errors[j] = errors[j] * (1 / beta);
    for (size_t i = 0; covariance && i < count * count; i++)
        bars.covariance[i] = covariance[i] * (1 / (beta * beta));
    return true;
}
