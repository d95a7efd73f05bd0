/* A link is a set of sites on which an operator acts, such as a bond. Shell r of a site consists of the sites
 * at a distance of r links, and C(r) is the sum of their correlations with it. The weight of a loop is the
 * product of its links' decay factors (decay.h) except the smallest. A long loop is one that no cluster
 * accounts for. */
#include "engine/expansion/evidence/correlation_range.h"

#include "base/vector.h"
#include "model/clusters/chordless_loops.h"
#include "model/clusters/shells.h"

/* The range of the correlations is the sum of C(r) over r >= FIRST_SHELL, divided by C(FIRST_SHELL). */
enum { FIRST_SHELL = 2 };

/* Loops with fewer links than this are skipped here, since model/clusters/chordless_loops.h lists them
 * all. */
enum { SHORTEST_LOOP = 7 };

/* The weight of a loop can also be computed from the correlation that each of its links has in isolation. If
 * the measured weight is at most MOST_DECAY_RATIO^length times that, the correlation is taken to run along
 * the loop's own links, and not through other sites. */
static const double MOST_DECAY_RATIO = 2;

/* The decay round a long loop is extrapolated from exact solutions of a few sites, so the correlation length
 * is multiplied by this safety factor. */
static const double CORRELATION_LENGTH_MARGIN = 1.5;

/* The sum over shells ends once C(r) is below this fraction of C(FIRST_SHELL). A geometric series stands
 * for the later shells. */
static const double LAST_SHELL_FRACTION = 0.05;

/* The correlation range that is reported if the correlations do not decay. */
static const double ENDLESS_CORRELATION_RANGE = 1e9;

/* A loop is ignored if its weight is below this fraction of the wanted accuracy. */
static const double NEGLIGIBLE_LOOP_FRACTION = 1e-5;
/* The wanted accuracy of the correlations is capped at this, however coarse the user's is. */
static const double LARGEST_GOAL = 1e-3;

/* The search round one site may visit ALL_VISITS / (number of sites) sites, clamped between FEWEST_VISITS and
 * MOST_VISITS. */
static const double FEWEST_VISITS = 64, MOST_VISITS = 8192, ALL_VISITS = 3e6;

double correlation_goal_at_site(const Series *series, int32_t site)
{
    const Graph *graph = series->graph;
    double goal =
        fmin(fmin(series->goal[graph->site_link[site]], series->goal[series_entry_of_site(series, site)]),
             LARGEST_GOAL);
    FOR_LISTED (link, graph->touching, site)
        goal = fmin(goal, series->goal[*link] / series->sensitivity[*link]);
    return goal;
}

/* Raises the site's LongRange.long_loop_weight to the weight of a loop that no cluster accounts for, enlarged
 * by the safety factor on the correlation length. */
static void record_long_loop(Series *series, int32_t site, double weight)
{
    series->long_range.long_loop_weight[site] =
        fmaxf(series->long_range.long_loop_weight[site], (float)pow(weight, 1 / CORRELATION_LENGTH_MARGIN));
}

bool correlation_record_loop(Series *series, const SiteSet *sites, double weight, Error *error)
{
    SiteSet hull = *sites;
    uint32_t number;
    if (!convex_hull_grow(&series->operators->hulls, &hull)) {
        for (int i = 0; i < sites->count; i++)
            record_long_loop(series, sites->site[i], weight);
        return true;
    }
    TRY(series_find_or_add(series, &hull, &number, error));
    series->clusters[number].measured_loop_weight =
        fmaxf(series->clusters[number].measured_loop_weight, (float)weight);
    return true;
}

/* Records a loop that the search has found. The cluster that contains the loop accounts for it only if the
 * correlation runs along the loop's own links. Beside a weak further-neighbour bond, it runs through sites
 * that the cluster may lack, and then the loop counts as a long one. */
