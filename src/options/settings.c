#include "options/settings.h"

#include <stdio.h>

#include "base/text.h"
#include "engine/options.h"
#include "engine/sparse/kernels/list.h"
#include "linalg/eigensolvers/list.h"
#include "method/list.h"

static ShortText setting_path(OptionId id)
{
    ShortText path;
    snprintf(path.text, sizeof path.text, "settings/%s", option_table[id].name);
    return path;
}

/* Whether the run file keeps the option, under settings/. */
static bool is_setting(OptionId id)
{
    return option_table[id].scope >= SETTING_FIXED;
}

static const char *default_text(OptionId id)
{
    return option_table[id].default_text ? option_table[id].default_text : "";
}

/* The text of a setting in the record, or else its default, or else "". */
static const char *setting_text(const Record *record, OptionId id)
{
    return record_text(record, setting_path(id).text, default_text(id));
}

bool settings_store(Record *record, const Options *options, Error *error)
{
    if (options->values[OPTION_DEVICE])
        record_put_text(record, setting_path(OPTION_ENGINE).text, "device");
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const bool is_word = option_table[id].kind == VALUE_CHOICE || option_table[id].kind == VALUE_FLAG;
        if (options->values[id] && is_setting(id))
            record_put_text(record, setting_path(id).text,
                            is_word ? options->values[id]
                                    : format_number(option_number(options, id, 0)).text);
    }
    return record_check(record, error) &&
           (!options->values[OPTION_DEVICE] || text_equal(setting_text(record, OPTION_ENGINE), "device") ||
            REFUSE(error, "--device belongs to --engine device"));
}

/* Refuses a method that cannot handle --select quantum, bounds or the problem's divergence, and names the
 * methods that can. */
static bool check_method(const Settings *settings, const Problem *problem, Error *error)
{
    const Method *method = settings->method;
    LongText sequential = {""}, with_bounds = {""}, with_any_divergence = {""};
    for (size_t i = 0; method_listed(i); i++) {
        if (method_listed(i)->is_sequential)
            list_text_add(&sequential, method_name(i));
        if (!method_listed(i)->refuses_bounds)
            list_text_add(&with_bounds, method_name(i));
        if (!method_listed(i)->needs_kl)
            list_text_add(&with_any_divergence, method_name(i));
    }
    if (settings->search.selects_quantum && !method->is_sequential)
        return REFUSE(error, "--select quantum needs a method that picks one term a step: %s",
                      sequential.text);
    if (problem_has_bounds(problem) && method->refuses_bounds)
        return REFUSE(error, "the method %s cannot handle bounds or --slack; use one of %s", method->name,
                      with_bounds.text);
    if (problem->divergence != &divergence_kl && method->needs_kl)
        return REFUSE(error, "the method %s is for the kl divergence; for %s use one of %s", method->name,
                      problem->divergence->name, with_any_divergence.text);
    return true;
}

/* Fills `options` with the settings in the record, or their defaults, and checks each value. */
static bool read_stored_options(Options *options, const Record *record, Error *error)
{
    double value;
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (is_setting(id) && *setting_text(record, id))
            TRY(option_read(id, options->values[id] = setting_text(record, id), &value, error));
    return true;
}

static bool read_engine_options(Settings *settings, const Options *stored, const Problem *problem,
                                Error *error)
{
    EngineOptions *engine = &settings->engine;
    for (OptionId id = OPTION_ACCURACY; id <= OPTION_MAX_WORK; id++)
        if (stored->values[id] && option_number(stored, id, 0) <= 0)
            return REFUSE(error, "--%s must be above 0", option_name(id));
    engine->name = stored->values[OPTION_ENGINE];
    engine->expansion = (ExpansionOptions){option_number(stored, OPTION_ACCURACY, 0),
                                           (int)option_number(stored, OPTION_ORDER, 0),
                                           option_number(stored, OPTION_MAX_WORK, 0)};
    return eigensolver_find(stored->values[OPTION_EIGENSOLVER], &engine->solver, error) &&
           kernel_find(stored->values[OPTION_KERNEL], &engine->kernel, error) &&
           engine_options_check(engine, problem, settings->samples, settings->wants_exact_errors, error);
}

