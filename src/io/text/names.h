/* The names of columns and of keys. */
#ifndef QIS_IO_TEXT_NAMES_H
#define QIS_IO_TEXT_NAMES_H

#include <stdbool.h>
#include <stdint.h>

/* Whether it is one of a list separated by '|'. Only letters and digits are compared, in any case, and a unit
 * in brackets at the end is passed over. */
bool name_is(const char *name, const char *list);

/* The site of 2, q2, q(2), q[2], qubit_2 or Z2; -1 for any other name. */
int64_t name_site(const char *name);

/* Whether it is what a data frame calls its index. */
bool name_is_index(const char *name);

#endif
