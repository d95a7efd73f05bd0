/* Inputs that a caller of the library passes in memory instead of in files. Each has a name that can be
 * used in place of a path, and is read like the equivalent file: text and columns as CSV, and an array as
 * .npy. */
#ifndef QIS_IO_MEMORY_MEMORY_INPUTS_H
#define QIS_IO_MEMORY_MEMORY_INPUTS_H

#include <stdatomic.h>

#include "base/record.h"

/* The first four types have the same values as EntryType. ITEM_TEXT is a string of fixed width, and
 * ITEM_STRING a pointer to a string. */
typedef enum { ITEM_REAL, ITEM_COMPLEX, ITEM_INTEGER, ITEM_TEXT, ITEM_BYTE, ITEM_STRING } ItemType;

/* An array in row-major order. The caller keeps ownership of the data. */
typedef struct {
    ItemType type;
    Shape shape;
    size_t text_bytes; /* the width of each ITEM_TEXT, which is padded with zero bytes */
    const void *data;
} ArrayView;

/* An array within an input: one or more columns of a table, or a whole array without titles. */
typedef struct {
    ArrayView items;
    const char **titles; /* a name for each column; NULL for an array that is read as .npy */
} BufferPart;

/* One named input: text, columns, text followed by columns, or a single array. */
typedef struct {
    const char *name;
    const char *text;  /* the text, which is read before any columns */
    size_t length;     /* the bytes of `text` */
    BufferPart *parts; /* groups of columns, from left to right */
    size_t count;
} InputBuffer;

typedef struct {
    Pool pool;
    InputBuffer *buffers;
    size_t count;
    const atomic_bool *is_interrupted; /* once this flag is set, reading any input fails; may be NULL */
} MemoryInputs;

bool memory_inputs_put_text(MemoryInputs *memory_inputs, const char *name, const char *text, size_t length,
                            Error *error);
bool memory_inputs_put_columns(MemoryInputs *memory_inputs, const char *name, const char *const *titles,
                               ArrayView items, Error *error);
bool memory_inputs_put_array(MemoryInputs *memory_inputs, const char *name, ArrayView items, Error *error);

/* The input with this name, or NULL if there is none. `memory_inputs` may be NULL. */
const InputBuffer *memory_inputs_find(const MemoryInputs *memory_inputs, const char *name);

size_t array_columns(const ArrayView *items);
size_t array_item_bytes(const ArrayView *items);

/* Points `text` at item `index` of an array of ITEM_TEXT or ITEM_STRING, and returns the item's length. */
size_t array_text(const ArrayView *items, size_t index, const char **text);

#endif
