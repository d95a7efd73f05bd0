#include "io/terms/term.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/terms/spelling.h"
#include "io/text/number.h"
#include "model/operators/polynomial.h"

enum { MOST_DEPTH = 16, MOST_PRODUCTS_FORMED = 20 * MOST_PRODUCTS };

typedef struct {
    TermReader *reader; /* NULL when only the syntax is checked */
    Pool *pool;
    Error *error;   /* receives the message if the term is refused */
    const char *at; /* the text that has not been parsed yet */
    int depth;      /* the number of open brackets */
    /* The number of monomial products formed so far, which MOST_PRODUCTS_FORMED limits. */
    size_t product_count;
    /* The number of factors such as ZZ@nn in the current product, since an infinite lattice allows only one.
     * A sum in brackets counts with the number in its last product. */
    int class_factor_count;
    bool has_operator, has_dense_label; /* a dense label has one letter per site, as in IXZ */
} TermParser;

static bool set_constant(TermParser *parser, double real, double imaginary, Polynomial *result)
{
    *result = (Polynomial){0};
    return polynomial_append(result, parser->pool, (Monomial){.real = real, .imaginary = imaginary},
                             parser->error);
}

static bool multiply(TermParser *parser, Polynomial *left, Polynomial right)
{
    parser->product_count += left->count * right.count;
    if (parser->product_count > MOST_PRODUCTS_FORMED)
        return REFUSE(parser->error, "it has too many products to multiply out");
    return polynomial_multiply(left, parser->pool, right, parser->error);
}

static bool raise_to(TermParser *parser, Polynomial *base, int power)
{
    const Polynomial factor = *base;
    if (power == 1)
        return true;
    if (power > MOST_POWER)
        return REFUSE(parser->error, "a power is above %d, which is the limit", MOST_POWER);
    TRY(set_constant(parser, 1, 0, base));
    for (int i = 0; i < power; i++) {
        const Polynomial copy = {factor.count,
                                 pool_copy(parser->pool, factor.items, factor.count, sizeof *factor.items)};
        TRY(pool_check(parser->pool, parser->error) && multiply(parser, base, copy));
    }
    return true;
}

/* Adds factor * Sx, Sy or Sz to the sum, for a spin with `levels` = 2S + 1 states. */
static bool add_component(TermParser *parser, char axis, int levels, int place, double complex factor,
                          Polynomial *sum)
{
    const double complex weight = factor * (levels - 1) / 2;
    Monomial monomial = {.real = creal(weight), .imaginary = cimag(weight)};
    pauli_put(&monomial.pauli,
              factor_moved(tensor_kind((Tensor){levels, 1, axis != 'z', axis == 'y'}), place));
    return polynomial_append(sum, parser->pool, monomial, parser->error);
}

static bool add_site(TermParser *parser, int site, int *place)
{
    return site_map_add(parser->reader->sites, site, place, parser->error) &&
           (*place < MASK_SITES || spins_check_giant(parser->reader->spins, *place + 1, parser->error));
}

/* Sets `result` to the operator `symbol` (see spelling.h) on one site, or to 1 if only the syntax is
 * checked. */
static bool site_operator(TermParser *parser, char symbol, int site, Polynomial *result)
{
    if (!parser->reader)
        return set_constant(parser, 1, 0, result);
    const int levels = spins_levels(parser->reader->spins, site);
    int place;
    TRY(add_site(parser, site, &place));
    *result = (Polynomial){0};
    if (symbol == 'I')
        return set_constant(parser, 1, 0, result);
    if (symbol == '+' || symbol == '-')
        return add_component(parser, 'x', levels, place, 1, result) &&
               add_component(parser, 'y', levels, place, symbol == '+' ? I : -I, result);
    if (islower((unsigned char)symbol))
        return add_component(parser, symbol, levels, place, 1, result);
    if (levels > 2)
        return REFUSE(parser->error, "site %d has spin %s, and %s %c is only for a spin 1/2. Write S%c%d",
                      site, spins_format((SpinList){1, (int64_t[]){levels}}, parser->pool),
                      symbol == 'N' ? "the occupation" : "the Pauli matrix", symbol,
                      symbol == 'N' ? 'z' : tolower((unsigned char)symbol), site);
    return symbol == 'N'
               ? set_constant(parser, 0.5, 0, result) && add_component(parser, 'z', 2, place, -1, result)
               : add_component(parser, (char)tolower((unsigned char)symbol), 2, place, 2, result);
}

