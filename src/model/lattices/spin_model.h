/* The named Hamiltonians of `qis model`, such as "tfim". Each is a list of terms over classes of sites or
 * bonds, such as ZZ@nn, with coefficients that depend on a few parameters. */
#ifndef QIS_MODEL_LATTICES_SPIN_MODEL_H
#define QIS_MODEL_LATTICES_SPIN_MODEL_H

#include <stddef.h>

#include "base/error.h"

enum { MOST_PARAMETERS = 6, MOST_MODEL_TERMS = 12 };

/* A named constant of a model, such as J or h. */
typedef struct {
    const char *name;
    double value;
} Parameter;

/* One term of a model, such as "ZZ@nn". Its coefficient is sign * (the value of the parameter named
 * `parameter`) * (the value of the one named `second_parameter`, or 1 if `second_parameter` is NULL). */
typedef struct {
    const char *term;
    double sign;
    const char *parameter, *second_parameter;
} ModelTerm;

typedef struct {
    const char *name, *formula; /* the model's name, and its Hamiltonian as text for the user */
    Parameter parameters[MOST_PARAMETERS];
    ModelTerm terms[MOST_MODEL_TERMS];
    /* The default of --disorder, the size of a random addition to each coefficient. If it is positive, terms
     * with a coefficient of 0 are listed too. */
    double disorder;
} SpinModel;

/* The name of model number `index`, or NULL past the last one. */
const char *spin_model_name(size_t index);

/* Gives a copy of the model, whose parameters the caller may change. */
bool spin_model_find(const char *name, SpinModel *model, Error *error);

/* Finds a parameter by its name, in any letter case. NULL if the model has none of that name. */
Parameter *spin_model_parameter(SpinModel *model, const char *name);
double spin_model_coefficient(SpinModel *model, const ModelTerm *term);

#endif
