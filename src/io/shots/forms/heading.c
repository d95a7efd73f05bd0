#include "io/shots/forms/heading.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/number.h"

/* How many cells of a line are each kind of thing. */
typedef struct {
    size_t cells, all_cells; /* the latter with empty ones at the end */
    size_t data, words, known_words;
    size_t site_numbers, beyond_spins; /* the latter are those above 1 */
    bool begins_empty, begins_with_digit, is_default, has_outcome_name;
} Makeup;

static bool makeup_of(Sample *sample, char *line, Makeup *makeup, Error *error)
{
    const Fields *row = &sample->row;
    TRY(sample_split(sample, line, error));
    *makeup = (Makeup){.cells = fields_used(row),
                       .all_cells = row->count,
                       .begins_empty = !*fields_at(row, 0),
                       .is_default = true,
                       .begins_with_digit = isdigit((unsigned char)*fields_at(row, 0))};
    for (size_t c = makeup->begins_empty; c < makeup->cells; c++) {
        const char *cell = row->cells[c];
        const bool is_data = cell_is_data(cell), is_word = !is_data && *cell && !cell_is_basis(cell);
        const int64_t site = is_data ? name_site(cell) : -1;
        makeup->data += is_data;
        makeup->words += is_word;
        makeup->known_words += is_word && role_named(cell) != ROLE_UNKNOWN;
        makeup->has_outcome_name |= is_word && role_named(cell) == ROLE_OUTCOME;
        makeup->site_numbers += site >= 0;
        makeup->beyond_spins += site > 1;
        makeup->is_default &= site == (int64_t)(c - makeup->begins_empty);
    }
    return true;
}

static void note_title(const Sample *sample, size_t index, const ShotReader *reader)
{
    const SampleLine *line = &sample->lines[index];
    if (!text_starts_with(line->text, "sep="))
        notes_add(reader->notes, "%s:%zu: the line is taken for a title, not for a record",
                  reader->source->name, line->number);
}

/* A printed frame has no name above its index, and blanks part an outcome's registers as well as its columns.
 */
static bool take_names(Heading *heading, Sample *sample, char *line, const Makeup *makeup, Error *error)
{
    Census *census;
    heading->header = line;
    heading->is_default = makeup->is_default;
    heading->cells = size_max(makeup->cells, sample->cells);
    heading->names = TAKE(&sample->pool, const char *, heading->cells);
    TRY(sample_census(sample, heading->first_record, heading->cells, &census, error) &&
        sample_split(sample, line, error));
    size_t extra = heading->cells - makeup->cells, c = 0;
    if (extra == 1 && (!makeup->has_outcome_name || census[0].runs) && makeup->all_cells == makeup->cells) {
        heading->names[c++] = "";
        extra = 0;
    }
    for (size_t i = 0; c < heading->cells; i++) {
        const char *name = pool_format(&sample->pool, "%s", fields_at(&sample->row, i));
        TRY(pool_check(&sample->pool, error));
        for (heading->names[c++] = name;
             extra > 0 && sample->separator == ' ' && role_named(name) == ROLE_OUTCOME; extra--)
            heading->names[c++] = name;
    }
    return true;
}

/* Numbers above the records name their sites, if they could not be a record themselves. */
static bool is_header_of_numbers(Sample *sample, size_t index, const Makeup *makeup, bool *is_header,
                                 Error *error)
{
    const bool lacks_index = makeup->cells + 1 == sample->cells && makeup->cells > 1;
    *is_header = makeup->site_numbers + makeup->begins_empty == makeup->cells && index + 1 < sample->count;
    if (!*is_header || makeup->begins_empty)
        return true;
    Census *census;
    TRY(sample_census(sample, index + 1, makeup->cells + lacks_index, &census, error) &&
        sample_split(sample, sample->lines[index].text, error));
    bool misfits = makeup->beyond_spins > 1 || (lacks_index && census[0].runs), are_spins = true;
    for (size_t c = 0; c < makeup->cells; c++) {
        const Census *below = &census[c + lacks_index];
        const char *cell = sample->row.cells[c];
        const bool has_spins = below->rows && below->spins == below->rows;
        are_spins &= has_spins;
        misfits |= has_spins && (cell_spin(cell) ? *cell == '0' && below->signs && sample->separator != ' '
                                                 : below->zeros + below->signs > 0);
        misfits |= below->rows && (below->bases == below->rows ||
                                   (below->shortest > strlen(cell) &&
                                    (below->spelt || (c == 0 && below->binaries == below->rows))));
        misfits |= makeup->is_default && c > 1 && has_spins;
        for (size_t other = 0; other < c && makeup->cells <= MASK_SITES; other++)
            *is_header &= !text_equal(cell, sample->row.cells[other]);
    }
    *is_header &= misfits && (are_spins || makeup->is_default) && (!lacks_index || census[0].runs);
    return true;
}

static bool is_header_of_words(const Sample *sample, const Makeup *own, const Makeup *next)
{
    const bool is_spaced = sample->separator == ' ',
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
    if (own->known_words == own->cells && own->cells == sample->cells && own->cells > 1)
        return true;
    return fits && has_names && next->data > next->known_words &&
           (own->known_words || !own->begins_with_digit || own->data);
}

