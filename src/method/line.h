/* Backtracking along a direction. */
#ifndef QIS_METHOD_LINE_H
#define QIS_METHOD_LINE_H

#include "method/search.h"

typedef struct {
    double *direction;
    int64_t *retries;
} Line;

void line_open(Line *line, const Search *search, Record *record);

/* Sets the trial to the end of the direction, or nearer if that is too far for any model to hold. */
void line_start(const Line *line, Search *search);

/* Sets the trial to the end of the direction. */
void line_start_whole(const Line *line, Search *search);

/* Accepts a trial that lowers the objective enough, else shortens the step. */
Verdict line_judge(const Line *line, Search *search, const Averages *at_trial);

/* Accepts every trial that does not provably raise the objective. */
Verdict line_guard(const Line *line, Search *search, const Averages *at_trial);

/* The standard error that fresh noise gives to one evaluation's search_change. */
double line_noise(const Search *search, const Averages *at_trial);

#endif
