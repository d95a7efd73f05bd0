/* The weights of records: counts, or probabilities behind which the number of shots is unknown. */
#ifndef QIS_IO_SHOTS_WEIGHTS_H
#define QIS_IO_SHOTS_WEIGHTS_H

#include "base/text.h"
#include "io/shots/roles.h"

typedef struct {
    Role role;
    bool may_be_grouped; /* as in 12,500 */

    double sum, negative_sum, largest;
    bool has_point, has_fraction;
    Phrase odd,
        grouped; /* the first that is no count, and the first whose mark was taken to part thousands */
    size_t odd_line, grouped_line;
} Weights;

/* NULL stands for a single shot. */
bool weights_read(Weights *weights, const char *text, size_t line, double *weight, Error *error);

/* The shots that a unit of weight stands for, or 0 if that is unknown. `given_shots` are those of --shots, or
 * 0, and are each basis's own if there are bases. A refusal has its file and line. */
bool weights_judge(const Weights *weights, double given_shots, bool has_bases, const char *file, Notes *notes,
                   double *unit_shots, Error *error);

#endif
