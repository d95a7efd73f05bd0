/* Sorts the rows of a model table into couplings, g factors and corrections, and decides how many sites the
 * model has. */
#ifndef QIS_TASKS_CURVE_CURVE_MODEL_H
#define QIS_TASKS_CURVE_CURVE_MODEL_H

#include "tasks/curve/correction_rows.h"
#include "tasks/curve/g_rows.h"

typedef struct {
    Pool pool;
    int64_t *kinds;         /* the RowKind of each row */
    int coupled_site_count; /* the number of sites that the model's terms name */
    GRows g_rows;
    CorrectionRows corrections;
} CurveModel;

/* Classifies the rows of a model table that has been read. */
bool curve_model_read(CurveModel *model, const Table *table, const CurveContext *context, Error *error);

/* Adds the sites that no term or g factor names, as free spins, since a field acts on them too. Call this
 * after all input that names sites has been read. */
bool curve_model_add_sites(const CurveModel *model, const Table *table, TableContext *context, Error *error);

/* Stores the kind, the name and the bounds of each row, and the rows that give each site's g tensor. In a
 * simulation both bounds equal the row's value. Call this after the problem's sites have been stored. */
bool curve_model_store(const CurveModel *model, const Table *table, const CurveContext *context,
                       Record *record, Error *error);

#endif
