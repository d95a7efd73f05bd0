/* Parses numbers as programs and spreadsheets write them. The result does not depend on the process's
 * locale. */
#ifndef QIS_IO_TEXT_NUMBER_H
#define QIS_IO_TEXT_NUMBER_H

#include "base/error.h"

/* Reads an unsigned number at the start of the text, with a decimal point or comma and an exponent marked
 * E or D. Returns the end of the number, or NULL if there is none. A number outside the range of a double
 * gives NaN. */
const char *number_scan(const char *text, double *value);

/* Parses a whole cell as a real or complex number. Also accepts a sign, nan, inf, (0.25+0j) and
 * np.float64(0.25). */
bool number_parse(const char *text, double *real, double *imaginary);
/* Like number_parse, but false for a number with an imaginary part. */
bool number_parse_real(const char *text, double *value);
/* Parses a whole cell as a fraction with a whole denominator, such as -4/3. */
bool number_parse_fraction(const char *text, double *value);
/* Whether number_parse accepts the text. */
bool number_is_plausible(const char *text);

/* Reads a finite real number, and refuses anything else. `what` names the number in the error message, as
 * in "the value". */
bool number_read(const char *text, const char *what, double *value, Error *error);

/* Reads an integer from `least` to `most`, which may also be written as 1e6. */
bool number_read_whole(const char *text, const char *what, double least, double most, double *value,
                       Error *error);

/* Whether the text consists of digits only. */
bool number_is_index(const char *text);

/* Whether the number's point or comma could also be a thousands separator, as in 1,234. */
bool number_may_be_grouped(const char *text);

#endif
