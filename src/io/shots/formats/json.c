/* Reads shots from JSON, or from dicts and lists as Python prints them, such as {"XZ": {"01": 5, "10": 3}}
 * or [{"outcome": "01", "count": 5}]. A record is one outcome, with its measurement basis and its count if
 * given. The text is parsed as a stream, since its tree might not fit in memory. */
#include "io/shots/formats/formats.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "io/shots/formats/joint_keys.h"
#include "io/shots/outcomes.h"
#include "io/text/builder.h"
#include "io/text/literal.h"
#include "io/text/names.h"

enum { MOST_DEPTH = 32, MOST_LISTED_KEYS = 12 };

typedef struct {
    ShotReader *reader;
    Lexer lexer;
    OutcomeParser outcomes;               /* parses the text of each outcome, and passes it to `reader` */
    int depth;                            /* the number of lists and objects that are open */
    size_t record_count, basisless_count; /* the records added so far: all, and those without a basis */
    size_t basisless_dict_count;          /* how many dicts such as {"01": 5} have come without a basis */
    ShortText stray_basis;                /* a basis with X or Y, found in an object that has no records */
    LongText unused_keys;                 /* the keys that were skipped, for a warning */
    char unused_list[sizeof(LongText)];   /* the unused keys again, separated by '|' */
    size_t unused_count;
} JsonShotParser;

/* What has been read so far of one JSON object. */
typedef struct {
    Pool *pool;
    const char *basis;          /* the measurement basis of the object's records, or NULL */
    TextBuilder key, own_basis; /* the current key, and the value of this object's key "basis" */
    /* If the object is a single record: its outcome, a Rydberg atom array's image before the run, and its
     * count or probability. */
    TextBuilder outcome, pre_sequence, weight;
    bool outcome_is_integer, has_two_outcomes;
    bool may_have_counts, has_counts; /* whether members such as "01": 5 are expected, and have been read */
    bool has_stray_number;            /* some key begins with a digit, but is no outcome */
    size_t records_before, basisless_before; /* record_count and basisless_count at the object's start */
    ColumnRole weight_role;                  /* whether `weight` is a count, a probability or the like */
    ShortText weight_key;                    /* the key under which `weight` was found */
    ShortText records_key;                   /* the first key under which records were found */
} JsonShotObject;

/* What the key above a value says about that value. */
typedef struct {
    const char *basis;  /* the measurement basis of the records in the value, or NULL */
    bool lists_records; /* a list under this key has records as its items */
    bool has_outcomes;  /* the key is a word such as "samples", which announces outcomes and not counts */
} JsonContext;

bool json_shots_recognise(const char *line)
{
    const char *start = literal_skip_call(line), *inner = start + (*start != '\0');
    inner += strspn(inner, " \t");
    /* A line such as [0, 1, 1] is a row of spins in a table, and no JSON. */
    return *start == '{' ||
           (*start == '[' && (!*inner || strchr("[({\"'", *inner) || text_starts_with(inner, "np.str")));
}

static bool next_token(JsonShotParser *parser, Error *error)
{
    TRY(lexer_next(&parser->lexer, error));
    parser->reader->line = parser->lexer.kind ? parser->reader->source->line_number : 0;
    return true;
}

/* Refuses the current token as unexpected. `closer` is the bracket that is missing if the text has ended. */
static bool refuse_token(const JsonShotParser *parser, char closer, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    return lexer->kind == TOKEN_END ? REFUSE(error, "the JSON is cut short: a '%c' is missing", closer)
           : lexer_has_scalar(lexer)
               ? REFUSE(error, "the JSON lacks a comma or a colon near '%.30s'", lexer->text)
               : REFUSE(error, "the JSON has a stray '%c'", lexer->kind);
}

/* Refuses JSON that stores a table column by column, where `key` seems to be one of the columns. */
static bool refuse_table_by_columns(const char *key, Error *error)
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

static bool append_text(TextBuilder *buffer, Pool *pool, const char *text, Error *error)
{
    if (buffer->length > LONGEST_LINE)
        return REFUSE(error, "an outcome is longer than the limit of %d MiB", LONGEST_LINE >> 20);
    text_append(buffer, pool, text);
    return pool_check(pool, error);
}

