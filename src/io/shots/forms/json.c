#include "io/shots/forms/json.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "io/shots/forms/joint_keys.h"
#include "io/shots/outcomes.h"
#include "io/text/literal.h"
#include "io/text/names.h"

enum { DEEPEST = 32, MOST_NAMED = 12 };

typedef struct {
    ShotReader *reader;
    Lexer lexer;
    Outcomes outcomes;
    int depth;
    size_t added, added_plain; /* the latter without a basis */
    size_t plain_sets;         /* of counts without a basis */
    Phrase stray_basis;        /* of an object that has no records */
    Enumeration unused;
    char unused_list[sizeof(Enumeration)]; /* the same with '|' */
    size_t unused_count;
} Parser;

/* A text that lasts until it is set again. */
typedef struct {
    char *text;
    size_t length;
    bool is_set;
} Slot;

typedef struct {
    Pool pool;
    const char *basis;
    Slot key, own_basis;
    Slot outcome, before, weight; /* of an object that is one record */
    bool outcome_is_integer, has_two_outcomes, may_have_counts, has_counts, has_stray_number;
    size_t added_before, plain_before;
    Role weight_role;
    Phrase weight_key;
    Phrase source; /* the first key under which records have come */
} Object;

/* What a value's key says of it. */
typedef struct {
    const char *basis;
    bool lists_records;
    bool has_outcomes; /* so that its values are no counts */
} Setting;

bool json_shots_begin(const char *line)
{
    const char *start = literal_skip_call(line), *inner = start + (*start != '\0');
    inner += strspn(inner, " \t");
    /* A line such as [0, 1, 1] is a row. */
    return *start == '{' ||
           (*start == '[' && (!*inner || strchr("[({\"'", *inner) || text_starts_with(inner, "np.str")));
}

static bool advance(Parser *parser, Error *error)
{
    TRY(lexer_next(&parser->lexer, error));
    parser->reader->line = parser->lexer.kind ? parser->reader->source->line_number : 0;
    return true;
}

static bool refuse_token(const Parser *parser, char closer, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    return lexer->kind == TOKEN_END ? REFUSE(error, "the JSON is cut short: a '%c' is missing", closer)
           : lexer_has_scalar(lexer)
               ? REFUSE(error, "the JSON lacks a comma or a colon near '%.30s'", lexer->text)
               : REFUSE(error, "the JSON has a stray '%c'", lexer->kind);
}

static bool refuse_columns(const char *key, Error *error)
{
    return REFUSE(error,
                  "'%.30s' seems to be a column of a table, which is not read from JSON. Save the table as "
                  "CSV, or as a list of objects",
                  key);
}

static bool refuse_stray_basis(const char *basis, Error *error)
{
    return REFUSE(
        error, "the basis '%.30s' stands apart from the counts. Key them by it, as in {\"XZ\": {\"01\": 5}}",
        basis);
}

static bool slot_append(Slot *slot, Pool *pool, const char *text, Error *error)
{
    TRY((slot->length <= LONGEST_LINE ||
         REFUSE(error, "an outcome is longer than the limit of %d MiB", LONGEST_LINE >> 20)) &&
        RESERVE(pool, slot->text, slot->length + strlen(text) + 1, error));
    slot->length = (size_t)(stpcpy(slot->text + slot->length, text) - slot->text);
    return slot->is_set = true;
}

/* Takes the bare items up to the closer as a tuple. */
static bool take_items(Parser *parser, char closer, Slot *slot, Pool *pool, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    slot->length = 0;
    TRY(slot_append(slot, pool, "(", error));
    while (lexer->kind == TOKEN_BARE || lexer->kind == ',')
        TRY(slot_append(slot, pool, lexer->kind == ',' ? "," : lexer->text, error) &&
            slot_append(slot, pool, " ", error) && advance(parser, error));
    TRY((lexer->kind != TOKEN_QUOTED && !lexer_closer(lexer)) || refuse_columns("a list", error));
    return (lexer->kind == closer || refuse_token(parser, closer, error)) &&
           slot_append(slot, pool, ")", error) && advance(parser, error);
}

/* A scalar, or a tuple. */
static bool take_word(Parser *parser, Slot *slot, Pool *pool, Error *error)
{
    const char closer = lexer_closer(&parser->lexer);
    slot->length = 0;
    if (closer && closer != '}')
        return advance(parser, error) && take_items(parser, closer, slot, pool, error);
    return (lexer_has_scalar(&parser->lexer) || refuse_token(parser, '}', error)) &&
           slot_append(slot, pool, parser->lexer.text, error) && advance(parser, error);
}

static bool add(Parser *parser, Outcome outcome, Error *error)
{
    parser->added++;
    parser->added_plain += !outcome.basis;
    return outcomes_add(&parser->outcomes, outcome, error);
}

