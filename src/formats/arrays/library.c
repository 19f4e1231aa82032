#include "formats/arrays/library.h"

#include <dlfcn.h>
#include <string.h>

Library library_open(const char *name) {
    return (Library){.name = name, .handle = dlopen(name, RTLD_LAZY | RTLD_LOCAL)};
}

void library_find(Library *library, const char *symbol, void *pointer) {
    void *address = library->handle ? dlsym(library->handle, symbol) : NULL;
    library->incomplete |= !address;
    memcpy(pointer, (const void *)&address, sizeof address);
}

bool library_is_whole(const Library *library, const char *file, Error *error) {
    return !library->incomplete ||
           FAIL(error, "%s: reading it needs the library %s, which cannot be loaded; install it",
                file, library->name);
}