bool settings_view(Settings *settings, const Record *record, const Problem *problem,
                   int64_t default_iterations, Error *error)
{
    Options stored = {0};
    TRY(read_stored_options(&stored, record, error));
    const bool is_pseudolikelihood = text_equal(setting_text(record, OPTION_METHOD), PSEUDOLIKELIHOOD);
    if (is_pseudolikelihood && problem->measured != MEASURED_SHOTS)
        return REFUSE(error, "--method " PSEUDOLIKELIHOOD " needs the records themselves: use qis learn");
    const Method *method = method_listed(is_pseudolikelihood ? 0 : option_choice(&stored, OPTION_METHOD));
    const uint64_t seed = (uint64_t)option_number(&stored, OPTION_SEED, 0);
    const bool searches = !problem_is_forward(problem);
    const double iterations = (double)(default_iterations ? default_iterations : method->default_iterations);
    *settings =
        (Settings){.method = method,
                   .engine = {.ignores_symmetry = option_is_on(&stored, OPTION_NO_SYMMETRY),
                              .needs_parts = searches && method_base_wants(method, problem) & WANT_PARTS,
                              .needs_curvature = searches && method->needs_curvature,
                              .seed = seed},
                   .search = {.tolerance = option_number(&stored, OPTION_TOL, 0),
                              .seed = seed,
                              .selects_quantum = text_equal(setting_text(record, OPTION_SELECT), "quantum")},
                   .max_iterations = (int64_t)option_number(&stored, OPTION_MAX_ITERATIONS, iterations),
                   .samples = (size_t)option_number(&stored, OPTION_SAMPLES, 0),
                   .starts = (size_t)option_number(&stored, OPTION_STARTS, 1),
                   .wants_errors = !option_is_on(&stored, OPTION_NO_ERRORS),
                   .wants_exact_errors = option_is_on(&stored, OPTION_EXACT_ERRORS),
                   .wants_check = !option_is_on(&stored, OPTION_NO_CHECK),
                   .is_pseudolikelihood = is_pseudolikelihood};
    if (settings->wants_exact_errors && !settings->wants_errors)
        return REFUSE(error, "--exact-errors and --no-errors exclude each other");
    return read_engine_options(settings, &stored, problem, error) && check_method(settings, problem, error);
}

Search settings_search(const Settings *settings, const Problem *problem, const OperatorSpectra *spectra)
{
    return (Search){
        .method = settings->method, .problem = problem, .spectra = spectra, .options = settings->search};
}

/* Whether `text`, a new value of an option that says when to stop, gives a stored run more to do. A run that
 * has converged or ended on the boundary continues only for a smaller --tol, another --accuracy or --order,
 * another --max-work for a fit of classical spins, or a request for error bars or for the check of the model.
 * Any other run always continues. */
static bool gives_more_to_do(const Record *stored, OptionId id, const char *text)
{
    double value, old;
    Error error;
    if (!text_among(record_text(stored, "status", ""), "converged|boundary"))
        return true;
    if (id != OPTION_TOL)
        return id == OPTION_ACCURACY || id == OPTION_ORDER ||
               (id == OPTION_MAX_WORK && record_find(stored, "checkpoint/learning/state")) ||
               ((id == OPTION_NO_ERRORS || id == OPTION_NO_CHECK) && text_equal(text, "no")) ||
               (id == OPTION_EXACT_ERRORS && !text_equal(text, "no") &&
                (record_find(stored, "error_accuracy") || !record_find(stored, "result/error")));
    return option_read(id, text, &value, &error) && option_read(id, setting_text(stored, id), &old, &error) &&
           value < old;
}

bool settings_renew(Record *stored, const Record *given, Error *error)
{
    const char *engine = setting_text(given, OPTION_ENGINE),
               *old_engine = setting_text(stored, OPTION_ENGINE);
    if (record_find(given, "settings/engine") || record_find(given, "settings/eigensolver")) {
        TRY(engine_change_check(old_engine, engine, error));
        record_remove(stored, "settings/engine");
        record_remove(stored, "settings/eigensolver");
    }
    record_remove(stored, "settings/kernel"); /* the run may resume on another kind of processor */
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const OptionScope scope = option_table[id].scope;
        const bool resets = scope == SETTING_STOPPING && record_find(given, "problem/task");
        const char *text = record_text(given, setting_path(id).text, resets ? default_text(id) : NULL),
                   *old = setting_text(stored, id);
        if (!text || text_equal(text, old))
            continue;
        if (scope == SETTING_FIXED)
            return REFUSE(
                error,
                "the run was started with %s '%s' and cannot go on with '%s'; start another run for that",
                option_table[id].name, *old ? old : "auto", text);
        if (scope == SETTING_STOPPING && gives_more_to_do(stored, id, text))
            record_put_text(stored, "status", "running");
        record_put_text(stored, setting_path(id).text, text);
    }
    return record_check(stored, error);
}
