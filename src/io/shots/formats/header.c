/* Finds the header row of a table of shots; see header.h. A record is a row of data. A known name is one that
 * role_of_name recognises, such as "outcome" or "q3". The preview is the table's first lines. */
#include "io/shots/formats/header.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/names.h"

/* Counts the cells of one line by kind, to tell a header row from a record. */
typedef struct {
    size_t cells, all_cells;           /* the number of cells without, and with, the empty ones at the end */
    size_t data;                       /* cells that are numbers or outcomes */
    size_t words;                      /* cells with any other text, except measurement bases such as XZ */
    size_t known_words;                /* words that are known column names */
    size_t site_numbers, beyond_spins; /* cells that could be site numbers, and those of them above 1 */
    /* `is_default`: the cells are 0, 1, 2 and so on, as pandas names its columns by default */
    bool begins_empty, begins_with_digit, is_default, has_outcome_name;
} LineStats;

static bool count_cell_kinds(ShotPreview *preview, char *line, LineStats *kinds, Error *error)
{
    const Fields *row = &preview->row;
    TRY(preview_split(preview, line, error));
    *kinds = (LineStats){.cells = fields_used(row),
                         .all_cells = row->count,
                         .begins_empty = !*fields_at(row, 0),
                         .is_default = true,
                         .begins_with_digit = isdigit((unsigned char)*fields_at(row, 0))};
    for (size_t c = kinds->begins_empty; c < kinds->cells; c++) {
        const char *cell = row->cells[c];
        const bool is_data = cell_is_data(cell), is_word = !is_data && *cell && !cell_is_basis(cell);
        const int64_t site = is_data ? name_site(cell) : -1;
        kinds->data += is_data;
        kinds->words += is_word;
        kinds->known_words += is_word && role_of_name(cell) != ROLE_UNKNOWN;
        kinds->has_outcome_name |= is_word && role_of_name(cell) == ROLE_OUTCOME;
        kinds->site_numbers += site >= 0;
        kinds->beyond_spins += site > 1;
        kinds->is_default &= site == (int64_t)(c - kinds->begins_empty);
    }
    return true;
}

static void warn_taken_for_title(const ShotPreview *preview, size_t index)
{
    const PreviewLine *line = &preview->lines[index];
    if (!text_starts_with(line->text, "sep="))
        source_warn_at(preview->source, line->number, "the line is taken for a title, not for a record");
}

/* Takes the columns' names from a header row, which may have fewer cells than the records. A printed data
 * frame has no name above its index, and where blanks separate the columns, one name covers all groups of
 * bits of an outcome such as "01 110". */
static bool read_column_names(ShotHeader *header, ShotPreview *preview, char *line, const LineStats *kinds,
                              Error *error)
{
    ColumnStats *stats;
    header->row_text = line;
    header->is_default = kinds->is_default;
    header->cells = size_max(kinds->cells, preview->cells);
    header->names = ALLOC(&preview->pool, const char *, header->cells);
    TRY(preview_column_stats(preview, header->first_record, header->cells, &stats, error) &&
        preview_split(preview, line, error));
    size_t extra = header->cells - kinds->cells, c = 0;
    if (extra == 1 && (!kinds->has_outcome_name || stats[0].counts_up) && kinds->all_cells == kinds->cells) {
        header->names[c++] = "";
        extra = 0;
    }
    for (size_t i = 0; c < header->cells; i++) {
        const char *name = pool_format(&preview->pool, "%s", fields_at(&preview->row, i));
        TRY(pool_check(&preview->pool, error));
        for (header->names[c++] = name;
             extra > 0 && preview->separator == ' ' && role_of_name(name) == ROLE_OUTCOME; extra--)
            header->names[c++] = name;
    }
    return true;
}

