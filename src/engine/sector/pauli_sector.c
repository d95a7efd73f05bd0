#include "engine/sector/pauli_sector.h"

#include <stdlib.h>

#include "base/vector.h"
#include "model/symmetry/assemble.h"

/* A vector may be split among several ranks (pauli_sector.h). This struct has those Pauli words of K that
 * need the rows held by one particular rank, the partner. Their sum is applied as a stencil: by bit flips and
 * signs, without a matrix (engine/sparse/stencil.h). */
typedef struct {
    int partner; /* (the other rank's number) xor (this rank's number); 0 for this rank itself */
    Stencil stencil;
    size_t *word_numbers; /* word_numbers[w] is the index in the algebra of the stencil's word w */
    double *weights;      /* scratch space for the coefficients of the stencil's words */
    /* The stencil's coefficients: `table` applies K, and `step_table` applies 2 (K - centre) / half width, as
     * the Chebyshev step needs. Both point to the same array unless PAULI_APPLY_AMONG_STEPS is set. */
    double *table, *step_table;
} PartnerWords;

/* This back end's own data, which Sector.state points to. */
typedef struct {
    PauliSectorSetup setup;
    int own_qubits; /* each rank holds 2^own_qubits basis states */

    size_t partner_count;   /* the length of `partners` */
    PartnerWords *partners; /* partners[0] has the words that need no other rank, the identity first */
    void *received;         /* room for a partner's rows of a vector or panel (sector.h) */
    /* for each block of rows, how many products with K it takes to reach it from the first block, so that a
     * step can skip blocks that are still zero; NULL without PAULI_REACH */
    uint8_t *distances;
    StepChain chain;                     /* holds a Chebyshev step that is not yet complete */
    float signs[BLOCK_ROWS][BLOCK_ROWS]; /* signs[i][j] = (-1)^(the number of set bits in i & j) */

    Stencil measured_stencil; /* the measured words, for measure_totals */
    /* measure_totals gathers two partial sums here for each entry of measured_stencil's table, until
     * flush_totals turns them into averages of words */
    double *slot_sums;

    RealWord *lane_words; /* the measured words for measure_lanes, sorted by their partners */
    size_t *lane_numbers; /* lane_numbers[w] is the index in the algebra of lane_words[w] */
    /* lane_sums[w * lanes + lane] is <v|lane_words[w]|v> for the vector v in that lane of a panel, before the
     * word's overall sign is applied */
    double *lane_sums;
} PauliSector;

static Word word_of(const PauliSector *self, size_t number)
{
    return self->setup.algebra->set.words[number];
}

/* The algebra's word with this number, as a bit flip and signs on this rank's rows. */
static RealWord real_word_of(const PauliSector *self, size_t number)
{
    return real_word(word_of(self, number), self->own_qubits, !self->setup.algebra->is_real);
}

/* Tells whose rows the word with this number reads, as (that rank's number) xor (this rank's number). */
static int partner_of(const PauliSector *self, size_t number)
{
    return (int)(word_of(self, number).x >> self->own_qubits);
}

/* The bits of a basis state that are the same in all rows of this rank. The sector's number forms the upper
 * ones, and the rank's number the lower ones. */
static uint64_t high_bits(const Sector *sector)
{
    return sector->number * (uint64_t)sector->comm.size + (uint64_t)sector->comm.rank;
}

static const KernelLoops *loops_of(const Sector *sector)
{
    return ((const PauliSector *)sector->state)->setup.kernel->loops[sector->precision];
}

static void add_to_matrix(const Sector *sector, size_t o, double weight, Matrix *matrix)
{
    assemble_word(matrix, word_of(sector->state, o), weight, sector->number);
}

/* Fills `table` with the stencil's coefficients for one partner's words in factor * K + constant. The
 * constant goes to the identity, which is among the words of this rank itself. */
