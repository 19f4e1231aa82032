// The whole procedure: `capture`, its script under `run`, `tune`, and then tune's scripts under
// `run`. The stage is simulated by stagelab here; the judge and the reference are the rig's own.
#include "rig/score.h"
#include "rig/search.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double PEAK = 2, GENTLE_PEAK = 1.4;
static const char *const CONVENTIONS[RIG_FORMS] = {
    [RIG_ASSUMED] = "default",         [RIG_DOUBLE] = "double-bandwidth",
    [RIG_HALF] = "half-bandwidth",     [RIG_DIGITAL] = "digital-bandwidth",
    [RIG_UNWARPED] = "unwarped-notch", [RIG_NUMERATOR] = "numerator-bandwidth"};
// It raises an error, which fails the run, unless each script is done and the old values return.
static const char CHANGEOVER[] =
    "proc Notches {} {\n"
    "    PositionerCorrectorNotchFiltersGet $::mine Group1.Pos a b c d e f\n"
    "    return [list $a $b $c $d $e $f]\n"
    "}\n"
    "OpenConnection 20 mine\n"
    "set old [Notches]\n"
    "foreach script {gentle/apply.tcl apply.tcl revert.tcl} {\n"
    "    source [file join [file dirname [info script]] $script]\n"
    "    if {![string match Done* $tcl_argv(0)]} {error $tcl_argv(0)}\n"
    "    if {$script eq {apply.tcl}} {GroupMoveRelative $mine Group1.Pos 1; after 200}\n"
    "}\n"
    "set stagelab(socket) $mine\n"
    "Read gains\n"
    "if {[Notches] ne $old || [Recognise gains] ne {old}} {error {not restored}}\n";

typedef struct {
    bool captured, named, promised, gentle_promised, loaded;
    double score;
} Card;

static bool run_script(const RigScoring *scoring, const char *folder, const RigStage *stage,
                       const char *script, const char *out) {
    RigPath plant = rig_text("%s/true_carriage.json", folder),
            path = rig_text("%s/%s", folder, script);
    const char *words[] = {"run",
                           path.text,
                           "--ready",
                           "--plant",
                           plant.text,
                           "--convention",
                           CONVENTIONS[stage->form],
                           NULL};
    return rig_stage_export(plant.text, stage, true) &&
           rig_score_run(scoring, folder, out, words).exit_code == 0;
}

static bool reports_done(const char *folder) {
    char word[8] = "";
    FILE *file = fopen(rig_text("%s/gathered/stdout.txt", folder).text, "r");
    bool done = file && fscanf(file, "%7s", word) == 1 && strcmp(word, "Done:") == 0;
    if (file)
        fclose(file);
    return done;
}

static bool names_form(const char *folder, RigForm form) {
    json_t *root = json_load_file(rig_text("%s/tune-script/result.json", folder).text, 0, NULL);
    const char *name =
        json_string_value(json_object_get(json_object_get(root, "notch_form"), "name"));
    bool right = name && strcmp(name, RIG_FORM_NAMES[form]) == 0;
    json_decref(root);
    return right;
}

static bool changes_over(const RigScoring *scoring, const char *folder, const RigStage *stage) {
    RigPath path = rig_text("%s/tune-script/changeover.tcl", folder);
    FILE *file = fopen(path.text, "w");
    bool written = file && fputs(CHANGEOVER, file) >= 0;
    written = file && fclose(file) == 0 && written;
    bool done =
        written && run_script(scoring, folder, stage, "tune-script/changeover.tcl", "changed");
    remove(path.text);
    return done;
}

static void judge(const RigScoring *scoring, const char *folder, Card *card) {
    RigTruth truth;
    RigTuning proposal, gentle;
    RigPath noise = rig_text("%s/gathered/capture-Group1_Pos-01-noise.dat", folder);
    if (!rig_truth_under(folder, noise.text, &truth) ||
        !rig_tuning_read(rig_text("%s/tune-script/stages.ini", folder).text, &proposal) ||
        !rig_tuning_read(rig_text("%s/tune-script/gentle/stages.ini", folder).text, &gentle))
        return;
    truth.form_known = true;
    RigVerdict verdict = rig_judge(&truth, &proposal, PEAK, RIG_ALLOWANCE);
    RigVerdict gentle_verdict = rig_judge(&truth, &gentle, GENTLE_PEAK, RIG_ALLOWANCE);
    double reference = rig_reference_error(scoring, &truth, folder, &proposal, 1);
    card->named = names_form(folder, truth.stage.form);
    card->promised = !verdict.broken;
    card->gentle_promised = !gentle_verdict.broken;
    card->loaded = changes_over(scoring, folder, &truth.stage);
    card->score = card->promised && isfinite(reference) ? reference / verdict.error : 0;
    fprintf(stderr, "%s, %s%s: score %.3f%s | %s | gentle %s\n", strrchr(folder, '/') + 1,
            RIG_FORM_NAMES[truth.stage.form], card->named ? "" : " NOT NAMED", card->score,
            card->loaded ? "" : ", SCRIPTS FAIL", rig_verdict_line(&verdict).text,
            rig_verdict_line(&gentle_verdict).text);
}

static Card card_of(const RigScoring *scoring, size_t index) {
    RigPath folder = rig_score_folder(scoring, index),
            gathered = rig_text("%s/gathered", folder.text);
    RigStage stage;
    if (!rig_stage_read(folder.text, &stage))
        exit(2);
    Card card = {0};
    card.captured =
        rig_score_run(scoring, folder.text, "capture", (const char *[]){"capture", NULL})
                .exit_code == 0 &&
        run_script(scoring, folder.text, &stage, "capture/capture.tcl", "gathered") &&
        reports_done(folder.text);
    const char *tune[] = {"tune", gathered.text, NULL};
    if (card.captured && rig_score_run(scoring, folder.text, "tune-script", tune).exit_code == 0)
        judge(scoring, folder.text, &card);
    else
        fprintf(stderr, "%s: NO %s\n", strrchr(folder.text, '/') + 1,
                card.captured ? "PROPOSAL" : "CAPTURE");
    return card;
}

bool rig_score_commissioning(const RigScoring *scoring) {
    size_t count = scoring->count;
    double *scores = rig_allocate(count, sizeof *scores);
    double tripped = 0, misnamed = 0, broken = 0, gentle_broken = 0, unloaded = 0;
#pragma omp parallel for schedule(dynamic) num_threads(scoring->threads) \
    reduction(+ : tripped, misnamed, broken, gentle_broken, unloaded)
    for (size_t i = 0; i < count; i++) {
        Card card = card_of(scoring, i);
        scores[i] = card.score;
        tripped += !card.captured;
        misnamed += !card.named;
        broken += !card.promised;
        gentle_broken += !card.gentle_promised;
        unloaded += !card.loaded;
    }
    printf("| Commissioning %zu stages by script | Measured | Target |\n|---|--:|---|\n", count);
    bool met = rig_row("Captures that fail or trip a limit", tripped, NAN, 0);
    met &= rig_row("Notch forms not named rightly", misnamed, NAN, 0);
    met &= rig_row("Proposals that are missing or break the promise", broken, NAN, 0);
    met &= rig_row("Gentle steps that are missing or break the promise", gentle_broken, NAN, 0);
    met &= rig_row("Stages on which apply.tcl or revert.tcl fails", unloaded, NAN, 0);
    met &= rig_row("Score, median", rig_quantile(scores, count, 0.5), 0.95, NAN);
    rig_row("Score, worst", rig_quantile(scores, count, 0), NAN, NAN);
    putchar('\n');
    free(scores);
    return met;
}
