#include "io/shots/forms/guess.h"

#include <string.h>

#include "base/vector.h"

enum { LONG_CONSTANT = 20 };

typedef struct {
    Role *roles;
    const Census *census;
    const Heading *heading;
    Sample *sample;
    ShotReader *reader;
    size_t count, *open; /* the columns that have no role yet */
    bool has_weight;
} Guess;

static const Census *census_at(const Guess *guess, size_t index)
{
    return &guess->census[guess->open[index]];
}

/* Gives the first or the last open column its role. */
static void settle(Guess *guess, bool is_last, Role role)
{
    guess->roles[guess->open[is_last ? guess->count - 1 : 0]] = role;
    guess->has_weight |= role_weighs(role);
    guess->open += !is_last;
    guess->count--;
}

static void warn(const Guess *guess, const char *message)
{
    notes_add(guess->reader->notes, "%s: %s", guess->reader->source->name, message);
}

static bool holds_spins(const Census *census)
{
    return census->spins == census->rows;
}

static bool holds_register(const Census *census)
{
    return census->binaries == census->rows && census->shortest == census->longest;
}

/* Mostly, so that one damaged cell gets its own message. */
static bool holds_spelt_outcomes(const Census *census)
{
    return census->spelt > 0 && 2 * (census->spelt + census->binaries) > census->rows;
}

/* A data frame puts its index first, and a Series of counts has its outcomes there. */
static bool settle_index(Guess *guess, size_t index, Error *error)
{
    const Census *own = &guess->census[index], *other = guess->count ? census_at(guess, 0) : NULL;
    const bool is_index = !holds_spelt_outcomes(own) && other &&
                          (guess->count > 1 || holds_spelt_outcomes(other) ||
                           (own->runs && !guess->has_weight && holds_register(other) && other->longest > 1) ||
                           (holds_spins(other) && other->zeros + other->signs));
    if (is_index)
        return true;
    if (other && guess->count == 1 && !guess->has_weight && own->runs && other->wholes == other->rows)
        return REFUSE(error, "the two columns could be a row number and an outcome, or an outcome and its "
                             "count. Give --columns index,outcome or --columns outcome,count");
    guess->roles[index] = ROLE_OUTCOME;
    if (guess->count == 1 && !guess->has_weight)
        settle(guess, true, ROLE_AMOUNT);
    while (guess->count)
        settle(guess, true, ROLE_UNUSED);
    return true;
}

/* A histogram has each row once; a list of reads may have it again, but never with a count of 0. */
static bool could_weigh_spins(const Guess *guess, size_t index, bool *could, Error *error)
{
    const Census *census = census_at(guess, index);
    bool has_repeats;
    TRY(sample_repeats(guess->sample, guess->heading->first_record, guess->open[index], &has_repeats, error));
    *could = !guess->has_weight && !holds_spins(census) && census->numbers == census->rows &&
             !census->signs && !(has_repeats && census->zeros);
    return true;
}

static bool settle_spins(Guess *guess, Error *error)
{
    bool is_first, is_last;
    if (guess->count > 2 && census_at(guess, 0)->runs && census_at(guess, 0)->rows > 2) {
        settle(guess, false, ROLE_INDEX);
        warn(guess, "the first column counts up, so it is taken for a row number. If it has counts, give "
                    "--columns count,spins");
    }
    TRY(could_weigh_spins(guess, 0, &is_first, error) &&
        could_weigh_spins(guess, guess->count - 1, &is_last, error));
    if (is_first != is_last && guess->count > 1) {
        settle(guess, is_last, ROLE_AMOUNT);
        warn(guess, is_last ? "the last column is no spin, so it is taken for each row's count"
                            : "the first column is no spin, so it is taken for each row's count");
    }
    for (size_t end = 0; end < 2 && !guess->has_weight && !guess->heading->names &&
                         !guess->reader->source->is_array && guess->count > 2;
         end++) {
        const Census *census = census_at(guess, end * (guess->count - 1));
        if (census->rows >= LONG_CONSTANT && !census->zeros && !census->signs)
            warn(guess, end ? "the last column begins with nothing but 1, and is taken for a site. If it has "
                              "counts, give --columns spins,count"
                            : "the first column begins with nothing but 1, and is taken for a site. If it "
                              "has counts, give --columns count,spins");
    }
    while (guess->count)
        settle(guess, false, ROLE_SPIN);
    return true;
}

/* A last cell such as 10 could be a count or a register. Counts come once for each outcome. */
static bool settle_last_cell(Guess *guess, Error *error)
{
    const Census *last = census_at(guess, guess->count - 1);
    bool has_repeats;
    if (holds_spelt_outcomes(last))
        return true;
    TRY(sample_repeats(guess->sample, guess->heading->first_record, guess->open[guess->count - 1],
                       &has_repeats, error));
    const bool is_register = holds_register(last) && has_repeats && (last->longest > 1 || last->zeros);
    if (holds_register(last))
        warn(guess, is_register ? "the last cell could be a count, but is taken for a register, since "
                                  "outcomes repeat. --columns outcome,count says otherwise"
                                : "the last cell could be a register, but is taken for a count. --columns "
                                  "outcome,outcome says otherwise");
    else if (has_repeats && guess->reader->source->is_array && guess->count == 2 &&
             last->wholes == last->rows &&
             size_max(census_at(guess, 0)->longest, last->longest) <= strlen("255"))
        warn(guess, "the two columns are taken for an outcome and its count, although outcomes repeat. If "
                    "they are Qiskit's packed "
                    "bytes, use to_bool_array(order=\"little\"); if not, --columns outcome,count says so");
    if (!is_register)
        settle(guess, true, ROLE_AMOUNT);
    return true;
}

