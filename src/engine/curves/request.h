/* What a task asks of an engine for curves, and what it gets back. */
#ifndef QIS_ENGINE_CURVES_REQUEST_H
#define QIS_ENGINE_CURVES_REQUEST_H

#include "model/curves/curves.h"

/* The resolution of the two approximations: the linked-cluster expansion, and the quadrature over field
 * directions for a powder. A member is 0 if its approximation is not used. */
typedef struct {
    int order; /* the number of sites in the largest clusters of the expansion */
    int nodes; /* the quadrature nodes per angle of the powder average */
} Resolution;

typedef struct {
    Resolution resolution;
    size_t sets; /* the number of parameter sets that are evaluated at once */
    bool wants_jacobian;
    bool estimates_errors; /* also estimate the errors of the approximations; needs sets = 1 */
    /* Whether this request is part of the last step of a run, which saves no progress in checkpoints. Such a
     * request is not postponed to the next batch job when the deadline is near. */
    bool is_last;
    /* Whether the request is of the search for crystal fields. It leaves out the held-out points and the
     * costly ones of powders in a field. If `smoothing` is above 0, spectra are smoothed by a Gaussian of
     * that width (model/curves/smoothing.h), and only their nodes are computed. Of the points in a field,
     * only susceptibilities are then computed, since those share one field. */
    bool is_search;
    double smoothing;
    bool wants_labels; /* also find the LevelLabel of each transition's upper level, at zero field; needs sets
                          = 1 */
} CurveRequest;

/* What can be said of an energy level at zero field. A number is NaN where it does not exist. */
typedef struct {
    double spin; /* the total spin, if H commutes with its square */
    /* For a level of a doublet: the principal values of its g tensor as an effective spin 1/2, ascending, and
     * the direction of the largest. */
    double g[AXES], main_axis[AXES];
} LevelLabel;

/* The effective g values need all eigenvectors, without symmetry. They are found for at most this many
 * states. */
enum { MOST_STATES_FOR_G = 2048 };

/* How strongly a molecular field lambda M acts. */
typedef struct {
    /* Whether it orders the sample at some point: lambda dM/dB >= 1. A susceptibility without a field is then
     * NaN. */
    bool is_ordered;
    /* The largest |lambda M / B| of a powder, or of a field that is not along x, y or z. */
    double off_axis;
} MolecularFeedback;

/* The result on rank 0, in the units of the curves. It is valid until the next evaluation. */
typedef struct {
    /* How many numbers each point has: its value, and with wants_jacobian its derivative by each free
     * parameter. */
    size_t width;
    const double *numbers; /* the numbers of a point begin at [(set * points + point) * width] */
    /* Each point's estimated error from the finite order of the expansion, and from the finite number of
     * nodes in the powder average. */
    const double *order_errors, *powder_errors;
    const bool *is_computed;  /* for each point; a search leaves some out */
    const LevelLabel *labels; /* for each point, with wants_labels */
    MolecularFeedback feedback;
} CurveAnswer;

#endif
