#include "run/stages/expanded/growing.h"

#include <stdio.h>

#include "base/vector.h"
#include "engine/expansion/series/growth.h"

/* A result of a fixed order with more than this gets a warning. */
static const double GROSS_TRUNCATION = 0.1;

bool growing_finish_round(const Evaluator *evaluator, Direction direction, Error *error)
{
    const Series *series = expansion_series(evaluator->engine, direction);
    for (const int round = series->rounds; series->rounds == round && !series->end;) {
        char activity[96] = "choosing clusters";
        if (series->solved < series->queued)
            snprintf(activity, sizeof activity, "cluster %zu of %zu, of size %d", series->solved + 1,
                     series->queued, set_table_size(&series->sets, series->queue[series->solved]));
        evaluator->announce(evaluator, activity);
        TRY(evaluator->expand(evaluator, direction, NULL, error));
    }
    return true;
}

bool growing_run(const Evaluator *evaluator, Direction direction, const SeriesJob *job, Error *error)
{
    TRY(evaluator->expand(evaluator, direction, job, error));
    while (!expansion_series(evaluator->engine, direction)->end)
        TRY(growing_finish_round(evaluator, direction, error));
    return true;
}

void growing_store(Record *record, const Series *series, double truncation_of_sums)
{
    const Entry *column = record_find(record, "result/truncation");
    record_put_text(record, "expansion", series->job.task == TASK_INFER ? "inverse" : "forward");
    record_put_integer(record, "order", series->order);
    record_put_integer(record, "clusters", (int64_t)series->distinct);
    if (!column)
        return;
    record_put_real(record, "truncation", vector_largest(column->data, entry_count(column)));
    record_put_real(record, "summary_truncation", truncation_of_sums);
}

static Enumeration sites_of_culprit(const Series *series)
{
    const SiteSet sites = set_table_get(&series->sets, series->culprit);
    Enumeration names = {""};
    for (int i = 0; i < sites.count; i++)
        enumeration_add(
            &names, phrase_number((double)problem_site(series->ground->pieces.problem, sites.site[i])).text);
    return names;
}

void growing_explain(const Series *series, const Record *record, Notes *warnings)
{
    static const char other_ways[] = "The state may be too cold for it, or too many pairs coupled";
    const int order = series->ground->engine->options.expansion.order;
    const double truncation = record_number(record, "truncation", 0);
    const double of_summary = record_number(record, "summary_truncation", 0);
    char start[200], summary[64] = "";
    if (isfinite(series->job.accuracy_of_sums))
        snprintf(summary, sizeof summary, " (%.2g in the summary)", of_summary);
    snprintf(start, sizeof start,
             "the accuracy is out of reach: with clusters of up to %d sites the truncation is %.2g%s",
             series->order, truncation, summary);
    if (series->end == SERIES_DIVERGES)
        notes_add(warnings, "%s, and the expansion does not converge. %s. --max-work makes it try on", start,
                  other_ways);
    else if (series->end == SERIES_TOO_COSTLY)
        notes_add(
            warnings,
            "%s, and the next, of %d, would bring the work on one core to about %s, past --max-work %.0f. %s",
            start, series->next_order, phrase_seconds(series->work + series->next_work).text,
            growth_budget(series),
            truncation > GROSS_TRUNCATION ? "The expansion does not converge so far: the state may be too "
                                            "cold, or too many pairs coupled"
                                          : "Raise that, or --accuracy");
    else if (series->end == SERIES_AT_LIMIT)
        notes_add(warnings,
                  "%s, and the expansion does not converge further without clusters or loops that are larger "
                  "than %s",
                  start, order ? "--order allows" : "can be solved");
    else if (series->end == SERIES_CROWDED)
        notes_add(warnings,
                  "%s, and larger ones are too many to list, so the expansion does not converge. %s", start,
                  other_ways);
    else if (series->end == SERIES_UNSOLVED)
        notes_add(warnings,
                  "%s, and the fit of the cluster of the sites %s does not converge. Its values may be at "
                  "the edge of what a state can have; "
                  "if they are noisy, try --slack 1",
                  start, sites_of_culprit(series).text);
    else if (series->end == SERIES_INFEASIBLE)
        notes_add(warnings, "no state of the sites %s alone has their values", sites_of_culprit(series).text);
    else if (growing_has_fixed_order(series->ground->engine) && truncation > GROSS_TRUNCATION &&
             isfinite(truncation))
        notes_add(warnings, "at --order %d the truncation is %.2g, so the expansion has not converged", order,
                  truncation);
}