/* Reads the unquoted items up to the closing bracket, and writes them as a tuple such as "(0 , 1 )". */
static bool read_tuple_items(JsonShotParser *parser, char closer, TextBuilder *buffer, Pool *pool,
                             Error *error)
{
    const Lexer *lexer = &parser->lexer;
    buffer->length = 0;
    TRY(append_text(buffer, pool, "(", error));
    while (lexer->kind == TOKEN_BARE || lexer->kind == ',')
        TRY(append_text(buffer, pool, lexer->kind == ',' ? "," : lexer->text, error) &&
            append_text(buffer, pool, " ", error) && next_token(parser, error));
    TRY((lexer->kind != TOKEN_QUOTED && !lexer_closer(lexer)) || refuse_table_by_columns("a list", error));
    return (lexer->kind == closer || refuse_token(parser, closer, error)) &&
           append_text(buffer, pool, ")", error) && next_token(parser, error);
}

/* Reads a scalar or a tuple as one text. */
static bool read_value_text(JsonShotParser *parser, TextBuilder *buffer, Pool *pool, Error *error)
{
    const char closer = lexer_closer(&parser->lexer);
    buffer->length = 0;
    if (closer && closer != '}')
        return next_token(parser, error) && read_tuple_items(parser, closer, buffer, pool, error);
    return (lexer_has_scalar(&parser->lexer) || refuse_token(parser, '}', error)) &&
           append_text(buffer, pool, parser->lexer.text, error) && next_token(parser, error);
}

static bool add_record(JsonShotParser *parser, OutcomeCells outcome, Error *error)
{
    parser->record_count++;
    parser->basisless_count += !outcome.basis;
    return outcome_parser_add(&parser->outcomes, outcome, error);
}

/* Remembers a key for the final warning about unused keys. */
static void list_unused_key(JsonShotParser *parser, const char *key)
{
    const size_t used = strlen(parser->unused_list);
    if (strlen(key) > 30 || strchr(key, '|') || text_among(key, parser->unused_list) ||
        parser->unused_count++ >= MOST_LISTED_KEYS)
        return;
    snprintf(parser->unused_list + used, sizeof parser->unused_list - used, "|%s", key);
    list_text_add(&parser->unused_keys, key);
}

/* Skips one JSON value. Refuses it if it hides a basis with X or Y, which must not be ignored. */
static bool skip_value(JsonShotParser *parser, Error *error)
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
                            : lexer->kind == TOKEN_QUOTED && role_of_name(lexer->text) == ROLE_BASIS;
        if (lexer->kind == TOKEN_END || (!depth && !lexer_has_scalar(lexer) && !lexer_closer(lexer)))
            return refuse_token(parser, '}', error);
        depth += lexer_closer(lexer) != 0;
        depth -= strchr(")]}", lexer->kind) != NULL;
        TRY(next_token(parser, error));
    } while (depth);
    return true;
}

static bool parse_container(JsonShotParser *parser, JsonContext context, Error *error);

/* Reads the rest of a list that begins with a quoted outcome, as in ["01", 5] or ["01", "10", ...]. */
static bool parse_strings(JsonShotParser *parser, char closer, JsonContext context, Error *error)
{
    SCOPED_POOL(pool);
    const Lexer *lexer = &parser->lexer;
    TextBuilder outcome = {0};
    while (lexer->kind != closer) {
        TRY(read_value_text(parser, &outcome, &pool, error) &&
            (lexer->kind != ',' || next_token(parser, error)));
        const bool has_weight = lexer->kind == TOKEN_BARE;
        TRY(add_record(parser,
                       (OutcomeCells){outcome.text, context.basis, .weight = has_weight ? lexer->text : NULL},
                       error) &&
            (!has_weight || next_token(parser, error)));
        TRY(!has_weight || lexer->kind == closer || refuse_token(parser, closer, error));
    }
    return next_token(parser, error);
}

/* Where records are expected, a list of unquoted items such as [0, 1] is one outcome. Other lists are
 * searched for the lists and objects within them. */
