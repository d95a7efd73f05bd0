#include "io/shots/outcomes.h"

#include <ctype.h>
#include <stdio.h>

#include "base/vector.h"

enum { MOST_HELD = 4096, MOST_HELD_BYTES = 1 << 22, WIDEST_INTEGER = 4096 };

/* What stands between the items of a tuple; a line of text has '|' for the first three. */
#define BETWEEN_ITEMS ", ;|[]()"

typedef struct HeldOutcome {
    const char *text, *basis;
    double weight;
    size_t line;
} HeldOutcome;

static bool consists_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

static bool is_tuple(const char *text)
{
    return *text == '(' || *text == '[';
}

/* 1 for 0b, 4 for 0x, else 0. */
static int bits_a_digit(const char *text)
{
    return *text != '0'                                                        ? 0
           : text[1] == 'b' && consists_of(text + 2, "01")                     ? 1
           : text[1] == 'x' && consists_of(text + 2, "0123456789abcdefABCDEF") ? 4
                                                                               : 0;
}

bool outcome_is_plausible(const char *text)
{
    text += *text == '\'';
    return consists_of(text, "01 ") || consists_of(text, "+-") || consists_of(text, "0123456789") ||
           bits_a_digit(text) || (is_tuple(text) && strpbrk(text, "01TtFf")) ||
           (*text == '|' && consists_of(text, "|01>"));
}

static Side side_of_strings(Outcomes *outcomes)
{
    ShotReader *reader = outcomes->reader;
    const Side side = reader_side(reader);
    if (side != SIDE_UNKNOWN || !outcomes->assumes_qiskit)
        return side;
    if (!reader->width)
        notes_add(reader->notes,
                  "%s: JSON counts are read as Qiskit's, with site 0 on the right; --site0 says otherwise",
                  reader->source->name);
    return SIDE_RIGHT;
}

/* Leaves a character of cell_spin for each item in `bits`. */
static bool read_tuple(Outcomes *outcomes, const char *text, size_t *width, Error *error)
{
    TRY(RESERVE(&outcomes->pool, outcomes->bits, strlen(text) + 1, error));
    *width = 0;
    for (const char *at = text; *(at += strspn(at, BETWEEN_ITEMS));) {
        char item[40];
        const size_t length = strcspn(at, BETWEEN_ITEMS);
        snprintf(item, sizeof item, "%.*s", (int)length, at);
        at += length;
        if (*at == '(' && text_starts_with(item, "np."))
            continue;
        if (!(outcomes->bits[(*width)++] = cell_spin(item)))
            return REFUSE(error, "the outcome '%.60s' has an item that is none of 0, 1, +1 and -1", text);
    }
    outcomes->bits[*width] = '\0';
    return true;
}

/* A tuple is a row: site 0 is first, unless --site0 says otherwise. */
static bool add_tuple(Outcomes *outcomes, const HeldOutcome *outcome, Error *error)
{
    ShotReader *reader = outcomes->reader;
    size_t width;
    return read_tuple(outcomes, outcome->text, &width, error) &&
           reader_set_width(reader, width, reader_side(reader) == SIDE_RIGHT ? SIDE_RIGHT : SIDE_LEFT,
                            error) &&
           reader_add_spins(reader, outcomes->bits, outcome->basis, outcome->weight, error);
}

static bool note_register(Outcomes *outcomes, size_t index, const char *bits, size_t width, Error *error)
{
    if (index >= MOST_REGISTERS)
        return true;
    if (!outcomes->reader->records)
        outcomes->register_widths[outcomes->register_count++] = width;
    outcomes->register_has_one[index] |= memchr(bits, '1', width) != NULL;
    return !outcomes->register_count ||
           (index < outcomes->register_count && outcomes->register_widths[index] == width) ||
           REFUSE(error, "the outcome's registers are not as wide as the first outcome's");
}

