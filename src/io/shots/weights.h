/* Reads the weight that a file gives to each measured outcome, and decides at the end whether the weights are
 * counts of shots or probabilities. Error bars need the number of shots, which probabilities do not give. */
#ifndef QIS_IO_SHOTS_WEIGHTS_H
#define QIS_IO_SHOTS_WEIGHTS_H

#include "io/shots/roles.h"
#include "io/text/source.h"

typedef struct {
    ColumnRole role;     /* what the column's name says the weights are: counts, probabilities and so on */
    bool may_be_grouped; /* a count may have thousands separators, as in 12,500 */

    /* the sum of all weights, the sum of the magnitudes of the negative ones, and the largest weight */
    double sum, negative_sum, largest;
    bool has_point, has_fraction; /* some weight is written with a decimal point; some is no integer */

    ShortText non_count; /* for messages, the first weight that is negative or fractional */
    /* the first weight, such as 12,500, whose thousands separator could be a decimal mark */
    ShortText grouped;
    size_t non_count_line, grouped_line; /* the lines of those two weights; 0 if there is none */
} ShotWeights;

/* Parses a weight and adds it to the sums. A NULL `text` stands for a single shot. */
bool weights_read(ShotWeights *weights, const char *text, size_t line, double *weight, Error *error);

/* Call this after the last record. `unit_shots` gets the number of shots that a weight of 1 stands for, or 0
 * if that is unknown. `given_shots` is the value of --shots, or 0; if the records have bases, it counts the
 * shots in each basis. An error message names its file, and its line if it has one. */
bool weights_find_unit_shots(const ShotWeights *weights, double given_shots, bool has_bases,
                             const Source *source, double *unit_shots, Error *error);

#endif
