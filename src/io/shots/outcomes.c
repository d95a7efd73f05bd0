/* Parses outcomes; see outcomes.h. A register is a group of bits: the outcome "01 110" has two. A width is a
 * number of bits. An outcome is deferred, which means stored, while it is unclear whether digits such as 10
 * are a bit string or an integer. */
#include "io/shots/outcomes.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/names.h"

enum { MOST_DEFERRED = 4096, MOST_DEFERRED_BYTES = 1 << 22, WIDEST_INTEGER = 4096 };

/* The characters between the items of a tuple. In a table, preview_mask_brackets has replaced commas, blanks
 * and semicolons by '|'. */
#define BETWEEN_ITEMS ", ;|[]()"

/* An outcome's text, with its measurement basis (or NULL), its count or probability, and its line number. */
typedef struct WeightedOutcome {
    const char *text, *basis;
    double weight;
    size_t line;
} WeightedOutcome;

static bool consists_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

static bool is_tuple(const char *text)
{
    return *text == '(' || *text == '[';
}

/* The bits that one digit stands for: 1 after the prefix 0b, 4 after 0x, and 0 for any other text. */
static int bits_per_digit(const char *text)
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
           bits_per_digit(text) || (is_tuple(text) && strpbrk(text, "01TtFf")) ||
           (*text == '|' && consists_of(text, "|01>"));
}

static Side site0_side_of_bit_strings(OutcomeParser *parser)
{
    ShotReader *reader = parser->reader;
    const Side side = reader_side(reader);
    if (side != SIDE_UNKNOWN || !parser->assumes_qiskit)
        return side;
    if (!reader->width)
        source_warn(reader->source,
                    "JSON counts are read as Qiskit's, with site 0 on the right; --site0 says otherwise");
    return SIDE_RIGHT;
}

/* Converts each item of a tuple by cell_spin, and writes the characters to `bits`. */
static bool read_tuple(OutcomeParser *parser, const char *text, size_t *width, Error *error)
{
    TRY(RESERVE(&parser->reader->pool, parser->bits, strlen(text) + 1, error));
    *width = 0;
    for (const char *at = text; *(at += strspn(at, BETWEEN_ITEMS));) {
        const ShortText item = text_before(at, BETWEEN_ITEMS);
        at += strcspn(at, BETWEEN_ITEMS);
        if (*at == '(' && text_starts_with(item.text, "np."))
            continue;
        if (!(parser->bits[(*width)++] = cell_spin(item.text)))
            return REFUSE(error, "the outcome '%.60s' has an item that is none of 0, 1, +1 and -1", text);
    }
    parser->bits[*width] = '\0';
    return true;
}

/* Adds an outcome that is a tuple, such as (1, -1). Site 0 is its first item, unless --site0 or the file says
 * otherwise. */
static bool add_tuple(OutcomeParser *parser, const WeightedOutcome *outcome, Error *error)
{
    ShotReader *reader = parser->reader;
    size_t width;
    return read_tuple(parser, outcome->text, &width, error) && reader_set_row_width(reader, width, error) &&
           reader_add_spins(reader, parser->bits, outcome->basis, outcome->weight, error);
}

/* Compares a register's width with that in the first outcome, and notes whether it has a bit 1. */
static bool check_register_width(OutcomeParser *parser, size_t index, const char *bits, size_t width,
                                 Error *error)
{
    if (index >= MOST_REGISTERS)
        return true;
    if (!parser->reader->records)
        parser->register_widths[parser->register_count++] = width;
    parser->register_has_one[index] |= memchr(bits, '1', width) != NULL;
    return !parser->register_count ||
           (index < parser->register_count && parser->register_widths[index] == width) ||
           REFUSE(error, "the outcome's registers are not as wide as the first outcome's");
}

