/* What an expansion would take. That depends on the data, so one is run on a sample of the system. */
#ifndef QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H
#define QIS_TASKS_INFER_EXPANSION_TRIAL_RUN_H

#include "options/settings.h"

typedef struct {
    int sampled_sites; /* 0 if all were */
    int order;
    double truncation;

    /* For the whole system, on the ranks */
    double clusters, bytes;
    double seconds, most_seconds; /* the second is what --max-work allows */
    double seconds_of_evaluation;
    bool searches;    /* with a number of evaluations that is not known */
    bool goes_on;     /* past the rehearsal's end, so that the figures are the least */
    bool falls_short; /* of the accuracy */
} Rehearsal;

/* It may leave results in the problem's record. */
bool rehearse(Rehearsal *rehearsal, Record *whole, const Problem *problem, const Settings *settings,
              const Options *options, int ranks, Error *error);

#endif
