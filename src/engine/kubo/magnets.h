/* The sectors of a magnet, for kubo.h. */
#ifndef QIS_ENGINE_KUBO_MAGNETS_H
#define QIS_ENGINE_KUBO_MAGNETS_H

#include "engine/kubo/kubo.h"
#include "engine/sectors/store.h"

/* As kubo_measure, for K with these weights of the active operators. `work` is what that takes. */
bool kubo_measure_magnet(const Engine *engine, BlockStore *store, const double *weights, GramJob job,
                         double work, Pool *pool, Averages *averages, Error *error);

#endif
