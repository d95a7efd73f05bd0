#include "io/terms/spin_text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text/number.h"
#include "model/operators/tensor.h"

static const char DELIMITERS[] = ",; \t";

bool spins_read(SpinList *spins, const char *text, Pool *pool, Error *error)
{
    int64_t *levels = ALLOC(pool, int64_t, strlen(text) / 2 + 1);
    TRY(pool_check(pool, error));
    *spins = (SpinList){0, levels};
    for (const char *at = text; *(at += strspn(at, DELIMITERS));) {
        const size_t length = strcspn(at, DELIMITERS);
        double spin = NAN, divisor = 1;
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)length, at);
        const char *end = number_scan(word, &spin);
        if (end && *end == '/')
            end = number_scan(end + 1, &divisor);
        const double twice = 2 * spin / divisor;
        if (!end || (size_t)(end - word) != length || !(twice >= 1) || twice != round(twice))
            return REFUSE(error, "'%s' is no spin: a spin is a multiple of 1/2, as in 1/2, 1 or 5/2", word);
        if (twice >= MOST_LEVELS)
            return REFUSE(error, "the spin %s is above %d/2, which is the limit", word, MOST_LEVELS - 1);
        levels[spins->count++] = (int64_t)twice + 1;
        at += length;
    }
    return spins->count || REFUSE(error, "the list of spins is empty");
}