/* Leaves the bits of all registers in `bits`, or those of the chosen one. */
static bool join_registers(Outcomes *outcomes, const char *text, size_t *width, Error *error)
{
    const int chosen = outcomes->reader->options.chosen_register;
    size_t index = 0;
    TRY(RESERVE(&outcomes->pool, outcomes->bits, strlen(text) + 1, error));
    *width = 0;
    for (const char *at = text; *(at += strspn(at, " |>")); at += strcspn(at, " |>"), index++) {
        const size_t length = strcspn(at, " |>");
        TRY(note_register(outcomes, index, at, length, error));
        if (chosen <= 0 || (size_t)chosen == index + 1)
            *width = (size_t)((char *)mempcpy(outcomes->bits + *width, at, length) - outcomes->bits);
    }
    return chosen <= 0 || (size_t)chosen <= index ||
           REFUSE(error, "--register is %d, but the outcome has only %zu", chosen, index);
}

static bool add_string(Outcomes *outcomes, const HeldOutcome *outcome, Error *error)
{
    ShotReader *reader = outcomes->reader;
    const char *bits = outcome->text;
    size_t width = strspn(bits, "01");
    if (bits[width] || reader->options.chosen_register > 0) {
        if (!consists_of(bits, *bits == '|' ? "|01>" : "01 ") && !consists_of(bits, "+-"))
            return REFUSE(error, "the outcome '%.60s' is not a string of 0 and 1%s", bits,
                          consists_of(bits, "0123456789")
                              ? ". If outcomes are decimal integers, give --outcomes decimal"
                              : "");
        TRY(join_registers(outcomes, bits, &width, error));
        bits = outcomes->bits;
    }
    return reader_set_width(reader, width, side_of_strings(outcomes), error) &&
           reader_add_bits(reader, bits, outcome->basis, outcome->weight, error);
}

/* Leaves the number's bits in `digits`, lowest first. */
static bool read_integer(Outcomes *outcomes, const char *text, int base, size_t *count, Error *error)
{
    TRY(RESERVE(&outcomes->pool, outcomes->digits, WIDEST_INTEGER + 8, error));
    *count = 0;
    for (const char *at = text; *at; at++) {
        int carry = isdigit((unsigned char)*at) ? *at - '0' : tolower((unsigned char)*at) - 'a' + 10;
        if (carry >= base)
            return REFUSE(error, "the outcome '%.60s' is not a binary number", text);
        for (size_t i = 0; i < *count || carry; i++, carry /= 2) {
            carry += i < *count ? base * outcomes->digits[i] : 0;
            outcomes->digits[i] = (char)(carry % 2);
            *count = size_max(*count, i + 1);
        }
        TRY(*count <= WIDEST_INTEGER ||
            REFUSE(error, "the outcome has more than %d bits, which is the limit for an integer",
                   WIDEST_INTEGER));
    }
    return true;
}

/* An integer is the bit string that it is in binary, so with site 0 on the left every site depends on the
 * width. */
static bool add_integer(Outcomes *outcomes, const HeldOutcome *outcome, const char *digits, int base,
                        Error *error)
{
    ShotReader *reader = outcomes->reader;
    const size_t stated =
        outcome->basis && strlen(outcome->basis) > 1 ? strlen(outcome->basis) : reader->options.sites;
    const Side side = base == 10 ? reader_side(reader) : side_of_strings(outcomes);
    if (side == SIDE_UNKNOWN)
        return REFUSE(error, "an integer does not say where site 0 is: give --site0 right for its lowest "
                             "bit, as in Qiskit, or --site0 left with --sites for its highest, as in Cirq");
    if (side == SIDE_LEFT && !stated)
        return REFUSE(error, "an integer has no leading zeros, so with --site0 left its sites depend on its "
                             "width: give --sites");
    if (reader->takes_all_sites && !stated)
        return REFUSE(error, "an integer does not say how many sites there are: give --sites");
    if (stated > WIDEST_INTEGER || reader->options.chosen_register > 0)
        return REFUSE(error, "an outcome that is an integer has one register, of at most %d bits",
                      WIDEST_INTEGER);
    const size_t width = stated ? stated : size_max(1, size_min((size_t)reader->sites->span, WIDEST_INTEGER));
    size_t count;
    TRY(read_integer(outcomes, digits, base, &count, error) &&
        RESERVE(&outcomes->pool, outcomes->bits, width, error));
    if (stated && count > stated)
        return REFUSE(error, "the outcome '%.60s' has %zu bits, but there are %zu sites", outcome->text,
                      count, stated);
    outcomes->has_open_width |= !stated;
    outcomes->highest_width = size_max(outcomes->highest_width, count);
    for (size_t i = 0; i < width; i++)
        outcomes->bits[width - 1 - i] = (char)('0' + (i < count && outcomes->digits[i]));
    return reader_set_width(reader, width, side, error) &&
           reader_add_bits(reader, outcomes->bits, outcome->basis, outcome->weight, error);
}

