#include "workflow/load.h"

#include "base/numeric.h"
#include "engine/motion/profile.h"
#include "engine/parameters/parameters.h"
#include "engine/replay/evidence.h"
#include "formats/table/table.h"

#include <string.h>

static bool split_pair(Job *job, const char *option, const char *pair, const char **left,
                       const char **right) {
    const char *equals = strchr(pair, '=');
    if (!equals || equals == pair)
        return FAIL(&job->error, "--%s takes NAME=VALUE, not \"%s\"", option, pair);
    size_t length = (size_t)(equals - pair);
    while (length > 1 && pair[length - 1] == ' ')
        length--;
    *left = text_slice(job->arena, pair, length);
    *right = equals + 1 + strspn(equals + 1, " ");
    return true;
}

static bool name_column(Job *job, const char *pair, TableOptions *options) {
    const char *role = NULL, *name = NULL;
    if (!split_pair(job, "column", pair, &role, &name))
        return false;
    Text roles = {.arena = job->arena};
    for (Role i = 0; i < ROLE_COUNT; i++) {
        if (text_same(role_name(i), role)) {
            options->column[i] = name;
            const char *key = text_format(job->arena, "column_%s", role_name(i));
            job_setting(job, (Setting){key, cell_text(name), NULL, "option"});
            return true;
        }
        text_printf(&roles, "%s%s", i ? ", " : "", role_name(i));
    }
    return FAIL(&job->error, "--column has no role \"%s\"; the roles are %s", role, roles.bytes);
}

// A caller that picks its columns lists them itself, but for those that only order the rows.
static void list_columns(Job *job, const Capture *capture, bool picks_columns) {
    for (size_t i = 0; i < capture->axes.count; i++) {
        const Axis *axis = &capture->axes.items[i];
        const char *owner = capture->axes.count > 1 ? axis->name : NULL;
        for (Role role = 0; role < ROLE_COUNT; role++) {
            bool orders = role == ROLE_TIME || role == ROLE_DIRECTION || role == ROLE_RUN;
            if (axis->signal[role] && (orders || !picks_columns))
                column_uses_add(&job->columns, (ColumnUse){capture->name, owner, role_name(role),
                                                           axis->column[role], axis->unit[role]});
        }
    }
}

static const Capture *read_capture(Job *job, const char *path, bool picks_columns) {
    TableOptions options = {
        .picks_columns = picks_columns,
        .period_s = job->options.period_s.given ? job_number(job, &job->options.period_s) : 0};
    for (size_t i = 0; i < job->options.columns.count; i++)
        if (!name_column(job, job->options.columns.items[i], &options))
            return NULL;
    const Source *source = source_open(&job->sources, path, &job->error);
    Capture *capture = NEW(job->arena, Capture, 1);
    if (!source || !table_read(job->arena, source, &options, capture, job->findings, &job->error))
        return NULL;
    list_columns(job, capture, picks_columns);
    return capture;
}

const Capture *job_capture(Job *job, const char *path) {
    return read_capture(job, path, false);
}

const Capture *job_table(Job *job, const char *path) {
    return read_capture(job, path, true);
}

const Axis *job_axis(Job *job, const Capture *capture, Role wanted) {
    const char *name = job_text(job, &job->options.positioner);
    const Axis *found = NULL;
    size_t matches = 0;
    Text choices = {.arena = job->arena};
    for (size_t i = 0; i < capture->axes.count; i++) {
        const Axis *axis = &capture->axes.items[i];
        // A plain table's axis has no name of its own: --positioner then only picks the stage.
        bool alone = capture->axes.count == 1 && (!name || !strchr(axis->name, '.'));
        if (alone ||
            (name ? text_same(name, axis->name) : array_varies(axis->signal[wanted], axis->rows))) {
            found = axis;
            matches++;
        }
        text_printf(&choices, "%s%s", i ? ", " : "", axis->name);
    }
    if (matches == 1 && capture->axes.count > 1)
        column_uses_drop(&job->columns, capture->name, found->name);
    if (matches == 1)
        return found;
    if (name)
        (void)FAIL(&job->error, "%s has no positioner %s; it has %s", capture->name, name,
                   text_string(&choices));
    else
        (void)FAIL(&job->error, "%s holds several positioners; give --positioner with one of %s",
                   capture->name, text_string(&choices));
    return NULL;
}

