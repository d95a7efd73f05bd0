#include "comm/open_mpi.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "comm/launcher.h"

/* What Open MPI's configuration files and OMPI_MCA_ variables have already set. MCA (Modular Component
 * Architecture) is Open MPI's system of settings. */
typedef struct {
    /* whether a setting decides how messages travel, and whether one decides if a lone process starts Open
     * MPI's daemon */
    bool has_chosen_transport, has_chosen_daemon;
} McaSettings;

/* Whether a list of Open MPI components only excludes some, as "^ucx,ofi" does, and still allows messages
 * through shared memory. Those need the components ob1, self, and vader or sm. */
static bool allows_shared_memory(char *list)
{
    list += strspn(list, " \t\"'");
    TRY(*list == '^');
    for (const char *name; (name = strsep(&list, "^, \t\r\n\"'"));)
        TRY(!text_among(name, "ob1|self|vader|sm"));
    return true;
}

/* Records whether the MCA setting `name` = `value` chooses the transport or the daemon. */
static void note_setting(McaSettings *settings, const char *name, char *value)
{
    settings->has_chosen_transport |= text_among(name, "pml|btl|mtl") && !allows_shared_memory(value);
    settings->has_chosen_transport |= text_starts_with(name, "pml_") && strstr(name, "priority");
    settings->has_chosen_daemon |= text_equal(name, "ess_singleton_isolated");
    /* Such a setting names further configuration files, which are not read here and could choose anything. */
    if (text_starts_with(name, "mca_") && strstr(name, "file"))
        settings->has_chosen_transport = settings->has_chosen_daemon = true;
}

/* Reads a configuration file with lines "name = value" or "--mca name value". Returns whether the file
 * could be opened. */
static bool read_config_file(McaSettings *settings, const char *folder, const char *name)
{
    static const char delimiters[] = " \t=\r\n";
    char path[4096], line[1024];
    FILE *file = folder && snprintf(path, sizeof path, "%s/%s", folder, name) > 0 ? fopen(path, "re") : NULL;
    TRY(file);
    while (fgets(line, sizeof line, file)) {
        char *rest, *word = strtok_r(line, delimiters, &rest);
        if (word && text_among(word, "-mca|--mca"))
            word = strtok_r(NULL, delimiters, &rest);
        if (word && *word != '#')
            note_setting(settings, word, rest + strspn(rest, delimiters));
    }
    fclose(file);
    return true;
}

/* Reads the system-wide configuration file, and returns whether it was found. Its folder is fixed when Open
 * MPI is built: ../etc from the libraries, or /etc/openmpi on Debian. */
static bool read_system_file(McaSettings *settings)
{
    char folder[4096] = "";
    Dl_info library = {0};
    const void *symbol = dlsym(RTLD_DEFAULT, "ompi_mpi_init");
    const char *slash = symbol && dladdr(symbol, &library) ? strrchr(library.dli_fname, '/') : NULL;
    if (getenv("OPAL_SYSCONFDIR"))
        snprintf(folder, sizeof folder, "%s", getenv("OPAL_SYSCONFDIR"));
    else if (getenv("OPAL_PREFIX"))
        snprintf(folder, sizeof folder, "%s/etc", getenv("OPAL_PREFIX"));
    else if (slash && (text_starts_with(library.dli_fname, "/usr/lib/") ||
                       text_starts_with(library.dli_fname, "/lib/")))
        snprintf(folder, sizeof folder, "/etc/openmpi");
    else if (slash)
        snprintf(folder, sizeof folder, "%.*s/../etc", (int)(slash - library.dli_fname), library.dli_fname);
    return *folder && read_config_file(settings, folder, "openmpi-mca-params.conf");
}

static void read_environment(McaSettings *settings)
{
    static const char prefix[] = "OMPI_MCA_";
    for (char **one = environ; *one; one++) {
        char copy[1024], *value = copy;
        if (!text_starts_with(*one, prefix) || !strchr(*one, '='))
            continue;
        snprintf(copy, sizeof copy, "%s", *one + strlen(prefix));
        const char *name = strsep(&value, "=");
        if (value)
            note_setting(settings, name, value);
    }
}

void open_mpi_skip_network_search(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE"), *local = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    McaSettings settings = {0};
    if (!read_system_file(&settings))
        return;
    read_config_file(&settings, getenv("HOME"), ".openmpi/mca-params.conf");
    read_environment(&settings);
    if (!launcher_is_there() && !settings.has_chosen_daemon)
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if ((!launcher_is_there() || (size && local && text_equal(size, local))) &&
        !settings.has_chosen_transport)
        setenv("OMPI_MCA_pml", "ob1", 0);
}
