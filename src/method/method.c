#include "method/method.h"

#include "base/text.h"

static const Method *const methods[] = {&method_newton,     &method_qis,   &method_qis_sequential,
                                        &method_anderson,   &method_lbfgs, &method_parallel,
                                        &method_sequential, &method_exact};

const char *method_name(size_t index)
{
    return index < COUNT_OF(methods) ? methods[index]->name : NULL;
}

bool method_find(const char *name, const Method **method, Error *error)
{
    size_t index;
    TRY(name_find(name, method_name, "method", &index, error));
    *method = methods[index];
    return true;
}
