#include "tasks/curve/curve_problem.h"

#include "base/vector.h"
#include "tasks/common/spin_problem.h"
#include "tasks/curve/spectroscopy_problem.h"

/* A fitted Weiss temperature theta stays below this fraction of the lowest temperature of any susceptibility,
 * so that T / (T - theta) stays finite. */
static const double MOST_THETA_FRACTION = 1 - 1e-6;

static const char CONVENTION[] =
    "H = sum of coefficient * term + muB B sum of g Sz, so a positive coefficient of S0.S1 is "
    "antiferromagnetic, and one of -2 S0.S1 ferromagnetic";

static double *put_reals(Record *record, const char *name, size_t count)
{
    return record_put(record, name, ENTRY_REAL, VECTOR(count), NULL);
}

static int64_t *put_integers(Record *record, const char *name, size_t count)
{
    return record_put(record, name, ENTRY_INTEGER, VECTOR(count), NULL);
}

/* Stores each curve's quantity, unit, sites per mole, column titles and file name. File names are stored
 * outside problem/, so that a run can be resumed from another folder. */
static bool store_curves(Record *record, const CurveInput *input, Error *error)
{
    SCOPED_POOL(scratch);
    static const char *const names[] = {"problem/curves/title", "problem/curves/temperature_title",
                                        "problem/curves/field_title", "curves/name"};
    const size_t count = input->count;
    const TableContext *tables = input->context.tables;
    const char **texts = ALLOC(&scratch, const char *, count);
    int64_t *quantities = put_integers(record, "problem/curves/quantity", count);
    double *scales = put_reals(record, "problem/curves/scale", count),
           *per = put_reals(record, "problem/curves/per", count);
    TRY(pool_check(&scratch, error) && record_check(record, error));
    for (size_t c = 0; c < count; c++) {
        const CurveFile *curve = &input->curves[c];
        quantities[c] = curve->headings[ROLE_QUANTITY].quantity;
        scales[c] = curve->scales[ROLE_QUANTITY];
        per[c] = curve->per > 0                ? curve->per
                 : input->per > 0              ? input->per
                 : tables->lattice.torus.sites ? 1
                                               : tables->sites.count;
    }
    for (size_t column = 0; column < COUNT_OF(names); column++) {
        for (size_t c = 0; c < count; c++)
            texts[c] = column <= ROLE_FIELD ? heading_title(&input->curves[c].headings[column], &scratch)
                                            : input->curves[c].name;
        TRY(pool_check(&scratch, error));
        record_put_texts(record, names[column], texts, count);
    }
    return true;
}

/* Stores the points of all curves, one curve after another. Temperature and field are stored both as given
 * and in the model's units, as beta and the Zeeman energy. `axis` is for curves that state none. */
static bool store_points(Record *record, const CurveInput *input, const double axis[AXES], Error *error)
{
    size_t count = 0;
    for (size_t c = 0; c < input->count; c++)
        count += input->curves[c].count;
    int64_t *of_curve = put_integers(record, "problem/points/curve", count),
            *observed = put_integers(record, "problem/points/observed", count),
            *lines = put_integers(record, "curves/line", count);
    double *temperatures = put_reals(record, "problem/points/temperature", count),
           *fields = put_reals(record, "problem/points/field", count),
           *beta = put_reals(record, "problem/points/beta", count),
           *zeeman = put_reals(record, "problem/points/zeeman", count),
           *values = input->context.needs_values ? put_reals(record, "problem/points/value", count) : NULL,
           *errors = input->curves->has_errors ? put_reals(record, "problem/points/error", count) : NULL,
           *axes = record_put(record, "problem/points/axis", ENTRY_REAL, TABLE(count, AXES), NULL);
    TRY(record_check(record, error));
    size_t i = 0;
    for (const CurveFile *curve = input->curves; curve < input->curves + input->count; curve++)
        for (const CurvePoint *point = curve->points; point < curve->points + curve->count; point++, i++) {
            const double standard = point->temperature * curve->scales[ROLE_TEMPERATURE];
            of_curve[i] = curve - input->curves;
            observed[i] = point->observed;
            lines[i] = (int64_t)point->line;
            temperatures[i] = point->temperature;
            fields[i] = point->field;
            beta[i] = curve->headings[ROLE_TEMPERATURE].is_beta ? standard * input->kelvins
                                                                : input->kelvins / standard;
            zeeman[i] =
                point->field * curve->scales[ROLE_FIELD] * (input->units ? BOHR_KELVINS / input->kelvins : 1);
            vector_copy(axes + i * AXES, curve->axis ? point->axis : axis, AXES);
            if (values)
                values[i] = point->value;
            if (errors)
                errors[i] = point->error;
        }
    return true;
}

