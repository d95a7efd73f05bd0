/* Only shots in the same basis are compared, so the shots are first grouped by basis, and a lag counts shots
 * of one basis. The autocorrelation at a lag is C = 1 - D(lag) / D(random), where D is the mean Hamming
 * distance between two shots that far apart, or between two shots at random. This is the autocorrelation of
 * the spins, averaged over the sites. The products of neighbouring columns, called bonds, get the same
 * treatment, since a sampler may flip all spins at once and yet change its bonds slowly. */
#include "stats/shot_order.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"

/* Fewer shots than this in a basis say nothing about their order. */
enum { FEWEST_SHOTS = 32 };
/* An autocorrelation is significant above this many standard errors. */
static const double SIGNIFICANT = 5;
/* A variance inflation below this factor is not worth a correction. */
static const double LEAST_INFLATION = 1.05;
/* A correlation is a trend, rather than the memory of a Markov chain, if half of it remains at the lag
 * (shots in a basis) / TREND_FRACTION. */
enum { TREND_FRACTION = 64 };
/* Interleaved Markov chains are looked for at every lag up to MOST_CHAINS, with SCANNED_PAIRS pairs each. */
enum { MOST_CHAINS = 4096, SCANNED_PAIRS = 256 };
/* A block is BLOCK_WINDOWS times as long as the lag at which the autocorrelation vanishes, as far as that
 * gives FEWEST_BLOCKS to MOST_BLOCKS blocks. */
enum { BLOCK_WINDOWS = 4, FEWEST_BLOCKS = 32, MOST_BLOCKS = 1024 };
/* Shots count as repeated if the common divisor of their counts has a probability below this by chance. */
static const double REPEAT_CHANCE = 1e-7;
/* A divisor with a probability below this gets only a warning. It needs FEWEST_DIVIDED distinct shots, since
 * round counts of a few outcomes are often written by hand. */
static const double SUSPICIOUS_CHANCE = 1e-3;
enum { FEWEST_DIVIDED = 6 };
/* The first rows of a file recur by chance too seldom to matter, once they include this many changes of
 * outcome. */
enum { RECURRING_CHANGES = 48 };
/* Rows count as sorted if so many nested groups of them agree with some order of the columns. */
enum { SORTED_GROUPS = 64 };
/* In sorted rows, a column that changes only once does so at one of a few places. More such places than this
 * come from a random walk that is too short to flip each spin twice. */
enum { MOST_POSSIBLE_SPLITS = 16 };

enum { SPINS, BONDS, OBSERVABLES };

typedef struct {
    const ShotSequence *sequence;
    size_t count;   /* the number of shots that are compared */
    size_t *shots;  /* their indices in the sequence, grouped by basis and otherwise in their order */
    size_t *starts; /* group g has the shots from starts[g] to starts[g + 1] - 1 */
    size_t group_count;
    double group_size; /* the size of the group that a typical shot belongs to */
    double spacing;    /* the mean number of rows from one shot to the next of its basis */
    /* The mean and the variance of the Hamming distance between two random shots of a group. */
    double distance[OBSERVABLES], variance[OBSERVABLES];
} OrderedShots;

static const uint64_t *outcome_at(const OrderedShots *self, size_t index)
{
    return self->sequence->outcomes + self->shots[index] * self->sequence->words;
}

static int by_basis_and_position(const void *one, const void *other, void *bases)
{
    const size_t i = *(const size_t *)one, j = *(const size_t *)other;
    const uint64_t a = ((const uint64_t *)bases)[i], b = ((const uint64_t *)bases)[j];
    return a != b ? (a > b) - (a < b) : (i > j) - (i < j);
}

/* Groups every `stride`-th of the first `rows` shots by its basis, and leaves out the bases that have too few
 * shots. */
