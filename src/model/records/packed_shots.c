#include "model/records/packed_shots.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/vector.h"

static const char *const plane_names[PLANES] = {"x", "z", "minus"};

static ShortText path_in(const char *group, const char *name)
{
    ShortText path;
    snprintf(path.text, sizeof path.text, "%s%s", group, name);
    return path;
}

static int by_descending_weight(const void *one, const void *other, void *weights)
{
    const uint32_t a = *(const uint32_t *)one, b = *(const uint32_t *)other;
    const double first = ((const double *)weights)[a], second = ((const double *)weights)[b];
    return first != second ? (first < second) - (first > second) : (a > b) - (a < b);
}

static void store_imperfections(Record *record, const char *group, ReadShots shots, const int *row_places,
                                size_t places)
{
    const ShotCorrelation correlation = shots.correlation;
    ReadoutError *readout =
        shots.readout ? record_put(record, path_in(group, "readout").text, ENTRY_REAL, TABLE(places, 2), NULL)
                      : NULL;
    for (size_t place = 0; readout && place < places; place++)
        if (row_places[place] >= 0)
            readout[place] = shots.readout[row_places[place]];
    if (!correlation.block_length)
        return;
    record_put_integer(record, path_in(group, "block_length").text, (int64_t)correlation.block_length);
    record_put_real(record, path_in(group, "inflation").text, correlation.inflation);
    record_put_real(record, path_in(group, "least_inflation").text, correlation.least_inflation);
}

bool packed_shots_store(Record *record, const char *group, ReadShots shots, const int *row_places,
                        size_t places, bool has_bases, Error *error)
{
    SCOPED_POOL(scratch);
    const RowSet *rows = shots.rows;
    const bool is_in_order = shots.correlation.block_length;
    const size_t count = is_in_order ? rows->sequence_length : rows->count, words = (count + 63) / 64;
    uint32_t *order = is_in_order ? rows->sequence : ALLOC(&scratch, uint32_t, count);
    double *weights = record_put(record, path_in(group, "weight").text, ENTRY_REAL, VECTOR(count), NULL);
    record_put_integer(record, path_in(group, "has_shots").text, shots.unit_shots > 0);
    store_imperfections(record, group, shots, row_places, places);
    TRY(pool_check(&scratch, error) && record_check(record, error));
    if (!is_in_order) {
        for (uint32_t row = 0; row < count; row++)
            order[row] = row;
        qsort_r(order, count, sizeof *order, by_descending_weight, rows->weights);
    }
    const double unit_shots = shots.unit_shots > 0
                                  ? shots.unit_shots / correlation_inflation(shots.correlation)
                                  : NOMINAL_SHOTS / vector_absolute_sum(rows->weights, rows->count);
    for (size_t row = 0; row < count; row++)
        weights[row] = is_in_order ? 1 : unit_shots * rows->weights[order[row]];
    for (int plane = has_bases ? 0 : PLANE_MINUS; plane < PLANES; plane++) {
        uint64_t *bits = record_put(record, path_in(group, plane_names[plane]).text, ENTRY_INTEGER,
                                    TABLE(places, words), NULL);
        TRY(record_check(record, error));
        for (size_t row = 0; row < count; row++)
            for (size_t place = 0; place < places; place++)
                if (row_places[place] >= 0)
                    bits[place * words + row / 64] |=
                        (uint64_t)row_set_bit(rows, order[row], plane, (size_t)row_places[place]) << row % 64;
    }
    return true;
}

/* Reads the readout errors and the blocks, and returns whether their numbers make sense. */
static bool view_imperfections(PackedShots *packed, Record *record, const char *group, size_t places)
{
    const double length = record_number(record, path_in(group, "block_length").text, 0);
    packed->readout = record_optional(record, path_in(group, "readout").text, ENTRY_REAL, 2 * places);
    for (const ReadoutError *site = packed->readout; site && site < packed->readout + places; site++)
        TRY(site->p01 >= 0 && site->p10 >= 0 && site->p01 + site->p10 < 1);
    if (length == 0)
        return true;
    TRY(length >= 64 && fmod(length, 64) == 0 && 2 * length <= (double)packed->count);
    packed->correlation =
        (ShotCorrelation){record_number(record, path_in(group, "inflation").text, 1),
                          record_number(record, path_in(group, "least_inflation").text, 1), (size_t)length};
    return packed->correlation.least_inflation >= 1 && packed->correlation.inflation >= 1;
}

bool packed_shots_view(PackedShots *packed, Record *record, const char *group, size_t places, Error *error)
{
    const Entry *entry = record_find(record, path_in(group, "weight").text);
    *packed = (PackedShots){0};
    if (!entry)
        return true;
    packed->count = entry_count(entry);
    packed->words = (packed->count + 63) / 64;
    packed->weights = record_require(record, entry->name, ENTRY_REAL, packed->count);
    packed->has_shots = record_number(record, path_in(group, "has_shots").text, 0) != 0;
    for (int plane = record_find(record, path_in(group, plane_names[PLANE_X]).text) ? 0 : PLANE_MINUS;
         plane < PLANES; plane++)
        packed->planes[plane] = record_require(record, path_in(group, plane_names[plane]).text, ENTRY_INTEGER,
                                               places * packed->words);
    const bool makes_sense = view_imperfections(packed, record, group, places);
    return record_check(record, error) &&
           (vector_finite(packed->weights, packed->count) ||
            REFUSE(error, "the run file is damaged: /%sweight is not finite", group)) &&
           (makes_sense ||
            REFUSE(error, "the run file is damaged: /%s has impossible readout errors or blocks", group));
}

