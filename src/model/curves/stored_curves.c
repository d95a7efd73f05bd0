#include "model/curves/stored_curves.h"

#include "base/vector.h"
#include "model/curves/corrections.h"
#include "model/operators/tensor.h"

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

static bool are_rows_of_kind(const Curves *curves, const int64_t *rows, size_t count, RowKind kind,
                             ModelExtent within)
{
    for (size_t i = 0; rows && i < count; i++)
        TRY(are_within(&rows[i], 1, -1, within.rows) && (rows[i] < 0 || curves->kinds[rows[i]] == kind));
    return true;
}

/* Whether the points of spectra and transitions have what they need. */
static bool spectroscopy_is_consistent(const Curves *curves, ModelExtent within)
{
    const size_t count = curves->count;
    TRY(!curves_have_function(curves, THERMAL_TRANSITION) ||
        (curves->level_pairs && are_within(&curves->level_pairs->from, 2 * count, 0, MOST_COUNTED_LEVELS)));
    return !curves_have_function(curves, THERMAL_SCATTERING) ||
           (within.sites == 1 && curves->energies && curves->resolutions && curves->energy_units &&
            vector_finite(curves->energies, count) && vector_finite(curves->resolutions, count) &&
            are_positive(curves->energy_units, curves->curve_count));
}

/* Whether the indices and numbers of the curves are all in range, as they may not be in a damaged run
 * file. */
static bool is_consistent(const Curves *curves, ModelExtent within)
{
    const size_t count = curves->count;
    TRY(count && within.rows && are_within(curves->kinds, within.rows, 0, ROW_KINDS) &&
        are_rows_of_kind(curves, curves->g_rows, (size_t)within.sites, ROW_G, within) &&
        are_rows_of_kind(curves, (const int64_t *)curves->g_tensor_rows, G_COMPONENTS * (size_t)within.sites,
                         ROW_G, within) &&
        are_within(curves->quantities, curves->curve_count, 0, QUANTITIES) &&
        are_within(curves->curve, count, 0, curves->curve_count) &&
        are_within(curves->observed, count, -1, within.observed));
    for (size_t i = 0; i < count; i++)
        TRY((curves_function(curves, i) == THERMAL_AVERAGE) == (curves->observed[i] >= 0));
    TRY(spectroscopy_is_consistent(curves, within) && curves->impurity_spin >= 0.5 &&
        2 * curves->impurity_spin < MOST_LEVELS);
    return are_positive(curves->beta, count) && are_positive(curves->errors, count) &&
           are_positive(&curves->kelvins, 1) && vector_finite(curves->zeeman, count) &&
           vector_finite(*curves->axes, AXES * count);
}

/* Fills curves->free with the parameters that are fitted, sorted by kind, and sets the three counts of
 * them. */
static void list_free_rows(Curves *curves, ModelExtent within)
{
    for (size_t row = 0; row < within.rows; row++)
        curves->column_of_row[row] = NOT_FREE;
    for (int64_t kind = 0; kind < ROW_KINDS; kind++) {
        for (size_t row = 0; row < within.rows; row++)
            if (curves->kinds[row] == kind && within.lower[row] < within.upper[row])
                curves->free[curves->column_of_row[row] = curves->free_count++] = row;
        curves->coupling_count = kind == ROW_COUPLING ? curves->free_count : curves->coupling_count;
        curves->hamiltonian_count = kind == ROW_G ? curves->free_count : curves->hamiltonian_count;
    }
}

