#include "io/shots/form.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "io/text/number.h"

/* Columns are sites by their places, which names such as q0, q1, q10, q2 contradict. */
static void note_column_order(const Fields *row, const ShotReader *reader)
{
    long previous = -1;
    for (size_t i = 0; i < row->count; i++) {
        const char *digits = strpbrk(row->cells[i], "0123456789");
        if (!digits || digits == row->cells[i])
            continue;
        const long number = strtol(digits, NULL, 10);
        if (previous >= 0 && number - previous != (reader->site0 == SIDE_RIGHT ? -1 : 1)) {
            notes_add(reader->notes,
                      "%s:%zu: the name '%.30s' is out of order. Columns are sites by their places, from the "
                      "%s, not by their names",
                      reader->source->name, reader->source->line_number, row->cells[i],
                      reader->site0 == SIDE_RIGHT ? "right" : "left");
            return;
        }
        previous = number;
    }
}

/* Names, or a data frame's 0, 1, 2 and so on. A line that has the shape of a record is never skipped,
 * and a title with numbers in it not silently. */
bool form_take_header(ShotForm *form, const Fields *row, const ShotReader *reader)
{
    static const char *const names[ROLES] = {
        "basis|bases|setting|settings",
        "outcome|outcomes|bits|bitstring|bitstrings|bit_string|state|result|sample|samples",
        "count|counts|shots|frequency|occurrences|n|weight"};
    const size_t used = fields_used(row), first = !*row->cells[0];
    bool counts_columns = first || used > 2, has_data = false, has_number = false;
    for (size_t i = first; i < used; i++) {
        counts_columns &= text_equal(row->cells[i], phrase_number((double)(i - first)).text);
        has_data |= shots_is_outcome(row->cells[i]) || text_equal(row->cells[i], "-1");
        has_number |= number_is_plausible(row->cells[i]);
    }
    const bool is_prose = isalpha((unsigned char)*row->cells[first]) && !shots_is_basis(row->cells[first]) &&
                          !shots_is_outcome(row->cells[used - 1]) && !(has_data && used <= 3);
    if (!counts_columns && !is_prose && (has_data || number_is_plausible(row->cells[used - 1])))
        return false;
    if (has_number && !counts_columns)
        notes_add(reader->notes, "%s:%zu: the line is taken for a title, not for a record",
                  reader->source->name, reader->source->line_number);
    if (!has_number)
        note_column_order(row, reader);
    form->has_index = first;
    form->header_width = used;
    for (size_t role = 0; role < ROLES; role++) {
        form->place[role] = ABSENT;
        for (size_t i = used; i-- > 0;)
            form->place[role] = text_among(row->cells[i], names[role]) ? i : form->place[role];
    }
    return true;
}

bool form_choose(ShotForm *form, const Fields *row, bool follows_number, Error *error)
{
    size_t *place = form->place, spins = 0;
    const size_t cells = form->cells = fields_used(row);
    if (form->header_width != cells && !(form->header_width > cells && place[OUTCOME] != ABSENT)) {
        place[BASIS] = place[OUTCOME] = place[COUNT] = ABSENT;
        form->has_index = false;
    }
    double spin;
    const size_t first = form->has_index;
    for (size_t i = first; i < cells; i++)
        spins += i == place[COUNT] || shots_is_spin(row->cells[i], &spin);
    const bool has_basis = shots_is_basis(fields_at(row, first));
    form->kind =
        place[OUTCOME] != ABSENT ? FORM_STRINGS
        : spins == cells - first ? FORM_SPINS
        : has_basis && !row->cells[first][1] && cells % 2 == 0 && !first && (cells > 2 || follows_number)
            ? FORM_SHADOWS
            : FORM_STRINGS;
    if (form->kind != FORM_STRINGS || place[OUTCOME] != ABSENT)
        return true;
    size_t next = first;
    for (size_t role = has_basis ? BASIS : OUTCOME; role < ROLES && next < cells; role++)
        if (place[role] == ABSENT) {
            next += next == place[COUNT] || next == place[BASIS];
            place[role] = next++;
        }
    return cells - first <= (size_t)2 + (place[BASIS] != ABSENT) ||
           REFUSE(error, "this is no record that qis knows: a bit string with its basis before it and its "
                         "count after it, a row of 0 and 1 or of +1 and -1, or a shadow");
}
