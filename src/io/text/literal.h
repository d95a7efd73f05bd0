/* The tokens of JSON, and of what Python prints for dicts, lists and arrays, as a stream.
 * Calls are seen through: np.float64(0.5) is 0.5, and Counter({...}) is ({...}). */
#ifndef QIS_IO_TEXT_LITERAL_H
#define QIS_IO_TEXT_LITERAL_H

#include "io/text/source.h"

enum { TOKEN_END = 0, TOKEN_QUOTED = '"', TOKEN_BARE = 'b' };

typedef struct {
    Pool pool;
    Source *source;
    const char *at;
    char kind;  /* one of the above, or of { } [ ] ( ) : , */
    char *text; /* of a quoted or bare token; a backslash escape is kept as it is */
} Lexer;

/* Starts at the source's current line, and reads the first token. Messages have their file and line. */
bool lexer_open(Lexer *lexer, Source *source, Error *error);
void lexer_close(Lexer *lexer);

bool lexer_next(Lexer *lexer, Error *error);

static inline bool lexer_has_scalar(const Lexer *lexer)
{
    return lexer->kind == TOKEN_QUOTED || lexer->kind == TOKEN_BARE;
}

/* The token that closes an opening one, else 0. */
static inline char lexer_closer(const Lexer *lexer)
{
    return (char)(lexer->kind == '(' ? ')' : lexer->kind == '[' ? ']' : lexer->kind == '{' ? '}' : 0);
}

/* Past the "Counter(" of Counter({...}), or the "EdgeList" of EdgeList[(...)], if the line begins so. */
const char *literal_skip_call(const char *line);

#endif