/* Adds to the sum the product of two one-site operators, or the dot product of two spin vectors. */
static bool add_pair(TermParser *parser, const char symbols[2], const int powers[2], const int sites[2],
                     Polynomial *sum)
{
    const bool is_dot = symbols[0] == 'S';
    Polynomial member = {0};
    for (const char *axis = is_dot ? "xyz" : "-"; *axis; axis++) {
        const char *pair = is_dot ? (const char[]){*axis, *axis} : symbols;
        Polynomial left, right;
        TRY(site_operator(parser, pair[0], sites[0], &left) &&
            site_operator(parser, pair[1], sites[1], &right) &&
            (is_dot || (raise_to(parser, &left, powers[0]) && raise_to(parser, &right, powers[1]))) &&
            multiply(parser, &left, right) && polynomial_add(&member, parser->pool, 1, left, parser->error));
    }
    return (!is_dot || raise_to(parser, &member, powers[1])) &&
           polynomial_add(sum, parser->pool, 1, member, parser->error);
}

/* Adds to the sum the term that the text begins with, such as D or O4_3, on one site. */
static bool add_single_ion(TermParser *parser, const char *text, int site, Polynomial *sum)
{
    SingleIonFactor factor;
    Tensor tensor;
    int place;
    spelling_single_ion(text, &factor);
    if (!stevens_exists(factor.stevens))
        return REFUSE(parser->error,
                      "a Stevens operator Ok_q has the rank k = 2, 4 or 6, and q from -k to k");
    TRY(add_site(parser, site, &place));
    const int levels = spins_levels(parser->reader->spins, site);
    Monomial monomial = {.real = factor.weight * stevens_as_tensor(factor.stevens, levels, &tensor)};
    if (monomial.real == 0) {
        parser->reader->vanishing = (struct VanishingTerm){site, factor.stevens.k};
        return true;
    }
    pauli_put(&monomial.pauli, factor_moved(tensor_kind(tensor), place));
    return polynomial_append(sum, parser->pool, monomial, parser->error);
}

/* Parses a term such as D(0), or the sum over several sites as in D(0 3). `at` follows its name. */
static bool parse_single_ion(TermParser *parser, const char *at, Polynomial *result)
{
    const char *name = parser->at;
    const bool has_bracket = *at == '(';
    size_t count = 0;
    for (at += has_bracket; has_bracket && isdigit((unsigned char)*(at += strspn(at, " ,;"))); count++) {
        const double site = (double)strtoull(at, NULL, 10);
        if (site > HIGHEST_SITE)
            return REFUSE(parser->error, "a site is beyond the limit: sites run from 0 to %d", HIGHEST_SITE);
        TRY(!parser->reader || add_single_ion(parser, name, (int)site, result));
        at += strspn(at, DIGITS);
    }
    if (!count || *at != ')')
        return REFUSE(parser->error, "its sites follow in brackets or as a class, as in D(0), D(0 3) or "
                                     "D@site. Its unit is the model's, and a ratio such as E/D is no row");
    parser->at = at + 1;
    return true;
}

static bool is_on_infinite_lattice(const TermParser *parser)
{
    return parser->reader && parser->reader->lattice && parser->reader->lattice->torus.sites;
}

static bool refuse_on_infinite_lattice(const TermParser *parser)
{
    return REFUSE(parser->error,
                  "on the infinite lattice %s a term must be a sum of multiples of classes, as in ZZ@nn",
                  parser->reader->lattice->name);
}

/* Parses a factor such as ZZ@nn into the sum over its class. On an infinite lattice the sum is divided by
 * the number of sites. */