static bool group_by_basis(OrderedShots *self, size_t rows, size_t stride, Pool *pool, Error *error)
{
    const uint64_t *bases = self->sequence->bases;
    const size_t count = rows / stride;
    bool has_one_basis = true;
    self->shots = ALLOC(pool, size_t, count);
    self->starts = ALLOC(pool, size_t, count / FEWEST_SHOTS + 1);
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < count; i++)
        has_one_basis &= bases[self->shots[i] = i * stride] == bases[0];
    if (!has_one_basis)
        qsort_r(self->shots, count, sizeof *self->shots, by_basis_and_position, (void *)bases);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && bases[self->shots[end]] == bases[self->shots[first]])
            end++;
        if (end - first < FEWEST_SHOTS)
            continue;
        self->spacing += (double)(self->shots[end - 1] - self->shots[first] + stride);
        self->group_size += pow((double)(end - first), 2);
        memmove(self->shots + self->count, self->shots + first, (end - first) * sizeof *self->shots);
        self->starts[++self->group_count] = self->count += end - first;
    }
    self->spacing /= fmax((double)self->count, 1);
    self->group_size /= fmax((double)self->count, 1);
    return true;
}

/* The number of spins or of bonds in which shots i and j differ. */
static double hamming_distance(const OrderedShots *self, int observable, size_t i, size_t j)
{
    const uint64_t *one = outcome_at(self, i), *other = outcome_at(self, j);
    int distance = 0;
    for (size_t word = 0; word < self->sequence->words; word++) {
        const uint64_t differences = one[word] ^ other[word],
                       bond_mask = ((uint64_t)1 << (size_min(self->sequence->width - 64 * word, 64) - 1)) - 1;
        distance += __builtin_popcountll(observable == SPINS ? differences
                                                             : (differences ^ differences >> 1) & bond_mask);
    }
    return distance;
}

/* Pairs each shot with another of its group, along a random cycle (Sattolo's algorithm). Each shot thus
 * occurs twice, as it does at any lag, so that the noise of a few rare outcomes cancels in the
 * autocorrelation. */
static bool measure_random_distances(OrderedShots *self, Pool *pool, Error *error)
{
    size_t *partners = ALLOC(pool, size_t, self->count);
    Random random = random_stream(0, 0);
    TRY(pool_check(pool, error));
    for (size_t g = 0; g < self->group_count; g++)
        for (size_t first = self->starts[g], i = first; i < self->starts[g + 1]; i++) {
            const size_t other = i > first ? first + random_bits(&random) % (i - first) : i;
            partners[i] = partners[other];
            partners[other] = i;
        }
    for (int observable = 0; observable < OBSERVABLES; observable++) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < self->count; i++) {
            const double distance = hamming_distance(self, observable, i, partners[i]);
            sum += distance;
            squares += distance * distance;
        }
        self->distance[observable] = sum / (double)self->count;
        self->variance[observable] = squares / (double)self->count - pow(self->distance[observable], 2);
    }
    return true;
}

/* The autocorrelation at a lag, from every `stride`-th shot. The lag wraps round within each group. */
static double autocorrelation(const OrderedShots *self, int observable, size_t lag, size_t stride)
{
    double sum = 0, pairs = 0;
    for (size_t g = 0, i = 0; g < self->group_count; g++) {
        const size_t end = self->starts[g + 1], size = end - self->starts[g],
                     shift = lag % size ? lag % size : size / 2;
        for (; i < end; i += stride, pairs++)
            sum += hamming_distance(self, observable, i, i + shift < end ? i + shift : i + shift - size);
    }
    return 1 - sum / pairs / self->distance[observable];
}

/* The standard error of an autocorrelation of independent shots. It is at least the effect of two single
 * differences. */
static double autocorrelation_error(const OrderedShots *self, int observable)
{
    return sqrt(2 * self->variance[observable] * (double)self->count + 4) /
           ((double)self->count * self->distance[observable]);
}

/* The number of Markov chains whose shots are written in turn: the first lag that has nearly the largest
 * autocorrelation. */
static size_t count_interleaved_chains(const OrderedShots *self, int observable)
{
    const size_t most = size_min(MOST_CHAINS, (size_t)self->group_size / 8),
                 stride = (self->count / SCANNED_PAIRS) | 1;
    double rough[MOST_CHAINS + 1], largest = 0;
    for (size_t lag = 1; lag <= most; lag++)
        largest = fmax(largest, rough[lag] = autocorrelation(self, observable, lag, stride));
    for (size_t lag = 1; lag <= most; lag++)
        if (rough[lag] >= 0.8 * largest)
            return lag;
    return 1;
}

