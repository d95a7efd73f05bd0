#include "io/shots/forms/form.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/shots/forms/guess.h"
#include "io/shots/forms/joint_keys.h"
#include "io/text/names.h"

enum { MOST_NAMED = 8 };

typedef struct {
    Form *form;
    Sample *sample;
    ShotReader *reader;
    const char **names;
    Role *roles;
    Census *census;
    size_t cells;
} Finding;

static size_t count_role(const Finding *finding, Role role)
{
    size_t count = 0;
    for (size_t c = 0; c < finding->cells; c++)
        count += finding->roles[c] == role;
    return count;
}

static void change_role(const Finding *finding, Role from, Role to)
{
    for (size_t c = 0; c < finding->cells; c++)
        finding->roles[c] = finding->roles[c] == from ? to : finding->roles[c];
}

/* The name "spins" stands for as many columns as are left. */
static bool take_given_names(Finding *finding, Error *error)
{
    SCOPED_FIELDS(given);
    const char *list = finding->reader->options.columns;
    TRY(fields_split(&given, list, ',', error));
    finding->names = TAKE(&finding->sample->pool, const char *, finding->cells);
    TRY(pool_check(&finding->sample->pool, error));
    size_t c = 0;
    for (size_t i = 0; i < given.count && given.count <= finding->cells; i++) {
        const bool is_spins = text_among(given.cells[i], "spins");
        const Role role = is_spins ? ROLE_SPIN : role_named(given.cells[i]);
        const char *name = pool_format(&finding->sample->pool, "%s", given.cells[i]);
        if (role == ROLE_UNKNOWN)
            return REFUSE(error,
                          "--columns has '%.30s'; its names are spins, outcome, basis, count, probability, "
                          "weight, index, skip, and sites such as q3",
                          given.cells[i]);
        for (const size_t end = is_spins ? finding->cells - (given.count - 1 - i) : c + 1; c < end; c++) {
            finding->roles[c] = role;
            finding->names[c] = name;
        }
    }
    return pool_check(&finding->sample->pool, error) &&
           (c == finding->cells ||
            REFUSE(error, "--columns %.60s does not fit records of %zu cells", list, finding->cells));
}

/* A data frame numbers its columns by default, so those numbers say no more than their places. */
static void weigh_default_names(Finding *finding)
{
    const ShotReader *reader = finding->reader;
    bool are_spins = true;
    for (size_t c = 0; c < finding->cells; c++)
        are_spins &= finding->roles[c] != ROLE_SITE ||
                     (finding->census[c].spins == finding->census[c].rows && finding->census[c].rows);
    if (are_spins && reader_side(reader) == SIDE_RIGHT && count_role(finding, ROLE_SITE) > 1)
        notes_add(reader->notes,
                  "%s: with --site0 right the last column is site 0, although the header numbers them from "
                  "the left",
                  reader->source->name);
    change_role(finding, ROLE_SITE, are_spins ? ROLE_SPIN : ROLE_UNKNOWN);
}

/* Beside spins, a column "sample" or "state" is no outcome; beside an outcome, the column 0 of a Series is
 * its count. */
static void choose_between_sites_and_outcome(const Finding *finding)
{
    size_t spins = 0, strings = 0;
    for (size_t c = 0; c < finding->cells; c++) {
        const Census *census = &finding->census[c];
        spins += finding->roles[c] == ROLE_SITE && 2 * census->spins > census->rows;
        strings += finding->roles[c] == ROLE_OUTCOME &&
                   (census->spelt || (census->binaries == census->rows && census->longest > 1));
    }
    if (spins > (strings > 0)) {
        change_role(finding, ROLE_OUTCOME, ROLE_UNUSED);
        return;
    }
    for (size_t c = 0; c < finding->cells; c++)
        if (finding->roles[c] == ROLE_SITE)
            finding->roles[c] = text_equal(finding->names[c], "0") ? ROLE_AMOUNT : ROLE_UNUSED;
}

/* Names that give no sites leave only the places, but one with numbers in it may mean other sites. */
static bool check_guessed_names(const Finding *finding, Error *error)
{
    Enumeration names = {""};
    for (size_t c = 0; c < finding->cells; c++) {
        const char *name = finding->names[c];
        if (finding->roles[c] == ROLE_SPIN && strpbrk(name, "0123456789"))
            return REFUSE(error,
                          "the column '%.30s' does not name one site. Name it like q3, or give --columns "
                          "spins to go by the places",
                          name);
        if (*name && (finding->roles[c] == ROLE_SPIN || finding->roles[c] == ROLE_OUTCOME ||
                      (finding->roles[c] == ROLE_AMOUNT && !role_named(name))))
            enumeration_add(&names, name);
    }
    if (*names.text)
        notes_add(
            finding->reader->notes,
            "%s: the header names no site and no outcome, so these columns are read by their places: %.200s",
            finding->reader->source->name, names.text);
    return true;
}

