#include "engine/list.h"

#include "base/text.h"

#define ENGINE(table) extern const EngineType table;
#include "engine/list.def"
#undef ENGINE

const EngineType *engine_listed(size_t index)
{
    static const EngineType *const engines[] = {
#define ENGINE(table) &(table),
#include "engine/list.def"
    };
    return index < COUNT_OF(engines) ? engines[index] : NULL;
}

const EngineType *engine_named(const char *name)
{
    size_t index = 0;
    while (engine_listed(index) && !text_equal(engine_listed(index)->name, name))
        index++;
    return engine_listed(index);
}

const char *engine_name(size_t index)
{
    const EngineType *type;
    for (size_t i = 0; index > 0 && (type = engine_listed(i)); i++)
        if (type == engine_named(type->name) && type->evaluate && --index == 0)
            return type->name;
    return index == 0 ? "auto" : NULL;
}