static bool parse_class(TermParser *parser, Polynomial *result)
{
    ClassFactor factor;
    TRY(spelling_class(parser->at, &factor, parser->error));
    parser->at = factor.end;
    if (!parser->reader)
        return set_constant(parser, 1, 0, result);
    const Lattice *lattice = parser->reader->lattice;
    if (!lattice)
        return REFUSE(parser->error, "a class term needs --lattice");
    TRY(lattice_require(lattice, factor.arity, factor.name, parser->error));
    if (factor.arity == 1)
        factor.symbols[1] = 'I';
    int sites[2];
    for (size_t index = 0; index < lattice_size(lattice, factor.arity); index++)
        if (lattice_member(lattice, factor.arity, index, factor.name, sites))
            TRY(factor.single_ion ? add_single_ion(parser, factor.single_ion, sites[0], result)
                                  : add_pair(parser, factor.symbols, factor.powers, sites, result));
    parser->class_factor_count++;
    Polynomial per_site;
    return !is_on_infinite_lattice(parser) ||
           (set_constant(parser, 1 / (double)lattice->site_count, 0, &per_site) &&
            multiply(parser, result, per_site));
}

static bool parse_dense_label(TermParser *parser, size_t length, Polynomial *result)
{
    /* Qiskit and stim write the phase i as a lower-case i before the capital letters, as in iXZ. */
    const bool has_phase = *parser->at == 'i' && length > 1 && strspn(parser->at + 1, "IXYZ_") == length - 1;
    const char *label = parser->at + has_phase;
    TermReader *reader = parser->reader;
    parser->at += length;
    length -= has_phase;
    const bool is_identity = strspn(label, "Ii_") == length;
    TRY(set_constant(parser, !has_phase, has_phase, result));
    if (!reader || (is_identity && (length == 1 || reader->site0 == SIDE_UNKNOWN)))
        return true;
    if (reader->site0 == SIDE_UNKNOWN)
        return REFUSE(parser->error, "a label without site numbers needs --site0 left or --site0 right (as "
                                     "in Qiskit), or a line '# site0:' above it");
    if (reader->label_length && reader->label_length != length)
        return REFUSE(parser->error, "the label has %zu letters, but earlier ones have %zu", length,
                      reader->label_length);
    reader->label_length = length;
    reader->sites->span = reader->sites->span > (int64_t)length ? reader->sites->span : (int64_t)length;
    parser->has_dense_label = true;
    for (size_t i = 0; i < length; i++) {
        Polynomial factor;
        const size_t site = reader->site0 == SIDE_LEFT ? i : length - 1 - i;
        TRY(strchr("Ii_", label[i]) ||
            (site_operator(parser, (char)toupper((unsigned char)label[i]), (int)site, &factor) &&
             multiply(parser, result, factor)));
    }
    return true;
}

/* Parses an operator on one site, such as X3, into its symbol and its site number. */
static bool parse_site(TermParser *parser, char *symbol, int *site)
{
    SiteFactor factor;
    if (!spelling_site(parser->at, &factor))
        return REFUSE(parser->error, "'%.*s' is no operator on a site. %s",
                      (int)fmin(strcspn(parser->at, " *"), 30), parser->at,
                      strstr(parser->at, "(q(") || strstr(parser->at, "GridQubit")
                          ? "A site has one number, so Cirq's qubits must be LineQubits"
                      : parser->reader &&
                              (parser->reader->is_of_magnet || spins_are_large(parser->reader->spins))
                          ? "Write S0.S1, Sz0, Sx0, S+0, D(0), E(0), or a Stevens operator as in O4_-3(0)"
                          : "Write X0, Y0, Z0, Sx0, S+0, N0 or S0.S1");
    const double number = (double)strtoull(factor.digits, NULL, 10);
    if (number > HIGHEST_SITE && parser->reader)
        return REFUSE(parser->error, "site %.*s is beyond the limit: sites run from 0 to %d",
                      (int)fmin(strspn(factor.digits, DIGITS), 30), factor.digits, HIGHEST_SITE);
    *symbol = factor.symbol;
    *site = (int)fmin(number, HIGHEST_SITE);
    parser->at = factor.end;
    return true;
}

/* Skips blanks, and returns the next character without consuming it. */
static char peek(TermParser *parser)
{
    parser->at += strspn(parser->at, " \t");
    return *parser->at;
}

/* Parses a class factor such as ZZ@nn, a term such as D(0), an identity, a dense label, an operator on one
 * site, or a dot product such as S0.S1. */
