#include "io/terms/parameter.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

RowKind parameter_kind(const char *text, const char **rest)
{
    char name[16];
    const size_t length = strcspn(text, " ([@");
    snprintf(name, sizeof name, "%.*s", (int)length, text);
    *rest = text + length + strspn(text + length, " ");
    if (**rest && !strchr("([@", **rest))
        return ROW_COUPLING;
    return text_among(name, "g")                                             ? ROW_G
           : text_among(name, "theta|\u03b8|\u0398")                         ? ROW_THETA
           : text_among(name, "chi0|chi_0|tip|\u03c70|\u03c7\u2080|\u03a70") ? ROW_CHI0
                                                                             : ROW_COUPLING;
}
