/* Reads the rows of a model table that are not couplings: g factors, the Weiss temperature theta and the
 * constant susceptibility chi0. The row "g" is for all sites, "g(0 3)" for sites 0 and 3, and "g@A" for the
 * lattice's sites of class A. This file also decides how many sites the model has. */
#ifndef QIS_TASKS_CURVE_CURVE_MODEL_H
#define QIS_TASKS_CURVE_CURVE_MODEL_H

#include "io/tables/table.h"
#include "model/curves/curves.h"

typedef struct {
    Pool pool;
    int64_t *kinds;         /* the RowKind of each row */
    double chi0_scale;      /* the size of chi0's unit, expressed in cm3/mol */
    bool chi0_has_unit;     /* whether the row names a unit, as in "chi0 [m3/mol]" */
    int coupled_site_count; /* the number of sites that the model's terms name */
    /* The index of the row "g", whose value applies to every site without a g factor of its own; -1 if there
     * is no such row. */
    int64_t common_g_row;
    /* The number of sites that have a g factor of their own. `site_g_rows` lists them in ascending order,
     * each with the table's row that gives its g. */
    size_t site_g_count;
    struct SiteGRow {
        int64_t site, row;
    } * site_g_rows;
} CurveModel;

/* Classifies the rows of a model table that has been read, and finds the sites of each g factor. */
bool curve_model_read(CurveModel *model, const Table *table, TableContext *context, bool has_units,
                      Error *error);

/* Adds the sites that no term or g factor names, as free spins, since a field acts on them too. Call this
 * after all input that names sites has been read. */
bool curve_model_add_sites(const CurveModel *model, const Table *table, TableContext *context, Error *error);

/* Stores the kind of each row, and the row that gives each site's g factor. Call this after the problem's
 * sites have been stored. */
bool curve_model_store(const CurveModel *model, const Table *table, const TableContext *context,
                       Record *record, Error *error);

#endif
