/* Finds the role of each column in a table of shots: what the column holds, such as one site's spin, a whole
 * outcome or a count (see io/shots/roles.h). The preview is the table's first lines. */
#include "io/shots/formats/column_layout.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/shots/formats/guess_roles.h"
#include "io/shots/formats/joint_keys.h"
#include "io/text/names.h"

enum { MOST_COLUMN_WARNINGS = 8 }; /* further unused columns share one warning */

/* The state of the search for the columns' roles. `names`, `roles` and `stats` have an item for each of the
 * `cells` columns. */
typedef struct {
    ColumnLayout *layout; /* receives the result */
    ShotPreview *preview;
    ShotReader *reader;
    const Source *source; /* the input file, which warnings name */
    const char **names;   /* from the header or from --columns; NULL if the columns have no names */
    ColumnRole *roles;
    ColumnStats *stats; /* how many of a column's cells are spins, numbers, bit strings and so on */
    size_t cells;
} RoleSearch;

static size_t count_role(const RoleSearch *search, ColumnRole role)
{
    size_t count = 0;
    for (size_t c = 0; c < search->cells; c++)
        count += search->roles[c] == role;
    return count;
}

/* Gives the role `to` to every column that has the role `from`. */
static void change_role(const RoleSearch *search, ColumnRole from, ColumnRole to)
{
    for (size_t c = 0; c < search->cells; c++)
        search->roles[c] = search->roles[c] == from ? to : search->roles[c];
}

/* Whether more than half of the column's cells are single spins, such as 0, 1 or -1. */
static bool has_mostly_spins(const RoleSearch *search, size_t column)
{
    return 2 * search->stats[column].spins > search->stats[column].rows;
}

/* Takes the names and roles from --columns. There "spins" stands for all columns that the other names
 * leave. */
static bool use_columns_option(RoleSearch *search, Error *error)
{
    SCOPED_FIELDS(given);
    const char *list = search->reader->options.columns;
    TRY(fields_split(&given, list, ',', error));
    search->names = ALLOC(&search->preview->pool, const char *, search->cells);
    TRY(pool_check(&search->preview->pool, error));
    size_t c = 0;
    for (size_t i = 0; i < given.count && given.count <= search->cells; i++) {
        const bool is_spins = text_among(given.cells[i], "spins");
        const ColumnRole role = is_spins ? ROLE_SPIN : role_of_name(given.cells[i]);
        const char *name = pool_format(&search->preview->pool, "%s", given.cells[i]);
        if (role == ROLE_UNKNOWN)
            return REFUSE(error,
                          "--columns has '%.30s'; its names are spins, outcome, basis, count, probability, "
                          "weight, index, skip, and sites such as q3",
                          given.cells[i]);
        for (const size_t end = is_spins ? search->cells - (given.count - 1 - i) : c + 1; c < end; c++) {
            search->roles[c] = role;
            search->names[c] = name;
        }
    }
    return pool_check(&search->preview->pool, error) &&
           (c == search->cells ||
            REFUSE(error, "--columns %.60s does not fit records of %zu cells", list, search->cells));
}

/* A data frame titles its columns 0, 1, 2 and so on by default. Such numbers give only the columns'
 * positions, and do not name sites. */
static void drop_default_names(const RoleSearch *search)
{
    bool are_spins = true;
    for (size_t c = 0; c < search->cells; c++)
        are_spins &= search->roles[c] != ROLE_SITE ||
                     (search->stats[c].spins == search->stats[c].rows && search->stats[c].rows);
    if (are_spins && reader_side(search->reader) == SIDE_RIGHT && count_role(search, ROLE_SITE) > 1)
        source_warn(
            search->source,
            "with --site0 right the last column is site 0, although the header numbers them from the left");
    change_role(search, ROLE_SITE, are_spins ? ROLE_SPIN : ROLE_UNKNOWN);
}

/* The header names both sites and an outcome, and the cells decide which to believe. If the site columns do
 * hold spins, a column such as "sample" or "state" is unused. Otherwise the outcome is used, and a column
 * named "0", as pandas names the values of a Series, is its count. */
