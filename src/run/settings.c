#include "run/settings.h"

#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "io/number.h"

static const char *select_name(size_t index)
{
    return index == 0 ? "greedy" : index == 1 ? "quantum" : NULL;
}

static const char *yes_or_no(size_t index)
{
    return index == 0 ? "no" : index == 1 ? "yes" : NULL;
}

typedef enum { FIXED, FREE, STOPPING } Change;

/* A word of a list, or a number; a whole one if `most` is finite. */
typedef struct {
    const char *name;
    Change change;
    NameList *words;
    const char *usual;
    double least, most;
} Rule;

static const Rule rules[] = {
    {"method", FIXED, method_name, "newton", 0, 0},        {"engine", FREE, engine_name, "auto", 0, 0},
    {"eigensolver", FREE, eigensolver_name, "auto", 0, 0}, {"kernel", FREE, kernel_name, "auto", 0, 0},
    {"no-symmetry", FREE, yes_or_no, "no", 0, 0},          {"select", FIXED, select_name, "greedy", 0, 0},
    {"no-errors", STOPPING, yes_or_no, "no", 0, 0},        {"tol", STOPPING, NULL, "1e-08", 0, INFINITY},
    {"max-iterations", STOPPING, NULL, "", 0, 1e15},       {"samples", FIXED, NULL, "", 2, 1e6},
    {"seed", FIXED, NULL, "0", 0, 9007199254740991},
};

const char *setting_name(size_t index)
{
    return index < COUNT_OF(rules) ? rules[index].name : NULL;
}

static Phrase path_of(const char *name)
{
    Phrase path;
    snprintf(path.text, sizeof path.text, "settings/%s", name);
    return path;
}

static bool read_setting(const Rule *rule, const char *text, double *value, Error *error)
{
    char what[32];
    snprintf(what, sizeof what, "--%s", rule->name);
    size_t index = 0;
    if (rule->words) {
        TRY(name_find(text, rule->words, rule->name, &index, error));
        *value = (double)index;
        return true;
    }
    if (isfinite(rule->most))
        return number_read_whole(text, what, rule->least, rule->most, value, error);
    return number_read(text, what, value, error) &&
           (*value >= rule->least || REFUSE(error, "%s must not be negative", what));
}

bool settings_set(Record *record, const char *name, const char *text, Error *error)
{
    size_t index;
    double value;
    TRY(name_find(name, setting_name, "option", &index, error) &&
        read_setting(&rules[index], text, &value, error));
    record_put_text(record, path_of(name).text, rules[index].words ? text : phrase_number(value).text);
    return record_check(record, error);
}

static const char *text_of(const Record *record, const char *name)
{
    const Rule *rule = rules;
    while (!text_equal(rule->name, name))
        rule++;
    return record_text(record, path_of(name).text, rule->usual);
}

static double number_of(const Record *record, const char *name, double fallback)
{
    double value, imaginary;
    return number_parse(text_of(record, name), &value, &imaginary) && value >= 0 ? value : fallback;
}

static bool check_fit(const Settings *settings, const Problem *problem, Error *error)
{
    const Method *method = settings->method;
    const EngineKind kind = settings->engine.kind;
    if (settings->engine.solver && kind != ENGINE_DENSE)
        return REFUSE(error, "--eigensolver belongs to the dense engine, not to %s", engine_name(kind));
    if (settings->samples && kind != ENGINE_TYPICALITY)
        return REFUSE(error, "--samples needs --engine typicality");
    if ((kind == ENGINE_DEVICE && problem->task != TASK_INFER) ||
        (kind == ENGINE_TYPICALITY && !problem_is_normalized(problem)))
        return REFUSE(error, "qis %s cannot use the %s engine", task_name(problem->task), engine_name(kind));
    if (settings->search.selects_quantum && !method->is_sequential)
        return REFUSE(error, "--select quantum needs a method that picks one term a step: qis-sequential, "
                             "sequential or exact");
    if (method->refuses_bounds && problem_has_bounds(problem))
        return REFUSE(error, "the method %s cannot handle bounds or --slack; use newton, lbfgs or qis",
                      method->name);
    if (method->needs_kl && problem->divergence != &divergence_kl)
        return REFUSE(error, "the method %s is for the kl divergence; for %s use parallel or sequential",
                      method->name, problem->divergence->name);
    return true;
}

