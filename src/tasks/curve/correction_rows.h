/* Reads the rows of a model that are corrections (model/curves/corrections.h), with their units, and finds
 * the rows that serve each curve. "scale(0 2)" is for the curves 0 and 2, and "scale" for all others. */
#ifndef QIS_TASKS_CURVE_CORRECTION_ROWS_H
#define QIS_TASKS_CURVE_CORRECTION_ROWS_H

#include "io/curves/curve_points.h"
#include "io/terms/parameter.h"
#include "model/problem.h"

typedef struct {
    size_t count;
    struct CorrectionRow {
        size_t row;
        RowKind kind;
        bool has_unit, is_energy; /* `is_energy` is that of RowName */
        double scale;             /* for Curves.row_scales */
        IndexList curves;         /* empty for a row without brackets */
    } * items;
} CorrectionRows;

/* Reads the curves and the unit of one row, and refuses a first guess that its meaning rules out. */
bool correction_rows_add(CorrectionRows *self, RowName parameter, const Table *table, size_t row,
                         const CurveContext *context, Pool *pool, Error *error);

/* The row of this kind, or the first of several; NULL if there is none. */
const struct CorrectionRow *correction_rows_find(const CorrectionRows *self, RowKind kind);

/* Stores the rows' units, the rows of each curve, and the spin of an impurity. A simulation has a single
 * curve, and leaves the rows of others unused. */
bool correction_rows_store(const CorrectionRows *self, const Table *table, const CurveFile *curves,
                           size_t curve_count, const CurveContext *context, Record *record, Error *error);

/* Warns where a correction may not act as the user expects. `problem` must have been stored. */
void correction_rows_warn(const CorrectionRows *self, const Table *table, const Problem *problem,
                          Notes *notes);

#endif
