/* The state that an engine for curves keeps on each rank. A system is the whole model, or one cluster of its
 * linked-cluster expansion. A spectrum belongs to one system in one field, and a reading is one number that
 * is taken from a spectrum (spectrum_list.h). */
#ifndef QIS_ENGINE_CURVES_CURVE_ENGINE_H
#define QIS_ENGINE_CURVES_CURVE_ENGINE_H

#include "engine/curves/request.h"
#include "engine/curves/spectroscopy/line_shape.h"
#include "engine/curves/work_items.h"
#include "engine/engine.h"
#include "engine/expansion/by_order/truncation_error.h"

/* An evaluation makes one pass over all points at their applied fields. With a molecular field, further
 * passes take the points that it acts on, each at a field of its own. */
typedef enum { AT_APPLIED_FIELDS, AT_OWN_FIELDS, PASS_KINDS } PassKind;

/* The diagonalisations of one kind of pass. */
typedef struct {
    SpectrumList list;
    CurveSchedule schedule; /* which ranks diagonalise which sectors */
} PreparedPass;

typedef struct {
    SpinSystem whole;           /* the whole model */
    RotationSymmetry rotations; /* the spin rotations that leave the model unchanged */
    bool conserves_total_spin;  /* at zero field */
    LatticeConstants clusters;  /* the distinct clusters of the expansion, and how often each occurs */
    LoopClasses bond_loops;     /* the closed loops of bonds, for estimating the expansion's error */
    size_t system_count;
    ZeemanCache *systems;    /* the whole system, or each distinct cluster of the expansion */
    double cache_bytes_left; /* the bytes that are still free for cached matrices */

    bool is_prepared;     /* whether `passes` have been made for `request` */
    CurveRequest request; /* the latest request */
    PreparedPass passes[PASS_KINDS];
    SmoothedLines smoothed; /* for the latest request that had smoothing */

    Pool results; /* on rank 0, the memory of the latest answer */
} CurveEngine;

#endif
