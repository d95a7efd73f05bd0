/* Reads a lattice from an edge list: pairs of sites, each optionally with the name of its class of bonds,
 * such as nn, or with a colour (a class whose name is a number). The edges are rows such as "0,1,nn", or a
 * list in brackets such as [[0, 1], [1, 2]]. */
#ifndef QIS_IO_LATTICES_EDGES_H
#define QIS_IO_LATTICES_EDGES_H

#include "io/text/source.h"
#include "model/lattices/lattice.h"

/* Reads the edges from the source's current line to its end. */
bool edges_read(Lattice *lattice, Source *source, Error *error);

#endif
