#include "io/shots/reader.h"

#include <string.h>

#include "base/vector.h"
#include "io/text/number.h"

/* A row of spins that are all 1. Such a row is stored until another row shows whether 1 is
 * a bit (Z = -1) or a spin (Z = +1). */
typedef struct RowOfOnes {
    const char *basis;
    double weight;
    size_t copies; /* the number of such rows in succession */
    Side side;     /* the end of the row at which site 0 stands */
} RowOfOnes;

bool cell_is_basis(const char *text)
{
    return *text && !text[strspn(text, "XYZIxyzi")];
}

char cell_spin(const char *text)
{
    if ((*text == '0' || *text == '1') && !text[1])
        return *text;
    if ((*text == '-' || *text == '+') && text[1] == '1' && !text[2])
        return *text;
    if (text_among(text, "true|false|np.true_|np.false_"))
        return strpbrk(text, "fF") ? '0' : '1';
    double spin;
    const char *digits = text + (*text == '\'');
    if (strspn(digits, "0123456789") > 1 || *text == '(' || !number_parse_real(text, &spin))
        return 0;
    return (char)(spin == 0 ? '0' : spin == -1 ? '-' : spin != 1 ? 0 : *digits == '+' ? '+' : '1');
}

/* Notes that `column` of each record holds the site with index `place` among the sites in use. */
static bool use_column(ShotReader *reader, size_t column, int place, Error *error)
{
    TRY(RESERVE(&reader->pool, reader->used_columns, reader->used_count + 1, error));
    reader->used_columns[reader->used_count].column = column;
    reader->used_columns[reader->used_count++].place = place;
    return true;
}

/* If the records are to be stored, opens reader->rows with room for every site in use. */
static bool open_row_set(ShotReader *reader, Error *error)
{
    size_t places = 1;
    for (int i = 0; i < reader->sites->count; i++)
        places = size_max(places, (size_t)reader->sites->named[i].place + 1);
    if (!reader->rows)
        return true;
    TRY(row_set_open(reader->rows, places, error));
    reader->rows->keeps_sequence = !reader->options.is_independent;
    return true;
}

bool reader_has_only_z(const ShotReader *reader)
{
    for (size_t p = 0; p < terms_products(reader->terms); p++)
        TRY(pauli_is_diagonal(&reader->terms->pauli[p]));
    return true;
}

Side reader_side(const ShotReader *reader)
{
    return site_order_at(&reader->order, size_max(reader->line, reader->first_line));
}

bool reader_set_width(ShotReader *reader, size_t width, Side side, Error *error)
{
    if (width && width == reader->width && (side == reader->side || reader_side(reader) != SIDE_UNKNOWN)) {
        reader->side = side;
        return true;
    }
    if (reader->width && width != reader->width)
        return REFUSE(error,
                      "the record has %zu sites, but earlier ones have %zu. A spreadsheet drops leading "
                      "zeros unless the column is text; --outcomes binary puts them back",
                      width, reader->width);
    if (reader->width || !width)
        return REFUSE(error,
                      width ? "the outcome is not written like the earlier ones" : "the outcome is missing");
    if (side == SIDE_UNKNOWN && width > 1)
        return REFUSE(error, "a bit string does not say where site 0 is: give --site0 left or --site0 right "
                             "(as in Qiskit), or a line '# site0:' above the first record");
    reader->width = width;
    reader->side = side;
    if (width > 1)
        site_order_use(&reader->order, reader->first_line, side);
    int place;
    for (size_t site = 0; reader->takes_all_sites && site < width; site++)
        TRY(site_map_add(reader->sites, (int64_t)site, &place, error));
    for (int i = 0; i < reader->sites->count; i++) {
        const size_t site = (size_t)reader->sites->named[i].site;
        TRY(site >= width || use_column(reader, site, reader->sites->named[i].place, error));
    }
    return open_row_set(reader, error);
}

bool reader_set_sites(ShotReader *reader, const int64_t *sites, size_t width, Error *error)
{
    reader->width = width;
    reader->has_named_sites = true;
    for (size_t column = 0; column < width; column++) {
        int place = site_map_find(reader->sites, sites[column]);
        TRY((!reader->takes_all_sites || site_map_add(reader->sites, sites[column], &place, error)) &&
            (place < 0 || use_column(reader, column, place, error)));
    }
    return open_row_set(reader, error);
}

