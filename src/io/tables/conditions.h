/* Conditions are extra columns that change the meaning of a row, such as a temperature, a magnetic field or a
 * prefactor. They cannot be ignored, so each is either used or checked to be harmless. This applies to
 * tables of terms and to measurement records. */
#ifndef QIS_IO_TABLES_CONDITIONS_H
#define QIS_IO_TABLES_CONDITIONS_H

#include "io/text/fields.h"
#include "io/text/source.h"

typedef enum {
    CONDITION_NONE,
    CONDITION_BETA,
    CONDITION_TEMPERATURE,
    CONDITION_SETTING,   /* such as a magnetic field or a unit; must be the same in every row */
    CONDITION_FACTOR,    /* a sign or prefactor of the term; must be 1 */
    CONDITION_IMAGINARY, /* an imaginary part; must be 0 */
} ConditionKind;

ConditionKind condition_named(const char *name);

enum { MOST_CONDITIONS = 8 };

typedef struct {
    ConditionKind kind;
    ShortText name, first; /* the column's name, and its cell in the first row */
    size_t column;
    bool is_field; /* it is the magnetic field, and Conditions.states has its values */
    bool has_cell; /* a row has been checked, so `first` is set */
} Condition;

enum { MOST_STATES = 256 };

/* The different pairs of temperature and magnetic field that the rows of a file have. */
typedef struct {
    size_t count, chosen; /* the number of states so far, and the one whose rows are to be read */
    struct {
        double beta, field;
    } items[MOST_STATES];
} StateList;

typedef struct {
    /* If the caller sets this, the rows may differ in temperature and field. `is_other_state` then says
     * whether the last row that was checked is to be skipped, and `beta` and `field` are those of the chosen
     * state. */
    StateList *states;
    bool is_other_state;
    double field;

    size_t count;
    Condition items[MOST_CONDITIONS];
    bool has_beta;
    double beta; /* the inverse temperature that a column gives, if `has_beta` */
} Conditions;

/* Adds a column that is named after a condition. */
bool conditions_add(Conditions *conditions, const char *name, size_t column, Error *error);

/* Checks a row's cells in the columns of all conditions. A temperature or a beta also sets conditions->beta.
 */
bool conditions_check_row(Conditions *conditions, const Fields *row, Error *error);

/* Checks the value of a condition that is a key of a JSON object, and so has no column. */
bool conditions_check_key(Conditions *conditions, const char *key, const char *value, Error *error);

/* Adds warnings that say how the condition columns were interpreted, or that they were not used. */
void conditions_explain(const Conditions *conditions, const Source *source);

#endif
