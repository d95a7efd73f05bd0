#include "tasks/common/series_growth.h"

#include <stdio.h>

#include "base/vector.h"
#include "engine/expansion/series/growth.h"

/* At a fixed --order, a truncation error above this gets a warning that the expansion has not converged. */
static const double LARGE_TRUNCATION = 0.1;

/* A correlation length above this many bonds is named in a warning. */
static const double LONG_CORRELATION_LENGTH = 10;
/* A correlation length above this many bonds counts as infinite. */
static const double INFINITE_CORRELATION_LENGTH = 1e4;

bool series_growth_begin(const Evaluator *evaluator, const SeriesJob *job, Error *error)
{
    const SeriesRequest request = {true, *job};
    EngineCall call = {job->direction == DIRECTION_INVERSE ? REQUEST_INVERSE_SERIES : REQUEST_SERIES,
                       CALL_ARGUMENTS(&request), .uses_record = true};
    return evaluator->call(evaluator, &call, error);
}

bool series_growth_finish_round(const Evaluator *evaluator, Direction direction, Error *error)
{
    const SeriesRequest request = {.job.direction = direction};
    const Series *series = expansion_series(evaluator->engine, direction);
    for (const int round = series->round_count; series->round_count == round && !series->end;) {
        char activity[96] = "choosing clusters";
        if (series->solved_count < series->queued_count)
            snprintf(activity, sizeof activity, "cluster %zu of %zu, of size %d", series->solved_count + 1,
                     series->queued_count,
                     set_table_size(&series->sets, series->queue[series->solved_count]));
        evaluator->announce(evaluator, activity);
        EngineCall call = {REQUEST_SERIES, CALL_ARGUMENTS(&request), .evaluations = 1,
                           .can_be_postponed = true};
        TRY(evaluator->call(evaluator, &call, error) &&
            expansion_store(evaluator->engine, direction, evaluator->record, error));
    }
    return true;
}

bool series_growth_run(const Evaluator *evaluator, const SeriesJob *job, Error *error)
{
    TRY(series_growth_begin(evaluator, job, error));
    while (!expansion_series(evaluator->engine, job->direction)->end)
        TRY(series_growth_finish_round(evaluator, job->direction, error));
    return true;
}

void series_growth_store(Record *record, const Series *series, double truncation_of_sums)
{
    const Entry *column = record_find(record, "result/truncation");
    record_put_text(record, "expansion", series->job.direction == DIRECTION_INVERSE ? "inverse" : "forward");
    record_put_integer(record, "order", series->order);
    record_put_integer(record, "clusters", (int64_t)series->distinct_count);
    if (!column)
        return;
    record_put_real(record, "truncation", vector_largest(column->data, entry_count(column)));
    record_put_real(record, "summary_truncation", truncation_of_sums);
}

/* Lists the sites of the failed cluster, for a warning. That is the cluster whose measured values no state
 * can have, or else the first cluster whose fit did not converge. */
static LongText failed_cluster_sites(const Series *series)
{
    const SiteSet sites = set_table_get(&series->sets, series->failed_cluster);
    LongText names = {""};
    for (int i = 0; i < sites.count; i++)
        list_text_add(&names, format_number((double)problem_site(series->problem, sites.site[i])).text);
    return names;
}

void warn_of_large_truncations(int order, const double *truncations, const double *errors, size_t count,
                               Notes *warnings)
{
    size_t above = 0;
    for (size_t j = 0; truncations && errors && j < count; j++)
        above += errors[j] > 0 && truncations[j] > errors[j];
    if (above)
        notes_add(warnings,
                  "at --order %d the truncation is above the error bar in %zu of %zu rows, so those error "
                  "bars are too small by themselves. Raise --order, or leave it out",
                  order, above, count);
}

/* Writes a sentence on how long-range correlations keep the series from its accuracy, or empty text if
 * they are not the cause. */
static void describe_correlations(const Series *series, char *text, size_t size)
{
    const Graph *graph = series->graph;
    double range = 0, loops = 0, reversed = 0, goal = INFINITY;
    for (int site = 0; site < graph->sites; site++) {
        range = fmax(range, series->long_range.correlation_range[site]);
        loops = fmax(loops, series->long_range.long_loop_weight[site]);
        reversed = fmax(reversed, series->components[graph->component[site]].reversed_weight *
                                      pow(series->sensitivity[graph->site_link[site]], 2));
    }
    for (size_t entry = 0; entry < series->entry_count; entry++)
        goal = fmin(goal, series->goal[entry]);
    *text = '\0';
    if (series->long_range.is_wrong_phase)
        snprintf(text, size,
                 ". A mean-field state has a lower free energy than the clusters give, so their open "
                 "boundaries favour the wrong phase, as near a first-order transition");
    else if (reversed > goal)
        snprintf(text, size,
                 ". The state is so cold that it is ordered, and the phase with all spins reversed, which no "
                 "cluster sees, may be in the values too");
    else if (series->long_range.has_spin_waves)
        snprintf(text, size,
                 ". The spins are frozen by their fields, but their excitations hop so easily that thermal "
                 "spin waves may reach beyond the clusters, as near a saturation field");
    else if (loops > goal)
        snprintf(text, size,
                 ". The state is so cold that a correlation of about %.1g goes round a loop that no cluster "
                 "can hold, such as a periodic boundary",
                 fmin(loops, 1));
    else if (range > INFINITE_CORRELATION_LENGTH)
        snprintf(text, size,
                 ". The state is so cold that correlations do not decay across the largest clusters, as near "
                 "or in an ordered phase");
    else if (range > LONG_CORRELATION_LENGTH)
        snprintf(text, size, ". The state is so cold that correlations reach over about %.0f bonds", range);
}

