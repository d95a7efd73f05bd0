/* Parses units as people write them: cm3 K/mol, J mol-1 K-1, 10^-3 emu/(mol Oe). The letter case of an SI
 * prefix matters, as in m and M. A symbol in the wrong case is accepted if that leaves only one meaning. */
#ifndef QIS_IO_CURVES_UNITS_H
#define QIS_IO_CURVES_UNITS_H

#include "base/text.h"
#include "model/curves/quantities.h"

/* The constants are those of CODATA 2018. */
#define BOHR_KELVINS (9.2740100783e-24 / 1.380649e-23)    /* muB / kB in K/T */
#define BOHR_MOLAR (9.2740100783e-21 * 6.02214076e23)     /* N_A muB in emu/mol */
#define CURIE_CONSTANT (BOHR_MOLAR * BOHR_KELVINS * 1e-4) /* N_A muB^2 / kB in cm3 K/mol */
#define GAS_CONSTANT (1.380649e-23 * 6.02214076e23)       /* R in J/mol/K */

/* `scale` gets the size of the unit in the standard unit of its kind, such as K for an energy and T for a
 * magnetic field. Refuses an unknown or ambiguous unit. */
bool unit_read(const char *text, UnitKind kind, double *scale, Error *error);

/* Whether the text is a unit of this kind, or of any kind. Both also accept a unit that unit_read refuses
 * as ambiguous. */
bool unit_is_of_kind(const char *text, UnitKind kind);
bool unit_is_known(const char *text);

/* Whether the text is a unit of magnetic field, such as T, Oe or A/m. Here g and mg count as masses, not as
 * gauss. */
bool unit_suggests_field(const char *text);

/* Whether two spellings mean the same unit. */
bool units_agree(const char *one, const char *other);

/* The usual unit of this kind, for messages and defaults. */
const char *unit_usual(UnitKind kind);

/* A text rewritten in ASCII: Greek letters by their names, superscripts after a ^, and without TeX's
 * markup. */
typedef struct {
    char text[96];
} AsciiText;

AsciiText text_to_ascii(const char *text);

#endif
