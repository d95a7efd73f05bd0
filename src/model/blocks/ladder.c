#include "model/blocks/ladder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of a weight, or of all that cancel in one. */
static const double ROUNDING = 5e-14;

Move move_identity(void)
{
    Move move = {0};
    for (int site = 0; site < MOST_BLOCK_SITES; site++)
        move.image[site] = (uint8_t)site;
    return move;
}

double ladders_of(const Pauli *pauli)
{
    Factor factors[MOST_FACTORS];
    int shifted = 0;
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        shifted += tensor_of(factor_kind(factors[i])).shift > 0;
    return ldexp(1, shifted);
}

bool ladder_can_hold(const Pauli *pauli)
{
    return pauli_weight(pauli) <= MOST_RUNGS && ladders_of(pauli) <= 1 << MOST_SHIFTED;
}

static bool append_ladders(Operator *sum, Pool *pool, Ladder ladder, const Factor *factors, int left,
                           const int *site_of, Error *error)
{
    if (!left) {
        TRY(RESERVE(pool, sum->ladders, sum->count + 1, error));
        sum->ladders[sum->count++] = ladder;
        return true;
    }
    const Tensor tensor = tensor_of(factor_kind(*factors));
    const int site = site_of[factor_place(*factors)];
    for (int sign = 1; site >= 0 && sign >= (tensor.shift ? -1 : 1); sign -= 2) {
        Ladder longer = ladder;
        longer.weight *= tensor.is_imaginary ? -sign * I : 1;
        longer.of.rung[longer.of.count++] =
            (Rung){(uint8_t)site, (uint8_t)tensor.rank, (int8_t)(sign * tensor.shift)};
        TRY(append_ladders(sum, pool, longer, factors + 1, left - 1, site_of, error));
    }
    return true;
}

bool operator_append(Operator *sum, Pool *pool, double factor, const TermList *terms, size_t j,
                     const int *site_of, Error *error)
{
    Factor factors[MOST_FACTORS];
    for (int64_t p = terms->start[j]; factor != 0 && p < terms->start[j + 1]; p++)
        TRY(append_ladders(sum, pool, (Ladder){.weight = factor * terms->weight[p]}, factors,
                           pauli_factors(&terms->pauli[p], factors), site_of, error));
    return true;
}

static int by_rungs(const void *one, const void *other)
{
    return memcmp(&((const Ladder *)one)->of, &((const Ladder *)other)->of, sizeof(struct Rungs));
}

static double size_of(double complex weight)
{
    return fabs(creal(weight)) + fabs(cimag(weight));
}

void operator_collect(Operator *sum)
{
    Ladder *ladders = sum->ladders;
    size_t kept = 0;
    if (sum->count > 1)
        qsort(ladders, sum->count, sizeof *ladders, by_rungs);
    for (size_t i = 0; i < sum->count;) {
        Ladder total = {0, ladders[i].of};
        double size = 0;
        for (; i < sum->count && by_rungs(&ladders[i], &total) == 0; i++) {
            total.weight += ladders[i].weight;
            size += size_of(ladders[i].weight);
        }
        if (size_of(total.weight) > ROUNDING * size)
            ladders[kept++] = total;
    }
    sum->count = kept;
}

Ladder ladder_moved(const Ladder *ladder, const Move *move)
{
    Ladder moved = {.weight = move->conjugates ? conj(ladder->weight) : ladder->weight};
    for (; moved.of.count < ladder->of.count; moved.of.count++) {
        Rung rung = ladder->of.rung[moved.of.count];
        rung.site = move->image[rung.site];
        if (move->flips) {
            moved.weight *= (rung.rank + rung.shift) % 2 ? -1 : 1;
            rung.shift = (int8_t)-rung.shift;
        }
        int at = moved.of.count;
        for (; at > 0 && moved.of.rung[at - 1].site > rung.site; at--)
            moved.of.rung[at] = moved.of.rung[at - 1];
        moved.of.rung[at] = rung;
    }
    return moved;
}

int ladder_shift(const Ladder *ladder)
{
    int shift = 0;
    for (int i = 0; i < ladder->of.count; i++)
        shift += ladder->of.rung[i].shift;
    return shift;
}

bool ladder_is_diagonal(const Ladder *ladder)
{
    for (int i = 0; i < ladder->of.count; i++)
        TRY(ladder->of.rung[i].shift == 0);
    return true;
}

double complex operator_weight(const Operator *sum, const Ladder *like)
{
    const Ladder *found = sum->count ? bsearch(like, sum->ladders, sum->count, sizeof *like, by_rungs) : NULL;
    return found ? found->weight : 0;
}

static bool is_near(double complex one, double complex other)
{
    return size_of(one - other) <= ROUNDING * size_of(one);
}

bool operator_is_invariant(const Operator *sum, const Move *move)
{
    for (size_t i = 0; i < sum->count; i++) {
        const Ladder moved = ladder_moved(&sum->ladders[i], move);
        TRY(is_near(moved.weight, operator_weight(sum, &moved)));
    }
    return true;
}

bool operator_equal(const Operator *one, const Operator *other)
{
    TRY(one->count == other->count);
    for (size_t i = 0; i < one->count; i++)
        TRY(by_rungs(&one->ladders[i], &other->ladders[i]) == 0 &&
            is_near(one->ladders[i].weight, other->ladders[i].weight));
    return true;
}
