#include "engine/engine.h"

const char *engine_name(size_t kind)
{
    static const char *const names[] = {"auto", "dense", "chebyshev", "typicality", "device"};
    return kind < COUNT_OF(names) ? names[kind] : NULL;
}

static const EngineType *type_for(const Problem *problem)
{
    if (problem->kind == OPERATORS_DIAGONAL)
        return &engine_of_diagonals;
    const bool is_exponential = problem->divergence == &divergence_kl;
    return problem->kind == OPERATORS_PAULI && is_exponential ? &engine_of_spins : &engine_of_matrices;
}

bool engine_open(Engine *engine, Error *error)
{
    const EngineKind kind = engine->options.kind;
    if (!engine->type) {
        engine->type = type_for(engine->problem);
        if (engine->type != &engine_of_spins && kind != ENGINE_AUTO && kind != ENGINE_DENSE)
            return REFUSE(error, "the %s engine takes only exponentials of spin terms; use --engine dense",
                          engine_name(kind));
    }
    engine->kind = kind == ENGINE_AUTO ? ENGINE_DENSE : kind;
    return engine->type->open(engine, error);
}

void engine_close(Engine *engine)
{
    if (engine->type && engine->type->close && engine->state)
        engine->type->close(engine);
    pool_free(&engine->pool);
    engine->state = NULL;
}
