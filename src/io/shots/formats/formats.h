/* The formats of a file of shots: a table or an array, and JSON. */
#ifndef QIS_IO_SHOTS_FORMATS_FORMATS_H
#define QIS_IO_SHOTS_FORMATS_FORMATS_H

#include "io/shots/reader.h"

/* Whether a file whose first line of content is `line` is JSON or a Python literal. */
bool json_shots_recognise(const char *line);

/* Each reads from the source's current line to its end. */
bool json_shots_read(ShotReader *reader, Error *error);
bool shot_table_read(ShotReader *reader, Error *error);

#endif
