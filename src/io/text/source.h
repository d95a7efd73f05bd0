/* Reads an input line by line as UTF-8, whatever its encoding and line endings. The input may also be
 * compressed with gzip, or be a NumPy array. It is read in chunks, so it may be of any size. */
#ifndef QIS_IO_TEXT_SOURCE_H
#define QIS_IO_TEXT_SOURCE_H

#include <iconv.h>

#include "io/bytes/npy.h"
#include "io/comments/statements.h"
#include "io/memory/memory_inputs.h"

enum { LONGEST_LINE = 64 << 20, MOST_COMMENTS = 32 };

/* An open input file, or an input in memory, with its current line and the comments found so far. */
typedef struct {
    const char *name; /* the input's name, for messages */
    Notes *notes;     /* receives the warnings about this input; set by its reader, and may be NULL */
    size_t line_number;
    char *line; /* the current line, which the caller may modify; NULL at the end of the input */

    /* The comment lines before the first data, where NumPy's savetxt puts a header row. If there are more
     * than MOST_COMMENTS, each further one overwrites the last element. */
    char *comments[MOST_COMMENTS];
    size_t comment_count;
    Statements statements; /* the comments of the form "# key: value" so far */

    /* Comments with their line numbers. If the caller sets `keeps_remarks`, these are all comments so far.
     * Otherwise they are only the comments below the first data row that could be the header row of a
     * second, concatenated file, up to a size limit. */
    bool keeps_remarks;
    size_t remark_count, remark_bytes;
    StatedValue *remarks;

    bool is_array;      /* the input is a .npy array */
    bool expects_bases; /* the terms need X or Y, so an array may hold bases; set before the first line */

    Pool pool;
    Stream stream;                     /* the input's bytes, already decompressed */
    const atomic_bool *is_interrupted; /* reading fails once this flag is set; may be NULL */
    NpyArray array;                    /* converts the array's rows to lines, if `is_array` */

    bool has_started;  /* the format and the encoding have been detected */
    bool is_wide;      /* the encoding is UTF-16 or UTF-32 */
    bool after_return; /* the last line ended with a carriage return */
    bool is_plain;     /* the current line has only printable ASCII characters and tabs */
    iconv_t from_wide; /* the converter to UTF-8, if `is_wide` */
    /* buffers: a chunk as read, that chunk in UTF-8, and the current line */
    char *raw, *decoded, *text;
    size_t raw_length, next, end; /* the bytes in `raw`; decoded[next .. end - 1] is still unread */
} Source;

/* Opens a file, standard input if the path is "-", or the in-memory input of that name. `memory_inputs`
 * may be NULL. Call source_close even if this fails. */
bool source_open(Source *source, const char *path, const MemoryInputs *memory_inputs, Error *error);
bool source_open_memory(Source *source, const char *name, const void *bytes, size_t length, Error *error);
void source_close(Source *source);
#define SCOPED_SOURCE(name) AT_SCOPE_END(source_close) Source name = {0}

/* Reads the next line into source->line. */
bool source_next(Source *source, Error *error);

/* Reads on to the next line that has data, skipping blank lines and comments. The line is passed through
 * source_cut_comment. */
bool source_next_content(Source *source, Error *error);

/* Applies line_normalise to the current line, records the line's comment and cuts it off. `has_content`
 * says whether anything other than blanks and separators is left. */
bool source_cut_comment(Source *source, bool *has_content, Error *error);

/* Records a comment of the current line, given from its '#' on. `is_beside_row` says that the comment
 * follows data. This is for readers that find the comments themselves. */
bool source_collect_comment(Source *source, const char *comment, bool is_beside_row, Error *error);

/* Adds a warning that begins with "file: ", or with "file:line: ". */
void source_warn(const Source *source, const char *format, ...) PRINTF_LIKE(2, 3);
void source_warn_at(const Source *source, size_t line, const char *format, ...) PRINTF_LIKE(3, 4);

/* Refuses a comment between the rows that is a header with different columns, as happens when files are
 * concatenated. */
#define REFUSE_SECOND_HEADER(error, name, remark)                                                          \
    REFUSE(error,                                                                                          \
           "%s:%zu: this comment gives the rows below other columns or units than those above. Give each " \
           "its own file",                                                                                 \
           name, (remark)->line)

/* Puts "file:line: " before the error's message, and evaluates to false. */
#define AT_LINE(error, name, number) WITHIN(error, "%s:%zu: ", name, number)
#define AT_SOURCE(error, source) AT_LINE(error, (source)->name, (source)->line_number)

/* Replaces typographic dashes, spaces, quotes and multiplication signs with their ASCII forms, in place. */
void line_normalise(char *line);

#endif
