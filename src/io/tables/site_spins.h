/* Gives the sites their spins, from the options --spins and --ions or from a table's comments "# spins:" and
 * "# ions:". All that are given must agree. */
#ifndef QIS_IO_TABLES_SITE_SPINS_H
#define QIS_IO_TABLES_SITE_SPINS_H

#include "io/tables/context.h"
#include "io/tables/raw_table.h"

/* `spins` and `ions` are the options' values, or NULL. */
bool site_spins_take_options(TableContext *context, const char *spins, const char *ions, Error *error);

/* Adopts the spins and ions of the table's comments, or checks them against those that are already known. */
bool site_spins_take_comments(TableContext *context, const RawTable *raw, Error *error);

#endif
