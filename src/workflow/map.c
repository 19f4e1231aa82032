#include "workflow/map.h"

#include "base/numeric.h"
#include "formats/calibration/correction_export.h"
#include "workflow/map_files.h"
#include "workflow/option_lengths.h"

#include <string.h>

static bool read_flag(Job *job, const Argument *flag) {
    job_setting(job, (Setting){flag->name, cell_flag(flag->given), NULL,
                               flag->given ? "option" : "default"});
    return flag->given;
}

static bool read_fit_options(Job *job, const MapRequest *request, MapSubject *subject,
                             MapFitOptions *options) {
    const char *prefer = job_text(job, &request->prefer);
    *options = (MapFitOptions){.in_force = subject->in_force,
                               .limits = subject->limits,
                               .preference = text_same(prefer, "table")      ? PREFER_TABLE
                                             : text_same(prefer, "backlash") ? PREFER_BACKLASH
                                                                             : PREFER_BETTER,
                               .large_errors = read_flag(job, &request->large_errors),
                               .keep_all = read_flag(job, &request->keep_all),
                               .remove_rotation = read_flag(job, &request->remove_rotation),
                               .flipped = read_flag(job, &request->flip_sign)};
    read_flag(job, &request->uncompensated);
    if (!option_length(job, &request->noise, subject->survey.unit->name, &options->noise))
        return false;
    bool no_home = false;
    for (size_t axis = 0; axis < subject->survey.axes; axis++) {
        const StageValue *homing = stage_find(subject->place.stage[axis], "HomeSearchSequenceType");
        no_home = no_home || (homing && text_same(homing->text, "CurrentPositionAsHome"));
    }
    if (options->preference == PREFER_BACKLASH && (no_home || subject->survey.axes > 1))
        return FAIL(&job->error, "the controller takes no Backlash %s",
                    no_home ? "for a stage that homes by CurrentPositionAsHome" : "for a group");
    if (no_home) {
        options->preference = PREFER_TABLE;
        findings_add(job->findings, SEVERITY_WARNING, "home-not-fixed",
                     "The stage homes by CurrentPositionAsHome. A table counts from home, so it "
                     "fits only if the stage is always homed at the same place.");
    }
    return true;
}

