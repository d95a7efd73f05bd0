/* Parses a list of spin quantum numbers, such as "1", "5/2,1/2,1/2" or "1.5 0.5". */
#ifndef QIS_IO_TERMS_SPIN_TEXT_H
#define QIS_IO_TERMS_SPIN_TEXT_H

#include "model/operators/spin_list.h"

bool spins_read(SpinList *spins, const char *text, Pool *pool, Error *error);

#endif
