/* Reads the weights of records, and decides at the end whether they are counts of shots or probabilities.
 * Error bars need the number of shots, which probabilities do not give. */
#ifndef QIS_IO_SHOTS_WEIGHTS_H
#define QIS_IO_SHOTS_WEIGHTS_H

#include "io/shots/roles.h"
#include "io/text/source.h"

typedef struct {
    ColumnRole role;
    bool may_be_grouped; /* a count may have thousands separators, as in 12,500 */

    double sum, negative_sum, largest;
    bool has_point, has_fraction; /* some weight is written with a point; some is no integer */
    /* For messages: the first weight that is negative or fractional, and the first that was read with a
     * thousands separator which could be a decimal mark. A line number of 0 means that there is none. */
    ShortText non_count, grouped;
    size_t non_count_line, grouped_line;
} ShotWeights;

/* Parses a weight and adds it to the sums. A NULL `text` stands for a single shot. */
bool weights_read(ShotWeights *weights, const char *text, size_t line, double *weight, Error *error);

/* Call this after the last record. `unit_shots` gets the shots that a weight of 1 stands for, or 0 if that
 * is unknown. `given_shots` is the value of --shots, or 0; if the records have bases, it counts the shots
 * in each basis. An error message names its file, and its line if it has one. */
bool weights_find_unit_shots(const ShotWeights *weights, double given_shots, bool has_bases,
                             const Source *source, double *unit_shots, Error *error);

#endif
