/* The list of diagonalisations that some curves need. Each point of a curve is a weighted sum of readings,
 * one for each system and each field direction of a powder. A system is the whole model, or one cluster of
 * its linked-cluster expansion. A reading is a thermal average over one spectrum, and all readings with the
 * same system and field share their spectrum. */
#ifndef QIS_ENGINE_CURVES_SPECTRUM_LIST_H
#define QIS_ENGINE_CURVES_SPECTRUM_LIST_H

#include "engine/curves/zeeman_blocks.h"

/* The quantity that a reading measures. The order matters, since the code compares these values. */
typedef enum {
    OBSERVE_HEAT_CAPACITY,
    OBSERVE_ENTROPY,
    OBSERVE_TERM,     /* the thermal average of one of the problem's observed terms */
    OBSERVE_MOMENT,   /* the magnetic moment along the field */
    OBSERVE_RESPONSE, /* the linear response of the moment at zero field */
    /* The rest are no Boltzmann sums, and each has spectra of its own. */
    OBSERVE_TRANSITION, /* the energy between two levels */
    OBSERVE_SCATTERING, /* the intensity of a neutron spectrum */
    OBSERVE_DOUBLET,    /* the effective g values of a level */
} Observable;

/* What identifies a spectrum. */
typedef struct {
    Observable use;      /* the readings' observable; OBSERVE_HEAT_CAPACITY stands for all Boltzmann sums */
    size_t system;       /* the index of a cluster, or 0 for the whole model */
    unsigned components; /* a bit for each component of the moment (x, y, z) that is needed as an operator, or
                            WHOLE_SPACE */
    /* Whether the field direction belongs to the finer of a powder's two sets of directions. That set serves
     * only to estimate the error of the powder average. */
    bool is_finer;
    /* Whether the spectrum is computed at zero field. A reading in a field can use such a spectrum if total
     * Sz is conserved and all sites have one g factor: the field then only shifts the energies of each Sz
     * sector. */
    bool is_shifted;
    /* The field's direction, and its strength muB B. Both are zero if is_shifted is set. */
    double axis[AXES], field;
    /* With SpectrumList.has_own_fields, 1 + the point whose field replaces `field`; otherwise 0. */
    size_t own_point;
} SpectrumKey;

/* One thermal average over a spectrum, as it enters one point of a curve. */
typedef struct {
    SpectrumKey key;
    Observable observable;
    int64_t observed;   /* for OBSERVE_TERM, the index of the observed term; otherwise -1 */
    double beta, field; /* `field` is muB B, or its z component if key.is_shifted is set */
    size_t point;       /* the index of the point among all points of the curves */
    double weight;      /* the factor with which the average enters the point */
    bool is_reference;  /* it is the S(0) of an entropy change */
} Reading;

/* One diagonalisation: the spectrum of one system in one field. */
typedef struct {
    SpectrumKey key;
    ZeemanBlocks *blocks; /* the system's operators and symmetry sectors */
    /* This spectrum's readings are the `count` elements of SpectrumList.readings from index `first` on. They
     * are sorted by observable, then by observed term, then by beta. */
    size_t first, count;
    bool has_jacobian;         /* whether the readings' derivatives by the free parameters are computed */
    bool has_field_derivative; /* whether their derivatives by the field are */
    bool needs_diagonals;      /* whether the readings need <a|O|a> of operators O in the eigenstates a */
    size_t off_diagonal_count; /* the number of readings that need off-diagonal elements <a|O|b> */
    /* For transitions: the most levels that are kept of each sector, and the place of this spectrum's first
     * level among those of all spectra. */
    size_t kept_levels, first_level;
} FieldSpectrum;

typedef struct {
    /* The caller sets the members of this first group, and zeroes the others. */
    const Curves *curves;              /* the points to compute, with their temperatures and fields */
    const RotationSymmetry *rotations; /* the spin rotations that leave the model unchanged */
    ZeemanCache *systems;              /* the operators and symmetry sectors of each system */
    Pool *blocks_pool;                 /* the memory for new ZeemanBlocks, which outlive the list */
    size_t system_count;
    /* The factor of each system in the linked-cluster sum. Without an expansion there is one system, with the
     * factor 1. */
    double *weights;
    int nodes;           /* the quadrature nodes per angle of a powder average */
    bool wants_jacobian; /* whether the derivatives by the free parameters are wanted */
    /* Whether to list also what only the error estimates need: the clusters whose factor in `weights` is
     * zero, and the field directions of `finer_quadrature`. */
    bool estimates_errors;
    const bool *is_wanted; /* for each point, whether it is computed */
    /* Whether each evaluation brings its own field for each point, so that points share no spectrum in a
     * field. */
    bool has_own_fields;
    bool wants_doublets; /* whether the effective g values of the transitions' upper levels are wanted */

    Pool pool;
    /* Sets of field directions for a powder: the three axes, which suffice for a linear response; the
     * quadrature nodes of the powder average; and finer nodes, for estimating its error. */
    Powder axes, quadrature, finer_quadrature;
    size_t reading_count, spectrum_count;
    size_t thermal_count;       /* the number of readings that are Boltzmann sums; they come first */
    size_t level_count;         /* the levels that are kept of all spectra for transitions */
    bool has_field_derivatives; /* whether any spectrum has them */
    Reading *readings;
    FieldSpectrum *spectra;
} SpectrumList;

/* Lists the readings and spectra of all points. The caller must free the list even if this fails. */
bool spectrum_list_build(SpectrumList *list, Error *error);
void spectrum_list_free(SpectrumList *list);

/* Whether a point is a powder average that needs quadrature over directions, and so is only approximate. */
bool point_needs_quadrature(const Curves *curves, const RotationSymmetry *rotations, size_t point);

/* Whether a molecular field acts on the point, and the moment must be found at the field that results. */
bool point_needs_own_field(const Curves *curves, const RotationSymmetry *rotations, size_t point);

/* Whether a reading needs off-diagonal matrix elements in the eigenbasis, for a Kubo sum or a
 * derivative. */
static inline bool reading_needs_off_diagonals(const Reading *reading, const FieldSpectrum *spectrum)
{
    return !spectrum->blocks->commutes &&
           (reading->observable == OBSERVE_TERM
                ? spectrum->has_jacobian
                : !spectrum->key.is_shifted &&
                      (reading->observable == OBSERVE_RESPONSE ||
                       (reading->observable == OBSERVE_MOMENT &&
                        (spectrum->has_jacobian || spectrum->has_field_derivative))));
}

/* The index, among the magnet's operators, of the term that an OBSERVE_TERM reading measures. */
static inline size_t reading_operator(const Reading *reading, const ZeemanBlocks *blocks)
{
    return blocks->magnet.observed.word[2 * reading->observed + 1];
}

/* Whether only readings of the moment need off-diagonal elements, and they are so few beside the parameters
 * that transitions_add_by_temperature is the cheaper way. `readings` are those of the spectrum. */
bool spectrum_goes_by_temperature(const FieldSpectrum *spectrum, const Reading *readings, size_t parameters);

enum { MOST_SHARED_TEMPERATURES = 64 };

/* The derivatives of the terms' averages take two matrix products for each term, or else two for each
 * temperature and parameter, which give the derivative of the state itself. If the latter is cheaper, this
 * lists the readings' distinct `betas` and returns their number. Otherwise it returns 0. `readings` are those
 * of the spectrum. */
size_t spectrum_shared_temperatures(const FieldSpectrum *spectrum, const Reading *readings, size_t parameters,
                                    double betas[MOST_SHARED_TEMPERATURES]);

#endif