static void fill_table(const Sector *sector, const PartnerWords *words, double factor, double constant,
                       double *table)
{
    for (size_t w = 0; w < words->stencil.word_count; w++)
        words->weights[w] =
            words->word_numbers[w] ? factor * sector->weights[words->word_numbers[w]] : constant;
    stencil_fill(&words->stencil, words->weights, high_bits(sector), table);
}

/* Fills the stencils' tables for K = -beta H, and bounds K's spectrum by the sum of |coefficient|. */
static bool build_exponent(Sector *sector, Error *error)
{
    (void)error;
    const PauliSector *self = sector->state;
    const double norm = vector_absolute_sum(sector->weights, sector->active_count);
    sector->bounds = (SpectralBounds){-norm, norm, exp(-norm)};
    for (size_t p = 0; p < self->partner_count; p++)
        fill_table(sector, &self->partners[p], 1, 0, self->partners[p].table);
    return true;
}

/* Fills the stencils' tables for 2 (K - centre) / half width, in the precision of the panels. */
static void prepare_steps(Sector *sector)
{
    PauliSector *self = sector->state;
    const double half = bounds_half_width(sector->bounds), factor = 2 / half;
    self->chain = (StepChain){.loops = loops_of(sector)};
    for (const PartnerWords *words = self->partners; words < self->partners + self->partner_count; words++) {
        fill_table(sector, words, factor, factor * (half - sector->bounds.top), words->step_table);
        if (sector->precision == SINGLE)
            stencil_to_floats(&words->stencil, words->step_table);
    }
}

/* Sends this rank's rows `own` of a vector or panel to the partner, and returns the partner's rows. Once an
 * exchange has failed, no more are tried. */
static const void *fetch_rows(Sector *sector, int partner, const void *own, size_t row_bytes)
{
    const PauliSector *self = sector->state;
    if (!partner)
        return own;
    sector->has_failed = sector->has_failed || !comm_exchange(&sector->comm, partner, own, self->received,
                                                              sector->rows * row_bytes, &sector->failure);
    return self->received;
}

/* image = K vector, on this rank's rows. */
static void apply_exponent(Sector *sector, const double *vector, double *image)
{
    const PauliSector *self = sector->state;
    stencil_apply(&self->partners->stencil, self->partners->table, vector, image);
    for (const PartnerWords *words = self->partners + 1; words < self->partners + self->partner_count;
         words++) {
        double *part = (double *)self->received + sector->rows;
        stencil_apply(&words->stencil, words->table,
                      fetch_rows(sector, words->partner, vector, sizeof(double)), part);
        vector_add(image, 1, part, sector->rows);
    }
}

static void finish_steps(Sector *sector)
{
    chain_finish_steps(&((PauliSector *)sector->state)->chain);
}

/* Does one step of the Chebyshev recurrence. The words that read other ranks' rows are applied first, and
 * this rank's own last. Only the first stencil that is applied subtracts the previous vector. Each later one
 * gets previous_weight = -1, which makes it add to `next`. */
static void take_step(Sector *sector, const RecurrenceStep *step)
{
    PauliSector *self = sector->state;
    double previous_weight = step->previous_weight;
    for (const PartnerWords *words = self->partners + 1; words < self->partners + self->partner_count;
         words++) {
        finish_steps(sector);
        kernel_step(self->chain.loops,
                    &(StencilStep){.stencil = &words->stencil,
                                   .table = words->step_table,
                                   .current = fetch_rows(sector, words->partner, step->current, ROW_BYTES),
                                   .next = step->next,
                                   .gain = step->gain,
                                   .previous_weight = previous_weight});
        previous_weight = -1;
    }
    chain_add_step(&self->chain, &(StencilStep){.stencil = &self->partners->stencil,
                                                .table = self->partners->step_table,
                                                .current = step->current,
                                                .next = step->next,
                                                .sum = step->sum,
                                                .gain = step->gain,
                                                .previous_weight = previous_weight,
                                                .next_weight = step->next_weight,
                                                .current_weight = step->current_weight,
                                                .distances = step->reach ? self->distances : NULL,
                                                .origin = step->origin / BLOCK_ROWS * sector->parts,
                                                .radius = (int)size_min(step->reach, UINT8_MAX - 1)});
}

