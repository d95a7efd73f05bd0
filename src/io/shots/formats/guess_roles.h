/* Guesses what the columns of a table of shots hold (their roles, see io/shots/roles.h) from their cells,
 * where their names do not tell. If the cells could be read in two ways, it warns or refuses. */
#ifndef QIS_IO_SHOTS_FORMATS_GUESS_ROLES_H
#define QIS_IO_SHOTS_FORMATS_GUESS_ROLES_H

#include "io/shots/formats/header.h"

/* Decides the role of every column that has ROLE_UNKNOWN, and whether a column with ROLE_INDEX holds the
 * outcomes. */
bool guess_roles(ColumnRole *roles, const ColumnStats *stats, const ShotHeader *header, ShotPreview *preview,
                 Error *error);

#endif