/* What stands before the number. */
static Phrase stem_of_name(const char *name)
{
    Phrase stem;
    snprintf(stem.text, sizeof stem.text, "%.*s", (int)strcspn(name, "0123456789"), name);
    return stem;
}

static bool has_spins(const Finding *finding, size_t column)
{
    return 2 * finding->census[column].spins > finding->census[column].rows;
}

/* The names with a number in them, and the columns of spins whose names give no site. */
typedef struct {
    size_t numbered, others, first_numbered, first_other;
    int64_t highest;
    bool have_one_stem, have_site_words;
} Naming;

static Naming naming_of(const Finding *finding)
{
    Naming naming = {.have_one_stem = true, .have_site_words = true};
    for (size_t c = 0; c < finding->cells; c++) {
        if (finding->roles[c] == ROLE_UNKNOWN && has_spins(finding, c) && !naming.others++)
            naming.first_other = c;
        if (finding->roles[c] != ROLE_SITE)
            continue;
        naming.first_numbered = naming.numbered++ ? naming.first_numbered : c;
        const Phrase stem = stem_of_name(finding->names[c]);
        const int64_t site = name_site(finding->names[c]);
        naming.highest = site > naming.highest ? site : naming.highest;
        naming.have_one_stem &=
            text_equal(stem.text, stem_of_name(finding->names[naming.first_numbered]).text);
        naming.have_site_words &=
            name_is(stem.text, "|q|qubit|site|spin|wire|atom|ion|bit|s|x|y|z|sx|sy|sz|sigma|"
                               "sigmax|sigmay|sigmaz|paulix|pauliy|pauliz");
    }
    return naming;
}

/* The column 'flag' beside q0 and q1 is no site, but EGFR beside TP53 is one: a number in a name need not
 * count sites. It does if it follows a word for a site or runs through a series, and most spins are named so.
 */
static bool weigh_numbered_names(const Finding *finding, Error *error)
{
    const Naming naming = naming_of(finding);
    const bool takes_all = finding->reader->takes_all_sites, are_most = naming.numbered > naming.others,
               is_series = naming.have_one_stem && naming.highest <= (int64_t)naming.numbered;
    if (!naming.numbered || !naming.others || (naming.have_site_words && (!takes_all || are_most)) ||
        (is_series && are_most))
        return true;
    if (naming.have_site_words || is_series || (naming.have_one_stem && naming.numbered > 1))
        return REFUSE(
            error,
            "the number in '%.30s' could be that of its site, but '%.30s' has spins too and names no site. "
            "Give --columns spins to go by the places, or --columns with skip for a column that is no site",
            finding->names[naming.first_numbered], finding->names[naming.first_other]);
    Enumeration names = {""};
    for (size_t c = 0; c < finding->cells; c++)
        if (finding->roles[c] == ROLE_SITE || finding->roles[c] == ROLE_UNKNOWN) {
            finding->roles[c] = has_spins(finding, c) ? ROLE_SPIN : ROLE_UNUSED;
            if (has_spins(finding, c))
                enumeration_add(&names, finding->names[c]);
        }
    notes_add(finding->reader->notes,
              "%s: the number in '%.30s' is taken for part of a name, so these columns are read by their "
              "places: %.200s",
              finding->reader->source->name, finding->names[naming.first_numbered], names.text);
    return true;
}

static bool find_roles(Finding *finding, Error *error)
{
    const Heading *heading = &finding->form->heading;
    if (finding->reader->options.columns)
        return take_given_names(finding, error);
    for (size_t c = 0; heading->names && c < finding->cells; c++) {
        finding->roles[c] = role_named(heading->names[c]);
        if (finding->roles[c] == ROLE_AMOUNT && finding->census[c].runs && finding->census[c].rows > 2 &&
            !name_is(heading->names[c], "shots"))
            finding->roles[c] = ROLE_UNUSED; /* it numbers the rows */
        if (name_is(heading->names[c], "amplitude|amplitudes"))
            return REFUSE(
                error, "the column '%.30s' would change what a row means. Give probabilities, or remove it",
                heading->names[c]);
    }
    if (heading->is_default)
        weigh_default_names(finding);
    if (count_role(finding, ROLE_SITE) && count_role(finding, ROLE_OUTCOME))
        choose_between_sites_and_outcome(finding);
    TRY(!heading->names || weigh_numbered_names(finding, error));
    if (count_role(finding, ROLE_SITE) + count_role(finding, ROLE_OUTCOME) + count_role(finding, ROLE_SPIN))
        return true;
    return guess_roles(finding->roles, finding->census, heading, finding->sample, finding->reader, error) &&
           (!heading->names || heading->is_default || check_guessed_names(finding, error));
}

