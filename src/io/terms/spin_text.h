/* Parses a list of spin quantum numbers, such as "1", "5/2,1/2,1/2" or "1.5 0.5", or a list of ions, such as
 * "Dy3+,Cu2+". */
#ifndef QIS_IO_TERMS_SPIN_TEXT_H
#define QIS_IO_TERMS_SPIN_TEXT_H

#include "model/operators/ions.h"
#include "model/operators/spin_list.h"

bool spins_read(SpinList *spins, const char *text, Pool *pool, Error *error);

/* The ion on each site. Like a SpinList, it repeats periodically over the sites. */
typedef struct {
    const char *text; /* the list as it is printed, or NULL if no ions were named */
    SpinList spins;
    const double *g; /* the g factor of each entry of `spins` */
} IonList;

/* A plain spin may stand among the ions, for a radical or a low-spin ion. */
bool ions_read(IonList *ions, const char *text, Pool *pool, Error *error);

/* The g factor that a site has unless the model gives it another. */
static inline double ions_g(const IonList *ions, int64_t site)
{
    return ions->text ? ions->g[(size_t)site % ions->spins.count] : SPIN_G;
}

/* Whether the two lists give every site the same spin and the same g factor. */
bool ions_equal(const IonList *one, const IonList *other);

/* What a text that ions_read refuses seems to be. */
typedef enum {
    IONS_UNRELATED, /* it names no multiply charged ion, as in "171Yb+" for the qubits of a trap */
    IONS_DESCRIBED, /* it has such an ion among other words, as in "Cu2+ dimer" or "2 Dy3+" */
    IONS_LISTED     /* it has the form of a list, as in "Dy5+,1/2" */
} IonsText;

IonsText ions_classify(const char *text);

#endif
