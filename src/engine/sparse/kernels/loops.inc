/* The KernelLoops of kernel.h, written once for every register width and precision; template.h has the
 * macros. A panel is several vectors side by side, one in each lane. Pauli words that flip the same bits form
 * a group, rows come in blocks, and a slot is an entry of the table of coefficients
 * (engine/sparse/stencil.h). */

#define Scalar SCALAR_TYPE
#define Vector NAMED(Vector)
#define Narrow NAMED(Narrow)

/* A Vector is one SIMD register of Scalars, and a Narrow is a piece of 16 bytes. */
typedef Scalar Vector __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef Scalar Narrow __attribute__((vector_size(16)));

/* Does the recurrence step on the SUMMED_ROWS rows that begin at `row`, with only those groups of words that
 * belong to `pass`. `patterns` lists the slot at which each patterned group's coefficients for this block
 * begin. */
INLINED void NAMED(apply_to_rows)(const StencilStep *step, const StencilPass *pass, size_t row,
                                  const uint32_t *patterns)
{
    const FlipGroup *groups = step->stencil->groups;
    const Scalar *table = step->table;
    const void *current = step->current;
    Vector sum[SUMMED_ROWS][PARTS];
    EACH_SUM sum[t][part] = (Vector){0};
    for (size_t g = pass->first_constant; g < pass->end_constant; g++) {
        const size_t source = (row ^ groups[g].flip) * ROW_BYTES;
        const Scalar coefficient = table[groups[g].slot];
        EACH_SUM sum[t][part] += coefficient * ROW(current, source ^ (t * ROW_BYTES))[part];
    }
    for (size_t g = pass->first_patterned; g < pass->end_patterned; g++) {
        const size_t source = (row ^ groups[g].flip) * ROW_BYTES;
        const Scalar *coefficients = table + *patterns++ + row % BLOCK_ROWS;
        EACH_SUM sum[t][part] += coefficients[t] * ROW(current, source ^ (t * ROW_BYTES))[part];
    }

    const Scalar gain = (Scalar)step->gain, previous_weight = (Scalar)step->previous_weight;
    Vector *next = ROW(step->next, row * ROW_BYTES);
    EACH_SUM next[t * PARTS + part] = sum[t][part] =
        gain * sum[t][part] - previous_weight * next[t * PARTS + part];
    if (!step->sum)
        return;
    const Scalar next_weight = (Scalar)step->next_weight, current_weight = (Scalar)step->current_weight;
    const Vector *own = ROW(current, row * ROW_BYTES);
    Vector *total = ROW(step->sum, row * ROW_BYTES);
    EACH_SUM total[t * PARTS + part] += next_weight * sum[t][part] + current_weight * own[t * PARTS + part];
}

/* The hardware prefetcher can predict neither the order in which the blocks are visited nor that of a large
 * table's slots. So a few rows at a time are prefetched while others are computed; more at once would stall
 * the processor. */
INLINED void NAMED(prefetch_rows)(const void *panel, size_t row)
{
    UNROLLED for (size_t t = 0; t < SUMMED_ROWS; t++) __builtin_prefetch(ROW(panel, (row + t) * ROW_BYTES));
}

/* Prefetches one block's coefficients for those groups whose tables are too large to stay in the cache. */
INLINED void NAMED(prefetch_slots)(const StencilStep *step, const StencilPass *pass, const uint32_t *patterns)
{
    for (size_t g = pass->first_patterned;
         g < pass->end_patterned && step->stencil->groups[g].bits > CACHED_SLOT_BITS; g++) {
        const Scalar *slots = (const Scalar *)step->table + *patterns++;
        __builtin_prefetch(slots);
        __builtin_prefetch(slots + BLOCK_ROWS - 1);
    }
}

/* KernelLoops.pass: applies the groups of one pass to the blocks of one tile. */
TARGET static void NAMED(pass)(const StencilStep *shared_step, const StencilPass *shared_pass, Tile tile)
{
    /* Private copies, which the stores to the panels cannot alias. */
    const Stencil stencil = *shared_step->stencil;
    const StencilPass pass = *shared_pass;
    StencilStep step = *shared_step;
    step.stencil = &stencil;
    const size_t patterned = stencil.group_count - stencil.constant_count;
    const uint32_t *patterns = stencil.patterns + (pass.first_patterned - stencil.constant_count);
    for (size_t visit = 1, block = tile.block; visit <= (size_t)1 << pass.tile_bits;
         block ^= shared_pass->moves[__builtin_ctzll(visit++)]) {
        if (step.distances && step.distances[block ^ step.origin] > step.radius)
            continue;
        if (tile.ahead)
            NAMED(prefetch_slots)(&step, &pass, patterns + (block ^ tile.ahead) * patterned);
        for (size_t row = block * BLOCK_ROWS; row < (block + 1) * BLOCK_ROWS; row += SUMMED_ROWS) {
            if (tile.ahead)
                NAMED(prefetch_rows)(step.current, row ^ tile.ahead * BLOCK_ROWS);
            if (tile.ahead && tile.fetches_next)
                NAMED(prefetch_rows)(step.next, row ^ tile.ahead * BLOCK_ROWS);
            NAMED(apply_to_rows)(&step, &pass, row, patterns + block * patterned);
        }
    }
}

/* Multiplies row r by row (r xor flip), lane by lane, where r is row t of a block. A row fills PARTS
 * registers, whose products are added into one. `own` and `source` are the byte offsets of those two rows for
 * t = 0. */
