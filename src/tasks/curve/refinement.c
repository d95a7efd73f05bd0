#include "tasks/curve/refinement.h"

#include <stdio.h>

#include "base/vector.h"
#include "tasks/common/series_growth.h"

/* The checkpoint's entry that holds the expansion's order and the number of powder nodes. */
#define RESOLUTION_ENTRY "checkpoint/curves/fineness"

/* The cluster expansion starts at the highest order whose evaluation takes at most this many core-seconds. */
static const double NEGLIGIBLE_WORK = 0.03;
/* When the starting order is chosen, an order up to this one may cost 100 * NEGLIGIBLE_WORK, since lower
 * orders say too little about the truncation error. */
enum { LEAST_USEFUL_ORDER = 4 };
/* The highest order at which the expansion may start. */
enum { MOST_FIRST_ORDER = 8 };
/* The most quadrature nodes per angle of the powder average. */
enum { MOST_NODES = 128 };

/* A molecular field above this fraction of the field gets a warning where its direction is approximate. */
static const double NOTABLE_FEEDBACK = 0.1;

/* The expected number of evaluations at each resolution in a fit and in a simulation, including the one that
 * estimates the errors. */
static const double EVALUATIONS_OF_FIT = 6, EVALUATIONS_OF_CURVE = 2;

/* Without --max-work, the budget of core-seconds for a powder average is at least this factor times its cost
 * at the coarsest resolution. */
static const double POWDER_WORK_FACTOR = 10;

static const ExpansionOptions *expansion_options(const Refinement *self)
{
    return &self->engine->options.expansion;
}

static double expected_evaluations(const Refinement *self)
{
    return !problem_is_forward(self->engine->problem) ? EVALUATIONS_OF_FIT : EVALUATIONS_OF_CURVE;
}

/* Estimates the core-seconds of all evaluations at a resolution. The result is infinite if they do not fit
 * into memory. */
static bool estimate_work(const Refinement *self, Resolution resolution, double *work, Error *error)
{
    Engine *engine = self->engine;
    Plan plans[2];
    const CurveRequest request = {
        .resolution = resolution, .sets = 1, .wants_jacobian = !problem_is_forward(engine->problem)};
    TRY(curves_plan(engine, request, engine->comm->size, plans, error));
    *work = plan_fits(&plans[0], engine->memory) && plan_fits(&plans[1], engine->memory)
                ? plans[0].work + expected_evaluations(self) * plans[1].work
                : INFINITY;
    return true;
}

/* Finds the core-seconds that all evaluations at one resolution may take: --max-work, or its default. */
static bool find_budget(const Refinement *self, double *budget, Error *error)
{
    ExpansionOptions options = {.most_work = expansion_options(self)->most_work};
    Resolution coarsest;
    double work;
    *budget = expansion_budget(&options, self->engine->problem);
    if (options.most_work > 0 || !self->resolution.nodes)
        return true;
    TRY(curves_lowest_resolution(self->engine, &coarsest, error) &&
        estimate_work(self, coarsest, &work, error));
    *budget = fmax(*budget, POWDER_WORK_FACTOR * work);
    return true;
}

static bool checkpoint_resolution(const Refinement *self, Error *error)
{
    const int64_t numbers[] = {self->resolution.order, self->resolution.nodes};
    record_put(self->record, RESOLUTION_ENTRY, ENTRY_INTEGER, VECTOR(COUNT_OF(numbers)), numbers);
    return record_check(self->record, error);
}

/* Gives the next order of the expansion, or 0 if no higher order is possible. */
static bool next_order(Refinement *self, int *next, Error *error)
{
    *next = 0;
    TRY(!self->resolution.order ||
        curves_next_order(self->engine, self->resolution.order, next, &self->next_work, error));
    *next = *next < 0 ? 0 : *next;
    return true;
}

/* Raises the expansion's order for as long as an evaluation costs almost nothing, up to MOST_FIRST_ORDER. */
static bool choose_first_order(Refinement *self, Error *error)
{
    for (;;) {
        Resolution finer = self->resolution;
        double work;
        TRY(next_order(self, &finer.order, error));
        if (!finer.order || finer.order > MOST_FIRST_ORDER)
            return true;
        TRY(estimate_work(self, finer, &work, error));
        if (work >
            (finer.order <= LEAST_USEFUL_ORDER ? 100 : 1) * NEGLIGIBLE_WORK * expected_evaluations(self))
            return true;
        self->resolution = finer;
    }
}

