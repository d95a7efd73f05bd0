#include "tasks/infer/expansion/trial_run.h"

#include "base/host.h"
#include "base/vector.h"
#include "engine/expansion/expansion.h"
#include "engine/expansion/series/growth.h"
#include "engine/spins/workload.h"
#include "method/list.h"
#include "model/operators/term_store.h"
#include "run/run.h"
#include "tasks/common/forecast.h"

/* The sample is a ball, and the clusters are counted in its core, where its edge takes none away. */
enum { SAMPLE_SITES = 160, CORE_SITES = 40 };

/* Core-seconds by the cost model. Tied terms take their clusters through a whole search. */
static const double SAMPLE_WORK = 8, TIED_WORK = 1;

/* Measured. A weight is held by the series, by the record and by the file's image. */
static const double TERM_BYTES = 700, WEIGHT_BYTES = 4 * sizeof(double), CLUSTER_BYTES = 200;

typedef struct {
    Pool pool;
    Pieces pieces;
    int sites;
    int *place; /* of each of the system's sites, or -1 */
    Record record;

    /* Of the series that has ended last; the first three have the share of the core */
    const Engine *engine;
    Direction direction;
    double clusters, bytes, work;
    double all_work, next_work, clusters_of_sample, evaluations;
    SeriesEnd end;
} Sample;

static void sample_free(Sample *sample)
{
    record_free(&sample->record);
    pieces_free(&sample->pieces);
    pool_free(&sample->pool);
}

/* Breadth first from the middle site, and from the following ones if its component is small. */
static void choose_sites(Sample *sample)
{
    const Graph *graph = &sample->pieces.graph;
    int32_t chosen[SAMPLE_SITES] = {0};
    for (int site = 0; site < graph->sites; site++)
        sample->place[site] = -1;
    for (int next = 0, seed = graph->sites / 2; sample->sites < SAMPLE_SITES; next++) {
        if (next == sample->sites) {
            while (sample->place[seed] >= 0)
                seed = (seed + 1) % graph->sites;
            sample->place[chosen[next] = seed] = sample->sites++;
        }
        FOR_LISTED (link, graph->touching, chosen[next])
            FOR_LISTED (site, graph->members, *link)
                if (sample->place[*site] < 0 && sample->sites < SAMPLE_SITES) {
                    chosen[sample->sites] = *site;
                    sample->place[*site] = sample->sites++;
                }
    }
}

static bool is_sampled(const Sample *sample, const TermList *terms, int64_t first, int64_t end)
{
    Factor factors[MOST_FACTORS];
    for (int64_t p = first; p < end; p++)
        for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++)
            TRY(sample->place[factor_place(factors[i])] >= 0);
    return true;
}

/* `kept` gets the number of each term that lies within the sample. Without it, terms lose their products
 * outside. */
static bool store_terms(Sample *sample, const TermList *terms, const char *group, size_t *kept, size_t *count,
                        Error *error)
{
    TermList within = {0}, moved;
    for (size_t j = 0; j < terms->count; j++) {
        if (kept && !is_sampled(sample, terms, terms->start[j], terms->start[j + 1]))
            continue;
        if (kept)
            kept[(*count)++] = j;
        TRY(terms_begin(&within, &sample->pool, error));
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            TRY(!is_sampled(sample, terms, p, p + 1) ||
                terms_extend(&within, &sample->pool, terms->weight[p], &terms->pauli[p], error));
    }
    if (!terms_products(&within))
        return true;
    TRY(terms_move(&moved, &within, sample->place, &sample->pool, error));
    terms_store(&moved, &sample->record, group);
    return true;
}

static void store_numbers(Record *record, const char *name, const double *all, const size_t *kept,
                          size_t count)
{
    double *numbers = all ? record_put(record, name, ENTRY_REAL, VECTOR(count), NULL) : NULL;
    for (size_t j = 0; numbers && j < count; j++)
        numbers[j] = all[kept[j]];
}

static bool store_sample(Sample *sample, const Problem *problem, Error *error)
{
    Record *record = &sample->record;
    size_t *kept = TAKE(&sample->pool, size_t, problem->count), count = 0;
    const char **labels = TAKE(&sample->pool, const char *, problem->count);
    sample->place = TAKE(&sample->pool, int, (size_t)problem->sites);
    TRY(pool_check(&sample->pool, error) && pieces_open(&sample->pieces, problem, true, 0, error));
    choose_sites(sample);
    TRY(store_terms(sample, &problem->terms, "problem/products", kept, &count, error) &&
        store_terms(sample, &problem->prior, "problem/prior", NULL, NULL, error));
    for (size_t j = 0; j < count; j++)
        labels[j] = entry_text(problem->labels, kept[j]);
    problem_begin(record, TASK_INFER, problem->divergence, labels, NULL, count);
    store_numbers(record, "problem/targets", problem->targets, kept, count);
    store_numbers(record, "problem/errors", problem->errors, kept, count);
    store_numbers(record, "problem/lower", problem_has_bounds(problem) ? problem->lower : NULL, kept, count);
    store_numbers(record, "problem/upper", problem_has_bounds(problem) ? problem->upper : NULL, kept, count);
    int64_t levels[SAMPLE_SITES];
    for (int site = 0; site < problem->sites; site++)
        if (sample->place[site] >= 0)
            levels[sample->place[site]] = problem_levels(problem, site);
    spins_store((SpinList){SAMPLE_SITES, levels}, record);
    record_put_integer(record, "problem/sites", sample->sites);
    record_put_real(record, "problem/beta", problem->beta);
    return record_check(record, error);
}

