/* The trial runs the linked-cluster expansion on a sample of the sites, to estimate the cost of the whole
 * system. A local term acts on a few sites, and a tied term sums over many sites with one coefficient. */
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

/* The number of sites in the sample, which is a ball round one site of the interaction graph. */
enum { SAMPLE_SITES = 160 };
/* The core consists of this many sites at the centre of the sample. The cost is extrapolated from the
 * clusters in the core only, since clusters are missing near the sample's edge. */
enum { CORE_SITES = 40 };

/* The trial's --max-work in core-seconds, for local and for tied terms. Tied terms get less, since their
 * clusters are solved again in each evaluation of a search. */
static const double LOCAL_TRIAL_WORK = 8, TIED_TRIAL_WORK = 1;

/* The bytes that a run takes per Pauli product of the problem's terms, as found by measurement. */
static const double PRODUCT_BYTES = 700;
/* The bytes that a run takes per number in a cluster's weights, as found by measurement. The series, the
 * record and the in-memory copy of the run file each hold these numbers. */
static const double WEIGHT_BYTES = 4 * sizeof(double);
/* The bytes that a run takes per listed cluster, apart from its weights, as found by measurement. */
static const double CLUSTER_BYTES = 200;

typedef struct {
    Pool pool;
    /* Gives the interaction graph of the whole system, from which the sample is cut. */
    LinkOperators operators;
    int sites;            /* the number of sites chosen for the sample so far */
    int *sample_index;    /* each site's index in the sample, or -1; NULL if the whole system is run */
    Record record;        /* the problem and the results of the run on the sample */
    const Engine *engine; /* the trial's expansion engine, once it is open */
    Direction direction; /* which series is measured: the inverse one for local terms, else the forward one */

    /* The members from here on describe the series that ended last. */
    /* For the clusters in the core: how many are distinct, the bytes that they take, and their
     * core-seconds. */
    double clusters, bytes, work;
    double all_work;  /* the core-seconds of all clusters, not only those in the core */
    double next_work; /* the core-seconds of the round that the trial could not afford, or 0 */
    /* The number of distinct clusters in the whole trial, and how often their averages were computed in
     * all. */
    double all_clusters, evaluations;
    SeriesEnd end;
} TrialRun;

static void trial_run_free(TrialRun *trial)
{
    record_free(&trial->record);
    link_operators_free(&trial->operators);
    pool_free(&trial->pool);
}

/* Chooses the sample by a breadth-first search from the middle site. If that site's connected component is
 * too small, the search continues from the next unused site. */
static void choose_sites(TrialRun *trial)
{
    const Graph *graph = &trial->operators.graph;
    int32_t chosen[SAMPLE_SITES] = {0};
    for (int site = 0; site < graph->sites; site++)
        trial->sample_index[site] = -1;
    for (int next = 0, seed = graph->sites / 2; trial->sites < SAMPLE_SITES; next++) {
        if (next == trial->sites) {
            while (trial->sample_index[seed] >= 0)
                seed = (seed + 1) % graph->sites;
            trial->sample_index[chosen[next] = seed] = trial->sites++;
        }
        FOR_LISTED (link, graph->touching, chosen[next])
            FOR_LISTED (site, graph->members, *link)
                if (trial->sample_index[*site] < 0 && trial->sites < SAMPLE_SITES) {
                    chosen[trial->sites] = *site;
                    trial->sample_index[*site] = trial->sites++;
                }
    }
}

/* Whether the Pauli products from `first` to just before `end` act only on sites of the sample. */
static bool lies_in_sample(const TrialRun *trial, const TermList *terms, int64_t first, int64_t end)
{
    Factor factors[MOST_FACTORS];
    for (int64_t p = first; p < end; p++)
        for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++)
            TRY(trial->sample_index[factor_place(factors[i])] >= 0);
    return true;
}

/* Stores in trial->record, under `group`, the terms that lie within the sample, and lists their indices in
 * `kept`. If `kept` is NULL, every term is stored, but without those of its Pauli products that reach outside
 * the sample. */
