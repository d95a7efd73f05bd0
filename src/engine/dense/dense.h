/* The dense engine for spins, which other engines may fall back on. */
#ifndef QIS_ENGINE_DENSE_DENSE_H
#define QIS_ENGINE_DENSE_DENSE_H

#include "engine/spins/tracer.h"

extern const Tracer tracer_dense;

#endif
