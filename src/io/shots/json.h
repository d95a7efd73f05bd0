/* Records as JSON. */
#ifndef QIS_IO_SHOTS_JSON_H
#define QIS_IO_SHOTS_JSON_H

#include "io/shots/reader.h"

/* Starts at the source's current line. */
bool shots_read_json(ShotReader *reader, Error *error);

#endif
