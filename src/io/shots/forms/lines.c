#include "io/shots/forms/lines.h"

#include "base/vector.h"
#include "io/shots/forms/form.h"
#include "io/shots/outcomes.h"

/* A table this much wider than long, whose terms would fit its rows, may have a site in each row. */
enum { SUSPECT_WIDTH = 16, REFUSED_WIDTH = 32, REFUSED_RATIO = 4 };

typedef struct {
    ShotReader *reader;
    Sample sample;
    Form form;
    Outcomes outcomes;
    Pool pool;
    char *word, *basis;
    size_t rows;
    char *table; /* with --transpose, all the spins */
} Reading;

static void reading_free(Reading *reading)
{
    sample_free(&reading->sample);
    outcomes_free(&reading->outcomes);
    pool_free(&reading->pool);
}

static const char *cell_at(const Reading *reading, size_t place)
{
    return place == NO_PLACE ? NULL : fields_at(&reading->sample.row, place);
}

/* The first column is site 0, unless --site0 says otherwise. */
static Side side_of_rows(const ShotReader *reader)
{
    return reader_side(reader) == SIDE_RIGHT ? SIDE_RIGHT : SIDE_LEFT;
}

static bool add_word(Reading *reading, Error *error)
{
    const Form *form = &reading->form;
    const char *text = cell_at(reading, form->columns[0]);
    for (size_t i = 0, length = 0; form->count > 1 && i < form->count; i++) {
        const char *cell = cell_at(reading, form->columns[i]);
        TRY(RESERVE(&reading->pool, reading->word, length + strlen(cell) + 2, error));
        length = (size_t)(stpcpy(stpcpy(reading->word + length, i ? " " : ""), cell + (*cell == '\'')) -
                          reading->word);
        text = reading->word;
    }
    const bool is_integer =
        reading->reader->source->is_array && !strchr("US", reading->reader->source->array.kind);
    return outcomes_add(&reading->outcomes,
                        (Outcome){text, cell_at(reading, form->basis), cell_at(reading, form->before),
                                  cell_at(reading, form->weight), is_integer},
                        error);
}

/* Under named sites, the letters of a basis go by the sites' order from the side of
 * --site0. */
static bool basis_of_row(Reading *reading, const char **basis, Error *error)
{
    const Form *form = &reading->form;
    const Side side = reader_side(reading->reader);
    const char *cell = cell_at(reading, form->basis);
    const size_t length = cell ? strlen(cell) : 0;
    *basis = cell ? cell : form->letters;
    if (!cell || !form->sites || length != form->count)
        return true;
    if (side == SIDE_UNKNOWN && strspn(cell, (char[]){*cell, '\0'}) < length)
        return REFUSE(
            error,
            "the basis '%.60s' does not say where its lowest site is: give --site0 left or --site0 right",
            cell);
    site_order_use(&reading->reader->order, reading->reader->line, side);
    for (size_t i = 0; i < form->count; i++)
        reading->basis[i] = cell[side == SIDE_RIGHT ? length - 1 - i : i];
    *basis = reading->basis;
    return true;
}

static bool add_spins(Reading *reading, Error *error)
{
    ShotReader *reader = reading->reader;
    const Form *form = &reading->form;
    const char *basis;
    double weight;
    for (size_t i = 0; i < form->count; i++)
        if (!(reading->word[i] = cell_spin(cell_at(reading, form->columns[i]))))
            return REFUSE(
                error, "'%.40s' is no outcome: a row has 0 and 1, or +1 and -1%s",
                cell_at(reading, form->columns[i]),
                form->sites
                    ? ". A name with a number in it is a site's"
                    : ", and no packed bits. A column of counts needs the header 'count', or --columns");
    if (reader->options.transposes) {
        TRY(RESERVE(&reading->pool, reading->table, (reading->rows + 1) * form->count, error));
        memcpy(reading->table + reading->rows * form->count, reading->word, form->count);
        return true;
    }
    return basis_of_row(reading, &basis, error) &&
           weights_read(&reader->weights, cell_at(reading, form->weight), reader->line, &weight, error) &&
           (form->sites || reader_set_width(reader, form->count, side_of_rows(reader), error)) &&
           reader_add_spins(reader, reading->word, basis, weight, error);
}

static bool add_shadow(Reading *reading, Error *error)
{
    ShotReader *reader = reading->reader;
    const size_t sites = reading->form.heading.cells / 2;
    double weight;
    for (size_t i = 0; i < sites; i++) {
        const char *letter = cell_at(reading, 2 * i), *outcome = cell_at(reading, 2 * i + 1),
                   spin = cell_spin(outcome);
        if (!cell_is_basis(letter) || letter[1] || !spin || spin == '0')
            return REFUSE(
                error,
                "a shadow has a basis X, Y or Z and an outcome 1 or -1 for each site, not '%.20s %.20s'",
                letter, outcome);
        reading->basis[i] = *letter;
        reading->word[i] = (char)(spin == '-' ? '1' : '0');
    }
    return weights_read(&reader->weights, NULL, reader->line, &weight, error) &&
           reader_set_width(reader, sites, side_of_rows(reader), error) &&
           reader_add_bits(reader, reading->word, reading->basis, weight, error);
}