bool refinement_open(Refinement *self, bool *has_changed, Error *error)
{
    const int64_t *stored = record_optional(self->record, RESOLUTION_ENTRY, ENTRY_INTEGER, 2);
    const int most = expansion_options(self)->order;
    TRY(curves_lowest_resolution(self->engine, &self->resolution, error));
    if (!stored) {
        *has_changed = true;
        return choose_first_order(self, error) && checkpoint_resolution(self, error);
    }
    if (stored[0] < 0 || stored[0] > MOST_SET_SITES || stored[1] < 0 || stored[1] > MOST_NODES ||
        !stored[0] != !self->resolution.order || !stored[1] != !self->resolution.nodes)
        return REFUSE(error, "the run file is damaged: /" RESOLUTION_ENTRY " is out of range");
    if (!expansion_has_fixed_order(expansion_options(self)) && !(most && stored[0] > most))
        self->resolution.order = (int)fmax((double)stored[0], self->resolution.order);
    self->resolution.nodes = (int)stored[1];
    *has_changed = self->resolution.order != stored[0];
    return checkpoint_resolution(self, error);
}

/* Adopts the resolution `finer` if its cost is within the budget, and otherwise sets `is_stuck`. */
static bool try_finer(Refinement *self, Resolution finer, bool *is_stuck, bool *has_changed, Error *error)
{
    double work, budget;
    TRY(estimate_work(self, finer, &work, error) && find_budget(self, &budget, error));
    *is_stuck = work > budget;
    self->next_work = *is_stuck && isfinite(work) ? work : self->next_work;
    self->resolution = *is_stuck ? self->resolution : finer;
    *has_changed |= !*is_stuck;
    return true;
}

bool refinement_advance(Refinement *self, bool raises_order, bool raises_nodes, bool *has_changed,
                        Error *error)
{
    Resolution finer = self->resolution;
    *has_changed = self->is_order_stuck = self->are_nodes_stuck = false;
    self->next_work = 0;
    if (raises_order && !expansion_has_fixed_order(expansion_options(self))) {
        TRY(next_order(self, &finer.order, error));
        self->is_order_stuck = !finer.order;
        TRY(self->is_order_stuck || try_finer(self, finer, &self->is_order_stuck, has_changed, error));
    }
    finer = (Resolution){self->resolution.order, powder_finer_nodes(self->resolution.nodes)};
    self->are_nodes_stuck = raises_nodes && finer.nodes > MOST_NODES;
    return (!raises_nodes || self->are_nodes_stuck ||
            try_finer(self, finer, &self->are_nodes_stuck, has_changed, error)) &&
           checkpoint_resolution(self, error);
}

double refinement_accuracy(const Refinement *self, double size, double error)
{
    const double given = expansion_options(self)->accuracy;
    return given > 0 ? given * fmin(size, 1) : fmax(USUAL_ACCURACY * fmin(size, 1), error / 5);
}

bool refinement_store(const Refinement *self, const CurveAnswer *answer, const char *path, Error *error)
{
    Record *record = self->record;
    const size_t count = self->engine->problem->curves.count;
    if (refinement_is_needed(self)) {
        double *truncations = record_put(record, path, ENTRY_REAL, VECTOR(count), answer->order_errors);
        TRY(record_check(record, error));
        vector_add(truncations, 1, answer->powder_errors, count);
    }
    const Entry *column = record_find(record, "result/truncation");
    if (self->resolution.order) {
        record_put_integer(record, "order", self->resolution.order);
        record_put_integer(record, "clusters",
                           (int64_t)curves_cluster_count(self->engine, self->resolution.order));
    }
    if (self->resolution.nodes)
        record_put_integer(record, "powder_nodes", self->resolution.nodes);
    if (column)
        record_put_real(record, "truncation", vector_largest(column->data, entry_count(column)));
    return record_check(record, error);
}

/* The record's entry `name` if it holds one text for each curve, and otherwise NULL. */
static const Entry *per_curve_texts(const Refinement *self, const char *name)
{
    return record_optional(self->record, name, ENTRY_TEXT, self->engine->problem->curves.curve_count)
               ? record_find(self->record, name)
               : NULL;
}

/* Adds one warning that gives, for each curve, the number and the temperatures of the points i with
 * is_marked[i]. `complaint` says what is wrong with them, such as "too cold for ...". */
