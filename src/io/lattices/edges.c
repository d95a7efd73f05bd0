/* Reads an edge list; see edges.h. A class is a named set of bonds, such as nn, and a colour is a class whose
 * name is a number. */
#include "io/lattices/edges.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/literal.h"
#include "io/text/names.h"
#include "io/text/number.h"
#include "model/operators/site_map.h"

/* What a column can hold: either end of an edge, its class, or its weight (a coupling strength). */
enum { FROM, TO, CLASS, WEIGHT, ROLES };
enum { MOST_WORDS = 2 * MOST_BONDS };

typedef struct {
    Lattice *lattice;
    Source *source;       /* the input file */
    Fields words;         /* the cells of the current line */
    SiteMap sites;        /* the site numbers that the edges have named so far */
    size_t repeats;       /* the number of edges that repeat or reverse an earlier one */
    bool has_bare_colour; /* some edge has a third number, and no header says that it is a colour */
    /* The remaining members are used only if the file has a header row. */
    size_t width, place[ROLES]; /* the number of columns, and the column of each role or NO_COLUMN */
    bool third_may_be_class; /* the header names no class or weight, so a word in the third cell is a class */
    double weight;           /* the coupling strength in the previous row, which all rows must share */
} EdgeReader;

static bool add_edge(EdgeReader *reader, const char *from, const char *to, const char *classes, Error *error)
{
    char names[128];
    double ends[2];
    int place;
    TRY(number_read_whole(from, "a site", 0, HIGHEST_SITE, &ends[0], error) &&
        number_read_whole(to, "a site", 0, HIGHEST_SITE, &ends[1], error));
    double colour, imaginary;
    const bool is_colour = number_parse(classes, &colour, &imaginary);
    const bool is_whole =
        is_colour && colour >= 0 && colour <= HIGHEST_SITE && colour == floor(colour) && imaginary == 0;
    const char *name = *classes ? classes : "nn";
    const int length = snprintf(names, sizeof names, "%s", is_colour ? format_number(colour).text : name);
    if ((is_colour && !is_whole) || (size_t)length >= sizeof names)
        return REFUSE(error,
                      "'%.40s' is no class or colour. A bond has no weight of its own: give each its term",
                      classes);
    const Bond bond = {names, (int)ends[0], (int)ends[1], {0}};
    if (bond.from == bond.to)
        return REFUSE(error, "the edge joins site %d to itself", bond.from);
    TRY(lattice_parse_classes(names, error) && site_map_add(&reader->sites, bond.from, &place, error) &&
        site_map_add(&reader->sites, bond.to, &place, error));
    return lattice_add_bond(reader->lattice, bond, error);
}

/* Adds the edges of one row or bracket: two sites, or two sites and a class. With `may_be_long` the words
 * may also be any number of pairs. */
static bool add_edges_of_words(EdgeReader *reader, char *const *words, size_t count, bool may_be_long,
                               Error *error)
{
    reader->has_bare_colour |= count == 3 && number_is_plausible(words[2]);
    if (count == 3)
        return add_edge(reader, words[0], words[1], words[2], error);
    if (count % 2 || (count > 2 && !may_be_long))
        return REFUSE(error, "an edge is two site numbers, and may have a class name or a colour after them");
    for (size_t i = 0; i < count; i += 2)
        TRY(add_edge(reader, words[i], words[i + 1], "", error));
    return true;
}

/* Reads edges that are written as a list in brackets, such as [[0, 1], [1, 2]]. */
static bool read_bracketed_list(EdgeReader *reader, Error *error)
{
    SCOPED_POOL(pool);
    Lexer lexer;
    char **words = NULL;
    size_t count = 0;
    int depth = 0;
    TRY(lexer_open(&lexer, reader->source, error));
    while (lexer.kind != TOKEN_END) {
        const bool closes = strchr(")]}", lexer.kind);
        if (lexer.kind == ':' || (lexer_closer(&lexer) && count) || count == MOST_WORDS)
            return REFUSE(error,
                          "%s:%zu: an edge list in brackets has only pairs, or pairs with a colour, as in "
                          "[[0, 1], [1, 2]]",
                          reader->source->name, reader->source->line_number);
        if (lexer_has_scalar(&lexer)) {
            TRY(RESERVE(&pool, words, count + 1, error));
            words[count++] = pool_format(&pool, "%s", lexer.text);
            TRY(pool_check(&pool, error));
        }
        TRY(!closes || add_edges_of_words(reader, words, count, depth == 1, error) ||
            AT_SOURCE(error, reader->source));
        while (closes && count > 0)
            pool_drop(&pool, words[--count]);
        depth += (lexer_closer(&lexer) != 0) - closes;
        TRY(lexer_next(&lexer, error));
    }
    return (!count && !depth) || REFUSE(error, "%s: the list of edges is cut short", reader->source->name);
}

