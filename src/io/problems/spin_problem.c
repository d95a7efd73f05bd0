#include "io/problems/spin_problem.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/problems/covariance.h"
#include "model/term_spectrum.h"

typedef struct {
    const Table *table;
    size_t row;
} RowOf;

static int by_term(const void *one, const void *other)
{
    const RowOf *a = one, *b = other;
    const int order = term_compare(&a->table->terms, a->row, &b->table->terms, b->row);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static bool check_repeats(const Table *table, const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    RowOf *rows = TAKE(&scratch, RowOf, table->count);
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < table->count; j++)
        rows[j] = (RowOf){table, j};
    qsort(rows, table->count, sizeof *rows, by_term);
    for (size_t n = 1; n < table->count; n++) {
        const size_t i = rows[n - 1].row, j = rows[n].row;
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

static bool check_ranges(const Table *table, const Problem *problem, Error *error)
{
    for (size_t j = 0; j < table->count; j++) {
        Interval range;
        TRY(term_range(&table->terms, j, table->numbers[j], &range, error));
        const double rounding = 1e-11 * fmax(fabs(range.lowest), fabs(range.highest));
        if (problem->lower[j] > range.highest + rounding || problem->upper[j] < range.lowest - rounding)
            return REFUSE(
                error, "%s:%zu: the value %.12g is outside the range of '%.60s', which is [%.12g, %.12g]%s",
                table->name, table->lines[j], table->numbers[j], table->labels[j], range.lowest,
                range.highest, problem->errors ? ". If that is noise, try --slack" : "");
    }
    return true;
}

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
    if (count > MOST_COVARIANT_TERMS)
        return REFUSE(error, "--covariance takes at most %d terms", MOST_COVARIANT_TERMS);
    SCOPED_SOURCE(source);
    double *covariance = record_put(record, "problem/covariance", ENTRY_REAL, TABLE(count, count), NULL);
    TRY(record_check(record, error) && source_open(&source, input->covariance, error) &&
        covariance_read(covariance, &source, table, context, error));
    for (size_t j = 0; j < count; j++)
        errors[j] = sqrt(covariance[j * count + j]);
    return true;
}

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

static bool store_prior(Record *record, const Table *prior, Error *error)
{
    SCOPED_POOL(scratch);
    TermList sum = {0};
    TRY(terms_begin(&sum, &scratch, error));
    for (size_t j = 0; j < prior->count; j++)
        for (int64_t p = prior->terms.start[j]; p < prior->terms.start[j + 1]; p++)
            TRY(terms_extend(&sum, &scratch, prior->numbers[j] * prior->terms.weight[p],
                             &prior->terms.pauli[p], error));
    terms_store(&sum, record, "problem/prior");
    return true;
}

static void store_observed(Record *record, const Table *observed, Task task)
{
    terms_store(&observed->terms, record, "problem/observed");
    record_put_texts(record, "problem/observed/terms", observed->labels, observed->count);
    if (task == TASK_INFER)
        record_put(record, "problem/observed/values", ENTRY_REAL, VECTOR(observed->count), observed->numbers);
    if (task == TASK_INFER && observed->errors)
        record_put(record, "problem/observed/errors", ENTRY_REAL, VECTOR(observed->count), observed->errors);
}

static bool store_sites(Record *record, const SpinInput *input, const TableContext *context, Error *error)
{
    const int lattice_sites = (int)context->lattice.site_count;
    const int sites = context->given_sites ? context->given_sites
                      : lattice_sites      ? lattice_sites
                                           : context->named_sites;
    if (sites < lattice_sites || sites < context->named_sites)
        return REFUSE(error, "there are %d sites, but the lattice or the terms have %d", sites,
                      lattice_sites > sites ? lattice_sites : context->named_sites);
    if (!context->given_sites && !lattice_sites && !context->names_site_zero && sites > 1)
        notes_add(context->notes,
                  "%s: no term names site 0. Sites count from 0; if these count from 1, an idle extra site "
                  "adds ln 2 to the entropy and to log_z",
                  input->table->name);
    if (lattice_sites)
        lattice_store(&context->lattice, record);
    record_put_integer(record, "problem/sites", sites);
    record_put_real(record, "problem/beta", input->beta);
    return true;
}

bool spin_problem_store(Record *record, const SpinInput *input, const TableContext *context, Error *error)
{
    const Table *table = input->table, *observed = input->observed;
    if (input->beta == 0 && input->task == TASK_INFER)
        return REFUSE(
            error,
            "--beta must be above 0: at infinite temperature the data says nothing about the Hamiltonian");
    if (observed && observed->lower)
        return REFUSE(error, "%s: held-out data needs values, not bounds", observed->name);
    problem_begin(record, input->task, input->divergence, table->labels,
                  input->task == TASK_BOOST ? NULL : table->numbers, table->count);
    terms_store(&table->terms, record, "problem/products");
    if (observed || input->task == TASK_SIMULATE)
        store_observed(record, observed ? observed : table, input->task);
    if (input->shots > 0)
        record_put_integer(record, "problem/shots", (int64_t)input->shots);
    TRY(store_sites(record, input, context, error) &&
        (!input->prior || store_prior(record, input->prior, error)));
    if (input->task != TASK_INFER)
        return record_check(record, error);
    if (table->stated_beta > 0 && table->stated_beta != input->beta)
        notes_add(context->notes, "%s says that beta is %g, but the couplings are for --beta %g", table->name,
                  table->stated_beta, input->beta);
    Problem problem;
    return store_errors(record, input, context, error) && store_bounds(record, input, error) &&
           problem_view(&problem, record, error) && check_ranges(table, &problem, error) &&
           check_repeats(table, &problem, error);
}