static double square_norm(const Sector *sector, const void *panel)
{
    return loops_of(sector)->square_norm(panel, sector->rows);
}

/* Sets values[w * lanes + lane] to this rank's part of <v|word w|v>, for the vector v in each lane (column)
 * of the panel. Each partner's rows are fetched only once. */
static void measure_lanes(Sector *sector, const void *panel, double *values)
{
    const PauliSector *self = sector->state;
    const size_t count = sector->measured_count, lanes = sector_lanes(sector);
    vector_fill(self->lane_sums, 0, count * lanes);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const int partner = partner_of(self, self->lane_numbers[first]);
        while (end < count && partner_of(self, self->lane_numbers[end]) == partner)
            end++;
        loops_of(sector)->measure_lanes(self->lane_words + first, end - first, panel,
                                        fetch_rows(sector, partner, panel, ROW_BYTES), sector->rows,
                                        self->lane_sums + first * lanes);
    }
    for (size_t w = 0; w < count; w++) {
        const double sign = sign_in_sector(&self->lane_words[w], high_bits(sector));
        for (size_t lane = 0; lane < lanes; lane++)
            values[self->lane_numbers[w] * lanes + lane] = sign * self->lane_sums[w * lanes + lane];
    }
}

/* Measures the words, summed over the panel's vectors. The results wait in `slot_sums` for flush_totals. */
static void measure_totals(Sector *sector, const void *panel, double *totals)
{
    (void)totals;
    const PauliSector *self = sector->state;
    loops_of(sector)->measure(&self->measured_stencil, panel, self->slot_sums);
}

/* Adds what measure_totals has gathered for word w to totals[w], and clears `slot_sums`. */
static void flush_totals(Sector *sector, double *totals)
{
    const PauliSector *self = sector->state;
    stencil_collect(&self->measured_stencil, self->slot_sums, sector->number, totals);
}

/* image = F_j panel, for the problem's term F_j, in double precision. */
static void apply_term(const Sector *sector, size_t j, const double *panel, double *image)
{
    const TermExpansion term = sector_term(sector, j);
    vector_fill(image, 0, sector->rows * DOUBLE_LANES);
    for (size_t p = 0; p < term.count; p++) {
        const RealWord word = real_word_of(sector->state, term.operators[p]);
        const double weight = term.weights[p] * sign_in_sector(&word, sector->number);
        for (size_t r = 0; r < sector->rows; r++)
            vector_add(image + r * DOUBLE_LANES, weight * parity_sign(word.signs & r),
                       panel + (r ^ word.flip) * DOUBLE_LANES, DOUBLE_LANES);
    }
}

/* Adds weight * (word applied to `vector`) to one lane of a panel of floats. A panel is several vectors side
 * by side, and a lane is one of them. The range of rows must begin and end at multiples of BLOCK_ROWS. */
static void apply_word_to_lane(const PauliSector *self, RealWord word, float weight, Range rows,
                               const float *vector, float *lane)
{
    const size_t low_flip = word.flip % BLOCK_ROWS;
    const float *signs = self->signs[word.signs % BLOCK_ROWS];
    for (size_t first = rows.first; first < rows.end; first += BLOCK_ROWS) {
        const float factor = weight * (float)(1 - 2 * __builtin_parityll(word.signs & first)),
                    *source = vector + (first ^ (word.flip - low_flip));
        float *target = lane + first * SINGLE_LANES;
#pragma GCC unroll 16
        for (size_t t = 0; t < BLOCK_ROWS; t++)
            target[t * SINGLE_LANES] += factor * signs[t] * source[t ^ low_flip];
    }
}

