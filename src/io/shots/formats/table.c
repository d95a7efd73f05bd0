/* Reads shots from a table with a record in each line of text, or in each row of an array. A record is an
 * outcome such as "XZ,01,5", a row of spins such as "1 -1 1", or a row of a classical shadow such as "X 1
 * Z -1". */
#include "io/shots/formats/formats.h"

#include "base/vector.h"
#include "io/shots/formats/column_layout.h"
#include "io/shots/outcomes.h"

/* A table of spins with more columns than rows may be transposed, with a site in each row. */
enum {
    SUSPECT_WIDTH = 16, /* such a table gets a warning if columns > SUSPECT_WIDTH */
    /* It is refused if columns > REFUSED_WIDTH and columns >= REFUSED_RATIO * rows. */
    REFUSED_WIDTH = 32,
    REFUSED_RATIO = 4
};

typedef struct {
    ShotReader *reader;
    ShotPreview *preview; /* the table's first lines, and the cells of the current row */
    ColumnLayout layout;
    OutcomeParser outcomes; /* parses outcomes that are one text, such as a bit string */
    char *word, *basis;     /* buffers for the current row's outcome and basis */
    size_t rows;            /* the records read so far */
    char *all_spins;        /* with --transpose, the spins of all rows so far */
} ShotTable;

static const char *cell_at(const ShotTable *table, size_t column)
{
    return column == NO_COLUMN ? NULL : fields_at(&table->preview->row, column);
}

/* Adds the current row, whose outcome is a text such as a bit string. Several columns are joined with
 * blanks. */
static bool add_text_outcome(ShotTable *table, Error *error)
{
    const ColumnLayout *layout = &table->layout;
    const Source *source = table->reader->source;
    Pool *pool = &table->reader->pool;
    OutcomeCells outcome = {cell_at(table, layout->columns[0]), cell_at(table, layout->basis),
                            cell_at(table, layout->pre_sequence), cell_at(table, layout->weight),
                            .is_integer = source->is_array && !strchr("US", source->array.kind)};
    for (size_t i = 0, length = 0; layout->count > 1 && i < layout->count; i++) {
        const char *cell = cell_at(table, layout->columns[i]);
        TRY(RESERVE(pool, table->word, length + strlen(cell) + 2, error));
        const char *end = stpcpy(stpcpy(table->word + length, i ? " " : ""), cell + (*cell == '\''));
        length = (size_t)(end - table->word);
        outcome.text = table->word;
    }
    return outcome_parser_add(&table->outcomes, outcome, error);
}

/* Gives the measurement basis of the current row. If the header names the sites, the letters go by ascending
 * site, starting from the end that --site0 gives. */
static bool basis_of_row(ShotTable *table, const char **basis, Error *error)
{
    const ColumnLayout *layout = &table->layout;
    const Side side = reader_side(table->reader);
    const char *cell = cell_at(table, layout->basis);
    const size_t length = cell ? strlen(cell) : 0;
    *basis = cell ? cell : layout->letters;
    if (!cell || !layout->sites || length != layout->count)
        return true;
    if (side == SIDE_UNKNOWN && strspn(cell, (char[]){*cell, '\0'}) < length)
        return REFUSE(
            error,
            "the basis '%.60s' does not say where its lowest site is: give --site0 left or --site0 right",
            cell);
    site_order_use(&table->reader->order, table->reader->line, side);
    for (size_t i = 0; i < layout->count; i++)
        table->basis[i] = cell[side == SIDE_RIGHT ? length - 1 - i : i];
    *basis = table->basis;
    return true;
}

/* Adds the current row, which has one spin in each column. With --transpose the row is only stored. */
static bool add_spins(ShotTable *table, Error *error)
{
    ShotReader *reader = table->reader;
    const ColumnLayout *layout = &table->layout;
    const char *basis;
    double weight;
    for (size_t i = 0; i < layout->count; i++)
        if (!(table->word[i] = cell_spin(cell_at(table, layout->columns[i]))))
            return REFUSE(
                error, "'%.40s' is no outcome: a row has 0 and 1, or +1 and -1%s",
                cell_at(table, layout->columns[i]),
                layout->sites
                    ? ". A name with a number in it is a site's"
                    : ", and no packed bits. A column of counts needs the header 'count', or --columns");
    if (reader->options.transposes) {
        TRY(RESERVE(&reader->pool, table->all_spins, (table->rows + 1) * layout->count, error));
        memcpy(table->all_spins + table->rows * layout->count, table->word, layout->count);
        return true;
    }
    return basis_of_row(table, &basis, error) &&
           weights_read(&reader->weights, cell_at(table, layout->weight), reader->line, &weight, error) &&
           (layout->sites || reader_set_row_width(reader, layout->count, error)) &&
           reader_add_spins(reader, table->word, basis, weight, error);
}

/* Adds the current row of a classical shadow, which has a basis and an outcome for each site. */
static bool add_shadow(ShotTable *table, Error *error)
{
    ShotReader *reader = table->reader;
    const size_t sites = table->layout.header.cells / 2;
    double weight;
    for (size_t i = 0; i < sites; i++) {
        const char *letter = cell_at(table, 2 * i), *outcome = cell_at(table, 2 * i + 1),
                   spin = cell_spin(outcome);
        if (!cell_is_basis(letter) || letter[1] || !spin || spin == '0')
            return REFUSE(
                error,
                "a shadow has a basis X, Y or Z and an outcome 1 or -1 for each site, not '%.20s %.20s'",
                letter, outcome);
        table->basis[i] = *letter;
        table->word[i] = (char)(spin == '-' ? '1' : '0');
    }
    return weights_read(&reader->weights, NULL, reader->line, &weight, error) &&
           reader_set_row_width(reader, sites, error) &&
           reader_add_bits(reader, table->word, table->basis, weight, error);
}

