/* The role of a column or a JSON key in a file of shots, as its name suggests it. */
#ifndef QIS_IO_SHOTS_ROLES_H
#define QIS_IO_SHOTS_ROLES_H

#include <stdbool.h>

typedef enum {
    ROLE_UNKNOWN,
    ROLE_INDEX,        /* a data frame's index column, usually the row number */
    ROLE_SITE,         /* the spin of the site whose number is in the name, as in q3 */
    ROLE_SPIN,         /* the spin of the site that the column's position gives */
    ROLE_OUTCOME,      /* the spins of several sites in one cell, such as a bit string */
    ROLE_PRE_SEQUENCE, /* a Rydberg array's image before the run, which shows the filled traps */
    ROLE_BASIS,        /* the measurement basis, such as XZZ */
    /* The next four give the statistical weight of an outcome. Of several in one record, the earliest in this
     * list is used. */
    ROLE_COUNT,
    ROLE_PROBABILITY,
    ROLE_WEIGHT,
    ROLE_FREQUENCY, /* a count or a probability, by a name such as "n" that may also mean something else */
    ROLE_CONDITION, /* a temperature, a magnetic field or the like; see io/tables/conditions.h */
    ROLE_UNUSED,
} ColumnRole;

ColumnRole role_of_name(const char *name);

static inline bool role_is_weight(ColumnRole role)
{
    return role >= ROLE_COUNT && role <= ROLE_FREQUENCY;
}

#endif
