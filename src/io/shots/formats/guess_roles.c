/* Guesses what each column of a table of shots holds (its role, see io/shots/roles.h) from the cells. A
 * register is a group of bits: the outcome "01 110" has two. A weight is the count or probability of a row.
 */
#include "io/shots/formats/guess_roles.h"

#include <string.h>

#include "base/vector.h"

/* A first or last column with at least this many cells, all of them 1, may hold counts rather than spins. */
enum { SUSPECT_ROWS_OF_ONES = 20 };

/* The state of the guessing. `roles` and `stats` have an item for each column of the table. */
typedef struct {
    ColumnRole *roles;
    const ColumnStats *stats;
    const ShotHeader *header;
    ShotPreview *preview;     /* the table's first lines */
    const Source *source;     /* the input file, which warnings name */
    size_t count, *undecided; /* the number and the indices of the columns that have no role yet */
    bool has_weight;          /* some column has already been taken for the count or probability */
} RoleGuess;

/* The counts of cells by kind in the column `undecided[index]`. */
static const ColumnStats *undecided_stats(const RoleGuess *guess, size_t index)
{
    return &guess->stats[guess->undecided[index]];
}

/* Assigns a role to the first or the last of the undecided columns. */
static void assign_role(RoleGuess *guess, bool is_last, ColumnRole role)
{
    guess->roles[guess->undecided[is_last ? guess->count - 1 : 0]] = role;
    guess->has_weight |= role_is_weight(role);
    guess->undecided += !is_last;
    guess->count--;
}

static bool holds_spins(const ColumnStats *stats)
{
    return stats->spins == stats->rows;
}

/* Whether all cells are bit strings of one length. */
static bool holds_register(const ColumnStats *stats)
{
    return stats->binaries == stats->rows && stats->shortest == stats->longest;
}

/* Whether the column has outcomes that cannot be numbers, such as 011. A majority of the cells is enough, so
 * that one damaged cell is later refused with its own line number. */
static bool holds_text_outcomes(const ColumnStats *stats)
{
    return stats->text_outcomes > 0 && 2 * (stats->text_outcomes + stats->binaries) > stats->rows;
}

/* Decides whether an index column only numbers the rows, as in a data frame, or holds the outcomes, as in
 * a pandas Series of counts. */
static bool decide_index_column(RoleGuess *guess, size_t index, Error *error)
{
    const ColumnStats *own = &guess->stats[index], *other = guess->count ? undecided_stats(guess, 0) : NULL;
    const bool is_index =
        !holds_text_outcomes(own) && other &&
        (guess->count > 1 || holds_text_outcomes(other) ||
         (own->counts_up && !guess->has_weight && holds_register(other) && other->longest > 1) ||
         (holds_spins(other) && other->zeros + other->signs));
    if (is_index)
        return true;
    if (other && guess->count == 1 && !guess->has_weight && own->counts_up && other->integers == other->rows)
        return REFUSE(error, "the two columns could be a row number and an outcome, or an outcome and its "
                             "count. Give --columns index,outcome or --columns outcome,count");
    guess->roles[index] = ROLE_OUTCOME;
    if (guess->count == 1 && !guess->has_weight)
        assign_role(guess, true, ROLE_FREQUENCY);
    while (guess->count)
        assign_role(guess, true, ROLE_UNUSED);
    return true;
}

/* Whether an undecided column could hold the counts of rows of spins. A histogram has each row once. The
 * output of an annealer or another sampler may repeat a row, but never has a count of 0. */
static bool could_be_counts(const RoleGuess *guess, size_t index, bool *could, Error *error)
{
    const ColumnStats *stats = undecided_stats(guess, index);
    bool has_repeats;
    TRY(preview_has_repeats(guess->preview, guess->header->first_record, guess->undecided[index],
                            &has_repeats, error));
    *could = !guess->has_weight && !holds_spins(stats) && stats->numbers == stats->rows && !stats->signs &&
             !(has_repeats && stats->zeros);
    return true;
}

