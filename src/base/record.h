/* Named arrays: the one form in which a run is held, broadcast and stored. A name is its path in the
 * run file; a name without a slash is a single value, and an attribute of the file's root. */
#ifndef QIS_BASE_RECORD_H
#define QIS_BASE_RECORD_H

#include <stdint.h>

#include "base/pool.h"

typedef enum { ENTRY_REAL, ENTRY_COMPLEX, ENTRY_INTEGER, ENTRY_TEXT } EntryType;

typedef struct {
    int axes; /* 0 for a single value */
    size_t extent[3];
} Shape;

#define SCALAR ((Shape){0, {0}})
#define VECTOR(count) ((Shape){1, {count}})
#define TABLE(rows, columns) ((Shape){2, {rows, columns}})

typedef struct Entry {
    char name[64];
    EntryType type;
    Shape shape;
    size_t item_bytes; /* for text, the longest string with its terminator */
    void *data;
    void *state; /* of record_struct, or NULL */
    const struct StateLayout *layout;
    void *decoded; /* the data in another form, from the same pool; or NULL */
    struct Entry *next;
} Entry;

/* Like a pool, a record remembers its first fault until record_check. */
typedef struct {
    Pool pool;
    Entry *first;
    bool restored;   /* read from a file, so that record_state must find its arrays */
    char misfit[64]; /* the first entry that was missing or had the wrong shape */
} Record;

size_t entry_count(const Entry *entry);
const char *entry_text(const Entry *entry, size_t index);

Entry *record_find(const Record *record, const char *name);

/* A zeroed entry in place of any of that name. `text_bytes` matters for text alone. */
Entry *record_add(Record *record, const char *name, EntryType type, Shape shape, size_t text_bytes);

/* As record_add, filled from `source` unless that is NULL. Returns the data. */
void *record_put(Record *record, const char *name, EntryType type, Shape shape, const void *source);
void record_put_real(Record *record, const char *name, double value);
void record_put_integer(Record *record, const char *name, int64_t value);
void record_put_text(Record *record, const char *name, const char *text);
void record_put_texts(Record *record, const char *name, const char *const *texts, size_t count);

/* The data of an entry with `count` items. A missing one is NULL, and a fault only for record_require. */
void *record_optional(Record *record, const char *name, EntryType type, size_t count);
void *record_require(Record *record, const char *name, EntryType type, size_t count);

/* A single value, or the fallback. */
double record_number(const Record *record, const char *name, double fallback);
const char *record_text(const Record *record, const char *name, const char *fallback);

/* Numbers that survive a restart: those that were restored, else zeros. */
double *record_state(Record *record, const char *name, size_t count);

/* The same for state that a released run file may lack. There it begins as zeros too. */
double *record_added_state(Record *record, const char *name, size_t count);

/* A struct that survives a restart is stored as one array of doubles, a member each, in the order of its
 * layout. That order is part of the file format. */
typedef struct {
    enum { MEMBER_REAL, MEMBER_COUNTER, MEMBER_FLAG } kind;
    size_t offset;
} StateMember;

typedef struct StateLayout {
    size_t bytes, count;
    const StateMember *members;
} StateLayout;

// clang-format off
#define STATE_MEMBER(type, name) \
    {_Generic(((type *)0)->name, double: MEMBER_REAL, int64_t: MEMBER_COUNTER, bool: MEMBER_FLAG), offsetof(type, name)}
#define STATE_LAYOUT(type, members) {sizeof(type), COUNT_OF(members), members}
// clang-format on

/* Like record_state. The struct lives as long as its entry, and the layout must too. */
void *record_struct(Record *record, const char *name, const StateLayout *layout);
int64_t *record_counter(Record *record, const char *name);
bool *record_flag(Record *record, const char *name);

/* Brings the arrays up to date with their structs. */
void record_flush(Record *record);

/* Sets the length of an entry's first axis. Rows that it had stay. */
bool record_resize(Record *record, Entry *entry, size_t rows, Error *error);

void record_remove(Record *record, const char *prefix);

/* The name of an entry under `prefix` in which two records differ, or NULL. */
const char *record_difference(const Record *one, const Record *other, const char *prefix);

bool record_check(const Record *record, Error *error);
void record_free(Record *record);

#endif
