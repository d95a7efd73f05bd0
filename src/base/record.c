#include "base/record.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

size_t entry_count(const Entry *entry)
{
    size_t count = 1;
    for (int axis = 0; axis < entry->shape.axes; axis++)
        count *= entry->shape.extent[axis];
    return count;
}

const char *entry_text(const Entry *entry, size_t index)
{
    return (const char *)entry->data + index * entry->item_bytes;
}

Entry *record_find(const Record *record, const char *name)
{
    Entry *entry = record->first;
    while (entry && !text_equal(entry->name, name))
        entry = entry->next;
    return entry;
}

Entry *record_add(Record *record, const char *name, EntryType type, Shape shape, size_t text_bytes)
{
    Entry added = {.type = type, .shape = shape};
    snprintf(added.name, sizeof added.name, "%s", name);
    added.item_bytes = type == ENTRY_TEXT ? text_bytes : type == ENTRY_COMPLEX ? 16 : 8;
    added.data = pool_alloc(&record->pool, entry_count(&added), added.item_bytes);
    if (!added.data)
        return NULL;

    Entry **link = &record->first;
    while (*link && !text_equal((*link)->name, name))
        link = &(*link)->next;
    if (*link) {
        pool_drop(&record->pool, (*link)->state);
        pool_drop(&record->pool, (*link)->decoded);
        pool_drop(&record->pool, (*link)->data);
        added.next = (*link)->next;
        **link = added;
    } else {
        *link = pool_copy(&record->pool, &added, 1, sizeof added);
    }
    return *link;
}

void *record_put(Record *record, const char *name, EntryType type, Shape shape, const void *source)
{
    Entry *entry = record_add(record, name, type, shape, 0);
    if (entry && source)
        memcpy(entry->data, source, entry_count(entry) * entry->item_bytes);
    return entry ? entry->data : NULL;
}

void record_put_real(Record *record, const char *name, double value)
{
    record_put(record, name, ENTRY_REAL, SCALAR, &value);
}

void record_put_integer(Record *record, const char *name, int64_t value)
{
    record_put(record, name, ENTRY_INTEGER, SCALAR, &value);
}

void record_put_text(Record *record, const char *name, const char *text)
{
    Entry *entry = record_add(record, name, ENTRY_TEXT, SCALAR, strlen(text) + 1);
    if (entry)
        memcpy(entry->data, text, entry->item_bytes);
}

void record_put_texts(Record *record, const char *name, const char *const *texts, size_t count)
{
    size_t bytes = 1;
    for (size_t i = 0; i < count; i++)
        if (strlen(texts[i]) >= bytes)
            bytes = strlen(texts[i]) + 1;
    Entry *entry = record_add(record, name, ENTRY_TEXT, VECTOR(count), bytes);
    for (size_t i = 0; entry && i < count; i++)
        memcpy((char *)entry->data + i * bytes, texts[i], strlen(texts[i]));
}

static void *mark_bad_entry(Record *record, const char *name)
{
    if (!record->bad_entry_name[0])
        snprintf(record->bad_entry_name, sizeof record->bad_entry_name, "%s", name);
    return NULL;
}

void *record_require(Record *record, const char *name, EntryType type, size_t count)
{
    const Entry *entry = record_find(record, name);
    return entry && entry->type == type && entry_count(entry) == count ? entry->data
                                                                       : mark_bad_entry(record, name);
}

void *record_optional(Record *record, const char *name, EntryType type, size_t count)
{
    return record_find(record, name) ? record_require(record, name, type, count) : NULL;
}

double record_number(const Record *record, const char *name, double fallback)
{
    const Entry *entry = record_find(record, name);
    if (!entry || entry_count(entry) != 1 || entry->type == ENTRY_TEXT)
        return fallback;
    return entry->type == ENTRY_INTEGER ? (double)*(int64_t *)entry->data : *(double *)entry->data;
}

const char *record_text(const Record *record, const char *name, const char *fallback)
{
    const Entry *entry = record_find(record, name);
    return entry && entry->type == ENTRY_TEXT && entry_count(entry) == 1 ? entry->data : fallback;
}

