/* Measurement records, read in one pass: bit strings, rows of spins, counts, classical shadows, and JSON. */
#ifndef QIS_IO_SHOTS_H
#define QIS_IO_SHOTS_H

#include "io/source.h"
#include "io/term.h"
#include "model/estimator.h"

typedef struct {
    Source *source;
    Estimator *estimator;
    Side site0;
    Notes *notes;
    size_t width; /* sites in a record; 0 until one has been read */
    bool has_warned_of_groups;
} ShotReader;

bool shots_read(ShotReader *reader, Error *error);

/* For the formats: */

/* Starts at the source's current line. */
bool shots_read_json(ShotReader *reader, Error *error);

/* Adds a bit string, which may have blanks in it. Without a basis, every site was measured in Z. */
bool shots_add_string(ShotReader *reader, const char *basis, const char *outcome, double count, Error *error);

bool shots_is_basis(const char *text);
bool shots_read_count(ShotReader *reader, const char *text, double *count, Error *error);

#endif
