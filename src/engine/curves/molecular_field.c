/* Solves x = B + lambda m(x) for the field x at each point, by Newton's method within a bracket. Fields are
 * taken along the applied one, so that they are positive. */
#include "engine/curves/molecular_field.h"

#include "base/vector.h"
#include "model/curves/instrument.h"

/* The last Newton step is taken along the tangent of m, without another pass, once it changes beta * moment *
 * field by less than this. The value then errs by the square of it, and the derivatives by itself. The steps
 * of a fit to a powder need less accuracy, since the powder average is approximate anyway. */
static const double LAST_STEP = 1e-7, LAST_STEP_OF_POWDER = 3e-4;

/* A moment that follows the field is that of at most this many sites; in a larger system, m is a sum of such.
 */
static const double MOST_ALIGNED_SITES = 16;

enum { MOST_PASSES = 100 };

/* The search at one point, for one set of parameters. */
typedef struct {
    bool is_open;
    double field, lower, upper; /* the x of the last pass, and a bracket round the solution */
} FieldSearch;

typedef struct {
    const Problem *problem;
    const ThermalValues *values;
    double last_step;
    MolecularFeedback feedback;
    /* Of the parameter set at hand */
    const double *rows;
    double largest_moment;
} MolecularField;

/* The factor that turns lambda in mol/cm3 into the field muB B for each Bohr magneton of the whole system. */
static double lambda_unit(const Problem *problem, size_t point)
{
    const Curves *curves = &problem->curves;
    return curves->curie / curves->kelvins * curves->per[curves->curve[point]] / problem->sites;
}

static double lambda_at(const MolecularField *self, size_t point)
{
    return lambda_unit(self->problem, point) *
           curves_correction(&self->problem->curves, self->rows, point, ROW_MOLECULAR_FIELD);
}

/* Sets a point's value, multiplies its derivatives and errors by `gain`, and sets its derivative by lambda.
 * `index` counts the points of all sets. */
static void finish_point(const MolecularField *self, size_t index, double value, double gain,
                         double by_lambda)
{
    const ThermalValues *values = self->values;
    const size_t point = index % self->problem->curves.count;
    double *numbers = values->numbers + index * values->width;
    vector_scale(numbers, gain, values->width);
    numbers[0] = value;
    curves_set_derivative(&self->problem->curves, point, ROW_MOLECULAR_FIELD,
                          by_lambda * lambda_unit(self->problem, point), numbers, values->width);
    values->order_errors[point] *= isinf(values->order_errors[point]) ? 1 : fabs(gain);
    values->powder_errors[point] *= fabs(gain);
}

static void note_feedback(MolecularField *self, size_t point, double lambda_chi)
{
    if (vector_largest(self->problem->curves.axes[point], AXES) != 1)
        self->feedback.off_axis = fmax(self->feedback.off_axis, fabs(lambda_chi));
}

static void enhance_susceptibility(MolecularField *self, size_t index)
{
    const double chi = self->values->numbers[index * self->values->width],
                 feedback = lambda_at(self, index % self->problem->curves.count) * chi,
                 gain = feedback < 1 ? 1 / (1 - feedback) : NAN;
    self->feedback.is_ordered |= feedback >= 1;
    note_feedback(self, index % self->problem->curves.count, feedback);
    finish_point(self, index, chi * gain, gain * gain, chi * gain * chi * gain);
}

static FieldSearch begin_search(const MolecularField *self, size_t point)
{
    const double applied = fabs(self->problem->curves.zeeman[point]), lambda = lambda_at(self, point);
    return (FieldSearch){true, applied, lambda > 0 ? applied : 0,
                         applied + fmax(lambda, 0) * self->largest_moment};
}

