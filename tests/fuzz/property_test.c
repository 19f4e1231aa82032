// The fuzz targets on their samples, and on a few seeded changes of each.
#include "base/numeric.h"
#include "base/random.h"
#include "fuzz/targets.h"
#include "support/support.h"

#include <glob.h>
#include <string.h>

enum { CHANGES_PER_SAMPLE = 60 };

// Replaces a short stretch with a troublesome word or another stretch, or cuts the file off.
static Text changed(Arena *arena, Random *random, Text sample) {
    static const char *const words[] = {
        "",  "\n", "\r", "\t",  ",",     ";",       "\"",          "#",    "-",
        "0", "=",  "[",  "nan", "1e308", "-1e-320", "99999999999", "\xb5", "\xef\xbb"};
    size_t at = random_index(random, sample.size + 1), from = random_index(random, sample.size + 1);
    size_t resume = min_size(at + random_index(random, 4), sample.size),
           choice = random_index(random, 24);
    Text text = {.arena = arena};
    text_append(&text, sample.bytes, at);
    if (choice < COUNT_OF(words))
        text_append(&text, words[choice], strlen(words[choice]));
    else
        text_append(&text, sample.bytes + from, min_size(40, sample.size - from));
    if (choice != COUNT_OF(words))
        text_append(&text, sample.bytes + resume, sample.size - resume);
    return text;
}

// A sample whose name starts with "refused" was once a find.
static void try_sample(const FuzzTarget *target, const char *path) {
    Text sample = {0};
    sample.bytes = (char *)file_contents(path, &sample.size);
    if (fuzz_run(target, sample.bytes, sample.size) == (strstr(path, "/refused") != NULL))
        check_failed(path, __FILE__, __LINE__);
    Arena arena = {0};
    Random *random = random_new(&arena, sample.size);
    for (int i = 0; i < CHANGES_PER_SAMPLE; i++) {
        Text text = changed(&arena, random, sample);
        text = i % 2 ? changed(&arena, random, text) : text;
        fuzz_run(target, text.bytes, text.size);
    }
    arena_free(&arena);
}

Test(parsers, keep_their_promises_on_changed_samples) {
    for (size_t i = 0; i < FUZZ_TARGET_COUNT; i++) {
        const char *folder = project_path("tests/fuzz/seeds");
        glob_t samples;
        CHECK(glob(text_format(test_arena(), "%s/%s/*", folder, FUZZ_TARGETS[i].name), 0, NULL,
                   &samples) == 0);
        for (size_t k = 0; k < samples.gl_pathc; k++)
            try_sample(&FUZZ_TARGETS[i], samples.gl_pathv[k]);
        globfree(&samples);
    }
}
