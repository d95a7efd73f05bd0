#include "tasks/curve/g_rows.h"

#include <stdlib.h>

#include "base/vector.h"

/* Where a row is added, and the row itself. */
typedef struct {
    GRows *rows;
    TableContext *context;
    Pool *pool;
    struct GRow item;
} NewRow;

static bool add_item(const NewRow *self, int64_t site, Error *error)
{
    int place;
    const int64_t sites = table_fixed_sites(self->context);
    if (sites && site >= sites)
        return REFUSE(error, "it names site %lld, but there are %lld sites, counted from 0", (long long)site,
                      (long long)sites);
    TRY((site < 0 || site_map_add(&self->context->sites, site, &place, error)) &&
        RESERVE(self->pool, self->rows->items, self->rows->count + 1, error));
    self->rows->items[self->rows->count++] = (struct GRow){site, self->item.row, self->item.components};
    return true;
}

static bool add_class(const NewRow *self, const char *name, Error *error)
{
    const Lattice *lattice = &self->context->lattice;
    int sites[2];
    TRY((lattice->name || REFUSE(error, "a class needs --lattice")) &&
        lattice_require(lattice, 1, name, error));
    for (size_t index = 0; index < lattice->site_count; index++)
        TRY(!lattice_member(lattice, 1, index, name, sites) || add_item(self, sites[0], error));
    return true;
}

bool g_rows_add(GRows *self, RowName parameter, size_t row, TableContext *context, Pool *pool, Error *error)
{
    const NewRow added = {self, context, pool, {-1, row, parameter.components}};
    if (!*parameter.rest)
        return add_item(&added, -1, error);
    if (*parameter.rest == '@')
        return add_class(&added, parameter.rest + 1, error);
    if (context->lattice.torus.sites)
        return REFUSE(error, "on an infinite lattice the sites of a g factor are a class, as in g@A");
    IndexList sites;
    TRY(parameter_read_indices(&parameter.rest, "a site", &sites, pool, error));
    if (!sites.count || *parameter.rest)
        return REFUSE(error, "write the sites of a g factor as in g(0 3)");
    for (size_t i = 0; i < sites.count; i++)
        TRY(add_item(&added, sites.items[i], error));
    return true;
}

/* Of two rows that could serve a component, that with the higher precedence does. */
static int precedence(const struct GRow *item)
{
    return 2 * (item->site >= 0) + (item->components != G_DIAGONAL);
}

/* The rows that serve one site, each NULL if there is none. */
typedef struct {
    const struct GRow *isotropic, *of_component[G_COMPONENTS];
} SiteRows;

/* Lets a row serve a site. The rows must come in ascending order of precedence. */
static bool serve_site(SiteRows *site, const struct GRow *item, const Table *table, Error *error)
{
    site->isotropic = item->components == G_DIAGONAL ? item : site->isotropic;
    for (GComponent component = 0; component < G_COMPONENTS; component++) {
        const struct GRow *earlier = site->of_component[component];
        if (!(item->components >> component & 1))
            continue;
        if (earlier && precedence(earlier) == precedence(item) && item->site >= 0)
            return REFUSE(error, "%s:%zu: site %lld has %s on line %zu too", table->name,
                          table->lines[item->row], (long long)item->site,
                          item->components == G_DIAGONAL ? "a g factor" : "this component of g",
                          table->lines[earlier->row]);
        if (earlier && precedence(earlier) == precedence(item))
            return REFUSE(error, "%s:%zu: the row '%.60s' cannot be used: line %zu has given it already",
                          table->name, table->lines[item->row], table->labels[item->row],
                          table->lines[earlier->row]);
        site->of_component[component] = item;
    }
    return true;
}

static int by_site(const void *one, const void *other)
{
    const int64_t a = *(const int64_t *)one, b = *(const int64_t *)other;
    return (a > b) - (a < b);
}

