/* An edge list: pairs of sites, each with a class or a colour if need be, in rows or in brackets. */
#ifndef QIS_IO_LATTICES_EDGES_H
#define QIS_IO_LATTICES_EDGES_H

#include "io/text/source.h"
#include "model/lattices/lattice.h"

/* Starts at the source's current line. */
bool edges_read(Lattice *lattice, Source *source, Notes *notes, Error *error);

#endif
