/* Hashes that tell whether two clusters have the same problem, however their sites are numbered. */
#ifndef QIS_ENGINE_EXPANSION_LIKENESS_H
#define QIS_ENGINE_EXPANSION_LIKENESS_H

#include "engine/expansion/pieces.h"
#include "model/symmetry/word.h"

uint64_t likeness_mix(uint64_t hash, double number);

/* Of a link's pieces and their data, and of a single site's spin. A bond to a further neighbour differs from
 * a nearest one with the same coupling, since the smaller clusters within a patch follow the nearest. */
uint64_t likeness_of_link(const Pieces *pieces, size_t link);

/* Of a patch's problem, with its sites in their own order. */
uint64_t likeness_in_order(const Pieces *pieces, const Patch *patch);

typedef struct {
    uint64_t hash;
    size_t place;
} HashedPiece;

/* Hashes each piece of a patch together with where it stands, and returns the hash of all. `link_hashes` are
 * what the caller tells links apart by. */
Word likeness_of_patch(const Pieces *pieces, const uint64_t *link_hashes, const Patch *patch,
                       HashedPiece *hashed);

#endif
