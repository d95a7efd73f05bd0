/* What a user may choose about an engine. */
#ifndef QIS_ENGINE_OPTIONS_H
#define QIS_ENGINE_OPTIONS_H

#include "engine/sparse/kernel.h"
#include "linalg/eigensolver.h"

typedef enum { ENGINE_AUTO, ENGINE_DENSE, ENGINE_CHEBYSHEV, ENGINE_TYPICALITY, ENGINE_DEVICE } EngineKind;

const char *engine_name(size_t kind);

typedef struct {
    EngineKind kind;
    const Eigensolver *solver; /* NULL to have one chosen */
    const Kernel *kernel;
    bool ignores_symmetry;
    bool needs_parts; /* WANT_PARTS will be asked for */
    uint64_t seed;
} EngineOptions;

#endif
