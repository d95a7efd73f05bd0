#include "model/lattices/torus.h"

#include <string.h>

#define TORUS_ENTRY "problem/lattice/torus"

/* A Torus is stored as an array of TORUS_INTEGERS integers. */
enum { TORUS_INTEGERS = sizeof(Torus) / sizeof(int64_t), MOST_CELLS_PER_AXIS = 1 << 20 };

static int64_t cell_count(const Torus *torus)
{
    return torus->lengths[0] * torus->lengths[1] * torus->lengths[2];
}

/* Whether the sites leave a gap along one periodic axis of `length` cells: some site has no other within the
 * next `reach` cells. Moving one cell along that axis adds `stride` to a site's number. */
static bool has_gap(const int64_t *sites, int count, int64_t stride, int64_t length, int64_t reach)
{
    for (int i = 0; i < count; i++) {
        bool has_next = false;
        for (int j = 0; !has_next && j < count; j++) {
            const int64_t ahead = (sites[j] / stride % length - sites[i] / stride % length + length) % length;
            has_next = ahead > 0 && ahead <= reach;
        }
        if (!has_next)
            return true;
    }
    return false;
}

bool torus_is_wrapped(const Torus *torus, const int64_t *sites, int count)
{
    TRY(torus->sites);
    int64_t stride = torus->sites / cell_count(torus);
    for (int axis = 0; axis < MOST_AXES; stride *= torus->lengths[axis++])
        if (!has_gap(sites, count, stride, torus->lengths[axis], torus->reach[axis]))
            return true;
    return false;
}

bool torus_is_in_first_cell(const Torus *torus, int64_t site)
{
    int64_t stride = torus->sites ? torus->sites / cell_count(torus) : 0;
    for (int axis = 0; stride && axis < MOST_AXES; stride *= torus->lengths[axis++])
        TRY(!torus->reach[axis] || site / stride % torus->lengths[axis] == 0);
    return true;
}

int64_t torus_girth(const Torus *torus)
{
    int64_t girth = INT64_MAX;
    for (int axis = 0; axis < MOST_AXES; axis++)
        if (torus->reach[axis] > 0 && torus->lengths[axis] / torus->reach[axis] < girth)
            girth = torus->lengths[axis] / torus->reach[axis];
    return girth;
}

void torus_store(const Torus *torus, Record *record)
{
    if (torus->sites)
        record_put(record, TORUS_ENTRY, ENTRY_INTEGER, VECTOR(TORUS_INTEGERS), torus);
}

bool torus_view(Torus *torus, Record *record, Error *error)
{
    const int64_t *numbers = record_optional(record, TORUS_ENTRY, ENTRY_INTEGER, TORUS_INTEGERS);
    *torus = (Torus){0};
    if (!numbers)
        return true;
    memcpy(torus, numbers, sizeof *torus);
    bool is_valid = true;
    for (int axis = 0; axis < MOST_AXES; axis++)
        is_valid &= torus->lengths[axis] > 0 && torus->lengths[axis] <= MOST_CELLS_PER_AXIS;
    return (is_valid && torus->sites >= cell_count(torus)) ||
           REFUSE(error, "the run file is damaged: /" TORUS_ENTRY " is no torus");
}
