#include "tasks/curve/record_curves.h"

#include <stdio.h>

#include "base/vector.h"
#include "io/curves/curve_layout.h"
#include "io/shots/formats/formats.h"
#include "io/shots/readout.h"
#include "io/text/number.h"
#include "model/check/unfitted.h"
#include "stats/weight_bias.h"
#include "tasks/learn/shot_inputs.h"
#include "tasks/learn/shot_problem.h"

/* A curve's header may follow this many lines of titles. */
enum { MOST_TITLE_LINES = 1000 };
/* Besides the model's own products, at most MOST_FURTHER_PRODUCTS are fitted, and at most
 * FURTHER_PER_ROOT_SHOT times the square root of the number of shots. With more, the noise of their estimated
 * covariance would bias the fit. */
enum { MOST_FURTHER_PRODUCTS = 64 };
static const double FURTHER_PER_ROOT_SHOT = 0.4;
/* A product is fitted only if at least this many shots measure it. */
enum { FEWEST_SHOTS = 20 };
/* The covariance cannot know of outcomes that never occurred, and would trust their absence too much. So with
 * k products, the variance of a mean of n shots is raised by UNSEEN_OUTCOMES * k / n^2, as if so many shots
 * had been random. */
static const double UNSEEN_OUTCOMES = 1;

/* Whether a cell could be a basis, an outcome or a count. Sets `is_name` if it is a title that only records
 * have. A number within a unit, as in "C/T [J/mol/K2]", is no site's. */
static bool is_cell_of_records(const char *cell, bool *is_name)
{
    const ColumnRole role = role_of_name(cell);
    *is_name |= (role == ROLE_SITE && !number_is_index(cell) && !strstr(cell, " [")) ||
                (role >= ROLE_OUTCOME && role <= ROLE_PROBABILITY);
    return cell_is_basis(cell) || cell_spin(cell) || !cell[strspn(cell, "0123456789abcdefx:'()[] ")];
}

bool record_curves_recognise(const RereadInput *file, bool *are_records, Error *error)
{
    SCOPED_SOURCE(source);
    SCOPED_FIELDS(row);
    bool has_name = false, is_header = false;
    TRY(reread_input_source(file, &source, error) && source_next_content(&source, error));
    *are_records = source.line && (source.is_array || json_shots_recognise(source.line));
    if (*are_records || !source.line)
        return true;
    /* A line that cannot be split is left to the reader of curves, which says why. */
    if (!fields_split(&row, source.line, fields_separator(source.line), error))
        return true;
    bool are_outcomes = true;
    for (size_t i = 0; i < fields_used(&row); i++)
        are_outcomes &= is_cell_of_records(row.cells[i], &has_name);
    if (!has_name && !are_outcomes && !source.statements.of[STATED_SITE0].text)
        return true;
    for (size_t i = 0; i < source.comment_count; i++)
        is_header |= !strpbrk(source.comments[i], ":=") && curve_layout_is_header(source.comments[i], &row);
    for (size_t i = 0; i < MOST_TITLE_LINES && source.line && !is_header; i++) {
        is_header = curve_layout_is_header(source.line, &row);
        TRY(source_next_content(&source, error));
    }
    *are_records = !is_header;
    return true;
}

/* The reading of the shots at one temperature and field. */
typedef struct {
    Pool pool;
    CurveInput *input;
    Source source;
    RowSet rows;
    ShotReader reader;
    Table products; /* the products that become points */
} StateReading;

static void reading_free(StateReading *self)
{
    table_free(&self->products);
    row_set_free(&self->rows);
    source_close(&self->source);
    pool_free(&self->pool);
}

static bool add_product(StateReading *self, const Pauli *product, Error *error)
{
    TableContext *context = self->input->context.tables;
    TermReader reader = table_term_reader(context);
    const TermList single = {1, (int64_t[]){0, 1}, &(double){1}, (Pauli *)product};
    const char *label = term_format(&single, 0, &context->sites, &self->pool);
    return pool_check(&self->pool, error) && table_add_term(&self->products, label, 0, &reader, error);
}

/* The number of shots that measure a product. The count stops once it has reached `enough`. */
static double shots_measuring(const StateReading *self, const Factor *factors, int count, double enough)
{
    const RowSet *rows = &self->rows;
    double shots = 0;
    for (size_t row = 0; row < rows->count && shots < enough; row++) {
        bool matches = true;
        for (int i = 0; matches && i < count; i++)
            matches =
                (size_t)factor_place(factors[i]) < rows->places &&
                row_set_letter(rows, row, (size_t)factor_place(factors[i])) == factor_letter(factors[i]);
        shots += matches ? rows->weights[row] * self->reader.unit_shots : 0;
    }
    return shots;
}

static bool is_measured(const StateReading *self, const Factor *factors, int count)
{
    return shots_measuring(self, factors, count, FEWEST_SHOTS) >= FEWEST_SHOTS;
}

/* Adds products that the model lacks, on the graph of its bonds. A cluster expansion gets only those on up to
 * three neighbouring sites. */