static const char *name_of(const Finding *finding, size_t column)
{
    return finding->names ? finding->names[column] : "";
}

static bool refuse_twins(const Finding *finding, size_t one, size_t other, const char *what, Error *error)
{
    return REFUSE(error, "both '%.30s' and '%.30s' could be %s. Rename one, or give --columns",
                  name_of(finding, one), name_of(finding, other), what);
}

/* A probability beside a count follows from it, but a weight beside either may be meant to multiply it. */
static bool place_weight(const Finding *finding, size_t column, Error *error)
{
    size_t *place = &finding->form->weight;
    const Role role = finding->roles[column], old = *place == NO_PLACE ? ROLE_UNUSED : finding->roles[*place];
    if (*place != NO_PLACE && (role == old || ((role == ROLE_WEIGHT || old == ROLE_WEIGHT) &&
                                               role != ROLE_AMOUNT && old != ROLE_AMOUNT)))
        return refuse_twins(finding, *place, column, "the row's weight", error);
    if (*place != NO_PLACE)
        finding->roles[role < old ? *place : column] = ROLE_UNUSED;
    *place = role < old ? column : *place;
    return true;
}

static bool place_column(const Finding *finding, size_t c, Error *error)
{
    Form *form = finding->form;
    const Role role = finding->roles[c];
    Condition *condition;
    if (role_weighs(role))
        return place_weight(finding, c, error);
    if (role == ROLE_CONDITION)
        return conditions_add(&finding->reader->conditions, name_of(finding, c), c, &condition, error);
    if (role == ROLE_BASIS || role == ROLE_BEFORE) {
        size_t *place = role == ROLE_BASIS ? &form->basis : &form->before;
        TRY(*place == NO_PLACE ||
            refuse_twins(finding, *place, c, role == ROLE_BASIS ? "the basis" : "the first image", error));
        *place = c;
    }
    if (role != ROLE_SITE && role != ROLE_SPIN && role != ROLE_OUTCOME)
        return true;
    const size_t first = form->columns[0];
    if (form->count &&
        (finding->roles[first] != role || (role == ROLE_OUTCOME && role_named(name_of(finding, c)) == role &&
                                           !text_equal(name_of(finding, first), name_of(finding, c)))))
        return refuse_twins(finding, first, c, "the outcome", error);
    form->has_spins = role != ROLE_OUTCOME;
    form->columns[form->count++] = c;
    return true;
}

static Phrase stem_of(const Finding *finding, size_t index)
{
    return stem_of_name(finding->names[finding->form->columns[index]]);
}

/* X0 and sy1 say how their sites were measured. But x0, x1 are also what variables are called. */
static bool find_letters(const Finding *finding, Error *error)
{
    Form *form = finding->form;
    char *letters = TAKE(&finding->sample->pool, char, form->count + 1);
    TRY(pool_check(&finding->sample->pool, error));
    for (size_t i = 0; i < form->count; i++)
        letters[i] = (char)(name_is(stem_of(finding, i).text, "x|sx|sigmax|paulix")   ? 'X'
                            : name_is(stem_of(finding, i).text, "y|sy|sigmay|pauliy") ? 'Y'
                                                                                      : 'Z');
    for (size_t i = 1; i < form->count && strspn(letters, "Z") == form->count; i++)
        if (!text_equal(stem_of(finding, i).text, stem_of(finding, 0).text)) {
            notes_add(finding->reader->notes,
                      "%s: '%.30s' and '%.30s' are named unlike each other, but both are taken for sites",
                      finding->reader->source->name, finding->names[form->columns[0]],
                      finding->names[form->columns[i]]);
            break;
        }
    const bool are_variables = strspn(letters, "X") == form->count &&
                               name_is(stem_of(finding, 0).text, "x") &&
                               (form->basis != NO_PLACE || reader_has_only_z(finding->reader));
    if (are_variables && form->basis == NO_PLACE)
        notes_add(finding->reader->notes,
                  "%s: the X in '%.30s' is taken for a name and not for a basis, since the terms have only Z",
                  finding->reader->source->name, finding->names[form->columns[0]]);
    form->letters = are_variables || strspn(letters, "Z") == form->count ? NULL : letters;
    return !form->letters || form->basis == NO_PLACE ||
           refuse_twins(finding, form->basis, form->columns[strspn(letters, "Z")], "the basis", error);
}

