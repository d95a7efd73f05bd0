/* What stands above the records: titles, and a header. */
#ifndef QIS_IO_SHOTS_FORMS_HEADING_H
#define QIS_IO_SHOTS_FORMS_HEADING_H

#include "io/shots/forms/sample.h"
#include "io/shots/reader.h"

typedef struct {
    size_t first_record; /* among the sample's lines */
    size_t cells;        /* in a record */
    const char *header;  /* its line, or NULL */
    const char **names;  /* one for each cell; NULL if the columns have none */
    bool is_default;     /* a data frame's 0, 1, 2 and so on, perhaps after its index */
    bool is_shadow;
} Heading;

/* A line that has the shape of a record is never passed over, and a title not in silence. */
bool heading_find(Heading *heading, Sample *sample, ShotReader *reader, Error *error);

/* After the last record: refuses a later comment that is another header. */
bool heading_check_comments(const Heading *heading, Sample *sample, const Source *source, Error *error);

#endif
