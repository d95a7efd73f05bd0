/* The shape of one line of a neutron spectrum: a Voigt profile of area 1, or that profile after the smoothing
 * of model/curves/smoothing.h. Energies are in the unit of the spectrum's own. */
#ifndef QIS_ENGINE_CURVES_SPECTROSCOPY_LINE_SHAPE_H
#define QIS_ENGINE_CURVES_SPECTROSCOPY_LINE_SHAPE_H

#include "model/curves/smoothing.h"

typedef struct {
    double value;
    double by_offset, by_width; /* its derivatives by the offset, and by the Lorentzian's full width */
} LineShape;

/* A Gaussian of the full width `resolution` folded with a Lorentzian of the full width `width`, at the
 * distance `offset` from its centre. */
LineShape line_shape(double offset, double resolution, double width);

/* The smoothed intensity at one node from a line of area 1, tabulated against the line's energy. */
typedef struct {
    double first, step; /* the energy of values[0], and the spacing */
    size_t count;
    double *values; /* NULL for a point that is no node */
} NodeResponse;

typedef struct {
    Smoothing smoothing;
    NodeResponse *responses; /* one for each point of the curves; from smoothing.pool */
} SmoothedLines;

/* Tabulates the response of every node. The lines' widths and shifts are those of `rows`, and stay so. Free
 * self->smoothing.pool even if this fails. */
bool smoothed_lines_open(SmoothedLines *self, const Curves *curves, const double *rows, double width,
                         Error *error);

/* That intensity for a line at `line_energy`. As in line_shape, the offset is the point's energy minus the
 * line's. */
LineShape smoothed_line_shape(const NodeResponse *response, double line_energy);

#endif