/* Stores the blocks of correlated points, and their covariance matrices. */
static bool store_covariances(Record *record, const CurveInput *input, Error *error)
{
    size_t fitted_points = 0, block_count = input->covariance != NULL, size = 0;
    for (size_t c = 0; c < input->count; c++) {
        fitted_points += c + input->has_held_out < input->count ? input->curves[c].count : 0;
        block_count += input->curves[c].block_count;
        size += input->curves[c].covariance_size;
    }
    if (!block_count)
        return true;
    const size_t given_size = input->covariance ? fitted_points * fitted_points : 0;
    PointBlock *blocks =
        record_put(record, "problem/points/correlated", ENTRY_INTEGER, TABLE(block_count, 2), NULL);
    double *covariance = put_reals(record, "problem/points/covariance", given_size + size);
    TRY(record_check(record, error));
    if (input->covariance) {
        *blocks++ = (PointBlock){0, (int64_t)fitted_points};
        covariance = mempcpy(covariance, input->covariance, given_size * sizeof *covariance);
    }
    int64_t first = 0;
    for (const CurveFile *curve = input->curves; curve < input->curves + input->count;
         first += (int64_t)curve++->count) {
        for (size_t b = 0; b < curve->block_count; b++)
            *blocks++ = (PointBlock){first + curve->blocks[b].first, curve->blocks[b].count};
        if (curve->block_count)
            covariance = mempcpy(covariance, curve->covariance, curve->covariance_size * sizeof *covariance);
    }
    return true;
}

static bool check_error_columns(const CurveInput *input, Error *error)
{
    for (const CurveFile *curve = input->curves; curve < input->curves + input->count; curve++)
        if (curve->has_errors != input->curves->has_errors)
            return REFUSE(error,
                          "%s has a column 'error' and %s has none, so their points cannot be weighed "
                          "against each other. Give errors in every curve, or in none",
                          (curve->has_errors ? curve : input->curves)->name,
                          (curve->has_errors ? input->curves : curve)->name);
    return true;
}

/* Refuses a term's value in a field for a powder, lines without a width, a fit without free parameters, and
 * more free parameters than points. lines[i] is the line of point i in its file. */
static bool check_points(const Problem *problem, const CurveInput *input, const int64_t *lines, Error *error)
{
    const Curves *curves = &problem->curves;
    for (size_t i = 0; i < curves->count; i++) {
        const char *name = input->curves[curves->curve[i]].name;
        if (curves->observed[i] >= 0 && curves->zeeman[i] != 0 && curves_is_powder(curves, i))
            return REFUSE(error, "%s:%lld: a local value in a field needs an axis; a powder has none", name,
                          (long long)lines[i]);
        if (curves_function(curves, i) == THERMAL_SCATTERING && curves->resolutions[i] == 0 &&
            curves_correction(curves, problem->targets, i, ROW_LINEWIDTH) == 0)
            return REFUSE(error,
                          "%s: its lines have no width: the resolution is 0, and the model gives it no "
                          "linewidth above 0",
                          name);
    }
    if (input->type->direction == DIRECTION_INVERSE && !curves->free_count)
        return REFUSE(error,
                      "%s: every row is fixed, so there is nothing to fit. For the model's curve, see qis "
                      "simulate --like",
                      input->table->name);
    return curves->free_count <= curves->fitted_count ||
           REFUSE(error,
                  "%s: the model has %zu free parameters, but the curves have only %zu point%s. Fix some, or "
                  "add points",
                  input->table->name, curves->free_count, curves->fitted_count,
                  curves->fitted_count == 1 ? "" : "s");
}

/* Keeps the Weiss temperature theta below the lowest temperature, by refusing a first guess above it and
 * lowering theta's upper bound. */
static bool limit_theta(Record *record, const Problem *problem, const Table *table, Error *error)
{
    const Curves *curves = &problem->curves;
    double *upper = record_require(record, "problem/upper", ENTRY_REAL, table->count);
    double coldest = INFINITY;
    for (size_t i = 0; i < curves->count; i++)
        if (curves_function(curves, i) == THERMAL_SUSCEPTIBILITY)
            coldest = fmin(coldest, curves_kelvin(curves, i));
    for (size_t row = 0; upper && row < table->count; row++) {
        if (curves->kinds[row] != ROW_THETA)
            continue;
        if (table->numbers[row] >= MOST_THETA_FRACTION * coldest)
            return REFUSE(
                error,
                "%s:%zu: theta must be below the lowest temperature, %.6g, or T / (T - theta) diverges",
                table->name, table->lines[row], coldest);
        upper[row] = fmin(upper[row], MOST_THETA_FRACTION * coldest);
    }
    return true;
}

static bool may_depend_on_axis(const CurveFile *curve)
{
    bool has_field = false;
    for (size_t i = 0; i < curve->count; i++)
        has_field |= curve->points[i].field != 0;
    return has_field || quantity_is_susceptibility(curve->headings[ROLE_QUANTITY].quantity);
}