INLINED Vector NAMED(product_at)(const void *panel, size_t own, size_t source, size_t t)
{
    const Vector *one = ROW(panel, own + t * ROW_BYTES), *other = ROW(panel, source ^ (t * ROW_BYTES));
    Vector product = one[0] * other[0];
    UNROLLED for (size_t part = 1; part < PARTS; part++) product += one[part] * other[part];
    return product;
}

/* Reduces a register to two doubles that add up to the sum of its lanes. Adding those two is left to the end,
 * when all rows have been summed. */
INLINED Pair NAMED(sum_to_pair)(Vector vector)
{
    const union {
        Vector whole;
        Narrow pieces[VECTOR_BYTES / 16];
    } split = {vector};
    Narrow sum = split.pieces[0];
    UNROLLED for (size_t piece = 1; piece < VECTOR_BYTES / 16; piece++) sum += split.pieces[piece];
    return NAMED(pair_of)(sum);
}

/* The sum of product_at over the rows of a block and over the lanes, as two partial sums. */
INLINED Pair NAMED(block_product)(const void *panel, size_t own, size_t source)
{
    Vector sum[4] = {{0}};
    UNROLLED for (size_t t = 0; t < BLOCK_ROWS; t++) sum[t % 4] += NAMED(product_at)(panel, own, source, t);
    return NAMED(sum_to_pair)((sum[0] + sum[1]) + (sum[2] + sum[3]));
}

/* Adds v[r] v[r xor flip] to the slots of group g in `pairs`, for the rows r of one block and all vectors v
 * of the panel. */
INLINED void NAMED(measure_block)(const Stencil *stencil, size_t g, size_t block, const void *panel,
                                  Pair *pairs)
{
    const size_t own = block * BLOCK_ROWS * ROW_BYTES, source = own ^ (stencil->groups[g].flip * ROW_BYTES);
    if (source < own)
        return; /* a word is a symmetric matrix, so the block at `source` has given the same sum */
    if (g < stencil->constant_count) {
        pairs[stencil->groups[g].slot] += NAMED(block_product)(panel, own, source);
        return;
    }
    const size_t patterned = stencil->group_count - stencil->constant_count;
    Pair *slots = pairs + stencil->patterns[block * patterned + g - stencil->constant_count];
    if (!stencil->is_complex) {
        UNROLLED for (size_t t = 0; t < BLOCK_ROWS; t++) slots[t] +=
            NAMED(sum_to_pair)(NAMED(product_at)(panel, own, source, t));
        return;
    }
    /* All words of a group give a state's imaginary row the same sign relative to its real row. So the two
     * rows' products are combined first, and reduced by one sum_to_pair. */
    const Scalar sign = stencil->groups[g].flip % 2 ? -1 : 1;
    UNROLLED for (size_t t = 0; t < BLOCK_ROWS; t += 2) slots[t] += NAMED(sum_to_pair)(
        NAMED(product_at)(panel, own, source, t) + sign * NAMED(product_at)(panel, own, source, t + 1));
}

/* Measures all groups on a run of 8 blocks before going on to the next run. The groups are sorted by their
 * flips, so consecutive groups read the same two runs, which stay in the first-level cache. */
TARGET static void NAMED(measure)(const Stencil *shared_stencil, const void *panel, double *measured)
{
    const Stencil stencil = *shared_stencil;
    const size_t run = stencil.blocks < 8 ? stencil.blocks : 8;
    for (size_t first = 0; first < stencil.blocks; first += run)
        for (size_t g = 0; g < stencil.group_count; g++)
            if ((first ^ stencil.groups[g].flip >> BLOCK_BITS) >= first)
                for (size_t block = first; block < first + run; block++)
                    NAMED(measure_block)(&stencil, g, block, panel, (Pair *)measured);
}

/* KernelLoops.measure_lanes: adds <v|words[w]|u> to measured[w * LANES + lane], for each lane separately. */
TARGET static void NAMED(measure_lanes)(const RealWord *words, size_t count, const void *v, const void *u,
                                        size_t rows, double *measured)
{
    enum { LANES = ROW_BYTES / sizeof(Scalar) };
    /* At most 128 rows are summed at a time: few enough for sums in single precision to stay accurate, and
     * for the rows to stay in the first-level cache. */
    const size_t run = rows < 128 ? rows : 128;
    for (size_t first = 0; first < rows; first += run)
        for (size_t w = 0; w < count; w++) {
            const size_t source = first ^ words[w].flip;
            if (u == v && source < first)
                continue;
            union {
                Vector parts[PARTS];
                Scalar lanes[LANES];
            } sum = {{{0}}};
            for (size_t t = 0; t < run; t++) {
                const Scalar sign = (Scalar)(1 - 2 * __builtin_parityll(words[w].signs & (first + t)));
                const Vector *one = ROW(v, (first + t) * ROW_BYTES),
                             *other = ROW(u, (source ^ t) * ROW_BYTES);
                UNROLLED for (size_t part = 0; part < PARTS; part++) sum.parts[part] +=
                    sign * one[part] * other[part];
            }
            for (size_t lane = 0; lane < LANES; lane++)
                measured[w * LANES + lane] += (u != v || words[w].flip < run ? 1.0 : 2.0) * sum.lanes[lane];
        }
}

TARGET static double NAMED(square_norm)(const void *panel, size_t rows)
{
    Pair sum = {0};
    for (size_t own = 0; own < rows * ROW_BYTES; own += (size_t)BLOCK_ROWS * ROW_BYTES)
        sum += NAMED(block_product)(panel, own, own);
    return sum[0] + sum[1];
}

static const KernelLoops NAMED(loops) = {NAMED(pass), NAMED(measure), NAMED(measure_lanes),
                                         NAMED(square_norm)};

#undef Scalar
#undef Vector
#undef Narrow
#undef SCALAR_TYPE
#undef NAMED
