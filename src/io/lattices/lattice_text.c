#include "io/lattices/lattice_text.h"

#include <ctype.h>

#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/number.h"
#include "model/operators/pauli.h"

typedef struct {
    Lattice *lattice;
    Fields words;
    bool is_cell;
    size_t repeats, edge_sites;
    bool names_site_zero;
} Reading;

static bool read_point(const Fields *words, size_t first, double *point, Error *error)
{
    if (words->count <= first || words->count > first + MOST_AXES)
        return REFUSE(error, "one to three coordinates are needed, as in 'vector 1 0' or 'site A 0.5 0'");
    for (size_t i = first; i < words->count; i++)
        TRY(number_read(words->cells[i], "the coordinate", &point[i - first], error));
    return true;
}

static bool read_classes(char *classes, Error *error)
{
    for (char *at = classes; *at; at++) {
        if (!isalnum((unsigned char)*at) && *at != '_' && *at != ',')
            return REFUSE(error, "the class '%.40s' may have only letters, digits and '_'", classes);
        *at = (char)(*at == ',' ? '|' : *at);
    }
    return true;
}

static bool read_bond(Lattice *cell, const Fields *words, Error *error)
{
    if (words->count != 4 + (size_t)cell->axes)
        return REFUSE(error,
                      "a bond has its classes, two sites and an offset for each of the %d vectors above it, "
                      "as in 'bond nn 0 1 0 0'",
                      cell->axes);
    Bond bond = {.classes = words->cells[1]};
    TRY(read_classes(words->cells[1], error));
    for (size_t i = 2; i < words->count; i++) {
        double number;
        TRY(i < 4 ? number_read_whole(words->cells[i], "a site of the cell", 0, (double)cell->site_count - 1,
                                      &number, error)
                  : number_read_whole(words->cells[i], "an offset", -MAX_SITES, MAX_SITES, &number, error));
        *(i == 2 ? &bond.from : i == 3 ? &bond.to : &bond.offset[i - 4]) = (int)number;
    }
    if (bond.from == bond.to && !bond.offset[0] && !bond.offset[1] && !bond.offset[2])
        return REFUSE(error, "the bond joins a site to itself");
    return lattice_add_bond(cell, bond, error);
}

static bool read_cell_line(Lattice *cell, const Fields *words, Error *error)
{
    const char *keyword = fields_at(words, 0);
    if (text_among(keyword, "vector")) {
        if (cell->axes == MOST_AXES || cell->bond_count)
            return REFUSE(error, "a cell has at most %d vectors, which come before its bonds", MOST_AXES);
        return read_point(words, 1, cell->vectors[cell->axes++], error);
    }
    if (text_among(keyword, "site")) {
        Site site = {.classes = fields_at(words, 1)};
        return read_point(words, 2, site.position, error) && read_classes(words->cells[1], error) &&
               lattice_add_site(cell, site, error);
    }
    return text_among(keyword, "bond")
               ? read_bond(cell, words, error)
               : REFUSE(error, "a line of a cell begins with vector, site or bond, not '%.40s'", keyword);
}

/* A coupling map lists each edge both ways. */
static bool add_edge(Reading *reading, const char *from, const char *to, const char *classes, Error *error)
{
    double ends[2];
    TRY(number_read_whole(from, "a site", 0, MAX_SITES - 1, &ends[0], error) &&
        number_read_whole(to, "a site", 0, MAX_SITES - 1, &ends[1], error));
    const Bond bond = {classes, (int)ends[0], (int)ends[1], {0}};
    if (bond.from == bond.to)
        return REFUSE(error, "the edge joins site %d to itself", bond.from);
    reading->edge_sites = size_max(reading->edge_sites, (size_t)fmax(ends[0], ends[1]) + 1);
    reading->names_site_zero |= fmin(ends[0], ends[1]) == 0;
    const Lattice *lattice = reading->lattice;
    for (size_t b = 0; b < lattice->bond_count; b++) {
        const Bond *old = &lattice->bonds[b];
        if (old->from + old->to == bond.from + bond.to && (old->from == bond.from || old->from == bond.to) &&
            text_equal(old->classes, classes)) {
            reading->repeats++;
            return true;
        }
    }
    return lattice_add_bond(reading->lattice, bond, error);
}

/* "0 1", "0,1,class", or any number of pairs in brackets. */
static bool read_edge_line(Reading *reading, char *line, Error *error)
{
    const bool has_brackets = strpbrk(line, "[](){}");
    for (char *at = line; (at = strpbrk(at, "[](){},;"));)
        *at = ' ';
    Fields *words = &reading->words;
    TRY(fields_split(words, line, ' ', error));
    if (!reading->lattice->bond_count && words->count && isalpha((unsigned char)*words->cells[0]) &&
        !number_is_index(fields_at(words, 1)))
        return true; /* a header */
    if (words->count == 3 && isalpha((unsigned char)*words->cells[2]))
        return read_classes(words->cells[2], error) &&
               add_edge(reading, words->cells[0], words->cells[1], words->cells[2], error);
    if (words->count % 2 || (words->count > 2 && !has_brackets))
        return REFUSE(error, "an edge is two site numbers, and may have a class name after them");
    for (size_t i = 0; i < words->count; i += 2)
        TRY(add_edge(reading, words->cells[i], words->cells[i + 1], "nn", error));
    return true;
}

static bool read_lines(Reading *reading, Source *source, Error *error)
{
    for (bool is_first = true;; is_first = false) {
        TRY(source_next_content(source, error));
        if (!source->line)
            return true;
        TRY(fields_split(&reading->words, source->line, ' ', error));
        reading->is_cell |= is_first && text_among(fields_at(&reading->words, 0), "vector|site|bond") &&
                            strpbrk(source->line, "0123456789");
        TRY((reading->is_cell ? read_cell_line(reading->lattice, &reading->words, error)
                              : read_edge_line(reading, source->line, error)) ||
            AT_SOURCE(error, source));
    }
}

bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error)
{
    Reading reading = {.lattice = lattice};
    const bool success = read_lines(&reading, source, error);
    fields_free(&reading.words);
    TRY(success && lattice_add_ring(lattice, reading.edge_sites, error));
    if (reading.repeats)
        notes_add(notes, "%s: %zu edges repeat earlier ones, or reverse them; each bond is taken once",
                  source->name, reading.repeats);
    if (reading.edge_sites && !reading.names_site_zero)
        notes_add(
            notes,
            "%s: no edge has site 0. Sites count from 0; if these count from 1, there is an idle extra site",
            source->name);
    return lattice->site_count || REFUSE(error, "%s: the lattice has no sites", source->name);
}
