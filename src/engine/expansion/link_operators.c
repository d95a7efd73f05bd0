#include "engine/expansion/link_operators.h"

#include <stdlib.h>
#include <string.h>

/* A term that is a sum of products counts as local if it covers at most this many sites, or no more sites
 * than its largest product does. Any other term gives distant sites one common coefficient, as a sum over all
 * bonds does. */
enum { MOST_SUM_SITES = 4 };
/* The smallest cluster that contains an operator's sites is called their convex hull. The rule for the shapes
 * of clusters is chosen so that this hull has at most this many sites, unless the operator itself has
 * more. */
enum { LARGEST_LINK_HULL = 12 };

/* Collects the sites on which some products act. Returns false if they are more than MOST_SET_SITES. */
static bool find_sites(const Pauli *paulis, size_t count, SiteSet *sites)
{
    Factor factors[MOST_FACTORS];
    sites->count = 0;
    for (size_t p = 0; p < count; p++)
        for (int i = 0, length = pauli_factors(&paulis[p], factors); i < length; i++)
            TRY(site_set_add(sites, factor_place(factors[i])));
    return true;
}

bool link_operators_are_local(const Problem *problem)
{
    const TermList *terms = &problem->terms;
    TRY(!problem->torus.sites);
    for (size_t j = 0; j < terms->count; j++) {
        SiteSet sites;
        int widest = MOST_SUM_SITES;
        TRY(find_sites(terms->pauli + terms->start[j], (size_t)(terms->start[j + 1] - terms->start[j]),
                       &sites));
        for (int64_t p = terms->start[j]; sites.count > widest && p < terms->start[j + 1]; p++)
            widest = (int)fmax(widest, pauli_weight(&terms->pauli[p]));
        TRY(sites.count <= widest);
    }
    return true;
}

/* One occurrence of a Pauli product in the problem: in a term, in the known part of the Hamiltonian, or in an
 * observed term. */
typedef struct {
    const Pauli *pauli;
    uint32_t *op; /* where the index of the product's operator is to be stored */
    OperatorRole role;
} ProductUse;

static int compare_products_and_roles(const void *one, const void *other)
{
    const ProductUse *a = one, *b = other;
    const int order = pauli_compare(a->pauli, b->pauli);
    return order ? order : (int)a->role - (int)b->role;
}

/* Writes a ProductUse for each product of `terms` except the identity, beginning at `next`. Returns the end
 * of the list. */
static ProductUse *list_product_uses(ProductUse *next, const TermList *terms, uint32_t *operators,
                                     OperatorRole role)
{
    for (size_t p = 0; p < terms_products(terms); p++) {
        operators[p] = NO_OPERATOR;
        if (!pauli_is_identity(&terms->pauli[p]))
            *next++ = (ProductUse){&terms->pauli[p], &operators[p], role};
    }
    return next;
}

/* Lists the distinct operators. A product that is both in the Hamiltonian and observed becomes one
 * operator, except in a fit, where a known product and an observed one stay apart. */
static void list_distinct_operators(LinkOperators *self, LinkOperator *operators, ProductUse *uses,
                                    bool keeps_terms_whole)
{
    const Problem *problem = self->problem;
    const TermList *terms = &problem->terms;
    for (uint32_t j = 0; keeps_terms_whole && j < terms->count; j++) {
        const uint32_t first = (uint32_t)terms->start[j], products = (uint32_t)terms->start[j + 1] - first;
        self->of_terms[j] = term_bound(terms, j) > 0 ? (uint32_t)self->count : NO_OPERATOR;
        if (self->of_terms[j] != NO_OPERATOR)
            operators[self->count++] =
                (LinkOperator){terms->pauli + first, terms->weight + first, products, ROLE_TERM, j, 0};
    }
    ProductUse *end = keeps_terms_whole ? uses : list_product_uses(uses, terms, self->of_terms, ROLE_TERM);
    end = list_product_uses(end, &problem->prior, self->of_prior, keeps_terms_whole ? ROLE_KNOWN : ROLE_TERM);
    end = list_product_uses(end, &problem->observed, self->of_observed, ROLE_OBSERVED);
    qsort(uses, (size_t)(end - uses), sizeof *uses, compare_products_and_roles);
    for (const ProductUse *use = uses; use < end; use++) {
        if (use == uses || pauli_compare(use[-1].pauli, use->pauli) != 0 ||
            (keeps_terms_whole && use[-1].role != use->role))
            operators[self->count++] =
                (LinkOperator){.pauli = use->pauli, .product_count = 1, .role = use->role};
        *use->op = (uint32_t)self->count - 1;
    }
}

/* Fails with the message that an operator acts on more sites than a cluster may have. */
static bool refuse_wide_operator(const LinkOperators *self, const LinkOperator *op, int order, Error *error)
{
    Factor factors[MOST_FACTORS];
    const int count = pauli_factors(&op->pauli[op->product_count - 1], factors);
    return REFUSE(error, "an operator on site %lld and others acts on more than the %d sites that %s",
                  (long long)problem_site(self->problem, count ? factor_place(factors[0]) : 0),
                  order ? order : MOST_OPERATOR_SITES,
                  order ? "--order allows a cluster" : "the expansion takes");
}

/* Builds the interaction graph and its HullFinder. `supports` gets the sites of each operator, and also each
 * single site, sorted by link. */
