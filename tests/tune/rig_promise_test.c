// What `tune` writes for another simulator's stages, judged on their true plants by bench/rig/.
#include "rig/promise.h"
#include "support/support.h"

static void check_written(const RigTruth *truth, const char *file, double peak) {
    RigTuning tuning;
    CHECK(rig_tuning_read(scratch_path(file), &tuning));
    RigVerdict verdict = rig_judge(truth, &tuning, peak, RIG_ALLOWANCE);
    CHECK_CONTAINS(rig_verdict_line(&verdict).text, "kept:");
}

static void check_promise(const char *name) {
    const char *folder = shared_path(name);
    RigTruth truth;
    CHECK(rig_truth_read(folder, &truth));
    CHECK_EXIT(
        RUN_STAGELAB("tune '%s/excitation.dat' --config '%s' --no-report -o out", folder, folder),
        0);
    check_written(&truth, "out/stages.ini", 2);
    check_written(&truth, "out/gentle/stages.ini", 1.4);
}

Test(promise, is_kept_on_stage0) {
    check_promise("rig/stage0");
}

Test(promise, is_kept_on_stage1) {
    check_promise("rig/stage1");
}

Test(promise, is_kept_on_stage2) {
    check_promise("rig/stage2");
}

Test(promise, is_kept_on_stage3) {
    check_promise("rig/stage3");
}

Test(promise, is_kept_on_bearing0) {
    check_promise("rig/bearing0");
}

Test(promise, is_kept_on_bearing1) {
    check_promise("rig/bearing1");
}

Test(promise, is_kept_on_bearing2) {
    check_promise("rig/bearing2");
}

Test(promise, is_kept_on_bearing3) {
    check_promise("rig/bearing3");
}
