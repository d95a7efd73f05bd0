/* Records as lines of text: bit strings, counts, rows of spins and shadows. */
#ifndef QIS_IO_SHOTS_LINES_H
#define QIS_IO_SHOTS_LINES_H

#include "io/shots/reader.h"

/* Starts at the source's current line. */
bool shots_read_lines(ShotReader *reader, Error *error);

#endif
