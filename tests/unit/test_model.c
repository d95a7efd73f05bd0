/* Tests of the Pauli algebra and the divergences in src/model. */
#include "model/divergence.h"
#include "model/symmetry/frame.h"
#include "unit.h"

START_TEST(x_times_y_is_i_z_on_any_site)
{
    const char *letters = &"XYZXY"[_i % 3];
    const int site = 51 * _i;
    const Pauli first = pauli_on_site(letters[0], site), second = pauli_on_site(letters[1], site);
    Pauli forward = first, backward = second, square = first;
    EXPECT(pauli_multiply(&forward, &second) == 1 && pauli_letter(&forward, site) == letters[2]);
    EXPECT(pauli_multiply(&backward, &first) == 3 && pauli_compare(&forward, &backward) == 0);
    EXPECT(pauli_multiply(&square, &first) == 0 && pauli_is_identity(&square));
}
END_TEST

static Pauli random_pauli(Random *random)
{
    Pauli pauli = {0};
    for (int factor = 0; factor < 3; factor++) {
        const char letter = "XYZ"[random_bits(random) % 3];
        const Pauli next = pauli_on_site(letter, 40 * (int)(random_bits(random) % 6));
        pauli_multiply(&pauli, &next);
    }
    return pauli;
}

static bool multiplies_alike(const Frame *frame, Pauli left, const Pauli *right)
{
    Word one, other, product;
    const int signs = frame_express(frame, &left, &one) * frame_express(frame, right, &other);
    const int turns = pauli_multiply(&left, right), word_power_of_i = word_multiply(&one, other);
    const int sign = signs * frame_express(frame, &left, &product);
    return sign && one.x == product.x && one.z == product.z && product.x >> frame->qubits == 0 &&
           turns == (word_power_of_i + 1 - sign) % 4;
}

START_TEST(a_frame_keeps_the_algebra)
{
    static Frame frame;
    Random random = random_stream(3, (uint64_t)_i);
    Pauli paulis[12];
    const size_t count = 1 + (size_t)_i % COUNT_OF(paulis);
    for (size_t i = 0; i < count; i++)
        paulis[i] = random_pauli(&random);
    EXPECT(frame_find(&frame, paulis, count, &error));
    bool is_kept = true;
    for (size_t i = 0; i < count * count; i++)
        is_kept &= multiplies_alike(&frame, paulis[i / count], &paulis[i % count]);
    EXPECT(is_kept);
}
END_TEST

static double derivative(ScalarFunction *function, double at)
{
    return (function(at + 1e-6) - function(at - 1e-6)) / 2e-6;
}

START_TEST(a_divergence_agrees_with_its_conjugate)
{
    const Divergence *divergence;
    EXPECT(divergence_find(divergence_name((size_t)_i), &divergence, &error));
    for (int tenths = 1; tenths < 10; tenths++) {
        const double x = tenths / 10.0, y = divergence->to_dual(x);
        EXPECT_NEAR(divergence->primal(x) + divergence->conjugate(y), x * y, 1e-14);
        EXPECT_NEAR(divergence->to_primal(y), x, 1e-14);
        EXPECT_NEAR(derivative(divergence->primal, x), y, 1e-7);
        EXPECT_NEAR(derivative(divergence->to_primal, y), divergence->slope(y), 1e-7);
    }
}
END_TEST

void add_model_tests(TCase *tests)
{
    tcase_add_loop_test(tests, x_times_y_is_i_z_on_any_site, 0, 6);
    tcase_add_loop_test(tests, a_frame_keeps_the_algebra, 0, 48);
    tcase_add_loop_test(tests, a_divergence_agrees_with_its_conjugate, 0, 5);
}
