/* Measurement records, read in one pass. */
#ifndef QIS_IO_SHOTS_SHOTS_H
#define QIS_IO_SHOTS_SHOTS_H

#include "io/shots/reader.h"

bool shots_read(ShotReader *reader, Error *error);

#endif