static bool build_graph(LinkOperators *self, const LinkOperator *operators, OperatorSupport *supports,
                        int order, Pool *scratch, Error *error)
{
    const size_t sites = (size_t)self->problem->sites, count = self->count + sites;
    int32_t *all = NULL;
    size_t used = 0;
    order = order < MOST_OPERATOR_SITES ? order : 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_operator = i < self->count;
        SiteSet set = {1, {(int32_t)(i - self->count)}};
        if (is_operator && !(find_sites(operators[i].pauli, operators[i].product_count, &set) &&
                             set.count <= (order ? order : MOST_OPERATOR_SITES)))
            return refuse_wide_operator(self, &operators[i], order, error);
        TRY(RESERVE(scratch, all, used + (size_t)set.count, error));
        memcpy(all + used, set.site, (size_t)set.count * sizeof *all);
        used += (size_t)set.count;
        supports[i] = (OperatorSupport){.count = set.count,
                                        .in_hamiltonian = !is_operator || operators[i].role != ROLE_OBSERVED,
                                        .tag = is_operator ? (uint32_t)i : NO_OPERATOR};
    }
    for (size_t i = 0; i < count; all += supports[i++].count)
        supports[i].sites = all;
    return graph_build(&self->graph, (int)sites, supports, count, error) &&
           hull_finder_open(&self->hulls, &self->graph,
                            order && order < LARGEST_LINK_HULL ? order : LARGEST_LINK_HULL, error);
}

static void renumber_operators(uint32_t *operators, size_t count, const uint32_t *new_number)
{
    for (size_t i = 0; i < count; i++)
        operators[i] = operators[i] == NO_OPERATOR ? NO_OPERATOR : new_number[operators[i]];
}

bool link_operators_open(LinkOperators *self, const Problem *problem, bool keeps_terms_whole, int order,
                         Error *error)
{
    SCOPED_POOL(scratch);
    *self = (LinkOperators){.problem = problem};
    const size_t own = keeps_terms_whole ? problem->count : terms_products(&problem->terms),
                 known = terms_products(&problem->prior), observed = terms_products(&problem->observed),
                 most = own + known + observed;
    self->of_terms = ALLOC(&self->pool, uint32_t, own);
    self->of_prior = ALLOC(&self->pool, uint32_t, known);
    self->of_observed = ALLOC(&self->pool, uint32_t, observed);
    LinkOperator *operators = ALLOC(&scratch, LinkOperator, most);
    ProductUse *uses = ALLOC(&scratch, ProductUse, most);
    OperatorSupport *supports = ALLOC(&scratch, OperatorSupport, most + (size_t)problem->sites);
    uint32_t *new_number = ALLOC(&scratch, uint32_t, most);
    TRY(pool_check(&scratch, error) && pool_check(&self->pool, error));
    list_distinct_operators(self, operators, uses, keeps_terms_whole);
    TRY(build_graph(self, operators, supports, order, &scratch, error));

    self->items = ALLOC(&self->pool, LinkOperator, self->count);
    self->data = ALLOC(&self->pool, OperatorBounds, self->count);
    self->first = ALLOC(&self->pool, size_t, self->graph.link_count + 1);
    TRY(pool_check(&self->pool, error));
    for (size_t i = 0, placed = 0; i < self->count + (size_t)problem->sites; i++) {
        if (supports[i].tag != NO_OPERATOR) {
            new_number[supports[i].tag] = (uint32_t)placed;
            self->items[placed] = operators[supports[i].tag];
            self->items[placed++].link = supports[i].link;
        }
        self->first[supports[i].link + 1] = placed;
    }
    renumber_operators(self->of_terms, own, new_number);
    renumber_operators(self->of_prior, known, new_number);
    renumber_operators(self->of_observed, observed, new_number);
    return true;
}

void link_operators_free(LinkOperators *self)
{
    pool_free(&self->hulls.pool);
    pool_free(&self->graph.pool);
    pool_free(&self->pool);
    *self = (LinkOperators){0};
}

int product_total_rank(const Pauli *product)
{
    Factor factors[MOST_FACTORS];
    int rank = 0;
    for (int i = 0, count = pauli_factors(product, factors); i < count; i++)
        rank += tensor_of(factor_kind(factors[i])).rank;
    return rank;
}

Pauli product_within_cluster(const Pauli *product, const SiteSet *sites)
{
    Factor factors[MOST_FACTORS];
    Pauli moved = {0};
    for (int i = 0, count = pauli_factors(product, factors); i < count; i++)
        pauli_put(&moved, factor_moved(factors[i], site_set_find(sites, factor_place(factors[i]))));
    return moved;
}

bool cluster_wraps_torus(const Problem *problem, const SiteSet *sites)
{
    int64_t numbers[MOST_SET_SITES];
    for (int i = 0; problem->torus.sites && i < sites->count; i++)
        numbers[i] = problem_site(problem, sites->site[i]);
    return problem->torus.sites && torus_is_wrapped(&problem->torus, numbers, sites->count);
}

double link_operators_scaled_value(const LinkOperators *operators, size_t p)
{
    const TermList *terms = &operators->problem->terms;
    const OperatorBounds *data = &operators->data[p];
    const double constant = term_identity(terms, operators->items[p].term_index);
    return (fmin(fmax(constant, data->lower), data->upper) - constant) /
           term_bound(terms, operators->items[p].term_index);
}

bool link_operators_are_diagonal(const LinkOperators *operators, const Subgraph *subgraph)
{
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, operators, subgraph->links[i].link)
            for (size_t q = 0;
                 operators->items[p].role != ROLE_OBSERVED && q < operators->items[p].product_count; q++)
                TRY(pauli_is_diagonal(&operators->items[p].pauli[q]));
    return true;
}

size_t link_operators_count_within(const LinkOperators *operators, const Subgraph *subgraph)
{
    size_t count = 0;
    for (size_t i = 0; i < subgraph->link_count; i++)
        count += operators->first[subgraph->links[i].link + 1] - operators->first[subgraph->links[i].link];
    return count;
}