bool job_need(Job *job, const Capture *capture, const Axis *axis, Role role) {
    enum { MOST_NAMED = 12 };
    if (axis->signal[role])
        return true;
    if (capture->variables)
        return FAIL(&job->error,
                    "%s: say which variable holds the %s with --column %s=PATH; the file has %s",
                    capture->name, role_name(role), role_name(role), capture->variables);
    Text names = {.arena = job->arena};
    for (size_t i = 0; i < min_size(capture->columns.count, MOST_NAMED); i++)
        text_printf(&names, "%s%s", i ? ", " : "", capture->columns.items[i].name);
    return FAIL(&job->error,
                "%s: no column holds the %s; name it with --column %s=NAME or its number from 1 "
                "(the %zu columns are %s%s)",
                capture->name, role_name(role), role_name(role), capture->columns.count,
                text_string(&names), capture->columns.count > MOST_NAMED ? ", ..." : "");
}

const Config *job_config(Job *job) {
    if (!job->config) {
        Config *config = NEW(job->arena, Config, 1);
        const char *path = job->options.config_path;
        if (path && !config_read(&job->sources, path, config, &job->error))
            return NULL;
        job->config = config;
    }
    return job->config;
}

// A misspelt key that changed nothing would give a confident answer to another question.
static bool set_key(Job *job, Stage *stage, const char *pair) {
    const char *key = NULL, *text = NULL;
    if (!split_pair(job, "set", pair, &key, &text))
        return false;
    const Parameter *parameter = parameter_find(key);
    double number = 0;
    if (parameter && parameter->type == PARAMETER_NUMBER && !text_to_number(text, &number))
        return FAIL(&job->error, "--set %s takes a number, not \"%s\"", key, text);
    if (!parameter && !stage_find(stage, key)) {
        const char *nearest = parameter_nearest(key);
        if (nearest)
            return FAIL(&job->error, "--set: there is no key %s; did you mean %s?", key, nearest);
        return FAIL(&job->error, "--set: there is no key %s", key);
    }
    stage_set(stage, key, text);
    return true;
}

static bool apply_options(Job *job, Stage *stage) {
    const JobOptions *options = &job->options;
    for (size_t i = 0; i < options->overrides.count; i++)
        if (!set_key(job, stage, options->overrides.items[i]))
            return false;
    Text conventions = {.arena = job->arena};
    for (size_t i = 0; i < options->conventions.count; i++)
        text_printf(&conventions, "%s%s", i ? "," : "", options->conventions.items[i]);
    if (conventions.size)
        stage_set(stage, "Conventions", conventions.bytes);
    return true;
}

Stage *job_stage(Job *job, const char *positioner) {
    const Config *config = job_config(job);
    if (!config)
        return NULL;
    // A command that loads several stages names each; --positioner speaks for one that does not.
    if (job->options.positioner.given && (!positioner || !strchr(positioner, '.')))
        positioner = job_text(job, &job->options.positioner);
    Stage *stage = NEW(job->arena, Stage, 1);
    *stage = (Stage){.arena = job->arena};
    if (job->options.config_path &&
        !config_stage(config, positioner, job_text(job, &job->options.stage), stage, job->findings,
                      &job->error))
        return NULL;
    if (!stage->positioner && positioner && strchr(positioner, '.'))
        stage->positioner = positioner;
    LIST_PUSH(job->arena, &job->stages, stage);
    return apply_options(job, stage) ? stage : NULL;
}

Stage *job_stage_of(Job *job, const Capture *capture, const Axis *axis) {
    Stage *stage = job_stage(job, axis->name);
    if (stage && table_controller(capture))
        stage_assume(stage, "CorrectorType", table_controller(capture));
    return stage;
}

// An XPS runs at one of two rates. The rows of any other table are taken to be servo cycles.
static double likely_period_s(const Axis *axis) {
    static const double USUAL_S[] = {DEFAULT_SERVO_PERIOD_S, SLOW_SERVO_PERIOD_S};
    for (size_t i = 0; i < COUNT_OF(USUAL_S) && strchr(axis->name, '.'); i++)
        if (evidence_divisor(axis, USUAL_S[i]))
            return USUAL_S[i];
    return axis->period_s;
}

double job_capture_period(Job *job, Stage *stage, const Axis *axis) {
    double fixed_s = fixed_servo_period(stage);
    if (fixed_s == 0 && !stage_find(stage, "CorrectorISRPeriod"))
        findings_add(job->findings, SEVERITY_NOTE, "period-assumed",
                     "No servo period was given, so %g s is assumed. If it is another, give --set "
                     "CorrectorISRPeriod=SECONDS.",
                     likely_period_s(axis));
    return stage_number_or(stage, "CorrectorISRPeriod",
                           fixed_s > 0 ? fixed_s : likely_period_s(axis));
}