static void choose_between_sites_and_outcome(const RoleSearch *search)
{
    size_t spins = 0, strings = 0;
    for (size_t c = 0; c < search->cells; c++) {
        const ColumnStats *stats = &search->stats[c];
        spins += search->roles[c] == ROLE_SITE && has_mostly_spins(search, c);
        strings += search->roles[c] == ROLE_OUTCOME &&
                   (stats->text_outcomes || (stats->binaries == stats->rows && stats->longest > 1));
    }
    if (spins > (strings > 0)) {
        change_role(search, ROLE_OUTCOME, ROLE_UNUSED);
        return;
    }
    for (size_t c = 0; c < search->cells; c++)
        if (search->roles[c] == ROLE_SITE)
            search->roles[c] = text_equal(search->names[c], "0") ? ROLE_FREQUENCY : ROLE_UNUSED;
}

/* Columns whose roles were guessed are read by position, with a warning. A column of spins with a digit in
 * its name is refused, since the name may mean another site than the position does. */
static bool check_guessed_names(const RoleSearch *search, Error *error)
{
    LongText names = {""};
    for (size_t c = 0; c < search->cells; c++) {
        const char *name = search->names[c];
        if (search->roles[c] == ROLE_SPIN && strpbrk(name, "0123456789"))
            return REFUSE(error,
                          "the column '%.30s' does not name one site. Name it like q3, or give --columns "
                          "spins to go by the places",
                          name);
        if (*name && (search->roles[c] == ROLE_SPIN || search->roles[c] == ROLE_OUTCOME ||
                      (search->roles[c] == ROLE_FREQUENCY && !role_of_name(name))))
            list_text_add(&names, name);
    }
    if (*names.text)
        source_warn(
            search->source,
            "the header names no site and no outcome, so these columns are read by their places: %.200s",
            names.text);
    return true;
}

/* Counts the columns whose names contain a number ("numbered"), and the columns of spins whose names give
 * no site ("others"). */
typedef struct {
    size_t numbered_count, other_count;
    size_t first_numbered, first_other; /* the index of the first column of each kind */
    int64_t highest_number;
    bool have_one_stem;   /* all numbered names have the same text before the number */
    bool have_site_words; /* in all numbered names that text is a word for a site, such as q or spin */
} NumberedNames;

static NumberedNames count_numbered_names(const RoleSearch *search)
{
    NumberedNames naming = {.have_one_stem = true, .have_site_words = true};
    for (size_t c = 0; c < search->cells; c++) {
        if (search->roles[c] == ROLE_UNKNOWN && has_mostly_spins(search, c) && !naming.other_count++)
            naming.first_other = c;
        if (search->roles[c] != ROLE_SITE)
            continue;
        naming.first_numbered = naming.numbered_count++ ? naming.first_numbered : c;
        const ShortText stem = text_before(search->names[c], "0123456789");
        const int64_t site = name_site(search->names[c]);
        naming.highest_number = site > naming.highest_number ? site : naming.highest_number;
        naming.have_one_stem &=
            text_equal(stem.text, text_before(search->names[naming.first_numbered], "0123456789").text);
        naming.have_site_words &=
            name_is(stem.text, "|q|qubit|site|spin|wire|atom|ion|bit|s|x|y|z|sx|sy|sz|sigma|"
                               "sigmax|sigmay|sigmaz|paulix|pauliy|pauliz");
    }
    return naming;
}

/* Decides whether the numbers in the names are site numbers, when other columns of spins have none. In the
 * header "q0,q1,flag" they are: most columns have a word for a site, or one common text, before a small
 * number. In "EGFR,TP53" (two genes) 53 is part of a name, so the columns become sites in their order. A
 * header between these two cases is refused. */
