/* A line cut into cells, with quotes undone and blanks trimmed. */
#ifndef QIS_IO_TEXT_FIELDS_H
#define QIS_IO_TEXT_FIELDS_H

#include "base/pool.h"

typedef struct {
    Pool pool;
    size_t count, room;
    char **cells; /* they hold until the next split */
    char *text;
} Fields;

/* The separator ' ' stands for any run of blanks. */
bool fields_split(Fields *fields, const char *line, char separator, Error *error);
void fields_free(Fields *fields);
#define SCOPED_FIELDS(name) AT_SCOPE_END(fields_free) Fields name = {0}

/* Empty past the last cell. */
static inline const char *fields_at(const Fields *fields, size_t index)
{
    return index < fields->count ? fields->cells[index] : "";
}

/* Without empty cells at the end. */
size_t fields_used(const Fields *fields);

/* Makes one cell of those from `first` to before `end`, with blanks between them. */
void fields_join(Fields *fields, size_t first, size_t end);

/* The first of tab, semicolon and comma that stands outside quotes, else ' '. */
char fields_separator(const char *line);

#endif