static void note_unused(Parser *parser, const char *key)
{
    const size_t used = strlen(parser->unused_list);
    if (strlen(key) > 30 || strchr(key, '|') || text_among(key, parser->unused_list) ||
        parser->unused_count++ >= MOST_NAMED)
        return;
    snprintf(parser->unused_list + used, sizeof parser->unused_list - used, "|%s", key);
    enumeration_add(&parser->unused, key);
}

static bool skip_value(Parser *parser, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    size_t depth = 0;
    bool follows_basis = false;
    do {
        if (follows_basis && lexer->kind == TOKEN_QUOTED && cell_is_basis(lexer->text) &&
            strpbrk(lexer->text, "XYxy"))
            return refuse_stray_basis(lexer->text, error);
        follows_basis = lexer->kind == ':'
                            ? follows_basis
                            : lexer->kind == TOKEN_QUOTED && role_named(lexer->text) == ROLE_BASIS;
        if (lexer->kind == TOKEN_END || (!depth && !lexer_has_scalar(lexer) && !lexer_closer(lexer)))
            return refuse_token(parser, '}', error);
        depth += lexer_closer(lexer) != 0;
        depth -= strchr(")]}", lexer->kind) != NULL;
        TRY(advance(parser, error));
    } while (depth);
    return true;
}

static bool parse_container(Parser *parser, Setting setting, Error *error);

/* Goes on after an outcome that began a list: as in ["01", 5], or ["01", "10", ...]. */
static bool parse_strings(Parser *parser, char closer, Setting setting, Error *error)
{
    SCOPED_POOL(pool);
    const Lexer *lexer = &parser->lexer;
    Slot outcome = {0};
    while (lexer->kind != closer) {
        TRY(take_word(parser, &outcome, &pool, error) && (lexer->kind != ',' || advance(parser, error)));
        const bool has_weight = lexer->kind == TOKEN_BARE;
        TRY(add(parser, (Outcome){outcome.text, setting.basis, .weight = has_weight ? lexer->text : NULL},
                error) &&
            (!has_weight || advance(parser, error)));
        TRY(!has_weight || lexer->kind == closer || refuse_token(parser, closer, error));
    }
    return advance(parser, error);
}

/* A list of bare items is one outcome, and may have its count after it, as in [[0, 1], 5]. */
static bool parse_list(Parser *parser, Setting setting, Error *error)
{
    SCOPED_POOL(pool);
    const Lexer *lexer = &parser->lexer;
    const char closer = lexer_closer(lexer);
    Slot row = {0};
    TRY(advance(parser, error));
    if (lexer->kind == TOKEN_QUOTED && setting.lists_records)
        return parse_strings(parser, closer, setting, error);
    if (lexer->kind == TOKEN_BARE && setting.lists_records)
        return take_items(parser, closer, &row, &pool, error) &&
               add(parser, (Outcome){.text = row.text, .basis = setting.basis}, error);
    while (lexer->kind != closer) {
        if (setting.lists_records && lexer_has_scalar(lexer))
            return REFUSE(
                error,
                "a list of outcomes has '%.30s' in it. Key each count by its outcome, as in {\"01\": 5}",
                lexer->text);
        TRY(lexer_closer(lexer) ? parse_container(parser, setting, error) : skip_value(parser, error));
        TRY(lexer->kind != ',' || advance(parser, error));
    }
    return advance(parser, error);
}

static bool take_count(Parser *parser, Object *object, bool is_integer, Error *error)
{
    if (!object->may_have_counts && parser->lexer.kind == TOKEN_QUOTED)
        return refuse_columns("outcome", error);
    if (object->has_stray_number)
        return REFUSE(error, "among the counts there is a key that is no outcome, before '%.60s'",
                      object->key.text);
    if (!object->has_counts && !object->basis && parser->plain_sets++)
        return REFUSE(error, "there are several sets of counts, and nothing says in which bases. Key each by "
                             "its basis, as in {\"XZ\": {\"01\": 5}}");
    object->has_counts = true;
    return add(parser, (Outcome){object->key.text, object->basis, NULL, parser->lexer.text, is_integer},
               error) &&
           advance(parser, error);
}

static bool take_condition(Parser *parser, const char *key, Error *error)
{
    Conditions *conditions = &parser->reader->conditions;
    Condition *condition;
    return conditions_add(conditions, key, 0, &condition, error) &&
           conditions_check(conditions, condition, parser->lexer.text, error) && advance(parser, error);
}

static bool take_basis(Parser *parser, Object *object, Error *error)
{
    if (parser->added > object->added_before)
        return REFUSE(error, "the basis must come before its counts");
    TRY(take_word(parser, &object->own_basis, &object->pool, error));
    object->basis = object->own_basis.text;
    return true;
}