static bool add_further_products(StateReading *self, const ModelProducts *model, bool is_expansion,
                                 Error *error)
{
    AT_SCOPE_END(record_free) Record packed = {0};
    const size_t places = (size_t)model->problem->sites;
    int *same_places = ALLOC(&self->pool, int, places);
    PackedShots shots;
    UnfittedProducts further;
    TRY(pool_check(&self->pool, error));
    for (size_t place = 0; place < places; place++)
        same_places[place] = place < self->rows.places ? (int)place : -1;
    const ReadShots read = {&self->rows, self->reader.unit_shots, self->reader.correlation, NULL};
    TRY(packed_shots_store(&packed, TESTED_SHOTS, read, same_places, places, true, error) &&
        packed_shots_view(&shots, &packed, TESTED_SHOTS, places, error));
    size_t room =
        (size_t)fmin(FURTHER_PER_ROOT_SHOT * sqrt(packed_shots_total(&shots)), MOST_FURTHER_PRODUCTS);
    TRY(unfitted_products_list(&further, model, &shots, 4 * room, &self->pool, error));
    for (const UnfittedProduct *one = further.items; room && one < further.items + further.count; one++) {
        Pauli product = {0};
        for (int i = 0; i < one->count; i++)
            pauli_put(&product, one->factors[i]);
        /* A far pair is chosen for its measured mean, which is therefore biased. */
        if (one->shape == SHAPE_FAR_PAIR || !is_measured(self, one->factors, one->count) ||
            (is_expansion && (one->shape == SHAPE_THIRD_PAIR || one->shape == SHAPE_QUADRUPLE)))
            continue;
        TRY(add_product(self, &product, error));
        room--;
    }
    return true;
}

static void model_free(ModelProducts *model)
{
    pool_free(&model->pool);
}

/* Fills self->products. The first guesses do not enter, so that two fits of one model use the same points. */
static bool choose_products(StateReading *self, bool is_expansion, Error *error)
{
    const Table *table = self->input->table;
    const Problem problem = {.count = table->count,
                             .terms = table->terms,
                             .beta = 1,
                             .sites = (int)site_map_places(&self->input->context.tables->sites)};
    AT_SCOPE_END(model_free) ModelProducts model = {0};
    double *couplings = ALLOC(&self->pool, double, table->count);
    TRY(pool_check(&self->pool, error));
    vector_fill(couplings, 0.5, table->count);
    TRY(model_products_list(&model, &problem, couplings, error));
    for (ModelProduct *item = model.items; item < model.items + model.count; item++) {
        Factor factors[MOST_FACTORS];
        item->has_own_term = true; /* so that it is not listed again */
        TRY(!is_measured(self, factors, pauli_factors(item->pauli, factors)) ||
            add_product(self, item->pauli, error));
    }
    return add_further_products(self, &model, is_expansion, error) &&
           (self->products.count ||
            REFUSE(error, "%s: its records measure no product on the model's sites in %d shots or more",
                   self->source.name, FEWEST_SHOTS)) &&
           (self->products.count <= MOST_CORRELATED_POINTS ||
            REFUSE(error, "%s: its records measure %zu of the model's products, and qis fit takes at most %d",
                   self->source.name, self->products.count, MOST_CORRELATED_POINTS));
}

/* Sets the curve's headings of temperature and field, and the point's values for them. They come from the
 * records' columns, or else from a line "# beta:" or --beta. */
static bool set_conditions(const StateReading *self, CurveFile *curve, CurvePoint *point, Error *error)
{
    const CurveContext *context = &self->input->context;
    const Conditions *conditions = &self->reader.conditions;
    const double stated = self->reader.stated_beta;
    for (const Condition *condition = conditions->items; condition < conditions->items + conditions->count;
         condition++) {
        CurveHeading heading = heading_read(condition->name.text);
        if (condition->kind == CONDITION_BETA || condition->kind == CONDITION_TEMPERATURE) {
            heading =
                (CurveHeading){ROLE_TEMPERATURE, condition->kind == CONDITION_BETA, .unit = heading.unit};
            point->temperature = heading.is_beta ? conditions->beta : 1 / conditions->beta;
        } else if (condition->is_field) {
            heading.role = ROLE_FIELD;
            point->field = conditions->field;
        } else {
            continue;
        }
        curve->headings[heading.role] = heading;
        TRY(heading_scale(&heading, context->has_units, &curve->scales[heading.role], error));
    }
    if (self->source.statements.of[STATED_FIELD].text && curve->headings[ROLE_FIELD].role == ROLE_NONE)
        source_warn(
            &self->source,
            "its comment on a field, in line %zu, is not used, so the records are fitted without one. "
            "Give them a column 'field', or put the field's term into the model",
            self->source.statements.of[STATED_FIELD].line);
    if (conditions->has_beta)
        return true;
    if (stated > 0 && context->given_beta > 0 && stated != context->given_beta)
        source_warn(&self->source, "it says that beta is %g, but the fit is for --beta %g", stated,
                    context->given_beta);
    if (stated > 0 && context->given_beta == 0 && !context->has_units) {
        curve->headings[ROLE_TEMPERATURE] = (CurveHeading){ROLE_TEMPERATURE, true, .quantity = QUANTITIES};
        point->temperature = stated;
        return true;
    }
    return curve_file_take_beta(curve, &self->input->context, &point->temperature, error);
}