double *record_added_state(Record *record, const char *name, size_t count)
{
    return record_find(record, name) ? record_require(record, name, ENTRY_REAL, count)
                                     : record_put(record, name, ENTRY_REAL, VECTOR(count), NULL);
}

double *record_state(Record *record, const char *name, size_t count)
{
    return record->restored ? record_require(record, name, ENTRY_REAL, count)
                            : record_added_state(record, name, count);
}

void *record_struct(Record *record, const char *name, const StateLayout *layout)
{
    const double *numbers = record_state(record, name, layout->count);
    Entry *entry = record_find(record, name);
    if (!numbers || entry->state)
        return numbers ? entry->state : NULL;
    entry->layout = layout;
    entry->state = pool_alloc(&record->pool, 1, layout->bytes);
    for (size_t i = 0; entry->state && i < layout->count; i++) {
        void *member = (char *)entry->state + layout->members[i].offset;
        if (layout->members[i].kind == MEMBER_REAL)
            *(double *)member = numbers[i];
        else if (layout->members[i].kind == MEMBER_FLAG)
            *(bool *)member = numbers[i] != 0;
        else if (numbers[i] >= 0 && numbers[i] <= 0x1p53)
            *(int64_t *)member = (int64_t)numbers[i];
        else
            return mark_bad_entry(record, name);
    }
    return entry->state;
}

int64_t *record_counter(Record *record, const char *name)
{
    static const StateMember members[] = {{MEMBER_COUNTER, 0}};
    static const StateLayout layout = STATE_LAYOUT(int64_t, members);
    return record_struct(record, name, &layout);
}

bool *record_flag(Record *record, const char *name)
{
    static const StateMember members[] = {{MEMBER_FLAG, 0}};
    static const StateLayout layout = STATE_LAYOUT(bool, members);
    return record_struct(record, name, &layout);
}

void record_flush(Record *record)
{
    for (Entry *entry = record->first; entry; entry = entry->next)
        for (size_t i = 0; entry->state && i < entry->layout->count; i++) {
            const StateMember member = entry->layout->members[i];
            const void *value = (const char *)entry->state + member.offset;
            ((double *)entry->data)[i] = member.kind == MEMBER_REAL   ? *(const double *)value
                                         : member.kind == MEMBER_FLAG ? *(const bool *)value
                                                                      : (double)*(const int64_t *)value;
        }
}

bool record_resize(Record *record, Entry *entry, size_t rows, Error *error)
{
    Entry resized = *entry;
    resized.shape.extent[0] = rows;
    TRY(pool_reserve(&record->pool, &resized.data, entry_count(&resized), entry->item_bytes, error));
    *entry = resized;
    return true;
}

void record_remove(Record *record, const char *prefix)
{
    for (Entry **link = &record->first; *link;) {
        Entry *entry = *link;
        if (text_starts_with(entry->name, prefix)) {
            *link = entry->next;
            pool_drop(&record->pool, entry->state);
            pool_drop(&record->pool, entry->decoded);
            pool_drop(&record->pool, entry->data);
            pool_drop(&record->pool, entry);
        } else {
            link = &entry->next;
        }
    }
}

static const char *first_differing_entry(const Record *one, const Record *other, const char *prefix)
{
    for (const Entry *entry = one->first; entry; entry = entry->next) {
        if (!text_starts_with(entry->name, prefix))
            continue;
        const Entry *counterpart = record_find(other, entry->name);
        if (!counterpart || counterpart->item_bytes != entry->item_bytes ||
            entry_count(counterpart) != entry_count(entry) ||
            memcmp(counterpart->data, entry->data, entry_count(entry) * entry->item_bytes) != 0)
            return entry->name;
    }
    return NULL;
}

const char *record_difference(const Record *one, const Record *other, const char *prefix)
{
    const char *name = first_differing_entry(one, other, prefix);
    return name ? name : first_differing_entry(other, one, prefix);
}

bool record_check(const Record *record, Error *error)
{
    TRY(pool_check(&record->pool, error));
    return !record->bad_entry_name[0] ||
           REFUSE(error, "the run file is damaged: /%s is missing or has the wrong shape",
                  record->bad_entry_name);
}

void record_free(Record *record)
{
    pool_free(&record->pool);
    *record = (Record){0};
}