typedef struct {
    int64_t site;
    size_t column;
} NamedColumn;

static int by_site(const void *one, const void *other)
{
    const NamedColumn *a = one, *b = other;
    return (a->site > b->site) - (a->site < b->site);
}

/* The columns are put in the order of their sites, so that a basis can follow it. */
static bool find_sites(const Finding *finding, Error *error)
{
    Form *form = finding->form;
    NamedColumn *named = TAKE(&finding->sample->pool, NamedColumn, form->count);
    form->sites = TAKE(&finding->sample->pool, int64_t, form->count);
    TRY(pool_check(&finding->sample->pool, error));
    for (size_t i = 0; i < form->count; i++)
        named[i] = (NamedColumn){name_site(finding->names[form->columns[i]]), form->columns[i]};
    if (reader_side(finding->reader) == SIDE_RIGHT && form->basis == NO_PLACE && form->count > 1 &&
        named[0].site < named[1].site)
        notes_add(finding->reader->notes, "%s: its header names the sites, so --site0 does not apply to it",
                  finding->reader->source->name);
    qsort(named, form->count, sizeof *named, by_site);
    for (size_t i = 0; i < form->count; i++) {
        TRY(i == 0 || named[i].site != named[i - 1].site ||
            refuse_twins(finding, named[i - 1].column, named[i].column, "the same site", error));
        form->sites[i] = named[i].site;
        form->columns[i] = named[i].column;
    }
    if (form->sites[0] == 1 && form->sites[form->count - 1] == (int64_t)form->count)
        notes_add(finding->reader->notes,
                  "%s: its header counts from 1, so the column '%.30s' is site 1 and there is no site 0. "
                  "--columns spins counts from 0",
                  finding->reader->source->name, finding->names[form->columns[0]]);
    return find_letters(finding, error);
}

static void note_unused(const Finding *finding)
{
    const ShotReader *reader = finding->reader;
    size_t unused = 0;
    for (size_t c = 0; c < finding->cells && !reader->options.columns; c++) {
        const Role role = finding->roles[c];
        const bool is_unused = role == ROLE_UNUSED || role == ROLE_UNKNOWN ||
                               (role == ROLE_INDEX && c > 0 && finding->census[c].longest);
        if (is_unused && unused++ < MOST_NAMED)
            notes_add(reader->notes, "%s: the column '%.30s' is not used: rows count alike, whatever it has",
                      reader->source->name, name_of(finding, c));
    }
    if (unused > MOST_NAMED)
        notes_add(reader->notes, "%s: %zu more columns are not used", reader->source->name,
                  unused - MOST_NAMED);
}

bool form_find(Form *form, Sample *sample, ShotReader *reader, Error *error)
{
    *form = (Form){.basis = NO_PLACE, .before = NO_PLACE, .weight = NO_PLACE};
    const Heading *heading = &form->heading;
    TRY(heading_find(&form->heading, sample, reader, error));
    if (heading->first_record == sample->count)
        return true;
    reader->first_line = sample->lines[heading->first_record].number;
    if (heading->is_shadow)
        return true;
    reader->line = sample->lines[heading->first_record - (heading->names && heading->first_record)].number;
    TRY(joint_keys_find(&form->heading, sample, reader, error));
    Finding finding = {form, sample,        reader, heading->names, TAKE(&sample->pool, Role, heading->cells),
                       NULL, heading->cells};
    form->columns = TAKE(&sample->pool, size_t, heading->cells + 1);
    TRY(sample_census(sample, heading->first_record, heading->cells, &finding.census, error) &&
        find_roles(&finding, error));
    for (size_t c = 0; c < heading->cells; c++)
        TRY(place_column(&finding, c, error));
    if (!form->count || (form->has_spins && form->before != NO_PLACE))
        return REFUSE(error, form->count ? "a pre_sequence needs a post_sequence beside it"
                                         : "no column has an outcome or a site's spins. Name one 'outcome', "
                                           "or like q3, or give --columns");
    reader->weights.role = form->weight == NO_PLACE ? ROLE_COUNT : finding.roles[form->weight];
    note_unused(&finding);
    if (form->weight != NO_PLACE && name_is(name_of(&finding, form->weight), "n|p|value|values"))
        notes_add(reader->notes, "%s: the column '%.30s' is taken for the weight of its row",
                  reader->source->name, name_of(&finding, form->weight));
    return finding.roles[form->columns[0]] != ROLE_SITE || find_sites(&finding, error);
}
