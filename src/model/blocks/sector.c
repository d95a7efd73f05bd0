/* Lists the symmetry sectors and builds their bases. A state's charge is the sum of S - Sz over the sites. An
 * involution is a product of spin flip, complex conjugation and spatial inversion (symmetry.h). A sector's
 * stabiliser is the set of involutions that map the sector to itself. */
#include "model/blocks/sector.h"

#include <math.h>

/* A bound on the charge of any state, for the sizes of arrays. */
enum { MOST_CHARGE = MOST_BLOCK_SITES * MOST_LEVELS };

/* Adds to of_charge[c] the number of product states whose charge is c, modulo symmetry->modulus. */
static void count_states(const BlockSymmetry *symmetry, double *of_charge)
{
    double counts[MOST_CHARGE] = {1};
    for (int site = 0; site < symmetry->sites; site++)
        for (int charge = symmetry->top_charge; charge > 0; charge--)
            for (int digit = 1; digit < symmetry->levels[site] && digit <= charge; digit++)
                counts[charge] += counts[charge - digit];
    for (int charge = 0; charge <= symmetry->top_charge; charge++)
        of_charge[charge % symmetry->modulus] += counts[charge];
}

/* The index of the permutation group's character that is the complex conjugate of `character`. For
 * translations, it has the opposite momentum. */
static size_t conjugate_character(const BlockSymmetry *symmetry, size_t character)
{
    const size_t order = symmetry->order;
    size_t other = 0;
    for (size_t g = 0; g < order; g++)
        if (fabs(remainder(symmetry->turns[character * order + g] + symmetry->turns[other * order + g], 1)) >
            1e-6) {
            other++;
            g = 0;
        }
    return other;
}

/* Sets the sector's stabiliser and multiplicity, and whether it is complex. Returns false if an involution
 * maps it to a sector that is listed earlier. */
static bool find_stabiliser(const BlockSymmetry *symmetry, SectorLabel *sector, size_t conjugate)
{
    int involutions = 0, fixing = 0;
    for (int involution = 0; involution < INVOLUTIONS; involution++) {
        if (!symmetry->has_involution[involution])
            continue;
        const int charge = involution & INVOLUTION_FLIPS
                               ? (symmetry->top_charge - sector->charge) % symmetry->modulus
                               : sector->charge;
        const size_t character = !(involution & INVOLUTION_CONJUGATES) != !(involution & INVOLUTION_INVERTS)
                                     ? conjugate
                                     : sector->character;
        TRY(charge > sector->charge || (charge == sector->charge && character >= sector->character));
        involutions++;
        if (charge == sector->charge && character == sector->character) {
            fixing++;
            sector->stabiliser |= 1U << involution;
            sector->is_complex &= !(involution & INVOLUTION_CONJUGATES);
        }
    }
    sector->multiplicity = involutions / (fixing ? fixing : 1);
    return true;
}

static bool is_unitary_in_stabiliser(const SectorLabel *sector, int involution)
{
    return sector->stabiliser >> involution & 1 && !(involution & INVOLUTION_CONJUGATES);
}

/* Returns a mask in which bit v is set if involution v is unitary, is in the stabiliser, and has the
 * eigenvalue (-1)^popcount(v & odd) = -1. */
static unsigned involution_signs(const SectorLabel *sector, int odd)
{
    unsigned signs = 0;
    for (int involution = 0; involution < INVOLUTIONS; involution++)
        signs |= (unsigned)(is_unitary_in_stabiliser(sector, involution) &&
                            __builtin_parity((unsigned)(involution & odd)))
                 << involution;
    return signs;
}

/* Whether no smaller value of sector->odd gives the involutions the same eigenvalues. */
static bool has_distinct_signs(const SectorLabel *sector)
{
    for (int odd = 0; odd < sector->odd; odd++)
        TRY(involution_signs(sector, odd) != involution_signs(sector, sector->odd));
    return true;
}

bool sectors_list(const BlockSymmetry *symmetry, Pool *pool, SectorLabel **sectors, size_t *count,
                  Error *error)
{
    double states[MOST_CHARGE] = {0};
    count_states(symmetry, states);
    *sectors = NULL;
    *count = 0;
    for (size_t character = 0; character < symmetry->order; character++) {
        const size_t conjugate = conjugate_character(symmetry, character);
        for (int charge = 0; charge < symmetry->modulus && charge <= symmetry->top_charge; charge++) {
            SectorLabel sector = {
                .charge = charge, .character = character, .is_complex = true, .states = states[charge]};
            if (!find_stabiliser(symmetry, &sector, conjugate))
                continue;
            int halves = 0;
            for (int involution = 0; involution < INVOLUTIONS; involution++)
                halves += is_unitary_in_stabiliser(&sector, involution);
            sector.order = ceil(sector.states / (double)symmetry->order / halves);
            for (; sector.odd < INVOLUTIONS; sector.odd++)
                if (has_distinct_signs(&sector)) {
                    TRY(RESERVE(pool, *sectors, *count + 1, error));
                    (*sectors)[(*count)++] = sector;
                }
        }
    }
    return true;
}

