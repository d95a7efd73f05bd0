#include "tasks/learn/shot_inputs.h"

#include "engine/expansion/link_operators.h"
#include "engine/list.h"
#include "io/shots/readout.h"
#include "stats/goodness.h"
#include "tasks/common/classical/likelihood_errors.h"
#include "tasks/learn/shot_problem.h"
#include "tasks/learn/term_selection.h"
#include "tasks/tasks.h"

/* With more sites or terms than these, an exact fit with its error bars takes more than minutes, so shots in
 * one basis are fitted by the pseudolikelihood. */
enum { MOST_EXACT_SITES = 24, MOST_EXACT_TERMS = 2500 };

/* If the linked-cluster expansion fits local terms with more Pauli products than this, the shots are stored
 * in place of the covariance matrix of the means. Each cluster's covariance is then computed from the
 * shots. */
enum { MOST_DENSE_PRODUCTS = 200 };

ShotOptions shot_inputs_options(const Options *options, const TableContext *context)
{
    return (ShotOptions){.site0 = context->site0,
                         .sites = context->given_sites > 0 ? (size_t)context->given_sites : 0,
                         .base = !options->values[OPTION_OUTCOMES]         ? BASE_UNKNOWN
                                 : option_choice(options, OPTION_OUTCOMES) ? BASE_DECIMAL
                                                                           : BASE_BINARY,
                         .chosen_register = (int)option_number(options, OPTION_REGISTER, 0),
                         .columns = options->values[OPTION_COLUMNS],
                         .transposes = option_is_on(options, OPTION_TRANSPOSE),
                         .shots = option_number(options, OPTION_SHOTS, 0),
                         .flips = option_is_on(options, OPTION_FLIP),
                         .is_independent = option_is_on(options, OPTION_INDEPENDENT),
                         .is_unordered = options->resumes_unordered_shots};
}

/* The engine that --engine names, or NULL if the choice is left to qis. */
static const EngineType *given_engine(const Options *options)
{
    return options->values[OPTION_ENGINE] ? engine_named(options->values[OPTION_ENGINE]) : NULL;
}

/* The name of a given option that needs the pseudolikelihood or Monte Carlo, or NULL if there is none. */
static const char *classical_only_option(const Options *options)
{
    const EngineType *engine = given_engine(options);
    const char *method = options->values[OPTION_METHOD];
    return method && text_equal(method, PSEUDOLIKELIHOOD)               ? "--method " PSEUDOLIKELIHOOD
           : engine && engine_answers(engine, REQUEST_PSEUDOLIKELIHOOD) ? "--engine montecarlo"
           : options->values[OPTION_RIDGE]                              ? "--ridge"
                                                                        : NULL;
}

/* Sets `is_classical` if the shots themselves are to be fitted, as classical spins. Otherwise only their
 * averages are fitted, as by `qis infer`. */
static bool choose_task(const Options *options, const Table *table, const ShotReader *reader,
                        bool *is_classical, Error *error)
{
    const char *demand = classical_only_option(options), *method = options->values[OPTION_METHOD];
    const EngineType *engine = given_engine(options);
    const bool has_one_basis = row_set_has_one_basis(reader->rows),
               names_other = (engine && !engine_answers(engine, REQUEST_PSEUDOLIKELIHOOD)) ||
                             options->values[OPTION_EIGENSOLVER] || options->values[OPTION_SLACK] ||
                             (method && !text_equal(method, PSEUDOLIKELIHOOD) && !engine);
    if (demand && !has_one_basis)
        return REFUSE(error, "%s: %s is for records in one basis, and these have several",
                      reader->source->name, demand);
    if (demand && names_other)
        return REFUSE(error,
                      "%s goes with no other method, with no engine but montecarlo, and not with --slack",
                      demand);
    *is_classical = demand || (has_one_basis && !names_other &&
                               (option_is_on(options, OPTION_SPARSE) ||
                                reader->sites->count > MOST_EXACT_SITES || table->count > MOST_EXACT_TERMS));
    return true;
}

static bool check_options(const Options *options, Error *error)
{
    if (!options->values[OPTION_TERMS] == !option_is_on(options, OPTION_PAIRS))
        return REFUSE(error,
                      "qis learn needs one of --terms TABLE, and --pairs for all fields and pairs of Z");
    if (option_is_on(options, OPTION_SPARSE) && options->values[OPTION_SLACK])
        return REFUSE(error, "--sparse chooses its own --slack; give one of them");
    if (option_is_on(options, OPTION_REFIT) && !options->values[OPTION_SLACK])
        return REFUSE(error, "--refit needs --slack");
    if (given_engine(options) == engine_named("device"))
        return REFUSE(error,
                      "qis learn runs no device; give the output of qis estimate to qis infer --device");
    return option_number(options, OPTION_RIDGE, 1) > 0 ||
           REFUSE(error, "--ridge is a width, and must be above 0");
}

