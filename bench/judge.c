// Checks a tuning against tune's promise on the true stage of a folder with a truth.json.
// Exits 1 when the promise is broken.
#include "rig/files.h"
#include "rig/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "usage: bench-judge FOLDER STAGES_INI|best|search [PEAK]\n"
    "  best    the tuning in truth.json\n"
    "  search  the tuning that the scorecard's own search finds; it is printed too\n"
    "  PEAK    default 2; a gentle step has 1.4\n";

static bool choose_tuning(const char *name, const RigTruth *truth, double peak, RigTuning *tuning) {
    if (strcmp(name, "best") == 0) {
        *tuning = truth->stage.best;
        return truth->stage.best_error > 0 || rig_complain("truth.json", "has no best tuning");
    }
    if (strcmp(name, "search") != 0)
        return rig_tuning_read(name, tuning);
    RigBest best = {RIG_BLANK_TUNING, INFINITY};
    rig_search(truth, peak, RIG_SEARCH_RUNS, &best);
    *tuning = best.tuning;
    rig_tuning_print(stdout, tuning);
    return true;
}

int main(int argc, char **argv) {
    double peak = argc == 4 ? strtod(argv[3], NULL) : 2;
    if (argc < 3 || argc > 4 || !(peak > 1)) {
        fputs(USAGE, stderr);
        return 2;
    }
    RigTruth truth;
    RigTuning tuning;
    if (!rig_truth_read(argv[1], &truth) || !choose_tuning(argv[2], &truth, peak, &tuning))
        return 2;
    RigVerdict verdict = rig_judge(&truth, &tuning, peak, RIG_ALLOWANCE);
    fputs(rig_verdict_line(&verdict).text, stdout);
    if (truth.stage.best_error > 0)
        printf("; best_error over error %.4f", truth.stage.best_error / verdict.error);
    putchar('\n');
    return verdict.broken ? 1 : 0;
}
