#include "tasks/common/spin_problem.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/tables/covariance.h"
#include "model/operators/term_store.h"
#include "model/term_spectrum.h"

/* A value may lie outside its term's range by this relative amount and still count as rounded, in double and
 * in single precision. */
static const double DOUBLE_ROUNDING = 1e-11, SINGLE_ROUNDING = 1e-6;

static int by_term(const void *one, const void *other, void *terms)
{
    const size_t i = *(const size_t *)one, j = *(const size_t *)other;
    const int order = term_compare(terms, i, terms, j);
    return order ? order : (i > j) - (i < j);
}

size_t *table_sort_by_term(const Table *table, Pool *pool)
{
    size_t *rows = ALLOC(pool, size_t, table->count);
    for (size_t j = 0; rows && j < table->count; j++)
        rows[j] = j;
    if (rows)
        qsort_r(rows, table->count, sizeof *rows, by_term, (void *)&table->terms);
    return rows;
}

/* Refuses a term that is listed twice with values or bounds that contradict each other. */
static bool check_repeated_terms(const Table *table, const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t *rows = table_sort_by_term(table, &scratch);
    TRY(pool_check(&scratch, error));

    for (size_t n = 1; n < table->count; n++) {
        const size_t i = rows[n - 1], j = rows[n];
        const double gap = fmax(problem->lower[i] - problem->upper[j], problem->lower[j] - problem->upper[i]);
        if (term_compare(&table->terms, i, &table->terms, j) == 0 &&
            gap > 1e-12 * term_bound(&table->terms, j))
            return REFUSE(error,
                          "%s:%zu: the term '%.60s' is repeated with the value %.12g; line %zu gives it "
                          "%.12g. Keep one, or average them",
                          table->name, table->lines[j], table->labels[j], table->numbers[j], table->lines[i],
                          table->numbers[i]);
    }
    return true;
}

/* Refuses a value that lies outside the spectral range of its term. */
static bool check_spectral_ranges(const SpinInput *input, const Problem *problem, Error *error)
{
    const Table *table = input->table;
    for (size_t j = 0; j < table->count; j++) {
        Interval range;
        TRY(term_range(&table->terms, j, table->numbers[j], &range, error));
        const double rounding = DOUBLE_ROUNDING * fmax(fabs(range.lowest), fabs(range.highest));
        if (problem->lower[j] > range.highest + rounding || problem->upper[j] < range.lowest - rounding)
            return REFUSE(
                error, "%s:%zu: the value %.12g is outside the range of '%.60s', which is [%.12g, %.12g]%s",
                table->name, table->lines[j], table->numbers[j], table->labels[j], range.lowest,
                range.highest,
                input->is_of_records && problem->errors
                    ? ". Either --readout is too large, or that is noise and --slack allows for it"
                : problem->errors ? ". If that is noise, try --slack"
                                  : "");
    }
    return true;
}

/* Stores the error of each measured value, from the table's error column or else from --covariance. If both
 * are given, the covariance wins. Also stores the covariance matrix. */
static bool store_errors(Record *record, const SpinInput *input, const TableContext *context, Error *error)
{
    const Table *table = input->table;
    const size_t count = table->count;
    if (!table->errors && !input->covariance)
        return input->slack < 0 ||
               REFUSE(error,
                      "%s: --slack counts in errors, so the data needs an error column or --covariance",
                      table->name);
    double *errors = record_put(record, "problem/errors", ENTRY_REAL, VECTOR(count), table->errors);
    if (!input->covariance)
        return record_check(record, error);
    if (count > MOST_COVARIANCE_TERMS)
        return REFUSE(error, "--covariance takes at most %d terms", MOST_COVARIANCE_TERMS);
    SCOPED_SOURCE(source);
    double *covariance = record_put(record, "problem/covariance", ENTRY_REAL, TABLE(count, count), NULL);
    TRY(record_check(record, error) &&
        source_open(&source, input->covariance, context->memory_inputs, error) &&
        covariance_read(covariance, &source, table, context, error));
    size_t differing = 0;
    for (size_t j = 0; j < count; j++) {
        errors[j] = sqrt(covariance[j * count + j]);
        if (table->errors && fabs(errors[j] - table->errors[j]) > 0.05 * table->errors[j] && !differing++)
            notes_add(context->notes,
                      "%s:%zu: the error is %.3g, but %s gives %.3g. The covariance is used for all terms",
                      table->name, table->lines[j], table->errors[j], source.name, errors[j]);
    }
    return true;
}

