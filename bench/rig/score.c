#include "rig/score.h"

#include "rig/folder.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

RigPath rig_score_folder(const RigScoring *scoring, size_t index) {
    unsigned long seed = scoring->first_seed + index;
    RigPath folder =
        rig_text("%s/stages/%s-%lu", scoring->data, RIG_FAMILY_NAMES[scoring->family], seed);
    if (!rig_exists(rig_text("%s/truth.json", folder.text).text) &&
        !rig_generate(scoring->family, seed, folder.text))
        exit(2);
    return folder;
}

RigRun rig_score_run(const RigScoring *scoring, const char *folder, const char *out,
                     const char *const *words) {
    static const char *const RESULTS[] = {"stages.ini", "gentle/stages.ini", "frf.csv"};
    RigPath results = rig_text("%s/%s", folder, out);
    for (size_t i = 0; i < sizeof RESULTS / sizeof *RESULTS; i++)
        remove(rig_text("%s/%s", results.text, RESULTS[i]).text);
    const char *common[] = {"--config", folder, "-o", results.text, "--no-report", "--jobs", "1"};
    const char *arguments[24] = {scoring->program}, **next = arguments + 1;
    while (*words)
        *next++ = *words++;
    for (size_t i = 0; i < sizeof common / sizeof *common; i++)
        *next++ = common[i];
    return rig_run(arguments, rig_text("%s.log", results.text).text);
}

void *rig_allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory)
        abort();
    return memory;
}

double rig_quantile(double *values, size_t count, double fraction) {
    gsl_sort(values, 1, count);
    return count ? gsl_stats_quantile_from_sorted_data(values, 1, count, fraction) : NAN;
}

bool rig_row(const char *measure, double value, double low, double high) {
    bool met = (isnan(low) || value >= low) && (isnan(high) || value <= high);
    printf("| %s | %.4g | ", measure, value);
    if (!isnan(low))
        printf("≥ %g%s", low, isnan(high) ? "" : ", ");
    if (!isnan(high))
        printf("%s%g", high == 0 ? "" : "≤ ", high);
    printf("%s |\n", met ? "" : " (missed)");
    return met;
}

void rig_print_times(double *cpu_s, size_t count) {
    double median = rig_quantile(cpu_s, count, 0.5);
    fprintf(stderr, "median run %.2f core-seconds; slowest over median %.1f\n", median,
            rig_quantile(cpu_s, count, 1) / median);
}