/* Finds from the header row, already split into reader->words, which column has each role. */
static bool read_header(EdgeReader *reader, Error *error)
{
    static const char *const names[ROLES] = {"i|from|source|src|u|control|first", "j|to|target|dst|v|second",
                                             "colour|color|colours|colors|class|classes|type|kind|label",
                                             "weight|weights|coupling|strength"};
    const Fields *header = &reader->words;
    size_t *place = reader->place, others[3], other_count = 0;
    reader->width = fields_used(header);
    bool has_capital_i = false; /* a column J is a site if there is also a column I, and else a coupling */
    for (size_t i = 0; i < reader->width; i++)
        has_capital_i |= text_equal(header->cells[i], "I");
    for (size_t role = 0; role < ROLES; role++)
        place[role] = NO_COLUMN;
    for (size_t i = 0; i < reader->width; i++) {
        size_t role = 0;
        while (role < ROLES && !name_is(header->cells[i], names[role]))
            role++;
        role = text_equal(header->cells[i], "J") && reader->width > 2 && !has_capital_i ? WEIGHT : role;
        if (role < ROLES && place[role] != NO_COLUMN)
            return REFUSE(error, "the columns '%.30s' and '%.30s' mean the same; rename one",
                          header->cells[place[role]], header->cells[i]);
        if (role < ROLES)
            place[role] = i;
        else if (!name_is_index(header->cells[i]) && other_count++ < 3)
            others[other_count - 1] = i;
    }
    if (place[FROM] == NO_COLUMN && place[TO] == NO_COLUMN &&
        (other_count == 2 ||
         (other_count == 3 && others[2] == 2 && others[1] == 1 && name_site(header->cells[2]) < 0))) {
        const bool is_reversed = name_site(header->cells[others[0]]) > name_site(header->cells[others[1]]);
        place[FROM] = others[is_reversed];
        place[TO] = others[!is_reversed];
    }
    /* A third column with an unknown name is read as the class in those rows where it holds a word. */
    reader->third_may_be_class = place[CLASS] == NO_COLUMN && place[WEIGHT] == NO_COLUMN &&
                                 place[FROM] + place[TO] == 1 && reader->width <= 3;
    if (place[FROM] == NO_COLUMN || place[TO] == NO_COLUMN)
        return REFUSE(error, "the header does not say which columns are an edge's ends; name them i and j, "
                             "and a class 'class'");
    for (size_t i = 0; i < reader->width; i++)
        if (i != place[FROM] && i != place[TO] && i != place[CLASS] && !name_is_index(fields_at(header, i)))
            source_warn(reader->source, "the column '%.30s' is not used%s", header->cells[i],
                        reader->third_may_be_class ? ", unless it has the names of classes" : "");
    return true;
}

static bool read_row_under_header(EdgeReader *reader, Error *error)
{
    const Fields *row = &reader->words;
    const size_t *place = reader->place;
    double weight = 0;
    const bool has_third = reader->third_may_be_class && isalpha((unsigned char)*fields_at(row, 2));
    if (fields_used(row) > (has_third ? 3 : reader->width))
        return REFUSE(error, "the row has %zu cells, but the header has %zu", fields_used(row),
                      reader->width);
    TRY(place[WEIGHT] == NO_COLUMN ||
        number_read(fields_at(row, place[WEIGHT]), "the weight", &weight, error));
    if (reader->lattice->bond_count && weight != reader->weight)
        return REFUSE(error, "the edges differ in their weights, but a class term has all its bonds alike. "
                             "Give each bond its own term");
    reader->weight = weight;
    return add_edge(reader, fields_at(row, place[FROM]), fields_at(row, place[TO]),
                    fields_at(row, has_third ? 2 : place[CLASS]), error);
}

/* Reads one line: a header row, an edge or a title. A line of words above the edges is the header, unless
 * it looks like a sentence. */
static bool read_line(EdgeReader *reader, char *line, Error *error)
{
    Fields *words = &reader->words;
    const bool has_brackets = strpbrk(line, "[](){}");
    TRY(fields_split(words, line, fields_separator(line), error));
    if (!reader->lattice->bond_count && !*fields_at(words, 0) && text_equal(fields_at(words, 1), "0") &&
        text_equal(fields_at(words, 2), "1") && text_among(fields_at(words, 3), "|2")) {
        /* the header that pandas writes for unnamed columns */
        reader->has_bare_colour = fields_used(words) > 3;
        return fields_split(words, reader->has_bare_colour ? ",i,j,colour" : ",i,j", ',', error) &&
               read_header(reader, error);
    }
    const char *last = fields_at(words, fields_used(words) - 1);
    if (!reader->lattice->bond_count && !number_is_plausible(last) && !number_is_plausible(words->cells[0]) &&
        !number_is_plausible(fields_at(words, 1)) && !has_brackets &&
        (fields_separator(line) != ' ' ? fields_used(words) > 1
                                       : words->count == 2 || name_is(words->cells[0], "i|from|source|u")))
        return read_header(reader, error);
    if (reader->width)
        return read_row_under_header(reader, error);
    for (char *at = line; (at = strpbrk(at, "[](){},;"));)
        *at = ' ';
    TRY(fields_split(words, line, ' ', error));
    if (reader->lattice->bond_count || !words->count || !isalpha((unsigned char)*words->cells[0]) ||
        number_is_index(fields_at(words, 1)))
        return add_edges_of_words(reader, words->cells, words->count, has_brackets, error);
    source_warn_at(reader->source, reader->source->line_number, "the line is taken for a title");
    return true;
}