bool settings_view(Settings *settings, const Record *record, const Problem *problem, Error *error)
{
    *settings = (Settings){.samples = (size_t)fmin(number_of(record, "samples", 0), 1e6),
                           .wants_errors = text_equal(text_of(record, "no-errors"), "no")};
    EngineOptions *engine = &settings->engine;
    size_t kind;
    TRY(method_find(text_of(record, "method"), &settings->method, error) &&
        name_find(text_of(record, "engine"), engine_name, "engine", &kind, error) &&
        eigensolver_find(text_of(record, "eigensolver"), &engine->solver, error) &&
        kernel_find(text_of(record, "kernel"), &engine->kernel, error));
    engine->kind = kind == ENGINE_AUTO && engine->solver ? ENGINE_DENSE : (EngineKind)kind;
    engine->ignores_symmetry = text_equal(text_of(record, "no-symmetry"), "yes");
    engine->needs_parts =
        problem->task != TASK_SIMULATE && method_base_wants(settings->method, problem) & WANT_PARTS;
    engine->seed = (uint64_t)fmin(number_of(record, "seed", 0), 0x1p63);
    settings->search = (SearchOptions){.tolerance = number_of(record, "tol", 0),
                                       .seed = engine->seed,
                                       .selects_quantum = text_equal(text_of(record, "select"), "quantum"),
                                       .noise_is_fresh = kind == ENGINE_DEVICE};
    settings->max_iterations = number_of(record, "max-iterations", settings->method->default_iterations);
    return check_fit(settings, problem, error);
}

static bool is_exact(const char *engine)
{
    return text_among(engine, "auto|dense|chebyshev");
}

/* A run that has met its tolerance has more to do only for a smaller one, or for error bars. */
static bool asks_for_more(const Record *stored, const char *name, const char *text)
{
    double value, imaginary;
    if (!text_among(record_text(stored, "status", ""), "converged|boundary"))
        return true;
    return text_equal(name, "tol")
               ? number_parse(text, &value, &imaginary) && value < number_of(stored, "tol", 0)
               : text_equal(name, "no-errors") && text_equal(text, "no");
}

bool settings_renew(Record *stored, const Record *given, Error *error)
{
    const char *engine = text_of(given, "engine"), *old_engine = text_of(stored, "engine");
    if (record_find(given, "settings/engine") || record_find(given, "settings/eigensolver")) {
        if (!text_equal(engine, old_engine) && !(is_exact(engine) && is_exact(old_engine)))
            return REFUSE(error,
                          "the run has the engine %s and cannot change to %s; only the exact engines stand "
                          "in for each other",
                          old_engine, engine);
        record_remove(stored, "settings/engine");
        record_remove(stored, "settings/eigensolver");
    }
    record_remove(stored, "settings/kernel"); /* this may be another processor */
    for (const Rule *rule = rules; rule < rules + COUNT_OF(rules); rule++) {
        const bool resets = rule->change == STOPPING && record_find(given, "problem/task");
        const char *text = record_text(given, path_of(rule->name).text, resets ? rule->usual : NULL),
                   *old = text_of(stored, rule->name);
        if (!text || text_equal(text, old))
            continue;
        if (rule->change == FIXED)
            return REFUSE(
                error,
                "the run was started with %s '%s' and cannot go on with '%s'; start another run for that",
                rule->name, *old ? old : "auto", text);
        if (rule->change == STOPPING && asks_for_more(stored, rule->name, text))
            record_put_text(stored, "status", "running");
        record_put_text(stored, path_of(rule->name).text, text);
    }
    return record_check(stored, error);
}
