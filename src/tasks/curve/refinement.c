#include "tasks/curve/refinement.h"

#include <stdio.h>

#include "base/vector.h"
#include "tasks/common/series_growth.h"

#define STATE "checkpoint/curves/fineness"

/* Core-seconds of an evaluation that cost next to nothing. Below the least order, steps say too little. */
static const double SLIGHT_WORK = 0.03;
enum { LEAST_ORDER = 4, MOST_FIRST_ORDER = 8, MOST_NODES = 128 };

/* At each fineness, counting the assessment. */
static const double EVALUATIONS_OF_FIT = 6, EVALUATIONS_OF_CURVE = 2;

/* By default, a powder of a large system may take this many times the work of its fewest nodes. */
static const double POWDER_GROWTH = 10;

static const ExpansionOptions *options_of(const Refinement *self)
{
    return &self->engine->options.expansion;
}

static double evaluations_of(const Refinement *self)
{
    return self->engine->problem->task == TASK_FIT ? EVALUATIONS_OF_FIT : EVALUATIONS_OF_CURVE;
}

/* Infinite if it does not fit into memory. */
static bool work_of(const Refinement *self, Fineness fineness, double *work, Error *error)
{
    Engine *engine = self->engine;
    Plan plans[2];
    TRY(curves_plan(
        engine,
        (CurveRequest){.fineness = fineness, .sets = 1, .wants_slopes = engine->problem->task == TASK_FIT},
        engine->comm->size, plans, error));
    *work = plan_fits(&plans[0], engine->memory) && plan_fits(&plans[1], engine->memory)
                ? plans[0].work + evaluations_of(self) * plans[1].work
                : INFINITY;
    return true;
}

static bool find_budget(const Refinement *self, double *budget, Error *error)
{
    ExpansionOptions options = {.most_work = options_of(self)->most_work};
    Fineness coarsest;
    double work;
    *budget = expansion_budget(&options, self->engine->problem);
    if (options.most_work > 0 || !self->fineness.nodes)
        return true;
    TRY(curves_coarsest(self->engine, &coarsest, error) && work_of(self, coarsest, &work, error));
    *budget = fmax(*budget, POWDER_GROWTH * work);
    return true;
}

static bool keep(const Refinement *self, Error *error)
{
    const int64_t numbers[] = {self->fineness.order, self->fineness.nodes};
    record_put(self->record, STATE, ENTRY_INTEGER, VECTOR(COUNT_OF(numbers)), numbers);
    return record_check(self->record, error);
}

/* 0 if there is none to go to. */
static bool next_order(Refinement *self, int *next, Error *error)
{
    *next = 0;
    TRY(!self->fineness.order ||
        curves_next_order(self->engine, self->fineness.order, next, &self->next_work, error));
    *next = *next < 0 ? 0 : *next;
    return true;
}

static bool choose_first(Refinement *self, Error *error)
{
    for (;;) {
        Fineness finer = self->fineness;
        double work;
        TRY(next_order(self, &finer.order, error));
        if (!finer.order || finer.order > MOST_FIRST_ORDER)
            return true;
        TRY(work_of(self, finer, &work, error));
        if (work > (finer.order <= LEAST_ORDER ? 100 : 1) * SLIGHT_WORK * evaluations_of(self))
            return true;
        self->fineness = finer;
    }
}

bool refinement_open(Refinement *self, bool *has_changed, Error *error)
{
    const int64_t *stored = record_optional(self->record, STATE, ENTRY_INTEGER, 2);
    const int most = options_of(self)->order;
    TRY(curves_coarsest(self->engine, &self->fineness, error));
    if (!stored) {
        *has_changed = true;
        return choose_first(self, error) && keep(self, error);
    }
    if (stored[0] < 0 || stored[0] > MOST_SET_SITES || stored[1] < 0 || stored[1] > MOST_NODES ||
        !stored[0] != !self->fineness.order || !stored[1] != !self->fineness.nodes)
        return REFUSE(error, "the run file is damaged: /" STATE " is out of range");
    if (!expansion_has_fixed_order(options_of(self)) && !(most && stored[0] > most))
        self->fineness.order = (int)fmax((double)stored[0], self->fineness.order);
    self->fineness.nodes = (int)stored[1];
    *has_changed = self->fineness.order != stored[0];
    return keep(self, error);
}