/* The sites of the columns, as Braket and dimod list them. */
static bool check_site_list(Parser *parser, Object *object, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    TRY(advance(parser, error));
    for (int64_t site = 0; lexer_has_scalar(lexer) || lexer->kind == ',';) {
        if (lexer->kind != ',' && name_site(lexer->text) != site++)
            return REFUSE(error,
                          "'%.30s' gives the outcomes other sites than 0, 1, 2 and so on. Save them as a "
                          "table whose header names the sites",
                          object->key.text);
        TRY(advance(parser, error));
    }
    return (lexer->kind == ']' || refuse_token(parser, ']', error)) && advance(parser, error);
}

static bool is_for_records(const char *key)
{
    return role_named(key) == ROLE_OUTCOME || role_weighs(role_named(key));
}

/* Records without a basis come from one key of an object, since another may have the same shots again, or
 * others than the experiment's. After a key that is known for records the rest is passed over. */
static bool descend(Parser *parser, Object *object, Role role, Error *error)
{
    const char *key = object->key.text, *source = object->source.text;
    const size_t before = parser->added, plain_before = parser->added_plain;
    const bool is_basis = cell_is_basis(key), has_plain = plain_before > object->plain_before;
    if (role == ROLE_UNKNOWN && joint_key_is_plausible(key) && strpbrk(key, "0123456789"))
        return REFUSE(error,
                      "the key '%.60s' seems to list the qubits of a joint measurement, which JSON does not "
                      "keep apart. "
                      "Save Cirq's result.data as CSV",
                      key);
    if (*source && role_weighs(role) && parser->lexer.kind == '[' && !name_is(key, "shots"))
        return refuse_columns(key, error);
    if (*source &&
        (is_for_records(source) ? has_plain || is_for_records(key) : has_plain && role == ROLE_OUTCOME)) {
        note_unused(parser, key);
        return skip_value(parser, error);
    }
    if (role == ROLE_PROBABILITY)
        parser->reader->weights.role = role;
    const Setting setting = {is_basis ? key : object->basis,
                             is_basis || role == ROLE_OUTCOME || name_is(key, "shots"), role == ROLE_OUTCOME};
    const bool lists_weights = role_weighs(role) && parser->lexer.kind == '[' && !name_is(key, "shots");
    TRY(parse_container(parser, setting, error));
    if (lists_weights && parser->added == before)
        return refuse_columns(key, error);
    if (parser->added == before) {
        note_unused(parser, key);
        return true;
    }
    if (*source && parser->added_plain > object->plain_before)
        return REFUSE(error,
                      "there are several sets of records, under '%s' and '%.30s', and nothing says that they "
                      "belong together. Keep one, or key each by its basis",
                      source, key);
    if (parser->added_plain > plain_before && !is_for_records(key) &&
        !name_is(key, "data|results|shotresult|histogram")) {
        if (role == ROLE_SITE || term_is_plausible(key) || strcasestr(key, "basis"))
            return REFUSE(error,
                          "the key '%.30s' may say in which basis or on which site its counts are. A basis "
                          "is a letter for each site, as in {\"XZ\": {\"01\": 5}}",
                          key);
        note_unused(parser, key);
    }
    if (!*source)
        snprintf(object->source.text, sizeof object->source.text, "%s", key);
    return true;
}

/* A plural, such as "samples", has a list of records or their number; a singular has one. */
static bool is_one_outcome(const Lexer *lexer, const char *key)
{
    if (lexer->kind == TOKEN_QUOTED && name_is(key, "state|result"))
        return outcome_is_plausible(lexer->text);
    return lexer_has_scalar(lexer)
               ? !name_is(key, "outcomes|bitstrings|states|samples|measurements|memory")
               : lexer->kind != '{' &&
                     name_is(key, "outcome|bits|bitstring|state|sample|configuration|postsequence");
}

static bool take_field(Parser *parser, Object *object, bool key_is_bare, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    const char *key = object->key.text;
    const bool is_scalar = lexer_has_scalar(lexer);
    if (is_scalar && outcome_is_plausible(key))
        return take_count(parser, object, key_is_bare, error);
    if (object->has_counts)
        return REFUSE(error, "among the counts there is a key that is no outcome, at '%.60s'", key);
    const Role role = role_named(key);
    if (role == ROLE_BASIS && lexer->kind != '{')
        return take_basis(parser, object, error);
    if (role == ROLE_CONDITION && is_scalar)
        return take_condition(parser, key, error);
    if (role == ROLE_BEFORE)
        return take_word(parser, &object->before, &object->pool, error);
    if (role == ROLE_OUTCOME && is_one_outcome(lexer, key)) {
        object->outcome_is_integer = lexer->kind == TOKEN_BARE;
        object->has_two_outcomes |= object->outcome.is_set;
        return take_word(parser, &object->outcome, &object->pool, error);
    }
    if (role_weighs(role) && is_scalar && (!object->weight.is_set || role < object->weight_role)) {
        if (object->weight.is_set)
            note_unused(parser, object->weight_key.text);
        object->weight_role = role;
        snprintf(object->weight_key.text, sizeof object->weight_key.text, "%s", key);
        return take_word(parser, &object->weight, &object->pool, error);
    }
    if (lexer->kind == '[' && name_is(key, "measuredqubits|variablelabels|qubits|wires|sites"))
        return check_site_list(parser, object, error);
    if (!is_scalar)
        return descend(parser, object, role, error);
    object->has_stray_number |= isdigit((unsigned char)*key);
    note_unused(parser, key);
    return advance(parser, error);
}