/* Copies the bits of all registers to `bits`, or only those of the register that --register chooses. */
static bool join_registers(OutcomeParser *parser, const char *text, size_t *width, Error *error)
{
    const int chosen = parser->reader->options.chosen_register;
    size_t index = 0;
    TRY(RESERVE(&parser->reader->pool, parser->bits, strlen(text) + 1, error));
    *width = 0;
    for (const char *at = text; *(at += strspn(at, " |>")); at += strcspn(at, " |>"), index++) {
        const size_t length = strcspn(at, " |>");
        TRY(check_register_width(parser, index, at, length, error));
        if (chosen <= 0 || (size_t)chosen == index + 1)
            *width = (size_t)((char *)mempcpy(parser->bits + *width, at, length) - parser->bits);
    }
    return chosen <= 0 || (size_t)chosen <= index ||
           REFUSE(error, "--register is %d, but the outcome has only %zu", chosen, index);
}

/* Adds an outcome that is a string of bits or of signs, such as "01 1", "|011>" or "+-+". */
static bool add_string(OutcomeParser *parser, const WeightedOutcome *outcome, Error *error)
{
    ShotReader *reader = parser->reader;
    const char *bits = outcome->text;
    size_t width = strspn(bits, "01");
    if (bits[width] || reader->options.chosen_register > 0) {
        if (!consists_of(bits, *bits == '|' ? "|01>" : "01 ") && !consists_of(bits, "+-"))
            return REFUSE(error, "the outcome '%.60s' is not a string of 0 and 1%s", bits,
                          consists_of(bits, "0123456789")
                              ? ". If outcomes are decimal integers, give --outcomes decimal"
                              : "");
        TRY(join_registers(parser, bits, &width, error));
        bits = parser->bits;
    }
    return reader_set_width(reader, width, site0_side_of_bit_strings(parser), error) &&
           reader_add_bits(reader, bits, outcome->basis, outcome->weight, error);
}

/* Converts an integer to binary. `digits` gets its `count` bits, lowest first. */
static bool read_integer(OutcomeParser *parser, const char *text, int base, size_t *count, Error *error)
{
    TRY(RESERVE(&parser->reader->pool, parser->digits, WIDEST_INTEGER + 8, error));
    *count = 0;
    for (const char *at = text; *at; at++) {
        int carry = isdigit((unsigned char)*at) ? *at - '0' : tolower((unsigned char)*at) - 'a' + 10;
        if (carry >= base)
            return REFUSE(error, "the outcome '%.60s' is not a binary number", text);
        for (size_t i = 0; i < *count || carry; i++, carry /= 2) {
            carry += i < *count ? base * parser->digits[i] : 0;
            parser->digits[i] = (char)(carry % 2);
            *count = size_max(*count, i + 1);
        }
        TRY(*count <= WIDEST_INTEGER ||
            REFUSE(error, "the outcome has more than %d bits, which is the limit for an integer",
                   WIDEST_INTEGER));
    }
    return true;
}

/* Adds an outcome that is an integer, which stands for the bit string of its binary digits. If site 0 is on
 * the left, the site of every bit depends on the number of leading zeros, so the width must be given. */
static bool add_integer(OutcomeParser *parser, const WeightedOutcome *outcome, const char *digits, int base,
                        Error *error)
{
    ShotReader *reader = parser->reader;
    const size_t stated =
        outcome->basis && strlen(outcome->basis) > 1 ? strlen(outcome->basis) : reader->options.sites;
    const Side side = base == 10 ? reader_side(reader) : site0_side_of_bit_strings(parser);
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
    TRY(read_integer(parser, digits, base, &count, error) &&
        RESERVE(&reader->pool, parser->bits, width, error));
    if (stated && count > stated)
        return REFUSE(error, "the outcome '%.60s' has %zu bits, but there are %zu sites", outcome->text,
                      count, stated);
    parser->has_unknown_width |= !stated;
    parser->highest_width = size_max(parser->highest_width, count);
    for (size_t i = 0; i < width; i++)
        parser->bits[width - 1 - i] = (char)('0' + (i < count && parser->digits[i]));
    return reader_set_width(reader, width, side, error) &&
           reader_add_bits(reader, parser->bits, outcome->basis, outcome->weight, error);
}

