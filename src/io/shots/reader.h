/* What the forms of records share. */
#ifndef QIS_IO_SHOTS_READER_H
#define QIS_IO_SHOTS_READER_H

#include "io/terms/term.h"
#include "io/text/source.h"
#include "stats/estimator.h"

typedef struct {
    Source *source;
    Estimator *estimator;
    Side site0;
    Notes *notes;
    size_t width; /* sites in a record; 0 until one has been read */
    bool has_warned_of_groups;
} ShotReader;

/* Adds a bit string, which may have blanks in it. Without a basis, every site was measured in Z. */
bool shots_add_string(ShotReader *reader, const char *basis, const char *outcome, double count, Error *error);

bool shots_is_basis(const char *text);
bool shots_read_count(ShotReader *reader, const char *text, double *count, Error *error);

bool shots_is_outcome(const char *text);
bool shots_is_spin(const char *text, double *spin);
bool shots_check_width(ShotReader *reader, size_t width, Error *error);
void shot_set_site(Shot *shot, size_t site, char letter, bool is_minus);

#endif
