#include "io/lattices/lattice_file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/lattices/edges.h"
#include "io/text/fields.h"
#include "io/text/number.h"
#include "model/operators/pauli.h"
#include "model/operators/site_map.h"

static bool read_coordinates(const Fields *words, size_t first, double *point, Error *error)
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

/* Reads one line of a unit cell file, which defines a lattice vector, a site or a bond. */
static bool read_cell_line(Lattice *cell, const Fields *words, Error *error)
{
    const char *keyword = fields_at(words, 0);
    if (text_among(keyword, "vector")) {
        if (cell->axes == MOST_AXES || cell->bond_count)
            return REFUSE(error, "a cell has at most %d vectors, which come before its bonds", MOST_AXES);
        return read_coordinates(words, 1, cell->vectors[cell->axes++], error);
    }
    if (text_among(keyword, "site")) {
        Site site = {.classes = fields_at(words, 1)};
        return read_coordinates(words, 2, site.position, error) &&
               lattice_parse_classes(words->cells[1], error) && lattice_add_site(cell, site, error);
    }
    return text_among(keyword, "bond")
               ? read_bond(cell, words, error)
               : REFUSE(error, "a line of a cell begins with vector, site or bond, not '%.40s'", keyword);
}

bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error)
{
    SCOPED_FIELDS(words);
    source->notes = notes;
    TRY(source_next_content(source, error) &&
        (!source->line || fields_split(&words, source->line, ' ', error)));
    const bool is_cell = source->line && text_among(fields_at(&words, 0), "vector|site|bond") &&
                         strpbrk(source->line, "0123456789");
    TRY(is_cell || edges_read(lattice, source, error));
    while (is_cell && source->line)
        TRY(((fields_split(&words, source->line, ' ', error) && read_cell_line(lattice, &words, error)) ||
             AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    statements_compare_sites(&source->statements, lattice->site_count, source->name, notes);
    return lattice->site_count || REFUSE(error, "%s: the lattice has no sites", source->name);
}

const char *lattice_path(const char *name, const char *const *paths, Pool *pool)
{
    for (; paths && *paths; paths++) {
        const char *path = pool_format(pool, "%s/%s" CELL_SUFFIX, *paths, name);
        if (path && access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

static int compare_names(const void *one, const void *other)
{
    return strcmp(*(const char *const *)one, *(const char *const *)other);
}

/* If `file` is named NAME.cell, adds NAME to the sorted list `names`, unless it is there already. */
static bool add_name(const char *file, Pool *pool, const char ***names, size_t *count, Error *error)
{
    const char *suffix = strrchr(file, '.');
    if (!suffix || !text_equal(suffix, CELL_SUFFIX))
        return true;
    const char *name = pool_format(pool, "%.*s", (int)(suffix - file), file);
    TRY(pool_check(pool, error) && RESERVE(pool, *names, *count + 1, error));
    if (!bsearch(&name, *names, *count, sizeof name, compare_names))
        (*names)[(*count)++] = name;
    qsort(*names, *count, sizeof name, compare_names);
    return true;
}

bool lattice_names(const char *const *paths, Pool *pool, const char ***names, size_t *count, Error *error)
{
    bool success = true;
    *names = NULL;
    for (*count = 0; success && paths && *paths; paths++) {
        DIR *directory = opendir(*paths);
        for (const struct dirent *entry; success && directory && (entry = readdir(directory));)
            success = add_name(entry->d_name, pool, names, count, error);
        if (directory)
            closedir(directory);
    }
    return success;
}

static bool refuse_unknown_lattice(const char *name, const char *const *paths, Error *error)
{
    SCOPED_POOL(scratch);
    const char **names, *list = "complete";
    size_t count;
    TRY(lattice_names(paths, &scratch, &names, &count, error));
    for (size_t i = 0; list && i < count; i++)
        list = pool_format(&scratch, "%s, %s", list, names[i]);
    return pool_check(&scratch, error) &&
           REFUSE(error, "unknown lattice '%.200s': it is no file, and none of %s", name, list);
}

static bool make_complete_graph(Lattice *lattice, const char *size, Error *error)
{
    double sites;
    TRY(number_read_whole(size, "the N of complete:N", 1, MOST_SITES, &sites, error) &&
        lattice_add_ring(lattice, (size_t)sites, error));
    for (int from = 0; from < sites; from++)
        for (int to = from + 1; to < sites; to++)
            TRY(lattice_add_bond(lattice, (Bond){"nn", from, to, {0}}, error));
    return true;
}

/* Repeats the unit cell. `size` is a text such as "3x4", and `boundaries` one such as "open,periodic". */
static bool tile_cell(Lattice *lattice, const Lattice *cell, const char *size, const char *boundaries,
                      Notes *notes, Error *error)
{
    static const char *const examples[] = {"", "8", "3x4", "2x2x2"};
    SCOPED_FIELDS(numbers);
    SCOPED_FIELDS(words);
    TRY(fields_split(&numbers, size, strchr(size, 'X') ? 'X' : 'x', error) &&
        fields_split(&words, boundaries, ',', error));
    const bool is_all_infinite = text_among(size, "inf");
    if (!*size || (numbers.count != (size_t)cell->axes && !is_all_infinite))
        return REFUSE(error, "the lattice '%s' needs %d length%s in unit cells, as in %s:%s", lattice->name,
                      cell->axes, cell->axes > 1 ? "s" : "", cell->name, examples[cell->axes]);
    int lengths[MOST_AXES];
    bool is_open[MOST_AXES], has_infinite = false;
    for (size_t axis = 0; axis < (size_t)cell->axes; axis++) {
        const char *word = words.count == 1               ? words.cells[0]
                           : words.count == numbers.count ? words.cells[axis]
                                                          : "?";
        double length = 0;
        const bool is_infinite = is_all_infinite || text_among(numbers.cells[axis], "inf");
        TRY(is_infinite ||
            number_read_whole(numbers.cells[axis], "a lattice's length", 1, MOST_SITES, &length, error));
        if (!text_among(word, "|open|periodic"))
            return REFUSE(error,
                          "the lattice '%s' must end in :open, :periodic, or one of the two for each "
                          "direction, as in :open,periodic",
                          lattice->name);
        lengths[axis] = (int)length;
        is_open[axis] = text_among(word, "open") && !is_infinite;
        has_infinite |= is_infinite;
    }
    return (has_infinite ? lattice_tile_infinitely : lattice_tile)(lattice, cell, lengths, is_open, notes,
                                                                   error);
}

/* Ends the text at its first colon, and returns the part after the colon, or "" if there is none. */
static char *cut_at_colon(char *text)
{
    char *rest = text + strcspn(text, ":");
    if (*rest)
        *rest++ = '\0';
    return rest;
}

bool lattice_load(Lattice *lattice, const char *specification, const char *const *paths,
                  const MemoryInputs *memory_inputs, Notes *notes, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_SOURCE(source);
    AT_SCOPE_END(lattice_free) Lattice cell = {0};
    char *name = pool_format(&scratch, "%s", specification);
    *lattice = (Lattice){0};
    lattice->name = pool_format(&lattice->pool, "%s", specification);
    TRY(pool_check(&scratch, error) && pool_check(&lattice->pool, error));
    char *last_part = strrchr(name, '/') ? strrchr(name, '/') : name;
    char *size = access(name, F_OK) == 0 ? strchr(name, '\0') : cut_at_colon(last_part),
         *boundaries = cut_at_colon(size);
    if (text_equal(name, "complete"))
        return make_complete_graph(lattice, size, error);
    const char *path = memory_inputs_find(memory_inputs, name) ? name : lattice_path(name, paths, &scratch);
    if (!path && access(name, F_OK) != 0)
        return refuse_unknown_lattice(name, paths, error);
    TRY(source_open(&source, path ? path : name, memory_inputs, error) &&
        lattice_read(&cell, &source, notes, error));
    cell.name = name;
    if (cell.axes)
        return tile_cell(lattice, &cell, size, boundaries, notes, error);
    if (*size)
        return REFUSE(error, "%s has no vectors, so it is a whole lattice and takes no size", name);
    return lattice_tile(lattice, &cell, NULL, NULL, notes, error);
}
