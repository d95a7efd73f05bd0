/* The two formats of lattice files. A unit cell has lines "vector", "site" and "bond"; an edge list has pairs
 * of numbers. */
#ifndef QIS_IO_LATTICES_LATTICE_TEXT_H
#define QIS_IO_LATTICES_LATTICE_TEXT_H

#include "io/text/source.h"
#include "model/lattices/lattice.h"

/* Gives a unit cell, which has vectors, or the whole lattice of an edge list. */
bool lattice_read(Lattice *lattice, Source *source, Notes *notes, Error *error);

#endif