/* Refuses the options that need the number of shots if the file has only probabilities, and --covariance for
 * too many terms. */
static bool check_shots(const Options *options, const Table *table, const ShotReader *reader, Error *error)
{
    static const OptionId counting[] = {OPTION_SPARSE, OPTION_SLACK, OPTION_RIDGE, OPTION_COVARIANCE};
    for (size_t i = 0; i < COUNT_OF(counting); i++)
        if (options->values[counting[i]] && reader->unit_shots == 0)
            return REFUSE(error, "%s: --%s needs counts, or probabilities with --shots", reader->source->name,
                          option_name(counting[i]));
    return !options->values[OPTION_COVARIANCE] || table->count <= MOST_COVARIANCE_TERMS ||
           REFUSE(error, "--covariance takes at most %d terms", MOST_COVARIANCE_TERMS);
}

static bool store_dense_covariance(Table *table, const ShotReader *reader, Record *record, Error *error)
{
    double *covariance =
        record_put(record, "problem/covariance", ENTRY_REAL, TABLE(table->count, table->count), NULL);
    return record_check(record, error) && shot_table_estimate(table, reader, covariance, error);
}

/* Stores the covariance matrix of the terms' means, and the shots for the test of the model. For a cluster
 * expansion of many local terms, stores only the shots, which then serve both purposes. */
static bool store_covariance(const Options *options, Table *table, const ShotReader *reader, Record *record,
                             Error *error)
{
    const EngineType *engine = given_engine(options);
    const size_t count = table->count;
    Problem problem;
    TRY(problem_view(&problem, &task_infer.problem, record, error));
    if (engine && engine_answers(engine, REQUEST_SERIES) && link_operators_are_local(&problem) &&
        terms_products(&table->terms) > MOST_DENSE_PRODUCTS)
        return shot_records_store(record, FITTED_SHOTS, reader, true, error);
    if (count > MOST_COVARIANCE_TERMS)
        return REFUSE(error,
                      "%s: more than %d terms need --engine expansion, and must each act on a few sites",
                      table->name, MOST_COVARIANCE_TERMS);
    return store_dense_covariance(table, reader, record, error) &&
           shot_records_store(record, TESTED_SHOTS, reader, true, error);
}

/* Stores a problem for the task infer, whose data are the terms' means over the shots. */
static bool store_for_infer(Inputs *inputs, const Options *options, Table *table, const ShotReader *reader,
                            Record *record, Error *error)
{
    const bool is_sparse = option_is_on(options, OPTION_SPARSE);
    const size_t length = reader->correlation.block_length,
                 blocks = length ? reader->rows->sequence_length / length : 0;
    const SpinInput input = {.type = &task_infer.problem,
                             .divergence = &divergence_kl,
                             .table = table,
                             .is_of_records = true,
                             .slack = is_sparse ? significance_threshold(table->count, blocks)
                                                : option_number(options, OPTION_SLACK, -1),
                             .refits = is_sparse || option_is_on(options, OPTION_REFIT)};
    TRY(shot_table_estimate(table, reader, NULL, error) &&
        inputs_store_spins(inputs, options, input, record, error));
    return reader->unit_shots == 0 || store_covariance(options, table, reader, record, error);
}

/* The shots are read only on the sites of the fitted terms, so any other site of the prior is hidden. The
 * pseudolikelihood needs the outcome of every neighbour of a spin, and refuses a prior that couples one to a
 * hidden site. */
static bool check_hidden_sites(const ProblemType *type, const ShotReader *reader, bool is_pseudolikelihood,
                               Record *record, Error *error)
{
    Problem problem;
    TRY(problem_view(&problem, type, record, error));
    for (size_t p = 0; problem.prior.count && p < terms_products(&problem.prior); p++) {
        Factor factors[MOST_FACTORS];
        const int count = pauli_factors(&problem.prior.pauli[p], factors);
        int64_t hidden_site = -1, measured = 0;
        for (int i = 0; i < count; i++) {
            const int64_t site = problem_site(&problem, factor_place(factors[i]));
            const bool is_measured = (size_t)site_map_find(reader->sites, site) < reader->rows->places;
            measured += is_measured;
            hidden_site = is_measured ? hidden_site : site;
        }
        if (hidden_site >= 0 && measured && is_pseudolikelihood)
            return REFUSE(
                error,
                "the prior couples site %lld to the fitted sites, but no fitted term names it, so the "
                "pseudolikelihood lacks its outcomes. Add a term on it, or use --engine montecarlo",
                (long long)hidden_site);
        if (hidden_site >= 0)
            record_put_integer(record, "check/has_hidden_sites", 1);
    }
    return true;
}