/* Adds an outcome as a tuple, an integer or a bit string, according to its form. */
static bool add_outcome(OutcomeParser *parser, const WeightedOutcome *outcome, Error *error)
{
    const char *text = outcome->text;
    parser->reader->line = outcome->line;
    if (is_tuple(text))
        return add_tuple(parser, outcome, error);
    if (bits_per_digit(text))
        return add_integer(parser, outcome, text + 2, 1 << bits_per_digit(text), error);
    if (parser->digits_are > DIGITS_STRING && consists_of(text, "0123456789")) {
        if (parser->digits_are == DIGITS_DECIMAL && *text == '0' && text[1] && !parser->reader->options.base)
            return REFUSE(error, "the outcome '%.60s' is a bit string, but earlier ones are decimal", text);
        return add_integer(parser, outcome, text, parser->digits_are == DIGITS_DECIMAL ? 10 : 2, error);
    }
    return add_string(parser, outcome, error);
}

/* Decides whether the deferred outcomes, none of which has a leading zero, are bit strings or decimal
 * integers. If all have one length and at least half are binary, they are bit strings, and the others are
 * mistakes. */
static bool decide_digit_strings(OutcomeParser *parser, Error *error)
{
    ShotReader *reader = parser->reader;
    const WeightedOutcome *deferred = parser->deferred, *other_length = NULL;
    size_t binary = 0;
    for (size_t i = 0; i < parser->deferred_count; i++) {
        binary += consists_of(deferred[i].text, "01");
        if (!other_length && strlen(deferred[i].text) != strlen(deferred[0].text))
            other_length = &deferred[i];
    }
    if (other_length && binary == parser->deferred_count) {
        reader->line = other_length->line;
        return REFUSE(error,
                      "the outcomes '%.40s' and '%.40s' could be binary without their leading zeros, or "
                      "decimal. Give --outcomes binary or --outcomes decimal",
                      deferred[0].text, other_length->text);
    }
    const bool is_string =
        !other_length && (binary == parser->deferred_count ||
                          (strlen(deferred[0].text) > 1 && 2 * binary >= parser->deferred_count));
    parser->digits_are = is_string ? DIGITS_STRING : DIGITS_DECIMAL;
    if (!is_string)
        source_warn(reader->source,
                    "the outcomes are read as decimal integers, each the bit string that it is in binary");
    return true;
}

/* Adds the deferred outcomes, after deciding, if need be, whether they are bit strings or integers. */
static bool add_deferred(OutcomeParser *parser, Error *error)
{
    TRY(!parser->deferred_count || parser->digits_are || decide_digit_strings(parser, error));
    for (size_t i = 0; i < parser->deferred_count; i++)
        TRY(add_outcome(parser, &parser->deferred[i], error));
    parser->deferred_count = 0;
    return true;
}

static bool defer_outcome(OutcomeParser *parser, WeightedOutcome outcome, Error *error)
{
    Pool *pool = &parser->reader->pool;
    TRY(RESERVE(pool, parser->deferred, parser->deferred_count + 1, error));
    parser->deferred_bytes += strlen(outcome.text) + (outcome.basis ? strlen(outcome.basis) : 0);
    outcome.text = pool_format(pool, "%s", outcome.text);
    outcome.basis = outcome.basis ? pool_format(pool, "%s", outcome.basis) : NULL;
    parser->deferred[parser->deferred_count++] = outcome;
    return pool_check(pool, error) &&
           ((parser->deferred_count < MOST_DEFERRED && parser->deferred_bytes < MOST_DEFERRED_BYTES) ||
            add_deferred(parser, error));
}

/* Sets `is_filled` if `pre_sequence`, the image of a Rydberg atom array before the run, shows an atom in
 * every trap. Only such shots are kept. */