static bool check_numbered_names(const RoleSearch *search, Error *error)
{
    const NumberedNames naming = count_numbered_names(search);
    const bool takes_all = search->reader->takes_all_sites,
               are_most = naming.numbered_count > naming.other_count,
               is_series = naming.have_one_stem && naming.highest_number <= (int64_t)naming.numbered_count;
    if (!naming.numbered_count || !naming.other_count ||
        (naming.have_site_words && (!takes_all || are_most)) || (is_series && are_most))
        return true;
    if (naming.have_site_words || is_series || (naming.have_one_stem && naming.numbered_count > 1))
        return REFUSE(
            error,
            "the number in '%.30s' could be that of its site, but '%.30s' has spins too and names no site. "
            "Give --columns spins to go by the places, or --columns with skip for a column that is no site",
            search->names[naming.first_numbered], search->names[naming.first_other]);
    LongText names = {""};
    for (size_t c = 0; c < search->cells; c++)
        if (search->roles[c] == ROLE_SITE || search->roles[c] == ROLE_UNKNOWN) {
            search->roles[c] = has_mostly_spins(search, c) ? ROLE_SPIN : ROLE_UNUSED;
            if (has_mostly_spins(search, c))
                list_text_add(&names, search->names[c]);
        }
    source_warn(search->source,
                "the number in '%.30s' is taken for part of a name, so these columns are read by their "
                "places: %.200s",
                search->names[naming.first_numbered], names.text);
    return true;
}

/* Gives each column a role: from --columns, else from its name, else by a guess from its cells. */
static bool find_roles(RoleSearch *search, Error *error)
{
    const ShotHeader *header = &search->layout->header;
    if (search->reader->options.columns)
        return use_columns_option(search, error);
    for (size_t c = 0; header->names && c < search->cells; c++) {
        search->roles[c] = role_of_name(header->names[c]);
        if (search->roles[c] == ROLE_FREQUENCY && search->stats[c].counts_up && search->stats[c].rows > 2 &&
            !name_is(header->names[c], "shots"))
            search->roles[c] = ROLE_UNUSED; /* the column only numbers the rows */
        if (name_is(header->names[c], "amplitude|amplitudes"))
            return REFUSE(
                error, "the column '%.30s' would change what a row means. Give probabilities, or remove it",
                header->names[c]);
    }
    if (header->is_default)
        drop_default_names(search);
    if (count_role(search, ROLE_SITE) && count_role(search, ROLE_OUTCOME))
        choose_between_sites_and_outcome(search);
    TRY(!header->names || check_numbered_names(search, error));
    if (count_role(search, ROLE_SITE) + count_role(search, ROLE_OUTCOME) + count_role(search, ROLE_SPIN))
        return true;
    return guess_roles(search->roles, search->stats, header, search->preview, error) &&
           (!header->names || header->is_default || check_guessed_names(search, error));
}

static const char *column_name(const RoleSearch *search, size_t column)
{
    return search->names ? search->names[column] : "";
}

static bool refuse_two_columns(const RoleSearch *search, size_t one, size_t other, const char *what,
                               Error *error)
{
    return REFUSE(error, "both '%.30s' and '%.30s' could be %s. Rename one, or give --columns",
                  column_name(search, one), column_name(search, other), what);
}

/* Chooses the column with the rows' statistical weights, if several could have them. A probability beside a
 * count is redundant and is dropped. A "weight" beside either may be meant to multiply it, so that is
 * refused. */
static bool choose_weight_column(const RoleSearch *search, size_t column, Error *error)
{
    size_t *chosen = &search->layout->weight;
    const ColumnRole role = search->roles[column],
                     old = *chosen == NO_COLUMN ? ROLE_UNUSED : search->roles[*chosen];
    if (*chosen != NO_COLUMN && (role == old || ((role == ROLE_WEIGHT || old == ROLE_WEIGHT) &&
                                                 role != ROLE_FREQUENCY && old != ROLE_FREQUENCY)))
        return refuse_two_columns(search, *chosen, column, "the row's weight", error);
    if (*chosen != NO_COLUMN)
        search->roles[role < old ? *chosen : column] = ROLE_UNUSED;
    *chosen = role < old ? column : *chosen;
    return true;
}