/* Adds factors[j] F_j vector to lane j - terms.first of the panel. The rows are taken 256 at a time, so that
 * they stay in the first-level cache while all terms are applied. */
static void apply_terms_to_lanes(const Sector *sector, Range terms, const double *factors,
                                 const float *vector, void *panel)
{
    const size_t run = size_min(sector->rows, 256);
    for (Range rows = {0, run}; rows.first < sector->rows; rows.first += run, rows.end += run)
        for (size_t j = terms.first; j < terms.end; j++) {
            const TermExpansion term = sector_term(sector, j);
            for (size_t p = 0; p < term.count; p++) {
                const RealWord word = real_word_of(sector->state, term.operators[p]);
                const double weight = factors[j] * term.weights[p] * sign_in_sector(&word, sector->number);
                if (term.operators[p] && word.sign != 0)
                    apply_word_to_lane(sector->state, word, (float)weight, rows, vector,
                                       (float *)panel + (j - terms.first));
            }
        }
}

static const SectorBackEnd pauli_back_end = {.lowest_precision = SINGLE,
                                             .adds_two_terms = true,
                                             .add_to_matrix = add_to_matrix,
                                             .build_exponent = build_exponent,
                                             .apply_exponent = apply_exponent,
                                             .prepare_steps = prepare_steps,
                                             .step = take_step,
                                             .finish_steps = finish_steps,
                                             .square_norm = square_norm,
                                             .measure_lanes = measure_lanes,
                                             .measure_totals = measure_totals,
                                             .flush_totals = flush_totals,
                                             .apply_term = apply_term,
                                             .apply_terms_to_lanes = apply_terms_to_lanes};

/* Whether no earlier word in the list needs the rows of the same rank as word w does. */
static bool is_first_of_partner(const Word *words, size_t w, int own_qubits)
{
    if (!(words[w].x >> own_qubits))
        return w == 0;
    for (size_t earlier = 0; earlier < w; earlier++)
        TRY(words[earlier].x >> own_qubits != words[w].x >> own_qubits);
    return true;
}

size_t pauli_sector_partner_count(const Algebra *algebra, int own_qubits)
{
    size_t count = 0;
    for (size_t w = 1; w < algebra->active; w++)
        count += is_first_of_partner(algebra->set.words, w, own_qubits);
    return count;
}

/* Collects the words of K that read this partner's rows, and appends their stencil to self->partners. */
static bool add_partner(PauliSector *self, int partner, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    const Algebra *algebra = self->setup.algebra;
    PartnerWords *added = &self->partners[self->partner_count++];
    Word *words = ALLOC(&scratch, Word, algebra->active);
    size_t count = 0;
    *added = (PartnerWords){.partner = partner, .word_numbers = ALLOC(pool, size_t, algebra->active)};
    TRY(pool_check(&scratch, error) && pool_check(pool, error));
    for (size_t w = 0; w < algebra->active; w++)
        if (partner_of(self, w) == partner) {
            added->word_numbers[count] = w;
            words[count++] = word_of(self, w);
        }
    TRY(stencil_build(&added->stencil, pool, words, count, self->own_qubits, !algebra->is_real, STENCIL_WHOLE,
                      error));
    added->weights = ALLOC(pool, double, count);
    added->table = added->step_table = ALLOC(pool, double, added->stencil.slot_count);
    if (self->setup.uses & PAULI_APPLY_AMONG_STEPS)
        added->step_table = ALLOC(pool, double, added->stencil.slot_count);
    return pool_check(pool, error);
}

