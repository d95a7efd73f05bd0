#include "io/shots/forms/joint_keys.h"

#include <string.h>

#include "io/shots/roles.h"
#include "io/text/names.h"

enum { MOST_QUBITS = 4096 };

/* Cirq puts no blank after the commas. Those within brackets are masked by now. */
bool joint_key_is_plausible(const char *name)
{
    return *name != ',' && strchr(name, ',') && !strstr(name, ", ") && !strstr(name, ",,") &&
           strchr(name, '\0')[-1] != ',';
}

static bool name_sites(const Fields *qubits)
{
    for (size_t i = 0; i < qubits->count; i++)
        TRY(name_site(qubits->cells[i]) >= 0);
    return true;
}

/* As Cirq sorts grid and named qubits. A negative place would sort otherwise, and a qudit has "(d=3)". */
static bool are_sorted(const Fields *qubits)
{
    for (size_t i = 0; i < qubits->count; i++)
        TRY(!strpbrk(qubits->cells[i], "-=") &&
            (i == 0 || strverscmp(qubits->cells[i - 1], qubits->cells[i]) < 0));
    return true;
}

static size_t count_measured(const Heading *heading, const Census *census)
{
    size_t count = 0;
    for (size_t c = 0; c < heading->cells; c++) {
        const Role role = role_named(heading->names[c]);
        count += role == ROLE_SITE || (role == ROLE_UNKNOWN && (joint_key_is_plausible(heading->names[c]) ||
                                                                census[c].spins == census[c].rows));
    }
    return count;
}

static bool refuse_key(const char *key, Pool *pool, Error *error)
{
    char *shown = pool_format(pool, "%.60s", key);
    TRY(pool_check(pool, error));
    for (char *at = shown; (at = strchr(at, '|')); at++)
        *at = at[-1] == ',' ? ' ' : ',';
    return REFUSE(
        error,
        "the column '%s' seems to be a joint measurement of Cirq's, but its qubits have no site numbers. "
        "Name them like q2,q1,q0, or give the table to pyqis with a site_order",
        shown);
}

/* Qubits without numbers have only their places, which must then be in Cirq's own order. */
static bool add_qubits(const char ***names, size_t *count, const char *key, bool is_alone, Sample *sample,
                       const ShotReader *reader, Error *error)
{
    SCOPED_FIELDS(qubits);
    TRY(fields_split(&qubits, key, ',', error));
    if (qubits.count > MOST_QUBITS)
        return REFUSE(error, "a joint measurement has more than %d qubits, which is the limit", MOST_QUBITS);
    const bool has_sites = name_sites(&qubits);
    TRY(has_sites || (is_alone && are_sorted(&qubits)) || refuse_key(key, &sample->pool, error));
    if (!has_sites)
        notes_add(reader->notes,
                  "%s: the qubits of the joint measurement are taken for the sites 0 to %zu, in their order",
                  reader->source->name, qubits.count - 1);
    TRY(RESERVE(&sample->pool, *names, *count + qubits.count, error));
    for (size_t i = 0; i < qubits.count; i++)
        (*names)[(*count)++] = has_sites ? pool_format(&sample->pool, "%s", qubits.cells[i])
                                         : pool_format(&sample->pool, "q%zu", i);
    return pool_check(&sample->pool, error);
}

static bool has_joint_key(const Heading *heading)
{
    bool has_key = false;
    for (size_t c = 0; heading->names && c < heading->cells; c++) {
        TRY(role_named(heading->names[c]) != ROLE_OUTCOME);
        has_key |= joint_key_is_plausible(heading->names[c]);
    }
    return has_key;
}

bool joint_keys_find(Heading *heading, Sample *sample, ShotReader *reader, Error *error)
{
    if (!has_joint_key(heading))
        return true;
    if (reader->options.columns) {
        notes_add(reader->notes,
                  "%s: its header lists the qubits of a joint measurement, but --columns is followed",
                  reader->source->name);
        return true;
    }
    Census *census;
    const char **names = NULL;
    size_t count = 0;
    JointColumn *joints = TAKE(&sample->pool, JointColumn, heading->cells);
    TRY(sample_census(sample, heading->first_record, heading->cells, &census, error));
    const bool is_alone = count_measured(heading, census) == 1;
    for (size_t c = 0; c < heading->cells; c++) {
        const size_t first = count;
        if (!joint_key_is_plausible(heading->names[c]) || !(census[c].wholes + census[c].spelt)) {
            TRY(RESERVE(&sample->pool, names, count + 1, error));
            names[count++] = heading->names[c];
            continue;
        }
        TRY(add_qubits(&names, &count, heading->names[c], is_alone, sample, reader, error));
        /* No integer of n bits has n decimal digits. */
        const bool is_binary = reader->options.base == BASE_BINARY ||
                               (census[c].binaries == census[c].rows && census[c].longest == count - first);
        joints[c] = (JointColumn){.qubits = count - first, .base = is_binary ? 2 : 10};
    }
    if (count > heading->cells) {
        sample->joints = joints;
        sample->joint_count = heading->cells;
    }
    heading->names = names;
    heading->cells = count;
    return true;
}
