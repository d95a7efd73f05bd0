/* Whether the numbers of a file agree on their decimal mark, so that 1,234 has one reading. */
#ifndef QIS_IO_TEXT_DECIMAL_MARKS_H
#define QIS_IO_TEXT_DECIMAL_MARKS_H

#include "base/text.h"

/* The last line with a point, and with a comma. */
typedef struct {
    size_t line_with[2], line_maybe_grouped[2];
} DecimalMarks;

/* As number_read, and notes the mark. */
bool marks_read(DecimalMarks *marks, const char *cell, const char *what, size_t line, double *value,
                Error *error);
bool marks_check(const DecimalMarks *marks, const char *file, Notes *notes, Error *error);

#endif
