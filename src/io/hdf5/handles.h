/* Helpers for the HDF5 library: identifiers that are closed automatically, silencing of its error output,
 * and the HDF5 types of a Record's entries. */
#ifndef QIS_IO_HDF5_HANDLES_H
#define QIS_IO_HDF5_HANDLES_H

#include <hdf5.h>

#include "base/record.h"

static inline void handle_release(const hid_t *handle)
{
    if (*handle >= 0)
        H5Idec_ref(*handle);
}

/* Declares an HDF5 identifier that is closed at the end of its scope. An HDF5 call fails if it is given an
 * invalid identifier, so it is enough to check the last call of a chain. */
#define HANDLE AT_SCOPE_END(handle_release) const hid_t

/* HDF5's error printer, as it was before SILENCE_HDF5. That macro stops HDF5 from printing until the end
 * of the scope, and then restores the calling program's setting. */
typedef struct {
    H5E_auto2_t print;
    void *context;
} ErrorPrinter;

static inline ErrorPrinter silence_begin(void)
{
    ErrorPrinter before = {0};
    H5Eget_auto2(H5E_DEFAULT, &before.print, &before.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return before;
}

static inline void silence_end(const ErrorPrinter *before)
{
    H5Eset_auto2(H5E_DEFAULT, before->print, before->context);
}

#define SILENCE_HDF5 \
    __attribute__((unused)) AT_SCOPE_END(silence_end) const ErrorPrinter silence = silence_begin()

/* A new HDF5 datatype for an entry, or -1 on failure. `text_bytes` may be H5T_VARIABLE. A complex number
 * is the compound {r, i} that h5py uses. */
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