/* A line of numbers above the records is a header of site numbers, if it could not be a record itself. */
static bool is_header_of_numbers(ShotPreview *preview, size_t index, const LineStats *kinds, bool *is_header,
                                 Error *error)
{
    const bool lacks_index = kinds->cells + 1 == preview->cells && kinds->cells > 1;
    *is_header = kinds->site_numbers + kinds->begins_empty == kinds->cells && index + 1 < preview->count;
    if (!*is_header || kinds->begins_empty)
        return true;
    ColumnStats *stats;
    TRY(preview_column_stats(preview, index + 1, kinds->cells + lacks_index, &stats, error) &&
        preview_split(preview, preview->lines[index].text, error));
    bool is_no_record = kinds->beyond_spins > 1 || (lacks_index && stats[0].counts_up), are_spins = true;
    for (size_t c = 0; c < kinds->cells; c++) {
        const ColumnStats *below = &stats[c + lacks_index];
        const char *cell = preview->row.cells[c];
        const bool has_spins = below->rows && below->spins == below->rows;
        are_spins &= has_spins;
        is_no_record |=
            has_spins && (cell_spin(cell) ? *cell == '0' && below->signs && preview->separator != ' '
                                          : below->zeros + below->signs > 0);
        is_no_record |=
            below->rows && (below->bases == below->rows ||
                            (below->shortest > strlen(cell) &&
                             (below->text_outcomes || (c == 0 && below->binaries == below->rows))));
        is_no_record |= kinds->is_default && c > 1 && has_spins;
        for (size_t other = 0; other < c && kinds->cells <= MASK_SITES; other++)
            *is_header &= !text_equal(cell, preview->row.cells[other]);
    }
    *is_header &= is_no_record && (are_spins || kinds->is_default) && (!lacks_index || stats[0].counts_up);
    return true;
}

/* Whether a line with text in it is a header row. `next` counts the cells of the line below it. */
static bool is_header_of_words(const ShotPreview *preview, const LineStats *own, const LineStats *next)
{
    const bool is_spaced = preview->separator == ' ',
               is_known = own->known_words + own->site_numbers == own->cells;
    const bool fits = next->cells == own->cells ||
                      (!is_spaced && next->all_cells == own->all_cells && 2 * own->cells > next->cells) ||
                      (is_known && (next->cells == own->cells + 1 ||
                                    (is_spaced && own->has_outcome_name && next->cells > own->cells))) ||
                      (own->has_outcome_name && next->cells < own->cells && !is_spaced);
    const bool has_names =
        own->data == 0 ||
        (own->site_numbers == own->data &&
         (own->known_words || (!is_spaced && (own->beyond_spins || own->begins_empty || next->words))));
    if (own->known_words == own->cells && own->cells == preview->cells && own->cells > 1)
        return true;
    return fits && has_names && next->data > next->known_words &&
           (own->known_words || !own->begins_with_digit || own->data);
}

/* Whether the row begins like a classical shadow, "X 1 Z -1", and has at least `least_sites` pairs of
 * cells. */
static bool is_shadow_row(const Fields *row, size_t least_sites)
{
    const size_t cells = fields_used(row);
    TRY(cells >= 2 * least_sites && cells % 2 == 0);
    for (size_t c = 0; c < size_min(cells, 4); c += 2)
        TRY(cell_is_basis(row->cells[c]) && !row->cells[c][1] && cell_is_data(row->cells[c + 1]));
    return true;
}

/* Recognises a classical shadow, whose rows have a basis and an outcome for each site, as in "X 1 Z -1".
 * Skips the lines above the first such row; a single number among them must be the number of sites. */
static bool find_shadows(ShotHeader *header, ShotPreview *preview, ShotReader *reader, Error *error)
{
    LineStats first;
    TRY(count_cell_kinds(preview, preview->lines[0].text, &first, error) &&
        preview_split(preview, preview->lines[preview->count - 1].text, error));
    header->is_shadow = !reader->options.columns &&
                        is_shadow_row(&preview->row, first.cells == 1 && first.site_numbers ? 1 : 2);
    for (; header->is_shadow && header->first_record < preview->count; header->first_record++) {
        const PreviewLine *line = &preview->lines[header->first_record];
        TRY(count_cell_kinds(preview, line->text, &first, error));
        reader->line = line->number;
        if (first.data && (first.cells == preview->cells || is_shadow_row(&preview->row, 1)))
            break;
        if (first.cells != 1 || !first.data)
            warn_taken_for_title(preview, header->first_record);
        else if (name_site(preview->row.cells[0]) != (int64_t)preview->cells / 2)
            return REFUSE(error, "the shadows have %zu sites, but the line says %.20s", preview->cells / 2,
                          preview->row.cells[0]);
    }
    return true;
}

