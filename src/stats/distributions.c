/* The series and the continued fractions are those of the NIST Digital Library of Mathematical Functions
 * (DLMF). */
#include "stats/distributions.h"

#include <math.h>

/* A series or continued fraction ends when a term changes it by less than this fraction. */
static const double PRECISION = 1e-14;
/* The most terms of a series or continued fraction. About the square root of its parameters are needed. */
enum { MOST_TERMS = 1000000 };

/* ln Gamma(x) for x > 0. Unlike lgamma, it writes no global variable. */
static double log_gamma(double x)
{
    int sign;
    return lgamma_r(x, &sign);
}

/* A continued fraction b0 + a1 / (b1 + a2 / (b2 + ...)), evaluated forwards by Lentz's method. `upper` and
 * `lower` are the ratios of successive numerators and denominators of its convergents. */
typedef struct {
    double value, upper, lower;
} ContinuedFraction;

static double away_from_zero(double x)
{
    return fabs(x) < 1e-300 ? 1e-300 : x;
}

/* Appends the level a / (b + ...), and returns the relative change of the value. */
static double extend_fraction(ContinuedFraction *fraction, double a, double b)
{
    fraction->lower = 1 / away_from_zero(b + a * fraction->lower);
    fraction->upper = away_from_zero(b + a / fraction->upper);
    fraction->value *= fraction->upper * fraction->lower;
    return fabs(fraction->upper * fraction->lower - 1);
}

double normal_two_tails(double score)
{
    return erfc(fabs(score) / M_SQRT2);
}

/* The regularised incomplete gamma function Q(a, x), by DLMF 8.7.1 for small x and 8.9.2 for large x. */
double chi_squared_tail(double chi_squared, double freedom)
{
    const double a = freedom / 2, x = chi_squared / 2;
    if (!(x > 0) || isinf(x))
        return x > 0 ? 0 : 1;
    const double prefactor = exp(a * log(x) - x - log_gamma(a));
    if (x < a + 1) {
        double term = 1 / a, sum = term;
        for (int k = 1; k < MOST_TERMS && term > PRECISION * sum; k++)
            sum += term *= x / (a + k);
        return fmax(1 - prefactor * sum, 0);
    }
    ContinuedFraction fraction = {x + 1 - a, x + 1 - a, 0};
    for (int k = 1; k < MOST_TERMS; k++)
        if (extend_fraction(&fraction, k * (a - k), x + 1 - a + 2 * k) < PRECISION)
            break;
    return prefactor / fraction.value;
}

/* The regularised incomplete beta function, by DLMF 8.17.22. */
double beta_distribution(double x, double a, double b)
{
    if (x <= 0 || x >= 1)
        return x >= 1;
    if (x > (a + 1) / (a + b + 2))
        return 1 - beta_distribution(fmin(1 - x, (b + 1) / (a + b + 2)), b, a);
    ContinuedFraction fraction = {1, 1, 0};
    for (int m = 0; m < MOST_TERMS; m++) {
        const double odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)),
                     even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2));
        const double change = extend_fraction(&fraction, odd, 1);
        if (change + extend_fraction(&fraction, even, 1) < PRECISION)
            break;
    }
    return exp(a * log(x) + b * log1p(-x) + log_gamma(a + b) - log_gamma(a) - log_gamma(b)) /
           (a * fraction.value);
}

static double student_two_tails(double t, double freedom)
{
    return freedom > 1e7 ? normal_two_tails(t)
                         : beta_distribution(freedom / (freedom + t * t), freedom / 2, 0.5);
}

double student_threshold(double probability, double freedom)
{
    double low = 0, high = 10;
    while (high < 1e100 && student_two_tails(high, freedom) > probability)
        high *= 10;
    while (high - low > fmax(1e-9, 1e-12 * high)) {
        const double middle = (low + high) / 2;
        *(student_two_tails(middle, freedom) > probability ? &low : &high) = middle;
    }
    return high;
}