/* Stores a problem for the task learn, whose data are the shots themselves. */
static bool store_for_learn(Inputs *inputs, const ProblemType *type, const Options *options, Table *table,
                            const ShotReader *reader, Record *record, Error *error)
{
    const SpinInput input = {
        .type = type, .divergence = &divergence_kl, .table = table, .is_of_records = true, .slack = -1};
    const EngineType *engine = given_engine(options);
    const char *method = options->values[OPTION_METHOD];
    const int measured_sites = inputs->context.sites.count;
    const bool is_pseudolikelihood = !engine || (method && text_equal(method, PSEUDOLIKELIHOOD));
    if (options->values[OPTION_VALIDATE] && is_pseudolikelihood)
        return REFUSE(error, "--validate does not go with the pseudolikelihood, which predicts no averages. "
                             "Use --engine montecarlo, without --method " PSEUDOLIKELIHOOD);
    TRY(shot_basis_check(table, reader, error) && inputs_store_spins(inputs, options, input, record, error));
    if (options->values[OPTION_VALIDATE] && inputs->context.sites.count > measured_sites)
        return REFUSE(
            error,
            "with --validate, the held-out terms and the prior may name only the sites of the fitted terms");
    TRY(shot_records_store(record, FITTED_SHOTS, reader, false, error) &&
        shot_targets_store(record, table, reader, type, error) &&
        check_hidden_sites(type, reader, is_pseudolikelihood, record, error));
    /* Monte Carlo takes the covariance of ideal shots from the model, and that of others from the shots. */
    if (engine && !shot_reader_is_ideal(reader) && reader->unit_shots > 0 &&
        table->count <= MOST_SAMPLED_TERMS)
        TRY(store_dense_covariance(table, reader, record, error));
    if (options->values[OPTION_RIDGE])
        record_put_real(record, "problem/ridge", option_number(options, OPTION_RIDGE, 0));
    if (option_is_on(options, OPTION_SPARSE))
        record_put_integer(record, "problem/sparse", 1);
    if (options->values[OPTION_COVARIANCE])
        record_put_integer(record, "problem/wants_covariance", 1);
    return record_check(record, error);
}

bool shot_inputs_read(const Options *options, const ProblemType *type, Record *record, Notes *notes,
                      Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    SCOPED_SOURCE(source);
    AT_SCOPE_END(row_set_free) RowSet rows = {0};
    TableContext *context = &inputs.context;
    const char *terms = options->values[OPTION_TERMS];
    bool is_classical;
    TRY(check_options(options, error) && inputs_open(&inputs, options, notes, error) &&
        (!terms || table_read(&table, terms, TABLE_TERMS, context, error)) &&
        lattice_require_finite(&context->lattice, "qis learn", error));
    ShotReader reader = {.source = &source,
                         .rows = &rows,
                         .terms = &table.terms,
                         .sites = &context->sites,
                         .takes_all_sites = !terms,
                         .options = shot_inputs_options(options, context),
                         .notes = notes};
    TRY(shot_terms_check(&table, error) &&
        source_open(&source, options->operand, options->memory_inputs, error) && shots_read(&reader, error) &&
        (terms || shot_pairs_fill(&table, context, error)) &&
        (rows.count || REFUSE(error, "%s: all its weights are 0", source.name)) &&
        readout_read(&reader.readout, options->values[OPTION_READOUT], &context->sites,
                     options->memory_inputs, &inputs.pool, notes, error) &&
        check_shots(options, &table, &reader, error) &&
        choose_task(options, &table, &reader, &is_classical, error));
    table.name = terms ? table.name : source.name;
    table.has_beta = reader.conditions.has_beta;
    table.beta = reader.conditions.beta;
    table.stated_beta = reader.stated_beta;
    table.beta_origin = source.name;
    shot_counts_store(record, &reader);
    goodness_clear(record);
    record_put_integer(record, "check/knows_order", 1);
    return is_classical ? store_for_learn(&inputs, type, options, &table, &reader, record, error)
                        : store_for_infer(&inputs, options, &table, &reader, record, error);
}
