/* Reads shots from a table with a record in each line of text, or in each row of an array. A record is an
 * outcome such as "XZ,01,5", a row of spins such as "1 -1 1", or a row of a classical shadow such as "X 1
 * Z -1". */
#ifndef QIS_IO_SHOTS_FORMATS_TABLE_H
#define QIS_IO_SHOTS_FORMATS_TABLE_H

#include "io/shots/reader.h"

/* Reads from the source's current line to its end. */
bool shot_table_read(ShotReader *reader, Error *error);

#endif
