/* The rows of a model for curves: which are g factors and of which sites, and how many sites there are. */
#ifndef QIS_TASKS_CURVE_CURVE_MODEL_H
#define QIS_TASKS_CURVE_CURVE_MODEL_H

#include "io/tables/table.h"
#include "model/curves/curves.h"

typedef struct {
    Pool pool;
    int64_t *kinds; /* of each row */
    double chi0_scale;
    bool chi0_has_unit;
    int coupled_sites; /* that the model's terms name */
    int64_t usual_g_row;
    size_t count;
    struct GivenG {
        int64_t site, row;
    } * given;
} CurveModel;

/* After the table has been read. */
bool curve_model_read(CurveModel *model, const Table *table, TableContext *context, bool has_units,
                      Error *error);

/* After all that names sites has been read. A field acts on every site, so each gets a place. */
bool curve_model_add_sites(const CurveModel *model, const Table *table, TableContext *context, Error *error);

/* After the problem's sites have been stored. */
bool curve_model_store(const CurveModel *model, const Table *table, const TableContext *context,
                       Record *record, Error *error);

#endif
