#include "engine/expansion/evidence/reversed_phase.h"

#include <math.h>

/* Spins count as polarised if the geometric mean of 1 / (1 - m^2) over the sites is above this, for the
 * magnetisations m. Below it, the reversed state is among the fluctuations that the clusters contain. */
static const double POLARISED = 4;

static bool is_odd(const Piece *piece)
{
    for (size_t q = 0; q < piece->products; q++)
        TRY(product_total_rank(&piece->pauli[q]) % 2);
    return true;
}

/* The sum of lambda <F> over the time-reversal-odd terms whose lowest site is this one. */
static double odd_sum_at(const Series *series, int32_t site)
{
    const Pieces *pieces = series_operators(series);
    double sum = 0;
    for (size_t p = pieces->first[pieces->graph.own[site]]; p < pieces->first[pieces->graph.own[site + 1]];
         p++)
        if (pieces->pieces[p].role == PIECE_TERM && is_odd(&pieces->pieces[p]))
            sum += series->totals[p] * pieces_least_value(pieces, p);
    return sum;
}

void reversed_phase_weigh(Series *series)
{
    const Graph *graph = series_graph(series);
    for (size_t component = 0;
         series->job.direction == DIRECTION_INVERSE && component < graph->component_count; component++) {
        double polarisation = 0, odd_sum = 0;
        FOR_LISTED (site, graph->component_sites, component) {
            polarisation += series_needs_evidence(series, *site)
                                ? log(series->sensitivity[graph->own[*site]] / POLARISED)
                                : 0;
            odd_sum += odd_sum_at(series, *site);
        }
        series->components[component].reversed_weight = polarisation > 0 ? exp(-2 * fmax(odd_sum, 0)) : 0;
    }
}