static bool check_traps_filled(OutcomeParser *parser, const char *pre_sequence, bool *is_filled, Error *error)
{
    size_t width;
    pre_sequence += *pre_sequence == '\'';
    if (is_tuple(pre_sequence)) {
        TRY(read_tuple(parser, pre_sequence, &width, error));
        pre_sequence = parser->bits;
    }
    parser->reader->post_selects = true;
    *is_filled = consists_of(pre_sequence, "1");
    return !*pre_sequence || consists_of(pre_sequence, "01") ||
           REFUSE(error, "the pre_sequence '%.60s' is not of 0 and 1", pre_sequence);
}

bool outcome_parser_add(OutcomeParser *parser, OutcomeCells outcome, Error *error)
{
    ShotReader *reader = parser->reader;
    WeightedOutcome weighted = {outcome.text + (*outcome.text == '\''), outcome.basis, 0, reader->line};
    bool is_kept = true;
    TRY(weights_read(&reader->weights, outcome.weight, reader->line, &weighted.weight, error) &&
        (!outcome.pre_sequence || check_traps_filled(parser, outcome.pre_sequence, &is_kept, error)));
    reader->discarded += is_kept ? 0 : weighted.weight;
    if (!is_kept)
        return true;
    if (!parser->digits_are && consists_of(weighted.text, "0123456789")) {
        if (reader->options.base)
            parser->digits_are = reader->options.base == BASE_BINARY ? DIGITS_BINARY : DIGITS_DECIMAL;
        else if (*weighted.text == '0' && weighted.text[1])
            parser->digits_are = DIGITS_STRING;
        else if (outcome.is_integer && (weighted.text[1] || *weighted.text > '1' || reader->sites->span > 1 ||
                                        (reader->takes_all_sites && reader->options.sites > 1)))
            parser->digits_are = DIGITS_DECIMAL;
        else
            return defer_outcome(parser, weighted, error);
    }
    return add_deferred(parser, error) && add_outcome(parser, &weighted, error);
}

/* Refuses a register that is 0 in every outcome if it makes the sites ambiguous. Qiskit's measure_all()
 * adds a new register, and leaves an existing one all zero. */
static bool check_registers(const OutcomeParser *parser, Error *error)
{
    const ShotReader *reader = parser->reader;
    const size_t count = parser->register_count, span = (size_t)reader->sites->span;
    size_t empty = count, filled = count;
    for (size_t r = 0; reader->takes_all_sites && count > 1 && !reader->options.chosen_register && r < count;
         r++)
        if (!parser->register_has_one[r])
            return REFUSE(error,
                          "register %zu from the left is 0 in every outcome, as after measure_all() on a "
                          "circuit that had one. Choose with --register N or --register all",
                          r + 1);
    for (size_t i = 0, offset = 0; i < count && !reader->options.chosen_register; i++) {
        const size_t r = reader->side == SIDE_RIGHT ? count - 1 - i : i, width = parser->register_widths[r];
        empty = !parser->register_has_one[r] && offset < span && empty == count ? r : empty;
        filled =
            parser->register_has_one[r] && width >= span && empty < count && filled == count ? r : filled;
        offset += width;
    }
    if (filled < count)
        return REFUSE(error,
                      "register %zu from the left is 0 in every outcome, as after measure_all() on a circuit "
                      "that had one. The terms' sites could be those of the other register, or count through "
                      "this one: give --register %zu or --register all",
                      empty + 1, filled + 1);
    return true;
}

bool outcome_parser_finish(OutcomeParser *parser, Error *error)
{
    ShotReader *reader = parser->reader;
    TRY(add_deferred(parser, error));
    reader->line = 0;
    const bool lacks_sites =
        parser->has_unknown_width && parser->highest_width < reader->width && reader->width > 1;
    if (lacks_sites && parser->digits_are == DIGITS_DECIMAL)
        return REFUSE(error,
                      "no outcome has a bit for site %zu, which is then always 0 or not there. Give --sites "
                      "to say how many there are",
                      reader->width - 1);
    if (lacks_sites)
        source_warn(reader->source,
                    "no outcome has a bit for site %zu, so it is taken to be always 0. --sites says how many "
                    "there are",
                    reader->width - 1);
    return check_registers(parser, error);
}