/* The --max-work that the series would need to solve its next round of clusters. A series that serves an
 * iterative search for the couplings gets only a fraction of --max-work, so its work is divided by that
 * fraction. */
static double work_with_next_round(const Series *series)
{
    return (series->work + series->next_work) * expansion_budget(series->options, series->problem) /
           series->budget;
}

/* Writes the part of a warning that says why the series ended short of its accuracy. `is_large` says that the
 * truncation error exceeds LARGE_TRUNCATION. */
static void describe_end_reason(const Series *series, bool is_large, char *text, size_t size)
{
    static const char likely_causes[] = "The state may be too cold for it, or too many pairs coupled";
    const double budget = expansion_budget(series->options, series->problem);
    if (series->end == SERIES_DIVERGES)
        snprintf(text, size, "the expansion does not converge. %s. --max-work makes it try on",
                 likely_causes);
    else if (series->end == SERIES_TOO_COSTLY)
        snprintf(text, size,
                 "the next, of %d, would bring the work on one core to about %s, past --max-work %.3g. %s",
                 series->next_order, format_seconds(work_with_next_round(series)).text, budget,
                 is_large && series->order ? "The expansion does not converge so far: the state may be too "
                                             "cold, or too many pairs coupled"
                                           : "Raise that, or --accuracy");
    else if (series->end == SERIES_AT_LIMIT)
        snprintf(text, size,
                 "the expansion does not converge further without clusters or loops that are larger than %s",
                 series->options->order ? "--order allows" : "can be solved");
    else if (series->end == SERIES_TOO_MANY_CLUSTERS)
        snprintf(text, size, "larger ones are too many to list%s, so the expansion does not converge. %s",
                 series_may_list_more(series) ? "" : " within --max-work", likely_causes);
    else if (series->end == SERIES_UNPHYSICAL && series->long_range.is_wrong_phase)
        snprintf(text, size, "the expansion does not converge to the thermal state");
    else if (series->end == SERIES_UNPHYSICAL)
        snprintf(text, size,
                 "the entropy or the heat capacity is negative, so the expansion does not converge. %s",
                 likely_causes);
    else
        snprintf(text, size,
                 "the fit of the cluster of the sites %s does not converge. Its values may be at the edge of "
                 "what a state can have; if they are noisy, try --slack 1",
                 failed_cluster_sites(series).text);
}

/* Warns if the truncation error at a fixed --order is large, or exceeds the error bars. `cause` is the
 * sentence from describe_correlations, and may be empty. */
static void warn_at_fixed_order(const Series *series, Record *record, const char *cause, Notes *warnings)
{
    const int order = series->options->order;
    const Entry *column = record_find(record, "result/truncation");
    const size_t count = column ? entry_count(column) : 0;
    const double *errors = record_optional(record, "result/error", ENTRY_REAL, count);
    double largest = 0;
    for (size_t j = 0; j < count; j++) {
        const double truncation = ((const double *)column->data)[j];
        largest =
            isinf(truncation) && series->outcomes & OUTCOME_BOUNDARY ? largest : fmax(largest, truncation);
    }
    if (largest > LARGE_TRUNCATION)
        notes_add(warnings, "at --order %d the truncation is %.2g, so the expansion has not converged%s",
                  order, largest, cause);
    else
        warn_of_large_truncations(order, column ? column->data : NULL, errors, count, warnings);
}

void series_growth_warn(const Series *series, Record *record, Notes *warnings)
{
    const double truncation = record_number(record, "truncation", 0);
    char summary[64] = "", end[800], cause[200];
    describe_correlations(series, cause, sizeof cause);
    if (series->end == SERIES_INFEASIBLE) {
        notes_add(warnings, "no state of the sites %s alone has their values",
                  failed_cluster_sites(series).text);
    } else if (series->end > SERIES_COMPLETE && !series->solved_count) {
        notes_add(warnings,
                  "the accuracy is out of reach, and the table means nothing: the smallest clusters alone "
                  "would take about %s on one core. Raise --max-work",
                  format_seconds(work_with_next_round(series)).text);
    } else if (series->end > SERIES_COMPLETE) {
        if (isfinite(series->job.accuracy_of_sums))
            snprintf(summary, sizeof summary, " (%.2g in the summary)",
                     record_number(record, "summary_truncation", 0));
        describe_end_reason(series, truncation > LARGE_TRUNCATION, end, sizeof end);
        notes_add(warnings,
                  "the accuracy is out of reach: with clusters of up to %d sites the truncation is %.2g%s, "
                  "and %s%s",
                  series->order, truncation, summary, end, cause);
    } else if (series->has_fixed_order) {
        warn_at_fixed_order(series, record, cause, warnings);
    }
}
