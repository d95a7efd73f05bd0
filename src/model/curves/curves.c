#include "model/curves/curves.h"

#include "base/vector.h"

static size_t entry_length(const Record *record, const char *name)
{
    const Entry *entry = record_find(record, name);
    return entry ? entry_count(entry) : 0;
}

static bool are_within(const int64_t *numbers, size_t count, int64_t least, size_t end)
{
    for (size_t i = 0; i < count; i++)
        TRY(numbers[i] >= least && numbers[i] < (int64_t)end);
    return true;
}

static bool are_positive(const double *numbers, size_t count)
{
    for (size_t i = 0; numbers && i < count; i++)
        TRY(numbers[i] > 0 && isfinite(numbers[i]));
    return true;
}

/* Whether the indices and numbers of the curves are all in range, as they may not be in a damaged run
 * file. */
static bool is_consistent(const Curves *curves, ModelExtent within)
{
    const size_t count = curves->count;
    TRY(count && within.rows && are_within(curves->kinds, within.rows, 0, ROW_KINDS) &&
        are_within(curves->g_rows, (size_t)within.sites, -1, within.rows) &&
        are_within(curves->quantities, curves->curve_count, 0, QUANTITIES) &&
        are_within(curves->curve, count, 0, curves->curve_count) &&
        are_within(curves->observed, count, -1, within.observed));
    for (size_t i = 0; i < count; i++)
        TRY((curves_function(curves, i) == THERMAL_AVERAGE) == (curves->observed[i] >= 0));
    for (int place = 0; place < within.sites; place++)
        TRY(curves->g_rows[place] < 0 || curves->kinds[curves->g_rows[place]] == ROW_G);
    return are_positive(curves->beta, count) && are_positive(curves->errors, count) &&
           are_positive(&curves->kelvins, 1) && vector_finite(curves->zeeman, count) &&
           vector_finite(*curves->axes, AXES * count);
}

/* Fills curves->free with the parameters that are fitted, sorted by kind, and sets the three counts of
 * them. */
static void list_free_rows(Curves *curves, ModelExtent within)
{
    for (int64_t kind = 0; kind < ROW_KINDS; kind++) {
        for (size_t row = 0; row < within.rows; row++)
            if (curves->kinds[row] == kind && within.lower[row] < within.upper[row])
                curves->free[curves->free_count++] = row;
        curves->coupling_count = kind == ROW_COUPLING ? curves->free_count : curves->coupling_count;
        curves->hamiltonian_count = kind == ROW_G ? curves->free_count : curves->hamiltonian_count;
    }
}

/* Finds the held-out points and the blocks of correlated points, and returns whether they are in range. */
static bool view_blocks(Curves *curves, Record *record)
{
    const double fitted_curves =
        (double)curves->curve_count - record_number(record, "problem/curves/held_out", 0);
    while (curves->fitted_count < curves->count &&
           (double)curves->curve[curves->fitted_count] < fitted_curves)
        curves->fitted_count++;
    curves->block_count = entry_length(record, "problem/points/correlated") / 2;
    curves->blocks =
        record_optional(record, "problem/points/correlated", ENTRY_INTEGER, 2 * curves->block_count);
    for (size_t b = 0, end = 0; curves->blocks && b < curves->block_count; b++) {
        const PointBlock block = curves->blocks[b];
        TRY(block.first >= (int64_t)end && block.count > 0 &&
            block.count <= (int64_t)curves->count - block.first);
        end = (size_t)(block.first + block.count);
        curves->covariance_size += (size_t)(block.count * block.count);
    }
    curves->covariance =
        record_optional(record, "problem/points/covariance", ENTRY_REAL, curves->covariance_size);
    return curves->fitted_count &&
           (!curves->block_count || (curves->blocks && curves->errors && curves->covariance &&
                                     vector_finite(curves->covariance, curves->covariance_size)));
}

bool curves_view(Curves *curves, Record *record, ModelExtent within, Error *error)
{
    const size_t curve_count = entry_length(record, "problem/curves/quantity"),
                 count = entry_length(record, "problem/points/curve");
    *curves =
        (Curves){.kinds = record_require(record, "problem/kinds", ENTRY_INTEGER, within.rows),
                 .g_rows = record_require(record, "problem/g_rows", ENTRY_INTEGER, (size_t)within.sites),
                 .kelvins = record_number(record, "problem/kelvins", 1),
                 .curie = record_number(record, "problem/curie", 1),
                 .chi0_scale = record_number(record, "problem/chi0_scale", 1),
                 .free = ALLOC(&record->pool, size_t, within.rows),
                 .curve_count = curve_count,
                 .quantities = record_require(record, "problem/curves/quantity", ENTRY_INTEGER, curve_count),
                 .scales = record_require(record, "problem/curves/scale", ENTRY_REAL, curve_count),
                 .per = record_require(record, "problem/curves/per", ENTRY_REAL, curve_count),
                 .count = count,
                 .curve = record_require(record, "problem/points/curve", ENTRY_INTEGER, count),
                 .observed = record_require(record, "problem/points/observed", ENTRY_INTEGER, count),
                 .beta = record_require(record, "problem/points/beta", ENTRY_REAL, count),
                 .zeeman = record_require(record, "problem/points/zeeman", ENTRY_REAL, count),
                 .axes = record_require(record, "problem/points/axis", ENTRY_REAL, AXES * count),
                 .values = record_optional(record, "problem/points/value", ENTRY_REAL, count),
                 .errors = record_optional(record, "problem/points/error", ENTRY_REAL, count)};
    TRY(record_check(record, error) &&
        ((is_consistent(curves, within) && view_blocks(curves, record)) ||
         REFUSE(error, "the run file is damaged: its curves do not fit together")));
    list_free_rows(curves, within);
    return true;
}
