/* A list of spins as people write it: "1", "5/2,1/2,1/2" or "1.5 0.5". */
#ifndef QIS_IO_TERMS_SPIN_TEXT_H
#define QIS_IO_TERMS_SPIN_TEXT_H

#include "model/operators/spin_list.h"

bool spins_read(SpinList *spins, const char *text, Pool *pool, Error *error);

#endif
