// Ownership of memory. Everything a job allocates hangs on one arena and goes with it, so an
// error path is a plain return. An arena belongs to one thread; `Arena arena = {0}` is empty.
#pragma once

#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *newest;
} Arena;

// Zeroed memory, never NULL: when the machine has none left, the process ends with exit code 2.
__attribute__((returns_nonnull)) void *arena_alloc(Arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(Arena *arena, const void *from, size_t count,
                                                  size_t size);
// As realloc, for NULL or a block of this arena. The added part is not zeroed.
__attribute__((returns_nonnull)) void *arena_resize(Arena *arena, void *block, size_t count,
                                                    size_t size);
// Gives one large block back early. NULL is ignored.
void arena_release(Arena *arena, void *block);
// Hands a library's object to the arena, which calls `destroy` on it; returns `object`.
__attribute__((returns_nonnull)) void *arena_adopt(Arena *arena, void *object,
                                                   void (*destroy)(void *));
// An arena for another thread, which goes with this one.
__attribute__((returns_nonnull)) Arena *arena_child(Arena *arena);
// Frees everything, newest first. The arena can be used again.
void arena_free(Arena *arena);

#define NEW(arena, Type, count) ((Type *)arena_alloc((arena), (count), sizeof(Type)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// A growing array, empty when zeroed. A push may move the items.
#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        __typeof__(Type) *items;                                                                   \
        size_t count, capacity;                                                                    \
    }

#define LIST_PUSH(arena, list, ...)                                                                \
    do {                                                                                           \
        (list)->items = arena_grow((arena), (void *)(list)->items, (list)->count,                  \
                                   &(list)->capacity, sizeof *(list)->items);                      \
        (list)->items[(list)->count] = (__VA_ARGS__);                                              \
        (list)->count++;                                                                           \
    } while (0)

// Makes room for one item after `count`; serves LIST_PUSH.
__attribute__((returns_nonnull)) void *arena_grow(Arena *arena, void *items, size_t count,
                                                  size_t *capacity, size_t size);
