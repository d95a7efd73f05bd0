#include "comm/open_mpi.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "comm/launcher.h"

typedef struct {
    bool has_site_file, has_chosen_transport, has_chosen_daemon;
} Site;

/* A list that only leaves out others, as "^ucx,ofi" does, still allows ob1 over shared memory. */
static bool allows_shared_memory(char *list)
{
    list += strspn(list, " \t\"'");
    TRY(*list == '^');
    for (const char *name; (name = strsep(&list, "^, \t\r\n\"'"));)
        TRY(!text_among(name, "ob1|self|vader|sm"));
    return true;
}

static void note_setting(Site *site, const char *name, char *value)
{
    site->has_chosen_transport |= text_among(name, "pml|btl|mtl") && !allows_shared_memory(value);
    site->has_chosen_transport |= text_starts_with(name, "pml_") && strstr(name, "priority");
    site->has_chosen_daemon |= text_equal(name, "ess_singleton_isolated");
    /* These name further files. */
    if (text_starts_with(name, "mca_") && strstr(name, "file"))
        site->has_chosen_transport = site->has_chosen_daemon = true;
}

/* A line is "name = value", or "--mca name value". Returns whether the file is there. */
static bool read_file(Site *site, const char *folder, const char *name)
{
    static const char gaps[] = " \t=\r\n";
    char path[4096], line[1024];
    FILE *file = folder && snprintf(path, sizeof path, "%s/%s", folder, name) > 0 ? fopen(path, "re") : NULL;
    TRY(file);
    while (fgets(line, sizeof line, file)) {
        char *rest, *word = strtok_r(line, gaps, &rest);
        if (word && text_among(word, "-mca|--mca"))
            word = strtok_r(NULL, gaps, &rest);
        if (word && *word != '#')
            note_setting(site, word, rest + strspn(rest, gaps));
    }
    fclose(file);
    return true;
}

/* Open MPI's own folder for them is fixed when it is built: beside its libraries, or Debian's. */
static void read_site_file(Site *site)
{
    static const char name[] = "openmpi-mca-params.conf";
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
    site->has_site_file = *folder && read_file(site, folder, name);
}

static void read_environment(Site *site)
{
    static const char prefix[] = "OMPI_MCA_";
    for (char **one = environ; *one; one++) {
        char copy[1024], *value = copy;
        if (!text_starts_with(*one, prefix) || !strchr(*one, '='))
            continue;
        snprintf(copy, sizeof copy, "%s", *one + strlen(prefix));
        const char *name = strsep(&value, "=");
        if (value)
            note_setting(site, name, value);
    }
}

void open_mpi_skip_network_search(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE"), *local = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    Site site = {0};
    read_site_file(&site);
    read_file(&site, getenv("HOME"), ".openmpi/mca-params.conf");
    read_environment(&site);
    if (!site.has_site_file)
        return;
    if (!launcher_is_there() && !site.has_chosen_daemon)
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if ((!launcher_is_there() || (size && local && text_equal(size, local))) && !site.has_chosen_transport)
        setenv("OMPI_MCA_pml", "ob1", 0);
}
