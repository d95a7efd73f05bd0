/* `qis lattice` lists the known lattices, or prints the sites and the bonds of one. */
#include <string.h>

#include "io/lattices/lattice_file.h"
#include "run/command.h"
#include "tasks/common/inputs.h"

/* Writes the classes of a site or bond as one cell of the table, with blanks in place of '|'. A class is a
 * named set of sites or bonds, such as "nn" for nearest neighbours. */
static bool put_classes(Output *output, const char *classes, Error *error)
{
    SCOPED_POOL(scratch);
    char *spaced = pool_format(&scratch, "%s", classes);
    TRY(pool_check(&scratch, error));
    for (char *bar = spaced; (bar = strchr(bar, '|'));)
        *bar = ' ';
    output_text(output, spaced);
    return true;
}

/* Writes one row of the list of lattices, for the unit cell in the file at `path`. */
static bool put_unit_cell(Output *output, const char *name, const char *path, Error *error)
{
    static const char *const sizes[] = {"", "L", "LxM", "LxMxN"};
    SCOPED_SOURCE(source);
    AT_SCOPE_END(lattice_free) Lattice cell = {0};
    TRY(source_open(&source, path, NULL, error) && lattice_read(&cell, &source, NULL, error));
    output_text(output, name);
    output_text(output, sizes[cell.axes]);
    output_count(output, (int64_t)cell.site_count);
    return put_classes(output, lattice_classes(&cell, 2).text, error);
}

static bool list_lattices(Output *output, const char *const *paths, Pool *pool, Error *error)
{
    const char **names;
    size_t count;
    TRY(lattice_names(paths, pool, &names, &count, error));
    if (output->file)
        fputs("# Write NAME:SIZE in unit cells, as in kagome:2x2. It is periodic unless :open follows.\n",
              output->file);
    output_titles(output, "name,size,sites_per_cell,bond_classes");
    for (size_t i = 0; i < count; i++) {
        const char *path = lattice_path(names[i], paths, pool);
        TRY(pool_check(pool, error) && (!path || put_unit_cell(output, names[i], path, error)));
    }
    output_text(output, "complete");
    output_text(output, "N");
    output_count(output, 1);
    output_text(output, "nn");
    return true;
}

/* Writes a table with a row for each site and each bond of the lattice. */
static bool put_lattice(Output *output, const Lattice *lattice, Error *error)
{
    output_summary(output, "lattice", lattice->name);
    output_summary_count(output, "sites", (int64_t)lattice->site_count);
    output_summary_count(output, "bonds", (int64_t)lattice->bond_count);
    output_titles(output, "kind,classes,site,partner,x,y,z");
    for (size_t s = 0; s < lattice->site_count; s++) {
        output_text(output, "site");
        TRY(put_classes(output, lattice->sites[s].classes, error));
        output_count(output, lattice_site(lattice, s));
        output_blank(output);
        for (int axis = 0; axis < MOST_AXES; axis++)
            output_number(output, lattice->sites[s].position[axis]);
    }
    for (size_t b = 0; b < lattice->bond_count; b++) {
        output_text(output, "bond");
        TRY(put_classes(output, lattice->bonds[b].classes, error));
        output_count(output, lattice->bonds[b].from);
        output_count(output, lattice->bonds[b].to);
        for (int axis = 0; axis < MOST_AXES; axis++)
            output_blank(output);
    }
    return true;
}

static bool print_lattice(const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    SCOPED_INPUTS(inputs);
    Options named = *options;
    if (options->operand)
        named.values[OPTION_LATTICE] = options->operand;
    TRY(inputs_open(&inputs, &named, &outcome->notes, error));
    if (!named.values[OPTION_LATTICE])
        return list_lattices(output, inputs.context.lattice_paths, &inputs.pool, error);
    return lattice_require_finite(&inputs.context.lattice, "a list of sites", error) &&
           put_lattice(output, &inputs.context.lattice, error);
}

const Command command_lattice = {.name = "lattice",
                                 .operand = "[LATTICE]",
                                 .purpose = "Lists the lattices, or prints the sites and bonds of one",
                                 .example = "qis lattice honeycomb:2x3:open",
                                 .options = "lattice",
                                 .act = print_lattice};