static bool parse_list(JsonShotParser *parser, JsonContext context, Error *error)
{
    SCOPED_POOL(pool);
    const Lexer *lexer = &parser->lexer;
    const char closer = lexer_closer(lexer);
    TextBuilder row = {0};
    TRY(next_token(parser, error));
    if (lexer->kind == TOKEN_QUOTED && context.lists_records)
        return parse_strings(parser, closer, context, error);
    if (lexer->kind == TOKEN_BARE && context.lists_records)
        return read_tuple_items(parser, closer, &row, &pool, error) &&
               add_record(parser, (OutcomeCells){.text = row.text, .basis = context.basis}, error);
    while (lexer->kind != closer) {
        if (context.lists_records && lexer_has_scalar(lexer))
            return REFUSE(
                error,
                "a list of outcomes has '%.30s' in it. Key each count by its outcome, as in {\"01\": 5}",
                lexer->text);
        TRY(lexer_closer(lexer) ? parse_container(parser, context, error) : skip_value(parser, error));
        TRY(lexer->kind != ',' || next_token(parser, error));
    }
    return next_token(parser, error);
}

/* Adds a member such as "01": 5 as a record. `is_integer` says that the key has no quotes. */
static bool read_outcome_count(JsonShotParser *parser, JsonShotObject *object, bool is_integer, Error *error)
{
    if (!object->may_have_counts && parser->lexer.kind == TOKEN_QUOTED)
        return refuse_table_by_columns("outcome", error);
    if (object->has_stray_number)
        return REFUSE(error, "among the counts there is a key that is no outcome, before '%.60s'",
                      object->key.text);
    if (!object->has_counts && !object->basis && parser->basisless_dict_count++)
        return REFUSE(error, "there are several sets of counts, and nothing says in which bases. Key each by "
                             "its basis, as in {\"XZ\": {\"01\": 5}}");
    object->has_counts = true;
    return add_record(parser,
                      (OutcomeCells){object->key.text, object->basis, NULL, parser->lexer.text, is_integer},
                      error) &&
           next_token(parser, error);
}

static bool read_basis(JsonShotParser *parser, JsonShotObject *object, Error *error)
{
    if (parser->record_count > object->records_before)
        return REFUSE(error, "the basis must come before its counts");
    TRY(read_value_text(parser, &object->own_basis, object->pool, error));
    object->basis = object->own_basis.text;
    return true;
}

/* Checks a list that gives the site of each bit of an outcome, as Amazon Braket and D-Wave's dimod write it.
 * Refuses any list but 0, 1, 2 and so on. */
static bool check_site_list(JsonShotParser *parser, JsonShotObject *object, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    TRY(next_token(parser, error));
    for (int64_t site = 0; lexer_has_scalar(lexer) || lexer->kind == ',';) {
        if (lexer->kind != ',' && name_site(lexer->text) != site++)
            return REFUSE(error,
                          "'%.30s' gives the outcomes other sites than 0, 1, 2 and so on. Save them as a "
                          "table whose header names the sites",
                          object->key.text);
        TRY(next_token(parser, error));
    }
    return (lexer->kind == ']' || refuse_token(parser, ']', error)) && next_token(parser, error);
}

/* Whether the key is a name for outcomes or their weights, such as "samples" or "counts". */
static bool names_records(const char *key)
{
    return role_of_name(key) == ROLE_OUTCOME || role_is_weight(role_of_name(key));
}

/* Reads the list or object under the current key. Shots without a basis are taken from only one key of
 * an object, since a second key may repeat the same shots or hold shots from outside the experiment. After
 * a key such as "counts", further sets are skipped; after an unknown key they are refused. */
