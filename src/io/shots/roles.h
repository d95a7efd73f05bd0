/* What the name of a column or a key says that it holds. */
#ifndef QIS_IO_SHOTS_ROLES_H
#define QIS_IO_SHOTS_ROLES_H

#include <stdbool.h>

typedef enum {
    ROLE_UNKNOWN,
    ROLE_INDEX,
    ROLE_SITE, /* one spin, of the site that the name has in it */
    ROLE_SPIN, /* one spin, of the site that its place gives */
    ROLE_OUTCOME,
    ROLE_BEFORE, /* a Rydberg array's first image */
    ROLE_BASIS,
    /* Of several weights the first of these is taken */
    ROLE_COUNT,
    ROLE_PROBABILITY,
    ROLE_WEIGHT,
    ROLE_AMOUNT, /* a count or a probability, by a name that may also mean something else */
    ROLE_CONDITION,
    ROLE_UNUSED,
} Role;

Role role_named(const char *name);

static inline bool role_weighs(Role role)
{
    return role >= ROLE_COUNT && role <= ROLE_AMOUNT;
}

#endif