/* Takes the undecided columns for spins, except a row number in front and a count at either end. */
static bool assign_spin_columns(RoleGuess *guess, Error *error)
{
    bool is_first, is_last;
    if (guess->count > 2 && undecided_stats(guess, 0)->counts_up && undecided_stats(guess, 0)->rows > 2) {
        assign_role(guess, false, ROLE_INDEX);
        source_warn(guess->source, "the first column counts up, so it is taken for a row number. If it has "
                                   "counts, give --columns count,spins");
    }
    TRY(could_be_counts(guess, 0, &is_first, error) &&
        could_be_counts(guess, guess->count - 1, &is_last, error));
    if (is_first != is_last && guess->count > 1) {
        assign_role(guess, is_last, ROLE_FREQUENCY);
        source_warn(guess->source, is_last
                                       ? "the last column is no spin, so it is taken for each row's count"
                                       : "the first column is no spin, so it is taken for each row's count");
    }
    for (size_t end = 0; end < 2 && !guess->has_weight && !guess->header->names && !guess->source->is_array &&
                         guess->count > 2;
         end++) {
        const ColumnStats *stats = undecided_stats(guess, end * (guess->count - 1));
        if (stats->rows >= SUSPECT_ROWS_OF_ONES && !stats->zeros && !stats->signs)
            source_warn(guess->source, end ? "the last column begins with nothing but 1, and is taken for a "
                                             "site. If it has counts, give --columns spins,count"
                                           : "the first column begins with nothing but 1, and is taken for a "
                                             "site. If it has counts, give --columns count,spins");
    }
    while (guess->count)
        assign_role(guess, false, ROLE_SPIN);
    return true;
}

/* A last cell such as 10 could be a count or one more register. It is taken for a register only if the
 * rest of the row repeats, since a table of counts lists each outcome once. */
static bool decide_last_column(RoleGuess *guess, Error *error)
{
    const ColumnStats *last = undecided_stats(guess, guess->count - 1);
    bool has_repeats;
    if (holds_text_outcomes(last))
        return true;
    TRY(preview_has_repeats(guess->preview, guess->header->first_record, guess->undecided[guess->count - 1],
                            &has_repeats, error));
    const bool is_register = holds_register(last) && has_repeats && (last->longest > 1 || last->zeros);
    if (holds_register(last))
        source_warn(guess->source, is_register
                                       ? "the last cell could be a count, but is taken for a register, since "
                                         "outcomes repeat. --columns outcome,count says otherwise"
                                       : "the last cell could be a register, but is taken for a count. "
                                         "--columns outcome,outcome says otherwise");
    else if (has_repeats && guess->source->is_array && guess->count == 2 && last->integers == last->rows &&
             size_max(undecided_stats(guess, 0)->longest, last->longest) <= strlen("255"))
        source_warn(guess->source,
                    "the two columns are taken for an outcome and its count, although outcomes repeat. If "
                    "they are Qiskit's packed bytes, use to_bool_array(order=\"little\"); if not, --columns "
                    "outcome,count says so");
    if (!is_register)
        assign_role(guess, true, ROLE_FREQUENCY);
    return true;
}

/* Takes the undecided columns for the registers of a bit string, except a row number and a count. */
static bool assign_string_columns(RoleGuess *guess, Error *error)
{
    const ColumnStats *first = undecided_stats(guess, 0), *second = undecided_stats(guess, guess->count > 1);
    const bool has_strings_next =
        guess->count > 1 && (holds_text_outcomes(second) || (holds_register(second) && second->longest > 2));
    if (has_strings_next && !holds_text_outcomes(first) && !holds_register(first)) {
        const bool is_index =
            guess->has_weight || guess->count > 2 ? first->counts_up : first->counts_up && first->rows > 2;
        if (is_index || !guess->has_weight) {
            assign_role(guess, false, is_index ? ROLE_INDEX : ROLE_FREQUENCY);
            source_warn(guess->source,
                        is_index ? "the first column counts up, so it is taken for a row number. If it has "
                                   "counts, give --columns count,outcome"
                                 : "the first column is taken for the count of the outcome beside it");
        }
    }
    TRY(guess->count == 1 || guess->has_weight || decide_last_column(guess, error));
    for (size_t i = 0; guess->count > 1 && i < guess->count; i++)
        if (2 * undecided_stats(guess, i)->binaries <= undecided_stats(guess, i)->rows)
            return REFUSE(error,
                          "this is no record that qis knows: a bit string with its basis before it and its "
                          "count after it, a row of 0 and 1 or of +1 and -1, or a shadow. A header or "
                          "--columns can name the columns");
    if (guess->count > 1 && (guess->preview->separator != ' ' ||
                             (holds_spins(undecided_stats(guess, 0)) && !undecided_stats(guess, 0)->zeros)))
        source_warn(guess->source, "the cells of a line are joined as the registers of one outcome. If they "
                                   "are something else, such as a count, give --columns");
    while (guess->count)
        assign_role(guess, false, ROLE_OUTCOME);
    return true;
}

