#include "model/problem.h"

#include "model/curves/stored_curves.h"
#include "model/operators/term_store.h"

void problem_begin(Record *record, const ProblemType *type, const Divergence *divergence,
                   const char *const *labels, const double *targets, size_t count)
{
    record_put_text(record, "problem/task", type->task);
    record_put_text(record, "problem/divergence", divergence->name);
    record_put_texts(record, "problem/terms", labels, count);
    record_put(record, "problem/targets", ENTRY_REAL, VECTOR(count), targets);
}

double problem_prior_ceiling(const Problem *problem)
{
    const TermList *prior = &problem->prior;
    return prior->count ? problem->beta * (term_bound(prior, 0) + term_identity(prior, 0)) : 0;
}

double problem_log_states(const Problem *problem)
{
    double sum = 0;
    for (int place = 0; problem->spins.count && place < problem->sites; place++)
        sum += log(problem_levels(problem, place));
    return problem->spins.count ? sum : problem->sites * M_LN2;
}

double problem_idle_entropy(const Problem *problem)
{
    const SpinList spins = problem->spins;
    if (!spins.count || !problem->idle_sites)
        return (double)problem->idle_sites * M_LN2 / problem_extensive_divisor(problem);
    double of_list = 0;
    for (size_t i = 0; i < spins.count; i++)
        of_list += log((double)spins.levels[i]);
    return (of_list * (double)(problem->sites + problem->idle_sites) / (double)spins.count -
            problem_log_states(problem)) /
           problem_extensive_divisor(problem);
}

/* Whether each single-site operator in the terms is for a spin of the size that its site has. */
static bool factors_match_spins(const Problem *problem, const TermList *terms)
{
    Factor factors[MOST_FACTORS];
    for (const Pauli *pauli = terms->pauli; pauli && pauli < terms->pauli + terms_products(terms); pauli++)
        if (problem->spins.count || pauli_has_large_spin(pauli))
            for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
                TRY(problem_site(problem, factor_place(factors[i])) >= 0 &&
                    tensor_of(factor_kind(factors[i])).levels ==
                        problem_levels(problem, factor_place(factors[i])));
    return true;
}

bool problem_site_map(const Problem *problem, SiteMap *map, Error *error)
{
    for (int place = 0; place < problem->sites; place++)
        TRY(site_map_put(map, (NamedSite){(int32_t)problem_site(problem, place), place}, error));
    return true;
}

/* For --beta inf, two energy levels count as degenerate if they differ by less than DEGENERATE * (the
 * Hamiltonian's norm). Rounding moves a level by about 1e-15 * norm. */
static const double DEGENERATE = 1e-12;

/* Replaces an infinite beta with a finite one that is large enough to select the ground states. */
static void set_ground_state_beta(Problem *problem)
{
    double norm = problem->prior.count ? term_bound(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++)
        norm += fabs(problem->targets[j]) * term_bound(&problem->terms, j);
    problem->is_at_ground = true;
    problem->beta = norm > 0 ? 1 / (DEGENERATE * norm) : 1;
}