static bool try_finer(Refinement *self, Fineness finer, bool *is_stuck, bool *has_changed, Error *error)
{
    double work, budget;
    TRY(*is_stuck || (work_of(self, finer, &work, error) && find_budget(self, &budget, error)));
    if (*is_stuck)
        return true;
    *is_stuck = work > budget;
    self->next_work = *is_stuck && isfinite(work) ? work : self->next_work;
    self->fineness = *is_stuck ? self->fineness : finer;
    *has_changed |= !*is_stuck;
    return true;
}

bool refinement_advance(Refinement *self, bool of_order, bool of_nodes, bool *has_changed, Error *error)
{
    Fineness finer = self->fineness;
    *has_changed = self->is_order_stuck = self->are_nodes_stuck = false;
    self->next_work = 0;
    if (of_order && !expansion_has_fixed_order(options_of(self))) {
        TRY(next_order(self, &finer.order, error));
        self->is_order_stuck = !finer.order;
        TRY(try_finer(self, finer, &self->is_order_stuck, has_changed, error));
    }
    finer = (Fineness){self->fineness.order, rotations_finer_nodes(self->fineness.nodes)};
    self->are_nodes_stuck = of_nodes && finer.nodes > MOST_NODES;
    return (!of_nodes || try_finer(self, finer, &self->are_nodes_stuck, has_changed, error)) &&
           keep(self, error);
}

double refinement_accuracy(const Refinement *self, double size, double error)
{
    const double given = options_of(self)->accuracy;
    return given > 0 ? given * fmin(size, 1) : fmax(USUAL_ACCURACY * fmin(size, 1), error / 5);
}

bool refinement_store(const Refinement *self, Error *error)
{
    Record *record = self->record;
    const Entry *column = record_find(record, "result/truncation");
    if (self->fineness.order) {
        record_put_integer(record, "order", self->fineness.order);
        record_put_integer(record, "clusters", (int64_t)curves_clusters(self->engine, self->fineness.order));
    }
    if (self->fineness.nodes)
        record_put_integer(record, "powder_nodes", self->fineness.nodes);
    if (column)
        record_put_real(record, "truncation", vector_largest(column->data, entry_count(column)));
    return record_check(record, error);
}

static const Entry *texts_of(const Refinement *self, const char *name)
{
    return record_optional(self->record, name, ENTRY_TEXT, self->engine->problem->curves.curve_count)
               ? record_find(self->record, name)
               : NULL;
}

/* Appends to `text` which points of one curve are marked, and what is the matter with them. NULL if the pool
 * fails. */
static const char *describe_curve(const Refinement *self, size_t curve, const bool *is_marked,
                                  const char *matter, const char *text, Pool *pool)
{
    const Curves *curves = &self->engine->problem->curves;
    const double *given =
        record_optional(self->record, "problem/points/temperature", ENTRY_REAL, curves->count);
    const int64_t *lines = record_optional(self->record, "curves/line", ENTRY_INTEGER, curves->count);
    const Entry *names = texts_of(self, "curves/name"),
                *titles = texts_of(self, "problem/curves/temperature_title");
    size_t count = 0, first = 0, last = 0;
    double lowest = INFINITY, highest = 0;
    for (size_t i = 0; given && i < curves->count; i++)
        if (curves->curve[i] == (int64_t)curve && is_marked[i]) {
            first = count++ ? first : i;
            last = i;
            lowest = fmin(lowest, given[i]);
            highest = fmax(highest, given[i]);
        }
    if (!count || !lines || !names || !titles || !text)
        return text;
    char where[64] = "";
    if (lines[first])
        snprintf(where, sizeof where, " (lines %lld to %lld)", (long long)lines[first],
                 (long long)lines[last]);
    return pool_format(pool, "%s%s%s: %zu point%s %s: %s from %.6g to %.6g%s", text, *text ? "; " : "",
                       entry_text(names, curve), count, count == 1 ? " is" : "s are", matter,
                       entry_text(titles, curve), lowest, highest, where);
}