/* Takes a comment for the header row if it looks like one, since NumPy's savetxt writes the header as a
 * comment. */
static bool try_comment_as_header(ShotHeader *header, ShotPreview *preview, char *comment, Error *error)
{
    LineStats kinds;
    const bool has_colon = strchr(comment, ':');
    preview_mask_brackets(comment);
    TRY(count_cell_kinds(preview, comment, &kinds, error));
    const bool has_names =
        kinds.known_words == kinds.cells ||
        (kinds.known_words + kinds.site_numbers > 1 && kinds.data == kinds.site_numbers && !has_colon);
    return kinds.cells != preview->cells || !has_names ||
           read_column_names(header, preview, comment, &kinds, error);
}

/* Warns if a line of numbers could be either a header or a record, and says which it is taken for. */
static void warn_line_of_numbers(const LineStats *kinds, bool is_header, const PreviewLine *line,
                                 const ShotPreview *preview)
{
    if (is_header && !kinds->is_default && !kinds->begins_empty)
        source_warn_at(
            preview->source, line->number,
            "the line is taken for the numbers of the sites. If it is a record, --columns says so");
    if (!is_header && kinds->is_default && kinds->cells >= 2 && preview->separator != ' ' &&
        preview->count > 1)
        source_warn_at(preview->source, line->number,
                       "the line could be a data frame's header, but is taken for a record. If it is one, "
                       "remove it or name the columns; if not, --columns says so");
}

bool shot_header_find(ShotHeader *header, ShotPreview *preview, ShotReader *reader, Error *error)
{
    *header = (ShotHeader){.cells = preview->cells};
    TRY(find_shadows(header, preview, reader, error));
    if (header->is_shadow || reader->source->is_array)
        return true;
    for (size_t i = 0; i < preview->count; header->first_record = ++i) {
        const PreviewLine *line = &preview->lines[i];
        LineStats own, next = {0};
        TRY(count_cell_kinds(preview, line->text, &own, error) &&
            (i + 1 == preview->count || count_cell_kinds(preview, line[1].text, &next, error)));
        const bool is_of_numbers = own.data && !own.words;
        bool is_header = !is_of_numbers && is_header_of_words(preview, &own, &next);
        if (is_of_numbers && (own.begins_empty || !reader->options.columns)) {
            TRY(is_header_of_numbers(preview, i, &own, &is_header, error));
            warn_line_of_numbers(&own, is_header, line, preview);
        }
        header->first_record = i + is_header;
        if (is_header)
            return read_column_names(header, preview, line->text, &own, error);
        if (is_of_numbers || (own.cells == preview->cells && (own.data || own.begins_with_digit)))
            break;
        warn_taken_for_title(preview, i);
    }
    for (size_t i = reader->source->comment_count;
         i-- > 0 && !header->row_text && header->first_record < preview->count;)
        TRY(try_comment_as_header(header, preview, reader->source->comments[i], error));
    return true;
}

/* Whether `names`, the cells of a later header row, agree with the table's header. If the table has none, a
 * name must not give another site than its position does. */
static bool names_same_columns(const ShotHeader *header, const Fields *names)
{
    for (size_t c = 0; c < header->cells; c++) {
        const char *name = names->cells[c];
        TRY(header->names ? text_among(name, header->names[c])
                          : name_site(name) < 0 || name_site(name) == (int64_t)c);
    }
    return true;
}

bool shot_header_check_comments(const ShotHeader *header, ShotPreview *preview, Error *error)
{
    const Source *source = preview->source;
    for (size_t i = 0; i < source->remark_count; i++) {
        const StatedValue *remark = &source->remarks[i];
        LineStats kinds;
        char *copy = pool_format(&preview->pool, "%s", remark->text);
        TRY(pool_check(&preview->pool, error));
        preview_mask_brackets(copy);
        TRY(count_cell_kinds(preview, copy, &kinds, error));
        if (remark->line < source->statements.content_line && kinds.cells == header->cells &&
            kinds.cells > 1 && kinds.known_words == kinds.cells && !names_same_columns(header, &preview->row))
            return REFUSE_SECOND_HEADER(error, source->name, remark);
    }
    return true;
}