static bool record_shell_loop(Series *series, ShellSearch *shells, const ShellLoop *loop, int32_t centre,
                              Error *error)
{
    SiteSet sites;
    const size_t count = shells_list_links(shells, loop);
    double own_weight = 1, weakest = 1;
    for (size_t i = 0; i < count; i++)
        loop_weight_multiply(&own_weight, &weakest, series->correlation[shells->links[i]]);
    if (loop->weight <= pow(MOST_DECAY_RATIO, loop->length) * own_weight &&
        graph_sites_of_links(shells->graph, shells->links, count, &sites))
        return correlation_record_loop(series, &sites, loop->weight, error);
    record_long_loop(series, centre, loop->weight);
    return true;
}

/* Returns the correlation range (sum + rest) / first. `sum` adds up C(r) over the visited shells, from the
 * value `first` to the value `last`. rest = last * ratio / (1 - ratio) is a geometric series for the shells
 * that were not visited. */
static float correlation_range_of(double sum, double first, double last, double ratio)
{
    const double rest = last == 0 ? 0 : ratio < 1 ? last * ratio / (1 - ratio) : INFINITY;
    return first > 0 ? (float)fmin((sum + rest) / first, ENDLESS_CORRELATION_RANGE) : 0;
}

/* Finds the correlation range and the weight of the long loops at one site. On the torus that stands for an
 * infinite lattice, the search stops before the shells meet round the torus. */
static bool search_shells_of_site(Series *series, ShellSearch *shells, int32_t centre, Error *error)
{
    const Torus *torus = &series->problem->torus;
    const double least_loop = NEGLIGIBLE_LOOP_FRACTION * correlation_goal_at_site(series, centre),
                 most_visits = fmin(fmax(ALL_VISITS / series->graph->sites, FEWEST_VISITS), MOST_VISITS);
    const int64_t most_radius = torus->sites ? (torus_girth(torus) - 1) / 2 : INT64_MAX;
    double sum = 0, first = 0, before[2] = {1, 1}, ratio = 0;
    bool wants_range = series->effects_propagate, wants_loops = series->has_loops;
    shells_start(shells, centre);
    while ((wants_range || wants_loops) && !shells_are_exhausted(shells) && shells->radius < most_radius &&
           (shells->radius <= FIRST_SHELL || (double)shells->count < most_visits)) {
        TRY(shells_advance(shells, error));
        for (const ShellLoop *loop = shells->loops; loop < shells->loops + shells->loop_count; loop++)
            TRY(loop->length < SHORTEST_LOOP || loop->weight < least_loop ||
                record_shell_loop(series, shells, loop, centre, error));
        first = shells->radius == FIRST_SHELL ? shells->correlation_sum : first;
        sum += shells->radius >= FIRST_SHELL ? shells->correlation_sum : 0;
        ratio = before[1] > 0 ? sqrt(shells->correlation_sum / before[1]) : 0;
        before[1] = before[0];
        before[0] = shells->correlation_sum;
        wants_range &= shells->radius <= FIRST_SHELL ||
                       shells->correlation_sum > LAST_SHELL_FRACTION * first || ratio >= 1;
        wants_loops &= shells->later_loops_bound > least_loop;
    }
    if (series->effects_propagate) {
        const double whole = torus->sites ? INFINITY : series->graph->sites / first;
        series->long_range.correlation_range[centre] =
            fminf(correlation_range_of(sum, first, shells->correlation_sum, ratio), (float)whole);
    }
    if (series->has_loops && !torus->sites)
        series->long_range.long_loop_weight[centre] += (float)shells->later_loops_bound;
    return true;
}

bool correlation_range_find(Series *series, Error *error)
{
    SCOPED_POOL(scratch);
    ShellSearch shells = {.pool = &scratch, .graph = series->graph, .decay = series->long_range.decay};
    TRY(shells_open(&shells, error));
    for (int32_t site = 0; site < shells.graph->sites; site++)
        TRY(!series_has_long_range(series, site) || search_shells_of_site(series, &shells, site, error));
    return true;
}