static bool add_decided(Outcomes *outcomes, const HeldOutcome *outcome, Error *error)
{
    const char *text = outcome->text;
    outcomes->reader->line = outcome->line;
    if (is_tuple(text))
        return add_tuple(outcomes, outcome, error);
    if (bits_a_digit(text))
        return add_integer(outcomes, outcome, text + 2, 1 << bits_a_digit(text), error);
    if (outcomes->digits_are > DIGITS_STRING && consists_of(text, "0123456789")) {
        if (outcomes->digits_are == DIGITS_DECIMAL && *text == '0' && text[1] &&
            !outcomes->reader->options.base)
            return REFUSE(error, "the outcome '%.60s' is a bit string, but earlier ones are decimal", text);
        return add_integer(outcomes, outcome, text, outcomes->digits_are == DIGITS_DECIMAL ? 10 : 2, error);
    }
    return add_string(outcomes, outcome, error);
}

/* No word that is held has a leading zero. Among words of one length, a few that are not binary are mistakes.
 */
static bool decide(Outcomes *outcomes, Error *error)
{
    ShotReader *reader = outcomes->reader;
    const HeldOutcome *held = outcomes->held, *misfit = NULL;
    size_t binary = 0;
    for (size_t i = 0; i < outcomes->held_count; i++) {
        binary += consists_of(held[i].text, "01");
        if (!misfit && strlen(held[i].text) != strlen(held[0].text))
            misfit = &held[i];
    }
    if (misfit && binary == outcomes->held_count) {
        reader->line = misfit->line;
        return REFUSE(error,
                      "the outcomes '%.40s' and '%.40s' could be binary without their leading zeros, or "
                      "decimal. Give --outcomes binary or --outcomes decimal",
                      held[0].text, misfit->text);
    }
    const bool is_string = !misfit && (binary == outcomes->held_count ||
                                       (strlen(held[0].text) > 1 && 2 * binary >= outcomes->held_count));
    outcomes->digits_are = is_string ? DIGITS_STRING : DIGITS_DECIMAL;
    if (!is_string)
        notes_add(reader->notes,
                  "%s: the outcomes are read as decimal integers, each the bit string that it is in binary",
                  reader->source->name);
    return true;
}

static bool release_held(Outcomes *outcomes, Error *error)
{
    TRY(!outcomes->held_count || outcomes->digits_are || decide(outcomes, error));
    for (size_t i = 0; i < outcomes->held_count; i++)
        TRY(add_decided(outcomes, &outcomes->held[i], error));
    outcomes->held_count = 0;
    return true;
}

static bool hold(Outcomes *outcomes, HeldOutcome outcome, Error *error)
{
    Pool *pool = &outcomes->pool;
    TRY(RESERVE(pool, outcomes->held, outcomes->held_count + 1, error));
    outcomes->held_bytes += strlen(outcome.text) + (outcome.basis ? strlen(outcome.basis) : 0);
    outcome.text = pool_format(pool, "%s", outcome.text);
    outcome.basis = outcome.basis ? pool_format(pool, "%s", outcome.basis) : NULL;
    outcomes->held[outcomes->held_count++] = outcome;
    return pool_check(pool, error) &&
           ((outcomes->held_count < MOST_HELD && outcomes->held_bytes < MOST_HELD_BYTES) ||
            release_held(outcomes, error));
}