/* Stores the lower and upper bound on each term's average, if the table gives bounds or --slack widens its
 * values into intervals. */
static bool store_bounds(Record *record, const SpinInput *input, Error *error)
{
    const Table *table = input->table;
    const size_t count = table->count;
    if (input->refits && (input->slack < 0 || table->lower))
        return REFUSE(error, "--refit needs --slack, and data with values rather than bounds");
    if (!table->lower && input->slack < 0)
        return true;
    double *lower = record_put(record, "problem/lower", ENTRY_REAL, VECTOR(count),
                               table->lower ? table->lower : table->numbers);
    double *upper = record_put(record, "problem/upper", ENTRY_REAL, VECTOR(count),
                               table->upper ? table->upper : table->numbers);
    const double *errors = record_optional(record, "problem/errors", ENTRY_REAL, count);
    TRY(record_check(record, error));
    if (input->slack >= 0) {
        vector_add(lower, -input->slack, errors, count);
        vector_add(upper, input->slack, errors, count);
        record_put_real(record, "problem/slack", input->slack);
        record_put_integer(record, "problem/refit", input->refits);
    }
    return true;
}

/* Stores terms under the path `group`. If the sites in use are renumbered as 0, 1, 2, ..., new_place[i] is
 * the new index of the site with the index i; otherwise `new_place` is NULL. */
static bool store_terms(Record *record, const TermList *terms, const char *group, const int *new_place,
                        Error *error)
{
    SCOPED_POOL(scratch);
    TermList stored = *terms;
    TRY(!new_place || terms_move(&stored, terms, new_place, &scratch, error));
    terms_store(&stored, record, group);
    return true;
}

/* Stores the known part of the Hamiltonian as a single term: the sum of coefficient * term over its rows. */
static bool store_prior(Record *record, const Table *prior, const int *new_place, Error *error)
{
    SCOPED_POOL(scratch);
    TermList sum = {0};
    TRY(terms_begin(&sum, &scratch, error));
    for (size_t j = 0; j < prior->count; j++)
        for (int64_t p = prior->terms.start[j]; p < prior->terms.start[j + 1]; p++)
            TRY(terms_extend(&sum, &scratch, prior->numbers[j] * prior->terms.weight[p],
                             &prior->terms.pauli[p], error));
    return store_terms(record, &sum, "problem/prior", new_place, error);
}

/* Stores the labels of the terms whose averages are predicted but not fitted. With `has_values` they are
 * held-out data, whose measured values and errors are stored too. */
static void store_observed(Record *record, const Table *observed, bool has_values)
{
    record_put_texts(record, "problem/observed/terms", observed->labels, observed->count);
    if (has_values)
        record_put(record, "problem/observed/values", ENTRY_REAL, VECTOR(observed->count), observed->numbers);
    if (has_values && observed->errors)
        record_put(record, "problem/observed/errors", ENTRY_REAL, VECTOR(observed->count), observed->errors);
}

/* Whether the table holds the values of terms in a thermal state, to which a Hamiltonian is fitted. */
static bool fits_thermal_state(const SpinInput *input)
{
    return input->type->direction == DIRECTION_INVERSE && input->type->potential == POTENTIAL_LOG_TRACE &&
           input->type->measured != MEASURED_CURVES;
}

/* Whether the table is a Hamiltonian, whose thermal averages at one temperature are wanted. */
static bool predicts_averages(const SpinInput *input)
{
    return input->type->direction == DIRECTION_FORWARD && input->type->measured == MEASURED_AVERAGES;
}

/* Whether the table only lists terms F_j, and the task is to minimise tr exp(sum_j lambda_j F_j), as in `qis
 * boost`. */
static bool minimises_trace(const SpinInput *input)
{
    return input->type->potential == POTENTIAL_MEAN_TRACE;
}

