/* Small string helpers. */
#ifndef QIS_BASE_TEXT_H
#define QIS_BASE_TEXT_H

#include "base/pool.h"

bool text_equal(const char *one, const char *other);
bool text_starts_with(const char *text, const char *prefix);
bool text_is_utf8(const char *bytes);

/* Cuts blanks from both ends, in place. */
char *text_trim(char *text);

/* Whether `word` is one of the words of a list separated by '|', in any letter case. */
bool text_among(const char *word, const char *list);

/* Returned by value, so that it can be an argument of printf. */
typedef struct {
    char text[40];
} Phrase;

/* Few digits that read back as exactly this number. */
Phrase phrase_number(double value);
Phrase phrase_bytes(double bytes);
Phrase phrase_seconds(double seconds);

/* Gives name number `index` of a list, or NULL past its end. */
typedef const char *NameList(size_t index);

/* As in "a, b, c". */
typedef struct {
    char text[512];
} Enumeration;

void enumeration_add(Enumeration *list, const char *name);

/* The name that `word` is probably a mistyping of, or NULL. */
const char *name_nearest(const char *word, NameList *names);

/* Looks a word up; the refusal lists the names and suggests one. `what` is a noun such as "method". */
bool name_find(const char *word, NameList *names, const char *what, size_t *index, Error *error);

/* Warnings, collected for whoever may print. */
typedef struct {
    Pool pool;
    const char **lines;
    size_t count;
} Notes;

void notes_add(Notes *notes, const char *format, ...) PRINTF_LIKE(2, 3);
void notes_free(Notes *notes);

#endif