/* Fills curves->row_scales and curves->correction_rows, and returns whether the rows are in range. */
static bool view_corrections(Curves *curves, Record *record, ModelExtent within)
{
    const double *scales = record_optional(record, "problem/row_scales", ENTRY_REAL, within.rows);
    const int64_t(*own_rows)[ROWS_OF_CURVE] =
        record_optional(record, "problem/curves/rows", ENTRY_INTEGER, ROWS_OF_CURVE * curves->curve_count);
    int64_t row_of_kind[ROW_KINDS];
    for (RowKind kind = 0; kind < ROW_KINDS; kind++)
        row_of_kind[kind] = -1;
    for (size_t row = 0; row < within.rows; row++) {
        TRY(scales || curves->kinds[row] <= ROW_CHI0);
        row_of_kind[curves->kinds[row]] = (int64_t)row;
        curves->row_scales[row] = scales ? scales[row]
                                  : curves->kinds[row] == ROW_CHI0
                                      ? record_number(record, "problem/chi0_scale", 1)
                                      : 1;
    }
    for (size_t curve = 0; curve < curves->curve_count; curve++)
        for (RowKind kind = 0; kind < ROW_KINDS; kind++) {
            int64_t *row = &curves->correction_rows[curve][kind];
            *row = !correction_acts_on(kind, quantity_table[curves->quantities[curve]].function) ? -1
                   : kind < (RowKind)FIRST_ROW_OF_CURVE ? row_of_kind[kind]
                   : own_rows                           ? own_rows[curve][kind - FIRST_ROW_OF_CURVE]
                                                        : -1;
            TRY(are_rows_of_kind(curves, row, 1, kind, within));
        }
    return are_positive(curves->row_scales, within.rows);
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
    *curves = (Curves){
        .kinds = record_require(record, "problem/kinds", ENTRY_INTEGER, within.rows),
        .g_rows = record_require(record, "problem/g_rows", ENTRY_INTEGER, (size_t)within.sites),
        .g_tensor_rows = record_optional(record, "problem/g_tensor_rows", ENTRY_INTEGER,
                                         G_COMPONENTS * (size_t)within.sites),
        .ion_g = record_optional(record, "problem/ion_g", ENTRY_REAL, (size_t)within.sites),
        .row_scales = ALLOC(&record->pool, double, within.rows),
        .correction_rows = pool_alloc(&record->pool, curve_count, sizeof *curves->correction_rows),
        .impurity_spin = record_number(record, "problem/impurity_spin", 0.5),
        .kelvins = record_number(record, "problem/kelvins", 1),
        .curie = record_number(record, "problem/curie", 1),
        .free = ALLOC(&record->pool, size_t, within.rows),
        .column_of_row = ALLOC(&record->pool, size_t, within.rows),
        .curve_count = curve_count,
        .quantities = record_require(record, "problem/curves/quantity", ENTRY_INTEGER, curve_count),
        .scales = record_require(record, "problem/curves/scale", ENTRY_REAL, curve_count),
        .per = record_require(record, "problem/curves/per", ENTRY_REAL, curve_count),
        .energy_units = record_optional(record, "problem/curves/energy_unit", ENTRY_REAL, curve_count),
        .count = count,
        .curve = record_require(record, "problem/points/curve", ENTRY_INTEGER, count),
        .observed = record_require(record, "problem/points/observed", ENTRY_INTEGER, count),
        .beta = record_require(record, "problem/points/beta", ENTRY_REAL, count),
        .zeeman = record_require(record, "problem/points/zeeman", ENTRY_REAL, count),
        .axes = record_require(record, "problem/points/axis", ENTRY_REAL, AXES * count),
        .values = record_optional(record, "problem/points/value", ENTRY_REAL, count),
        .errors = record_optional(record, "problem/points/error", ENTRY_REAL, count),
        .energies = record_optional(record, "problem/points/energy", ENTRY_REAL, count),
        .resolutions = record_optional(record, "problem/points/resolution", ENTRY_REAL, count),
        .level_pairs = record_optional(record, "problem/points/levels", ENTRY_INTEGER, 2 * count)};
    TRY(record_check(record, error) &&
        ((is_consistent(curves, within) && view_corrections(curves, record, within) &&
          view_blocks(curves, record)) ||
         REFUSE(error, "the run file is damaged: its curves do not fit together")));
    list_free_rows(curves, within);
    return true;
}
