/* Finds the curves of a problem among the entries of a record, and checks them. */
#ifndef QIS_MODEL_CURVES_STORED_CURVES_H
#define QIS_MODEL_CURVES_STORED_CURVES_H

#include "model/curves/curves.h"

/* The sizes and bounds of the problem, against which curves_view checks the curves. */
typedef struct {
    size_t rows, observed;       /* the numbers of parameters and of operators in Problem.observed */
    int sites;                   /* the number of sites */
    const double *lower, *upper; /* the bounds of each parameter */
} ModelExtent;

/* Fills `curves` with pointers into the record, and checks that the entries fit together. */
bool curves_view(Curves *curves, Record *record, ModelExtent within, Error *error);

#endif