static bool parse_operator(TermParser *parser, Polynomial *result)
{
    size_t length;
    parser->has_operator = true;
    if (spelling_is_class(parser->at))
        return parse_class(parser, result);
    if (is_on_infinite_lattice(parser))
        return refuse_on_infinite_lattice(parser);
    SingleIonFactor single_ion;
    if (spelling_single_ion(parser->at, &single_ion))
        return parse_single_ion(parser, single_ion.end, result);
    if ((length = spelling_identity(parser->at))) {
        parser->at += length;
        return set_constant(parser, 1, 0, result);
    }
    if ((length = spelling_dense_label(parser->at)))
        return parse_dense_label(parser, length, result);
    char symbols[2] = "";
    int sites[2];
    TRY(parse_site(parser, &symbols[0], &sites[0]));
    if (symbols[0] != 'S')
        return site_operator(parser, symbols[0], sites[0], result);
    if (peek(parser) == '.' || peek(parser) == '*') {
        parser->at++;
        if (toupper((unsigned char)peek(parser)) == 'S')
            TRY(parse_site(parser, &symbols[1], &sites[1]));
    }
    if (symbols[1] == 'S' && peek(parser) == '^')
        return REFUSE(parser->error, "the power of a dot product needs brackets, as in (S0.S1)^2");
    return symbols[1] == 'S'
               ? add_pair(parser, symbols, (const int[]){1, 1}, sites, result)
               : REFUSE(parser->error, "a spin needs an axis, as in Sz0, or a partner, as in S0.S1");
}

static bool parse_sum(TermParser *parser, Polynomial *sum);

/* Parses a sum in brackets, or in a call such as Pauli('XZ'). Empty brackets are the identity. */
static bool parse_group(TermParser *parser, Polynomial *result)
{
    const size_t call_length = spelling_wrapper(parser->at);
    parser->at += call_length ? call_length : 1;
    const char opener = parser->at[-1];
    const char *closer = opener == '(' ? ")" : opener == '[' ? "]" : opener == '"' ? "\")" : "')";
    if (++parser->depth > MOST_DEPTH)
        return REFUSE(parser->error, "its brackets are nested more than %d deep", MOST_DEPTH);
    parser->has_operator |= opener == '[';
    TRY(!call_length && peek(parser) == *closer ? set_constant(parser, 1, 0, result)
                                                : parse_sum(parser, result));
    if (!text_starts_with(parser->at, closer))
        return REFUSE(parser->error, call_length ? "a %s is missing" : "a '%s' is missing", closer);
    parser->at += strlen(closer);
    parser->depth--;
    return true;
}

/* Parses a `base` of the grammar in term.h: a number, a sum in brackets or an operator. With `divides`, the
 * base follows a '/' and must be a number, whose reciprocal is the result. */
static bool parse_base(TermParser *parser, bool may_be_number, bool divides, Polynomial *result)
{
    const char first = peek(parser);
    double value;
    const char *end = number_scan(parser->at, &value);
    *result = (Polynomial){0};
    if (end && !may_be_number)
        return REFUSE(
            parser->error,
            "a number follows an operator. A weight goes first, and a value in a column of its own");
    if (end) {
        parser->at = end + (*end == 'j' && !divides);
        return *end == 'j' ? set_constant(parser, 0, value, result)
                           : set_constant(parser, divides ? 1 / value : value, 0, result);
    }
    if (!divides && (first == '(' || first == '[' || spelling_wrapper(parser->at)))
        return parse_group(parser, result);
    if (!divides && first && strchr(LETTERS "_", first))
        return parse_operator(parser, result);
    return first ? REFUSE(parser->error, "'%.20s' is unexpected", parser->at)
                 : REFUSE(parser->error, "it ends too soon");
}

static bool parse_factor(TermParser *parser, bool may_be_number, bool divides, Polynomial *result)
{
    const int classes_before = parser->class_factor_count;
    TRY(parse_base(parser, may_be_number, divides, result));
    const char *sign = parser->at + strspn(parser->at, " \t");
    if (*sign != '^' && !text_starts_with(sign, "**"))
        return true;
    parser->at = sign + (*sign == '^' ? 1 : 2);
    peek(parser);
    const size_t digits = strspn(parser->at, DIGITS);
    if (!digits || parser->at[digits] == '.')
        return REFUSE(parser->error, "a power must be a whole number, as in Sz0^2");
    const int power = (int)fmin((double)strtoull(parser->at, NULL, 10), MOST_POWER + 1);
    parser->at += digits;
    if (is_on_infinite_lattice(parser) && parser->class_factor_count > classes_before && power != 1)
        return refuse_on_infinite_lattice(parser);
    return raise_to(parser, result, power);
}

