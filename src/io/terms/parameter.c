#include "io/terms/parameter.h"

#include <stdio.h>
#include <string.h>

#include "io/text/names.h"
#include "model/curves/corrections.h"

RowKind parameter_kind(const char *text, const char **rest)
{
    const ShortText name = text_before(text, " ([@");
    *rest = text + strcspn(text, " ([@");
    *rest += strspn(*rest, " ");
    if (**rest && !strchr("([@", **rest))
        return ROW_COUPLING;
    for (RowKind kind = ROW_G + 1; kind < ROW_KINDS; kind++)
        if (text_among(name.text, correction_table[kind].spellings))
            return kind;
    return text_among(name.text, "g") ? ROW_G : ROW_COUPLING;
}

LongText parameter_names(void)
{
    LongText names = {"g, g(0 3)"};
    for (RowKind kind = ROW_G + 1; kind < ROW_KINDS; kind++) {
        const size_t used = strlen(names.text);
        snprintf(names.text + used, sizeof names.text - used, "%s%s", kind + 1 < ROW_KINDS ? ", " : " and ",
                 text_before(correction_table[kind].spellings, "|").text);
    }
    return names;
}
