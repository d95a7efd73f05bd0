/* Presents an in-memory input as a FILE with the bytes of the equivalent CSV or .npy file. The bytes are
 * generated as they are read. */
#ifndef QIS_IO_MEMORY_BUFFER_FILE_H
#define QIS_IO_MEMORY_BUFFER_FILE_H

#include <stdio.h>

#include "io/memory/memory_inputs.h"

/* Opens the buffer for reading. Like fopen, returns NULL on failure; close the file with fclose. */
FILE *buffer_open(const InputBuffer *buffer);

#endif
