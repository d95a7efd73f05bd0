#include "tasks/learn/shot_problem.h"

#include "base/vector.h"

/* The most unmeasured terms that an error message names. */
enum { MOST_LISTED_TERMS = 5 };

bool shot_terms_check(const Table *table, Error *error)
{
    for (size_t j = 0; j < table->count; j++)
        for (int64_t p = table->terms.start[j]; p < table->terms.start[j + 1]; p++)
            if (pauli_has_large_spin(&table->terms.pauli[p]))
                return REFUSE(error,
                              "%s:%zu: '%.60s' acts on a spin above 1/2, but qis knows only "
                              "records with two outcomes a site",
                              table->name, table->lines[j], table->labels[j]);
    return true;
}

/* Refuses the terms whose value is NaN, which means that no shot measures them. */
static bool check_measured(const Table *table, const double *values, const ShotReader *reader, Error *error)
{
    char names[MOST_LISTED_TERMS * 70] = "", place[300];
    size_t missing = 0, first = 0, used = 0;
    for (size_t j = 0; j < table->count; j++)
        if (isnan(values[j]) && missing++ < MOST_LISTED_TERMS) {
            first = used ? first : j;
            used += message_format(names + used, sizeof names - used, "%s'%.60s'", used ? ", " : "",
                                   table->labels[j]);
        }
    if (!missing)
        return true;
    snprintf(place, sizeof place, table->lines[first] ? "%s:%zu" : "%s", table->name, table->lines[first]);
    return REFUSE(error,
                  "%s: no record measures %s%s. The records of %s have %zu sites%s, and a term needs its own "
                  "bases on its sites. qis fit MODEL RECORDS takes a model with terms that no shot measures",
                  place, names, missing > MOST_LISTED_TERMS ? " and more" : "", reader->source->name,
                  reader->width, reader->has_named_sites ? ", which their header names" : "");
}

bool shot_pairs_fill(Table *table, TableContext *context, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = (size_t)context->sites.count;
    const NamedSite *sites = site_map_sort(&context->sites, &scratch);
    TermReader reader = table_term_reader(context);
    char text[32];
    *table = (Table){.name = "--pairs"};
    TRY(pool_check(&scratch, error) &&
        (count * (count + 1) / 2 <= MOST_TERMS ||
         REFUSE(error,
                "--pairs: %zu sites have more than %d terms, which is the limit. List some with --terms",
                count, MOST_TERMS)));
    for (size_t i = 0; i < count; i++) {
        snprintf(text, sizeof text, "Z%d", sites[i].site);
        TRY(table_add_term(table, text, 0, &reader, error));
    }
    for (size_t i = 0; i < count; i++)
        for (size_t j = i + 1; j < count; j++) {
            snprintf(text, sizeof text, "Z%d Z%d", sites[i].site, sites[j].site);
            TRY(table_add_term(table, text, 0, &reader, error));
        }
    vector_fill(table->numbers, 0, table->count);
    return true;
}

bool shot_table_fill(Table *table, const ShotReader *reader, Estimator *estimator, double *covariance,
                     Error *error)
{
    double *errors = ALLOC(&table->pool, double, table->count);
    TRY(pool_check(&table->pool, error) &&
        estimator_finish(estimator, reader->unit_shots > 0 ? reader->unit_shots : 1, reader->correlation,
                         table->numbers, errors, covariance, error));
    table->errors = reader->unit_shots > 0 ? errors : NULL;
    return check_measured(table, table->numbers, reader, error);
}

bool shot_table_estimate(Table *table, const ShotReader *reader, double *covariance, Error *error)
{
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    const EstimatorOptions options = {covariance, reader->correlation.block_length > 0, reader->readout};
    TRY(estimator_open(&estimator, &table->terms, site_map_places(reader->sites), options, error));
    estimator_add_rows(&estimator, reader->rows);
    return shot_table_fill(table, reader, &estimator, covariance, error);
}

bool shot_basis_check(const Table *table, const ShotReader *reader, Error *error)
{
    SCOPED_POOL(scratch);
    const TermList *terms = &table->terms;
    double *values = ALLOC(&scratch, double, table->count);
    Factor factors[MOST_FACTORS];
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < table->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++)
                if (row_set_letter(reader->rows, 0, (size_t)factor_place(factors[i])) !=
                    factor_letter(factors[i]))
                    values[j] = NAN;
    return check_measured(table, values, reader, error);
}

/* Counting bits is much faster than the estimator, but does not allow for readout errors or blocks. */
bool shot_targets_store(Record *record, Table *table, const ShotReader *reader, const ProblemType *type,
                        Error *error)
{
    Problem problem;
    TRY(problem_view(&problem, type, record, error));
    const double shots = packed_shots_total(&problem.records);
    double *targets = record_require(record, "problem/targets", ENTRY_REAL, problem.count),
           *errors = record_put(record, "problem/errors", ENTRY_REAL, VECTOR(problem.count), NULL);
    TRY(record_check(record, error));
    if (shot_reader_is_ideal(reader)) {
        for (size_t j = 0; j < problem.count; j++)
            packed_shots_average(&problem.records, &problem.terms, j, shots, &targets[j], &errors[j]);
    } else {
        TRY(shot_table_estimate(table, reader, NULL, error));
        vector_copy(targets, table->numbers, problem.count);
        if (table->errors)
            vector_copy(errors, table->errors, problem.count);
    }
    if (!problem.records.has_shots)
        record_remove(record, "problem/errors");
    return true;
}

bool shot_records_store(Record *record, const char *group, const ShotReader *reader, bool has_bases,
                        Error *error)
{
    SCOPED_POOL(scratch);
    const Entry *labels = record_find(record, "problem/site_labels");
    const size_t places = labels ? entry_count(labels) : (size_t)record_number(record, "problem/sites", 0);
    int *row_places = ALLOC(&scratch, int, places);
    TRY(pool_check(&scratch, error));
    for (size_t row = 0; row < reader->rows->count; row++)
        if (reader->rows->weights[row] < 0)
            return REFUSE(error,
                          "%s: an outcome has a negative weight, as after error mitigation. Only an exact "
                          "engine takes those; or go through qis estimate",
                          reader->source->name);
    for (size_t i = 0; i < places; i++) {
        const int place =
            site_map_find(reader->sites, labels ? ((const int64_t *)labels->data)[i] : (int64_t)i);
        row_places[i] = (size_t)place < reader->rows->places ? place : -1;
    }
    const ReadShots shots = {reader->rows, reader->unit_shots, reader->correlation, reader->readout};
    return packed_shots_store(record, group, shots, row_places, places, has_bases, error);
}

void shot_counts_store(Record *record, const ShotReader *reader)
{
    const double shots = reader->unit_shots * row_set_weight(reader->rows);
    if (shots > 0)
        record_put_integer(record, "shots", llround(shots));
    if (reader->correlation.inflation > 1)
        record_put_integer(record, "effective_shots", llround(shots / reader->correlation.inflation));
}
