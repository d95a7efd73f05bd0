#include "tasks/common/classical/state.h"

#include "base/vector.h"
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

/* The mean of a spin is limited to this, so that a spin that is the same in all shots starts from a finite
 * field. */
static const double LARGEST_MEAN = 1 - 1e-6;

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

void classical_reset_couplings(const ClassicalFit *self)
{
    const TermList *terms = &self->problem->terms;
    for (size_t j = 0; j < terms->count; j++) {
        const int64_t p = terms->start[j];
        const bool is_field = terms->start[j + 1] == p + 1 && pauli_weight(&terms->pauli[p]) == 1;
        const double mean = is_field ? self->problem->targets[j] / terms->weight[p] : 0;
        if (!isnan(self->couplings[j]))
            self->couplings[j] =
                is_field ? -atanh(fmin(fmax(mean, -LARGEST_MEAN), LARGEST_MEAN)) / terms->weight[p] : 0;
    }
}

bool classical_evaluate(const ClassicalFit *self, const double *couplings, ClassicalRequest request,
                        ClassicalResult *result, Error *error)
{
    EngineCall call = {request.kind == CLASSICAL_MOMENTS ? REQUEST_MOMENTS : REQUEST_PSEUDOLIKELIHOOD,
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
    const size_t count = self->problem->count;
    return classical_store_result(self, error) &&
           trajectory_add(self->record,
                          (Iterate){self->state->iterations, self->state->residual, objective,
                                    self->evaluator->seconds(self->evaluator),
                                    record_require(self->record, "result/lambda", ENTRY_REAL, count), count},
                          error);
}

bool classical_store_errors(const ClassicalFit *self, const double *errors, const double *covariance,
                            Error *error)
{
    const size_t count = self->problem->count;
    const double beta = self->problem->beta;
    double *own = record_put(self->record, "result/error", ENTRY_REAL, VECTOR(count), errors),
           *square = covariance ? record_put(self->record, "result/covariance", ENTRY_REAL,
                                             TABLE(count, count), covariance)
                                : NULL;
    TRY(record_check(self->record, error));
    vector_scale(own, 1 / beta, count);
    vector_scale(square, 1 / (beta * beta), square ? count * count : 0);
    return true;
}
