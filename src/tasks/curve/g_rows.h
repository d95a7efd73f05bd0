/* Reads the rows of a model that give g factors and components of g tensors, and finds the row that serves
 * each component at each site. The row "gz" is for all sites, "gz(0 3)" for sites 0 and 3, and "gz@A" for the
 * lattice's sites of class A. A row with sites goes before one without, and among those, a component goes
 * before "g". */
#ifndef QIS_TASKS_CURVE_G_ROWS_H
#define QIS_TASKS_CURVE_G_ROWS_H

#include "io/tables/table.h"
#include "io/terms/parameter.h"

typedef struct {
    size_t count;
    /* An entry for each site of each row. */
    struct GRow {
        int64_t site; /* -1 for a row without sites */
        size_t row;
        unsigned components; /* a bit for each GComponent */
    } * items;
} GRows;

/* Reads the sites of one row, and adds them to the model's. */
bool g_rows_add(GRows *self, RowName parameter, size_t row, TableContext *context, Pool *pool, Error *error);

/* Stores the rows of each site, and the g factors of the ions. Call this after the problem's sites have been
 * stored. */
bool g_rows_store(const GRows *self, const Table *table, const TableContext *context, Record *record,
                  Error *error);

#endif
