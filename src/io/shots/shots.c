#include "io/shots/shots.h"

#include <string.h>

#include "io/shots/json.h"
#include "io/shots/lines.h"

bool shots_read(ShotReader *reader, Error *error)
{
    Source *source = reader->source;
    TRY(source_next_content(source, error));
    const bool is_json = source->line && (strchr("{[", source->line[strspn(source->line, " \t")]) ||
                                          strstr(source->line, "({"));
    const bool success = is_json ? shots_read_json(reader, error) : shots_read_lines(reader, error);
    return success &&
           (reader->estimator->shots > 0 ||
            REFUSE(error, "%s: there are no shots in it, or none in a form that qis knows", source->name));
}
