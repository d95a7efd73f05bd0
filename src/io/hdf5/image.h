/* Converts between a Record and a file image, which is the bytes of an HDF5 file in memory. The HDF5
 * library works only on images, so it never has to deal with a full disk, a file lock, or a file that a
 * running job replaces. */
#ifndef QIS_IO_HDF5_IMAGE_H
#define QIS_IO_HDF5_IMAGE_H

#include <stdio.h>

#include "base/record.h"
#include "base/text.h"

typedef struct {
    void *bytes;
    size_t size;
} FileImage;

/* HDF5 requires a name even for a file in memory, and no file on disk may have that name. The name is made
 * unique by an address, because HDF5 treats open images of the same name as one file, even in different
 * threads. */
static inline LongText image_name(const void *own_address)
{
    LongText name;
    snprintf(name.text, sizeof name.text, "/dev/null/image-%p", own_address);
    return name;
}

bool image_encode(const Record *record, Pool *pool, FileImage *image, Error *error);

/* With `names` NULL, reads a run file: the root's attributes and the datasets in groups. Otherwise reads
 * only the datasets in a list such as "F|X0", and puts the names of the others in the entry
 * IMAGE_SKIPPED_NAMES. Numbers of any width are converted to 64 bits. */
#define IMAGE_SKIPPED_NAMES "passed/over"
bool image_decode(Record *record, FileImage image, const char *names, Error *error);

/* image_has_signature tells whether the image has the bytes that mark an HDF5 file. image_stated_size returns
 * the file size that the image's header (the HDF5 superblock) states, or 0 if that is unknown. */
bool image_has_signature(FileImage image);
size_t image_stated_size(FileImage image);

#endif