/* How one kind of observable is correlated from shot to shot. */
typedef struct {
    bool has_trend;   /* it changes over the length of the file */
    double inflation; /* the integrated autocorrelation time 1 + 2 sum of C(lag), without any trend */
    double window;    /* the lag at which the autocorrelation has vanished */
    size_t chains;    /* the number of interleaved Markov chains */
} Memory;

static Memory measure_memory(const OrderedShots *self, int observable)
{
    Memory memory = {.inflation = 1};
    if (self->distance[observable] == 0)
        return memory;
    const double error = autocorrelation_error(self, observable);
    const size_t step = autocorrelation(self, observable, 1, 1) > SIGNIFICANT * error
                            ? 1
                            : count_interleaved_chains(self, observable);
    const double first = autocorrelation(self, observable, step, 1);
    if (first <= (SIGNIFICANT + (step > 1)) * error)
        return memory;
    const size_t far = size_max((size_t)self->group_size / (step > 1 ? 8 : TREND_FRACTION), 4);
    memory.chains = step;
    /* Neither sorting nor a drift makes distant rows more alike than neighbours, so interleaved chains have
     * no trend. */
    if ((memory.has_trend = step == 1 && autocorrelation(self, observable, far, 1) > first / 2))
        return memory;
    /* The lags double, and C is summed over the lags between them by the trapezoidal rule. */
    size_t lag = 1;
    memory.inflation += first;
    for (double present = first; present > fmax(2 * error, 0.02 * first) && lag * step <= 2 * far; lag *= 2) {
        const double next = fmax(autocorrelation(self, observable, 2 * lag * step, 1), 0);
        memory.inflation += (present + next) * (double)lag;
        present = next;
    }
    memory.window = (double)(lag * step);
    return memory;
}

/* Whether nearly all steps from one shot to the next go the same way, with the outcomes read as binary
 * numbers from the left or from the right. That also holds for several sorted files that were joined. */
static bool steps_are_monotonic(const OrderedShots *self)
{
    double rises[2] = {0, 0}, steps = 0;
    for (size_t i = 1; i < self->count; i++) {
        const uint64_t *before = outcome_at(self, i - 1), *after = outcome_at(self, i);
        size_t first = 0, last = self->sequence->words - 1;
        while (first < last && before[first] == after[first])
            first++;
        while (last > first && before[last] == after[last])
            last--;
        if (before[first] == after[first])
            continue;
        steps++;
        rises[0] += (double)(after[first] >> __builtin_ctzll(before[first] ^ after[first]) & 1);
        rises[1] += after[last] > before[last];
    }
    return steps >= 16 &&
           fmax(fabs(2 * rises[0] - steps), fabs(2 * rises[1] - steps)) > fmax(0.7 * steps, 6 * sqrt(steps));
}

/* Whether the shots from `first` to end - 1 are sorted by their columns, taken in some order. Then one column
 * changes exactly once, and the shots before and after that change are sorted too. Only the first `groups` of
 * these nested groups are looked at. `changes` has room for two outcomes. */
static bool are_sorted(const OrderedShots *self, size_t first, size_t end, size_t groups, uint64_t *changes)
{
    const size_t words = self->sequence->words;
    uint64_t *once = changes, *twice = changes + words, any = 0;
    if (groups <= 1)
        return true;
    memset(changes, 0, 2 * words * sizeof *changes);
    for (size_t i = first + 1; i < end; i++)
        for (size_t word = 0; word < words; word++) {
            const uint64_t differences = outcome_at(self, i - 1)[word] ^ outcome_at(self, i)[word];
            twice[word] |= once[word] & differences;
            any |= once[word] |= differences;
        }
    /* Of the columns that change once, the one nearest the middle says most. */
    size_t split = 0, possible_splits = 0;
    for (size_t i = first + 1; i < end; i++) {
        uint64_t single_changes = 0;
        for (size_t word = 0; word < words; word++)
            single_changes |= (outcome_at(self, i - 1)[word] ^ outcome_at(self, i)[word]) & ~twice[word];
        possible_splits += single_changes != 0;
        if (single_changes && (!split || size_min(i - first, end - i) > size_min(split - first, end - split)))
            split = i;
    }
    if (!split || possible_splits > MOST_POSSIBLE_SPLITS)
        return !any;
    /* The deeper groups are divided in proportion to the shots, and the larger part loses at least one. */
    const size_t before = size_min(size_max(groups * (split - first) / (end - first), 1), groups - 1);
    return are_sorted(self, first, split, before, changes) &&
           are_sorted(self, split, end, groups - before, changes);
}