static bool warn_of_marked_points(const Refinement *self, const bool *is_marked, const char *complaint,
                                  Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = &self->engine->problem->curves;
    const double *given =
        record_optional(self->record, "problem/points/temperature", ENTRY_REAL, curves->count);
    const int64_t *lines = record_optional(self->record, "curves/line", ENTRY_INTEGER, curves->count);
    const Entry *names = per_curve_texts(self, "curves/name"),
                *titles = per_curve_texts(self, "problem/curves/temperature_title");
    const char *text = "";
    if (!given || !lines || !names || !titles)
        return true;
    for (size_t curve = 0; curve < curves->curve_count; curve++) {
        size_t count = 0, first = 0, last = 0;
        double lowest = INFINITY, highest = 0;
        for (size_t i = 0; i < curves->count; i++)
            if (curves->curve[i] == (int64_t)curve && is_marked[i]) {
                first = count++ ? first : i;
                last = i;
                lowest = fmin(lowest, given[i]);
                highest = fmax(highest, given[i]);
            }
        if (!count)
            continue;
        char where[64] = "";
        if (lines[first])
            snprintf(where, sizeof where, " (lines %lld to %lld)", (long long)lines[first],
                     (long long)lines[last]);
        text = pool_format(&scratch, "%s%s%s: %zu point%s %s: %s from %.6g to %.6g%s", text,
                           *text ? "; " : "", entry_text(names, curve), count, count == 1 ? " is" : "s are",
                           complaint, entry_text(titles, curve), lowest, highest, where);
        TRY(pool_check(&scratch, error));
    }
    if (*text)
        notes_add(warnings, "%s", text);
    return true;
}

bool refinement_warn_of_points(const Refinement *self, const CurveAnswer *answer, const double *goals,
                               bool blames_order, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->engine->problem->curves.count;
    bool *is_marked = ALLOC(&scratch, bool, count);
    TRY(pool_check(&scratch, error));
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double truncation = answer->order_errors[i] + answer->powder_errors[i];
        is_marked[i] =
            truncation > goals[i] && (answer->order_errors[i] > answer->powder_errors[i]) == blames_order;
        largest = fmax(largest, is_marked[i] ? truncation : 0);
    }
    char complaint[160], amount[32] = "any amount";
    if (isfinite(largest))
        snprintf(amount, sizeof amount, "%.2g", largest);
    snprintf(complaint, sizeof complaint,
             blames_order ? "too cold for clusters of up to %d sites, and may be off by %s"
                          : "too anisotropic for %d nodes of the powder, and may be off by %s",
             blames_order ? self->resolution.order : self->resolution.nodes, amount);
    return warn_of_marked_points(self, is_marked, complaint, warnings, error);
}

bool refinement_warn_of_left_out(const Refinement *self, const bool *is_left_out, Notes *warnings,
                                 Error *error)
{
    char complaint[160];
    snprintf(complaint, sizeof complaint,
             "too cold for clusters of up to %d sites, and effectively left out of the fit",
             self->resolution.order);
    return warn_of_marked_points(self, is_left_out, complaint, warnings, error);
}

void refinement_explain(const Refinement *self, Notes *warnings)
{
    const Problem *problem = self->engine->problem;
    const double *truncations =
                     record_optional(self->record, "result/truncation", ENTRY_REAL, problem->count),
                 *errors = record_optional(self->record, "result/error", ENTRY_REAL, problem->count);
    if (!problem_is_forward(problem) && expansion_has_fixed_order(expansion_options(self)))
        warn_of_large_truncations(expansion_options(self)->order, truncations, errors, problem->count,
                                  warnings);
    if (self->next_work > 0)
        notes_add(warnings,
                  "the accuracy is out of reach: the next %s would take about %s on one core. Raise "
                  "--max-work or --accuracy%s",
                  self->is_order_stuck ? "order" : "finer powder", format_seconds(self->next_work).text,
                  self->is_order_stuck && problem_is_forward(problem) ? ", or leave out the coldest points"
                                                                      : "");
    else if (self->is_order_stuck || self->are_nodes_stuck)
        notes_add(warnings, "the accuracy is out of reach: it needs %s",
                  !self->is_order_stuck            ? "more nodes than a powder can have"
                  : expansion_options(self)->order ? "larger clusters than --order allows"
                                                   : "larger clusters than can be listed or held in memory");
}

void refinement_warn_of_axis(const Refinement *self, Notes *warnings)
{
    if (curves_depend_on_axis(self->engine) && record_number(self->record, "curves/has_axis", 1) == 0)
        notes_add(
            warnings,
            "the model is anisotropic, and the field is taken along z. Say --axis z if that is meant, or %s",
            self->engine->problem->curves.level_pairs ? "another axis" : "--axis powder");
}

void refinement_warn_of_molecular_field(const Refinement *self, const CurveAnswer *answer, Notes *warnings)
{
    if (answer->feedback.off_axis > NOTABLE_FEEDBACK && curves_depend_on_axis(self->engine))
        notes_add(warnings,
                  "the molecular field is up to %.0f%% of the field, and is taken from the mean moment along "
                  "the field. The model is anisotropic, so in a crystallite it would follow that "
                  "crystallite's own moment, and a powder would then need as little as a third of this "
                  "lambda. Only a field along a principal axis is free of this approximation",
                  100 * answer->feedback.off_axis);
    if (answer->feedback.is_ordered)
        notes_add(warnings, "the molecular field is strong enough to order the sample at some points. The "
                            "moment there is that of mean-field "
                            "theory, without domains, and where it could jump it may be on either branch");
}
