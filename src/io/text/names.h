/* Recognises the names of table columns and of JSON keys in their various spellings. */
#ifndef QIS_IO_TEXT_NAMES_H
#define QIS_IO_TEXT_NAMES_H

#include <stdint.h>

#include "base/text.h"

/* The start of the text, up to the first of the characters `stops`, or as much of that as fits. */
ShortText text_before(const char *text, const char *stops);

/* Whether `name` is in a list such as "value|mean". Only letters and digits are compared, ignoring case,
 * and a unit in brackets after the name is ignored. */
bool name_is(const char *name, const char *list);

/* The site number in a name such as 2, q2, q(2), q[2], qubit_2 or Z2; -1 for any other name. */
int64_t name_site(const char *name);

/* Whether `name` is the header of a pandas index column: empty, "Unnamed: 0" or "index". */
bool name_is_index(const char *name);

#endif
