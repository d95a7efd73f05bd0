/* A Hamiltonian as PennyLane, Cirq and Qiskit print it: one sum, as in "0.5 * (X(0) @ Y(1)) + -0.3 * Z(2)".
 */
#ifndef QIS_IO_TABLES_DIALECTS_PRINTED_SUM_H
#define QIS_IO_TABLES_DIALECTS_PRINTED_SUM_H

#include "base/text.h"
#include "io/tables/sheet.h"

/* Gives each summand a row. Leaves any other sheet as it is. */
bool printed_sum_rewrite(Sheet *sheet, Notes *notes, Error *error);

#endif