/* Stores the axis and the sites per mole for the summary, each only if it was stated and is the same for
 * all curves that it matters to. */
static void store_common_settings(Record *record, const CurveInput *input)
{
    const char *axis = NULL;
    double per = 0;
    size_t axis_count = 0;
    bool states_axes = true;
    for (const CurveFile *curve = input->curves; curve < input->curves + input->count; curve++) {
        const char *own_axis = curve->axis ? curve->axis : input->axis;
        const double own_per = curve->per > 0 ? curve->per : input->per;
        if (input->count == 1 || may_depend_on_axis(curve))
            axis = !axis_count++ || (axis && own_axis && text_equal(axis, own_axis)) ? own_axis : NULL;
        per = curve == input->curves || per == own_per ? own_per : 0;
        states_axes &= own_axis || (input->count > 1 && !may_depend_on_axis(curve));
    }
    if (input->count == 1 && input->curves->headings[ROLE_QUANTITY].quantity == QUANTITY_INTENSITY && axis &&
        *axis && !text_among(axis, "powder")) {
        notes_add(input->context.tables->notes,
                  "the axis %.60s is not used: a neutron spectrum is that of a powder", axis);
        axis = NULL;
    }
    if (axis && *axis)
        record_put_text(record, "axis", axis);
    if (per > 0)
        record_put_integer(record, "per", (int64_t)per);
    record_put_integer(record, "curves/has_axis", states_axes);
}

/* Stores the lines of the summary that say how to read the model: spins, units, sign convention, axis and
 * sites per mole. */
static bool store_summary(Record *record, const CurveInput *input, Error *error)
{
    SCOPED_POOL(scratch);
    const SpinList spins = input->context.tables->spins;
    const char *list = spins_format(spins, &scratch);
    const CorrectionRows *corrections = &input->model.corrections;
    const struct CorrectionRow *chi0 = correction_rows_find(corrections, ROW_CHI0),
                               *field = correction_rows_find(corrections, ROW_MOLECULAR_FIELD);
    const char *convention =
        pool_format(&scratch, "%s%s%s%s", CONVENTION,
                    !input->units                                  ? "; kB = muB = 1"
                    : correction_rows_find(corrections, ROW_THETA) ? "; theta is in K"
                                                                   : "",
                    input->units && chi0 && !chi0->has_unit ? "; chi0 is in cm3/mol" : "",
                    !field             ? ""
                    : field->is_energy ? "; 1/chi = 1/chi_model - zJ/(NA muB^2), after any powder average"
                                       : "; 1/chi = 1/chi_model - molecular_field, after any powder average");
    TRY(pool_check(&scratch, error));
    if (spins.count > 1)
        record_put_text(record, "spins", list);
    if (input->units)
        record_put_text(record, "units", input->units);
    record_put_text(record, "convention", convention);
    if (input->context.taken_beta > 0)
        record_put_real(record, "beta", input->context.taken_beta);
    if (input->shots > 0)
        record_put_integer(record, "shots", llround(input->shots));
    if (input->effective_shots < input->shots)
        record_put_integer(record, "effective_shots", llround(input->effective_shots));
    store_common_settings(record, input);
    return true;
}

bool curve_problem_store(Record *record, CurveInput *input, Error *error)
{
    const Table *table = input->table, *observed = &input->context.observed;
    TableContext *tables = input->context.tables;
    double axis[AXES];
    const SpinInput spins = {.type = input->type,
                             .divergence = &divergence_kl,
                             .beta = 1,
                             .table = table,
                             .observed = observed->count ? observed : NULL};
    TRY(axis_read(input->axis ? input->axis : "z", axis, error) && check_error_columns(input, error) &&
        curve_model_add_sites(&input->model, table, tables, error) &&
        spectroscopy_check(input->curves, input->count, tables, error) &&
        spin_problem_store(record, &spins, tables, error) &&
        curve_model_store(&input->model, table, &input->context, record, error) &&
        correction_rows_store(&input->model.corrections, table, input->curves, input->count, &input->context,
                              record, error) &&
        spectroscopy_store(input->curves, input->count, input->kelvins, record, error) &&
        store_curves(record, input, error) && store_points(record, input, axis, error) &&
        store_covariances(record, input, error) && store_summary(record, input, error));
    if (input->has_held_out)
        record_put_integer(record, "problem/curves/held_out", 1);
    record_put_real(record, "problem/kelvins", input->kelvins);
    record_put_real(record, "problem/curie", input->units ? CURIE_CONSTANT : 1);
    Problem problem;
    TRY(problem_view(&problem, input->type, record, error) &&
        check_points(&problem, input, record_find(record, "curves/line")->data, error) &&
        limit_theta(record, &problem, table, error));
    correction_rows_warn(&input->model.corrections, table, &problem, tables->notes);
    return true;
}
