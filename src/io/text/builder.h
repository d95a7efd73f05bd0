/* Builds a text of any length from pieces. */
#ifndef QIS_IO_TEXT_BUILDER_H
#define QIS_IO_TEXT_BUILDER_H

#include <string.h>

#include "base/pool.h"

typedef struct {
    char *text;    /* NULL until the first piece is appended */
    size_t length; /* set this to 0 to begin a new text in the same memory */
} TextBuilder;

/* The pool remembers a failed allocation, so call pool_check before using the text. */
static inline void text_append(TextBuilder *builder, Pool *pool, const char *piece)
{
    Error ignored;
    if (RESERVE(pool, builder->text, builder->length + strlen(piece) + 1, &ignored))
        builder->length = (size_t)(stpcpy(builder->text + builder->length, piece) - builder->text);
}

#endif
