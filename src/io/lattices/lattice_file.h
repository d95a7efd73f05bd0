/* Builds the lattice that --lattice specifies, from a named unit cell, a unit cell file or an edge list. */
#ifndef QIS_IO_LATTICES_LATTICE_FILE_H
#define QIS_IO_LATTICES_LATTICE_FILE_H

#include "io/text/source.h"
#include "model/lattices/lattice.h"

#define CELL_SUFFIX ".cell"

/* Parses a lattice file. The file is either a unit cell, with lines such as "vector 1 0", "site A 0 0" and
 * "bond nn 0 0 1 0", or an edge list (see edges.h). The result is a unit cell if it has lattice vectors
 * (axes > 0), and otherwise the whole lattice. */
bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error);

/* The specification is NAME:3x4[:open], complete:N, FILE:3x4[:open] or FILE, and a length may be inf. NAME
 * stands for the file NAME.cell in one of the folders `paths`, a list that ends with NULL. Free the
 * lattice even if this fails. */
bool lattice_load(Lattice *lattice, const char *specification, const char *const *paths,
                  const MemoryInputs *memory_inputs, Notes *notes, Error *error);

/* Gives the sorted names of the unit cell files in the folders `paths`. */
bool lattice_names(const char *const *paths, Pool *pool, const char ***names, size_t *count, Error *error);

/* The path of NAME.cell in the first of the folders that has such a file, or NULL. */
const char *lattice_path(const char *name, const char *const *paths, Pool *pool);

#endif
