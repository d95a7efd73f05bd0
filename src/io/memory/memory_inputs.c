#include "io/memory/memory_inputs.h"

#include <string.h>

#include "base/text.h"

size_t array_columns(const ArrayView *items)
{
    return items->shape.axes > 1 ? items->shape.extent[1] : 1;
}

size_t array_item_bytes(const ArrayView *items)
{
    const size_t bytes[] = {[ITEM_REAL] = sizeof(double),     [ITEM_COMPLEX] = 2 * sizeof(double),
                            [ITEM_INTEGER] = sizeof(int64_t), [ITEM_TEXT] = items->text_bytes,
                            [ITEM_BYTE] = sizeof(int8_t),     [ITEM_STRING] = sizeof(char *)};
    return bytes[items->type];
}

size_t array_text(const ArrayView *items, size_t index, const char **text)
{
    if (items->type == ITEM_TEXT) {
        *text = (const char *)items->data + index * items->text_bytes;
        return strnlen(*text, items->text_bytes);
    }
    *text = ((const char *const *)items->data)[index];
    *text = *text ? *text : "";
    return strlen(*text);
}

const InputBuffer *memory_inputs_find(const MemoryInputs *memory_inputs, const char *name)
{
    for (size_t i = 0; memory_inputs && i < memory_inputs->count; i++)
        if (text_equal(memory_inputs->buffers[i].name, name))
            return &memory_inputs->buffers[i];
    return NULL;
}

static bool find_or_add_buffer(MemoryInputs *memory_inputs, const char *name, InputBuffer **buffer,
                               Error *error)
{
    if ((*buffer = (InputBuffer *)memory_inputs_find(memory_inputs, name)))
        return true;
    const char *copy = pool_format(&memory_inputs->pool, "%s", name);
    TRY(pool_check(&memory_inputs->pool, error) &&
        RESERVE(&memory_inputs->pool, memory_inputs->buffers, memory_inputs->count + 1, error));
    *buffer = &memory_inputs->buffers[memory_inputs->count++];
    **buffer = (InputBuffer){.name = copy};
    return true;
}

bool memory_inputs_put_text(MemoryInputs *memory_inputs, const char *name, const char *text, size_t length,
                            Error *error)
{
    InputBuffer *buffer;
    TRY(find_or_add_buffer(memory_inputs, name, &buffer, error));
    if (buffer->text || buffer->count)
        return REFUSE(error, "%.200s: its text comes once, and before any columns", name);
    buffer->text = text;
    buffer->length = length;
    return true;
}

/* Refuses an array with an unknown type, a wrong number of axes, no data or an impossible size. */
static bool check_items(const ArrayView *items, int most_axes, const char *name, Error *error)
{
    if ((unsigned)items->type > ITEM_STRING || !array_item_bytes(items))
        return REFUSE(error, "%.200s: the array has no known type, or text without a width", name);
    if (items->shape.axes < 1 || items->shape.axes > most_axes)
        return REFUSE(error, "%.200s: the array must have from 1 to %d axes, not %d", name, most_axes,
                      items->shape.axes);
    double bytes = (double)array_item_bytes(items);
    for (int axis = 0; axis < items->shape.axes; axis++)
        bytes *= (double)items->shape.extent[axis];
    return bytes == 0 || (items->data && bytes < 0x1p53) ||
           REFUSE(error, "%.200s: the array has no data, or an impossible size", name);
}

static bool is_like_comment(const char *text, size_t length)
{
    const char *end = text + length;
    while (text < end && strchr(" \t\"", *text))
        text++;
    return text < end && (*text == '#' || *text == '`');
}

/* Refuses a row or a title that begins like a comment, because the table reader would skip that line
 * silently. */
static bool check_first_column(const ArrayView *items, const char *title, const char *name, Error *error)
{
    if (title && is_like_comment(title, strlen(title)))
        return REFUSE(error, "%.200s:1: the title '%.60s' begins as a comment does", name, title);
    for (size_t row = 0;
         (items->type == ITEM_TEXT || items->type == ITEM_STRING) && row < items->shape.extent[0]; row++) {
        const char *text;
        const size_t length = array_text(items, row * array_columns(items), &text);
        if (is_like_comment(text, length))
            return REFUSE(error, "%.200s:%zu: the row begins as a comment does", name, row + 2);
    }
    return true;
}

static bool add_part(MemoryInputs *memory_inputs, InputBuffer *buffer, BufferPart part, Error *error)
{
    TRY(pool_check(&memory_inputs->pool, error) &&
        RESERVE(&memory_inputs->pool, buffer->parts, buffer->count + 1, error));
    buffer->parts[buffer->count++] = part;
    return true;
}

bool memory_inputs_put_columns(MemoryInputs *memory_inputs, const char *name, const char *const *titles,
                               ArrayView items, Error *error)
{
    InputBuffer *buffer;
    TRY(check_items(&items, 2, name, error) && find_or_add_buffer(memory_inputs, name, &buffer, error) &&
        (array_columns(&items) || REFUSE(error, "%.200s: the array has no columns", name)) &&
        (buffer->count || check_first_column(&items, *titles, name, error)));
    if (buffer->count && !buffer->parts->titles)
        return REFUSE(error, "%.200s is an array, and takes no columns", name);
    if (buffer->count && buffer->parts->items.shape.extent[0] != items.shape.extent[0])
        return REFUSE(error, "%.200s: the column '%.60s' has %zu rows, but the first has %zu", name,
                      *titles ? *titles : "", items.shape.extent[0], buffer->parts->items.shape.extent[0]);
    const char **copies = ALLOC(&memory_inputs->pool, const char *, array_columns(&items));
    for (size_t c = 0; copies && c < array_columns(&items); c++)
        copies[c] = pool_format(&memory_inputs->pool, "%s", titles[c] ? titles[c] : "");
    return add_part(memory_inputs, buffer, (BufferPart){items, copies}, error);
}

bool memory_inputs_put_array(MemoryInputs *memory_inputs, const char *name, ArrayView items, Error *error)
{
    InputBuffer *buffer;
    TRY(check_items(&items, 3, name, error) &&
        (items.type != ITEM_STRING ||
         REFUSE(error, "%.200s: pointers to strings are for columns alone", name)) &&
        find_or_add_buffer(memory_inputs, name, &buffer, error));
    if (buffer->text || buffer->count)
        return REFUSE(error, "%.200s is given already, and an array stands alone", name);
    return add_part(memory_inputs, buffer, (BufferPart){items, NULL}, error);
}