bool packed_shots_have_one_basis(const PackedShots *packed, size_t places)
{
    for (int plane = PLANE_X; packed->planes[PLANE_X] && plane < PLANE_MINUS; plane++)
        for (size_t place = 0; place < places; place++) {
            const uint64_t *words = packed->planes[plane] + place * packed->words, first = 0 - (words[0] & 1);
            for (size_t word = 0; word < packed->words; word++)
                TRY(!((words[word] ^ first) << (64 - size_min(packed->count - 64 * word, 64))));
        }
    return true;
}

double packed_shots_total(const PackedShots *packed)
{
    return packed->weights ? vector_absolute_sum(packed->weights, packed->count) : (double)packed->count;
}

/* Evaluates a product of `count` spins, given by `factors`, in the 64 shots of word number `word`. A bit of
 * the result is set if the product is -1 in that shot. */
static uint64_t negative_product_bits(const PackedShots *packed, const Factor *factors, int count,
                                      size_t word)
{
    uint64_t signs = 0;
    for (int i = 0; i < count; i++)
        signs ^= packed->planes[PLANE_MINUS][(size_t)factor_place(factors[i]) * packed->words + word];
    return signs;
}

/* The mean of a product of spins over the shots. A word has a bit for each of 64 distinct shots. These are
 * sorted by weight (how often each occurred), so in most words all weights are equal, and counting bits is
 * enough. */
static double product_mean(const PackedShots *packed, const Pauli *pauli, double shots)
{
    Factor factors[MOST_FACTORS];
    const int count = pauli_factors(pauli, factors);
    double minus_shots = 0;
    for (size_t word = 0; word < packed->words; word++) {
        const double *weights = packed->weights + 64 * word;
        uint64_t signs = negative_product_bits(packed, factors, count, word);
        if (word + 1 < packed->words && weights[0] == weights[63])
            minus_shots += weights[0] * __builtin_popcountll(signs);
        else
            for (; signs; signs &= signs - 1)
                minus_shots +=
                    weights[size_min((size_t)__builtin_ctzll(signs), packed->count - 1 - 64 * word)];
    }
    return (shots - 2 * minus_shots) / shots;
}

/* The variance of term j over the shots, about its known `mean`. `shots` is the number of shots. */
static double term_variance(const PackedShots *packed, const TermList *terms, size_t j, double mean,
                            double shots)
{
    Factor factors[MOST_FACTORS];
    double sum = 0;
    for (size_t word = 0; word < packed->words; word++) {
        double values[64] = {0};
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const uint64_t signs =
                negative_product_bits(packed, factors, pauli_factors(&terms->pauli[p], factors), word);
            for (int bit = 0; bit < 64; bit++)
                values[bit] += terms->weight[p] * (1 - 2 * (double)(signs >> bit & 1));
        }
        for (size_t row = 64 * word; row < size_min(64 * word + 64, packed->count); row++)
            sum += packed->weights[row] * (values[row % 64] - mean) * (values[row % 64] - mean);
    }
    return sum / shots;
}

/* The standard error is at least (largest |coefficient| in the term) / shots: even if all shots agree, one
 * more could have differed. */
void packed_shots_average(const PackedShots *packed, const TermList *terms, size_t j, double shots,
                          double *mean, double *error)
{
    const int64_t first = terms->start[j], products = terms->start[j + 1] - first;
    *mean = 0;
    for (int64_t p = first; p < first + products; p++)
        *mean += terms->weight[p] * product_mean(packed, &terms->pauli[p], shots);
    const double largest = vector_largest(terms->weight + first, (size_t)products),
                 variance = products == 1 ? largest * largest - *mean * *mean
                                          : term_variance(packed, terms, j, *mean, shots);
    *error = fmax(sqrt(fmax(variance, 0) / shots), largest / shots);
}

PackedShots packed_shots_resample(const PackedShots *packed, size_t places, size_t count, double start,
                                  Pool *pool)
{
    const size_t words = (count + 63) / 64;
    const double spacing = packed_shots_total(packed) / (double)count;
    PackedShots drawn = {.count = count, .words = words};
    for (int plane = packed->planes[PLANE_X] ? 0 : PLANE_MINUS; plane < PLANES; plane++) {
        uint64_t *bits = ALLOC(pool, uint64_t, places * words);
        double cumulative_weight = packed->weights[0];
        for (size_t i = 0, row = 0; bits && i < count; i++) {
            while (row + 1 < packed->count && cumulative_weight < ((double)i + start) * spacing)
                cumulative_weight += packed->weights[++row];
            for (size_t place = 0; place < places; place++)
                bits[place * words + i / 64] |= (uint64_t)packed_shots_bit(packed, plane, place, row)
                                                << i % 64;
        }
        drawn.planes[plane] = bits;
    }
    return drawn;
}

bool packed_shots_restrict(const PackedShots *packed, const int32_t *places, size_t count, RowSet *rows,
                           Error *error)
{
    TRY(row_set_open(rows, count, error));
    rows->keeps_sequence = packed->correlation.block_length;
    for (size_t row = 0; row < packed->count; row++) {
        for (int plane = 0; plane < PLANES; plane++)
            for (size_t i = 0; i < count; i++)
                row_set_put(rows, plane, i, packed_shots_bit(packed, plane, (size_t)places[i], row));
        TRY(row_set_add(rows, packed->weights[row], error));
    }
    return true;
}
