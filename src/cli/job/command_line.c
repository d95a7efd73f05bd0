#include "cli/job/command_line.h"

#include <string.h>

#include "base/text.h"

static const char SAFE_UNQUOTED[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+.,:/@";

bool command_line_store(Record *record, char **words, Error *error)
{
    SCOPED_POOL(scratch);
    size_t capacity = 1;
    for (char **word = words; *word; word++)
        capacity += 4 * strlen(*word) + 3;
    char *line = ALLOC(&scratch, char, capacity), *end = line;
    TRY(pool_check(&scratch, error));
    for (char **word = words; *word; word++) {
        const char *quote = **word && !(*word)[strspn(*word, SAFE_UNQUOTED)] ? "" : "'";
        const bool is_utf8 = text_is_utf8(*word);
        end = stpcpy(stpcpy(end, word == words ? "" : " "), quote);
        for (const char *at = *word; *at; at++)
            end = *at == '\'' ? stpcpy(end, "'\\''")
                              : mempcpy(end, is_utf8 || (unsigned char)*at <= '~' ? at : "?", 1);
        end = stpcpy(end, quote);
    }
    record_put_text(record, "command_line", line);
    return true;
}