/* What the sampled distinct shots say about repeated rows. */
typedef struct {
    uint64_t repeats;          /* the number of times that every shot seems to be repeated, or 1 */
    uint64_t possible_repeats; /* as `repeats`, but with weaker evidence */
    bool are_adjacent;         /* the copies of a shot follow each other */
    bool stand_together;       /* many shots occur more than once, and never with another shot in between */
} Repetition;

static Repetition find_repetition(const ShotSequence *sequence)
{
    uint64_t divisor = 0, count = 0, runs = 0;
    for (const SampledShot *shot = sequence->sample; shot < sequence->sample + SAMPLED_SHOT_SLOTS; shot++) {
        for (uint64_t other = shot->count; other;) { /* Euclid's algorithm */
            const uint64_t remainder = divisor % other;
            divisor = other;
            other = remainder;
        }
        count += shot->count;
        runs += shot->runs;
    }
    const double distinct = (double)sequence->sample_count;
    const uint64_t repeats = divisor > 1 && pow((double)divisor, 1 - distinct) < REPEAT_CHANCE ? divisor : 1;
    const bool is_suspicious =
        distinct >= FEWEST_DIVIDED && pow((double)divisor, 1 - distinct) < SUSPICIOUS_CHANCE;
    return (Repetition){repeats, is_suspicious ? divisor : 1, runs * repeats <= count,
                        runs == sequence->sample_count && (double)count > 1.1 * (double)repeats * distinct};
}

/* The number of rows, from `later` on, that equal the file's first rows. */
static size_t recurring_rows(const ShotSequence *sequence, size_t later)
{
    size_t row = 0;
    while (later + row < sequence->count && sequence->bases[row] == sequence->bases[later + row] &&
           memcmp(sequence->outcomes + row * sequence->words,
                  sequence->outcomes + (later + row) * sequence->words,
                  sequence->words * sizeof *sequence->outcomes) == 0)
        row++;
    return row;
}

/* Returns the first row from which the file begins anew, or 0. `length` gets the number of rows that recur
 * there. They must either be too varied to recur by chance, or make the file a whole number of copies. */
static size_t find_restart(const ShotSequence *sequence, size_t *length)
{
    const size_t words = sequence->words, first_run = recurring_rows(sequence, 1) + 1;
    size_t telling_rows = 1;
    for (size_t changes = 0; changes < RECURRING_CHANGES && telling_rows < sequence->count; telling_rows++)
        changes +=
            memcmp(sequence->outcomes + telling_rows * words, sequence->outcomes + (telling_rows - 1) * words,
                   words * sizeof *sequence->outcomes) != 0;
    for (size_t row = first_run; row < sequence->count; row++) {
        *length = recurring_rows(sequence, row);
        if (*length >= telling_rows ||
            (row + *length == sequence->count && sequence->total % row == 0 && *length >= row))
            return row;
        row += *length < first_run ? *length : 0; /* These rows all equal the first, and are too few. */
    }
    return 0;
}

/* Chooses the length of the blocks for a correlation that vanishes after `window` rows. Returns 0 if there
 * are too few rows for blocks. */
static size_t choose_block_length(size_t total, double window)
{
    size_t length = 64;
    while (length * MOST_BLOCKS < total ||
           ((double)length < BLOCK_WINDOWS * window && 2 * length * FEWEST_BLOCKS <= total))
        length *= 2;
    return length * FEWEST_BLOCKS <= total && (double)length >= window ? length : 0;
}