/* Enters column `c` in the layout according to its role. Refuses two columns that compete for one role. */
static bool add_to_layout(const RoleSearch *search, size_t c, Error *error)
{
    ColumnLayout *layout = search->layout;
    const ColumnRole role = search->roles[c];
    if (role_is_weight(role))
        return choose_weight_column(search, c, error);
    if (role == ROLE_CONDITION)
        return conditions_add(&search->reader->conditions, column_name(search, c), c, error);
    if (role == ROLE_BASIS || role == ROLE_PRE_SEQUENCE) {
        size_t *chosen = role == ROLE_BASIS ? &layout->basis : &layout->pre_sequence;
        TRY(*chosen == NO_COLUMN ||
            refuse_two_columns(search, *chosen, c, role == ROLE_BASIS ? "the basis" : "the first image",
                               error));
        *chosen = c;
    }
    if (role != ROLE_SITE && role != ROLE_SPIN && role != ROLE_OUTCOME)
        return true;
    const size_t first = layout->columns[0];
    if (layout->count && (search->roles[first] != role ||
                          (role == ROLE_OUTCOME && role_of_name(column_name(search, c)) == role &&
                           !text_equal(column_name(search, first), column_name(search, c)))))
        return refuse_two_columns(search, first, c, "the outcome", error);
    layout->has_spins = role != ROLE_OUTCOME;
    layout->columns[layout->count++] = c;
    return true;
}

/* The part of a site's name before its first digit, such as "qubit_" of "qubit_3". */
static ShortText stem_of_site(const RoleSearch *search, size_t index)
{
    return text_before(search->names[search->layout->columns[index]], "0123456789");
}

/* Takes each site's measurement basis from column names such as X0 and sy1. The names x0, x1 and so on are
 * also common for variables, and give no basis if there is a column of bases or if the terms have only Z. */
static bool find_basis_letters(const RoleSearch *search, Error *error)
{
    ColumnLayout *layout = search->layout;
    char *letters = ALLOC(&search->preview->pool, char, layout->count + 1);
    TRY(pool_check(&search->preview->pool, error));
    for (size_t i = 0; i < layout->count; i++)
        letters[i] = (char)(name_is(stem_of_site(search, i).text, "x|sx|sigmax|paulix")   ? 'X'
                            : name_is(stem_of_site(search, i).text, "y|sy|sigmay|pauliy") ? 'Y'
                                                                                          : 'Z');
    for (size_t i = 1; i < layout->count && strspn(letters, "Z") == layout->count; i++)
        if (!text_equal(stem_of_site(search, i).text, stem_of_site(search, 0).text)) {
            source_warn(search->source,
                        "'%.30s' and '%.30s' are named unlike each other, but both are taken for sites",
                        search->names[layout->columns[0]], search->names[layout->columns[i]]);
            break;
        }
    const bool are_variables = strspn(letters, "X") == layout->count &&
                               name_is(stem_of_site(search, 0).text, "x") &&
                               (layout->basis != NO_COLUMN || reader_has_only_z(search->reader));
    if (are_variables && layout->basis == NO_COLUMN)
        source_warn(search->source,
                    "the X in '%.30s' is taken for a name and not for a basis, since the terms have only Z",
                    search->names[layout->columns[0]]);
    layout->letters = are_variables || strspn(letters, "Z") == layout->count ? NULL : letters;
    return !layout->letters || layout->basis == NO_COLUMN ||
           refuse_two_columns(search, layout->basis, layout->columns[strspn(letters, "Z")], "the basis",
                              error);
}

/* Compares two column indices by the site numbers in the columns' names. */
static int compare_named_sites(const void *one, const void *other, void *names)
{
    const int64_t a = name_site(((const char **)names)[*(const size_t *)one]),
                  b = name_site(((const char **)names)[*(const size_t *)other]);
    return (a > b) - (a < b);
}

/* Takes each column's site from its name. The columns are sorted by site, which is the order of the
 * letters in a basis. */
