#include "model/operators/polynomial.h"

#include <math.h>
#include <stdlib.h>

bool polynomial_append(Polynomial *sum, Pool *pool, Monomial monomial, Error *error)
{
    if (sum->count == MOST_PRODUCTS)
        return REFUSE(error, "it has more than %d Pauli products, which is the limit", MOST_PRODUCTS);
    TRY(RESERVE(pool, sum->items, sum->count + 1, error));
    sum->items[sum->count++] = monomial;
    return true;
}

bool polynomial_add(Polynomial *sum, Pool *pool, double factor, Polynomial addend, Error *error)
{
    for (size_t i = 0; i < addend.count; i++) {
        const Monomial *item = &addend.items[i];
        TRY(polynomial_append(sum, pool,
                              (Monomial){factor * item->real, factor * item->imaginary, item->pauli}, error));
    }
    pool_drop(pool, addend.items);
    return true;
}

static int compare_monomials(const void *one, const void *other)
{
    const Monomial *a = one, *b = other;
    const int order = pauli_compare(&a->pauli, &b->pauli);
    return order ? order : (a->real > b->real) - (a->real < b->real);
}

/* Sorts the products and sums equal ones. A sum that is tiny beside its addends is rounding error and is
 * dropped, but a weight that is merely small stays. */
static void sum_equal_products(Polynomial *polynomial)
{
    Monomial *items = polynomial->items;
    if (polynomial->count > 1)
        qsort(items, polynomial->count, sizeof *items, compare_monomials);
    bool has_large_spin = false;
    for (size_t i = 0; i < polynomial->count; i++)
        has_large_spin |= pauli_has_large_spin(&items[i].pauli);
    size_t kept = 0;
    for (size_t i = 0; i < polynomial->count;) {
        Monomial sum = {.pauli = items[i].pauli};
        double size = 0;
        for (; i < polynomial->count && pauli_compare(&items[i].pauli, &sum.pauli) == 0; i++) {
            sum.real += items[i].real;
            sum.imaginary += items[i].imaginary;
            size += fabs(items[i].real) + fabs(items[i].imaginary);
        }
        sum.real = fabs(sum.real) < (has_large_spin ? 2e-14 : 2e-16) * size ? 0 : sum.real;
        sum.imaginary = fabs(sum.imaginary) < 1e-13 * size ? 0 : sum.imaginary;
        if (sum.real != 0 || sum.imaginary != 0)
            items[kept++] = sum;
    }
    polynomial->count = kept;
}

/* Appends left * right * taken[0] * taken[1], where taken[0] and taken[1] act on the same spin above 1/2.
 * Their product is a sum of spherical tensors (tensor.h), each of which gives its own monomials. */
static bool append_tensor_product(Polynomial *sum, Pool *pool, const Monomial *left, const Monomial *right,
                                  const Factor taken[2], Error *error)
{
    TensorSum product;
    tensor_multiply(tensor_of(factor_kind(taken[0])), tensor_of(factor_kind(taken[1])), &product);
    for (const struct TensorShare *part = product.shares; part < product.shares + product.count; part++) {
        const double complex weight = (left->real + I * left->imaginary) * part->weight;
        Monomial one = {creal(weight), cimag(weight), left->pauli};
        if (part->kind)
            pauli_put(&one.pauli, factor_moved(part->kind, factor_place(taken[0])));
        TRY(polynomial_append_product(sum, pool, &one, right, error));
    }
    return true;
}

bool polynomial_append_product(Polynomial *sum, Pool *pool, const Monomial *left, const Monomial *right,
                               Error *error)
{
    if (left->pauli.far[0] && right->pauli.far[0]) {
        Monomial rests[] = {*left, *right};
        Factor taken[2];
        if (pauli_extract_shared_spin(&rests[0].pauli, &rests[1].pauli, taken))
            return append_tensor_product(sum, pool, &rests[0], &rests[1], taken, error);
    }
    Monomial product = {left->real * right->real - left->imaginary * right->imaginary,
                        left->real * right->imaginary + left->imaginary * right->real, left->pauli};
    int power = pauli_multiply(&product.pauli, &right->pauli);
    TRY(power >= 0 || pauli_refuse_length(error));
    for (; power > 0; power--)
        product = (Monomial){-product.imaginary, product.real, product.pauli};
    return polynomial_append(sum, pool, product, error);
}

bool polynomial_multiply(Polynomial *left, Pool *pool, Polynomial right, Error *error)
{
    Polynomial product = {0};
    for (size_t i = 0; i < left->count; i++)
        for (size_t j = 0; j < right.count; j++)
            TRY(polynomial_append_product(&product, pool, &left->items[i], &right.items[j], error));
    if ((left->count > 1 && right.count > 1) || product.count > left->count * right.count)
        sum_equal_products(&product);
    pool_drop(pool, left->items);
    pool_drop(pool, right.items);
    *left = product;
    return true;
}

bool polynomial_to_term(Polynomial *polynomial, TermList *terms, Pool *pool, Error *error)
{
    sum_equal_products(polynomial);
    for (size_t i = 0; i < polynomial->count; i++) {
        if (!(fabs(polynomial->items[i].real) + fabs(polynomial->items[i].imaginary) < 1e150))
            return REFUSE(error, "a weight is out of range");
        if (polynomial->items[i].imaginary != 0)
            return REFUSE(error, "it is not Hermitian (factors on one site multiply out, as in X Y = iZ, and "
                                 "S+0 S-1 needs + S-0 S+1)");
    }
    if (terms_products(terms) + polynomial->count > MOST_TABLE_PRODUCTS)
        return REFUSE(error, "the table has more than %d Pauli products, which is the limit",
                      MOST_TABLE_PRODUCTS);
    TRY(terms_begin(terms, pool, error));
    for (size_t i = 0; i < polynomial->count; i++)
        TRY(terms_extend(terms, pool, polynomial->items[i].real, &polynomial->items[i].pauli, error));
    return true;
}
