/* Reads a file of measured shots in one pass, whatever its format: a table, an array or JSON. */
#ifndef QIS_IO_SHOTS_SHOTS_H
#define QIS_IO_SHOTS_SHOTS_H

#include "io/shots/reader.h"

/* Reads all shots. First set the members of `reader` under "Set by the caller" in reader.h. The results are
 * in `reader` afterwards. */
bool shots_read(ShotReader *reader, Error *error);

#endif
