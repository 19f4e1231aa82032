// Writes a synthetic stage's folder: configuration, captures and truth.json.
#include "rig/folder.h"

#include <stdlib.h>

int main(int argc, char **argv) {
    char *end = NULL;
    RigFamily family = argc == 4 ? rig_family_named(argv[1]) : RIG_FAMILIES;
    unsigned long seed = argc == 4 ? strtoul(argv[2], &end, 10) : 0;
    if (family == RIG_FAMILIES || !end || end == argv[2] || *end) {
        fputs("usage: bench-generate linear|bearing|multisine|sweep|spring|modes SEED FOLDER\n",
              stderr);
        return 2;
    }
    return rig_generate(family, seed, argv[3]) ? 0 : 2;
}