static void note_engine(void *context, const Engine *engine)
{
    ((Sample *)context)->engine = engine;
}

static void note_series(void *context, bool begins)
{
    Sample *sample = context;
    const Series *series = expansion_series(sample->engine, sample->direction);
    if (begins || !series->end)
        return;
    sample->clusters = sample->bytes = sample->work = 0;
    for (size_t i = 0; i < series->solved; i++) {
        const uint32_t number = series->queue[i];
        const SiteSet sites = set_table_get(&series->sets, number);
        const bool is_distinct = series->clusters[number].twin == number;
        double share = 0;
        for (int s = 0; s < sites.count; s++)
            share += (double)(!sample->place || sites.site[s] < CORE_SITES) / sites.count;
        sample->clusters += share * is_distinct;
        sample->bytes += share * (WEIGHT_BYTES * (double)series_result_length(series, number) +
                                  CLUSTER_BYTES * (double)series->sets.count / (double)series->solved);
        sample->work += share * growth_work(series, number);
    }
    sample->all_work = series->work;
    sample->next_work = series->end == SERIES_TOO_COSTLY ? series->next_work : 0;
    sample->clusters_of_sample = (double)series->distinct;
    sample->evaluations = series->evaluations;
    sample->end = series->end;
}

bool forecast_expansion(const Forecast *forecast, Error *error)
{
    const Problem *problem = forecast->problem;
    const Settings *settings = forecast->settings;
    Output *output = forecast->output;
    AT_SCOPE_END(sample_free) Sample sample = {0};
    const bool is_local = pieces_are_local(problem), is_cut = is_local && problem->sites > SAMPLE_SITES;
    Record *record = is_cut ? &sample.record : forecast->record;
    sample.direction = is_local ? DIRECTION_INVERSE : DIRECTION_FORWARD;
    TRY(!is_cut ||
        (store_sample(&sample, problem, error) && settings_store(record, forecast->options, error)));
    const double budget = expansion_budget(&settings->engine.expansion, problem);
    record_put_text(record, "settings/max-work",
                    phrase_number(fmin(is_local ? SAMPLE_WORK : TIED_WORK, budget)).text);
    record_put_text(record, "settings/method", method_listed(0)->name);
    const Comm alone = COMM_ALONE;
    Run run = {.comm = &alone,
               .record = record,
               .find_task = forecast->find_task,
               .control = {.context = &sample, .opened = note_engine, .evaluating = note_series}};
    const double start = host_seconds();
    TRY(run_execute(&run, error));

    const double scale = is_cut ? (double)problem->sites / CORE_SITES : 1, work = scale * sample.work,
                 next_work = sample.next_work * (is_cut ? (double)problem->sites / SAMPLE_SITES : 1),
                 sharing = is_local ? fmin(forecast->ranks, fmax(scale * sample.clusters / 4, 1)) : 1,
                 pace = (host_seconds() - start) / fmax(sample.all_work, 1e-9) / sharing;
    const bool goes_on = next_work > 0 && work + next_work <= budget;
    const double bytes =
                     BASE_BYTES + TERM_BYTES * (double)terms_products(&problem->terms) + scale * sample.bytes,
                 seconds = pace * fmin(work + goes_on * next_work, budget);
    output_summary(output, "engine", settings->engine.name);
    output_summary_count(output, "ranks", forecast->ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    if (is_cut)
        output_summary_count(output, "sampled_sites", SAMPLE_SITES);
    output_summary_count(output, "order", (int64_t)record_number(record, "order", 0));
    output_summary_whole(output, "clusters", scale * sample.clusters);
    output_summary_rough(output, "truncation", record_number(record, "truncation", INFINITY), 2);
    output_summary(output, "memory_per_rank", phrase_bytes(bytes).text);
    /* Any method but the first searches on a forward series, with a number of evaluations that is not known.
     */
    if (is_local && settings->method != method_listed(0)) {
        output_summary_rough(output, "seconds_per_evaluation",
                             pace * work * sample.clusters_of_sample / fmax(sample.evaluations, 1), 3);
    } else {
        output_summary_rough(output, "seconds", seconds, 3);
        forecast_put_total(forecast, goes_on ? "at least" : "about", seconds, "");
    }
    if (goes_on && is_local)
        notes_add(forecast->notes,
                  "the run will go on to larger clusters than were tried here, for at most about %s unless "
                  "--max-work is raised",
                  phrase_seconds(pace * budget).text);
    else if (goes_on)
        notes_add(forecast->notes, "the run will go on to larger clusters than were tried here");
    else if (sample.end != SERIES_COMPLETE || work > budget)
        notes_add(forecast->notes, "the run is likely to stop short of its accuracy");
    forecast_fits_memory(forecast, bytes);
    return true;
}
