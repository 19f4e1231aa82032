// `stagelab tune` against its promise, and against the best tuning known.
#include "rig/score.h"
#include "rig/search.h"

#include <math.h>
#include <stdlib.h>

static const double PEAK = 2, GENTLE_PEAK = 1.4;

typedef struct {
    bool written;
    RigTuning tuning;
    RigVerdict verdict;
} Written;

typedef struct {
    RigRun run;
    Written proposal, gentle;
    double score;
} Attempt;

// From the standstill capture alone, and with the moves too.
typedef struct {
    Attempt attempts[2];
    bool has_reference;
} Card;

static bool read_written(const char *folder, const char *name, RigTuning *tuning) {
    RigPath path = rig_text("%s/%s", folder, name);
    return rig_exists(path.text) && rig_tuning_read(path.text, tuning);
}

static Written judge_written(const RigTruth *truth, const char *folder, const char *name,
                             double peak) {
    Written file = {0};
    file.written = read_written(folder, name, &file.tuning);
    if (file.written)
        file.verdict = rig_judge(truth, &file.tuning, peak, RIG_ALLOWANCE);
    return file;
}

static Attempt attempt(const RigScoring *scoring, const RigTruth *truth, const char *folder,
                       bool with_moves) {
    const char *out = with_moves ? "tune-moves" : "tune";
    RigPath standstill = rig_text("%s/excitation.dat", folder);
    RigPath moves = rig_text("%s/moves.dat", folder), results = rig_text("%s/%s", folder, out);
    const char *words[] = {"tune", standstill.text, with_moves ? moves.text : NULL, NULL};
    Attempt made = {.run = rig_score_run(scoring, folder, out, words)};
    made.proposal = judge_written(truth, results.text, "stages.ini", PEAK);
    made.gentle = judge_written(truth, results.text, "gentle/stages.ini", GENTLE_PEAK);
    return made;
}

static void offer_tune_on_truth(const RigScoring *scoring, const RigTruth *truth,
                                const char *folder, RigBest *best) {
    RigPath plant = rig_text("%s/true_plant.json", folder);
    RigTuning tuning;
    if (!rig_stage_export(plant.text, &truth->stage, false))
        exit(2);
    rig_score_run(scoring, folder, "tune-truth",
                  (const char *[]){"tune", plant.text, "--effort", "4",
                                   truth->form_known ? "--notch-form" : NULL,
                                   RIG_FORM_NAMES[truth->stage.form], NULL});
    if (read_written(folder, "tune-truth/stages.ini", &tuning)) {
        rig_offer(truth, &tuning, PEAK, best);
        rig_polish(truth, &tuning, PEAK, best);
    }
}

static void store_reference(const char *folder, const char *name, const RigBest *best) {
    RigPath draft = rig_text("%s/reference.new", folder);
    FILE *file = fopen(draft.text, "w");
    if (file) {
        fprintf(file, "; The best tuning known for this synthetic stage: error %.6g\n",
                best->error);
        rig_tuning_print(file, &best->tuning);
    }
    if (!file || fclose(file) || rename(draft.text, rig_text("%s/%s", folder, name).text))
        rig_complain(draft.text, "cannot be stored");
}

double rig_reference_error(const RigScoring *scoring, const RigTruth *truth, const char *folder,
                           const RigTuning *proposals, size_t count) {
    const char *name = truth->form_known ? "reference-known-form.ini" : "reference.ini";
    RigBest best = {.error = INFINITY};
    RigTuning stored;
    if (read_written(folder, name, &stored))
        rig_offer(truth, &stored, PEAK, &best);
    double before = best.error;
    if (scoring->refresh || isinf(before)) {
        rig_search(truth, PEAK, scoring->runs, &best);
        offer_tune_on_truth(scoring, truth, folder, &best);
    }
    for (size_t i = 0; i < count; i++)
        rig_offer(truth, &proposals[i], PEAK, &best);
    if (best.error < before)
        store_reference(folder, name, &best);
    return best.error;
}

static RigLine line_of(const Written *file) {
    return file->written ? rig_verdict_line(&file->verdict) : (RigLine){"NONE"};
}