static bool store_terms(TrialRun *trial, const TermList *terms, const char *group, size_t *kept,
                        size_t *count, Error *error)
{
    TermList within = {0}, moved;
    for (size_t j = 0; j < terms->count; j++) {
        if (kept && !lies_in_sample(trial, terms, terms->start[j], terms->start[j + 1]))
            continue;
        if (kept)
            kept[(*count)++] = j;
        TRY(terms_begin(&within, &trial->pool, error));
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            TRY(!lies_in_sample(trial, terms, p, p + 1) ||
                terms_extend(&within, &trial->pool, terms->weight[p], &terms->pauli[p], error));
    }
    if (!terms_products(&within))
        return true;
    TRY(terms_move(&moved, &within, trial->sample_index, &trial->pool, error));
    terms_store(&moved, &trial->record, group);
    return true;
}

/* Stores all[kept[j]] for j < count in the record under `name`. Does nothing if `all` is NULL. */
static void store_kept_entries(Record *record, const char *name, const double *all, const size_t *kept,
                               size_t count)
{
    double *numbers = all ? record_put(record, name, ENTRY_REAL, VECTOR(count), NULL) : NULL;
    for (size_t j = 0; numbers && j < count; j++)
        numbers[j] = all[kept[j]];
}

/* Chooses the sample, and stores in trial->record the problem restricted to it. */
static bool store_sample(TrialRun *trial, const Problem *problem, Error *error)
{
    Record *record = &trial->record;
    size_t *kept = ALLOC(&trial->pool, size_t, problem->count), count = 0;
    const char **labels = ALLOC(&trial->pool, const char *, problem->count);
    trial->sample_index = ALLOC(&trial->pool, int, (size_t)problem->sites);
    TRY(pool_check(&trial->pool, error) && link_operators_open(&trial->operators, problem, true, 0, error));
    choose_sites(trial);
    TRY(store_terms(trial, &problem->terms, "problem/products", kept, &count, error) &&
        store_terms(trial, &problem->prior, "problem/prior", NULL, NULL, error));
    for (size_t j = 0; j < count; j++)
        labels[j] = entry_text(problem->labels, kept[j]);
    problem_begin(record, problem->type, problem->divergence, labels, NULL, count);
    store_kept_entries(record, "problem/targets", problem->targets, kept, count);
    store_kept_entries(record, "problem/errors", problem->errors, kept, count);
    store_kept_entries(record, "problem/lower", problem_has_bounds(problem) ? problem->lower : NULL, kept,
                       count);
    store_kept_entries(record, "problem/upper", problem_has_bounds(problem) ? problem->upper : NULL, kept,
                       count);
    int64_t levels[SAMPLE_SITES];
    for (int site = 0; site < problem->sites; site++)
        if (trial->sample_index[site] >= 0)
            levels[trial->sample_index[site]] = problem_levels(problem, site);
    spins_store((SpinList){SAMPLE_SITES, levels}, record);
    record_put_integer(record, "problem/sites", trial->sites);
    record_put_real(record, "problem/beta", problem->beta);
    return record_check(record, error);
}

static void remember_engine(void *context, const Engine *engine)
{
    ((TrialRun *)context)->engine = engine;
}

/* Copies the size and the cost of the series into the TrialRun, if the series has ended. It serves as
 * RunControl.evaluating, and so is called when each evaluation begins and ends. */
static void measure_series(void *context, bool begins)
{
    TrialRun *trial = context;
    const Series *series = expansion_series(trial->engine, trial->direction);
    if (begins || !series->end)
        return;
    trial->clusters = trial->bytes = trial->work = 0;
    for (size_t i = 0; i < series->solved_count; i++) {
        const uint32_t number = series->queue[i];
        const SiteSet sites = set_table_get(&series->sets, number);
        const bool is_distinct = series->clusters[number].representative == number;
        double share = 0;
        for (int s = 0; s < sites.count; s++)
            share += (double)(!trial->sample_index || sites.site[s] < CORE_SITES) / sites.count;
        trial->clusters += share * is_distinct;
        trial->bytes += share * (WEIGHT_BYTES * (double)series_result_length(series, number) +
                                 CLUSTER_BYTES * (double)series->sets.count / (double)series->solved_count);
        trial->work += share * growth_cluster_cost(series, number);
    }
    trial->all_work = series->work;
    trial->next_work = series->end == SERIES_TOO_COSTLY ? series->next_work : 0;
    trial->all_clusters = (double)series->distinct_count;
    trial->evaluations = series->evaluations;
    trial->end = series->end;
}