static bool settle_strings(Guess *guess, Error *error)
{
    const Census *first = census_at(guess, 0), *second = census_at(guess, guess->count > 1);
    const bool has_strings_next =
        guess->count > 1 && (holds_spelt_outcomes(second) || (holds_register(second) && second->longest > 2));
    if (has_strings_next && !holds_spelt_outcomes(first) && !holds_register(first)) {
        const bool is_index =
            guess->has_weight || guess->count > 2 ? first->runs : first->runs && first->rows > 2;
        if (is_index || !guess->has_weight) {
            settle(guess, false, is_index ? ROLE_INDEX : ROLE_AMOUNT);
            warn(guess, is_index ? "the first column counts up, so it is taken for a row number. If it has "
                                   "counts, give --columns count,outcome"
                                 : "the first column is taken for the count of the outcome beside it");
        }
    }
    TRY(guess->count == 1 || guess->has_weight || settle_last_cell(guess, error));
    for (size_t i = 0; guess->count > 1 && i < guess->count; i++)
        if (2 * census_at(guess, i)->binaries <= census_at(guess, i)->rows)
            return REFUSE(error,
                          "this is no record that qis knows: a bit string with its basis before it and its "
                          "count after it, a row of "
                          "0 and 1 or of +1 and -1, or a shadow. A header or --columns can name the columns");
    if (guess->count > 1 && (guess->sample->separator != ' ' ||
                             (holds_spins(census_at(guess, 0)) && !census_at(guess, 0)->zeros)))
        warn(guess, "the cells of a line are joined as the registers of one outcome. If they are something "
                    "else, such as a count, give --columns");
    while (guess->count)
        settle(guess, false, ROLE_OUTCOME);
    return true;
}

/* Two cells that are not both spins are an outcome and its count, unless one has a sign. */
static bool are_spins(const Guess *guess, size_t basis_length)
{
    size_t whole = 0, mostly = 0, signs = 0;
    for (size_t i = 0; i < guess->count; i++) {
        const Census *census = census_at(guess, i);
        if (holds_spelt_outcomes(census))
            return false;
        whole += holds_spins(census);
        mostly += 2 * census->spins > census->rows;
        signs += holds_spins(census) ? census->signs : 0;
    }
    if (basis_length == 1 && !signs && !guess->has_weight && guess->count == 2)
        return false;
    return whole == guess->count || signs || (guess->count > 2 && mostly + 2 >= guess->count && mostly >= 2);
}

/* Under a header, a column that holds neither spins nor outcomes has a name that qis does not know. */
static void drop_named_others(Guess *guess)
{
    size_t kept = 0, spins = 0;
    for (size_t i = 0; i < guess->count; i++)
        spins += holds_spins(census_at(guess, i));
    for (size_t i = 0; i < guess->count; i++) {
        const Census *census = census_at(guess, i);
        if (2 * (census->numbers + census->spelt) <= census->rows ||
            (spins > 1 && 2 * census->spins <= census->rows))
            guess->roles[guess->open[i]] = ROLE_UNUSED;
        else
            guess->open[kept++] = guess->open[i];
    }
    guess->count = kept;
}

static bool may_be_packed(const Guess *guess)
{
    const NpyArray *array = &guess->reader->source->array;
    size_t spins = 0;
    for (size_t i = 0; i < guess->count; i++)
        spins += holds_spins(census_at(guess, i));
    return array->kind == 'u' && array->item_bytes == 1 && guess->count > 1 && spins < guess->count;
}

bool guess_roles(Role *roles, const Census *census, const Heading *heading, Sample *sample,
                 ShotReader *reader, Error *error)
{
    Guess guess = {roles,  census, heading,
                   sample, reader, .open = TAKE(&sample->pool, size_t, heading->cells)};
    size_t basis_length = 0;
    TRY(pool_check(&sample->pool, error));
    for (size_t c = 0; c < heading->cells; c++) {
        if (roles[c] == ROLE_UNKNOWN && !basis_length && census[c].bases && !census[c].numbers)
            roles[c] = ROLE_BASIS;
        basis_length = roles[c] == ROLE_BASIS ? census[c].longest : basis_length;
        guess.has_weight |= role_weighs(roles[c]);
        if (roles[c] == ROLE_UNKNOWN)
            guess.open[guess.count++] = c;
    }
    if (heading->names && !heading->is_default)
        drop_named_others(&guess);
    for (size_t c = 0; c < heading->cells; c++)
        if (roles[c] == ROLE_INDEX && census[c].numbers + census[c].spelt > 0) {
            TRY(settle_index(&guess, c, error));
            break;
        }
    if (!guess.count)
        return true;
    if (may_be_packed(&guess))
        return REFUSE(
            error,
            "the array's bytes, from 0 to 255, could be packed bits, or outcomes and counts. Unpack Qiskit's "
            "with to_bool_array(order=\"little\"), which puts qubit 0 first, or give --columns");
    return are_spins(&guess, basis_length) ? settle_spins(&guess, error) : settle_strings(&guess, error);
}