/* Warns if some of the problem's `sites` sites appear in no term, and says how they affect the result. */
static void note_unused_sites(const SpinInput *input, const TableContext *context, int64_t sites)
{
    const int64_t idle = sites - context->sites.count;
    const bool may_count_from_one = idle == 1 && site_map_find(&context->sites, 0) < 0;
    if (idle > 0 && context->sites.count > 0)
        notes_add(context->notes,
                  "%s: no term names %lld of the sites 0 to %lld%s. %s; --sites used leaves %s out",
                  input->table->name, (long long)idle, (long long)sites - 1,
                  may_count_from_one ? ": sites count from 0, not 1" : "",
                  input->type->measured == MEASURED_SHOTS ? "The model leaves them free"
                  : spins_are_large(context->spins)       ? "Their states count in the summary"
                  : minimises_trace(input)                ? "Each doubles the loss"
                                                          : "Each adds ln 2 to the entropy and to log_z",
                  idle == 1 ? "it" : "them");
}

/* Decides the number of sites from --sites, the lattice or the terms, and stores it with the spins and the
 * lattice. If the sites in use must be renumbered, makes room for their numbers in problem/site_labels. */
static bool store_sites(Record *record, const SpinInput *input, const TableContext *context, Error *error)
{
    const int64_t named = context->sites.span, of_lattice = lattice_span(&context->lattice);
    const bool counts_used = context->given_sites == SITES_USED;
    const int64_t sites = counts_used            ? context->sites.count
                          : context->given_sites ? context->given_sites
                          : of_lattice           ? of_lattice
                                                 : named;
    TRY((!context->given_sites || lattice_require_finite(&context->lattice, "--sites", error)) &&
        (input->shots == 0 || lattice_require_finite(&context->lattice, "--shots", error)) &&
        (!minimises_trace(input) || lattice_require_finite(&context->lattice, input->type->command, error)));
    if (!counts_used && (sites < of_lattice || sites < named))
        return REFUSE(error, "there are %lld sites, but the lattice or the terms have %lld", (long long)sites,
                      (long long)(of_lattice > sites ? of_lattice : named));
    if (!context->given_sites && sites > (int64_t)context->lattice.site_count)
        note_unused_sites(input, context, sites);
    if (counts_used && sites < named && context->spins.count > 1 && context->spins.count != (size_t)named)
        return REFUSE(error,
                      "%s: spins go by the sites' numbers, not by those in use. Give one for all, or one for "
                      "each of the sites 0 to %lld",
                      context->spins_origin, (long long)named - 1);
    TRY((spins_check_fit(context->spins, counts_used ? named : sites, error) &&
         spins_check_giant(context->spins, context->sites.count, error)) ||
        WITHIN(error, "%s: ", context->spins_origin));
    spins_store(context->spins, record);
    if (context->ions.text)
        record_put_text(record, "ions", context->ions.text);
    if (of_lattice)
        lattice_store(&context->lattice, record);
    record_put_integer(record, "problem/sites", sites);
    if (sites > MASK_SITES || (counts_used && sites < named))
        record_put(record, "problem/site_labels", ENTRY_INTEGER, VECTOR((size_t)context->sites.count), NULL);
    return true;
}

/* Stores the operators of the main table, the observed terms and the prior. If problem/site_labels exists,
 * fills it and renumbers the sites in use as 0, 1, 2, ... */
static bool store_operators(Record *record, const SpinInput *input, const Table *observed,
                            const SiteMap *sites, Error *error)
{
    SCOPED_POOL(scratch);
    int64_t *labels = record_optional(record, "problem/site_labels", ENTRY_INTEGER, (size_t)sites->count);
    int *new_place = labels ? ALLOC(&scratch, int, site_map_places(sites)) : NULL;
    const NamedSite *sorted = site_map_sort(sites, &scratch);
    TRY(pool_check(&scratch, error));
    for (int i = 0; labels && i < sites->count; i++) {
        labels[i] = sorted[i].site;
        new_place[sorted[i].place] = i;
    }
    return store_terms(record, &input->table->terms, "problem/products", new_place, error) &&
           (!observed || store_terms(record, &observed->terms, "problem/observed", new_place, error)) &&
           (!input->prior || store_prior(record, input->prior, new_place, error));
}

/* The name of the file that gave the table its beta, for messages. */
static const char *beta_origin(const Table *table)
{
    return table->beta_origin ? table->beta_origin : table->name;
}

/* Stores beta. It comes from --beta, or from a table's column of beta or temperature. All that are given
 * must agree. */
