#include "engine/sector/sector.h"

#include "base/host.h"

/* The number of unused rows between two panels (see sector.h). They keep equal rows of different panels from
 * competing for the same set of the CPU cache. */
enum { PANEL_GAP = 20 };

bool sector_select(Sector *sector, size_t number, Error *error)
{
    sector->number = number;
    sector->precision = DOUBLE;
    return !sector->back_end->select || sector->back_end->select(sector, error);
}

void sector_close(Sector *sector)
{
    if (sector->state && sector->back_end->close)
        sector->back_end->close(sector);
    pool_free(&sector->pool);
    sector->state = NULL;
}

void sector_prepare_steps(Sector *sector, Precision precision)
{
    sector->precision = precision;
    if (sector->back_end->prepare_steps)
        sector->back_end->prepare_steps(sector);
}

void sector_finish_steps(Sector *sector)
{
    if (sector->back_end->finish_steps)
        sector->back_end->finish_steps(sector);
}

void sector_step(Sector *sector, const RecurrenceStep *step)
{
    sector->back_end->step(sector, step);
    sector_finish_steps(sector);
}

void sector_flush_totals(Sector *sector, double *totals)
{
    if (sector->back_end->flush_totals)
        sector->back_end->flush_totals(sector, totals);
}

TermExpansion sector_term(const Sector *sector, size_t j)
{
    const bool is_term = j < sector->terms->count;
    const OperatorExpansions *list = is_term ? sector->terms : sector->observed;
    const size_t *start = list->start + (is_term ? j : j - sector->terms->count);
    return (TermExpansion){start[1] - start[0], list->word + start[0], list->weight + start[0]};
}

void sector_alloc_panels(const Sector *sector, void **panels, size_t count, Pool *pool)
{
    const size_t rows = sector->rows + PANEL_GAP;
    char *block = pool_alloc(pool, count * rows, ROW_BYTES);
    for (size_t i = 0; i < count; i++)
        panels[i] = block ? block + i * rows * ROW_BYTES : NULL;
    if (block)
        host_prefer_huge_pages(block, count * rows * ROW_BYTES);
}
