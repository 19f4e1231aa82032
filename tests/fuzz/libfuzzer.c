// libFuzzer's way in. The environment variable FUZZ_TARGET names the target.
#include "fuzz/targets.h"

#include "base/text.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const FuzzTarget *target;
    for (size_t i = 0; !target && i < FUZZ_TARGET_COUNT; i++)
        if (text_same(FUZZ_TARGETS[i].name, getenv("FUZZ_TARGET")))
            target = &FUZZ_TARGETS[i];
    PROMISE(target != NULL);
    fuzz_run(target, bytes, size);
    return 0;
}