/* Looks for the memory of a Markov chain and for a trend, and warns of either. */
static void judge_memory(const OrderedShots *self, Repetition repetition, const char *name,
                         ShotCorrelation *correlation, Notes *notes)
{
    const Memory spins = measure_memory(self, SPINS), bonds = measure_memory(self, BONDS);
    const double repeats = (double)repetition.repeats, slowest = fmax(spins.inflation, bonds.inflation);
    const size_t total = self->sequence->total;
    /* Copies that follow each other at a fixed distance look like interleaved chains. */
    const bool is_from_copies =
        repeats > 1 && !repetition.are_adjacent && size_max(spins.chains, bonds.chains) > 1;
    if (slowest >= LEAST_INFLATION && !is_from_copies) {
        const double window = fmax(spins.window, bonds.window) * self->spacing;
        *correlation = (ShotCorrelation){repeats * slowest, repeats * fmin(spins.inflation, bonds.inflation),
                                         repetition.are_adjacent ? choose_block_length(total, window) : 0};
        notes_add(notes,
                  "%s: successive shots are correlated, as those of a Markov chain are, so its %zu shots "
                  "count as about %.0f independent ones. %s. If the rows are independent shots that were "
                  "only sorted or grouped, give --independent",
                  name, total, (double)total / correlation->inflation,
                  correlation->block_length ? "The error bars allow for that"
                                            : "The file is too short to measure that for each term, so all "
                                              "error bars are widened alike, and some may be too small");
    }
    if (spins.has_trend || bonds.has_trend)
        notes_add(
            notes,
            "%s: the shots change gradually from the first row to the last. If the rows were sorted, by "
            "energy for instance, the error bars hold, and --independent says so. If they are in the "
            "order taken, the experiment drifts or the shots are correlated throughout, and the error "
            "bars are too small",
            name);
}

bool shot_order_judge(const ShotSequence *sequence, const char *name, ShotCorrelation *correlation,
                      Notes *notes, Error *error)
{
    SCOPED_POOL(scratch);
    *correlation = (ShotCorrelation){0};
    if (sequence->has_weights || sequence->total < FEWEST_SHOTS)
        return true;
    size_t recurring = 0;
    const size_t restart = find_restart(sequence, &recurring);
    const bool is_periodic = restart && (double)(restart + recurring) >= 0.99 * (double)sequence->count;
    /* A short pattern that is repeated is no experiment's output, but a way to write down counts. */
    if (is_periodic && restart < FEWEST_SHOTS)
        return true;
    Repetition repetition = find_repetition(sequence);
    const uint64_t copies = is_periodic ? (sequence->total + restart / 2) / restart : 1;
    if (copies > repetition.repeats)
        repetition = (Repetition){.repeats = copies};
    if (repetition.repeats > 1) {
        correlation->inflation = correlation->least_inflation = (double)repetition.repeats;
        notes_add(notes,
                  "%s: its shots occur %llu times each, or a multiple of that, so the rows are taken for "
                  "repeated copies of %llu shots. The error bars allow for that. If they are counts of "
                  "independent shots that were written out, give --independent",
                  name, (unsigned long long)repetition.repeats,
                  (unsigned long long)(sequence->total / repetition.repeats));
    } else if (restart) {
        notes_add(notes,
                  "%s: its first %zu shots occur again from shot %zu on. They count as new ones, so the "
                  "error bars are too small: remove the copies",
                  name, recurring, restart + 1);
    } else if (repetition.possible_repeats > 1) {
        notes_add(notes,
                  "%s: the count of every outcome is a multiple of %llu. That is taken for chance, and "
                  "--independent says so. If instead each shot was repeated, the error bars are too small: "
                  "keep one row of each shot",
                  name, (unsigned long long)repetition.possible_repeats);
    }
    OrderedShots self = {.sequence = sequence};
    uint64_t *changes = ALLOC(&scratch, uint64_t, 2 * sequence->words);
    TRY(group_by_basis(&self, is_periodic ? restart : sequence->count,
                       repetition.are_adjacent ? repetition.repeats : 1, &scratch, error));
    bool is_sorted = true;
    for (size_t g = 0; g < self.group_count; g++)
        is_sorted =
            is_sorted && are_sorted(&self, self.starts[g], self.starts[g + 1], SORTED_GROUPS, changes);
    if (is_sorted || steps_are_monotonic(&self))
        return true;
    if (repetition.stand_together) {
        notes_add(
            notes,
            "%s: equal rows all stand together. They are taken for counts of independent shots that were "
            "written out or sorted, and --independent says so. If instead each shot was repeated, or "
            "successive shots are correlated, the error bars are too small: keep one row of each shot",
            name);
        return true;
    }
    TRY(measure_random_distances(&self, &scratch, error));
    judge_memory(&self, repetition, name, correlation, notes);
    return true;
}