static bool name_marked(const Refinement *self, const bool *is_marked, const char *matter, Notes *warnings,
                        Error *error)
{
    SCOPED_POOL(scratch);
    const char *text = "";
    for (size_t curve = 0; curve < self->engine->problem->curves.curve_count; curve++)
        text = describe_curve(self, curve, is_marked, matter, text, &scratch);
    TRY(pool_check(&scratch, error));
    if (text && *text)
        notes_add(warnings, "%s", text);
    return true;
}

bool refinement_name_points(const Refinement *self, const CurveAnswer *answer, const double *goals,
                            bool of_order, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = self->engine->problem->curves.count;
    bool *is_marked = TAKE(&scratch, bool, count);
    TRY(pool_check(&scratch, error));
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double truncation = answer->of_order[i] + answer->of_nodes[i];
        is_marked[i] = truncation > goals[i] && (answer->of_order[i] > answer->of_nodes[i]) == of_order;
        largest = fmax(largest, is_marked[i] ? truncation : 0);
    }
    char matter[160], amount[32] = "any amount";
    if (isfinite(largest))
        snprintf(amount, sizeof amount, "%.2g", largest);
    snprintf(matter, sizeof matter,
             of_order ? "too cold for clusters of up to %d sites, and may be off by %s"
                      : "too anisotropic for %d nodes of the powder, and may be off by %s",
             of_order ? self->fineness.order : self->fineness.nodes, amount);
    return name_marked(self, is_marked, matter, warnings, error);
}

bool refinement_name_left_out(const Refinement *self, const bool *is_left_out, Notes *warnings, Error *error)
{
    char matter[160];
    snprintf(matter, sizeof matter,
             "too cold for clusters of up to %d sites, and effectively left out of the fit",
             self->fineness.order);
    return name_marked(self, is_left_out, matter, warnings, error);
}

static void compare_with_errors(const Refinement *self, Notes *warnings)
{
    const Problem *problem = self->engine->problem;
    const double *truncations =
                     record_optional(self->record, "result/truncation", ENTRY_REAL, problem->count),
                 *errors = record_optional(self->record, "result/error", ENTRY_REAL, problem->count);
    if (problem->task == TASK_FIT && expansion_has_fixed_order(options_of(self)))
        growing_compare_with_errors(options_of(self)->order, truncations, errors, problem->count, warnings);
}

void refinement_explain(const Refinement *self, Notes *warnings)
{
    compare_with_errors(self, warnings);
    if (self->next_work > 0)
        notes_add(warnings,
                  "the accuracy is out of reach: the next %s would take about %s on one core. Raise "
                  "--max-work or --accuracy%s",
                  self->is_order_stuck ? "order" : "finer powder", phrase_seconds(self->next_work).text,
                  self->is_order_stuck && self->engine->problem->task != TASK_FIT
                      ? ", or leave out the coldest points"
                      : "");
    else if (self->is_order_stuck || self->are_nodes_stuck)
        notes_add(warnings, "the accuracy is out of reach: it needs %s",
                  !self->is_order_stuck     ? "more nodes than a powder can have"
                  : options_of(self)->order ? "larger clusters than --order allows"
                                            : "larger clusters than can be listed or held in memory");
}

void refinement_warn_of_axis(const Refinement *self, Notes *warnings)
{
    if (curves_depend_on_axis(self->engine) && record_number(self->record, "curves/has_axis", 1) == 0)
        notes_add(warnings, "the model is anisotropic, and the field is taken along z. Say --axis z if that "
                            "is meant, or --axis powder");
}
