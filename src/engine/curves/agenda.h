/* The spectra that the points of some curves need, and what is read from each. */
#ifndef QIS_ENGINE_CURVES_AGENDA_H
#define QIS_ENGINE_CURVES_AGENDA_H

#include "engine/curves/mount.h"

typedef enum {
    PROBE_HEAT_CAPACITY,
    PROBE_ENTROPY,
    PROBE_VALUE,
    PROBE_MOMENT,
    PROBE_RESPONSE, /* of the moment, to a field that is zero */
} Probe;

typedef struct {
    size_t subject;
    unsigned components; /* of its mount */
    bool is_finer;       /* it serves only to judge a powder's directions */
    /* It is found without a field. If a reading has one, total Sz is conserved and only shifts the sectors.
     */
    bool is_shifted;
    double axis[AXES], field;
} SpectrumKey;

typedef struct {
    SpectrumKey key;
    Probe probe;
    int64_t observed;
    double beta, field; /* the latter along z, where it shifts */
    size_t point;
    double weight; /* in that point */
} Reading;

typedef struct {
    SpectrumKey key;
    Mount *mount;
    size_t first, count; /* its readings, ordered by probe and then by beta */
    bool has_slopes;
    bool needs_diagonals; /* of operators in its eigenvectors */
    size_t responses;     /* readings that need the elements between those */
} FieldSpectrum;

typedef struct {
    const Curves *curves;
    const Rotations *rotations;
    Subject *subjects;
    Pool *mount_pool;
    size_t subject_count;
    const double *weights; /* of the subjects in the whole */
    int nodes;             /* of a powder */
    bool wants_slopes;
    bool assesses; /* so that it takes the subjects of weight zero too, and finer nodes */
} AgendaNeeds;

typedef struct {
    Pool pool;
    size_t reading_count, count;
    Reading *readings;
    FieldSpectrum *spectra;
} Agenda;

/* Free it also if this fails. */
bool agenda_make(Agenda *agenda, const AgendaNeeds *needs, Error *error);
void agenda_free(Agenda *agenda);

/* Whether a point is an average over directions that only approximates a powder. */
bool agenda_needs_nodes(const Curves *curves, const Rotations *rotations, size_t point);

static inline bool reading_needs_response(const Reading *reading, const FieldSpectrum *spectrum)
{
    return !mount_commutes(spectrum->mount) &&
           (reading->probe == PROBE_VALUE
                ? spectrum->has_slopes
                : !spectrum->key.is_shifted && (reading->probe == PROBE_RESPONSE ||
                                                (reading->probe == PROBE_MOMENT && spectrum->has_slopes)));
}

#endif
