/* Records as JSON, or as Python prints them. They are read as a stream, since a tree of them could outgrow
 * the memory. */
#ifndef QIS_IO_SHOTS_FORMS_JSON_H
#define QIS_IO_SHOTS_FORMS_JSON_H

#include "io/shots/reader.h"

bool json_shots_begin(const char *line);

/* Starts at the source's current line. */
bool json_shots_read(ShotReader *reader, Error *error);

#endif
