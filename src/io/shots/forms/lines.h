/* Records as lines of text, or rows of an array. */
#ifndef QIS_IO_SHOTS_FORMS_LINES_H
#define QIS_IO_SHOTS_FORMS_LINES_H

#include "io/shots/reader.h"

/* Starts at the source's current line. */
bool lines_read(ShotReader *reader, Error *error);

#endif