/* Builds the stencils and tables with which K is applied (PAULI_STEPS). */
static bool open_steps(Sector *sector, PauliSector *self, Error *error)
{
    const Algebra *algebra = self->setup.algebra;
    Pool *pool = &sector->pool;
    self->partners = ALLOC(pool, PartnerWords, 1 + pauli_sector_partner_count(algebra, self->own_qubits));
    self->distances = self->setup.uses & PAULI_REACH ? ALLOC(pool, uint8_t, sector->rows / BLOCK_ROWS) : NULL;
    if (sector->comm.size > 1)
        sector_alloc_panels(sector, &self->received, 1, pool);
    TRY(pool_check(pool, error));
    for (size_t w = 0; w < algebra->active; w++)
        if (is_first_of_partner(algebra->set.words, w, self->own_qubits))
            TRY(add_partner(self, partner_of(self, w), pool, error));
    if (self->distances)
        stencil_distances(&self->partners->stencil, self->distances);
    for (size_t signs = 0; signs < BLOCK_ROWS; signs++)
        for (size_t t = 0; t < BLOCK_ROWS; t++)
            self->signs[signs][t] = (float)parity_sign(signs & t);
    return true;
}

/* Builds the stencil and the sums that measure_totals needs (PAULI_TOTALS). */
static bool open_totals(Sector *sector, PauliSector *self, Error *error)
{
    const Algebra *algebra = self->setup.algebra;
    TRY(stencil_build(&self->measured_stencil, &sector->pool, algebra->set.words, sector->measured_count,
                      self->own_qubits, !algebra->is_real, STENCIL_WHOLE, error));
    self->slot_sums = ALLOC(&sector->pool, double, 2 * self->measured_stencil.slot_count);
    return pool_check(&sector->pool, error);
}

/* Orders the numbers of words by the rank whose rows they read, for qsort_r. */
static int by_partner(const void *one, const void *other, void *self)
{
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    return partner_of(self, a) != partner_of(self, b) ? partner_of(self, a) - partner_of(self, b)
                                                      : (a > b) - (a < b);
}

/* Builds the sorted list of words that measure_lanes needs (PAULI_LANES). */
static bool open_lanes(Sector *sector, PauliSector *self, Error *error)
{
    const size_t count = sector->measured_count;
    self->lane_words = ALLOC(&sector->pool, RealWord, count);
    self->lane_numbers = ALLOC(&sector->pool, size_t, count);
    self->lane_sums = ALLOC(&sector->pool, double, count *SINGLE_LANES);
    TRY(pool_check(&sector->pool, error));
    for (size_t w = 0; w < count; w++)
        self->lane_numbers[w] = w;
    qsort_r(self->lane_numbers, count, sizeof *self->lane_numbers, by_partner, self);
    for (size_t w = 0; w < count; w++)
        self->lane_words[w] = real_word_of(self, self->lane_numbers[w]);
    return true;
}

bool pauli_sector_open(Sector *sector, const PauliSectorSetup *setup, Error *error)
{
    const Algebra *algebra = setup->algebra;
    const int own_qubits = setup->qubits - ilogb(setup->comm.size);
    *sector = (Sector){.back_end = &pauli_back_end,
                       .comm = setup->comm,
                       .sector_count = (size_t)1 << setup->sector_bits,
                       .active_count = algebra->active,
                       .measured_count = setup->measured_count,
                       .weights = setup->weights,
                       .terms = &algebra->terms,
                       .observed = setup->observed,
                       .number = NO_SECTOR,
                       .order = (size_t)1 << setup->qubits,
                       .parts = algebra->is_real ? 1 : 2,
                       .rows = (size_t)1 << stencil_row_bits(own_qubits, !algebra->is_real),
                       .multiplicity = 1};
    PauliSector *self = sector->state = ALLOC(&sector->pool, PauliSector, 1);
    TRY(pool_check(&sector->pool, error));
    self->setup = *setup;
    self->own_qubits = own_qubits;
    return (!(setup->uses & PAULI_STEPS) || open_steps(sector, self, error)) &&
           (!(setup->uses & PAULI_TOTALS) || open_totals(sector, self, error)) &&
           (!(setup->uses & PAULI_LANES) || open_lanes(sector, self, error));
}
