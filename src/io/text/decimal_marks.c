#include "io/text/decimal_marks.h"

#include <string.h>

#include "io/text/number.h"

bool marks_read(DecimalMarks *marks, const char *cell, const char *what, size_t line, double *value,
                Error *error)
{
    const bool has_comma = strchr(cell, ',');
    if (has_comma || (strchr(cell, '.') && !text_starts_with(cell, "np.")))
        (number_may_be_grouped(cell) ? marks->line_maybe_grouped : marks->line_with)[has_comma] = line;
    return number_read(cell, what, value, error);
}

bool marks_check(const DecimalMarks *marks, const Source *source, Error *error)
{
    for (size_t mark = 0; mark < 2; mark++)
        if (marks->line_maybe_grouped[mark] && !marks->line_with[mark] && marks->line_with[!mark])
            return REFUSE(error,
                          "%s:%zu: the '%c' in a number could part thousands, since line %zu has a decimal "
                          "'%c'. Use one decimal mark and no grouping",
                          source->name, marks->line_maybe_grouped[mark], ".,"[mark],
                          marks -> line_with[!mark], ".,"[!mark]);
    if (marks->line_maybe_grouped[1] && !marks->line_with[1])
        source_warn_at(source, marks->line_maybe_grouped[1],
                       "the comma in a number is taken for a decimal one, though it could part thousands");
    return true;
}
