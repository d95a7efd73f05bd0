#include "io/text/source.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include "base/text.h"
#include "io/memory/buffer_file.h"

enum { CHUNK = 1 << 16, MOST_REMARKS = 1000000, MOST_HEADER_BYTES = 1 << 18 };

static bool open_file(Source *source, const char *name, FILE *file, Error *error)
{
    *source = (Source){.name = name};
    TRY(stream_open(&source->stream, file, error) || WITHIN(error, "%s: ", name));
    source->raw = ALLOC(&source->pool, char, CHUNK);
    source->decoded = ALLOC(&source->pool, char, (size_t)2 * CHUNK);
    return pool_check(&source->pool, error);
}

bool source_open(Source *source, const char *path, const MemoryInputs *memory_inputs, Error *error)
{
    const InputBuffer *buffer = memory_inputs_find(memory_inputs, path);
    TRY(buffer                  ? open_file(source, path, buffer_open(buffer), error)
        : text_equal(path, "-") ? open_file(source, "<stdin>", stdin, error)
                                : open_file(source, path, fopen(path, "rbe"), error));
    source->is_interrupted = memory_inputs ? memory_inputs->is_interrupted : NULL;
    return true;
}

bool source_open_memory(Source *source, const char *name, const void *bytes, size_t length, Error *error)
{
    return open_file(source, name, fmemopen((void *)(length ? bytes : "\n"), length ? length : 1, "rb"),
                     error);
}

void source_close(Source *source)
{
    stream_close(&source->stream);
    if (source->is_wide)
        iconv_close(source->from_wide);
    pool_free(&source->statements.pool);
    pool_free(&source->pool);
    *source = (Source){0};
}

void source_warn(const Source *source, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    message_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    notes_add(source->notes, "%s: %s", source->name, text);
}

void source_warn_at(const Source *source, size_t line, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    message_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    notes_add(source->notes, "%s:%zu: %s", source->name, line, text);
}

static bool starts_with_bytes(const Source *source, const char *bytes, size_t length)
{
    return source->raw_length >= length && memcmp(source->raw, bytes, length) == 0;
}

static bool is_valid_converter(iconv_t converter)
{
    return (intptr_t)converter != -1;
}

/* Refuses known binary formats. Then detects UTF-16 or UTF-32 by the byte-order mark, or UTF-16 by the
 * zero bytes that ASCII characters have in it. */
static bool detect_encoding(Source *source, Error *error)
{
    const char *raw = source->raw, *wide = NULL;
    const bool is_archive =
        starts_with_bytes(source, "PK\3\4", 4) || starts_with_bytes(source, "\xd0\xcf\x11\xe0", 4);
    const bool is_xz_bzip2_or_zstd = starts_with_bytes(source, "\3757zXZ", 5) ||
                                     starts_with_bytes(source, "BZh91AY", 7) ||
                                     starts_with_bytes(source, "\x28\xb5\x2f\xfd", 4);
    const char *kind = is_archive ? "a spreadsheet or an archive; save it as CSV, or an array with numpy.save"
                       : bytes_are_gzip(raw, source->raw_length) ? "compressed twice; unpack it once"
                       : is_xz_bzip2_or_zstd
                           ? "compressed, but not by gzip; unpack it into a pipe and give - as the file"
                       : starts_with_bytes(source, "\x89HDF", 4) ? "an HDF5 file, not a table; see qis export"
                                                                 : NULL;
    if (kind)
        return REFUSE(error, "%s: this is %s", source->name, kind);
    if (starts_with_bytes(source, "\xff\xfe\0\0", 4) || starts_with_bytes(source, "\0\0\xfe\xff", 4))
        wide = "UTF-32";
    else if (starts_with_bytes(source, "\xff\xfe", 2) || starts_with_bytes(source, "\xfe\xff", 2))
        wide = "UTF-16";
    else if (source->raw_length >= 4 && !raw[0] != !raw[1] && !raw[0] == !raw[2] && !raw[1] == !raw[3])
        wide = raw[0] ? "UTF-16LE" : "UTF-16BE";
    if (wide)
        source->is_wide = is_valid_converter(source->from_wide = iconv_open("UTF-8", wide));
    source->has_started = true;
    return !wide || source->is_wide ||
           FAIL(error, "%s: this system cannot convert from %s", source->name, wide);
}