static bool parse_product(TermParser *parser, Polynomial *product)
{
    TRY(parse_factor(parser, true, false, product));
    for (char next; (next = peek(parser)) && !strchr("+-)]'\"", next);) {
        Polynomial factor;
        const bool has_sign = next == '*' || next == '/' || next == '@';
        parser->at += has_sign;
        TRY(parse_factor(parser, has_sign, next == '/', &factor) && multiply(parser, product, factor));
    }
    return true;
}

static bool parse_sum(TermParser *parser, Polynomial *sum)
{
    *sum = (Polynomial){0};
    const int classes_before = parser->class_factor_count;
    int classes_per_product = -1;
    do {
        /* Refuse a text such as "X0 -0.3", where the number is probably a value that ended up in the
         * term's cell. */
        if (sum->count && !parser->depth && parser->at[-1] == ' ' && number_is_plausible(parser->at))
            return REFUSE(parser->error, "it ends in a signed number. A value needs a column of its own, and "
                                         "a constant a blank after its sign");
        double sign = 1;
        for (; peek(parser) == '+' || peek(parser) == '-'; parser->at++)
            sign *= *parser->at == '-' ? -1 : 1;
        Polynomial product;
        parser->class_factor_count = 0;
        TRY(parse_product(parser, &product) &&
            polynomial_add(sum, parser->pool, sign, product, parser->error));
        if (is_on_infinite_lattice(parser) &&
            (parser->class_factor_count > 1 ||
             (classes_per_product >= 0 && parser->class_factor_count != classes_per_product)))
            return refuse_on_infinite_lattice(parser);
        classes_per_product = parser->class_factor_count;
    } while (peek(parser) == '+' || peek(parser) == '-');
    parser->class_factor_count += classes_before;
    return parser->depth || !peek(parser) || REFUSE(parser->error, "'%.20s' is unexpected", parser->at);
}

static const char *with_single_blanks(const char *text, Pool *pool)
{
    char *copy = pool_format(pool, "%s", text), *to = copy;
    for (; copy && *text; text++)
        if (!isblank((unsigned char)*text) || !isblank((unsigned char)text[1]))
            *to++ = (char)(*text == '\t' ? ' ' : *text);
    if (copy)
        *to = '\0';
    return copy;
}

bool term_read(TermReader *reader, const char *text, TermList *terms, Pool *pool, const char **label,
               Error *error)
{
    SCOPED_POOL(scratch);
    /* a leading apostrophe stops a spreadsheet from reading a sign as a formula */
    text += *text == '\'';
    TermReader after = *reader; /* a copy, so that a refused term leaves the reader unchanged */
    after.vanishing.rank = 0;
    const int known_sites = reader->sites->count;
    const int64_t known_span = reader->sites->span;
    TermParser parser = {.reader = &after, .pool = &scratch, .error = error, .at = text};
    Polynomial sum;
    if (!*text)
        return REFUSE(error, "the term is missing");
    if (!parse_sum(&parser, &sum) ||
        !(parser.has_operator || REFUSE(error, "it has no operator; the identity is I")) ||
        !polynomial_to_term(&sum, terms, pool, error)) {
        site_map_rewind(reader->sites, known_sites, known_span);
        return WITHIN(error, "the term '%.60s%s' cannot be used: ", text, strlen(text) > 60 ? "..." : "");
    }
    *reader = after;
    *label = parser.has_dense_label ? term_format(terms, terms->count - 1, reader->sites, pool)
                                    : with_single_blanks(text, pool);
    return pool_check(&scratch, error) && pool_check(pool, error);
}

bool term_is_plausible(const char *text)
{
    SCOPED_POOL(scratch);
    Error error;
    TermParser parser = {.pool = &scratch, .error = &error, .at = text + (*text == '\'')};
    Polynomial sum;
    return parse_sum(&parser, &sum) && parser.has_operator;
}
