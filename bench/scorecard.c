// Tuning and identification against the truth, on seeded synthetic stages (docs/performance.md).
// Exits 1 when a target is missed.
#include "rig/score.h"
#include "rig/search.h"

#include <getopt.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static int usage(void) {
    fputs("usage: bench-scorecard FAMILY COUNT FIRST_SEED [OPTIONS]\n"
          "  linear, bearing                         tune\n"
          "  multisine, sweep, spring, modes, moves  identify\n"
          "  --identify      identify a linear or bearing stage, and do not tune it\n"
          "  --commission    capture a bearing stage by script, tune it and load the result\n"
          "  --program PATH  default build/stagelab\n"
          "  --data FOLDER   keeps stages and references; default build/bench-data\n"
          "  --threads N     stages at a time; default all cores\n"
          "  --refresh       search again for references that are stored\n"
          "  --runs N        of that search; default 20\n",
          stderr);
    return 2;
}

// -1 for anything but a whole number of up to nine digits.
static int whole(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits < 10 && !text[digits] ? (int)strtol(text, NULL, 10) : -1;
}

int main(int argc, char **argv) {
    static const struct option OPTIONS[] = {
        {"identify", no_argument, NULL, 'i'},      {"commission", no_argument, NULL, 'c'},
        {"program", required_argument, NULL, 'p'}, {"data", required_argument, NULL, 'd'},
        {"threads", required_argument, NULL, 't'}, {"refresh", no_argument, NULL, 'f'},
        {"runs", required_argument, NULL, 'r'},    {0}};
    RigScoring scoring = {.program = "build/stagelab",
                          .data = "build/bench-data",
                          .threads = omp_get_max_threads(),
                          .runs = RIG_SEARCH_RUNS};
    bool identify = false, commission = false;
    for (int option; (option = getopt_long(argc, argv, "", OPTIONS, NULL)) != -1;) {
        if (option == 'i')
            identify = true;
        else if (option == 'c')
            commission = true;
        else if (option == 'p')
            scoring.program = optarg;
        else if (option == 'd')
            scoring.data = optarg;
        else if (option == 't')
            scoring.threads = whole(optarg);
        else if (option == 'f')
            scoring.refresh = true;
        else if (option == 'r')
            scoring.runs = whole(optarg);
        else
            return usage();
    }
    if (argc - optind != 3)
        return usage();
    scoring.moves = strcmp(argv[optind], "moves") == 0;
    scoring.family = scoring.moves ? RIG_BEARING : rig_family_named(argv[optind]);
    int count = whole(argv[optind + 1]), first_seed = whole(argv[optind + 2]);
    if (scoring.family == RIG_FAMILIES || count < 1 || first_seed < 0 || scoring.threads < 1 ||
        scoring.runs < 1 || (commission && scoring.family != RIG_BEARING))
        return usage();
    scoring.count = (size_t)count;
    scoring.first_seed = (unsigned long)first_seed;
    if (commission)
        return rig_score_commissioning(&scoring) ? 0 : 1;
    identify |= scoring.moves || scoring.family > RIG_BEARING;
    return (identify ? rig_score_identification(&scoring) : rig_score_tuning(&scoring)) ? 0 : 1;
}
