/* Memory pools. A pool owns the blocks allocated from it and frees them together. A pool also remembers a
 * failed allocation, so a function can allocate all its arrays and then call pool_check once. */
#ifndef QIS_BASE_POOL_H
#define QIS_BASE_POOL_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    /* the block allocated last, which is the head of the list of all blocks */
    struct PoolBlock *newest;
    double refused_bytes; /* 1 + the size of the last allocation that failed; 0 if none has */
} Pool;

/* Allocates `count` items of `size` bytes, zeroed and aligned to a cache line. Returns NULL on failure. */
void *pool_alloc(Pool *pool, size_t count, size_t size);
void *pool_copy(Pool *pool, const void *source, size_t count, size_t size);
char *pool_format(Pool *pool, const char *format, ...) PRINTF_LIKE(2, 3);

/* Grows an array to hold at least `count` items, keeping its contents. `array` is the address of the
 * array's pointer, which must be NULL or come from this pool. */
bool pool_reserve(Pool *pool, void *array, size_t count, size_t size, Error *error);

/* Frees one block before the rest of the pool. `data` may be NULL. */
void pool_drop(Pool *pool, void *data);
/* Fails with "out of memory" if any allocation from the pool has failed. */
bool pool_check(const Pool *pool, Error *error);
void pool_free(Pool *pool);

#define ALLOC(pool, type, count) ((type *)pool_alloc(pool, count, sizeof(type)))
#define RESERVE(pool, array, count, error) pool_reserve(pool, &(array), count, sizeof *(array), error)

/* Calls `release` with the variable's address when it goes out of scope. */
#define AT_SCOPE_END(release) __attribute__((cleanup(release)))
/* Declares an empty pool that is freed when it goes out of scope. */
#define SCOPED_POOL(name) AT_SCOPE_END(pool_free) Pool name = {0}

#endif
