/* Tests of stats/distributions.h, against closed forms. */
#include "stats/distributions.h"
#include "unit.h"

/* For an even number 2k of degrees of freedom, the tail is a sum of the first k Poisson probabilities. */
START_TEST(the_tail_of_chi_squared_is_a_poisson_sum)
{
    const int half = 1 << (2 * _i);
    for (int step = 1; step <= 16; step++) {
        const double mean = half + (step - 4) * sqrt(half) / 4;
        double sum = 0;
        for (int k = 0; k < half; k++)
            sum += exp(k * log(mean) - mean - lgamma(k + 1));
        EXPECT_NEAR(chi_squared_tail(2 * mean, 2 * half) / sum, 1, 1e-9);
    }
    EXPECT_NEAR(chi_squared_tail(pow(3 * _i, 2), 1) / normal_two_tails(3 * _i), 1, 1e-9);
}
END_TEST

START_TEST(the_beta_and_student_distributions_have_their_closed_forms)
{
    const double x = (double[]){1e-6, 0.01, 0.3173, 0.9}[_i];
    EXPECT_NEAR(beta_distribution(x, 0.5, 0.5) / (2 / M_PI * asin(sqrt(x))), 1, 1e-9);
    EXPECT_NEAR(beta_distribution(x, 7.5, 1) / pow(x, 7.5), 1, 1e-9);
    EXPECT_NEAR(student_threshold(x, 1) * tan(M_PI / 2 * x), 1, 1e-6);
    EXPECT_NEAR(student_threshold(x, 2) / ((1 - x) * sqrt(2 / (x * (2 - x)))), 1, 1e-6);
    EXPECT_NEAR(erfc(student_threshold(x, INFINITY) / M_SQRT2) / x, 1, 1e-6);
}
END_TEST

void add_distribution_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_tail_of_chi_squared_is_a_poisson_sum, 0, 7);
    tcase_add_loop_test(tests, the_beta_and_student_distributions_have_their_closed_forms, 0, 4);
}
