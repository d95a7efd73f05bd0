#include "engine/expansion/evidence/reversed_phase.h"

#include <math.h>

/* The spins count as polarised if the geometric mean of 1 / (1 - m^2) over the sites is above this, where m
 * is a site's magnetisation. Below this value, the state with all spins reversed is among the fluctuations
 * that the clusters contain. */
static const double POLARISATION_THRESHOLD = 4;

static bool is_odd_under_reversal(const LinkOperator *op)
{
    for (size_t q = 0; q < op->product_count; q++)
        TRY(product_total_rank(&op->pauli[q]) % 2);
    return true;
}

/* The sum of lambda <F> over the fitted terms F that are odd under time reversal, and whose lowest-numbered
 * site is `site`. lambda is the coefficient of F in -beta H. */
static double sum_time_odd_terms(const Series *series, int32_t site)
{
    const LinkOperators *operators = series->operators;
    double sum = 0;
    for (size_t p = operators->first[operators->graph.site_link[site]];
         p < operators->first[operators->graph.site_link[site + 1]]; p++)
        if (operators->items[p].role == ROLE_TERM && is_odd_under_reversal(&operators->items[p]))
            sum += series->operator_sums[p] * link_operators_scaled_value(operators, p);
    return sum;
}

void reversed_phase_find_weights(Series *series)
{
    const Graph *graph = series->graph;
    for (size_t component = 0;
         series->job.direction == DIRECTION_INVERSE && component < graph->component_count; component++) {
        double polarisation = 0, odd_sum = 0;
        FOR_LISTED (site, graph->component_sites, component) {
            polarisation += series_has_long_range(series, *site)
                                ? log(series->sensitivity[graph->site_link[*site]] / POLARISATION_THRESHOLD)
                                : 0;
            odd_sum += sum_time_odd_terms(series, *site);
        }
        series->components[component].reversed_weight = polarisation > 0 ? exp(-2 * fmax(odd_sum, 0)) : 0;
    }
}