bool forecast_expansion(const Forecast *forecast, Error *error)
{
    const Problem *problem = forecast->problem;
    const Settings *settings = forecast->settings;
    Output *output = forecast->output;
    AT_SCOPE_END(trial_run_free) TrialRun trial = {0};
    const bool is_local = link_operators_are_local(problem),
               uses_sample = is_local && problem->sites > SAMPLE_SITES;
    Record *record = uses_sample ? &trial.record : forecast->record;
    trial.direction = is_local ? DIRECTION_INVERSE : DIRECTION_FORWARD;
    TRY(!uses_sample ||
        (store_sample(&trial, problem, error) && settings_store(record, forecast->options, error)));
    const double budget = expansion_budget(&settings->engine.expansion, problem);
    record_put_text(record, "settings/max-work",
                    format_number(fmin(is_local ? LOCAL_TRIAL_WORK : TIED_TRIAL_WORK, budget)).text);
    record_put_text(record, "settings/method", method_listed(0)->name);
    const Comm alone = COMM_ALONE;
    Run run = {.comm = &alone,
               .record = record,
               .find_task = forecast->find_task,
               .control = {.context = &trial, .opened = remember_engine, .evaluating = measure_series}};
    const double start = host_seconds();
    TRY(run_execute(&run, error));

    const double scale = uses_sample ? (double)problem->sites / CORE_SITES : 1, work = scale * trial.work,
                 next_work = trial.next_work * (uses_sample ? (double)problem->sites / SAMPLE_SITES : 1),
                 speedup = is_local ? fmin(forecast->ranks, fmax(scale * trial.clusters / 4, 1)) : 1,
                 time_factor = (host_seconds() - start) / fmax(trial.all_work, 1e-9) / speedup;
    const bool goes_on = next_work > 0 && work + next_work <= budget;
    const double bytes = BASE_BYTES + PRODUCT_BYTES * (double)terms_products(&problem->terms) +
                         scale * trial.bytes,
                 seconds = time_factor * fmin(work + goes_on * next_work, budget);
    output_summary(output, "engine", settings->engine.name);
    output_summary_count(output, "ranks", forecast->ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    if (uses_sample)
        output_summary_count(output, "sampled_sites", SAMPLE_SITES);
    output_summary_count(output, "order", (int64_t)record_number(record, "order", 0));
    output_summary_whole(output, "clusters", scale * trial.clusters);
    output_summary_rough(output, "truncation", record_number(record, "truncation", INFINITY), 2);
    output_summary(output, "memory_per_rank", format_bytes(bytes).text);
    /* Any method but the default searches on a forward series, with an unknown number of evaluations, so
     * no total time is given. */
    if (is_local && settings->method != method_listed(0)) {
        output_summary_rough(output, "seconds_per_evaluation",
                             time_factor * work * trial.all_clusters / fmax(trial.evaluations, 1), 3);
    } else {
        output_summary_rough(output, "seconds", seconds, 3);
        forecast_put_total_time(forecast, goes_on ? "at least" : "about", seconds, "");
    }
    if (goes_on && is_local)
        notes_add(forecast->notes,
                  "the run will go on to larger clusters than were tried here, for at most about %s unless "
                  "--max-work is raised",
                  format_seconds(time_factor * budget).text);
    else if (goes_on)
        notes_add(forecast->notes, "the run will go on to larger clusters than were tried here");
    else if (trial.end != SERIES_COMPLETE || work > budget)
        notes_add(forecast->notes, "the run is likely to stop short of its accuracy");
    forecast_fits_memory(forecast, bytes);
    return true;
}
