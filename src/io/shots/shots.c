#include "io/shots/shots.h"

#include <string.h>

#include "io/shots/formats/formats.h"
#include "io/terms/spin_text.h"
#include "stats/shot_order.h"

/* Warns that a comment such as "# spins: 3/2" is ignored. There is no warning if the value equals the number
 * of sites, as "# spins: 20" probably means that number. */
static void warn_large_spins(ShotReader *reader)
{
    const Statement *stated = &reader->source->statements.of[STATED_SPINS];
    SpinList spins;
    Error ignored;
    if (stated->text && !text_equal(stated->text, format_number((double)reader->width).text) &&
        spins_read(&spins, stated->text, &reader->pool, &ignored) && spins_are_large(spins))
        source_warn_at(reader->source, stated->line,
                       "this comment is not used: records are read as those of spins 1/2");
}

/* A record without a basis is read as a measurement of Z. Warns if a comment "# basis:" says otherwise. */
static bool check_stated_basis(const ShotReader *reader, Error *error)
{
    const Statement *stated = &reader->source->statements.of[STATED_BASIS];
    if (!stated->text || reader->has_bases)
        return true;
    TRY(statement_check_rows(stated, reader->source->name, error));
    if (strpbrk(stated->text, "XYxy"))
        source_warn_at(
            reader->source, stated->line,
            "this comment does not set the basis, so every shot is read as one of Z; a column 'basis' does");
    return true;
}

/* Obeys, warns about or refuses the file's comments of the form "# key: value". */
static bool check_statements(ShotReader *reader, bool is_row_by_row, Error *error)
{
    const Statements *statements = &reader->source->statements;
    const char *name = reader->source->name;
    TRY(site_order_check(&reader->order, is_row_by_row, error) &&
        statements_beta(statements, name, reader->notes, &reader->stated_beta, error) &&
        statement_check_rows(&statements->of[STATED_FIELD], name, error) &&
        check_stated_basis(reader, error) &&
        statements_check_temperature(statements, reader->conditions.has_beta || reader->stated_beta > 0, name,
                                     reader->notes, error));
    if (statements->of[STATED_QUBITS].text)
        source_warn_at(reader->source, statements->of[STATED_QUBITS].line,
                       "this comment does not set the order of the sites; a header such as 'q2 q1 q0' does");
    statements_compare_sites(statements, reader->width, name, reader->notes);
    warn_large_spins(reader);
    return true;
}

static bool read_records(ShotReader *reader, Error *error)
{
    Source *source = reader->source;
    source->notes = reader->notes;
    reader->order = (SiteOrder){.source = source, .given = reader->options.site0};
    source->expects_bases = !reader->options.columns && !reader_has_only_z(reader);
    TRY(source_next_content(source, error));
    if (source->array.may_be_shadow && source->array.kind != 'f' && source->array.rows > 1 &&
        !reader->options.columns)
        return REFUSE(
            error, "the array could be PennyLane's shadow in the bases X and Y, which measures no Z, or two "
                   "chains of bits. For the latter, give --columns spins");
    const bool is_json = source->line && !source->is_array && json_shots_recognise(source->line);
    reader->first_line = source->line_number;
    if (source->line)
        TRY((is_json ? json_shots_read : shot_table_read)(reader, error));
    reader->line = 0;
    TRY(check_statements(reader, !is_json && !reader->options.transposes, error) &&
        reader_add_deferred(reader, error));
    if (!reader->records && reader->discarded > 0)
        return REFUSE(error, "no shot has every trap filled in its pre_sequence");
    return (reader->records && (reader->weights.sum != 0 || reader->weights.non_count_line)) ||
           REFUSE(error, "there are no shots in it, or none in a form that qis knows");
}

/* Says what Z and N = (1 - Z) / 2 mean, where the file's source has the opposite convention for one of them.
 */
static void warn_of_conventions(const ShotReader *reader)
{
    const bool flips = reader->options.flips;
    if (reader->post_selects)
        source_warn(
            reader->source,
            "%.6g of %.6g shots are left out, since their pre_sequence has an empty trap. In the "
            "others' post_sequence, %s",
            reader->discarded, reader->weights.sum,
            flips ? "0 (the Rydberg state) is Z = -1 after --flip, so N counts the Rydberg atoms"
                  : "0 (the Rydberg state) is Z = +1, and 1 is Z = -1. So N counts the atoms in the ground "
                    "state; with --flip it counts the Rydberg atoms");
    if (reader->is_from_dimod && reader->has_zero && !flips)
        source_warn(
            reader->source,
            "its 1 is read as Z = -1, so N counts the 1s, like a binary variable of dimod. But dimod's 1 is "
            "its spin +1, so Z is the opposite of that spin; with --flip they agree, and N counts the 0s");
}

/* After the last record, adds warnings that say how unclear features of the file were interpreted. */
static void warn_assumptions(const ShotReader *reader)
{
    const Source *source = reader->source;
    const NpyArray *array = &source->array;
    conditions_explain(&reader->conditions, source);
    if (reader->records == 1 && reader->weights.sum == 1 && reader->width > 1 && !reader->has_named_sites)
        notes_add(reader->notes, "%s is taken for a single shot of %zu sites", source->name, reader->width);
    warn_of_conventions(reader);
    if (array->blocks > 1 && array->rows > 1 && !array->is_shadow)
        source_warn(source, "the array's first two axes, %zu and %zu long, are both taken for shots",
                    array->blocks, array->rows);
    if (reader->options.sites && reader->options.sites != reader->width && !reader->has_named_sites)
        source_warn(source, "its records have %zu sites, not the %zu of --sites", reader->width,
                    reader->options.sites);
}

/* Finds how many shots the records stand for, and how they are correlated. */
static bool count_shots(ShotReader *reader, Error *error)
{
    TRY(weights_find_unit_shots(&reader->weights, reader->options.shots, reader->has_bases, reader->source,
                                &reader->unit_shots, error) &&
        (reader->unit_shots != 1 || shot_order_judge(&reader->sequence, reader->source->name,
                                                     &reader->correlation, reader->notes, error)));
    if (reader->options.is_unordered && reader->correlation.inflation > 1) {
        reader->correlation = (ShotCorrelation){0};
        source_warn(
            reader->source,
            "but this run was begun by a release that took all shots for independent, and goes on so. "
            "Its error bars are too small; start a new run for right ones");
    }
    if (reader->rows && !reader->rows->keeps_sequence)
        reader->correlation.block_length = 0;
    return true;
}

bool shots_read(ShotReader *reader, Error *error)
{
    const char *name = reader->source->name;
    const bool is_read = read_records(reader, error);
    pool_free(&reader->pool);
    if (is_read)
        warn_assumptions(reader);
    const bool success = is_read && count_shots(reader, error);
    shot_sequence_free(&reader->sequence);
    if (success)
        return true;
    if (text_starts_with(error->message, name) && error->message[strlen(name)] == ':')
        return false; /* the message names the file already */
    return reader->line ? AT_LINE(error, name, reader->line) : WITHIN(error, "%s: ", name);
}