static Card card_of(const RigScoring *scoring, size_t index, int attempts) {
    RigPath folder = rig_score_folder(scoring, index);
    RigTruth truth;
    if (!rig_truth_read(folder.text, &truth))
        exit(2);
    Card card = {0};
    RigTuning proposals[2];
    size_t count = 0;
    for (int i = 0; i < attempts; i++) {
        card.attempts[i] = attempt(scoring, &truth, folder.text, i);
        if (card.attempts[i].proposal.written)
            proposals[count++] = card.attempts[i].proposal.tuning;
    }
    double reference = rig_reference_error(scoring, &truth, folder.text, proposals, count);
    card.has_reference = isfinite(reference);
    for (int i = 0; i < attempts; i++) {
        Attempt *made = &card.attempts[i];
        if (card.has_reference && made->proposal.written && !made->proposal.verdict.broken)
            made->score = reference / made->proposal.verdict.error;
        fprintf(stderr, "%s %lu%s: score %.3f, exit %d, %.2f s | %s | gentle %s\n",
                RIG_FAMILY_NAMES[scoring->family], scoring->first_seed + index, i ? " +moves" : "",
                made->score, made->run.exit_code, made->run.cpu_s, line_of(&made->proposal).text,
                line_of(&made->gentle).text);
    }
    return card;
}

static bool print_table(const Card *cards, size_t count, int which, const char *title,
                        double median, double worst) {
    double *scores = rig_allocate(2 * count, sizeof *scores), *times = scores + count;
    double absent = 0, no_gentle = 0, broken = 0, gentle_broken = 0, no_reference = 0;
    double peak = 0, gentle_peak = 0, rival_peak = 0;
    for (size_t i = 0; i < count; i++) {
        const Attempt *made = &cards[i].attempts[which];
        const RigVerdict *proposal = &made->proposal.verdict, *gentle = &made->gentle.verdict;
        scores[i] = made->score;
        times[i] = made->run.cpu_s;
        absent += !made->proposal.written;
        no_gentle += !made->gentle.written;
        broken += proposal->broken != 0;
        gentle_broken += gentle->broken != 0;
        no_reference += !cards[i].has_reference;
        peak = fmax(peak, proposal->peak);
        gentle_peak = fmax(gentle_peak, gentle->peak);
        rival_peak = fmax(rival_peak, fmax(proposal->rival_peak, gentle->rival_peak));
    }
    double allowed = 1 + RIG_ALLOWANCE;
    printf("| Tuning %zu %s | Measured | Target |\n|---|--:|---|\n", count, title);
    bool met = rig_row("Stages with no proposal", absent, NAN, 0);
    met &= rig_row("Stages with no gentle step", no_gentle, NAN, 0);
    met &= rig_row("Proposals that break the promise", broken, NAN, 0);
    met &= rig_row("Gentle steps that break the promise", gentle_broken, NAN, 0);
    met &= rig_row("Score, median", rig_quantile(scores, count, 0.5), median, NAN);
    met &= rig_row("Score, worst", rig_quantile(scores, count, 0), worst, NAN);
    met &= rig_row("Highest peak of a proposal", peak, NAN, allowed * PEAK);
    met &= rig_row("Highest peak of a gentle step", gentle_peak, NAN, allowed * GENTLE_PEAK);
    met &=
        rig_row("Highest peak under another notch form", rival_peak, NAN, allowed * RIG_RIVAL_PEAK);
    if (no_reference > 0)
        met &= rig_row("Stages with no reference, which score 0", no_reference, NAN, 0);
    putchar('\n');
    rig_print_times(times, count);
    free(scores);
    return met;
}

bool rig_score_tuning(const RigScoring *scoring) {
    size_t count = scoring->count;
    bool bearings = scoring->family == RIG_BEARING, met;
    Card *cards = rig_allocate(count, sizeof *cards);
#pragma omp parallel for schedule(dynamic) num_threads(scoring->threads)
    for (size_t i = 0; i < count; i++)
        cards[i] = card_of(scoring, i, bearings ? 2 : 1);
    if (bearings) {
        met = print_table(cards, count, 0, "stages on bearings, from standstill alone", 0.85, 0.5);
        met &= print_table(cards, count, 1, "stages on bearings, with moves too", 0.95, 0.8);
    } else {
        met = print_table(cards, count, 0, "linear stages", 0.97, 0.85);
    }
    free(cards);
    return met;
}
