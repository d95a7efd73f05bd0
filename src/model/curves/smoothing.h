/* Smooths neutron spectra by a Gaussian, for the search for crystal fields. Sharp lines that miss the
 * measured ones give chi^2 no slope, but smoothed ones do. Data and model are smoothed alike, by the same
 * weighted means of their points, so a right model still fits, whatever gaps the energies have.
 *
 * A smoothed spectrum is sampled at "nodes": those of its points that are about one width apart. */
#ifndef QIS_MODEL_CURVES_SMOOTHING_H
#define QIS_MODEL_CURVES_SMOOTHING_H

#include "model/curves/curves.h"

typedef struct {
    size_t point;          /* the point that stands for the node */
    size_t count;          /* the number of points in its mean */
    const size_t *members; /* their indices */
    const double *weights; /* their weights, which add up to 1 */
    /* The node's residual is divided by this, which gives a smooth residual the chi^2 of all points. */
    double sigma;
} SmoothingNode;

/* The points of one curve at one temperature, in ascending order of their energies, and its nodes. */
typedef struct {
    size_t count, node_count;
    const size_t *points;
    SmoothingNode *nodes;
} SmoothedSpectrum;

typedef struct {
    Pool pool;
    double width; /* the Gaussian's standard deviation, in the model's unit of energy */
    size_t count;
    SmoothedSpectrum *spectra; /* those that are fitted */
} Smoothing;

/* Lists the spectra, and their nodes unless `width` is 0. Free it even if this fails. */
bool smoothing_open(Smoothing *self, const Curves *curves, double width, Error *error);

static inline void smoothing_free(Smoothing *self)
{
    pool_free(&self->pool);
}

/* The mean that a node takes of `values`, which has a number for each point of the curves. */
double smoothing_mean(const SmoothingNode *node, const double *values);

#endif
