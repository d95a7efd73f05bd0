/* The operators of a problem as block-cyclic matrices, in the admissible subspace. Collective. */
#ifndef QIS_ENGINE_FAMILY_H
#define QIS_ENGINE_FAMILY_H

#include "engine/engine.h"
#include "engine/subspace.h"

typedef struct {
    Grid grid;
    Subspace subspace; /* on rank 0, for matrices from a file */
    Matrix dual;       /* K0 */
    Matrix work, vectors, spare;
    double *levels;
    double *operators, *positive_parts; /* this rank's blocks, one operator after the other */
} Family;

/* Also fills the engine's facts and solver. Close it also if this fails. */
bool family_open(Family *family, Engine *engine, Error *error);
void family_close(Family *family);

/* Member j of family->operators or family->positive_parts. */
static inline Matrix family_member(const Family *family, double *list, size_t j)
{
    Matrix member = family->dual;
    member.data = list + j * matrix_size(&member);
    return member;
}

#endif
