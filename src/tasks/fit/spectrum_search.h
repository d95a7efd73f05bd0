/* The search that brings the starts of a fit to neutron spectra near their minima. It minimises chi^2 of
 * smoothed spectra (model/curves/smoothing.h), in stages whose width halves each time, and lastly that of the
 * spectra as they are. The other curves take part, except for those that would cost too much
 * (CurveRequest.is_search).
 *
 * Random starts go through all stages. The model's first guess may be too good for the widest, so a copy of
 * it joins at each stage. Before the last stage come rounds of basin hopping: the best minima so far are
 * displaced at random, and descend again, along with new random starts. */
#ifndef QIS_TASKS_FIT_SPECTRUM_SEARCH_H
#define QIS_TASKS_FIT_SPECTRUM_SEARCH_H

#include "tasks/fit/multistart.h"

/* Gives the number of smoothed stages, which is the Multistart.guess_copies that the search needs. It is 0 if
 * there is nothing to search for: no spectrum is fitted, or no coupling is free. */
bool spectrum_search_count_stages(const Problem *problem, size_t *stages, Error *error);

/* Runs or resumes the search. It leaves the promising descents ready for multistart_run, and ends the others.
 */
bool spectrum_search_run(Multistart *fit, Error *error);

#endif