/* The covariance is inverted, and one from a few blocks of correlated shots would be too noisy for that. So
 * that of single shots is used, with the inflation of the product that changes most slowly. */
static bool replace_blocks_by_inflation(StateReading *self, Error *error)
{
    Table *products = &self->products;
    ShotCorrelation *correlation = &self->reader.correlation;
    if (!correlation->block_length)
        return true;
    TRY(shot_table_estimate(products, &self->reader, NULL, error));
    const double *from_blocks = products->errors;
    double ratio = 1;
    correlation->block_length = 0;
    TRY(shot_table_estimate(products, &self->reader, NULL, error));
    for (size_t j = 0; j < products->count; j++)
        ratio = fmax(ratio, from_blocks[j] / products->errors[j]);
    correlation->inflation *= ratio * ratio;
    return true;
}

/* Adds a point for each product, and the covariance of those points. */
static bool add_points(StateReading *self, CurveFile *curve, Error *error)
{
    Table *products = &self->products;
    const ShotReader *reader = &self->reader;
    const size_t count = products->count;
    CurvePoint point = {0};
    TermReader terms = table_term_reader(self->input->context.tables);
    double *covariance, *shots = ALLOC(&self->pool, double, count);
    TRY(pool_check(&self->pool, error) &&
        (set_conditions(self, curve, &point, error) || WITHIN(error, "%s: ", curve->name)) &&
        curve_file_add_covariance(curve, count, &covariance, error) &&
        shot_table_estimate(products, reader, covariance, error));
    for (size_t j = 0; j < count; j++) {
        Factor factors[MOST_FACTORS];
        shots[j] =
            shots_measuring(self, factors, pauli_factors(&products->terms.pauli[j], factors), INFINITY);
        covariance[j * count + j] +=
            UNSEEN_OUTCOMES * (double)count * pow(correlation_inflation(reader->correlation) / shots[j], 2);
    }
    TRY(weight_bias_remove((ReadShots){&self->rows, reader->unit_shots, reader->correlation, reader->readout},
                           &products->terms, shots, covariance, products->numbers, error));
    for (size_t j = 0; j < count; j++) {
        point.value = products->numbers[j];
        point.error = sqrt(covariance[j * count + j]);
        TRY(curve_context_observe(&self->input->context, products->labels[j], 0, j, &terms, &point.observed,
                                  error) &&
            (curve_file_add(curve, point, error) || WITHIN(error, "%s: ", curve->name)));
    }
    return true;
}

/* Reads the shots of one state, which is a temperature and a field, and adds their points. */
static bool read_state(StateReading *self, CurveFile *curve, const RereadInput *file, const Options *options,
                       StateList *states, Error *error)
{
    CurveInput *input = self->input;
    TableContext *context = input->context.tables;
    ShotReader *reader = &self->reader;
    *reader = (ShotReader){.source = &self->source,
                           .rows = &self->rows,
                           .terms = &input->table->terms,
                           .sites = &context->sites,
                           .options = shot_inputs_options(options, context),
                           .notes = context->notes,
                           .conditions.states = states};
    TRY(reread_input_source(file, &self->source, error) && shots_read(reader, error) &&
        readout_read(&reader->readout, options->values[OPTION_READOUT], &context->sites,
                     options->memory_inputs, &self->pool, context->notes, error));
    if (reader->unit_shots == 0)
        return REFUSE(error,
                      "%s: qis fit weighs the records by their noise, so it needs counts, or probabilities "
                      "with --shots",
                      file->name);
    const char *engine = options->values[OPTION_ENGINE];
    TRY(choose_products(self, engine && text_among(engine, "expansion"), error) &&
        replace_blocks_by_inflation(self, error));
    const double shots = reader->unit_shots * row_set_weight(&self->rows);
    if (input->count <= options->further_count) { /* the shots are not those of --validate */
        input->shots += shots;
        input->effective_shots += shots / correlation_inflation(reader->correlation);
    }
    return add_points(self, curve, error);
}

bool record_curves_read(CurveFile *curve, const RereadInput *file, CurveInput *input, const Options *options,
                        Error *error)
{
    StateList states = {0};
    *curve = (CurveFile){
        .name = file->name,
        .has_errors = true,
        .scales = {1, 1, 1},
        .headings = {{ROLE_QUANTITY, .quantity = QUANTITY_VALUE}, {.role = ROLE_NONE}, {.role = ROLE_NONE}}};
    TRY(lattice_require_finite(&input->context.tables->lattice, "a fit of records", error) &&
        shot_terms_check(input->table, error));
    do {
        AT_SCOPE_END(reading_free) StateReading reading = {.input = input};
        TRY(read_state(&reading, curve, file, options, &states, error));
    } while (++states.chosen < states.count);
    return true;
}
