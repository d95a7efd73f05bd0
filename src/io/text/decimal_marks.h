/* Checks that the numbers of a file agree on their decimal mark, so that a number such as 1,234 is not
 * ambiguous. */
#ifndef QIS_IO_TEXT_DECIMAL_MARKS_H
#define QIS_IO_TEXT_DECIMAL_MARKS_H

#include "io/text/source.h"

/* Index 0 is for the decimal point, and 1 for the decimal comma. `line_with` is the last line where that mark
 * was certainly a decimal mark, and `line_maybe_grouped` the last line where it could also have separated
 * thousands. */
typedef struct {
    size_t line_with[2], line_maybe_grouped[2];
} DecimalMarks;

/* Reads a number like number_read, and records which decimal mark it has. */
bool marks_read(DecimalMarks *marks, const char *cell, const char *what, size_t line, double *value,
                Error *error);
/* Call this after the last number. It refuses the file, or warns, if a mark could have been a thousands
 * separator. */
bool marks_check(const DecimalMarks *marks, const Source *source, Error *error);

#endif
