// Each block is its own allocation on a doubly linked list, so the sanitizers see every overrun
// and a block can be resized or released alone.
#include "base/arena.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ArenaBlock {
    ArenaBlock *older, *newer;
    void (*destroy)(void *);
    void *adopted;
    max_align_t payload[];
};

// The one message printed outside cli/: no caller could go on without memory.
static _Noreturn void out_of_memory(void) {
    fputs("stagelab: out of memory\n", stderr);
    _Exit(2);
}

static size_t block_bytes(size_t count, size_t size) {
    if (size != 0 && count > (SIZE_MAX / 2 - sizeof(ArenaBlock)) / size)
        out_of_memory();
    return sizeof(ArenaBlock) + count * size;
}

static ArenaBlock *header_of(void *payload) {
    return (ArenaBlock *)((char *)payload - offsetof(ArenaBlock, payload));
}

// Points the neighbours of a new or moved block at it.
static void *link_block(Arena *arena, ArenaBlock *block) {
    if (block->older)
        block->older->newer = block;
    *(block->newer ? &block->newer->older : &arena->newest) = block;
    return block->payload;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    ArenaBlock *block = calloc(1, block_bytes(count, size));
    if (!block)
        out_of_memory();
    block->older = arena->newest;
    return link_block(arena, block);
}

void *arena_copy(Arena *arena, const void *from, size_t count, size_t size) {
    void *to = arena_alloc(arena, count, size);
    return count ? memcpy(to, from, count * size) : to;
}

void *arena_resize(Arena *arena, void *block, size_t count, size_t size) {
    if (!block)
        return arena_alloc(arena, count, size);
    ArenaBlock *moved = realloc(header_of(block), block_bytes(count, size));
    if (!moved)
        out_of_memory();
    return link_block(arena, moved);
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t *capacity, size_t size) {
    if (count < *capacity)
        return items;
    *capacity = count < 8 ? 8 : 2 * count;
    return arena_resize(arena, items, *capacity, size);
}

void arena_release(Arena *arena, void *block) {
    if (!block)
        return;
    ArenaBlock *header = header_of(block);
    if (header->older)
        header->older->newer = header->newer;
    *(header->newer ? &header->newer->older : &arena->newest) = header->older;
    free(header);
}

void *arena_adopt(Arena *arena, void *object, void (*destroy)(void *)) {
    if (!object)
        out_of_memory();
    ArenaBlock *block = header_of(arena_alloc(arena, 0, 0));
    block->destroy = destroy;
    block->adopted = object;
    return object;
}

static void destroy_child(void *child) {
    arena_free(child);
}

Arena *arena_child(Arena *arena) {
    return arena_adopt(arena, NEW(arena, Arena, 1), destroy_child);
}

void arena_free(Arena *arena) {
    while (arena->newest) {
        ArenaBlock *block = arena->newest;
        arena->newest = block->older;
        if (block->destroy)
            block->destroy(block->adopted);
        free(block);
    }
}
