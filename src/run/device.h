/* The engine of the paper's section 6.3: rank 0 hands beta H to a command, and reads the averages back. */
#ifndef QIS_RUN_DEVICE_H
#define QIS_RUN_DEVICE_H

#include "engine/engine.h"

/* Makes an engine that is not yet open a device. */
bool device_attach(Engine *engine, const char *command, double timeout, Error *error);

#endif
