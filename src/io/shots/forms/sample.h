/* The first lines of a file of records, and what their columns hold. */
#ifndef QIS_IO_SHOTS_FORMS_SAMPLE_H
#define QIS_IO_SHOTS_FORMS_SAMPLE_H

#include "io/text/fields.h"
#include "io/text/source.h"

typedef struct {
    char *text;
    size_t number;
} SampleLine;

/* A column whose integers have a bit for each of several qubits, the first one's highest. */
typedef struct {
    size_t qubits; /* 0 for any other column */
    unsigned base;
} JointColumn;

typedef struct {
    Pool pool;
    size_t count;
    SampleLine *lines;
    char separator;
    size_t cells; /* in a typical line */
    Fields row;
    size_t joint_count;
    JointColumn *joints; /* one for each cell of a line, or none */
    const char *misfit;  /* a cell of the row that is no outcome of its joint column, or NULL */
} Sample;

/* Takes lines from the source's current one on, and leaves it at the first that it has not taken. */
bool sample_read(Sample *sample, Source *source, Error *error);
void sample_free(Sample *sample);

/* Keeps each tuple in one cell, in place. */
void sample_mask_brackets(char *line);

/* Cuts a line by the sample's separator, or by its own if only that gives the typical number of cells. The
 * cell of a joint column becomes one for each qubit. */
bool sample_split(Sample *sample, char *line, Error *error);

/* Whether it could be a record's cell, other than its basis. */
bool cell_is_data(const char *text);

/* How many cells of a column are each kind of thing. */
typedef struct {
    size_t rows;
    size_t spins, zeros, signs;
    size_t binaries; /* of the digits 0 and 1 alone */
    size_t wholes;   /* of digits alone, without a leading zero */
    size_t numbers, bases;
    size_t spelt; /* outcomes that are no numbers: with a leading zero, registers, tuples, 0x */
    size_t shortest, longest;
    bool runs; /* 0, 1, 2 and so on, or from 1 */
} Census;

/* One for each of `cells` columns, of the lines from `first` on that have so many. They belong to the sample.
 */
bool sample_census(Sample *sample, size_t first, size_t cells, Census **census, Error *error);

/* Whether two of those lines are the same but for one column. */
bool sample_repeats(Sample *sample, size_t first, size_t column, bool *has_repeats, Error *error);

#endif
