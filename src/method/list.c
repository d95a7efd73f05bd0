#include "method/list.h"

#include "base/text.h"

#define METHOD(table) extern const Method table;
#include "method/list.def"
#undef METHOD

const Method *method_listed(size_t index)
{
    static const Method *const methods[] = {
#define METHOD(table) &(table),
#include "method/list.def"
    };
    return index < COUNT_OF(methods) ? methods[index] : NULL;
}

const char *method_name(size_t index)
{
    return method_listed(index) ? method_listed(index)->name : NULL;
}

bool method_find(const char *name, const Method **method, Error *error)
{
    size_t index;
    TRY(name_find(name, method_name, "method", &index, error));
    *method = method_listed(index);
    return true;
}