/* A shot counts only if every trap had its atom. */
static bool is_filled(Outcomes *outcomes, const char *before, bool *is_whole, Error *error)
{
    size_t width;
    before += *before == '\'';
    if (is_tuple(before)) {
        TRY(read_tuple(outcomes, before, &width, error));
        before = outcomes->bits;
    }
    outcomes->reader->post_selects = true;
    *is_whole = consists_of(before, "1");
    return !*before || consists_of(before, "01") ||
           REFUSE(error, "the pre_sequence '%.60s' is not of 0 and 1", before);
}

bool outcomes_add(Outcomes *outcomes, Outcome outcome, Error *error)
{
    ShotReader *reader = outcomes->reader;
    HeldOutcome fresh = {outcome.text + (*outcome.text == '\''), outcome.basis, 0, reader->line};
    bool is_kept = true;
    TRY(weights_read(&reader->weights, outcome.weight, reader->line, &fresh.weight, error) &&
        (!outcome.before || is_filled(outcomes, outcome.before, &is_kept, error)));
    reader->discarded += is_kept ? 0 : fresh.weight;
    if (!is_kept)
        return true;
    if (!outcomes->digits_are && consists_of(fresh.text, "0123456789")) {
        if (reader->options.base)
            outcomes->digits_are = reader->options.base == BASE_BINARY ? DIGITS_BINARY : DIGITS_DECIMAL;
        else if (*fresh.text == '0' && fresh.text[1])
            outcomes->digits_are = DIGITS_STRING;
        else if (outcome.is_integer && (fresh.text[1] || *fresh.text > '1' || reader->sites->span > 1 ||
                                        (reader->takes_all_sites && reader->options.sites > 1)))
            outcomes->digits_are = DIGITS_DECIMAL;
        else
            return hold(outcomes, fresh, error);
    }
    return release_held(outcomes, error) && add_decided(outcomes, &fresh, error);
}

/* Qiskit's measure_all() adds a register of its own, and leaves one that was there all zero. */
static bool check_registers(const Outcomes *outcomes, Error *error)
{
    const ShotReader *reader = outcomes->reader;
    const size_t count = outcomes->register_count, span = (size_t)reader->sites->span;
    size_t empty = count, filled = count;
    for (size_t r = 0; reader->takes_all_sites && count > 1 && !reader->options.chosen_register && r < count;
         r++)
        if (!outcomes->register_has_one[r])
            return REFUSE(error,
                          "register %zu from the left is 0 in every outcome, as after measure_all() on a "
                          "circuit that had one. Choose with --register N or --register all",
                          r + 1);
    for (size_t i = 0, offset = 0; i < count && !reader->options.chosen_register; i++) {
        const size_t r = reader->side == SIDE_RIGHT ? count - 1 - i : i, width = outcomes->register_widths[r];
        empty = !outcomes->register_has_one[r] && offset < span && empty == count ? r : empty;
        filled =
            outcomes->register_has_one[r] && width >= span && empty < count && filled == count ? r : filled;
        offset += width;
    }
    return filled == count || REFUSE(error,
                                     "register %zu from the left is 0 in every outcome, as after "
                                     "measure_all() on a circuit that had one. The terms' sites "
                                     "could be those of the other register, or count through this one: give "
                                     "--register %zu or --register all",
                                     empty + 1, filled + 1);
}

bool outcomes_finish(Outcomes *outcomes, Error *error)
{
    ShotReader *reader = outcomes->reader;
    TRY(release_held(outcomes, error));
    reader->line = 0;
    const bool lacks_sites =
        outcomes->has_open_width && outcomes->highest_width < reader->width && reader->width > 1;
    if (lacks_sites && outcomes->digits_are == DIGITS_DECIMAL)
        return REFUSE(error,
                      "no outcome has a bit for site %zu, which is then always 0 or not there. Give --sites "
                      "to say how many there are",
                      reader->width - 1);
    if (lacks_sites)
        notes_add(reader->notes,
                  "%s: no outcome has a bit for site %zu, so it is taken to be always 0. --sites says how "
                  "many there are",
                  reader->source->name, reader->width - 1);
    return check_registers(outcomes, error);
}

void outcomes_free(Outcomes *outcomes)
{
    pool_free(&outcomes->pool);
}
