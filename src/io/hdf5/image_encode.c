/* Writes a Record as an HDF5 file image, with checksums on the datasets. See image.h. */
#include "base/vector.h"
#include "io/hdf5/handles.h"
#include "io/hdf5/image.h"

enum { CHUNK_BYTES = 1 << 22 };

static hid_t dataspace_of(const Entry *entry, hsize_t *extent)
{
    for (int axis = 0; axis < entry->shape.axes; axis++)
        extent[axis] = entry->shape.extent[axis];
    return entry->shape.axes ? H5Screate_simple(entry->shape.axes, extent, NULL) : H5Screate(H5S_SCALAR);
}

/* Strings are written with variable length, because h5py returns a fixed-length string as bytes rather
 * than str. */
static bool write_attribute(hid_t file, const Entry *entry)
{
    HANDLE type = handle_for_type(entry->type, H5T_VARIABLE), space = H5Screate(H5S_SCALAR);
    HANDLE attribute = H5Acreate2(file, entry->name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    return H5Awrite(attribute, type, entry->type == ENTRY_TEXT ? (const void *)&entry->data : entry->data) >=
           0;
}

/* Enables the Fletcher-32 checksum, which requires a chunked dataset. The array is divided evenly,
 * because HDF5 stores a partly used chunk at full size. */
static bool add_checksum(hid_t properties, const Entry *entry, hsize_t *extent)
{
    size_t pieces = entry_count(entry) * entry->item_bytes / CHUNK_BYTES + 1;
    for (int axis = 0; axis < entry->shape.axes; axis++) {
        const size_t cuts = size_min(pieces, extent[axis]);
        extent[axis] = (extent[axis] + cuts - 1) / cuts;
        pieces = (pieces + cuts - 1) / cuts;
    }
    return H5Pset_chunk(properties, entry->shape.axes, extent) >= 0 && H5Pset_fletcher32(properties) >= 0;
}

static bool write_dataset(hid_t file, hid_t links, const Entry *entry)
{
    hsize_t extent[3];
    HANDLE type = handle_for_type(entry->type, entry->item_bytes), space = dataspace_of(entry, extent),
           properties = H5Pcreate(H5P_DATASET_CREATE);
    TRY(H5Pset_obj_track_times(properties, false) >= 0);
    /* A single value is stored in the dataset's header, which has its own checksum. */
    if (entry->shape.axes == 0 && entry->item_bytes < 60000)
        TRY(H5Pset_layout(properties, H5D_COMPACT) >= 0);
    else if (entry->shape.axes && entry_count(entry))
        TRY(add_checksum(properties, entry, extent));
    HANDLE dataset = H5Dcreate2(file, entry->name, type, space, links, properties, H5P_DEFAULT);
    return dataset >= 0 &&
           (!entry_count(entry) || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, entry->data) >= 0);
}

/* The context of the allocation callbacks below. They take the file's buffer from the pool, so that the
 * buffer outlives the file. That is necessary because the file's header (the superblock) gets its final
 * checksum only when the file is closed. */
typedef struct {
    Pool *pool;
    FileImage *image;
} ImageAllocator;

static void *on_realloc(void *old, size_t size, H5FD_file_image_op_t operation, void *context)
{
    (void)old, (void)operation;
    const ImageAllocator *allocator = context;
    Error error; /* ignored here: the pool remembers the failure */
    allocator->image->size = size;
    return pool_reserve(allocator->pool, &allocator->image->bytes, size, 1, &error) ? allocator->image->bytes
                                                                                    : NULL;
}

static void *on_malloc(size_t size, H5FD_file_image_op_t operation, void *context)
{
    return on_realloc(NULL, size, operation, context);
}

/* Frees nothing, because the pool owns the buffer. */
static herr_t on_free(void *bytes, H5FD_file_image_op_t operation, void *context)
{
    (void)bytes, (void)operation, (void)context;
    return 0;
}

static void *on_context_copy(void *context)
{
    return context;
}

static herr_t on_context_free(void *context)
{
    (void)context;
    return 0;
}

bool image_encode(const Record *record, Pool *pool, FileImage *image, Error *error)
{
    SILENCE_HDF5;
    *image = (FileImage){0};
    ImageAllocator allocator = {pool, image};
    H5FD_file_image_callbacks_t callbacks = {on_malloc,       NULL,      on_realloc, on_free, on_context_copy,
                                             on_context_free, &allocator};
    HANDLE access = H5Pcreate(H5P_FILE_ACCESS), links = H5Pcreate(H5P_LINK_CREATE);
    /* The HDF5 1.10 format has checksums on all metadata except the heap of strings, which image_decode
     * checks itself. */
    const bool is_ready = H5Pset_fapl_core(access, 1 << 16, false) >= 0 &&
                          H5Pset_file_image_callbacks(access, &callbacks) >= 0 &&
                          H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0 &&
                          H5Pset_create_intermediate_group(links, 1) >= 0;
    const hid_t file =
        is_ready ? H5Fcreate(image_name(&access).text, H5F_ACC_TRUNC, H5P_DEFAULT, access) : -1;
    const Entry *entry = record->first;
    while (entry &&
           (strchr(entry->name, '/') ? write_dataset(file, links, entry) : write_attribute(file, entry)))
        entry = entry->next;
    const bool is_closed = file >= 0 && H5Fclose(file) >= 0;
    TRY(pool_check(pool, error));
    if (entry || !is_closed || !image_stated_size(*image))
        return FAIL(error, "HDF5 could not encode /%s", entry ? entry->name : "");
    image->size = size_min(image->size, image_stated_size(*image));
    return true;
}
