/* `qis fit` finds the couplings and g factors whose thermodynamic curves fit the measured ones best, by
 * least squares. */
#include <stdio.h>

#include "run/task.h"
#include "stats/goodness.h"
#include "tasks/common/tables.h"
#include "tasks/curve/curve_inputs.h"
#include "tasks/curve/curve_report.h"
#include "tasks/fit/curve_fit.h"
#include "tasks/fit/forecast.h"
#include "tasks/tasks.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    goodness_clear(record);
    return curve_inputs_read(options, &task_fit.problem, record, notes, error);
}

static void print_input_formats(FILE *file)
{
    fputs("\nMODEL is a Hamiltonian of first guesses, with optional columns fixed, lower, upper and name,\n"
          "and lines such as '# units: K' and '# ions: Co2+'. Its rows are terms such as -2 S0.S1, D, E or\n"
          "O4_3(0), and g, g(0 3), gx, gy, gz, g_perp, theta, chi0, zJ, molecular_field, impurity,\n"
          "phonons3, phonons5, scale, background, shift or linewidth.\n"
          "A CURVE has the columns temperature, optionally field and error, and one of chi, chiT, 1/chi,\n"
          "mu_eff, magnetization, heat_capacity, C/T, entropy, entropy_change, or term and value.\n"
          "A neutron spectrum has energy, resolution and intensity. A transition has from, to and\n"
          "transition. Units stand in the header, as in 'T (K)'.\n"
          "Records of shots may stand in place of a CURVE, at --beta or with a column temperature or beta.\n",
          file);
}

/* Whether `qis plan` is asked about a fit of curves: it has several inputs, or an option for curves. */
static bool matches_plan_options(const Options *options)
{
    return options->further_count || curve_inputs_are_given(options) || options->values[OPTION_STARTS];
}

static const Stages stages = {.run = curve_fit_run, .forecast = forecast_curve_fit};

const TaskType task_fit = {
    .problem = {"fit", "qis fit", DIRECTION_INVERSE, POTENTIAL_LOG_TRACE, MEASURED_CURVES},
    .command = {.name = "fit",
                .operand = "MODEL CURVE...",
                .purpose = "Fits couplings, crystal fields and g tensors to curves, levels and spectra",
                .example = "qis fit model.csv chiT.csv heat.csv --axis powder -o run.h5",
                .more_help = print_input_formats,
                .options =
                    "beta|units|per|axis|resolution|starts|covariance|validate|no-check|tol|max-iterations|"
                    "no-symmetry" OPTIONS_OF_TERMS OPTIONS_OF_RUN OPTIONS_OF_EXPANSION OPTIONS_OF_SHOTS,
                .takes_several_operands = true,
                .read = read_problem},
    .stages = {[REQUEST_CURVES] = &stages},
    .default_iterations = 1000,
    .matches_plan_options = matches_plan_options,
    .table = table_of_coefficients,
    .residuals = curve_report_residuals};
