/* Prepares a spin problem for block diagonalisation, as a Magnet. magnet.h defines that, and the pivot. The
 * state is proportional to exp K, and the active operators are those that make up K. */
#include "model/blocks/magnet.h"

#include "base/vector.h"

static bool terms_within_string_limits(const TermList *terms)
{
    for (size_t p = 0; p < terms_products(terms); p++)
        TRY(pauli_fits_strings(&terms->pauli[p]));
    return true;
}

/* Sets marks[site] = 1 for the sites on which a term acts, and returns their number. In a problem of
 * thermodynamic curves the magnetic field acts on every site, so all are marked. */
static int mark_sites(const Problem *problem, int *marks)
{
    const TermList *lists[] = {&problem->terms, &problem->prior};
    Factor factors[MOST_FACTORS];
    int count = 0;
    for (; problem_has_curves(problem) && count < problem->sites; count++)
        marks[count] = 1;
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        for (size_t p = 0; p < terms_products(lists[l]); p++)
            for (int i = 0, length = pauli_factors(&lists[l]->pauli[p], factors); i < length; i++) {
                count += !marks[factor_place(factors[i])];
                marks[factor_place(factors[i])] = 1;
            }
    return count;
}

bool magnet_check_size(const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    int *marks = ALLOC(&scratch, int, (size_t)problem->sites);
    TRY(pool_check(&scratch, error));
    const int sites = mark_sites(problem, marks);
    if (sites > MOST_BLOCK_SITES)
        return REFUSE(error,
                      "the problem is too large: its terms act on %d sites, and one vector of their states "
                      "would need more memory than any machine has. Use --engine expansion",
                      sites);
    return (terms_within_string_limits(&problem->terms) && terms_within_string_limits(&problem->prior) &&
            terms_within_string_limits(&problem->observed)) ||
           REFUSE(
               error,
               "beside a spin above 1/2, a product may have at most %d factors, and %d that are not along z",
               MOST_STRING_FACTORS, MOST_TRANSVERSE_FACTORS);
}

/* Appends an operator to magnet->operators. */
static bool add_operator(Magnet *magnet, SpinOperator sum, Error *error)
{
    TRY(RESERVE(&magnet->pool, magnet->operators, magnet->count + 1, error));
    magnet->operators[magnet->count++] = sum;
    return true;
}

/* Allocates the expansions of `count` terms. Each has two entries, which set_expansion fills: a multiple of
 * the identity, and one operator of the magnet. */
static bool open_expansions(Magnet *magnet, OperatorExpansions *expansions, size_t count, Error *error)
{
    Pool *pool = &magnet->pool;
    *expansions =
        (OperatorExpansions){count, ALLOC(pool, size_t, count + 1), ALLOC(pool, uint32_t, 2 * count),
                             ALLOC(pool, double, 2 * count), magnet->count};
    TRY(pool_check(pool, error));
    for (size_t j = 0; j <= count; j++)
        expansions->start[j] = 2 * j;
    return true;
}

/* Removes the multiple of the identity from an operator, and returns its coefficient. Left in a matrix, a
 * large constant would cause rounding errors in the other elements. The identity, if present, is the first of
 * the sorted strings. */
static double remove_constant(SpinOperator *sum)
{
    if (!sum->count || sum->strings[0].factors.count)
        return 0;
    const double constant = creal(sum->strings[0].weight);
    memmove(sum->strings, sum->strings + 1, --sum->count * sizeof *sum->strings);
    return constant;
}

/* Records that term j equals constant + operators[o] of the magnet. */
static void set_expansion(OperatorExpansions *expansions, size_t j, double constant, size_t o)
{
    expansions->weight[2 * j] = constant;
    expansions->weight[2 * j + 1] = 1;
    expansions->word[2 * j + 1] = (uint32_t)o;
}

static bool term_to_operator(Magnet *magnet, const TermList *terms, size_t j, Pool *pool, SpinOperator *sum,
                             Error *error)
{
    *sum = (SpinOperator){0};
    TRY(operator_append(sum, pool, 1, terms, j, magnet->site_of, error));
    operator_collect(sum);
    return true;
}