static bool parse_nested_value(JsonShotParser *parser, JsonShotObject *object, ColumnRole role, Error *error)
{
    const char *key = object->key.text, *first_key = object->records_key.text;
    const size_t before = parser->record_count, basisless_before = parser->basisless_count;
    const bool is_basis = cell_is_basis(key), has_basisless = basisless_before > object->basisless_before;
    if (role == ROLE_UNKNOWN && joint_key_is_plausible(key) && strpbrk(key, "0123456789"))
        return REFUSE(error,
                      "the key '%.60s' seems to list the qubits of a joint measurement, which JSON does not "
                      "keep apart. Save Cirq's result.data as CSV",
                      key);
    const bool lists_weights = role_is_weight(role) && parser->lexer.kind == '[' && !name_is(key, "shots");
    if (*first_key && lists_weights)
        return refuse_table_by_columns(key, error);
    if (*first_key && (names_records(first_key) ? has_basisless || names_records(key)
                                                : has_basisless && role == ROLE_OUTCOME)) {
        list_unused_key(parser, key);
        return skip_value(parser, error);
    }
    if (role == ROLE_PROBABILITY)
        parser->reader->weights.role = role;
    const JsonContext context = {is_basis ? key : object->basis,
                                 is_basis || role == ROLE_OUTCOME || name_is(key, "shots"),
                                 role == ROLE_OUTCOME};
    TRY(parse_container(parser, context, error));
    if (lists_weights && parser->record_count == before)
        return refuse_table_by_columns(key, error);
    if (parser->record_count == before) {
        list_unused_key(parser, key);
        return true;
    }
    if (*first_key && parser->basisless_count > object->basisless_before)
        return REFUSE(error,
                      "there are several sets of records, under '%s' and '%.30s', and nothing says that they "
                      "belong together. Keep one, or key each by its basis",
                      first_key, key);
    if (parser->basisless_count > basisless_before && !names_records(key) &&
        !name_is(key, "data|results|shotresult|histogram")) {
        if (role == ROLE_SITE || term_is_plausible(key) || strcasestr(key, "basis"))
            return REFUSE(error,
                          "the key '%.30s' may say in which basis or on which site its counts are. A basis "
                          "is a letter for each site, as in {\"XZ\": {\"01\": 5}}",
                          key);
        list_unused_key(parser, key);
    }
    if (!*first_key)
        object->records_key = text_before(key, "");
    return true;
}

/* Whether the value under a key is a single outcome. A plural key such as "samples" has a list of records,
 * or their number. */
static bool is_one_outcome(const Lexer *lexer, const char *key)
{
    if (lexer->kind == TOKEN_QUOTED && name_is(key, "state|result"))
        return outcome_is_plausible(lexer->text);
    return lexer_has_scalar(lexer)
               ? !name_is(key, "outcomes|bitstrings|states|samples|measurements|memory")
               : lexer->kind != '{' &&
                     name_is(key, "outcome|bits|bitstring|state|sample|configuration|postsequence");
}

/* Reads the value of the object's current key, according to what that key means. `key_is_bare` says that the
 * key has no quotes. */
static bool parse_member(JsonShotParser *parser, JsonShotObject *object, bool key_is_bare, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    const char *key = object->key.text;
    const bool is_scalar = lexer_has_scalar(lexer);
    if (is_scalar && outcome_is_plausible(key))
        return read_outcome_count(parser, object, key_is_bare, error);
    if (object->has_counts)
        return REFUSE(error, "among the counts there is a key that is no outcome, at '%.60s'", key);
    const ColumnRole role = role_of_name(key);
    if (role == ROLE_BASIS && lexer->kind != '{')
        return read_basis(parser, object, error);
    if (role == ROLE_CONDITION && is_scalar)
        return conditions_check_key(&parser->reader->conditions, key, lexer->text, error) &&
               next_token(parser, error);
    if (role == ROLE_PRE_SEQUENCE)
        return read_value_text(parser, &object->pre_sequence, object->pool, error);
    if (role == ROLE_OUTCOME && is_one_outcome(lexer, key)) {
        object->outcome_is_integer = lexer->kind == TOKEN_BARE;
        object->has_two_outcomes |= object->outcome.text != NULL;
        return read_value_text(parser, &object->outcome, object->pool, error);
    }
    if (role_is_weight(role) && is_scalar && (!object->weight.text || role < object->weight_role)) {
        if (object->weight.text)
            list_unused_key(parser, object->weight_key.text);
        object->weight_role = role;
        object->weight_key = text_before(key, "");
        return read_value_text(parser, &object->weight, object->pool, error);
    }
    if (lexer->kind == '[' && name_is(key, "measuredqubits|variablelabels|qubits|wires|sites"))
        return check_site_list(parser, object, error);
    if (!is_scalar)
        return parse_nested_value(parser, object, role, error);
    object->has_stray_number |= isdigit((unsigned char)*key);
    list_unused_key(parser, key);
    return next_token(parser, error);
}

