/* Tests of src/base. */
#include <stdio.h>

#include "base/message.h"
#include "base/record.h"
#include "unit.h"

START_TEST(printed_numbers_read_back_exactly)
{
    Random random = random_stream(1, 0);
    size_t misread = 0;
    for (int round = 0; round < 20000; round++) {
        const double value = ldexp(random_normal(&random), (int)(random_bits(&random) % 2080) - 1070);
        misread += strtod(format_number(value).text, NULL) != value;
    }
    EXPECT(misread == 0);
    EXPECT(text_equal(format_number(0.1).text, "0.1"));
}
END_TEST

START_TEST(binomials_have_their_mean_and_variance)
{
    enum { DRAWS = 20000 };
    const double trials = pow(10, 3 * _i), chance = 0.3, variance = trials * chance * (1 - chance);
    Random random = random_stream(2, (uint64_t)_i);
    double mean = 0, square = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
        const double score =
            ((double)random_binomial(&random, (int64_t)trials, chance) - trials * chance) / sqrt(variance);
        mean += score / DRAWS;
        square += score * score / DRAWS;
    }
    EXPECT_NEAR(mean, 0, 4 / sqrt(DRAWS));
    EXPECT_NEAR(square, 1, 4 * sqrt(2.0 / DRAWS));
}
END_TEST

START_TEST(a_pool_remembers_a_size_that_overflows)
{
    SCOPED_POOL(pool);
    EXPECT(!ALLOC(&pool, double, SIZE_MAX / 8 + 2));
    ALLOC(&pool, double, 1);
    EXPECT(!pool_check(&pool, &error) && strstr(error.message, "memory"));
}
END_TEST

START_TEST(a_restored_record_must_hold_its_state)
{
    AT_SCOPE_END(record_free) Record record = {0};
    record_state(&record, "state/kept", 3)[2] = 5;
    record.restored = true;
    EXPECT(record_state(&record, "state/kept", 3)[2] == 5 && record_check(&record, &error));
    record_state(&record, "state/kept", 4);
    EXPECT(!record_check(&record, &error) && strstr(error.message, "state/kept"));
}
END_TEST

START_TEST(a_message_is_formatted_as_by_printf)
{
    char found[200], expected[200];
#define ARGUMENTS \
    "%s|%5.2f|%+.3g|%zu|%lld|%c|%%|%.*s|%*d|%.20s", "a", 1.0, -2e9, SIZE_MAX, -1LL, 'x', 2, "abc", 4, 7, "b"
    EXPECT(message_format(found, sizeof found, ARGUMENTS) ==
           (size_t)snprintf(expected, sizeof expected, ARGUMENTS));
#undef ARGUMENTS
    EXPECT(text_equal(found, expected));
}
END_TEST

START_TEST(a_message_is_shortened_between_words)
{
    static const char term[] = "0.125 Z10 Z11 + 0.375 Z11 Z12 + 0.625 Z12 Z13";
    char found[sizeof term + 2];
    for (size_t size = 12; size < sizeof term; size++) {
        const size_t kept = message_format(found, size, "%s", term) - strlen(" ...");
        EXPECT(strlen(found) < size && strncmp(found, term, kept) == 0 && term[kept] == ' ');
    }
    message_format(found, sizeof found, "'%.24s'", term);
    EXPECT(text_equal(found, "'0.125 Z10 Z11 + ...'"));
}
END_TEST

void add_base_tests(TCase *tests)
{
    tcase_add_test(tests, a_message_is_formatted_as_by_printf);
    tcase_add_test(tests, a_message_is_shortened_between_words);
    tcase_add_test(tests, printed_numbers_read_back_exactly);
    tcase_add_loop_test(tests, binomials_have_their_mean_and_variance, 0, 5);
    tcase_add_test(tests, a_pool_remembers_a_size_that_overflows);
    tcase_add_test(tests, a_restored_record_must_hold_its_state);
}
