/* Reads an HDF5 file image into a Record, guarding against damaged files. See image.h. */
#include <stdio.h>

#include "base/host.h"
#include "base/text.h"
#include "base/vector.h"
#include "io/hdf5/handles.h"
#include "io/hdf5/image.h"

/* The state of the recursive walk through a file's groups. */
typedef struct {
    Record *record;
    const char *names; /* the datasets to read, as in "F|X0"; NULL for all of a run file */
    Error *error;      /* receives the message if the walk fails */
    int depth;
    char path[64]; /* the HDF5 path of the current group or dataset */
} GroupWalk;

static const char SIGNATURE[] = "\x89HDF\r\n\x1a\n";

/* The signature may also be at offset 512, 1024, 2048 and so on, because MATLAB and other programs put a
 * user block first. */
bool image_has_signature(FileImage image)
{
    for (size_t offset = 0; offset + 8 <= image.size; offset = offset ? 2 * offset : 512)
        if (memcmp((const char *)image.bytes + offset, SIGNATURE, 8) == 0)
            return true;
    return image.size > 0 && image.size < 8 && memcmp(image.bytes, SIGNATURE, image.size) == 0;
}

static size_t little_endian(const unsigned char *bytes, size_t width)
{
    size_t number = 0;
    while (width-- > 0)
        number = number << 8 | bytes[width];
    return number;
}

size_t image_stated_size(FileImage image)
{
    const unsigned char *bytes = image.bytes;
    if (image.size < 56 || memcmp(bytes, SIGNATURE, 8) != 0)
        return 0;
    /* Read the end-of-file address, whose offset depends on the superblock's version. */
    return little_endian(bytes + (bytes[8] == 0 ? 40 : bytes[8] == 1 ? 44 : 28), 8);
}

/* Checks the structure of one HDF5 global heap. The heap and each of its objects have a 16-byte header
 * that ends with their size. Objects are numbered from 1, and number 0 marks the free space at the end. */
static bool is_valid_heap(const unsigned char *heap, size_t available)
{
    const size_t size = available >= 16 ? little_endian(heap + 8, 8) : SIZE_MAX;
    TRY(size <= available && size >= 16 && size % 8 == 0);
    for (size_t at = 16, previous = 0; size - at >= 16; previous++) {
        const size_t number = little_endian(heap + at, 2), length = little_endian(heap + at + 8, 8);
        if (number == 0)
            return length == size - at;
        TRY(number == previous + 1 && length <= size - at - 16);
        at += 16 + (length + 7) / 8 * 8;
    }
    return true;
}

/* Checks every global heap. These hold the variable-length strings and have no checksum, and HDF5 crashes
 * or hangs on a damaged one. */
static bool has_valid_heaps(FileImage image)
{
    const unsigned char *end = (const unsigned char *)image.bytes + image.size;
    for (const unsigned char *at = image.bytes; (at = memmem(at, (size_t)(end - at), "GCOL\1\0\0", 8)); at++)
        TRY(is_valid_heap(at, (size_t)(end - at)));
    return true;
}

/* Finds the EntryType for an HDF5 datatype. Returns false if a Record cannot hold that datatype. */
static bool entry_type_of(hid_t stored, EntryType *type)
{
    const H5T_class_t kind = H5Tget_class(stored);
    *type = kind == H5T_FLOAT     ? ENTRY_REAL
            : kind == H5T_INTEGER ? ENTRY_INTEGER
            : kind == H5T_STRING  ? ENTRY_TEXT
                                  : ENTRY_COMPLEX;
    return *type != ENTRY_COMPLEX ||
           (kind == H5T_COMPOUND && H5Tget_nmembers(stored) == 2 && H5Tget_member_index(stored, "r") >= 0 &&
            H5Tget_member_index(stored, "i") >= 0);
}

/* Copies one root attribute to the record. Attributes that a record cannot hold, such as arrays that a
 * user has added, are skipped. */
static herr_t read_attribute(hid_t file, const char *name, const H5A_info_t *info, void *context)
{
    (void)info;
    const GroupWalk *walk = context;
    HANDLE attribute = H5Aopen(file, name, H5P_DEFAULT), stored = H5Aget_type(attribute),
           space = H5Aget_space(attribute);
    EntryType type;
    if (stored < 0 || space < 0)
        return -1;
    if (!entry_type_of(stored, &type) || H5Sget_simple_extent_npoints(space) != 1 || strchr(name, '/'))
        return 0;
    if (H5Tis_variable_str(stored) > 0) {
        char *text = NULL;
        if (H5Aread(attribute, stored, &text) < 0)
            return -1;
        record_put_text(walk->record, name, text ? text : "");
        return H5free_memory(text);
    }
    HANDLE native = type == ENTRY_TEXT ? H5Tcopy(stored) : handle_for_type(type, 0);
    const Entry *entry = record_add(walk->record, name, type, SCALAR, H5Tget_size(stored) + 1);
    return entry ? H5Aread(attribute, native, entry->data) : -1;
}

