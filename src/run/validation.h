/* Compares held-out values with what the fit predicts. */
#ifndef QIS_RUN_VALIDATION_H
#define QIS_RUN_VALIDATION_H

#include "run/response.h"

/* A prediction is uncertain too, by result/covariance if the record has it. */
bool validation_store(Run *run, const Response *response, Error *error);

#endif
