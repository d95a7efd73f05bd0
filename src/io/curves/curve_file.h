/* One curve, as a file or the command line gives it. */
#ifndef QIS_IO_CURVES_CURVE_FILE_H
#define QIS_IO_CURVES_CURVE_FILE_H

#include "io/curves/heading.h"
#include "io/tables/table.h"

/* In the units of its curve. */
typedef struct {
    double temperature, field, value, error;
    double axis[AXES];
    int64_t observed; /* its row among the local terms, or -1 */
    size_t line;
} CurvePoint;

typedef struct {
    Pool pool;
    const char *name;
    CurveHeading headings[ROLE_FIELD + 1]; /* the last has ROLE_NONE without a field */
    double scales[ROLE_FIELD + 1];
    bool has_errors;
    const char *axis; /* NULL unless its points have their own; empty if they differ */
    double per;       /* 0 unless it says so */
    size_t count;
    CurvePoint *points;
} CurveFile;

/* What the curves of one command share. */
typedef struct {
    TableContext *tables;
    bool has_units;
    bool needs_values; /* else they are not read */
    Table observed;    /* the distinct local terms */
} CurveContext;

/* Free it also if this fails. */
bool curve_file_read(CurveFile *curve, const char *path, CurveContext *context, Error *error);
bool curve_file_read_source(CurveFile *curve, Source *source, CurveContext *context, Error *error);

/* Refuses a temperature of zero or below, and a number that leaves floating point. */
bool curve_file_add(CurveFile *curve, CurvePoint point, Error *error);

bool curve_per_read(const Statement *statement, const char *file, double *per, Error *error);

#endif
