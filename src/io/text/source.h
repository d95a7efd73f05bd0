/* Text as lines of UTF-8, whatever its encoding and line ends, also from gzip or a NumPy array. It reads in
 * pieces, so files of any size do.
 */
#ifndef QIS_IO_TEXT_SOURCE_H
#define QIS_IO_TEXT_SOURCE_H

#include <iconv.h>

#include "io/bytes/npy.h"
#include "io/comments/statements.h"
#include "io/memory/shelf.h"

enum { LONGEST_LINE = 64 << 20, MOST_COMMENTS = 32 };

typedef struct {
    const char *name;
    size_t line_number;
    char *line; /* NULL at the end; the reader may change it */

    /* The first ones before any content, where NumPy's savetxt puts a header; and of more, the last */
    char *comments[MOST_COMMENTS];
    size_t comment_count;
    Statements statements; /* of the lines so far */

    /* Every comment so far, if the reader asks for them. Otherwise the first of those between rows that could
     * be the header of a joined file. */
    bool keeps_remarks;
    size_t remark_count, remark_bytes;
    StatedValue *remarks;

    bool is_array;
    bool expects_bases; /* see npy_open; a reader sets it before the first line */

    Pool pool;
    Stream stream;
    const atomic_bool *is_interrupted; /* or NULL */
    NpyArray array;
    bool has_started, has_content, is_wide, after_return;
    bool is_plain; /* the line is printable ASCII and tabs */
    iconv_t from_wide;
    char *raw, *decoded, *text;
    size_t raw_length, next, end;
} Source;

/* The path may name a parcel on the shelf, which may be NULL; "-" is standard input. Close a source also if
 * opening fails. */
bool source_open(Source *source, const char *path, const Shelf *shelf, Error *error);
bool source_open_memory(Source *source, const char *name, const void *bytes, size_t length, Error *error);
void source_close(Source *source);
#define SCOPED_SOURCE(name) AT_SCOPE_END(source_close) Source name = {0}

bool source_next(Source *source, Error *error);

/* As source_next, for the next line that has content, made plain and cut before any comment. */
bool source_next_content(Source *source, Error *error);

/* Does that to the current line, whose comment it takes. `has_content` tells whether anything but blanks and
 * separators is left. */
bool source_cut_comment(Source *source, bool *has_content, Error *error);

/* For a reader that finds the comments itself: takes one of the current line, from its '#' on. */
bool source_take_comment(Source *source, const char *comment, Error *error);

/* For a comment between rows that names other columns than those that are read, as where files were joined.
 */
#define REFUSE_SECOND_HEADER(error, name, remark)                                                          \
    REFUSE(error,                                                                                          \
           "%s:%zu: this comment gives the rows below other columns or units than those above. Give each " \
           "its own file",                                                                                 \
           name, (remark)->line)

/* Puts "file:line: " before the message, and is false. */
#define AT_LINE(error, name, number) WITHIN(error, "%s:%zu: ", name, number)
#define AT_SOURCE(error, source) AT_LINE(error, (source)->name, (source)->line_number)

/* In place: typographic dashes, spaces, quotes and multiplication signs become their ASCII forms. */
void line_make_plain(char *line);

#endif