/* Reads and decodes the next chunk into `decoded`, which is left empty at the end of the file. */
static bool decode_chunk(Source *source, Error *error)
{
    size_t fresh;
    TRY(stream_read(&source->stream, source->raw + source->raw_length, CHUNK - source->raw_length, &fresh,
                    error) ||
        WITHIN(error, "%s: ", source->name));
    source->raw_length += fresh;
    if (!source->has_started)
        TRY(detect_encoding(source, error));
    char *from = source->raw, *to = source->decoded;
    size_t space = (size_t)2 * CHUNK;
    if (!source->is_wide) {
        to = mempcpy(to, from, source->raw_length);
        source->raw_length = 0;
    } else if (iconv(source->from_wide, &from, &source->raw_length, &to, &space) == (size_t)-1 &&
               (errno != EINVAL || to == source->decoded)) {
        return REFUSE(error, "%s: this begins as UTF-16 or UTF-32 text, but is cut short or damaged",
                      source->name);
    }
    memmove(source->raw, from, source->raw_length);
    source->next = 0;
    source->end = (size_t)(to - source->decoded);
    return true;
}

/* Converts a line that is not UTF-8 from Windows-1252. That guess is enough: terms and numbers are ASCII
 * in every code page, and Windows-1252 has the typographic dash and the no-break space. */
static bool convert_windows_1252(Source *source, size_t length, Error *error)
{
    size_t space = 3 * length;
    char *converted = ALLOC(&source->pool, char, space + 1), *from = source->text, *to = converted;
    TRY(pool_check(&source->pool, error));
    iconv_t converter = iconv_open("UTF-8", "CP1252");
    if (!is_valid_converter(converter))
        return FAIL(error, "%s: this system cannot convert from Windows-1252", source->name);
    for (; iconv(converter, &from, &length, &to, &space) == (size_t)-1; *from = '?')
        continue;
    iconv_close(converter);
    pool_drop(&source->pool, source->text);
    source->text = converted;
    return true;
}

/* Reads the first bytes, and opens the input as a NumPy array if they are the .npy signature. */
static bool detect_array(Source *source, Error *error)
{
    const size_t length = strlen(NPY_SIGNATURE);
    TRY(stream_read(&source->stream, source->raw, length, &source->raw_length, error));
    source->is_array = source->has_started = starts_with_bytes(source, NPY_SIGNATURE, length);
    return !source->is_array ||
           npy_open(&source->array, &source->stream, &source->pool, source->expects_bases, error);
}

bool source_next(Source *source, Error *error)
{
    size_t length = 0;
    source->line = NULL;
    source->is_plain = true;
    if (source->is_interrupted && *source->is_interrupted)
        return INTERRUPTED(error);
    if (source->line_number++ == 0)
        TRY(detect_array(source, error) || WITHIN(error, "%s: ", source->name));
    if (source->is_array)
        return npy_next(&source->array, &source->line, error) || WITHIN(error, "%s: ", source->name);
    for (bool is_whole = false; !is_whole;) {
        if (source->next == source->end)
            TRY(decode_chunk(source, error));
        if (source->end == 0 && length == 0)
            return true;
        source->next += source->after_return && source->end && source->decoded[source->next] == '\n';
        const char *first = source->decoded + source->next, *last = first,
                   *end = source->decoded + source->end;
        for (; last < end; last++)
            if ((*last < ' ' || *last > '~') && *last != '\t') {
                if (*last == '\n' || *last == '\r' || !*last)
                    break;
                source->is_plain = false;
            }
        if (last < end && !*last)
            return REFUSE(error, "%s:%zu: this is not text: it has a zero byte", source->name,
                          source->line_number);
        if (length + (size_t)(last - first) > LONGEST_LINE)
            return REFUSE(error, "%s:%zu: the line is longer than the limit of %d MiB", source->name,
                          source->line_number, LONGEST_LINE >> 20);
        TRY(RESERVE(&source->pool, source->text, length + (size_t)(last - first) + 1, error));
        length =
            (size_t)((char *)mempcpy(source->text + length, first, (size_t)(last - first)) - source->text);
        is_whole = last < end || source->end == 0;
        source->after_return = last < end && *last == '\r';
        source->next = (size_t)(last - source->decoded) + (last < end);
    }
    source->text[length] = '\0';
    source->line = source->text;
    if (source->is_plain)
        return true;
    if (!text_is_utf8(source->text))
        TRY(convert_windows_1252(source, length, error));
    source->line = source->text + (text_starts_with(source->text, "\xef\xbb\xbf") ? 3 : 0);
    return true;
}

/* Stores the current line, a comment above the first data, in source->comments, since it may be the header
 * row. */
