/* A streaming lexer for JSON and for the dicts, lists and arrays that Python prints. The names of function
 * calls are dropped: np.float64(0.5) is read as 0.5, and Counter({...}) as ({...}). */
#ifndef QIS_IO_TEXT_LITERAL_H
#define QIS_IO_TEXT_LITERAL_H

#include "io/text/source.h"

/* A bare token is one without quotes, such as a number or None. */
enum { TOKEN_END = 0, TOKEN_QUOTED = '"', TOKEN_BARE = 'b' };

typedef struct {
    Source *source; /* the input file; its pool owns `text` */
    const char *at; /* the rest of the current line, after the current token */
    char kind;      /* the current token: a TOKEN_ constant, or one of the characters { } [ ] ( ) : , */
    char *text;     /* the text of a quoted or unquoted token; backslash escapes are not decoded */
} Lexer;

/* Starts at the source's current line, and reads the first token. The lexer's error messages include the
 * file and the line. */
bool lexer_open(Lexer *lexer, Source *source, Error *error);

bool lexer_next(Lexer *lexer, Error *error);

static inline bool lexer_has_scalar(const Lexer *lexer)
{
    return lexer->kind == TOKEN_QUOTED || lexer->kind == TOKEN_BARE;
}

/* If the current token is an opening bracket, the matching closing bracket; otherwise 0. */
static inline char lexer_closer(const Lexer *lexer)
{
    return (char)(lexer->kind == '(' ? ')' : lexer->kind == '[' ? ']' : lexer->kind == '{' ? '}' : 0);
}

/* Skips the "Counter(" of Counter({...}) or the "EdgeList" of EdgeList[(...)], if the line begins with
 * such a name. */
const char *literal_skip_call(const char *line);

#endif