static bool has_shadow(const Fields *row, size_t least_sites)
{
    const size_t cells = fields_used(row);
    TRY(cells >= 2 * least_sites && cells % 2 == 0);
    for (size_t c = 0; c < size_min(cells, 4); c += 2)
        TRY(cell_is_basis(row->cells[c]) && !row->cells[c][1] && cell_is_data(row->cells[c + 1]));
    return true;
}

/* A lone number before shadows is their number of sites. */
static bool find_shadows(Heading *heading, Sample *sample, ShotReader *reader, Error *error)
{
    Makeup first;
    TRY(makeup_of(sample, sample->lines[0].text, &first, error) &&
        sample_split(sample, sample->lines[sample->count - 1].text, error));
    heading->is_shadow =
        !reader->options.columns && has_shadow(&sample->row, first.cells == 1 && first.site_numbers ? 1 : 2);
    for (; heading->is_shadow && heading->first_record < sample->count; heading->first_record++) {
        const SampleLine *line = &sample->lines[heading->first_record];
        TRY(makeup_of(sample, line->text, &first, error));
        reader->line = line->number;
        if (first.data && (first.cells == sample->cells || has_shadow(&sample->row, 1)))
            break;
        if (first.cells != 1 || !first.data)
            note_title(sample, heading->first_record, reader);
        else if (name_site(sample->row.cells[0]) != (int64_t)sample->cells / 2)
            return REFUSE(error, "the shadows have %zu sites, but the line says %.20s", sample->cells / 2,
                          sample->row.cells[0]);
    }
    return true;
}

/* NumPy's savetxt puts the header into a comment. */
static bool take_comment(Heading *heading, Sample *sample, char *comment, Error *error)
{
    Makeup makeup;
    const bool has_colon = strchr(comment, ':');
    sample_mask_brackets(comment);
    TRY(makeup_of(sample, comment, &makeup, error));
    const bool has_names =
        makeup.known_words == makeup.cells ||
        (makeup.known_words + makeup.site_numbers > 1 && makeup.data == makeup.site_numbers && !has_colon);
    return makeup.cells != sample->cells || !has_names ||
           take_names(heading, sample, comment, &makeup, error);
}

static void note_numbers(const Makeup *makeup, bool is_header, const SampleLine *line, const Sample *sample,
                         const ShotReader *reader)
{
    if (is_header && !makeup->is_default && !makeup->begins_empty)
        notes_add(
            reader->notes,
            "%s:%zu: the line is taken for the numbers of the sites. If it is a record, --columns says so",
            reader->source->name, line->number);
    if (!is_header && makeup->is_default && makeup->cells >= 2 && sample->separator != ' ' &&
        sample->count > 1)
        notes_add(reader->notes,
                  "%s:%zu: the line could be a data frame's header, but is taken for a record. If it is one, "
                  "remove it or name the columns; if not, --columns says so",
                  reader->source->name, line->number);
}

bool heading_find(Heading *heading, Sample *sample, ShotReader *reader, Error *error)
{
    *heading = (Heading){.cells = sample->cells};
    TRY(find_shadows(heading, sample, reader, error));
    if (heading->is_shadow || reader->source->is_array)
        return true;
    for (size_t i = 0; i < sample->count; heading->first_record = ++i) {
        const SampleLine *line = &sample->lines[i];
        Makeup own, next = {0};
        TRY(makeup_of(sample, line->text, &own, error) &&
            (i + 1 == sample->count || makeup_of(sample, line[1].text, &next, error)));
        const bool is_of_numbers = own.data && !own.words;
        bool is_header = !is_of_numbers && is_header_of_words(sample, &own, &next);
        if (is_of_numbers && (own.begins_empty || !reader->options.columns)) {
            TRY(is_header_of_numbers(sample, i, &own, &is_header, error));
            note_numbers(&own, is_header, line, sample, reader);
        }
        heading->first_record = i + is_header;
        if (is_header)
            return take_names(heading, sample, line->text, &own, error);
        if (is_of_numbers || (own.cells == sample->cells && (own.data || own.begins_with_digit)))
            break;
        note_title(sample, i, reader);
    }
    for (size_t i = reader->source->comment_count;
         i-- > 0 && !heading->header && heading->first_record < sample->count;)
        TRY(take_comment(heading, sample, reader->source->comments[i], error));
    return true;
}

static bool names_same_columns(const Heading *heading, const Fields *names)
{
    for (size_t c = 0; c < heading->cells; c++) {
        const char *name = names->cells[c];
        TRY(heading->names ? text_among(name, heading->names[c])
                           : name_site(name) < 0 || name_site(name) == (int64_t)c);
    }
    return true;
}

bool heading_check_comments(const Heading *heading, Sample *sample, const Source *source, Error *error)
{
    for (size_t i = 0; i < source->remark_count; i++) {
        const StatedValue *remark = &source->remarks[i];
        Makeup makeup;
        char *copy = pool_format(&sample->pool, "%s", remark->text);
        TRY(pool_check(&sample->pool, error));
        sample_mask_brackets(copy);
        TRY(makeup_of(sample, copy, &makeup, error));
        if (remark->line < source->statements.content_line && makeup.cells == heading->cells &&
            makeup.cells > 1 && makeup.known_words == makeup.cells &&
            !names_same_columns(heading, &sample->row))
            return REFUSE_SECOND_HEADER(error, source->name, remark);
    }
    return true;
}
