#include "io/shots/roles.h"

#include "io/tables/conditions.h"
#include "io/text/names.h"

ColumnRole role_of_name(const char *name)
{
    static const char *const names[] = {
        [ROLE_OUTCOME] = "outcome|outcomes|bits|bitstring|bitstrings|state|states|result|sample|samples|"
                         "memory|measurement|measurements|configuration|postsequence|readout",
        [ROLE_PRE_SEQUENCE] = "presequence",
        [ROLE_BASIS] = "basis|bases|setting|settings",
        [ROLE_COUNT] = "count|counts|occurrences|numoccurrences|numoc|multiplicity|hits|measurementcounts",
        [ROLE_PROBABILITY] = "probability|probabilities|prob|probs|quasiprobability|quasiprobabilities|"
                             "quasiprob|fraction|proportion|measurementprobabilities",
        [ROLE_WEIGHT] = "weight|weights",
        [ROLE_FREQUENCY] = "shots|n|p|frequency|frequencies|freq|value|values",
        [ROLE_UNUSED] = "energy|energies|chainbreakfraction|chainb|shot|repetition|id|time|timestamp|theta|"
                        "phi|seed|skip"};
    if (name_is_index(name))
        return ROLE_INDEX;
    if (name_site(name) >= 0)
        return ROLE_SITE;
    for (ColumnRole role = ROLE_OUTCOME; role < COUNT_OF(names); role++)
        if (names[role] && name_is(name, names[role]))
            return role;
    return condition_named(name) ? ROLE_CONDITION : ROLE_UNKNOWN;
}