static bool read_table_name(Job *job, const MapRequest *request, const char **stem) {
    static const char ALLOWED[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    *stem = job_text(job, &request->name);
    return !*stem || (**stem && !(*stem)[strspn(*stem, ALLOWED)]) ||
           FAIL(&job->error, "--name takes letters, digits, _ and -, without an extension");
}

// The controller keeps all tables in one folder.
static void warn_of_name_clash(Job *job, const CorrectionPlace *place,
                               const CorrectionFiles *files) {
    for (size_t i = 0; place->ini && files->tables && i < place->ini->sections.count; i++) {
        const IniSection *section = &place->ini->sections.items[i];
        const IniEntry *entry = ini_entry(section, files->tables == 1 ? "PositionerMappingFileName"
                                                                      : "XMappingFileName");
        if (entry && text_same(entry->value, files->name[0]) &&
            !text_same(section->name, place->section))
            findings_add(job->findings, SEVERITY_WARNING, "name-in-use",
                         "[%s] already uses a table called %s: give this one another --name.",
                         section->name, files->name[0]);
    }
}

static bool export_as(Job *job, const char *type, const MapCalibration *result,
                      Stage *const *stages) {
    Text text = {.arena = job->arena};
    if (text_same(type, "linuxcnc")) {
        if (result->mapped.axes > 1)
            return FAIL(&job->error, "a LinuxCNC compensation file is for one axis");
        Mapping reversal = map_reversal(job->arena, result);
        linuxcnc_comp_write(&text, &result->mapped.stage, &reversal);
        job_add_file(job, "linuxcnc.comp", &text);
        return true;
    }
    double counts_per_unit[MAPPING_MAX_AXES];
    for (size_t axis = 0; axis < result->mapped.axes; axis++) {
        double resolution;
        if (!stage_require(stages[axis], "EncoderResolution", &resolution, &job->error))
            return false;
        counts_per_unit[axis] = 1 / fabs(resolution);
    }
    if (!agito_map_write(&text, &result->mapped, counts_per_unit, &job->error))
        return false;
    job_add_file(job, "agito_map.txt", &text);
    return true;
}

static bool is_asked(const Words *exports, const char *type) {
    for (size_t i = 0; i < exports->count; i++)
        if (text_same(exports->items[i], type))
            return true;
    return false;
}

static bool write_files(Job *job, const MapRequest *request, const MapSubject *subject,
                        const MapCalibration *result, const CorrectionFiles *files) {
    warn_of_name_clash(job, &subject->place, files);
    const char *types[] = {"linuxcnc", "agito"};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (is_asked(&request->exports, types[i]) &&
            !export_as(job, types[i], result, subject->place.stage))
            return false;
    return true;
}

static const char *describe_proposal(Arena *arena, const MapCalibration *result) {
    const Mapping *table = correction_table(&result->proposal, 0);
    Text text = {.arena = arena};
    if (table->axes == 0)
        return result->proposal.stage.backlash > 0 ? "The linear correction and the backlash"
                                                   : "The linear correction";
    if (table->axes == 1)
        return text_format(text.arena, "The linear correction and a table of %zu lines",
                           table->count[0]);
    for (size_t axis = 0; axis < table->axes; axis++)
        text_printf(&text, "%s%zu", axis ? " × " : "Tables of ", table->count[axis]);
    text_printf(&text, " points");
    return text.bytes;
}

static void give_verdict(Job *job, const MapCalibration *result, const Unit *error_unit) {
    double scale = unit_factor(result->survey->unit, error_unit);
    Verdict level = findings_count(job->findings, SEVERITY_ERROR)     ? VERDICT_BAD
                    : findings_count(job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION
                                                                      : VERDICT_GOOD;
    const char *opening =
        result->sign == SIGN_SOUND ? "" : "The correction in force has the wrong sign. ";
    if (result->sign == SIGN_READINGS_REVERSED)
        job_verdict(job, level, "%sSo have these readings, and nothing was written.", opening);
    else if (!result->gains)
        job_verdict(
            job, level,
            "%sNo correction is proposed: none was shown to lower the error of %.3g %s RMS. "
            "Keep the compensation as it is.%s",
            opening, result->before.rms * scale, error_unit->name,
            job->files.count ? " The file for LinuxCNC corrects the reversal." : "");
    else if (isnan(result->after.rms) || (result->exact && result->after.rms >= result->before.rms))
        job_verdict(job, VERDICT_CAUTION,
                    "%s%s will follow the readings, which are too few to predict what remains.",
                    opening, describe_proposal(job->arena, result));
    else
        job_verdict(job, level,
                    "%s%s should take the error from %.3g to %.3g %s RMS, judged on %s left "
                    "out of the fit.",
                    opening, describe_proposal(job->arena, result), result->before.rms * scale,
                    result->after.rms * scale, error_unit->name,
                    result->hold_out == LEAVE_RUNS_OUT ? "runs" : "targets");
}

bool workflow_map(Job *job, const MapRequest *request, MapResult *result) {
    *result = (MapResult){0};
    MapSubject *subject = NEW(job->arena, MapSubject, 1);
    MapFitOptions options;
    if (!map_subject_load(job, request, subject) ||
        !read_fit_options(job, request, subject, &options) ||
        !read_table_name(job, request, &subject->place.stem))
        return false;
    result->runs_name = job->sources.items[0]->name;
    MapCalibration *calibration = &result->calibration;
    if (!map_calibrate(job->arena, &subject->survey, &options, calibration, job->findings,
                       &job->error))
        return false;
    result->files = correction_files_make(job->arena, &calibration->proposal, &subject->place);
    result->withheld = calibration->sign == SIGN_READINGS_REVERSED || !calibration->gains;
    // LinuxCNC corrects a reversal too, where a table alone has nothing to gain.
    if (!calibration->gains && calibration->reverses && calibration->sign == SIGN_SOUND &&
        is_asked(&request->exports, "linuxcnc") &&
        !export_as(job, "linuxcnc", calibration, subject->place.stage))
        return false;
    if (!result->withheld && !(write_files(job, request, subject, calibration, &result->files) &&
                               write_map_files(job, subject, result)))
        return false;
    job->negative = findings_count(job->findings, SEVERITY_ERROR) > 0;
    result->error_unit = unit_for_errors(subject->survey.unit, calibration->before.peak);
    give_verdict(job, calibration, result->error_unit);
    result->fitted = true;
    return true;
}
