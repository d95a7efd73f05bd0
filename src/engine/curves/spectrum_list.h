/* The list of diagonalisations that some curves need. Each point of a curve is a weighted sum of
 * readings, one for each cluster and powder orientation. A reading is a thermal average over one
 * spectrum, and all those with the same system and field share their spectrum. */
#ifndef QIS_ENGINE_CURVES_SPECTRUM_LIST_H
#define QIS_ENGINE_CURVES_SPECTRUM_LIST_H

#include "engine/curves/zeeman_blocks.h"

typedef enum {
    OBSERVE_HEAT_CAPACITY,
    OBSERVE_ENTROPY,
    OBSERVE_VALUE,
    OBSERVE_MOMENT,
    OBSERVE_RESPONSE, /* the linear response of the moment at zero field */
} Observable;

/* What identifies a spectrum. */
typedef struct {
    size_t system;       /* the index of a cluster, or 0 for the whole model */
    unsigned components; /* a bit for each component of the moment (x, y, z) that is needed as an operator */
    bool is_finer;       /* belongs to the finer powder nodes, which serve only to estimate the error */
    /* The spectrum is computed at zero field. If a reading has a field, total Sz is conserved, and
     * the field only shifts the energies of each sector. */
    bool is_shifted;
    double axis[AXES], field; /* the field's direction and muB B; both are zero with is_shifted */
} SpectrumKey;

/* One thermal average over a spectrum, as it enters one point of a curve. */
typedef struct {
    SpectrumKey key;
    Observable observable;
    int64_t observed;   /* the index of the term whose average is wanted, or -1 */
    double beta, field; /* `field` is muB B; its z component if the key has is_shifted */
    size_t point;
    double weight; /* the factor with which the average enters the point */
} Reading;

/* One diagonalisation: the spectrum of one system in one field. */
typedef struct {
    SpectrumKey key;
    ZeemanBlocks *blocks;
    size_t first, count; /* the range of its readings, which are sorted by observable and then by beta */
    bool has_jacobian;
    bool needs_diagonals; /* diagonal matrix elements of operators in the eigenbasis are needed */
    size_t responses;     /* the number of readings that need off-diagonal elements too */
} FieldSpectrum;

typedef struct {
    /* Set by the caller, with all else 0 */
    const Curves *curves;
    const RotationSymmetry *rotations;
    ZeemanCache *systems;
    Pool *blocks_pool;
    size_t system_count;
    double *weights; /* of each system in the linked-cluster sum; the single weight 1 without an expansion */
    int nodes;       /* the quadrature nodes per angle of a powder average */
    bool wants_jacobian;
    bool estimates_errors; /* also list the systems of weight zero, and the finer powder nodes */

    Pool pool;
    /* The three axes for a linear response, the nodes of the powder average, and the finer ones for its
     * error. */
    Powder axes, usual, finer;
    size_t reading_count, count;
    Reading *readings;
    FieldSpectrum *spectra;
} SpectrumList;

/* The caller must free the list even if this fails. */
bool spectrum_list_build(SpectrumList *list, Error *error);
void spectrum_list_free(SpectrumList *list);

/* Whether a point is a powder average that needs quadrature over directions, and so is only approximate. */
bool point_needs_quadrature(const Curves *curves, const RotationSymmetry *rotations, size_t point);

/* Whether a reading needs off-diagonal matrix elements in the eigenbasis, for a Kubo sum or a
 * derivative. */
static inline bool reading_needs_response(const Reading *reading, const FieldSpectrum *spectrum)
{
    return !zeeman_commutes(spectrum->blocks) &&
           (reading->observable == OBSERVE_VALUE
                ? spectrum->has_jacobian
                : !spectrum->key.is_shifted &&
                      (reading->observable == OBSERVE_RESPONSE ||
                       (reading->observable == OBSERVE_MOMENT && spectrum->has_jacobian)));
}

#endif