void basis_digits(const SectorBasis *basis, ProductState state, int *digits)
{
    const size_t sites = (size_t)basis->symmetry->sites;
    const uint8_t *low = basis->digits[0] + (uint32_t)state * sites,
                  *high = basis->digits[1] + (state >> 32) * sites;
    for (size_t site = 0; site < sites; site++)
        digits[site] = low[site] + high[site];
}

/* Fills basis->digits[half] with S - Sz of each site, for each of the `count` states of the low (0) or the
 * high (1) half of the sites. */
static void list_digits(SectorBasis *basis, int half, size_t count)
{
    const BlockSymmetry *symmetry = basis->symmetry;
    for (size_t number = 0; number < count; number++)
        for (size_t site = half ? (size_t)basis->low_sites : 0, rest = number; rest;
             rest /= (size_t)symmetry->levels[site++])
            basis->digits[half][number * (size_t)symmetry->sites + site] =
                (uint8_t)(rest % (size_t)symmetry->levels[site]);
}

static int charge_of(const SectorBasis *basis, ProductState state)
{
    int digits[MOST_BLOCK_SITES], charge = 0;
    basis_digits(basis, state, digits);
    for (int site = 0; site < basis->symmetry->sites; site++)
        charge += digits[site];
    return charge % basis->symmetry->modulus;
}

static ProductState state_transformed(const SectorBasis *basis, const int *digits,
                                      const Transformation *transform)
{
    ProductState state = 0;
    for (int site = 0; site < basis->symmetry->sites; site++)
        state += basis->strides[transform->image[site]] *
                 (ProductState)(transform->flips ? basis->symmetry->levels[site] - 1 - digits[site]
                                                 : digits[site]);
    return state;
}

/* Lists the product states with the sector's charge, and builds the tables high_offset and low_rank, which
 * give a state's index in that list (H. Q. Lin, Phys. Rev. B 42, 6561, 1990). */
static bool list_states(SectorBasis *basis, const SectorLabel *sector, Pool *scratch, ProductState **states,
                        Error *error)
{
    const BlockSymmetry *symmetry = basis->symmetry;
    size_t sizes[] = {1, 1}, first[MOST_CHARGE + 1] = {0};
    double all = 1;
    for (int site = 0; site < symmetry->sites; site++)
        all *= symmetry->levels[site];
    for (int site = 0; site < symmetry->sites; site++) {
        const int half = (double)sizes[0] * (double)sizes[0] >= all;
        basis->low_sites += !half;
        basis->strides[site] = (ProductState)sizes[half] << 32 * half;
        sizes[half] *= (size_t)symmetry->levels[site];
    }
    basis->low_rank = ALLOC(&basis->pool, size_t, sizes[0]);
    basis->high_offset = ALLOC(&basis->pool, size_t, sizes[1]);
    for (int half = 0; half < 2; half++)
        basis->digits[half] = ALLOC(&basis->pool, uint8_t, sizes[half] * (size_t)symmetry->sites);
    ProductState *lows = ALLOC(scratch, ProductState, sizes[0]);
    *states = ALLOC(scratch, ProductState, (size_t)sector->states);
    TRY(pool_check(&basis->pool, error) && pool_check(scratch, error));
    for (int half = 0; half < 2; half++)
        list_digits(basis, half, sizes[half]);
    for (ProductState low = 0; low < sizes[0]; low++)
        basis->low_rank[low] = first[charge_of(basis, low) + 1]++;
    for (int charge = 0; charge < symmetry->modulus; charge++)
        first[charge + 1] += first[charge];
    for (ProductState low = 0; low < sizes[0]; low++)
        lows[first[charge_of(basis, low)] + basis->low_rank[low]] = low;
    for (size_t high = 0, count = 0; high < sizes[1]; high++) {
        const int rest = (sector->charge + symmetry->modulus - charge_of(basis, (ProductState)high << 32)) %
                         symmetry->modulus;
        basis->high_offset[high] = count;
        for (size_t i = first[rest]; i < first[rest + 1]; i++)
            (*states)[count++] = (ProductState)high << 32 | lows[i];
    }
    return true;
}

/* The projector onto a sector: the mean of phases[g] * transforms[g] over its `count` unitary symmetries g.
 * Each phase is the complex conjugate of the symmetry's eigenvalue in the sector. */
typedef struct {
    size_t count;
    Transformation transforms[MOST_GROUP_ORDER * INVOLUTIONS / 2];
    double complex phases[MOST_GROUP_ORDER * INVOLUTIONS / 2];
} Projector;

