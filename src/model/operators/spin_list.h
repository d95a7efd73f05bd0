/* The spin S of each site. The list repeats periodically over the sites, and an empty list means that all
 * spins are 1/2. */
#ifndef QIS_MODEL_OPERATORS_SPIN_LIST_H
#define QIS_MODEL_OPERATORS_SPIN_LIST_H

#include "base/record.h"

typedef struct {
    size_t count;
    const int64_t *levels; /* 2 S + 1 for each entry */
} SpinList;

/* The number of states, 2 S + 1, of a site's spin. */
static inline int spins_levels(SpinList spins, int64_t site)
{
    return spins.count ? (int)spins.levels[(size_t)site % spins.count] : 2;
}

/* Whether any spin is above 1/2. */
bool spins_are_large(SpinList spins);

/* Refuses giant spins (tensor.h) if more sites are in use than pauli.h can number for them. */
bool spins_check_giant(SpinList spins, int64_t sites, Error *error);

/* Whether the two lists give every site the same spin. */
bool spins_equal(SpinList one, SpinList other);

/* Writes the list as in "5/2,1/2,1". NULL if the pool fails. */
const char *spins_format(SpinList spins, Pool *pool);

/* Refuses a list whose length does not divide the number of sites. */
bool spins_check_fit(SpinList spins, int64_t sites, Error *error);

/* Stores the list in the record, unless all spins are 1/2. */
void spins_store(SpinList spins, Record *record);
/* Reads the list back from the record, which keeps its array. The list is empty if none was stored. */
bool spins_view(SpinList *spins, Record *record, Error *error);

#endif
