/* HDF5 identifiers that close themselves, and the types of a record's entries. */
#ifndef QIS_IO_HDF5_HANDLES_H
#define QIS_IO_HDF5_HANDLES_H

#include <hdf5.h>

#include "base/record.h"

static inline void handle_release(const hid_t *handle)
{
    if (*handle >= 0)
        H5Idec_ref(*handle);
}

/* A call that is given an invalid identifier fails too, so checking the last call of a chain checks all. */
#define HANDLE AT_SCOPE_END(handle_release) const hid_t

/* Keeps HDF5 from printing until the end of the scope, and then gives the program's own setting back. */
typedef struct {
    H5E_auto2_t print;
    void *context;
} Silence;

static inline Silence silence_begin(void)
{
    Silence before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.print, &before.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

static inline void silence_end(const Silence *before)
{
    H5Eset_auto2(H5E_DEFAULT, before->print, before->context);
}

#define SILENCE_HDF5 __attribute__((unused)) AT_SCOPE_END(silence_end) const Silence silence = silence_begin()

/* `text_bytes` may be H5T_VARIABLE. Complex numbers are h5py's compound {r, i}. */
static inline hid_t handle_for_type(EntryType type, size_t text_bytes)
{
    if (type == ENTRY_REAL || type == ENTRY_INTEGER)
        return H5Tcopy(type == ENTRY_REAL ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64);
    const hid_t made = type == ENTRY_TEXT ? H5Tcopy(H5T_C_S1) : H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    if (type == ENTRY_TEXT ? H5Tset_size(made, text_bytes) >= 0 && H5Tset_cset(made, H5T_CSET_UTF8) >= 0
                           : H5Tinsert(made, "r", 0, H5T_NATIVE_DOUBLE) >= 0 &&
                                 H5Tinsert(made, "i", sizeof(double), H5T_NATIVE_DOUBLE) >= 0)
        return made;
    handle_release(&made);
    return -1;
}

#endif
