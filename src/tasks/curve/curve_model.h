/* Reads the rows of a model that are not couplings: g factors (g, g(0 3), g@A), theta and chi0. It also
 * decides how many sites the model has. */
#ifndef QIS_TASKS_CURVE_CURVE_MODEL_H
#define QIS_TASKS_CURVE_CURVE_MODEL_H

#include "io/tables/table.h"
#include "model/curves/curves.h"

typedef struct {
    Pool pool;
    int64_t *kinds;    /* the RowKind of each row */
    double chi0_scale; /* the unit of chi0 in cm3/mol */
    bool chi0_has_unit;
    int coupled_sites; /* the number of sites that the model's terms name */
    /* The row of a plain "g", which serves all sites without a g factor of their own; or -1. */
    int64_t common_g_row;
    /* The sites that have a g factor of their own, sorted by site. */
    size_t count;
    struct GivenG {
        int64_t site, row;
    } * given;
} CurveModel;

/* Classifies the rows of a model table that has been read, and finds the sites of each g factor. */
bool curve_model_read(CurveModel *model, const Table *table, TableContext *context, bool has_units,
                      Error *error);

/* Adds the sites that nothing names, as free spins, since a field acts on them too. Call it after all
 * input that names sites has been read. */
bool curve_model_add_sites(const CurveModel *model, const Table *table, TableContext *context, Error *error);

/* Stores the kinds of the rows and each site's g factor. Call it after the problem's sites have been
 * stored. */
bool curve_model_store(const CurveModel *model, const Table *table, const TableContext *context,
                       Record *record, Error *error);

#endif
