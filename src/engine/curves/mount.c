#include "engine/curves/mount.h"

static bool add_moment(Mount *mount, int factor, int axis, Error *error)
{
    const Specimen *specimen = mount->specimen;
    TRY(terms_begin(&mount->problem.terms, &mount->pool, error));
    for (int place = 0; place < specimen->problem.sites; place++) {
        const SiteMoment *moment = &specimen->moments[place];
        const int levels = problem_levels(&specimen->problem, place);
        const Pauli component = rotations_component(axis, levels, place);
        TRY(moment->factor != factor ||
            terms_extend(&mount->problem.terms, &mount->pool, (factor < 0 ? moment->g : 1) * (levels - 1) / 2,
                         &component, error));
    }
    return true;
}

static bool list_terms(Mount *mount, Error *error)
{
    const TermList *given = &mount->specimen->problem.terms;
    TermList *terms = &mount->problem.terms;
    *terms = (TermList){0};
    for (size_t j = 0; j < given->count; j++) {
        TRY(terms_begin(terms, &mount->pool, error));
        for (int64_t p = given->start[j]; p < given->start[j + 1]; p++)
            TRY(terms_extend(terms, &mount->pool, given->weight[p], &given->pauli[p], error));
    }
    for (int factor = -1; factor < (int)mount->specimen->factors; factor++)
        for (size_t i = 0; i < mount->component_count; i++)
            TRY(add_moment(mount, factor, mount->components[i], error));
    mount->problem.count = terms->count;
    return true;
}

static bool open_mount(Mount *mount, const Subject *subject, unsigned components, Error *error)
{
    *mount = (Mount){.specimen = subject->specimen, .problem = subject->specimen->problem};
    for (int axis = 0; axis < AXES; axis++)
        if (components >> axis & 1)
            mount->components[mount->component_count++] = axis;
    Magnet *magnet = &mount->magnet;
    TRY(magnet_check_size(&mount->problem, error) && list_terms(mount, error) &&
        magnet_open(magnet, &mount->problem, subject->uses_symmetry, error) &&
        magnet_complete(magnet, &(TermList){0}, error));
    mount->has_pivot = !magnet->is_diagonal && magnet_pivot_suffices(magnet, magnet->count);
    return block_store_open(&mount->store, magnet, 0, error);
}

static void close_mount(Mount *mount)
{
    block_store_close(&mount->store);
    magnet_free(&mount->magnet);
    pool_free(&mount->pool);
}

bool subject_mount(Subject *subject, unsigned components, Pool *pool, Mount **mount, Error *error)
{
    if ((*mount = subject->mounts[components]))
        return true;
    *mount = TAKE(pool, Mount, 1);
    TRY(pool_check(pool, error));
    if (!open_mount(*mount, subject, components, error)) {
        close_mount(*mount);
        return false;
    }
    subject->mounts[components] = *mount;
    return true;
}

void subject_close(Subject *subject)
{
    for (size_t i = 0; i < OCTANTS; i++)
        if (subject->mounts[i])
            close_mount(subject->mounts[i]);
}