static bool keep_leading_comment(Source *source, Error *error)
{
    const char *text = text_trim(source->line + strspn(source->line, "#"));
    source->comment_count += source->comment_count < MOST_COMMENTS;
    char **comment = &source->comments[source->comment_count - 1];
    TRY(RESERVE(&source->pool, *comment, strlen(text) + 1, error));
    stpcpy(*comment, text);
    return true;
}

bool source_collect_comment(Source *source, const char *comment, bool is_beside_row, Error *error)
{
    comment += strspn(comment, "# \t");
    TRY(statements_read(&source->statements, comment, is_beside_row, source->line_number, error) ||
        AT_SOURCE(error, source));
    const bool may_be_header =
        source->statements.content_line && source->remark_bytes < MOST_HEADER_BYTES &&
        strpbrk(comment, ",; \t") && !strpbrk(comment, ":=") &&
        !(source->remark_count && text_equal(comment, source->remarks[source->remark_count - 1].text));
    if (!*comment || !(source->keeps_remarks || may_be_header))
        return true;
    source->remark_bytes += strlen(comment);
    if (source->remark_count == MOST_REMARKS)
        return REFUSE(error, "%s:%zu: the file has more than %d comments, which is the limit", source->name,
                      source->line_number, MOST_REMARKS);
    TRY(RESERVE(&source->pool, source->remarks, source->remark_count + 1, error));
    source->remarks[source->remark_count++] =
        (StatedValue){pool_format(&source->pool, "%s", comment), source->line_number};
    return pool_check(&source->pool, error);
}

/* The '#' that starts the line's comment, or NULL. The '#' may follow a quote, because spreadsheets quote
 * a comment that has a comma. */
static char *find_comment(char *line)
{
    char *at = line + strspn(line, " \t\"");
    if (*at == '#')
        return at;
    if (!strchr(at, '#'))
        return NULL;
    bool is_quoted = false;
    for (at = line; *at; at++) {
        is_quoted ^= *at == '"';
        /* After a tab, a '#' starts a comment only if a space follows, because it could be a cell such as
         * #N/A. */
        if (*at == '#' && !is_quoted && (at[-1] == ' ' || (at[-1] == '\t' && at[1] == ' ')))
            return at;
    }
    return NULL;
}

bool source_cut_comment(Source *source, bool *has_content, Error *error)
{
    char *line = source->line;
    if (!source->is_plain)
        line_normalise(line);
    *has_content = *line >= '0' && *line <= '9' && !strchr(line, '#');
    /* Skip the code fences of a table that was copied from Markdown. */
    if (!*has_content && *line && !text_starts_with(line, "```")) {
        char *comment = find_comment(line);
        const bool is_beside_row = comment && comment > line + strspn(line, " \t,;\"");
        TRY((!comment || source_collect_comment(source, comment, is_beside_row, error)) &&
            (comment != line || source->statements.content_line || keep_leading_comment(source, error)));
        if (comment)
            *comment = '\0';
        *has_content = line[strspn(line, " \t,;\"")] != '\0';
    }
    source->statements.content_line = *has_content ? source->line_number : source->statements.content_line;
    return true;
}

bool source_next_content(Source *source, Error *error)
{
    for (bool has_content = false; !has_content;) {
        TRY(source_next(source, error));
        if (!source->line)
            return true;
        TRY(source_cut_comment(source, &has_content, error));
    }
    return true;
}

void line_normalise(char *line)
{
    static const char *const replacements[][2] = {
        {"\u2212", "-"}, {"\u2010", "-"}, {"\u2011", "-"},  {"\u2012", "-"},  {"\u2013", "-"},
        {"\u2014", "-"}, {"\u00a0", " "}, {"\u2002", " "},  {"\u2003", " "},  {"\u2007", " "},
        {"\u2009", " "}, {"\u202f", " "}, {"\u3000", " "},  {"\u200b", ""},   {"\u200e", ""},
        {"\ufeff", ""},  {"\x1a", ""},    {"\f", ""},       {"\u00b7", "*"},  {"\u22c5", "*"},
        {"\u00d7", "*"}, {"\u2297", "*"}, {"\u201c", "\""}, {"\u201d", "\""}, {"\u2018", "'"},
        {"\u2019", "'"}};
    char *to = line;
    while (*line) {
        size_t index = *line >= ' ' && *line <= '~' ? COUNT_OF(replacements) : 0;
        while (index < COUNT_OF(replacements) && !text_starts_with(line, replacements[index][0]))
            index++;
        if (index == COUNT_OF(replacements)) {
            *to++ = *line++;
        } else {
            to = mempcpy(to, replacements[index][1], strlen(replacements[index][1]));
            line += strlen(replacements[index][0]);
        }
    }
    *to = '\0';
}
