/* Reads the value of --readout: one probability, the pair P01,P10, or the name of a table with the columns
 * site, readout01 and readout10. */
#ifndef QIS_IO_SHOTS_READOUT_H
#define QIS_IO_SHOTS_READOUT_H

#include "io/text/source.h"
#include "model/operators/site_map.h"
#include "model/records/imperfections.h"

/* Sets `readout` to an array from `pool` with the readout errors at each place of `sites`. It is NULL if
 * `text` is NULL or every probability is zero. A table must list all of `sites`, and may list others. */
bool readout_read(const ReadoutError **readout, const char *text, const SiteMap *sites,
                  const MemoryInputs *memory_inputs, Pool *pool, Notes *notes, Error *error);

#endif
