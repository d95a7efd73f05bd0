/* Block by block, each row's shots are dealt among the outcomes, so the work grows with the distinct rows. */
#include "tasks/simulate/drawing.h"

#include "base/random.h"
#include "base/vector.h"
#include "tasks/simulate/component.h"

enum { MOST_CHANCES = 1 << 19 };
static const double MOST_BYTES = 2e9;

typedef struct {
    const Block *block;
    Random random;
    Drawn *to;
    const uint64_t *row;
    double *tree; /* the outcomes' chances are its leaves, and node n is the sum of 2n and 2n + 1 */
} Dealing;

static bool add_row(Dealing *self, size_t outcome, int64_t count, Error *error)
{
    Drawn *to = self->to;
    TRY(RESERVE(&to->pool, to->rows, (to->count + 1) * to->words, error));
    uint64_t *row = memcpy(to->rows + to->count++ * to->words, self->row, to->words * sizeof *row);
    row[DRAWN_COUNT] = (uint64_t)count;
    for (int i = 0; i < self->block->size; i++)
        row[DRAWN_BITS + self->block->sites[i] / 64] |= (outcome >> i & 1) << self->block->sites[i] % 64;
    return true;
}

static bool deal(Dealing *self, Error *error)
{
    const size_t leaves = (size_t)1 << self->block->size;
    struct {
        size_t node;
        int64_t count;
    } stack[MOST_CLASSICAL_SITES + 2] = {{1, (int64_t)self->row[DRAWN_COUNT]}};
    for (size_t height = 1; height;) {
        const size_t node = stack[--height].node;
        const int64_t count = stack[height].count;
        if (!count || node >= leaves) {
            TRY(!count || add_row(self, node - leaves, count, error));
            continue;
        }
        const int64_t left = random_binomial(&self->random, count, self->tree[2 * node] / self->tree[node]);
        stack[height].node = 2 * node + 1;
        stack[height++].count = count - left;
        stack[height].node = 2 * node;
        stack[height++].count = left;
    }
    return true;
}

static void plant(double *tree, const double *chances, size_t leaves)
{
    for (size_t i = 0; i < leaves; i++)
        tree[leaves + i] = fmax(chances[i], 0);
    for (size_t node = leaves; node-- > 1;)
        tree[node] = tree[2 * node] + tree[2 * node + 1];
}

static bool draw_block(Dealing *self, const BasisPlan *plan, const Drawn *from, Error *error)
{
    SCOPED_POOL(scratch);
    const Block *block = self->block;
    const size_t size = (size_t)block->size, leaves = (size_t)1 << size,
                 batch = size_min(plan->count, size_max(MOST_CHANCES / leaves, 1));
    char *letters = TAKE(&scratch, char, batch *size);
    double *chances = TAKE(&scratch, double, batch *leaves);
    self->tree = TAKE(&scratch, double, 2 * leaves);
    TRY(pool_check(&scratch, error));
    self->row = from->rows;
    for (size_t b = 0; b < plan->count; b++) {
        const size_t bases = b % batch ? 0 : size_min(batch, plan->count - b);
        for (size_t i = 0; i < bases * size; i++)
            letters[i] = plan->letters[(b + i / size) * plan->sites + (size_t)block->sites[i % size]];
        TRY(!bases || block_chances(block, letters, bases, chances, error));
        plant(self->tree, chances + b % batch * leaves, leaves);
        for (; self->row < from->rows + from->count * from->words && self->row[DRAWN_BASIS] == b;
             self->row += from->words)
            TRY(deal(self, error));
    }
    return true;
}

bool drawing_run(Drawn *drawn, const Problem *problem, const BasisPlan *plan, uint64_t seed, Error *error)
{
    SCOPED_POOL(scratch);
    Block *blocks;
    size_t block_count;
    double most_rows = 0;
    *drawn = (Drawn){.count = plan->count, .words = DRAWN_BITS + (plan->sites + 63) / 64};
    drawn->rows = TAKE(&drawn->pool, uint64_t, drawn->count * drawn->words);
    TRY(pool_check(&drawn->pool, error) &&
        block_split(problem, plan->sites, &scratch, &blocks, &block_count, error));
    for (size_t b = 0; b < plan->count; b++) {
        drawn->rows[b * drawn->words + DRAWN_BASIS] = b;
        drawn->rows[b * drawn->words + DRAWN_COUNT] = (uint64_t)plan->shots[b];
        most_rows += fmin((double)plan->shots[b], exp2((double)plan->sites));
    }
    if (most_rows * (double)(drawn->words * sizeof *drawn->rows) > MOST_BYTES)
        return REFUSE(error,
                      "the plan could give %.3g distinct records, which are too many. Draw it in parts, "
                      "each with its own --seed",
                      most_rows);
    for (size_t i = 0; i < block_count; i++) {
        AT_SCOPE_END(drawn_free) Drawn from = *drawn;
        *drawn = (Drawn){.words = from.words};
        TRY(draw_block(&(Dealing){.block = &blocks[i], .random = random_stream(seed, i), .to = drawn}, plan,
                       &from, error));
    }
    return true;
}

void drawn_free(Drawn *drawn)
{
    pool_free(&drawn->pool);
}
