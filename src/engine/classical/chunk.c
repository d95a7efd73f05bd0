#include "engine/classical/chunk.h"

#include "base/vector.h"
#include "linalg/small.h"

/* A chunk should stay in the cache, so its feature arrays aim to hold at most this many doubles. */
enum { MOST_FEATURE_DOUBLES = 1 << 17 };
/* A chunk has at most this many words of 64 shots. */
enum { MOST_WORDS_PER_CHUNK = 8 };

void chunk_open(Chunk *chunk, const Design *design, const ShotLoops *loops, Pool *pool)
{
    const size_t words = size_max(
                     size_min(MOST_FEATURE_DOUBLES / 64 / design->feature_count, MOST_WORDS_PER_CHUNK),
                     design->is_dense ? 4 : 1),
                 capacity = 64 * words;
    *chunk =
        (Chunk){.design = design,
                .loops = loops,
                .capacity = capacity,
                .weights = ALLOC(pool, double, capacity),
                .features = ALLOC(pool, double, capacity * design->feature_count),
                .fields = ALLOC(pool, double, capacity * design->sites),
                .bits = ALLOC(pool, uint64_t, words * design->feature_count),
                .coupling_matrix = design->is_dense ? ALLOC(pool, double, chunk_table_size(design)) : NULL};
    for (int byte = 0; byte < 256; byte++)
        for (int bit = 0; bit < 8; bit++)
            chunk->byte_signs[byte][bit] = 1 - 2 * (byte >> bit & 1);
}

void chunk_set_couplings(Chunk *chunk, const double *slot_couplings)
{
    chunk->couplings = slot_couplings;
    if (chunk->coupling_matrix)
        design_to_matrix(chunk->design, slot_couplings, chunk->coupling_matrix);
}

/* Copies the spins of `count` shots into chunk->bits, and forms the products of several spins by exclusive
 * or. */
static void load_bits(const Chunk *chunk, const PackedShots *records, size_t first, size_t stride,
                      size_t count)
{
    const Design *design = chunk->design;
    const size_t feature_words = chunk->capacity / 64, words = (count + 63) / 64;
    for (size_t site = 0; site < design->sites; site++) {
        const uint64_t *record_bits = records->planes[PLANE_MINUS] + site * records->words;
        uint64_t *chunk_bits = chunk->bits + (1 + site) * feature_words;
        if (stride == 1 && first % 64 == 0) {
            memcpy(chunk_bits, record_bits + first / 64, words * sizeof *chunk_bits);
            continue;
        }
        memset(chunk_bits, 0, words * sizeof *chunk_bits);
        for (size_t i = 0, row = first; i < count; i++, row += stride)
            chunk_bits[i / 64] |= (record_bits[row / 64] >> row % 64 & 1) << i % 64;
    }
    for (size_t multispin = 0; 1 + design->sites + multispin < design->feature_count; multispin++)
        for (size_t word = 0; word < words; word++) {
            uint64_t odd = 0;
            for (size_t i = design->multispin_start[multispin]; i < design->multispin_start[multispin + 1];
                 i++)
                odd ^= chunk->bits[(1 + (size_t)design->multispin_sites[i]) * feature_words + word];
            chunk->bits[(1 + design->sites + multispin) * feature_words + word] = odd;
        }
}

static void compute_local_fields(const Chunk *chunk)
{
    const Design *design = chunk->design;
    const size_t length = chunk->length;
    if (chunk->coupling_matrix) {
        small_product(chunk->fields, chunk->coupling_matrix, chunk->features, design->sites,
                      design->feature_count, length);
        return;
    }
    memset(chunk->fields, 0, design->sites * length * sizeof *chunk->fields);
    for (size_t site = 0; site < design->sites; site++)
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++)
            if (chunk->couplings[slot] != 0)
                chunk->loops->add(chunk->fields + site * length, chunk->couplings[slot],
                                  chunk->features + design->features[slot] * length, length);
}

/* Replaces the spins with the corrected spins, and the other features with their products. */
static void undo_readout_errors(const Chunk *chunk)
{
    const Design *design = chunk->design;
    const size_t length = chunk->length;
    for (uint32_t feature = 1; feature < design->feature_count; feature++) {
        const FeatureSites spins = design_feature_sites(design, feature);
        double *values = chunk->features + feature * length;
        if (spins.count == 1) {
            const ReadoutError readout = chunk->readout[*spins.sites];
            const double offset = corrected_spin(readout, 0), gain = corrected_spin(readout, 1) - offset;
            for (size_t i = 0; i < length; i++)
                values[i] = gain * values[i] + offset;
        }
        for (size_t i = 1; i < spins.count; i++)
            chunk->loops->multiply(values, i > 1 ? values : chunk_spins(chunk, (size_t)*spins.sites),
                                   chunk_spins(chunk, (size_t)spins.sites[i]), length);
    }
}

size_t chunk_load(Chunk *chunk, const PackedShots *records, size_t first, size_t stride, size_t end)
{
    const size_t count = size_min(chunk->capacity, (end - first + stride - 1) / stride);
    const size_t length = chunk->length = (count + DOUBLE_LANES - 1) / DOUBLE_LANES * DOUBLE_LANES;
    for (size_t i = 0; i < length; i++)
        chunk->weights[i] = i >= count ? 0 : records->weights ? records->weights[first + i * stride] : 1;
    load_bits(chunk, records, first, stride, count);
    for (size_t feature = 0; feature < chunk->design->feature_count; feature++) {
        const uint64_t *bits = chunk->bits + feature * (chunk->capacity / 64);
        for (size_t i = 0; i < length; i += 8)
            memcpy(chunk->features + feature * length + i, chunk->byte_signs[bits[i / 64] >> i % 64 & 255],
                   sizeof *chunk->byte_signs);
    }
    (chunk->readout ? undo_readout_errors : compute_local_fields)(chunk);
    return first + count * stride;
}

size_t chunk_table_size(const Design *design)
{
    return design->is_dense ? design->sites * design->feature_count : design_slot_count(design);
}

void chunk_add_sums(const Chunk *chunk, const double *per_site, double *table)
{
    const Design *design = chunk->design;
    const size_t length = chunk->length;
    if (design->is_dense)
        small_add_table(table, 1, per_site, design->sites, chunk->features, design->feature_count, length);
    for (size_t site = 0; !design->is_dense && site < design->sites; site++)
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++)
            table[slot] += chunk->loops->dot(per_site + site * length,
                                             chunk->features + design->features[slot] * length, length);
}

void chunk_table_to_slots(const Design *design, double *table)
{
    for (size_t site = 0; design->is_dense && site < design->sites; site++)
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++)
            table[slot] = table[site * design->feature_count + design->features[slot]];
}
