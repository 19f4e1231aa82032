// Matio and HDF5 bring some thirty shared libraries with them, which would slow the start of every
// command. So they are loaded when a file needs them, and called through a struct of pointers.
#pragma once

#include "base/error.h"

typedef struct {
    const char *name;
    void *handle;
    bool incomplete;
} Library;

// A member of that struct, with the name and the type of one of the library's functions or globals.
#define LIBRARY_MEMBER(name) __typeof__(name) *name; // NOLINT(bugprone-macro-parentheses)
#define LIBRARY_LOAD(library, calls, name) library_find((library), #name, (void *)&(calls)->name)

Library library_open(const char *name);
// Stores the symbol's address in the pointer at `pointer`.
void library_find(Library *library, const char *symbol, void *pointer);
// Fails, naming the library, unless it and every symbol were found.
bool library_is_whole(const Library *library, const char *file, Error *error);
