#include "tasks/curve/curve_model.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/curves/heading.h"
#include "io/terms/parameter.h"
#include "io/text/number.h"

/* Sites that no term names are added as free spins. A model that would need more than this many is
 * refused. */
enum { MOST_FREE_SITES = 1000 };

/* Notes that row `row` of the model table gives the g factor of `site`, and adds the site to the model. */
static bool assign_g_factor(CurveModel *model, TableContext *context, int64_t site, size_t row, Error *error)
{
    int place;
    const int64_t sites = context->given_sites > 0 ? context->given_sites : lattice_span(&context->lattice);
    if (sites && site >= sites)
        return REFUSE(error, "it names site %lld, but there are %lld sites, counted from 0", (long long)site,
                      (long long)sites);
    TRY(site_map_add(&context->sites, site, &place, error) &&
        RESERVE(&model->pool, model->site_g_rows, model->site_g_count + 1, error));
    model->site_g_rows[model->site_g_count++] = (struct SiteGRow){site, (int64_t)row};
    return true;
}

/* Assigns the g factor of `row` to the lattice's sites of the class `name`, as "g@A" does for the class A. */
static bool assign_g_to_class(CurveModel *model, TableContext *context, const char *name, size_t row,
                              Error *error)
{
    const Lattice *lattice = &context->lattice;
    int sites[2];
    TRY((lattice->name || REFUSE(error, "a class needs --lattice")) &&
        lattice_require(lattice, 1, name, error));
    for (size_t index = 0; index < lattice->site_count; index++)
        TRY(!lattice_member(lattice, 1, index, name, sites) ||
            assign_g_factor(model, context, sites[0], row, error));
    return true;
}

/* Assigns the g factor of `row` to the sites that `text` lists, such as "(0 3)". */
static bool assign_g_to_listed_sites(CurveModel *model, TableContext *context, const char *text, size_t row,
                                     Error *error)
{
    const size_t before = model->site_g_count;
    if (context->lattice.torus.sites)
        return REFUSE(error, "on an infinite lattice the sites of a g factor are a class, as in g@A");
    for (text++; *(text += strspn(text, " ,;")) && !strchr(")]", *text);) {
        ShortText number;
        double site;
        const size_t length = strcspn(text, " ,;)]");
        snprintf(number.text, sizeof number.text, "%.*s", (int)length, text);
        TRY(number_read_whole(number.text, "a site", 0, HIGHEST_SITE, &site, error) &&
            assign_g_factor(model, context, (int64_t)site, row, error));
        text += length;
    }
    return (*text && !text[1] && model->site_g_count > before) ||
           REFUSE(error, "write the sites of a g factor as in g(0 3)");
}

/* Reads the unit that may follow a parameter's name, as in "chi0 [m3/mol]". `rest` is the text after the
 * name. */
static bool read_parameter_unit(CurveModel *model, RowKind kind, const char *rest, bool has_units,
                                Error *error)
{
    const ShortText unit = heading_bare_unit(rest);
    if (!*rest)
        return true;
    if (!has_units)
        return REFUSE(error, "it has a unit, but the model has no line '# units:'");
    if (kind == ROW_THETA)
        return text_among(unit.text, "K") || REFUSE(error, "a Weiss temperature is in K");
    model->chi0_has_unit = true;
    return unit_read(unit.text, UNIT_CHI, &model->chi0_scale, error);
}

/* Classifies one row of the model table, and reads the sites or the unit in its label. first_lines[kind] is
 * the line that has given a plain g, theta or chi0, or 0; it serves to refuse a second such row. */
static bool read_row(CurveModel *model, const Table *table, TableContext *context, size_t row, bool has_units,
                     size_t first_lines[ROW_KINDS], Error *error)
{
    const char *rest;
    const RowKind kind = parameter_kind(table->labels[row], &rest);
    model->kinds[row] = kind;
    if (kind == ROW_COUPLING)
        return true;
    if (kind == ROW_G && *rest)
        return (*rest == '@' ? assign_g_to_class
                             : assign_g_to_listed_sites)(model, context, rest + (*rest == '@'), row, error);
    if (first_lines[kind])
        return REFUSE(error, "line %zu has given it already", first_lines[kind]);
    first_lines[kind] = table->lines[row];
    model->common_g_row = kind == ROW_G ? (int64_t)row : model->common_g_row;
    return read_parameter_unit(model, kind, rest, has_units, error);
}

static int by_site(const void *one, const void *other)
{
    const struct SiteGRow *a = one, *b = other;
    return (a->site > b->site) - (a->site < b->site);
}

bool curve_model_read(CurveModel *model, const Table *table, TableContext *context, bool has_units,
                      Error *error)
{
    size_t first_lines[ROW_KINDS] = {0};
    *model = (CurveModel){.chi0_scale = 1, .coupled_site_count = context->sites.count, .common_g_row = -1};
    model->kinds = ALLOC(&model->pool, int64_t, table->count);
    TRY(pool_check(&model->pool, error));
    if (table->has_beta)
        return REFUSE(error, "%s: a model has no column of beta or temperature; each curve has its own",
                      table->name);
    for (size_t row = 0; row < table->count; row++)
        TRY(read_row(model, table, context, row, has_units, first_lines, error) ||
            WITHIN(error, "%s:%zu: the row '%.60s' cannot be used: ", table->name, table->lines[row],
                   table->labels[row]));
    if (model->site_g_count)
        qsort(model->site_g_rows, model->site_g_count, sizeof *model->site_g_rows, by_site);
    for (size_t i = 1; i < model->site_g_count; i++)
        if (model->site_g_rows[i].site == model->site_g_rows[i - 1].site)
            return REFUSE(error, "%s:%zu: site %lld has a g factor on line %zu too", table->name,
                          table->lines[model->site_g_rows[i].row], (long long)model->site_g_rows[i].site,
                          table->lines[model->site_g_rows[i - 1].row]);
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

bool curve_model_store(const CurveModel *model, const Table *table, const TableContext *context,
                       Record *record, Error *error)
{
    const size_t sites = (size_t)context->sites.count;
    const int64_t *labels = record_optional(record, "problem/site_labels", ENTRY_INTEGER, sites);
    int64_t *rows = record_put(record, "problem/g_rows", ENTRY_INTEGER, VECTOR(sites), NULL);
    record_put(record, "problem/kinds", ENTRY_INTEGER, VECTOR(table->count), model->kinds);
    record_put_real(record, "problem/chi0_scale", model->chi0_scale);
    TRY(record_check(record, error));
    for (size_t place = 0, next = 0; place < sites; place++)
        rows[place] = next < model->site_g_count &&
                              model->site_g_rows[next].site == (labels ? labels[place] : (int64_t)place)
                          ? model->site_g_rows[next++].row
                          : model->common_g_row;
    if (model->site_g_count && model->site_g_count < sites && model->common_g_row < 0)
        notes_add(context->notes, "%s: %zu of the sites have no g factor, so theirs is %d", table->name,
                  sites - model->site_g_count, DEFAULT_G);
    return true;
}
