/* Cirq titles a joint measurement with a "joint key" that lists its qubits, as in q(2),q(1),q(0). Each
 * cell below is an integer whose highest bit belongs to the first qubit. Such a column is read as one
 * column for each qubit. */
#ifndef QIS_IO_SHOTS_FORMATS_JOINT_KEYS_H
#define QIS_IO_SHOTS_FORMATS_JOINT_KEYS_H

#include "io/shots/formats/header.h"

/* Replaces each joint key in the header by the names of its qubits, and makes preview_split expand its
 * cells. */
bool joint_keys_expand(ShotHeader *header, ShotPreview *preview, ShotReader *reader, Error *error);

/* Whether a name is a list such as q(2),q(1). */
bool joint_key_is_plausible(const char *name);

#endif
