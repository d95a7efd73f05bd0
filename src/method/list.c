#include "method/list.h"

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