static bool find_sites(const RoleSearch *search, Error *error)
{
    ColumnLayout *layout = search->layout;
    size_t *columns = layout->columns;
    layout->sites = ALLOC(&search->preview->pool, int64_t, layout->count);
    TRY(pool_check(&search->preview->pool, error));

    if (reader_side(search->reader) == SIDE_RIGHT && layout->basis == NO_COLUMN && layout->count > 1 &&
        compare_named_sites(&columns[0], &columns[1], search->names) < 0)
        source_warn(search->source, "its header names the sites, so --site0 does not apply to it");
    qsort_r(columns, layout->count, sizeof *columns, compare_named_sites, search->names);
    for (size_t i = 0; i < layout->count; i++) {
        layout->sites[i] = name_site(search->names[columns[i]]);
        if (i > 0 && layout->sites[i] == layout->sites[i - 1])
            return refuse_two_columns(search, columns[i - 1], columns[i], "the same site", error);
    }
    if (layout->sites[0] == 1 && layout->sites[layout->count - 1] == (int64_t)layout->count)
        source_warn(search->source,
                    "its header counts from 1, so the column '%.30s' is site 1 and there is no site 0. "
                    "--columns spins counts from 0",
                    search->names[layout->columns[0]]);
    return find_basis_letters(search, error);
}

static void warn_unused_columns(const RoleSearch *search)
{
    size_t unused = 0;
    for (size_t c = 0; c < search->cells && !search->reader->options.columns; c++) {
        const ColumnRole role = search->roles[c];
        const bool is_unused = role == ROLE_UNUSED || role == ROLE_UNKNOWN ||
                               (role == ROLE_INDEX && c > 0 && search->stats[c].longest);
        if (is_unused && unused++ < MOST_COLUMN_WARNINGS)
            source_warn(search->source, "the column '%.30s' is not used: rows count alike, whatever it has",
                        column_name(search, c));
    }
    if (unused > MOST_COLUMN_WARNINGS)
        source_warn(search->source, "%zu more columns are not used", unused - MOST_COLUMN_WARNINGS);
}

bool column_layout_find(ColumnLayout *layout, ShotPreview *preview, ShotReader *reader, Error *error)
{
    *layout = (ColumnLayout){.basis = NO_COLUMN, .pre_sequence = NO_COLUMN, .weight = NO_COLUMN};
    const ShotHeader *header = &layout->header;
    TRY(shot_header_find(&layout->header, preview, reader, error));
    if (header->first_record == preview->count)
        return true;
    reader->first_line = preview->lines[header->first_record].number;
    if (header->is_shadow)
        return true;
    reader->line = preview->lines[header->first_record - (header->names && header->first_record)].number;
    TRY(joint_keys_expand(&layout->header, preview, reader, error));
    ColumnRole *roles = ALLOC(&preview->pool, ColumnRole, header->cells);
    RoleSearch search = {layout, preview, reader, reader->source, header->names, roles, NULL, header->cells};
    layout->columns = ALLOC(&preview->pool, size_t, header->cells + 1);
    TRY(preview_column_stats(preview, header->first_record, header->cells, &search.stats, error) &&
        find_roles(&search, error));
    for (size_t c = 0; c < header->cells; c++)
        TRY(add_to_layout(&search, c, error));
    if (!layout->count || (layout->has_spins && layout->pre_sequence != NO_COLUMN))
        return REFUSE(error, layout->count
                                 ? "a pre_sequence needs a post_sequence beside it"
                                 : "no column has an outcome or a site's spins. Name one 'outcome', "
                                   "or like q3, or give --columns");
    reader->weights.role = layout->weight == NO_COLUMN ? ROLE_COUNT : roles[layout->weight];
    reader->is_from_dimod =
        layout->weight != NO_COLUMN && name_is(column_name(&search, layout->weight), "numoccurrences|numoc");
    warn_unused_columns(&search);
    if (layout->weight != NO_COLUMN && name_is(column_name(&search, layout->weight), "n|p|value|values"))
        source_warn(reader->source, "the column '%.30s' is taken for the weight of its row",
                    column_name(&search, layout->weight));
    return roles[layout->columns[0]] != ROLE_SITE || find_sites(&search, error);
}