static void make_projector(Projector *projector, const BlockSymmetry *symmetry, const SectorLabel *sector)
{
    for (int involution = 0; involution < INVOLUTIONS; involution++) {
        const Transformation first = symmetry_involution(symmetry, involution);
        for (size_t g = 0; is_unitary_in_stabiliser(sector, involution) && g < symmetry->order; g++) {
            const double turn = remainder(symmetry->turns[sector->character * symmetry->order + g], 1);
            Transformation *transform = &projector->transforms[projector->count];
            *transform = first;
            for (int site = 0; site < symmetry->sites; site++)
                transform->image[site] = symmetry->group[g].image[first.image[site]];
            projector->phases[projector->count++] =
                (involution_signs(sector, sector->odd) >> involution & 1 ? -1 : 1) *
                (fabs(turn) == 0.5 ? -1 : cexp(-2 * M_PI * I * turn));
        }
    }
}

/* Groups the states into orbits: sets that the projector's symmetries map to each other. For each orbit whose
 * projection is not zero, its first state is moved to the front of `states`. Returns the number of such
 * orbits. */
static size_t find_orbits(SectorBasis *basis, const Projector *projector, ProductState *states, size_t count)
{
    struct OrbitMember *images[COUNT_OF(projector->transforms)];
    int digits[MOST_BLOCK_SITES];
    size_t orbits = 0;
    for (size_t i = 0; i < count; i++) {
        struct OrbitMember *own = &basis->members[i];
        if (own->orbit || own->amplitude != 0)
            continue;
        double complex sum = 0;
        basis_digits(basis, states[i], digits);
        for (size_t g = 0; g < projector->count; g++) {
            images[g] = basis_member(basis, state_transformed(basis, digits, &projector->transforms[g]));
            sum += images[g] == own ? projector->phases[g] : 0;
        }
        const bool is_kept = creal(sum) > 0.5;
        const double size = is_kept ? sqrt(round(creal(sum)) / (double)projector->count) : 0;
        for (size_t g = projector->count; g-- > 0;)
            *images[g] =
                (struct OrbitMember){size * projector->phases[g], is_kept ? (uint32_t)orbits : NO_ORBIT};
        if (is_kept)
            states[orbits++] = states[i];
    }
    return orbits;
}

/* Builds the basis vectors from the projected orbits |j>. If the sector has an antiunitary involution, they
 * are chosen to make every matrix element real. The involution maps |j> to w |k>, with a phase w. The vectors
 * that it leaves unchanged are sqrt(w) |j> if k = j, and otherwise |j> + w |k> and i (|j> - w |k>). */
static void build_basis_vectors(SectorBasis *basis, const SectorLabel *sector, const ProductState *states,
                                size_t count)
{
    int involution = INVOLUTIONS - 1, digits[MOST_BLOCK_SITES];
    while (involution > 0 && !(sector->stabiliser >> involution & 1 && involution & INVOLUTION_CONJUGATES))
        involution--;
    const Transformation transform = symmetry_involution(basis->symmetry, involution);
    for (size_t j = 0; j < count; j++) {
        basis_digits(basis, states[j], digits);
        const struct OrbitMember *own = basis_member(basis, states[j]),
                                 *image = basis_member(basis, state_transformed(basis, digits, &transform));
        const double complex phase = conj(own->amplitude) / image->amplitude;
        const uint32_t row = (uint32_t)basis->rows;
        struct Orbit *orbit = &basis->orbits[j];
        if (image->orbit < j)
            continue;
        if (image->orbit > j) {
            *orbit = (struct Orbit){row, {M_SQRT1_2, I * M_SQRT1_2}};
            basis->orbits[image->orbit] = (struct Orbit){row, {phase * M_SQRT1_2, -I * phase * M_SQRT1_2}};
        } else {
            *orbit =
                sector->is_complex ? (struct Orbit){row, {1, I}} : (struct Orbit){row, {csqrt(phase), 0}};
        }
        for (int part = 0; part < 2 && orbit->coefficients[part] != 0; part++)
            basis->representatives[basis->rows++] = (struct Representative){
                states[j], (image->orbit > j ? 2 : 1) * orbit->coefficients[part] / conj(own->amplitude)};
    }
}

bool basis_open(SectorBasis *basis, const BlockSymmetry *symmetry, const SectorLabel *sector, Error *error)
{
    SCOPED_POOL(scratch);
    *basis = (SectorBasis){.symmetry = symmetry, .parts = sector->is_complex ? 2 : 1};
    ProductState *states;
    Projector *projector = ALLOC(&scratch, Projector, 1);
    basis->members = ALLOC(&basis->pool, struct OrbitMember, (size_t)sector->states);
    TRY(list_states(basis, sector, &scratch, &states, error));
    make_projector(projector, symmetry, sector);
    const size_t count = find_orbits(basis, projector, states, (size_t)sector->states);
    basis->orbits = ALLOC(&basis->pool, struct Orbit, count);
    basis->representatives = ALLOC(&basis->pool, struct Representative, count * basis->parts);
    TRY(pool_check(&basis->pool, error));
    build_basis_vectors(basis, sector, states, count);
    return true;
}

void basis_free(SectorBasis *basis)
{
    pool_free(&basis->pool);
}
