/* Numbers as programs and spreadsheets write them, in any locale. */
#ifndef QIS_IO_TEXT_NUMBER_H
#define QIS_IO_TEXT_NUMBER_H

#include "base/error.h"

/* Reads digits with a decimal point or comma and an exponent in E or D. Returns their end, or NULL.
 * A number beyond the range of a double gives NaN. */
const char *number_scan(const char *text, double *value);

/* A whole cell. Also takes a sign, nan, inf, (0.25+0j) and np.float64(0.25). */
bool number_parse(const char *text, double *real, double *imaginary);
bool number_is_plausible(const char *text);

/* Refuses what is not a finite real number. `what` names it, as in "the value". */
bool number_read(const char *text, const char *what, double *value, Error *error);

/* A whole number within limits, also if written as 1e6. */
bool number_read_whole(const char *text, const char *what, double least, double most, double *value,
                       Error *error);

/* Whether it is all digits. */
bool number_is_index(const char *text);

/* Whether its mark could also separate thousands, as in 1,234. */
bool number_may_be_grouped(const char *text);

#endif