static bool count_record_and_check_basis(ShotReader *reader, const char *basis, Error *error)
{
    reader->records++;
    reader->has_bases |= basis != NULL;
    return !basis || (cell_is_basis(basis) && (!basis[1] || strlen(basis) == reader->width)) ||
           REFUSE(error,
                  "the basis '%.60s' must have a letter X, Y or Z for each of the %zu sites of the outcome",
                  basis, reader->width);
}

/* Passes one outcome to reader->rows, or to reader->estimator if that is NULL. The characters '-' and
 * `minus_character` mean the eigenvalue -1. */
static bool add_record(ShotReader *reader, const char *outcomes, char minus_character, const char *basis,
                       double weight, Error *error)
{
    TRY(reader->options.is_independent || shot_sequence_add(&reader->sequence, outcomes, reader->width,
                                                            minus_character != '1', basis, weight, error));
    if (weight == 0)
        return true;
    for (size_t i = 0; i < reader->used_count; i++) {
        const size_t from_side = reader->used_columns[i].column;
        const size_t column = reader->side == SIDE_RIGHT ? reader->width - 1 - from_side : from_side;
        const char outcome = outcomes[column],
                   letter = (char)(basis ? basis[basis[1] ? column : 0] & ~0x20 : 'Z');
        const bool is_minus = ((outcome == '-') | (outcome == minus_character)) != reader->options.flips;
        if (reader->rows)
            row_set_put_site(reader->rows, (size_t)reader->used_columns[i].place, letter, is_minus);
        else
            estimator_set_site(reader->estimator, reader->used_columns[i].place, letter, is_minus);
    }
    if (reader->rows)
        return row_set_add(reader->rows, weight, error);
    estimator_add(reader->estimator, weight);
    return true;
}

bool reader_add_bits(ShotReader *reader, const char *bits, const char *basis, double weight, Error *error)
{
    return count_record_and_check_basis(reader, basis, error) &&
           add_record(reader, bits, '1', basis, weight, error);
}

/* Stores a row of ones until its meaning is known. It is merged with the previous one if their basis, weight
 * and side agree. */
static bool defer_row_of_ones(ShotReader *reader, const char *basis, double weight, Error *error)
{
    RowOfOnes *last = reader->deferred_count ? &reader->deferred[reader->deferred_count - 1] : NULL;
    if (last && last->side == reader->side && last->weight == weight &&
        (basis && last->basis ? text_equal(basis, last->basis) : basis == last->basis)) {
        last->copies++;
        return true;
    }
    TRY(RESERVE(&reader->pool, reader->deferred, reader->deferred_count + 1, error));
    reader->deferred[reader->deferred_count++] =
        (RowOfOnes){basis ? pool_format(&reader->pool, "%s", basis) : NULL, weight, 1, reader->side};
    return pool_check(&reader->pool, error);
}

bool reader_add_spins(ShotReader *reader, const char *spins, const char *basis, double weight, Error *error)
{
    TRY(count_record_and_check_basis(reader, basis, error));
    reader->has_zero |= memchr(spins, '0', reader->width) != NULL;
    reader->has_sign |= memchr(spins, '-', reader->width) || memchr(spins, '+', reader->width);
    if (reader->has_zero && reader->has_sign)
        return REFUSE(error, "the outcomes mix 0 with signed values; use 0 and 1, or +1 and -1");
    if (!reader->has_zero && !reader->has_sign)
        return defer_row_of_ones(reader, basis, weight, error);
    return (reader->options.is_unordered || reader_add_deferred(reader, error)) &&
           add_record(reader, spins, reader->has_zero ? '1' : '-', basis, weight, error);
}

bool reader_add_deferred(ShotReader *reader, Error *error)
{
    if (!reader->deferred_count)
        return true;
    if (!reader->has_zero && !reader->has_sign)
        return REFUSE(
            error,
            "every outcome is 1, which is Z = -1 as a bit but Z = +1 as a spin. Write +1, or bit strings");
    const Side side = reader->side;
    char *ones = ALLOC(&reader->pool, char, reader->width);
    TRY(pool_check(&reader->pool, error));
    memset(ones, '1', reader->width);
    for (const RowOfOnes *row = reader->deferred; row < reader->deferred + reader->deferred_count; row++) {
        reader->side = row->side;
        for (size_t copy = 0; copy < row->copies; copy++)
            TRY(add_record(reader, ones, reader->has_zero ? '1' : '-', row->basis, row->weight, error));
    }
    reader->side = side;
    reader->deferred_count = 0;
    return true;
}