static bool read_edges(EdgeReader *reader, Error *error)
{
    Source *source = reader->source;
    const char *start = source->line ? literal_skip_call(source->line) : "",
               *second = *start ? strpbrk(start + 1, "[({") : NULL;
    if (*start && strchr("[({", *start) && (second || !strpbrk(start, ")]}")))
        return read_bracketed_list(reader, error);
    while (source->line)
        TRY((read_line(reader, source->line, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    return true;
}

/* Removes duplicate edges. A device's coupling map, for example, lists each edge in both directions. */
static bool remove_duplicates(EdgeReader *reader, Error *error)
{
    SCOPED_POOL(scratch);
    Lattice *lattice = reader->lattice;
    const bool *repeats = lattice_find_repeats(lattice, &scratch);
    TRY(pool_check(&scratch, error));
    for (size_t b = 0; b < lattice->bond_count; b++) {
        lattice->bonds[b - reader->repeats] = lattice->bonds[b];
        reader->repeats += repeats[b];
    }
    lattice->bond_count -= reader->repeats;
    return true;
}

/* Adds the sites. If all site numbers are below MASK_SITES (see model/operators/site_map.h), every number up
 * to the highest is a site, even without an edge. Otherwise only the numbers that occur in edges are sites.
 */
static bool add_sites(const EdgeReader *reader, Error *error)
{
    const SiteMap *map = &reader->sites;
    SCOPED_POOL(scratch);
    const NamedSite *sorted = site_map_sort(map, &scratch);
    TRY(pool_check(&scratch, error));
    TRY(lattice_add_ring(reader->lattice, (size_t)(map->span > MASK_SITES ? map->count : map->span), error));

    for (int s = 0; map->span > MASK_SITES && s < map->count; s++)
        reader->lattice->sites[s].skipped = sorted[s].site - s;
    if (map->span <= MASK_SITES && map->count < map->span)
        source_warn(
            reader->source,
            site_map_find(map, 0) < 0 && map->count + 1 == map->span
                ? "no edge has site 0. Sites count from 0; if these count from 1, there is an idle extra site"
                : "some numbers below the highest have no edge. They are sites all the same");
    return true;
}

/* If all edges have the same colour, also puts them in the nearest-neighbour class nn. */
static bool add_nn_class_if_one_colour(Lattice *lattice, Error *error)
{
    for (size_t b = 0; b < lattice->bond_count; b++)
        if (!number_is_index(lattice->bonds[b].classes) ||
            !text_equal(lattice->bonds[b].classes, lattice->bonds[0].classes))
            return true;
    const char *classes =
        lattice->bond_count ? pool_format(&lattice->pool, "nn|%s", lattice->bonds[0].classes) : NULL;
    for (size_t b = 0; classes && b < lattice->bond_count; b++)
        lattice->bonds[b].classes = classes;
    return pool_check(&lattice->pool, error);
}

/* Whether the first pair could be the numbers of sites and of edges, which many programs write before an
 * edge list. */
static bool may_begin_with_sizes(const Lattice *lattice)
{
    TRY(lattice->bond_count > 2 && (size_t)lattice->bonds[0].to == lattice->bond_count - 1);
    for (size_t b = 1; b < lattice->bond_count; b++)
        TRY(lattice->bonds[b].from <= lattice->bonds[0].from &&
            lattice->bonds[b].to <= lattice->bonds[0].from);
    return true;
}

bool edges_read(Lattice *lattice, Source *source, Error *error)
{
    EdgeReader reader = {.lattice = lattice, .source = source};
    const bool success =
        read_edges(&reader, error) && remove_duplicates(&reader, error) && add_sites(&reader, error);
    fields_free(&reader.words);
    site_map_free(&reader.sites);
    TRY(success && add_nn_class_if_one_colour(lattice, error));
    if (may_begin_with_sizes(lattice))
        source_warn(source, "the first pair is taken for an edge, though it could be the numbers of sites "
                            "and edges. If so, remove it");
    if (reader.has_bare_colour)
        source_warn(
            source,
            "the third number of an edge is taken for its colour, a class as in ZZ@0, and not for a weight");
    if (reader.repeats)
        source_warn(source, "%zu edges repeat earlier ones, or reverse them; each bond is taken once",
                    reader.repeats);
    return true;
}
