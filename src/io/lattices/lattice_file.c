#include "io/lattices/lattice_file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/text/fields.h"
#include "io/text/number.h"
#include "model/operators/site_map.h"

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

static bool refuse_name(const char *name, const char *const *paths, Error *error)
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

static bool make_complete(Lattice *lattice, const char *size, Error *error)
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
        return make_complete(lattice, size, error);
    const char *path = memory_inputs_find(memory_inputs, name) ? name : lattice_path(name, paths, &scratch);
    if (!path && access(name, F_OK) != 0)
        return refuse_name(name, paths, error);
    TRY(source_open(&source, path ? path : name, memory_inputs, error) &&
        lattice_read(&cell, &source, notes, error));
    cell.name = name;
    if (cell.axes)
        return tile_cell(lattice, &cell, size, boundaries, notes, error);
    if (*size)
        return REFUSE(error, "%s has no vectors, so it is a whole lattice and takes no size", name);
    return lattice_tile(lattice, &cell, NULL, NULL, notes, error);
}
