/* Units as people write them: cm3 K/mol, J mol-1 K-1, 10^-3 emu/(mol Oe). An SI prefix keeps its letter
 * case and its meaning; a symbol in another case is read where that leaves one meaning. */
#ifndef QIS_IO_CURVES_UNITS_H
#define QIS_IO_CURVES_UNITS_H

#include "base/text.h"

/* CODATA 2018: muB / kB in K/T, and N_A muB^2 / kB in cm3 K/mol. */
#define BOHR_KELVINS (9.2740100783e-24 / 1.380649e-23)
#define BOHR_MOLAR (9.2740100783e-21 * 6.02214076e23) /* N_A muB in emu/mol */
#define CURIE_CONSTANT (BOHR_MOLAR * BOHR_KELVINS * 1e-4)

/* In K, 1/K and T, and then in the standard units of model/curves/curves.h. */
typedef enum {
    MEASURE_ENERGY,
    MEASURE_BETA,
    MEASURE_FIELD,
    MEASURE_CHI,
    MEASURE_CHI_T,
    MEASURE_MU_EFF,
    MEASURE_MAGNETIZATION,
    MEASURE_ENTROPY,
    MEASURES
} Measure;

/* How many of the standard unit it is. */
bool unit_read(const char *text, Measure measure, double *scale, Error *error);

/* These two also hold for a unit that unit_read refuses for having two readings. */
bool unit_measures(const char *text, Measure measure);
bool unit_is_known(const char *text);

/* For a unit beside no known name, where g and mg are masses rather than gauss. */
bool unit_suggests_field(const char *text);

/* Whether two spellings are of one unit. */
bool units_agree(const char *one, const char *other);

const char *unit_usual(Measure measure);

/* Greek letters by their names, and superscripts after a ^. TeX's marks are left out. */
typedef struct {
    char text[96];
} Spelling;

Spelling unit_spell(const char *text);

#endif