/* Adds each term, without its constant part, as an operator of K. */
static bool add_active_operators(Magnet *magnet, const TermList *terms, OperatorExpansions *expansions,
                                 Error *error)
{
    TRY(open_expansions(magnet, expansions, terms->count, error));
    for (size_t j = 0; j < terms->count; j++) {
        SpinOperator sum;
        TRY(term_to_operator(magnet, terms, j, &magnet->pool, &sum, error));
        set_expansion(expansions, j, remove_constant(&sum), magnet->count);
        TRY(add_operator(magnet, sum, error));
    }
    expansions->words_needed = magnet->count;
    return true;
}

/* Adds the sum of all terms, each times its given coefficient, as one operator of K. This serves a
 * simulation, whose Hamiltonian is fixed. */
static bool add_hamiltonian(Magnet *magnet, Error *error)
{
    const Problem *problem = magnet->problem;
    SpinOperator sum = {0};
    for (size_t j = 0; j < problem->count; j++)
        TRY(operator_append(&sum, &magnet->pool, problem->targets[j], &problem->terms, j, magnet->site_of,
                            error));
    operator_collect(&sum);
    remove_constant(&sum);
    return add_operator(magnet, sum, error);
}

bool magnet_open(Magnet *magnet, const Problem *problem, bool uses_symmetry, Error *error)
{
    *magnet = (Magnet){.problem = problem, .is_diagonal = true};
    Pool *pool = &magnet->pool;
    OperatorSet set = {0};
    const SpinOperator identity = {
        1, pool_copy(pool, &(OperatorString){.weight = 1}, 1, sizeof(OperatorString))};
    magnet->site_of = ALLOC(pool, int, (size_t)problem->sites);
    TRY(pool_check(pool, error));
    mark_sites(problem, magnet->site_of);
    for (int place = 0; place < problem->sites; place++) {
        magnet->site_of[place] = magnet->site_of[place] ? set.sites++ : -1;
        if (magnet->site_of[place] < 0)
            magnet->idle_entropy += log(problem_levels(problem, place));
        else
            set.levels[magnet->site_of[place]] = problem_levels(problem, place);
    }
    TRY(add_operator(magnet, identity, error) &&
        (problem_is_forward(problem)
             ? add_hamiltonian(magnet, error)
             : add_active_operators(magnet, &problem->terms, &magnet->terms, error)) &&
        add_active_operators(magnet, &problem->prior, &magnet->prior, error));
    set.count = magnet->active = magnet->count;
    set.operators = magnet->operators;
    for (size_t o = 0; o < magnet->active; o++)
        for (size_t i = 0; i < magnet->operators[o].count; i++)
            magnet->is_diagonal &= string_is_diagonal(&magnet->operators[o].strings[i]);
    return symmetry_find(&magnet->symmetry, &set, uses_symmetry, pool, error) &&
           sectors_list(&magnet->symmetry, pool, &magnet->sectors, &magnet->sector_count, error);
}

/* Adds an operator for each term: the part of the term that has the magnet's symmetry, which alone
 * contributes to its average. Terms whose symmetric parts are equal share one operator. */
static bool add_measured_operators(Magnet *magnet, const TermList *terms, OperatorExpansions *expansions,
                                   Error *error)
{
    TRY(open_expansions(magnet, expansions, terms->count, error));
    for (size_t j = 0; j < terms->count; j++) {
        SCOPED_POOL(scratch);
        SpinOperator sum, part;
        TRY(term_to_operator(magnet, terms, j, &scratch, &sum, error) &&
            symmetry_project(&magnet->symmetry, &sum, &magnet->pool, &part, error));
        const double constant = remove_constant(&part);
        size_t o = 0;
        while (o < magnet->count && !operator_equal(&part, &magnet->operators[o]))
            o++;
        set_expansion(expansions, j, constant, o);
        if (o < magnet->count)
            pool_drop(&magnet->pool, part.strings);
        else
            TRY(add_operator(magnet, part, error));
    }
    expansions->words_needed = magnet->count;
    return true;
}

/* Splits `sum` into constant + of_charge * charge + rest, where the charge is the sum of S - Sz over the
 * sites. of_charge is read from the coefficient of Sz on the first site, or is 0 if total Sz is not
 * conserved. */