static bool finish_object(Parser *parser, const Object *object, Error *error)
{
    const bool has_failed = object->before.is_set && text_among(object->before.text, "null|None");
    /* Beside a set of records, an outcome such as "state" and a count such as "shots" describe the set. */
    const bool has_records = parser->added > object->added_before;
    const bool is_record =
        object->outcome.is_set && !has_records &&
        (object->before.is_set || !text_among(object->outcome.text, "true|false|null|None"));
    if (!is_record) {
        if (object->weight.is_set)
            note_unused(parser, object->weight_key.text);
        if (object->outcome.is_set)
            note_unused(parser, "a single outcome");
        if (!has_records && object->own_basis.is_set && strpbrk(object->basis, "XYxy"))
            snprintf(parser->stray_basis.text, sizeof parser->stray_basis.text, "%s", object->basis);
        return !object->before.is_set || REFUSE(error, "a pre_sequence needs a post_sequence beside it");
    }
    if (object->has_two_outcomes)
        return REFUSE(error, "the record has two keys that could be its outcome; rename one");
    if (object->weight.is_set && object->weight_role != ROLE_AMOUNT)
        parser->reader->weights.role = object->weight_role;
    return add(parser,
               (Outcome){object->outcome.text, object->basis, has_failed ? "" : object->before.text,
                         object->weight.text, object->outcome_is_integer},
               error);
}

static void object_free(Object *object)
{
    pool_free(&object->pool);
}

static bool parse_object(Parser *parser, Setting setting, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    AT_SCOPE_END(object_free)
    Object object = {.basis = setting.basis,
                     .may_have_counts = !setting.has_outcomes,
                     .added_before = parser->added,
                     .plain_before = parser->added_plain};
    TRY(advance(parser, error));
    while (lexer->kind != '}') {
        const bool key_is_bare = lexer->kind == TOKEN_BARE;
        TRY(take_word(parser, &object.key, &object.pool, error) &&
            (lexer->kind == ':' || refuse_token(parser, '}', error)) && advance(parser, error) &&
            take_field(parser, &object, key_is_bare, error));
        TRY(lexer->kind == '}' ||
            (lexer->kind == ',' ? advance(parser, error) : refuse_token(parser, '}', error)));
    }
    return finish_object(parser, &object, error) && advance(parser, error);
}

static bool parse_container(Parser *parser, Setting setting, Error *error)
{
    TRY(lexer_closer(&parser->lexer) || refuse_token(parser, '}', error));
    TRY(++parser->depth < DEEPEST || REFUSE(error, "the JSON is nested more than %d deep", DEEPEST));
    TRY((parser->lexer.kind == '{' ? parse_object : parse_list)(parser, setting, error));
    parser->depth--;
    return true;
}

static void parser_free(Parser *parser)
{
    lexer_close(&parser->lexer);
    outcomes_free(&parser->outcomes);
}

bool json_shots_read(ShotReader *reader, Error *error)
{
    AT_SCOPE_END(parser_free)
    Parser parser = {.reader = reader, .outcomes = {.reader = reader, .assumes_qiskit = true}};
    if (reader->options.columns || reader->options.transposes)
        return REFUSE(error, "--columns and --transpose are for tables and arrays, not for JSON");
    TRY(lexer_open(&parser.lexer, reader->source, error));
    while (parser.lexer.kind != TOKEN_END)
        TRY(parser.lexer.kind == ',' ? advance(&parser, error)
                                     : parse_container(&parser, (Setting){.lists_records = true}, error));
    if (*parser.stray_basis.text && parser.added_plain)
        return refuse_stray_basis(parser.stray_basis.text, error);
    if (parser.unused_count)
        notes_add(reader->notes, "%s: these fields are not used: %s%s", reader->source->name,
                  parser.unused.text, parser.unused_count > MOST_NAMED ? ", and more" : "");
    return outcomes_finish(&parser.outcomes, error);
}
