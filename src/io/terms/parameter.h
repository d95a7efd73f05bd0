/* Recognises the rows of a model that are not terms: components of g tensors, such as g, gz(0 3) and
 * g_perp@class, and the corrections of model/curves/corrections.h, such as the Weiss temperature theta. */
#ifndef QIS_IO_TERMS_PARAMETER_H
#define QIS_IO_TERMS_PARAMETER_H

#include "model/curves/curves.h"

typedef struct {
    RowKind kind;        /* ROW_COUPLING if the text names no g factor or correction */
    unsigned components; /* for ROW_G, a bit for each GComponent that the row gives */
    bool is_energy;      /* the row is zJ, the molecular field as an energy */
    const char *rest;    /* the text after the name, or "" for ROW_COUPLING */
} RowName;

RowName parameter_read(const char *text);

/* The sites or the curves that a row names. */
typedef struct {
    size_t count;
    int64_t *items;
} IndexList;

/* Reads a list in brackets, such as "(0 3)", and moves `text` past it. The list is empty if its bracket is
 * not closed. `what` names an item in messages. */
bool parameter_read_indices(const char **text, const char *what, IndexList *list, Pool *pool, Error *error);

/* Refuses a row of a model that is a single word, such as J or B20, and so neither a term nor a parameter. */
bool parameter_check_unknown(const char *text, Error *error);

#endif
