#include "model/check/model_products.h"

#include <math.h>

#include "base/random.h"

Word product_key(const Factor *factors, int count)
{
    Word key = {0, 0};
    for (int i = 0; i < count; i++)
        key = (Word){scramble(key.x + factors[i] + 1), key.z + scramble(factors[i] + 1)};
    return key;
}

/* The product of term j that has more factors than any other, or -1 if there is none. */
static int64_t longest_product(const TermList *terms, size_t j)
{
    int64_t longest = -1;
    int most = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const int weight = pauli_weight(&terms->pauli[p]);
        longest = weight > most ? p : weight == most ? -1 : longest;
        most = weight > most ? weight : most;
    }
    return longest;
}

static bool add_term(ModelProducts *model, const TermList *terms, size_t j, double coupling, Error *error)
{
    const bool is_prior = terms == &model->problem->prior;
    const int64_t longest = is_prior ? -1 : longest_product(terms, j);
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        Factor factors[MOST_FACTORS];
        uint32_t index;
        const int count = pauli_factors(&terms->pauli[p], factors);
        if (!count)
            continue;
        TRY(word_set_add(&model->keys, &model->pool, product_key(factors, count), &index, error) &&
            RESERVE(&model->pool, model->items, model->count = model->keys.count, error));
        ModelProduct *item = &model->items[index];
        *item = (ModelProduct){&terms->pauli[p], item->coupling + coupling * terms->weight[p],
                               item->is_in_term || !is_prior, item->has_own_term || p == longest};
        for (int i = 0; i < count; i++) {
            char *letter = &model->letters[factor_place(factors[i])];
            *letter =
                (char)(*letter && *letter != factor_letter(factors[i]) ? '?' : factor_letter(factors[i]));
        }
    }
    return true;
}

/* Enters a bond in a site's list, if it is among the strongest. */
static void offer_neighbour(Neighbours *list, int32_t site, double correlation)
{
    int place = 0;
    while (place < list->count && list->sites[place] != site)
        place++;
    if (place == list->count && list->count < MOST_NEIGHBOURS)
        list->count++;
    else if (fabs(correlation) <= fabs(list->correlations[place -= place == MOST_NEIGHBOURS]))
        return;
    for (; place > 0 && fabs(list->correlations[place - 1]) < fabs(correlation); place--) {
        list->sites[place] = list->sites[place - 1];
        list->correlations[place] = list->correlations[place - 1];
    }
    list->sites[place] = site;
    list->correlations[place] = correlation;
}

bool model_products_list(ModelProducts *model, const Problem *problem, const double *couplings, Error *error)
{
    *model = (ModelProducts){.problem = problem};
    model->neighbours = ALLOC(&model->pool, Neighbours, (size_t)problem->sites);
    model->letters = ALLOC(&model->pool, char, (size_t)problem->sites);
    TRY(pool_check(&model->pool, error));
    for (size_t j = 0; j < problem->count; j++)
        TRY(add_term(model, &problem->terms, j, isnan(couplings[j]) ? 0 : couplings[j], error));
    TRY(!problem->prior.count || add_term(model, &problem->prior, 0, problem->beta, error));
    for (const ModelProduct *item = model->items; item < model->items + model->count; item++) {
        Factor factors[MOST_FACTORS];
        const int count = item->coupling != 0 ? pauli_factors(item->pauli, factors) : 0;
        for (int a = 0; a < count; a++)
            for (int b = 0; b < count; b++)
                if (a != b)
                    offer_neighbour(&model->neighbours[factor_place(factors[a])], factor_place(factors[b]),
                                    -tanh(item->coupling));
    }
    return true;
}
