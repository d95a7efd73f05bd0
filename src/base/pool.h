/* Checked allocation. A pool owns its blocks and frees them together. It remembers a failure, so a
 * function takes all that it needs and then checks once. */
#ifndef QIS_BASE_POOL_H
#define QIS_BASE_POOL_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    struct PoolBlock *newest;
    double refused_bytes; /* nonzero once an allocation has failed */
} Pool;

/* Zeroed and aligned to a cache line; NULL on failure. */
void *pool_take(Pool *pool, size_t count, size_t size);
void *pool_copy(Pool *pool, const void *source, size_t count, size_t size);
char *pool_format(Pool *pool, const char *format, ...) PRINTF_LIKE(2, 3);

/* Grows an array of this pool, or NULL, to hold `count` items. `array` is the pointer's address. */
bool pool_reserve(Pool *pool, void *array, size_t count, size_t size, Error *error);

/* Frees one block early. */
void pool_drop(Pool *pool, void *data);
bool pool_check(const Pool *pool, Error *error);
void pool_free(Pool *pool);

#define TAKE(pool, type, count) ((type *)pool_take(pool, count, sizeof(type)))
#define RESERVE(pool, array, count, error) pool_reserve(pool, &(array), count, sizeof *(array), error)

/* Calls `release` with the variable's address when it goes out of scope. */
#define AT_SCOPE_END(release) __attribute__((cleanup(release)))
#define SCOPED_POOL(name) AT_SCOPE_END(pool_free) Pool name = {0}

#endif
