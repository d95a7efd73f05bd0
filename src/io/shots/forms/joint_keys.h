/* Cirq titles a joint measurement with its qubits, as in q(2),q(1),q(0). Each cell below is an integer whose
 * highest bit is that of the first qubit. Such a column is read as one column for each qubit. */
#ifndef QIS_IO_SHOTS_FORMS_JOINT_KEYS_H
#define QIS_IO_SHOTS_FORMS_JOINT_KEYS_H

#include "io/shots/forms/heading.h"

/* Puts the qubits in place of the heading's joint keys, and has the sample split their cells from now on. */
bool joint_keys_find(Heading *heading, Sample *sample, ShotReader *reader, Error *error);

/* Whether a name is a list such as q(2),q(1). */
bool joint_key_is_plausible(const char *name);

#endif
