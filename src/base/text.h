/* String helpers: comparing, formatting numbers, looking up names with suggestions for typos, and
 * collecting warnings. */
#ifndef QIS_BASE_TEXT_H
#define QIS_BASE_TEXT_H

#include "base/message.h"
#include "base/pool.h"

bool text_equal(const char *one, const char *other);
bool text_starts_with(const char *text, const char *prefix);
bool text_is_utf8(const char *bytes);

/* Removes spaces and tabs from both ends, in place. */
char *text_trim(char *text);

/* Whether `word` is in a list such as "left|right", ignoring letter case. */
bool text_among(const char *word, const char *list);

/* A short string that is returned by value, so that format_number(x).text can be an argument of printf. */
typedef struct {
    char text[40];
} ShortText;

/* Formats a number with 15 significant digits, or with 16 or 17 if it needs them to read back exactly. */
ShortText format_number(double value);
ShortText format_bytes(double bytes);
ShortText format_seconds(double seconds);

/* A function that returns the name at `index` of a list, or NULL past the end of the list. */
typedef const char *NameList(size_t index);

/* Names joined by commas for a message, as in "a, b, c". A list that is too long ends in "...". */
typedef struct {
    char text[512];
} LongText;

void list_text_add(LongText *list, const char *name);

/* The name of which `word` is probably a misspelling, or NULL if no name is close. */
const char *name_nearest(const char *word, NameList *names);

/* Finds the index of `word` among the names. If the word is unknown, the error lists the names and
 * suggests the nearest. `what` is a noun for that message, such as "method". */
bool name_find(const char *word, NameList *names, const char *what, size_t *index, Error *error);

/* Warnings for the user. The library never prints, so it collects them here for its caller. */
typedef struct {
    Pool pool;
    const char **lines; /* the text of each warning */
    size_t count;
} Notes;

/* Adds a warning. Does nothing if `notes` is NULL, or has the same warning already. */
void notes_add(Notes *notes, const char *format, ...) PRINTF_LIKE(2, 3);
void notes_free(Notes *notes);

#endif