static bool split_off_charge(const Magnet *magnet, const SpinOperator *sum, Pool *pool, SpinOperator *rest,
                             PivotForm *pivot_form, Error *error)
{
    const BlockSymmetry *symmetry = &magnet->symmetry;
    const OperatorString on_first = {.factors = {1, {{0, 1, 0}}}};
    *rest = (SpinOperator){0, ALLOC(pool, OperatorString, sum->count + (size_t)symmetry->sites)};
    TRY(pool_check(pool, error));
    *pivot_form = (PivotForm){.constant = creal(operator_weight(sum, &(OperatorString){0}))};
    if (symmetry_conserves_sz(symmetry))
        pivot_form->of_charge = -2 * creal(operator_weight(sum, &on_first)) / (symmetry->levels[0] - 1);
    pivot_form->constant -= pivot_form->of_charge * symmetry->top_charge / 2;
    for (size_t i = 0; i < sum->count; i++)
        if (sum->strings[i].factors.count)
            rest->strings[rest->count++] = sum->strings[i];
    for (int site = 0; pivot_form->of_charge != 0 && site < symmetry->sites; site++)
        rest->strings[rest->count++] = (OperatorString){
            pivot_form->of_charge * (symmetry->levels[site] - 1) / 2, {1, {{(uint8_t)site, 1, 0}}}};
    operator_collect(rest);
    return true;
}

/* Tries to write operator `o` as a combination of the pivot, the charge and the identity, and fills its
 * PivotForm. If there is no pivot yet, an operator of K may supply it. */
static bool find_pivot_form(Magnet *magnet, size_t o, Error *error)
{
    SCOPED_POOL(scratch);
    SpinOperator rest, *pivot = &magnet->pivot;
    PivotForm *pivot_form = &magnet->pivot_form[o];
    TRY(split_off_charge(magnet, &magnet->operators[o], &scratch, &rest, pivot_form, error));
    if (rest.count && !pivot->count && o < magnet->active)
        *pivot = (SpinOperator){rest.count,
                                pool_copy(&magnet->pool, rest.strings, rest.count, sizeof(OperatorString))};
    TRY(pool_check(&magnet->pool, error));
    if (rest.count && pivot->count)
        pivot_form->of_pivot = creal(rest.strings[0].weight / pivot->strings[0].weight);
    for (size_t i = 0; pivot_form->of_pivot != 0 && i < rest.count; i++)
        rest.strings[i].weight /= pivot_form->of_pivot;
    pivot_form->exists = !rest.count || (pivot_form->of_pivot != 0 && operator_equal(&rest, pivot));
    return true;
}

bool magnet_complete(Magnet *magnet, const TermList *absolutes, Error *error)
{
    const Problem *problem = magnet->problem;
    TRY((!problem_is_forward(problem) ||
         add_measured_operators(magnet, &problem->terms, &magnet->terms, error)) &&
        add_measured_operators(magnet, absolutes, &magnet->absolutes, error) &&
        add_measured_operators(magnet, &problem->observed, &magnet->observed, error));
    magnet->pivot_form = ALLOC(&magnet->pool, PivotForm, magnet->count);
    TRY(pool_check(&magnet->pool, error));
    for (size_t o = 0; o < magnet->count; o++)
        TRY(find_pivot_form(magnet, o, error));
    return true;
}

void magnet_free(Magnet *magnet)
{
    pool_free(&magnet->pool);
}

double magnet_weights(const Magnet *magnet, const double *lambda, double *weights)
{
    const Problem *problem = magnet->problem;
    vector_fill(weights, 0, magnet->active);
    if (problem_is_forward(problem)) {
        size_t largest = 0;
        for (size_t j = 0; j < problem->count; j++)
            largest = fabs(problem->targets[j]) > fabs(problem->targets[largest]) ? j : largest;
        weights[1] = problem->count && problem->targets[largest] != 0
                         ? lambda[largest] / problem->targets[largest]
                         : 0;
    } else if (problem->count) {
        vector_copy(weights + 1, lambda, problem->count);
    }
    double constant = 0;
    for (size_t j = 0; j < problem->count; j++)
        constant += lambda[j] * magnet->terms.weight[2 * j];
    if (!problem->prior.count)
        return constant;
    weights[magnet->active - 1] = -problem->beta;
    return constant - problem->beta * magnet->prior.weight[0];
}

bool magnet_pivot_suffices(const Magnet *magnet, size_t count)
{
    for (size_t o = 0; o < count; o++)
        TRY(magnet->pivot_form[o].exists);
    return true;
}
