/* The ShotLoops of kernel.h, over classical spins in many shots (measured outcomes), for every register
 * width. See template.h. */

/* One SIMD register, seen as 64-bit integers. */
typedef int64_t Bits __attribute__((vector_size(VECTOR_BYTES), may_alias));

/* EACH_VECTOR loops over `length` doubles, one register at a time. Within it, AT(array) is the present
 * register of an array. */
#define EACH_VECTOR for (size_t i = 0; i < length * sizeof(double) / VECTOR_BYTES; i++)
#define AT(array) (((Vector_double *)(array))[i])

/* mask ? yes : no, element by element. Each element of `mask` has all bits set or none. */
INLINED Vector_double choose(Bits mask, Vector_double yes, Vector_double no)
{
    return (Vector_double)((mask & (Bits)yes) | (~mask & (Bits)no));
}

/* exp(x) for x <= 0, to a relative 4e-16, as a power of two times a Taylor series. x is clamped at -300,
 * so that no product of results is subnormal. */
INLINED Vector_double exp_of_negative(Vector_double x)
{
    static const double inverse_factorials[] = {
        1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720,
        1.0 / 120,       1.0 / 24,       1.0 / 6,       1.0 / 2,      1,           1};
    const Vector_double zero = {0};
    x = choose(x < -300, zero - 300, x);
    const Vector_double shifted = x * 1.4426950408889634 + 0x1.8p52, whole = shifted - 0x1.8p52,
                        rest = x - whole * 0x1.62e42feep-1 - whole * 0x1.a39ef35793c76p-33;
    Vector_double sum = zero;
    UNROLLED for (size_t k = 0; k < COUNT_OF(inverse_factorials); k++) sum =
        sum * rest + inverse_factorials[k];
    return sum * (Vector_double)((((Bits)shifted + 1023) & 0x7ff) << 52);
}

TARGET static void shot_logistic(const LogisticStep *given, size_t length)
{
    const LogisticStep step = *given;
    const Vector_double zero = {0};
    EACH_VECTOR
    {
        const Vector_double margin = 2 * AT(step.spins) * AT(step.field);
        const Bits is_positive = margin > 0;
        const Vector_double tail = exp_of_negative(choose(is_positive, -margin, margin)),
                            larger = 1 / (1 + tail), smaller = tail * larger;
        AT(step.excess) += choose(is_positive, margin, zero);
        AT(step.product) *= 1 + tail;
        AT(step.field) = 2 * AT(step.weights) * AT(step.spins) * choose(is_positive, larger, smaller);
        AT(step.curvature) = 4 * AT(step.weights) * larger * smaller;
    }
}

TARGET static void shot_boltzmann(double *levels, double shift, size_t length, double moments[2])
{
    const Vector_double zero = {0};
    Vector_double first = zero, second = zero;
    EACH_VECTOR
    {
        const Vector_double depth = AT(levels) - shift;
        AT(levels) = choose(depth < -300, zero, exp_of_negative(depth));
        first += AT(levels) * depth;
        second += AT(levels) * depth * depth;
    }
    for (size_t lane = 0; lane < VECTOR_BYTES / sizeof(double); lane++) {
        moments[0] += first[lane];
        moments[1] += second[lane];
    }
}

TARGET static void shot_add(double *target, double factor, const double *source, size_t length)
{
    EACH_VECTOR AT(target) += factor * AT(source);
}

TARGET static void shot_multiply(double *target, const double *one, const double *other, size_t length)
{
    EACH_VECTOR AT(target) = AT(one) * AT(other);
}

TARGET static double shot_dot(const double *one, const double *other, size_t length)
{
    Vector_double sum = {0}, other_sum = {0};
    EACH_VECTOR
    {
        const Vector_double next =
            other_sum + AT(one) * AT(other); /* two sums take turns, to hide the latency */
        other_sum = sum;
        sum = next;
    }
    double total = 0;
    for (size_t lane = 0; lane < VECTOR_BYTES / sizeof(double); lane++)
        total += sum[lane] + other_sum[lane];
    return total;
}

TARGET static void shot_count_odd(double *counts, size_t length, const size_t *start, const int32_t *listed,
                                  const uint64_t *words)
{
    for (size_t p = 0; p < length; p++) {
        uint64_t odd = 0;
        for (size_t i = start[p]; i < start[p + 1]; i++)
            odd ^= words[listed[i]];
        counts[p] += __builtin_popcountll(odd);
    }
}

static const ShotLoops shot_loops = {shot_logistic, shot_boltzmann, shot_add,
                                     shot_multiply, shot_dot,       shot_count_odd};
