/* A run's record as text on standard output. */
#ifndef QIS_CLI_REPORT_H
#define QIS_CLI_REPORT_H

#include "base/record.h"
#include "base/text.h"

/* An attribute as text, or NULL. It lasts as long as the phrase and the record. */
const char *report_attribute(const Record *record, const char *key, Phrase *phrase);

/* The summary lines. They hold nothing that differs between a resumed run and an undisturbed one. */
void report_summary(const Record *record);

/* The table that the run's command prints. */
bool report_table(Record *record, Error *error);

/* The warnings that were stored with the result, on standard error. */
void report_warnings(const Record *record);

#endif
