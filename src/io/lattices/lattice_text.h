/* Parses a lattice file. The file is either a unit cell, with lines such as "vector 1 0", "site A 0 0" and
 * "bond nn 0 0 1 0", or an edge list (see edges.h). */
#ifndef QIS_IO_LATTICES_LATTICE_TEXT_H
#define QIS_IO_LATTICES_LATTICE_TEXT_H

#include "io/text/source.h"
#include "model/lattices/lattice.h"

/* The result is a unit cell if it has lattice vectors (axes > 0), and otherwise a complete lattice. */
bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error);

#endif
