/* The named Hamiltonians of `qis model`, as class terms. */
#ifndef QIS_MODEL_LATTICES_SPIN_MODEL_H
#define QIS_MODEL_LATTICES_SPIN_MODEL_H

#include "base/error.h"
#include <stddef.h>

enum { MOST_PARAMETERS = 6, MOST_MODEL_TERMS = 12 };

typedef struct {
    const char *name;
    double value;
} Parameter;

/* Its coefficient is the sign times one parameter, and times a second if one is named. */
typedef struct {
    const char *term;
    double sign;
    const char *parameter, *factor;
} ModelTerm;

typedef struct {
    const char *name, *formula;
    Parameter parameters[MOST_PARAMETERS];
    ModelTerm terms[MOST_MODEL_TERMS];
    double disorder; /* if not zero, the terms are listed even where their parameter is */
} SpinModel;

const char *spin_model_name(size_t index);

/* A copy, whose parameters may then be set. */
bool spin_model_find(const char *name, SpinModel *model, Error *error);

/* NULL if there is none of that name, in any letter case. */
Parameter *spin_model_parameter(SpinModel *model, const char *name);
double spin_model_coefficient(SpinModel *model, const ModelTerm *term);

#endif
