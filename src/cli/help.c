#include "cli/help.h"

#include <stdio.h>
#include <string.h>

/* The column at which an option's description starts, and the longest line, in characters. */
enum { INDENT = 27, WIDTH = 90 };

/* An option's choices, as in "greedy (default), quantum", followed by its help text. */
static LongText describe_option(const Option *option)
{
    LongText description = {""};
    for (size_t i = 0; option->choices && option->choices(i); i++) {
        ShortText choice;
        snprintf(choice.text, sizeof choice.text, "%s%s", option->choices(i),
                 option->default_text && text_equal(option->default_text, option->choices(i)) ? " (default)"
                                                                                              : "");
        list_text_add(&description, choice.text);
    }
    const size_t used = strlen(description.text);
    snprintf(description.text + used, sizeof description.text - used, "%s", option->help);
    return description;
}

static void print_option(const Option *option)
{
    const LongText description = describe_option(option);
    int used = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
    used += printf("--%s %s", option->name, option->argument ? option->argument : "");
    for (const char *rest = description.text; *rest; used = 0) {
        const char *blank = strlen(rest) > WIDTH - INDENT ? memrchr(rest, ' ', WIDTH - INDENT + 1) : NULL;
        const int length = blank ? (int)(blank - rest) : (int)strlen(rest);
        printf("%*s%.*s\n", INDENT - used, "", length, rest);
        rest += length + (blank != NULL);
    }
}

void help_print(const Command *command)
{
    printf("Usage: qis %s %s [OPTION]...\n\n%s.\n\nOptions:\n", command->name, command->operand,
           command->purpose);
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (command_has_option(command, id))
            print_option(&option_table[id]);
    if (command->more_help)
        command->more_help(stdout);
    printf("\nExample:\n  %s\n", command->example);
}