/* Whether the undecided columns hold one spin each, rather than bit strings. Two columns that are not both
 * spins are an outcome and its count, unless one has signed spins. */
static bool columns_are_spins(const RoleGuess *guess, size_t basis_length)
{
    size_t whole = 0, mostly = 0, signs = 0;
    for (size_t i = 0; i < guess->count; i++) {
        const ColumnStats *stats = undecided_stats(guess, i);
        if (holds_text_outcomes(stats))
            return false;
        whole += holds_spins(stats);
        mostly += 2 * stats->spins > stats->rows;
        signs += holds_spins(stats) ? stats->signs : 0;
    }
    if (basis_length == 1 && !signs && !guess->has_weight && guess->count == 2)
        return false;
    return whole == guess->count || signs || (guess->count > 2 && mostly + 2 >= guess->count && mostly >= 2);
}

/* Marks as unused the columns that have an unknown name in the header and hold neither spins nor outcomes. */
static void drop_unknown_columns(RoleGuess *guess)
{
    size_t kept = 0, spins = 0;
    for (size_t i = 0; i < guess->count; i++)
        spins += holds_spins(undecided_stats(guess, i));
    for (size_t i = 0; i < guess->count; i++) {
        const ColumnStats *stats = undecided_stats(guess, i);
        if (2 * (stats->numbers + stats->text_outcomes) <= stats->rows ||
            (spins > 1 && 2 * stats->spins <= stats->rows))
            guess->roles[guess->undecided[i]] = ROLE_UNUSED;
        else
            guess->undecided[kept++] = guess->undecided[i];
    }
    guess->count = kept;
}

/* Whether the input is an array of bytes that may each hold eight outcomes, as in Qiskit's BitArray. */
static bool may_be_packed_bits(const RoleGuess *guess)
{
    const NpyArray *array = &guess->source->array;
    size_t spins = 0;
    for (size_t i = 0; i < guess->count; i++)
        spins += holds_spins(undecided_stats(guess, i));
    return array->kind == 'u' && array->item_bytes == 1 && guess->count > 1 && spins < guess->count;
}

bool guess_roles(ColumnRole *roles, const ColumnStats *stats, const ShotHeader *header, ShotPreview *preview,
                 Error *error)
{
    size_t *undecided = ALLOC(&preview->pool, size_t, header->cells);
    RoleGuess guess = {roles, stats, header, preview, preview->source, .undecided = undecided};
    size_t basis_length = 0;
    TRY(pool_check(&preview->pool, error));
    for (size_t c = 0; c < header->cells; c++) {
        if (roles[c] == ROLE_UNKNOWN && !basis_length && stats[c].bases && !stats[c].numbers)
            roles[c] = ROLE_BASIS;
        basis_length = roles[c] == ROLE_BASIS ? stats[c].longest : basis_length;
        guess.has_weight |= role_is_weight(roles[c]);
        if (roles[c] == ROLE_UNKNOWN)
            guess.undecided[guess.count++] = c;
    }
    if (header->names && !header->is_default)
        drop_unknown_columns(&guess);
    for (size_t c = 0; c < header->cells; c++)
        if (roles[c] == ROLE_INDEX && stats[c].numbers + stats[c].text_outcomes > 0) {
            TRY(decide_index_column(&guess, c, error));
            break;
        }
    if (!guess.count)
        return true;
    if (may_be_packed_bits(&guess))
        return REFUSE(
            error,
            "the array's bytes, from 0 to 255, could be packed bits, or outcomes and counts. Unpack Qiskit's "
            "with to_bool_array(order=\"little\"), which puts qubit 0 first, or give --columns");
    return columns_are_spins(&guess, basis_length) ? assign_spin_columns(&guess, error)
                                                   : assign_string_columns(&guess, error);
}
