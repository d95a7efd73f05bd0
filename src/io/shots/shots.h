/* Measurement records, read in one pass. */
#ifndef QIS_IO_SHOTS_SHOTS_H
#define QIS_IO_SHOTS_SHOTS_H

#include "io/shots/reader.h"

bool shots_read(ShotReader *reader, Error *error);

/* That of --site0; or else that of a line '# site0: left' before the source's first content. */
Side shots_side(const Source *source, Side given, Notes *notes);

#endif