static bool store_beta(Record *record, const SpinInput *input, Notes *notes, Error *error)
{
    const Table *tables[] = {input->table, input->observed, input->prior};
    const char *origin = input->is_beta_given ? "--beta" : NULL;
    const bool fits = fits_thermal_state(input);
    double beta = input->beta;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        const Table *table = tables[i];
        if (!table || !table->has_beta)
            continue;
        if (origin && fabs(table->beta - beta) > 1e-6 * fmin(beta, 2 * table->beta))
            return REFUSE(error, "%s: its column of beta or temperature gives beta = %.9g, but %s gives %.9g",
                          beta_origin(table), table->beta, origin, beta);
        if (!origin && table->beta != beta)
            notes_add(notes, "%s: its column sets beta to %.9g", beta_origin(table), table->beta);
        beta = origin ? beta : table->beta;
        origin = origin ? origin : beta_origin(table);
    }
    if (isinf(beta) && !predicts_averages(input))
        return REFUSE(
            error,
            "--beta inf is for qis simulate: a ground state does not tell the size of the Hamiltonian");
    if (beta == 0 && fits)
        return REFUSE(
            error,
            "%s: beta must be above 0: at infinite temperature the data says nothing about the Hamiltonian",
            origin ? origin : "--beta");
    if (fits && input->table->stated_beta > 0 && input->table->stated_beta != beta)
        notes_add(notes, "%s says that beta is %g, but the couplings are for --beta %g",
                  beta_origin(input->table), input->table->stated_beta, beta);
    if (predicts_averages(input) && !origin && input->table->stated_beta > 0 &&
        input->table->stated_beta != beta)
        notes_add(notes, "%s says that beta is %g, but the values are for beta %g, since there is no --beta",
                  beta_origin(input->table), input->table->stated_beta, beta);
    record_put_real(record, "problem/beta", beta);
    return true;
}

/* Data in single precision can lie just outside a term's spectral range, or just off the value of a constant
 * term. Such values are moved into the range. */
static bool clamp_rounded_values(Record *record, const Table *table, Notes *notes, Error *error)
{
    double *targets = record_require(record, "problem/targets", ENTRY_REAL, table->count);
    size_t rounded = 0;
    TRY(record_check(record, error));
    for (size_t j = 0; j < table->count && !record_find(record, "problem/lower"); j++) {
        Interval range;
        TRY(term_range(&table->terms, j, targets[j], &range, error));
        const double nearest = fmin(fmax(targets[j], range.lowest), range.highest),
                     size = fmax(fabs(range.lowest), fabs(range.highest));
        if (fabs(nearest - targets[j]) <= DOUBLE_ROUNDING * size ||
            fabs(nearest - targets[j]) > SINGLE_ROUNDING * size)
            continue;
        if (!rounded++)
            notes_add(notes,
                      "%s:%zu: '%.60s' cannot have the value %.9g. That and any like it are taken for the "
                      "rounding of single precision, here of %.9g",
                      table->name, table->lines[j], table->labels[j], targets[j], nearest);
        targets[j] = nearest;
    }
    return true;
}

bool spin_problem_store(Record *record, const SpinInput *input, const TableContext *context, Error *error)
{
    const Table *table = input->table, *observed = input->observed;
    if (observed && observed->lower)
        return REFUSE(error, "%s: held-out data needs values, not bounds", observed->name);
    problem_begin(record, input->type, input->divergence, table->labels,
                  minimises_trace(input) ? NULL : table->numbers, table->count);
    observed = observed || !predicts_averages(input) ? observed : table;
    if (observed)
        store_observed(record, observed, fits_thermal_state(input));
    if (input->shots > 0)
        record_put_integer(record, "problem/shots", (int64_t)input->shots);
    TRY(store_beta(record, input, context->notes, error) && store_sites(record, input, context, error) &&
        store_operators(record, input, observed, &context->sites, error));
    Problem problem;
    if (fits_thermal_state(input) && input->type->measured == MEASURED_AVERAGES)
        TRY(store_errors(record, input, context, error) && store_bounds(record, input, error) &&
            clamp_rounded_values(record, table, context->notes, error) &&
            problem_view(&problem, input->type, record, error) &&
            check_spectral_ranges(input, &problem, error) && check_repeated_terms(table, &problem, error));
    return record_check(record, error);
}
