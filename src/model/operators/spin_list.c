#include "model/operators/spin_list.h"

#include <stdio.h>

#include "base/vector.h"
#include "model/operators/site_map.h"
#include "model/operators/tensor.h"

static bool has_more_levels(SpinList spins, int levels)
{
    for (size_t i = 0; i < spins.count; i++)
        if (spins.levels[i] > levels)
            return true;
    return false;
}

bool spins_are_large(SpinList spins)
{
    return has_more_levels(spins, 2);
}

bool spins_check_giant(SpinList spins, int64_t sites, Error *error)
{
    return sites <= MASK_SITES || !has_more_levels(spins, MOST_ORDINARY_LEVELS) ||
           REFUSE(error, "a system with a spin above %d/2 may have at most %d sites",
                  MOST_ORDINARY_LEVELS - 1, MASK_SITES);
}

/* Two periodic sequences that agree over the sum of their periods agree everywhere (the theorem of Fine
 * and Wilf). */
bool spins_equal(SpinList one, SpinList other)
{
    for (size_t site = 0; site <= one.count + other.count; site++)
        TRY(spins_levels(one, (int64_t)site) == spins_levels(other, (int64_t)site));
    return true;
}

const char *spins_format(SpinList spins, Pool *pool)
{
    char *text = ALLOC(pool, char, (spins.count + 1) * sizeof ",99/2"), *end = text;
    for (size_t i = 0; text && i < size_max(spins.count, 1); i++) {
        const int twice = spins_levels(spins, (int64_t)i) - 1;
        end += snprintf(end, sizeof ",99/2", "%s%d%s", i ? "," : "", twice % 2 ? twice : twice / 2,
                        twice % 2 ? "/2" : "");
    }
    return text;
}

bool spins_check_fit(SpinList spins, int64_t sites, Error *error)
{
    return spins.count <= 1 || (sites > 0 && (size_t)sites % spins.count == 0) ||
           REFUSE(error,
                  "the list of %zu spins does not fit the %lld sites: give one for all, one for each, or one "
                  "for each site of a unit cell",
                  spins.count, (long long)sites);
}

void spins_store(SpinList spins, Record *record)
{
    if (!spins_are_large(spins))
        return;
    record_put(record, "problem/levels", ENTRY_INTEGER, VECTOR(spins.count), spins.levels);
    const char *text = spins_format(spins, &record->pool);
    if (text)
        record_put_text(record, "spins", text);
}

bool spins_view(SpinList *spins, Record *record, Error *error)
{
    const Entry *entry = record_find(record, "problem/levels");
    *spins = (SpinList){0};
    if (!entry)
        return true;
    *spins = (SpinList){entry_count(entry),
                        record_require(record, entry->name, ENTRY_INTEGER, entry_count(entry))};
    TRY(record_check(record, error));
    for (size_t i = 0; i < spins->count; i++)
        if (spins->levels[i] < 2 || spins->levels[i] > MOST_LEVELS)
            return REFUSE(error, "the run file is damaged: /problem/levels is out of range");
    return true;
}
