/* Reads shots from JSON, or from dicts and lists as Python prints them, such as {"XZ": {"01": 5, "10": 3}}
 * or [{"outcome": "01", "count": 5}]. The text is parsed as a stream, since its tree might not fit in
 * memory. */
#ifndef QIS_IO_SHOTS_FORMATS_JSON_H
#define QIS_IO_SHOTS_FORMATS_JSON_H

#include "io/shots/reader.h"

/* Whether a file's first line of content begins such a text. */
bool json_shots_recognise(const char *line);

/* Reads from the source's current line to its end. */
bool json_shots_read(ShotReader *reader, Error *error);

#endif