/* Takes a Newton step from the values of the last pass, or finishes the point. */
static void advance_search(MolecularField *self, size_t index, FieldSearch *search)
{
    const Curves *curves = &self->problem->curves;
    const size_t point = index % curves->count;
    const double applied = curves->zeeman[point], lambda = lambda_at(self, point),
                 to_moment = curves_function(curves, point) == THERMAL_SUSCEPTIBILITY ? applied : 1,
                 value = self->values->numbers[index * self->values->width],
                 moment = copysign(1, applied) * to_moment * value,
                 slope = to_moment * self->values->by_field[index],
                 excess = search->field - fabs(applied) - lambda * moment, stiffness = 1 - lambda * slope,
                 step = -excess / stiffness,
                 saturating_field = fmax(self->problem->sites / MOST_ALIGNED_SITES, 1) /
                                    (curves->beta[point] * self->largest_moment);
    self->feedback.is_ordered |= stiffness <= 0;
    *(excess < 0 ? &search->lower : &search->upper) = search->field;
    const bool is_near =
        stiffness > 0 && fabs(step) <= self->last_step * saturating_field && fabs(step) <= search->field;
    if (is_near || !isfinite(excess) || search->upper - search->lower <= 1e-14 * search->upper) {
        /* The derivatives grow along with the moment, which is exact where that is linear in the field. */
        const double growth = is_near && moment != 0 ? 1 + slope * step / moment : 1;
        finish_point(self, index, growth * value, growth / stiffness, growth * value * slope / stiffness);
        note_feedback(self, point, lambda * moment / search->field);
        search->is_open = false;
        return;
    }
    const double next = search->field + step;
    search->field = next > search->lower && next < search->upper ? next : (search->lower + search->upper) / 2;
}

/* Advances the searches of one parameter set, and sets `fields` for the next pass. Returns whether any is
 * still open. */
static bool advance_set(MolecularField *self, size_t set, FieldSearch *searches, double *fields)
{
    const Curves *curves = &self->problem->curves;
    bool is_open = false;
    for (size_t point = 0, index = set * curves->count; point < curves->count; point++, index++) {
        if (searches[index].is_open)
            advance_search(self, index, &searches[index]);
        fields[index] =
            searches[index].is_open ? copysign(searches[index].field, curves->zeeman[point]) : NAN;
        is_open |= searches[index].is_open;
    }
    return is_open;
}

/* Finishes the susceptibilities without a field, and begins a search at each other point. */
static void begin_set(MolecularField *self, const CurveEngine *engine, size_t set, FieldSearch *searches)
{
    const Curves *curves = &self->problem->curves;
    for (size_t point = 0, index = set * curves->count; point < curves->count; point++, index++)
        if (engine->passes[AT_OWN_FIELDS].list.is_wanted[point])
            searches[index] = begin_search(self, point);
        else if (engine->passes[AT_APPLIED_FIELDS].list.is_wanted[point] &&
                 curves_function(curves, point) == THERMAL_SUSCEPTIBILITY)
            enhance_susceptibility(self, index);
}

bool molecular_field_apply(const Evaluator *evaluator, const double *rows, ThermalValues *values,
                           MolecularFeedback *feedback, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = evaluator->engine->problem;
    const CurveEngine *engine = evaluator->engine->state;
    const CurveRequest *request = &engine->request;
    const size_t count = request->sets * problem->curves.count, row_count = request->sets * problem->count;
    MolecularField self = {problem, values,
                           .last_step = request->resolution.nodes && !request->estimates_errors
                                            ? LAST_STEP_OF_POWDER
                                            : LAST_STEP};
    FieldSearch *searches = ALLOC(&scratch, FieldSearch, count);
    double *inputs = ALLOC(&scratch, double, row_count + count);
    TRY(pool_check(&scratch, error));
    vector_copy(inputs, rows, row_count);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        bool is_open = false;
        for (size_t set = 0; set < request->sets; set++) {
            self.rows = rows + set * problem->count;
            self.largest_moment = instrument_largest_moment(problem, self.rows);
            if (!pass)
                begin_set(&self, engine, set, searches);
            is_open |= advance_set(&self, set, searches, inputs + row_count);
        }
        *feedback = self.feedback;
        if (!is_open)
            return true;
        TRY(pass_call(evaluator, AT_OWN_FIELDS, inputs, values, error));
    }
    for (size_t index = 0; index < count; index++)
        if (searches[index].is_open)
            finish_point(&self, index, NAN, NAN, NAN);
    return true;
}