/* Fills the members of a problem whose terms are spin operators from the record. */
static bool view_spins(Problem *problem, Record *record, Error *error)
{
    static const char misfit[] = "the run file is damaged: its terms do not fit together";
    problem->kind = OPERATORS_PAULI;
    const double sites = record_number(record, "problem/sites", -1);
    problem->beta = record_number(record, "problem/beta", 1);
    const Entry *labels = record_find(record, "problem/site_labels");
    const double seen = labels ? (double)entry_count(labels) : sites;
    if (!(seen >= 0 && seen <= MOST_SITES && sites >= seen && sites <= HIGHEST_SITE + 1.0))
        return REFUSE(error, misfit);
    problem->sites = (int)seen;
    problem->site_labels = record_optional(record, "problem/site_labels", ENTRY_INTEGER, (size_t)seen);
    problem->idle_sites = (int64_t)(sites - seen);
    problem->ridge = record_number(record, "problem/ridge", 0);
    TRY(packed_shots_view(&problem->records, record, FITTED_SHOTS, (size_t)seen, error) &&
        packed_shots_view(&problem->tested_shots, record,
                          problem->records.count ? FITTED_SHOTS : TESTED_SHOTS, (size_t)seen, error) &&
        torus_view(&problem->torus, record, error) && spins_view(&problem->spins, record, error) &&
        spins_check_giant(problem->spins, problem->sites, error) &&
        terms_view(&problem->terms, record, "problem/products", problem->sites, error) &&
        terms_view(&problem->prior, record, "problem/prior", problem->sites, error) &&
        terms_view(&problem->observed, record, "problem/observed", problem->sites, error));
    const bool has_bases = problem->records.planes[PLANE_X];
    return (problem->terms.count == problem->count &&
            (problem->measured == MEASURED_SHOTS) == (problem->records.count && !has_bases) &&
            factors_match_spins(problem, &problem->terms) && factors_match_spins(problem, &problem->prior) &&
            factors_match_spins(problem, &problem->observed)) ||
           REFUSE(error, misfit);
}

/* Fills the members of a problem whose terms are diagonals or matrices from the record. */
static void view_matrices(Problem *problem, Record *record)
{
    const size_t dimension = (size_t)record_number(record, "problem/dimension", 0);
    problem->kind = problem->potential == POTENTIAL_MEAN_TRACE ? OPERATORS_DIAGONAL : OPERATORS_MATRIX;
    problem->dimension = dimension;
    problem->is_complex = record_number(record, "problem/complex", 0) != 0;
    const EntryType type = problem->is_complex ? ENTRY_COMPLEX : ENTRY_REAL;
    const size_t each = problem->kind == OPERATORS_DIAGONAL ? dimension : dimension * dimension;
    problem->operators = record_optional(record, PROBLEM_BULK "F", type, problem->count * each);
    problem->start = record_optional(record, PROBLEM_BULK "Y0", type, each);
    problem->reference = record_optional(record, PROBLEM_BULK "X0", type, each);
}

bool problem_view(Problem *problem, const ProblemType *type, Record *record, Error *error)
{
    TRY(record_check(record, error));
    *problem = (Problem){.type = type,
                         .direction = type->direction,
                         .potential = type->potential,
                         .measured = type->measured,
                         .labels = record_find(record, "problem/terms")};
    if (!problem->labels || problem->labels->type != ENTRY_TEXT)
        return REFUSE(error, "the run file is damaged: it holds no problem");
    TRY(divergence_find(record_text(record, "problem/divergence", ""), &problem->divergence, error));

    const size_t count = problem->count = entry_count(problem->labels);
    problem->names = record_optional(record, "problem/names", ENTRY_TEXT, count)
                         ? record_find(record, "problem/names")
                         : problem->labels;
    problem->lower = problem->upper = problem->targets =
        record_require(record, "problem/targets", ENTRY_REAL, count);
    if (record_find(record, "problem/lower")) {
        problem->lower = record_require(record, "problem/lower", ENTRY_REAL, count);
        problem->upper = record_require(record, "problem/upper", ENTRY_REAL, count);
    }
    problem->guess = record_optional(record, "problem/guess", ENTRY_REAL, count);
    problem->errors = record_optional(record, "problem/errors", ENTRY_REAL, count);
    problem->covariance = record_optional(record, "problem/covariance", ENTRY_REAL, count * count);
    if (record_find(record, "problem/dimension") && !problem_has_curves(problem))
        view_matrices(problem, record);
    else
        TRY(view_spins(problem, record, error));
    if (problem_is_forward(problem) && isinf(problem->beta) && record_check(record, error))
        set_ground_state_beta(problem);
    const ModelExtent extent = {count, problem->observed.count, problem->sites, problem->lower,
                                problem->upper};
    return record_check(record, error) &&
           (!problem_has_curves(problem) || curves_view(&problem->curves, record, extent, error));
}