static bool read_record(ShotTable *table, char *line, Error *error)
{
    const ColumnLayout *layout = &table->layout;
    const ShotHeader *header = &layout->header;
    TRY(preview_split(table->preview, line, error));
    const size_t cells = fields_used(&table->preview->row);
    if (!cells || (header->row_text && text_equal(line, header->row_text) &&
                   !(header->is_default && cells <= 2 && *cell_at(table, 0))))
        return true; /* an empty row, or the header again, as in files joined with cat */
    if (table->preview->bad_joint_cell)
        return REFUSE(error,
                      "'%.40s' is no outcome of a joint measurement: that is an integer with a bit for each "
                      "qubit of its title",
                      table->preview->bad_joint_cell);
    if (cells > header->cells || (cells < header->cells && !header->names))
        return REFUSE(error, "the record has %zu cells, but %s %zu", cells,
                      header->names ? "the header has" : "the others have", header->cells);
    TRY(conditions_check_row(&table->reader->conditions, &table->preview->row, error));
    if (table->reader->conditions.is_other_state)
        return true;
    TRY((header->is_shadow   ? add_shadow
         : layout->has_spins ? add_spins
                             : add_text_outcome)(table, error) ||
        (!table->rows && WITHIN(error, "in the first record: ")));
    table->rows++;
    return true;
}

/* For --transpose: adds each column of the stored spins as one shot. */
static bool add_transposed(ShotTable *table, Error *error)
{
    ShotReader *reader = table->reader;
    const size_t shots = table->layout.count;
    double weight;
    TRY(RESERVE(&reader->pool, table->word, table->rows, error) &&
        reader_set_row_width(reader, table->rows, error));
    for (size_t shot = 0; shot < shots; shot++) {
        for (size_t site = 0; site < table->rows; site++)
            table->word[site] = table->all_spins[site * shots + shot];
        TRY(weights_read(&reader->weights, NULL, 0, &weight, error) &&
            reader_add_spins(reader, table->word, NULL, weight, error));
    }
    return true;
}

/* Warns about or refuses a table so wide that its rows may be sites rather than shots. */
static bool check_orientation(const ShotTable *table, Error *error)
{
    const ShotReader *reader = table->reader;
    const size_t rows = table->rows, width = table->layout.count;
    if (width <= size_max(rows, SUSPECT_WIDTH) ||
        (!reader->takes_all_sites && (size_t)reader->sites->span > rows) || reader->options.sites == width)
        return true;
    error_set(error, ERROR_INPUT,
              "it has %zu rows of %zu spins, and may be transposed. Give --sites %zu if a row is a shot, or "
              "--transpose if it is a site",
              rows, width, width);
    TRY(reader->options.sites != rows && (width <= REFUSED_WIDTH || width < REFUSED_RATIO * rows));
    source_warn(reader->source, "a row is taken for a shot, but %s", error->message);
    return true;
}

static bool read_records(ShotTable *table, Error *error)
{
    ShotReader *reader = table->reader;
    Source *source = reader->source;
    const ShotPreview *preview = table->preview;
    for (size_t i = table->layout.header.first_record; i < preview->count; i++) {
        reader->line = preview->lines[i].number;
        TRY(read_record(table, preview->lines[i].text, error));
    }
    while (source->line) {
        reader->line = source->line_number;
        preview_mask_brackets(source->line);
        TRY(read_record(table, source->line, error) && source_next_content(source, error));
    }
    return outcome_parser_finish(&table->outcomes, error);
}

bool shot_table_read(ShotReader *reader, Error *error)
{
    AT_SCOPE_END(preview_free) ShotPreview preview = {0};
    ShotTable table = {.reader = reader, .preview = &preview, .outcomes = {.reader = reader}};
    const ColumnLayout *layout = &table.layout;
    reader->weights.may_be_grouped = !reader->source->is_array;
    TRY(preview_read(&preview, reader->source, error) &&
        column_layout_find(&table.layout, &preview, reader, error));
    if (layout->header.first_record == preview.count)
        return true;
    const bool is_plain_table =
        layout->has_spins && !layout->sites && layout->weight == NO_COLUMN && layout->basis == NO_COLUMN;
    if (reader->options.transposes && !is_plain_table)
        return REFUSE(error,
                      "--transpose needs rows of spins alone, without names of sites, weights or bases");
    if ((layout->has_spins || layout->header.is_shadow) &&
        (reader->options.chosen_register > 0 || (reader->options.base && !preview.joints)))
        return REFUSE(error, "--register and --outcomes are for outcomes that are one word, not for rows of "
                             "spins. --columns outcome makes a column that");
    table.word = ALLOC(&reader->pool, char, layout->header.cells + 1);
    table.basis = ALLOC(&reader->pool, char, layout->header.cells + 1);
    if (layout->sites)
        TRY(reader_set_sites(reader, layout->sites, layout->count, error));
    TRY(pool_check(&reader->pool, error) && read_records(&table, error) &&
        shot_header_check_comments(&layout->header, &preview, error));
    return reader->options.transposes ? add_transposed(&table, error)
                                      : !is_plain_table || check_orientation(&table, error);
}
