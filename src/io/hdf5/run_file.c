#include "io/hdf5/run_file.h"

#include <math.h>

#include "base/text.h"
#include "model/curves/quantities.h"
#include "model/operators/site_map.h"
#include "model/operators/tensor.h"

static bool has_integer_above(const Record *record, const char *name, int64_t limit)
{
    const Entry *entry = record_find(record, name);
    for (size_t i = 0; entry && entry->type == ENTRY_INTEGER && i < entry_count(entry); i++)
        if (((const int64_t *)entry->data)[i] > limit)
            return true;
    return false;
}

/* The lowest format version that can hold this run, so that older releases can read the file whenever
 * possible. */
static int lowest_format_version(const Record *record)
{
    static const char *const of_version_3[] = {"effective_shots",           "problem/records/readout",
                                               "problem/points/covariance", "problem/curves/held_out",
                                               "problem/g_tensor_rows",     "problem/ion_g",
                                               "problem/row_scales"};
    const Entry *labels = record_find(record, "problem/site_labels");
    for (size_t i = 0; i < COUNT_OF(of_version_3); i++)
        if (record_find(record, of_version_3[i]))
            return 3;
    if (has_integer_above(record, "problem/levels", MOST_ORDINARY_LEVELS) ||
        has_integer_above(record, "problem/curves/quantity", QUANTITY_VALUE))
        return 3;
    return (labels && entry_count(labels) > MASK_SITES) || record_find(record, "problem/levels") ||
                   record_find(record, "problem/records/weight") ||
                   text_equal(record_text(record, "engine", ""), "montecarlo") ||
                   record_find(record, "problem/kinds") || isinf(record_number(record, "problem/beta", 1))
               ? 2
               : 1;
}

bool run_file_save(Storage *storage, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    FileImage image;
    record_flush(record);
    record_put_text(record, "format", "qis-run");
    record_put_integer(record, "format_version", lowest_format_version(record));
    record_put_text(record, "version", PACKAGE_VERSION);
    return record_check(record, error) && image_encode(record, &scratch, &image, error) &&
           storage_replace(storage, image, error);
}

static bool load_record(Record *record, const char *path, Error *error)
{
    SCOPED_POOL(scratch);
    FileImage image;
    TRY(storage_read(path, "a qis run file", &scratch, &image, error));
    const bool is_whole = image_decode(record, image, NULL, error);
    const double version = record_number(record, "format_version", 0);
    if (is_whole && !text_equal(record_text(record, "format", ""), "qis-run"))
        return REFUSE(error, "this is not a qis run file: it is HDF5 from another program, without the "
                             "attribute format = qis-run");
    if (version > RUN_FORMAT_VERSION)
        return REFUSE(
            error,
            "the file has format version %g, from a newer qis; this one reads up to version %d. Update qis",
            version, RUN_FORMAT_VERSION);
    record->restored = true;
    return is_whole && (version >= 1 || REFUSE(error, "the run file is damaged: it has no format_version"));
}

bool run_file_load(Record *record, const char *path, Error *error)
{
    return load_record(record, path, error) || WITHIN(error, "%s: ", path);
}
