/* Reads a file of measured shots in one pass, whatever its format: a table, an array or JSON. */
#ifndef QIS_IO_SHOTS_SHOTS_H
#define QIS_IO_SHOTS_SHOTS_H

#include "io/shots/reader.h"

/* The caller sets the first members of the reader, and finds the results in it afterwards. */
bool shots_read(ShotReader *reader, Error *error);

#endif