/* `labels` has the site at each place, or is NULL if the two are the same. */
static bool serve_sites(const GRows *self, const Table *table, const int64_t *labels, SiteRows *sites,
                        size_t count, Error *error)
{
    for (int rank = 0; rank < 4; rank++)
        for (const struct GRow *item = self->items; self->count && item < self->items + self->count; item++) {
            if (precedence(item) != rank)
                continue;
            const size_t first =
                item->site < 0 ? 0
                : labels
                    ? (size_t)((const int64_t *)bsearch(&item->site, labels, count, sizeof *labels, by_site) -
                               labels)
                    : (size_t)item->site;
            for (size_t place = first; place < (item->site < 0 ? count : first + 1); place++)
                TRY(serve_site(&sites[place], item, table, error));
        }
    return true;
}

/* Warns of a row without sites that serves none, or that ties ions whose own g factors differ. */
static void warn_of_common_row(const struct GRow *item, const Table *table, const SiteRows *sites,
                               const double *ion_g, size_t count, Notes *notes)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t place = 0; place < count; place++)
        for (GComponent component = 0; component < G_COMPONENTS; component++)
            if (sites[place].of_component[component] == item) {
                least = fmin(least, ion_g[place]);
                most = fmax(most, ion_g[place]);
            }
    if (least > most)
        notes_add(notes, "%s:%zu: '%.60s' has no effect, since other rows serve all its sites and components",
                  table->name, table->lines[item->row], table->labels[item->row]);
    else if (least < most)
        notes_add(notes,
                  "%s:%zu: '%.60s' serves ions whose own g factors are %.4g and %.4g. For one of them alone, "
                  "name its site, as in g(1)",
                  table->name, table->lines[item->row], table->labels[item->row], least, most);
}

/* Warns of the sites that have no row for a principal value, while others have. */
static void warn_of_missing_rows(const GRows *self, const Table *table, const TableContext *context,
                                 const SiteRows *sites)
{
    size_t without = 0, incomplete = 0;
    for (int place = 0; place < context->sites.count; place++) {
        int rows = 0;
        for (GComponent component = G_XX; component <= G_ZZ; component++)
            rows += sites[place].of_component[component] != NULL;
        without += rows == 0;
        incomplete += rows > 0 && rows < AXES;
    }
    if (self->count && without && !context->ions.text)
        notes_add(context->notes, "%s: %zu of the sites have no g factor, so theirs is %d", table->name,
                  without, SPIN_G);
    if (incomplete)
        notes_add(context->notes,
                  "%s: some of gx, gy and gz have no row, so they are %s. A row 'g' would serve them",
                  table->name, context->ions.text ? "those of the free ion" : "2");
}

bool g_rows_store(const GRows *self, const Table *table, const TableContext *context, Record *record,
                  Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = (size_t)context->sites.count;
    const int64_t *labels = record_optional(record, "problem/site_labels", ENTRY_INTEGER, count);
    SiteRows *sites = ALLOC(&scratch, SiteRows, count);
    double *ion_g = ALLOC(&scratch, double, count);
    bool has_tensor = false, has_ions = false;
    for (size_t i = 0; i < self->count; i++)
        has_tensor |= self->items[i].components != G_DIAGONAL;
    int64_t *rows = record_put(record, "problem/g_rows", ENTRY_INTEGER, VECTOR(count), NULL),
            *tensor_rows = has_tensor ? record_put(record, "problem/g_tensor_rows", ENTRY_INTEGER,
                                                   TABLE(count, G_COMPONENTS), NULL)
                                      : NULL;
    TRY(pool_check(&scratch, error) && record_check(record, error) &&
        serve_sites(self, table, labels, sites, count, error));
    for (size_t place = 0; place < count; place++) {
        const SiteRows *site = &sites[place];
        rows[place] = site->isotropic ? (int64_t)site->isotropic->row : -1;
        for (GComponent component = 0; tensor_rows && component < G_COMPONENTS; component++)
            *tensor_rows++ = site->of_component[component] ? (int64_t)site->of_component[component]->row : -1;
        ion_g[place] = ions_g(&context->ions, labels ? labels[place] : (int64_t)place);
        has_ions |= ion_g[place] != SPIN_G;
    }
    if (has_ions)
        record_put(record, "problem/ion_g", ENTRY_REAL, VECTOR(count), ion_g);
    for (size_t i = 0; i < self->count; i++)
        if (self->items[i].site < 0)
            warn_of_common_row(&self->items[i], table, sites, ion_g, count, context->notes);
    warn_of_missing_rows(self, table, context, sites);
    return true;
}