static bool read_record(Reading *reading, char *line, Error *error)
{
    const Form *form = &reading->form;
    const Heading *heading = &form->heading;
    Conditions *conditions = &reading->reader->conditions;
    TRY(sample_split(&reading->sample, line, error));
    const size_t cells = fields_used(&reading->sample.row);
    if (!cells || (heading->header && text_equal(line, heading->header) &&
                   !(heading->is_default && cells <= 2 && *cell_at(reading, 0))))
        return true; /* files that were joined with cat */
    if (reading->sample.misfit)
        return REFUSE(error,
                      "'%.40s' is no outcome of a joint measurement: that is an integer with a bit for each "
                      "qubit of its title",
                      reading->sample.misfit);
    if (cells > heading->cells || (cells < heading->cells && !heading->names))
        return REFUSE(error, "the record has %zu cells, but %s %zu", cells,
                      heading->names ? "the header has" : "the others have", heading->cells);
    for (Condition *condition = conditions->items; condition < conditions->items + conditions->count;
         condition++)
        TRY(conditions_check(conditions, condition, cell_at(reading, condition->column), error));
    TRY((heading->is_shadow ? add_shadow
         : form->has_spins  ? add_spins
                            : add_word)(reading, error) ||
        (!reading->rows && WITHIN(error, "in the first record: ")));
    reading->rows++;
    return true;
}

static bool add_columns(Reading *reading, Error *error)
{
    ShotReader *reader = reading->reader;
    const size_t shots = reading->form.count;
    double weight;
    TRY(RESERVE(&reading->pool, reading->word, reading->rows, error) &&
        reader_set_width(reader, reading->rows, side_of_rows(reader), error));
    for (size_t shot = 0; shot < shots; shot++) {
        for (size_t site = 0; site < reading->rows; site++)
            reading->word[site] = reading->table[site * shots + shot];
        TRY(weights_read(&reader->weights, NULL, 0, &weight, error) &&
            reader_add_spins(reader, reading->word, NULL, weight, error));
    }
    return true;
}

static bool check_orientation(const Reading *reading, Error *error)
{
    const ShotReader *reader = reading->reader;
    const size_t rows = reading->rows, width = reading->form.count;
    if (width <= size_max(rows, SUSPECT_WIDTH) ||
        (!reader->takes_all_sites && (size_t)reader->sites->span > rows) || reader->options.sites == width)
        return true;
    error_set(error, ERROR_INPUT,
              "it has %zu rows of %zu spins, and may be transposed. Give --sites %zu if a row is a shot, or "
              "--transpose if it is a site",
              rows, width, width);
    TRY(reader->options.sites != rows && (width <= REFUSED_WIDTH || width < REFUSED_RATIO * rows));
    notes_add(reader->notes, "%s: a row is taken for a shot, but %s", reader->source->name, error->message);
    return true;
}

static bool read_records(Reading *reading, Error *error)
{
    ShotReader *reader = reading->reader;
    Source *source = reader->source;
    const Sample *sample = &reading->sample;
    for (size_t i = reading->form.heading.first_record; i < sample->count; i++) {
        reader->line = sample->lines[i].number;
        TRY(read_record(reading, sample->lines[i].text, error));
    }
    while (source->line) {
        reader->line = source->line_number;
        sample_mask_brackets(source->line);
        TRY(read_record(reading, source->line, error) && source_next_content(source, error));
    }
    return outcomes_finish(&reading->outcomes, error);
}

bool lines_read(ShotReader *reader, Error *error)
{
    AT_SCOPE_END(reading_free) Reading reading = {.reader = reader, .outcomes = {.reader = reader}};
    const Form *form = &reading.form;
    reader->weights.may_be_grouped = !reader->source->is_array;
    TRY(sample_read(&reading.sample, reader->source, error) &&
        form_find(&reading.form, &reading.sample, reader, error));
    if (form->heading.first_record == reading.sample.count)
        return true;
    const bool is_plain_table =
        form->has_spins && !form->sites && form->weight == NO_PLACE && form->basis == NO_PLACE;
    if (reader->options.transposes && !is_plain_table)
        return REFUSE(error,
                      "--transpose needs rows of spins alone, without names of sites, weights or bases");
    if ((form->has_spins || form->heading.is_shadow) &&
        (reader->options.chosen_register > 0 || (reader->options.base && !reading.sample.joints)))
        return REFUSE(error, "--register and --outcomes are for outcomes that are one word, not for rows of "
                             "spins. --columns outcome makes a column that");
    reading.word = TAKE(&reading.pool, char, form->heading.cells + 1);
    reading.basis = TAKE(&reading.pool, char, form->heading.cells + 1);
    if (form->sites)
        TRY(reader_set_sites(reader, form->sites, form->count, error));
    TRY(pool_check(&reading.pool, error) && read_records(&reading, error) &&
        heading_check_comments(&form->heading, &reading.sample, reader->source, error));
    return reader->options.transposes ? add_columns(&reading, error)
                                      : !is_plain_table || check_orientation(&reading, error);
}