static bool read_dataset(const GroupWalk *walk, hid_t dataset)
{
    HANDLE stored = H5Dget_type(dataset), space = H5Dget_space(dataset);
    Shape shape = {.axes = H5Sget_simple_extent_ndims(space)};
    EntryType type;
    hsize_t extent[3];
    if (!entry_type_of(stored, &type) || H5Tis_variable_str(stored) > 0 || shape.axes < 0 || shape.axes > 3 ||
        H5Sget_simple_extent_dims(space, extent, NULL) < 0)
        return !walk->names ||
               REFUSE(walk->error,
                      "dataset %s must have at most three axes, and hold real numbers or h5py's complex ones",
                      walk->path);
    const size_t text_bytes = H5Tget_size(stored);
    double bytes = type == ENTRY_TEXT ? (double)text_bytes : 16;
    for (int axis = 0; axis < shape.axes; axis++)
        bytes *= (double)(shape.extent[axis] = extent[axis]);
    if (bytes / 2 > host_node_memory())
        return REFUSE(walk->error, "dataset %s is too large for this machine's memory", walk->path);
    const Entry *entry = record_add(walk->record, walk->path, type, shape, text_bytes);
    TRY(record_check(walk->record, walk->error));
    HANDLE native = type == ENTRY_TEXT ? H5Tcopy(stored) : handle_for_type(type, 0);
    if (entry_count(entry) && H5Dread(dataset, native, H5S_ALL, H5S_ALL, H5P_DEFAULT, entry->data) < 0)
        return REFUSE(walk->error, "the file is damaged: dataset %s fails its checksum or cannot be decoded",
                      walk->path);
    for (size_t i = 1; type == ENTRY_TEXT && i <= entry_count(entry); i++)
        ((char *)entry->data)[i * text_bytes - 1] = '\0';
    return true;
}

/* Reads a group recursively. The group's members are visited by index, because the signatures of HDF5's
 * iterators differ between versions. They are visited in native order, because HDF5 frees invalid pointers
 * when it fails to sort a damaged group. */
static bool read_group(const GroupWalk *walk, hid_t group)
{
    H5G_info_t info;
    TRY(H5Gget_info(group, &info) >= 0);
    for (hsize_t index = 0; index < info.nlinks; index++) {
        GroupWalk inner = *walk;
        inner.depth++;
        char *name = strchr(inner.path, '\0');
        const size_t available = sizeof inner.path - strlen(inner.path) - 1;
        const ssize_t length = H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_NATIVE, index, name,
                                                  available, H5P_DEFAULT);
        TRY(length >= 0);
        if (walk->names && !text_among(name, walk->names)) {
            LongText others;
            snprintf(others.text, sizeof others.text, "%s",
                     record_text(walk->record, IMAGE_SKIPPED_NAMES, ""));
            list_text_add(&others, name);
            record_put_text(walk->record, IMAGE_SKIPPED_NAMES, others.text);
            continue;
        }
        if ((size_t)length >= available || inner.depth > 4)
            continue;
        HANDLE object = H5Oopen(group, name, H5P_DEFAULT);
        const bool is_group = H5Iget_type(object) == H5I_GROUP;
        if (is_group)
            name[length] = '/', name[length + 1] = '\0';
        /* A run file's top-level datasets are skipped, because in a Record a name without a slash means an
         * attribute. */
        TRY(object >= 0 && (is_group ? read_group(&inner, object)
                                     : (!walk->names && !walk->depth) || read_dataset(&inner, object)));
    }
    return true;
}

bool image_decode(Record *record, FileImage image, const char *names, Error *error)
{
    SILENCE_HDF5;
    HANDLE access = H5Pcreate(H5P_FILE_ACCESS);
    const bool is_ready = (names || has_valid_heaps(image)) &&
                          H5Pset_fapl_core(access, 1 << 16, false) >= 0 &&
                          H5Pset_file_image(access, image.bytes, image.size) >= 0;
    HANDLE file = is_ready ? H5Fopen(image_name(&access).text, H5F_ACC_RDONLY, access) : -1;
    GroupWalk walk = {.record = record, .names = names, .error = error};
    error_set(error, ERROR_INPUT, "the file is damaged: HDF5 cannot read its structure");
    return file >= 0 &&
           (names || H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_INC, NULL, read_attribute, &walk) >= 0) &&
           read_group(&walk, file);
}
