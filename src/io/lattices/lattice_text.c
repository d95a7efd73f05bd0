#include "io/lattices/lattice_text.h"

#include "base/vector.h"
#include "io/lattices/edges.h"
#include "io/text/fields.h"
#include "io/text/number.h"
#include "model/operators/pauli.h"

static bool read_point(const Fields *words, size_t first, double *point, Error *error)
{
    if (words->count <= first || words->count > first + MOST_AXES)
        return REFUSE(error, "one to three coordinates are needed, as in 'vector 1 0' or 'site A 0.5 0'");
    for (size_t i = first; i < words->count; i++)
        TRY(number_read(words->cells[i], "the coordinate", &point[i - first], error));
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
    TRY(lattice_parse_classes(words->cells[1], error));
    for (size_t i = 2; i < words->count; i++) {
        double number;
        TRY(i < 4 ? number_read_whole(words->cells[i], "a site of the cell", 0, (double)cell->site_count - 1,
                                      &number, error)
                  : number_read_whole(words->cells[i], "an offset", -MASK_SITES, MASK_SITES, &number, error));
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
        return read_point(words, 2, site.position, error) && lattice_parse_classes(words->cells[1], error) &&
               lattice_add_site(cell, site, error);
    }
    return text_among(keyword, "bond")
               ? read_bond(cell, words, error)
               : REFUSE(error, "a line of a cell begins with vector, site or bond, not '%.40s'", keyword);
}

bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error)
{
    SCOPED_FIELDS(words);
    TRY(source_next_content(source, error) &&
        (!source->line || fields_split(&words, source->line, ' ', error)));
    const bool is_cell = source->line && text_among(fields_at(&words, 0), "vector|site|bond") &&
                         strpbrk(source->line, "0123456789");
    TRY(is_cell || edges_read(lattice, source, notes, error));
    while (is_cell && source->line)
        TRY(((fields_split(&words, source->line, ' ', error) && read_cell_line(lattice, &words, error)) ||
             AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    statements_compare_sites(&source->statements, lattice->site_count, source->name, notes);
    return lattice->site_count || REFUSE(error, "%s: the lattice has no sites", source->name);
}
