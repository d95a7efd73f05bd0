#include "tasks/curve/curve_model.h"

#include "base/vector.h"
#include "model/curves/corrections.h"

/* Sites that no term names are added as free spins. A model that would need more than this many is
 * refused. */
enum { MOST_FREE_SITES = 1000 };

static bool read_row(CurveModel *model, const Table *table, const CurveContext *context, size_t row,
                     Error *error)
{
    const RowName parameter = parameter_read(table->labels[row]);
    model->kinds[row] = parameter.kind;
    return parameter.kind == ROW_COUPLING ||
           (parameter.kind == ROW_G
                ? g_rows_add(&model->g_rows, parameter, row, context->tables, &model->pool, error)
                : correction_rows_add(&model->corrections, parameter, table, row, context, &model->pool,
                                      error));
}

bool curve_model_read(CurveModel *model, const Table *table, const CurveContext *context, Error *error)
{
    *model = (CurveModel){.coupled_site_count = context->tables->sites.count};
    model->kinds = ALLOC(&model->pool, int64_t, table->count);
    TRY(pool_check(&model->pool, error));
    if (table->has_beta)
        return REFUSE(error, "%s: a model has no column of beta or temperature; each curve has its own",
                      table->name);
    for (size_t row = 0; row < table->count; row++)
        TRY(read_row(model, table, context, row, error) ||
            WITHIN(error, "%s:%zu: the row '%.60s' cannot be used: ", table->name, table->lines[row],
                   table->labels[row]));
    return true;
}

/* Warns of the sites that no coupling term names, since the curves include them as free spins. */
static void note_free_sites(const CurveModel *model, const Table *table, const TableContext *context)
{
    const SiteMap *sites = &context->sites;
    LongText names = {""};
    for (int i = model->coupled_site_count; i < sites->count && i < model->coupled_site_count + 8; i++)
        list_text_add(&names, format_number(sites->named[i].site).text);
    if (model->coupled_site_count && model->coupled_site_count < sites->count)
        notes_add(context->notes, "%s: no term names the site%s %s%s, so the curves include %s%s",
                  table->name, sites->count > model->coupled_site_count + 1 ? "s" : "", names.text,
                  sites->count > model->coupled_site_count + 8 ? " and more" : "",
                  sites->count > model->coupled_site_count + 1 ? "free spins" : "a free spin",
                  sites->named[model->coupled_site_count].site == 0
                      ? ". Sites count from 0, not 1; --sites used leaves out what is never named"
                      : "");
}

bool curve_model_add_sites(const CurveModel *model, const Table *table, TableContext *context, Error *error)
{
    const int64_t of_lattice = lattice_span(&context->lattice),
                  listed = (int64_t)size_max(context->spins.count, 1),
                  sites = context->given_sites           ? context->given_sites
                          : of_lattice                   ? of_lattice
                          : context->sites.span > listed ? context->sites.span
                                                         : listed;
    if (sites == SITES_USED && !context->sites.count)
        return REFUSE(error, "%s: with --sites used there is no site", table->name);
    if (sites >
        (int64_t)size_max((size_t)context->sites.count, context->lattice.site_count) + MOST_FREE_SITES)
        return REFUSE(error,
                      "%s: no term names most of the sites 0 to %lld, and each would be a free spin. Leave "
                      "them out with --sites used",
                      table->name, (long long)sites - 1);
    int place;
    for (int64_t site = 0; site < sites; site++)
        TRY(site_map_add(&context->sites, site, &place, error));
    note_free_sites(model, table, context);
    return true;
}

/* Curves hardly distinguish g from -g, so a positive principal value without a lower bound gets the bound 0.
 * So does a scale. */
static void store_bounds(const CurveModel *model, const Table *table, bool is_fit, Record *record)
{
    const Shape rows = VECTOR(table->count);
    double *lower =
               record_put(record, "problem/lower", ENTRY_REAL, rows, is_fit ? table->lower : table->numbers),
           *upper =
               record_put(record, "problem/upper", ENTRY_REAL, rows, is_fit ? table->upper : table->numbers);
    for (size_t row = 0; lower && upper && row < table->count; row++) {
        const RowKind kind = (RowKind)model->kinds[row];
        const bool keeps_sign = kind == ROW_SCALE ||
                                (kind == ROW_G && parameter_read(table->labels[row]).components & G_DIAGONAL);
        if (keeps_sign && isinf(lower[row]) && table->numbers[row] > 0)
            lower[row] = 0;
        if (kind > ROW_G) {
            lower[row] = fmax(lower[row], correction_table[kind].lower);
            upper[row] = fmin(upper[row], correction_table[kind].upper);
        }
    }
}

bool curve_model_store(const CurveModel *model, const Table *table, const CurveContext *context,
                       Record *record, Error *error)
{
    record_put(record, "problem/kinds", ENTRY_INTEGER, VECTOR(table->count), model->kinds);
    for (size_t row = 0; table->names && row < table->count; row++)
        table->names[row] = *table->names[row] ? table->names[row] : table->labels[row];
    if (table->names)
        record_put_texts(record, "problem/names", table->names, table->count);
    store_bounds(model, table, context->needs_values, record);
    return g_rows_store(&model->g_rows, table, context->tables, record, error);
}
