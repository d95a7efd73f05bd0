/* A Record is a list of named arrays, called entries. The whole state of a run is kept, broadcast and
 * saved in this form. An entry's name is its HDF5 path in the run file. An entry whose name has no slash
 * is a single value, saved as an attribute of the file's root group. */
#ifndef QIS_BASE_RECORD_H
#define QIS_BASE_RECORD_H

#include <stdint.h>

#include "base/pool.h"

typedef enum { ENTRY_REAL, ENTRY_COMPLEX, ENTRY_INTEGER, ENTRY_TEXT } EntryType;

typedef struct {
    int axes;         /* the number of dimensions; 0 for a single value */
    size_t extent[3]; /* the length along each dimension */
} Shape;

#define SCALAR ((Shape){0, {0}})
#define VECTOR(count) ((Shape){1, {count}})
#define TABLE(rows, columns) ((Shape){2, {rows, columns}})

typedef struct Entry {
    char name[64];
    EntryType type;
    Shape shape;
    size_t item_bytes; /* the size of one item; for text, the longest string with its terminator */
    void *data;
    void *state; /* the C struct whose members `data` stores (see record_struct), or NULL */
    const struct StateLayout *layout; /* the type and offset of each member of `state` */
    void *decoded; /* a cache of the data in another form, allocated from the record's pool; or NULL */
    struct Entry *next;
} Entry;

/* A record remembers a failed allocation and the first bad entry, and record_check reports them. */
typedef struct {
    Pool pool;
    Entry *first;  /* the head of the linked list of entries */
    bool restored; /* the record was read from a file, so an array that record_state asks for must exist */
    char bad_entry_name[64]; /* the name of the first entry that was missing or had the wrong type or size */
} Record;

/* The number of items in the entry's array. */
size_t entry_count(const Entry *entry);
const char *entry_text(const Entry *entry, size_t index);

Entry *record_find(const Record *record, const char *name);

/* Adds a zeroed entry, replacing any entry of the same name. `text_bytes` is the size of each string with its
 * terminator, and is used only for text. Returns NULL if memory runs out. */
Entry *record_add(Record *record, const char *name, EntryType type, Shape shape, size_t text_bytes);

/* Adds an entry like record_add, and fills it from `source` unless that is NULL. Returns the entry's data. */
void *record_put(Record *record, const char *name, EntryType type, Shape shape, const void *source);
void record_put_real(Record *record, const char *name, double value);
void record_put_integer(Record *record, const char *name, int64_t value);
void record_put_text(Record *record, const char *name, const char *text);
void record_put_texts(Record *record, const char *name, const char *const *texts, size_t count);

/* Both functions return the entry's data if it has this type and `count` items, and otherwise NULL. A wrong
 * type or size makes the next record_check fail. A missing entry does so too with record_require, but not
 * with record_optional. */
void *record_optional(Record *record, const char *name, EntryType type, size_t count);
void *record_require(Record *record, const char *name, EntryType type, size_t count);

/* The value of an entry with a single item, or `fallback` if there is no such entry. */
double record_number(const Record *record, const char *name, double fallback);
const char *record_text(const Record *record, const char *name, const char *fallback);

/* An array that is saved in checkpoints. It holds the saved numbers in a resumed run, and starts as zeros
 * in a new run. */
double *record_state(Record *record, const char *name, size_t count);

/* Like record_state, for an array that run files of earlier releases may lack. A missing array starts as
 * zeros. */
double *record_added_state(Record *record, const char *name, size_t count);

/* A struct that is saved in checkpoints is stored as an array with one double for each member, in the
 * order of its StateLayout. That order is part of the file format. */
typedef struct {
    enum { MEMBER_REAL, MEMBER_COUNTER, MEMBER_FLAG } kind;
    size_t offset;
} StateMember;

typedef struct StateLayout {
    size_t bytes, count; /* the size of the struct, and the number of its members */
    const StateMember *members;
} StateLayout;

// clang-format off
#define STATE_MEMBER(type, name) \
    {_Generic(((type *)0)->name, double: MEMBER_REAL, int64_t: MEMBER_COUNTER, bool: MEMBER_FLAG), offsetof(type, name)}
#define STATE_LAYOUT(type, members) {sizeof(type), COUNT_OF(members), members}
// clang-format on

/* Returns a struct that is saved in checkpoints, as record_state does for an array. The struct lives as long
 * as its entry, and `layout` must live that long too. */
void *record_struct(Record *record, const char *name, const StateLayout *layout);
/* Like record_state, for a single integer and for a single flag. */
int64_t *record_counter(Record *record, const char *name);
bool *record_flag(Record *record, const char *name);

/* Copies the current members of every record_struct into its entry's array. Call this before saving the
 * record. */
void record_flush(Record *record);

/* Sets the length of an entry's first axis, keeping the contents of the existing rows. */
bool record_resize(Record *record, Entry *entry, size_t rows, Error *error);

/* Removes every entry whose name starts with `prefix`. */
void record_remove(Record *record, const char *prefix);

/* The name of an entry that starts with `prefix` and differs between the two records, or NULL if there is
 * none. */
const char *record_difference(const Record *one, const Record *other, const char *prefix);

bool record_check(const Record *record, Error *error);
void record_free(Record *record);

#endif
