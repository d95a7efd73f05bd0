#include "io/bytes/npy.h"

#include <stdlib.h>

#include "base/host.h"
#include "base/text.h"
#include "base/vector.h"

enum { LONGEST_HEADER = 1 << 16, LONGEST_ROW = 1 << 22, BYTES_PER_NUMBER = 2 * sizeof(ShortText) };

/* The text that follows a key in the header, which is a Python dict; "" if the key is absent. */
static const char *header_value(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

/* Parses NumPy's description of the item type, such as "<f8". */
static bool read_type(NpyArray *array, const char *type, Error *error)
{
    char *end = NULL;
    const bool is_plain = *type && strchr("<>|=", *type) && type[1];
    const size_t size = is_plain ? strtoul(type + 2, &end, 10) : 0;
    const bool is_text = is_plain && strchr("US", type[1]) && size > 0 && size <= LONGEST_ROW;
    char name[8] = "";
    if (is_plain)
        snprintf(name, sizeof name, "%c%u", type[1], (unsigned)size_min(size, 99));
    if (!is_text && !(text_among(name, "b1|i1|i2|i4|i8|u1|u2|u4|u8|f4|f8|c8|c16") && type[1] >= 'a'))
        return REFUSE(error,
                      "the array's type '%.*s' is not read: save booleans, integers, floats or strings, not "
                      "objects or records",
                      (int)size_min(strcspn(type, "}"), *type == '[' ? 40 : strcspn(type, "'\"")), type);
    array->kind = type[1];
    array->item_bytes = size * (type[1] == 'U' ? 4 : 1);
    array->is_byte_swapped = *type == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<');
    return true;
}

static bool read_shape(NpyArray *array, const char *text, Error *error)
{
    double extents[3], count = 1;
    size_t axes = 0;
    TRY(*text++ == '(' || REFUSE(error, "the .npy header is damaged: it has no shape"));
    for (char *end; *(text += strspn(text, " ,L")) != ')'; text = end) {
        if (axes == COUNT_OF(extents) || *text < '0' || *text > '9')
            return REFUSE(error, "the array must have one, two or three axes");
        count *= extents[axes++] = (double)strtoull(text, &end, 10);
    }
    const double bytes = count * (double)array->item_bytes;
    if (axes == 0 || count == 0)
        return REFUSE(error, "the array is empty, or a single value");
    if (bytes + (double)array->stream->delivered_bytes > fmin(stream_size_bound(array->stream), 0x1p53))
        return REFUSE(error, "the .npy header promises %s, which the file does not hold. Is it cut short?",
                      format_bytes(bytes).text);
    array->blocks = axes == 3 ? (size_t)extents[0] : 1;
    array->rows = (size_t)extents[axes == 3];
    array->columns = axes == 1 ? 1 : (size_t)extents[axes - 1];
    return array->columns * array->item_bytes <= LONGEST_ROW ||
           REFUSE(error, "a row of the array is longer than the limit of %d MiB", LONGEST_ROW >> 20);
}

/* Reads exactly `wanted` bytes into array->data, replacing its contents. */
static bool read_bytes(NpyArray *array, size_t wanted, Error *error)
{
    size_t size = 0;
    return stream_append(array->stream, array->pool, &array->data, &size, wanted, error) &&
           (size == wanted ||
            REFUSE(error, "the .npy file is cut short: it holds less than its header promises"));
}

static bool read_header(NpyArray *array, Error *error)
{
    TRY(read_bytes(array, 2, error));
    const size_t width = array->data[0] == 1 ? 2 : 4;
    size_t length = 0;
    TRY(read_bytes(array, width, error));
    for (size_t i = width; i-- > 0;)
        length = length << 8 | (unsigned char)array->data[i];
    TRY((length <= LONGEST_HEADER || REFUSE(error, "the .npy header is damaged: it is too long")) &&
        read_bytes(array, length, error));
    const char *header = pool_format(array->pool, "%.*s", (int)length, array->data);
    TRY(pool_check(array->pool, error));
    const char *order = header_value(header, "fortran_order");
    array->is_column_major = text_starts_with(order, "True");
    return (array->is_column_major || text_starts_with(order, "False") ||
            REFUSE(error, "the .npy header is damaged: it has no fortran_order")) &&
           read_type(array, header_value(header, "descr"), error) &&
           read_shape(array, header_value(header, "shape"), error);
}

/* The address of an item. The rows of all blocks are numbered consecutively. */
static const char *item_at(const NpyArray *array, size_t row, size_t column)
{
    const size_t index = !array->is_in_memory ? column
                         : array->is_column_major
                             ? (column * array->rows + row % array->rows) * array->blocks + row / array->rows
                             : row * array->columns + column;
    return array->data + index * array->item_bytes;
}

/* Decodes the `size` bytes at `item` as a number. `kind` is NumPy's type letter, such as 'f' or 'i'. */
static double number_at(const NpyArray *array, const char *item, char kind, size_t size)
{
    union {
        char bytes[8];
        int8_t i1;
        int16_t i2;
        int32_t i4;
        int64_t i8;
        uint8_t u1;
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
        float f4;
        double f8;
    } value = {{0}};
    if (size == 8 && !array->is_byte_swapped)
        memcpy(value.bytes, item, 8);
    else
        for (size_t i = 0; i < size; i++)
            value.bytes[i] = item[array->is_byte_swapped ? size - 1 - i : i];
    if (kind == 'f')
        return size == 4 ? value.f4 : value.f8;
    if (kind == 'i')
        return size == 1 ? value.i1 : size == 2 ? value.i2 : size == 4 ? value.i4 : (double)value.i8;
    return size == 1 ? value.u1 : size == 2 ? value.u2 : size == 4 ? value.u4 : (double)value.u8;
}

static double real_at(const NpyArray *array, size_t row, size_t column)
{
    return number_at(array, item_at(array, row, column), array->kind, array->item_bytes);
}

/* Whether the array could be a PennyLane classical shadow: a block of measured bits, and then a block of
 * measurement bases with 0, 1, 2 for X, Y, Z. `has_z` is set if some basis is Z. */
static bool could_be_shadow(const NpyArray *array, bool *has_z)
{
    TRY(array->blocks == 2 && strchr("iuf", array->kind));
    for (size_t row = 0; row < array->rows; row++)
        for (size_t column = 0; column < array->columns; column++) {
            const double bit = real_at(array, row, column), basis = real_at(array, array->rows + row, column);
            TRY((bit == 0 || bit == 1) && (basis == 0 || basis == 1 || basis == 2));
            *has_z |= basis == 2;
        }
    return true;
}

bool npy_open(NpyArray *array, Stream *stream, Pool *pool, bool expects_bases, Error *error)
{
    *array = (NpyArray){.pool = pool, .stream = stream};
    TRY(read_header(array, error));
    const size_t bytes = array->blocks * array->rows * array->columns * array->item_bytes;
    array->is_in_memory = array->is_column_major || array->blocks == 2;
    if (array->is_in_memory && (double)bytes > host_node_memory() / 4)
        return REFUSE(error,
                      "the array would have to be held whole, and its %s are too much. Save it in C order, "
                      "with two axes",
                      format_bytes((double)bytes).text);
    TRY(!array->is_in_memory || read_bytes(array, bytes, error));
    bool has_z = false;
    const bool has_bases = could_be_shadow(array, &has_z);
    array->is_shadow = has_bases && (has_z || expects_bases);
    array->may_be_shadow = has_bases && !array->is_shadow;
    return true;
}

/* Writes a string item to `to`, with '?' for anything but printable ASCII. Returns the end of the text. */
static char *write_text(const NpyArray *array, const char *item, char *to)
{
    const size_t size = array->kind == 'U' ? 4 : 1;
    for (size_t i = 0; i < array->item_bytes; i += size) {
        const double code = number_at(array, item + i, 'u', size);
        if (code != 0)
            *to++ = (char)(code >= ' ' && code <= '~' ? code : '?');
    }
    return to;
}

/* Writes one item as text at `*to`, and advances `*to`. An item of a classical shadow becomes two cells, the
 * basis and the outcome. */
static bool write_item(const NpyArray *array, size_t row, size_t column, char **to, Error *error)
{
    const char *item = item_at(array, row, column);
    const size_t half = array->item_bytes / 2;
    if (array->item_bytes == 1 && array->kind != 'S' && !array->is_shadow && (*item == 0 || *item == 1)) {
        *(*to)++ = (char)('0' + *item);
    } else if (array->kind == 'U' || array->kind == 'S') {
        *to = write_text(array, item, *to);
    } else if (array->kind == 'c') {
        const double imaginary = number_at(array, item + half, 'f', half);
        *to +=
            snprintf(*to, BYTES_PER_NUMBER, "%s%s%sj", format_number(number_at(array, item, 'f', half)).text,
                     imaginary < 0 ? "" : "+", format_number(imaginary).text);
    } else if (array->is_shadow) {
        *(*to)++ = "XYZ"[(int)real_at(array, array->rows + row, column)];
        *to = stpcpy(*to, real_at(array, row, column) ? "\t-1" : "\t1");
    } else {
        const double value = real_at(array, row, column);
        if (array->kind != 'f' && fabs(value) >= 1e15)
            return REFUSE(error,
                          "an integer of the array has more than 15 digits; save outcomes as rows of bits");
        if (value == 0 || fabs(value) == 1) {
            **to = '-';
            *to += value < 0;
            *(*to)++ = (char)('0' + (value != 0));
        } else {
            *to = stpcpy(*to, format_number(value).text);
        }
    }
    return true;
}

bool npy_next(NpyArray *array, char **line, Error *error)
{
    char beyond;
    size_t got;
    *line = NULL;
    if (array->next_row == (array->is_shadow ? 1 : array->blocks) * array->rows)
        return stream_read(array->stream, &beyond, 1, &got, error) &&
               (!got || REFUSE(error, "there is more after the array; save one array to a file"));
    TRY(array->is_in_memory || read_bytes(array, array->columns * array->item_bytes, error));
    size_t length = 0;
    for (size_t column = 0; column < array->columns; column++) {
        if (column % 64 == 0)
            TRY(RESERVE(array->pool, array->line,
                        length + size_min(64, array->columns) * (array->item_bytes + BYTES_PER_NUMBER),
                        error));
        char *to = array->line + length;
        TRY(write_item(array, array->next_row, column, &to, error));
        *to++ = column + 1 < array->columns ? '\t' : '\0';
        length = (size_t)(to - array->line);
    }
    array->next_row++;
    *line = array->line;
    return true;
}
