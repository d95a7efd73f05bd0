#include <string.h>

#include "cli/command.h"
#include "io/lattices/lattice_file.h"
#include "io/text/writer.h"
#include "run/options/inputs.h"

static void print_classes(const char *classes)
{
    for (; *classes; classes++)
        putchar(*classes == '|' ? ' ' : *classes);
}

static bool print_cell(const char *name, const char *path, Error *error)
{
    static const char *const sizes[] = {"", ":L", ":LxM", ":LxMxN"};
    SCOPED_SOURCE(source);
    AT_SCOPE_END(lattice_free) Lattice cell = {0};
    TRY(source_open(&source, path, error) && lattice_read(&cell, &source, NULL, error));
    write_cell(stdout, name);
    printf(",%s,%zu,", sizes[cell.axes] + (cell.axes > 0), cell.site_count);
    print_classes(lattice_classes(&cell, 2).text);
    putchar('\n');
    return true;
}

static bool list_lattices(const char *const *paths, Pool *pool, Error *error)
{
    const char **names;
    size_t count;
    TRY(lattice_names(paths, pool, &names, &count, error));
    puts("# Write NAME:SIZE in unit cells, as in kagome:2x2. It is periodic unless :open "
         "follows.\nname,size,sites_per_cell,bond_classes");
    for (size_t i = 0; i < count; i++) {
        const char *path = lattice_path(names[i], paths, pool);
        TRY(pool_check(pool, error) && (!path || print_cell(names[i], path, error)));
    }
    puts("complete,N,1,nn");
    return true;
}

static void print_lattice(const Lattice *lattice)
{
    write_summary(stdout, "lattice", lattice->name);
    printf("# sites: %zu\n# bonds: %zu\nkind,classes,site,partner,x,y,z\n", lattice->site_count,
           lattice->bond_count);
    for (size_t s = 0; s < lattice->site_count; s++) {
        fputs("site,", stdout);
        print_classes(lattice->sites[s].classes);
        printf(",%d,", lattice_site(lattice, s));
        for (int axis = 0; axis < MOST_AXES; axis++)
            write_number(stdout, lattice->sites[s].position[axis]);
        putchar('\n');
    }
    for (size_t b = 0; b < lattice->bond_count; b++) {
        fputs("bond,", stdout);
        print_classes(lattice->bonds[b].classes);
        printf(",%d,%d,,,\n", lattice->bonds[b].from, lattice->bonds[b].to);
    }
}

static bool act(const Options *options, Notes *notes, Error *error)
{
    SCOPED_INPUTS(inputs);
    Options named = *options;
    if (options->operand)
        named.values[OPTION_LATTICE] = options->operand;
    TRY(inputs_open(&inputs, &named, notes, error));
    if (!named.values[OPTION_LATTICE])
        return list_lattices(inputs.context.lattice_paths, &inputs.pool, error);
    TRY(lattice_require_finite(&inputs.context.lattice, "a list of sites", error));
    print_lattice(&inputs.context.lattice);
    return true;
}

const Command command_lattice = {.name = "lattice",
                                 .operand = "[LATTICE]",
                                 .purpose = "Lists the lattices, or prints the sites and bonds of one",
                                 .example = "qis lattice honeycomb:2x3:open",
                                 .act = act};
