#include "io/text/reopen.h"

#include <sys/stat.h>

bool reread_input_open(RereadInput *input, const char *path, const MemoryInputs *memory_inputs, Error *error)
{
    SCOPED_SOURCE(source);
    struct stat status;
    *input = (RereadInput){.path = path, .name = path, .memory_inputs = memory_inputs};
    if (memory_inputs_find(memory_inputs, path) ||
        (!text_equal(path, "-") && (stat(path, &status) != 0 || S_ISREG(status.st_mode))))
        return true;
    TRY(source_open(&source, path, memory_inputs, error));
    input->name = source.name;
    input->is_kept = true;
    return stream_append(&source.stream, &input->pool, &input->bytes, &input->size, SIZE_MAX, error) ||
           WITHIN(error, "%s: ", input->name);
}

bool reread_input_source(const RereadInput *input, Source *source, Error *error)
{
    return input->is_kept ? source_open_memory(source, input->name, input->bytes, input->size, error)
                          : source_open(source, input->path, input->memory_inputs, error);
}

void reread_input_free(RereadInput *input)
{
    pool_free(&input->pool);
}
