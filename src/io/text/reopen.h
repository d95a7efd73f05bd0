/* An input that can be read several times. A file or an input in memory is simply opened again, while the
 * bytes of a pipe are kept. */
#ifndef QIS_IO_TEXT_REOPEN_H
#define QIS_IO_TEXT_REOPEN_H

#include "io/text/source.h"

typedef struct {
    Pool pool;
    const char *path, *name; /* as the user gave it, and for messages */
    const MemoryInputs *memory_inputs;
    bool is_kept; /* the input is a pipe, and `bytes` has all of it */
    char *bytes;
    size_t size;
} RereadInput;

/* The arguments are those of source_open. Call reread_input_free even if this fails. */
bool reread_input_open(RereadInput *input, const char *path, const MemoryInputs *memory_inputs, Error *error);

/* Opens `source` at the start of the input. Call source_close even if this fails. */
bool reread_input_source(const RereadInput *input, Source *source, Error *error);

void reread_input_free(RereadInput *input);

#endif