/* At an object's closing brace: adds the object as a record if it is one, and otherwise notes its unused
 * keys. */
static bool finish_object(JsonShotParser *parser, const JsonShotObject *object, Error *error)
{
    const bool has_failed = object->pre_sequence.text && text_among(object->pre_sequence.text, "null|None");
    /* In an object that contains records, keys such as "state" and "shots" describe the whole set. */
    const bool has_records = parser->record_count > object->records_before;
    const bool is_record =
        object->outcome.text && !has_records &&
        (object->pre_sequence.text || !text_among(object->outcome.text, "true|false|null|None"));
    if (!is_record) {
        if (object->weight.text)
            list_unused_key(parser, object->weight_key.text);
        if (object->outcome.text)
            list_unused_key(parser, "a single outcome");
        if (!has_records && object->own_basis.text && strpbrk(object->basis, "XYxy"))
            parser->stray_basis = text_before(object->basis, "");
        return !object->pre_sequence.text || REFUSE(error, "a pre_sequence needs a post_sequence beside it");
    }
    if (object->has_two_outcomes)
        return REFUSE(error, "the record has two keys that could be its outcome; rename one");
    if (object->weight.text && object->weight_role != ROLE_FREQUENCY)
        parser->reader->weights.role = object->weight_role;
    return add_record(parser,
                      (OutcomeCells){object->outcome.text, object->basis,
                                     has_failed ? "" : object->pre_sequence.text, object->weight.text,
                                     object->outcome_is_integer},
                      error);
}

static bool parse_object(JsonShotParser *parser, JsonContext context, Error *error)
{
    const Lexer *lexer = &parser->lexer;
    SCOPED_POOL(pool);
    JsonShotObject object = {.pool = &pool,
                             .basis = context.basis,
                             .may_have_counts = !context.has_outcomes,
                             .records_before = parser->record_count,
                             .basisless_before = parser->basisless_count};
    TRY(next_token(parser, error));
    while (lexer->kind != '}') {
        const bool key_is_bare = lexer->kind == TOKEN_BARE;
        TRY(read_value_text(parser, &object.key, &pool, error) &&
            (lexer->kind == ':' || refuse_token(parser, '}', error)) && next_token(parser, error) &&
            parse_member(parser, &object, key_is_bare, error));
        TRY(lexer->kind == '}' ||
            (lexer->kind == ',' ? next_token(parser, error) : refuse_token(parser, '}', error)));
    }
    return finish_object(parser, &object, error) && next_token(parser, error);
}

static bool parse_container(JsonShotParser *parser, JsonContext context, Error *error)
{
    TRY(lexer_closer(&parser->lexer) || refuse_token(parser, '}', error));
    TRY(++parser->depth < MOST_DEPTH || REFUSE(error, "the JSON is nested more than %d deep", MOST_DEPTH));
    TRY((parser->lexer.kind == '{' ? parse_object : parse_list)(parser, context, error));
    parser->depth--;
    return true;
}

bool json_shots_read(ShotReader *reader, Error *error)
{
    JsonShotParser parser = {.reader = reader, .outcomes = {.reader = reader, .assumes_qiskit = true}};
    if (reader->options.columns || reader->options.transposes)
        return REFUSE(error, "--columns and --transpose are for tables and arrays, not for JSON");
    TRY(lexer_open(&parser.lexer, reader->source, error));
    while (parser.lexer.kind != TOKEN_END)
        TRY(parser.lexer.kind == ',' ? next_token(&parser, error)
                                     : parse_container(&parser, (JsonContext){.lists_records = true}, error));
    if (*parser.stray_basis.text && parser.basisless_count)
        return refuse_stray_basis(parser.stray_basis.text, error);
    if (parser.unused_count)
        source_warn(reader->source, "these fields are not used: %s%s", parser.unused_keys.text,
                    parser.unused_count > MOST_LISTED_KEYS ? ", and more" : "");
    return outcome_parser_finish(&parser.outcomes, error);
}
