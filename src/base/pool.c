#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

/* The header of a block, stored directly before the block's data. The headers form a doubly linked list. */
typedef struct PoolBlock {
    struct PoolBlock *older, *newer;
    void *allocation; /* what calloc returned, before the alignment */
    size_t bytes;     /* the size of the data, without this header */
} PoolBlock;

void *pool_alloc(Pool *pool, size_t count, size_t size)
{
    const double wanted = (double)count * (double)size;
    char *allocation = wanted < 0x1p56 ? calloc(1, count * size + sizeof(PoolBlock) + CACHE_LINE) : NULL;
    if (!allocation) {
        pool->refused_bytes = wanted + 1;
        return NULL;
    }
    char *data = allocation + sizeof(PoolBlock);
    data += (CACHE_LINE - (uintptr_t)data % CACHE_LINE) % CACHE_LINE;
    PoolBlock *block = (PoolBlock *)data - 1;
    *block = (PoolBlock){.older = pool->newest, .allocation = allocation, .bytes = count * size};
    if (pool->newest)
        pool->newest->newer = block;
    pool->newest = block;
    return data;
}

void *pool_copy(Pool *pool, const void *source, size_t count, size_t size)
{
    void *copy = pool_alloc(pool, count, size);
    if (copy && count)
        memcpy(copy, source, count * size);
    return copy;
}

char *pool_format(Pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = pool_alloc(pool, length < 0 ? SIZE_MAX : (size_t)length + 1, 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

bool pool_reserve(Pool *pool, void *array, size_t count, size_t size, Error *error)
{
    void *old;
    memcpy(&old, array, sizeof old);
    const size_t capacity = old ? ((PoolBlock *)old - 1)->bytes / size : 0;
    if (old && capacity >= count)
        return true;
    void *grown = pool_alloc(pool, count > 2 * capacity ? count : 2 * capacity, size);
    if (!grown)
        return pool_check(pool, error);
    if (old)
        memcpy(grown, old, capacity * size);
    pool_drop(pool, old);
    memcpy(array, &grown, sizeof grown);
    return true;
}

void pool_drop(Pool *pool, void *data)
{
    if (!data)
        return;
    PoolBlock *block = (PoolBlock *)data - 1;
    if (block->older)
        block->older->newer = block->newer;
    if (block->newer)
        block->newer->older = block->older;
    else
        pool->newest = block->older;
    free(block->allocation);
}

bool pool_check(const Pool *pool, Error *error)
{
    return pool->refused_bytes == 0 ||
           FAIL(error, "out of memory: could not get another %.3g MB", pool->refused_bytes / 1e6);
}

void pool_free(Pool *pool)
{
    for (PoolBlock *block = pool->newest; block;) {
        PoolBlock *older = block->older;
        free(block->allocation);
        block = older;
    }
    *pool = (Pool){0};
}
