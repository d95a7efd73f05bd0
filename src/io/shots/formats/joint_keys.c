/* A joint key is the title that Cirq gives to a measurement of several qubits, such as q(2),q(1),q(0). This
 * file expands such a column into one column for each qubit. */
#include "io/shots/formats/joint_keys.h"

#include <string.h>

#include "io/shots/roles.h"
#include "io/text/names.h"

enum { MOST_QUBITS = 4096 };

/* Cirq puts no blank after the commas. Commas within brackets have been masked by preview_mask_brackets. */
bool joint_key_is_plausible(const char *name)
{
    return *name != ',' && strchr(name, ',') && !strstr(name, ", ") && !strstr(name, ",,") &&
           strchr(name, '\0')[-1] != ',';
}

static bool have_site_numbers(const Fields *qubits)
{
    for (size_t i = 0; i < qubits->count; i++)
        TRY(name_site(qubits->cells[i]) >= 0);
    return true;
}

/* Whether the qubits stand in the order in which Cirq sorts grid qubits and named qubits. False also for a
 * negative coordinate, which sorts otherwise, and for a qudit, whose name has "(d=3)". */
static bool are_sorted(const Fields *qubits)
{
    for (size_t i = 0; i < qubits->count; i++)
        TRY(!strpbrk(qubits->cells[i], "-=") &&
            (i == 0 || strverscmp(qubits->cells[i - 1], qubits->cells[i]) < 0));
    return true;
}

/* Counts the columns that hold measurements: those named after a site or by a joint key, and unrecognised
 * ones whose cells are all spins. */
static size_t count_measured_columns(const ShotHeader *header, const ColumnStats *stats)
{
    size_t count = 0;
    for (size_t c = 0; c < header->cells; c++) {
        const ColumnRole role = role_of_name(header->names[c]);
        count += role == ROLE_SITE || (role == ROLE_UNKNOWN && (joint_key_is_plausible(header->names[c]) ||
                                                                stats[c].spins == stats[c].rows));
    }
    return count;
}

static bool refuse_joint_key(const char *key, Pool *pool, Error *error)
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

/* Appends the names of a joint key's qubits. Qubits without site numbers become sites 0, 1, 2 and so on,
 * but only if they are in Cirq's sorted order and no other column has a measurement (`is_alone`). */
static bool add_qubits(const char ***names, size_t *count, const char *key, bool is_alone,
                       ShotPreview *preview, Error *error)
{
    SCOPED_FIELDS(qubits);
    TRY(fields_split(&qubits, key, ',', error));
    if (qubits.count > MOST_QUBITS)
        return REFUSE(error, "a joint measurement has more than %d qubits, which is the limit", MOST_QUBITS);
    const bool has_sites = have_site_numbers(&qubits);
    TRY(has_sites || (is_alone && are_sorted(&qubits)) || refuse_joint_key(key, &preview->pool, error));
    if (!has_sites)
        source_warn(preview->source,
                    "the qubits of the joint measurement are taken for the sites 0 to %zu, in their order",
                    qubits.count - 1);
    TRY(RESERVE(&preview->pool, *names, *count + qubits.count, error));
    for (size_t i = 0; i < qubits.count; i++)
        (*names)[(*count)++] = has_sites ? pool_format(&preview->pool, "%s", qubits.cells[i])
                                         : pool_format(&preview->pool, "q%zu", i);
    return pool_check(&preview->pool, error);
}

/* Whether some column has a joint key as its name, and none has a name such as "outcome". */
static bool has_joint_key(const ShotHeader *header)
{
    bool has_key = false;
    for (size_t c = 0; header->names && c < header->cells; c++) {
        TRY(role_of_name(header->names[c]) != ROLE_OUTCOME);
        has_key |= joint_key_is_plausible(header->names[c]);
    }
    return has_key;
}

bool joint_keys_expand(ShotHeader *header, ShotPreview *preview, ShotReader *reader, Error *error)
{
    if (!has_joint_key(header))
        return true;
    if (reader->options.columns) {
        source_warn(preview->source,
                    "its header lists the qubits of a joint measurement, but --columns is followed");
        return true;
    }
    ColumnStats *stats;
    const char **names = NULL;
    size_t count = 0;
    JointColumn *joints = ALLOC(&preview->pool, JointColumn, header->cells);
    TRY(preview_column_stats(preview, header->first_record, header->cells, &stats, error));
    const bool is_alone = count_measured_columns(header, stats) == 1;
    for (size_t c = 0; c < header->cells; c++) {
        const size_t first = count;
        if (!joint_key_is_plausible(header->names[c]) || !(stats[c].integers + stats[c].text_outcomes)) {
            TRY(RESERVE(&preview->pool, names, count + 1, error));
            names[count++] = header->names[c];
            continue;
        }
        TRY(add_qubits(&names, &count, header->names[c], is_alone, preview, error));
        /* For n > 1, no integer of n bits has n decimal digits, so n digits 0 and 1 are binary. */
        const bool is_binary = reader->options.base == BASE_BINARY ||
                               (stats[c].binaries == stats[c].rows && stats[c].longest == count - first);
        joints[c] = (JointColumn){.qubits = count - first, .base = is_binary ? 2 : 10};
    }
    if (count > header->cells) {
        preview->joints = joints;
        preview->joint_count = header->cells;
    }
    header->names = names;
    header->cells = count;
    return true;
}
