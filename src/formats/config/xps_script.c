#include "formats/config/xps_script.h"

#include "base/words.h"
#include "formats/config/xps_procedures.h"

#include <ctype.h>
#include <string.h>

static const char *const PARTS[XPS_PARTS] = {"gains", "notches"};

static size_t owner_of(LoopState state, XpsPart part) {
    return part == XPS_GAINS ? state.gains : state.notches;
}

bool xps_script_disables(const XpsPlan *plan, const XpsScript *script) {
    return !plan->old_known || script->unstable ||
           changeover_needs_disabling(&plan->changeover, script->goal);
}

static void write_header(Text *text, const XpsPlan *plan, const XpsScript *script) {
    text_printf(text, "# %s Written by stagelab.\n", script->purpose);
    if (script->unstable)
        text_printf(text, "# That tuning is not stable on the plant, so this DISABLES the group "
                          "and leaves it so:\n# support a vertical load first.\n");
    else if (xps_script_disables(plan, script))
        text_printf(text, "# It DISABLES the whole group while it changes the values, unless it "
                          "knows a stable way\n# from the running tuning: support a vertical load "
                          "first.\n");
    else
        text_printf(text, "# The loop stays closed, and is stable after each call. If the running "
                          "tuning is none of\n# those below, it stops. With the argument disable "
                          "it then disables the group and goes on:\n# support a vertical load "
                          "first.\n");
    text_printf(text,
                "# Copy it to the controller's Public/Scripts folder and run it with "
                "TCLScriptExecuteAndWait,\n# which shows its report. The values last until the "
                "next reboot, and are for a servo period\n# of %g s.\n\n",
                plan->changeover.correctors[0].period_s);
}

void xps_script_write_word(Text *text, const char *word) {
    for (const unsigned char *at = (const unsigned char *)word; *at; at++)
        text_printf(text, isalnum(*at) || strchr("._-@", *at) ? "%c" : "\\%03o", *at);
}

static void write_form(Text *text, const XpsCall *call, bool with_jerk) {
    text_printf(text, "\n    {");
    for (const char *const *key = call->keys; *key; key++)
        if (with_jerk || !text_same(*key, XPS_JERK_KEY))
            text_printf(text, "%s%s", key == call->keys ? "" : " ", *key);
    text_printf(text, "}");
}

void xps_script_write_call(Text *text, const Law *law, XpsPart part, XpsJerk jerk) {
    const XpsCall *call = xps_call(law, part);
    text_printf(text, "\nset stagelab(calls,%s) %s\nset stagelab(forms,%s) {", PARTS[part],
                call->function, PARTS[part]);
    write_form(text, call, jerk != JERK_UNLIKELY);
    if (part == XPS_GAINS && jerk != JERK_PRESENT && law_key_index(law, XPS_JERK_KEY) >= 0)
        write_form(text, call, jerk == JERK_UNLIKELY);
    text_printf(text, "\n}\n");
}

static void write_part(Text *text, const XpsPlan *plan, XpsPart part, size_t goal) {
    const Changeover *changeover = &plan->changeover;
    const Law *law = changeover->correctors[0].law;
    const XpsCall *call = xps_call(law, part);
    xps_script_write_call(text, law, part, plan->jerk);
    Text names = {.arena = text->arena};
    for (size_t i = 0; i < changeover->corrector_count; i++) {
        if (i < changeover->tuning_count ? owner_of(changeover->tunings[i], part) != i
                                         : part != XPS_GAINS)
            continue;
        text_printf(&names, "%s%s", names.size ? " " : "", plan->names[i]);
        text_printf(text, "set stagelab(values,%s,%s) {", PARTS[part], plan->names[i]);
        for (const char *const *key = call->keys; *key; key++) {
            text_printf(text, "%s", key == call->keys ? "" : " ");
            if (plan->own[law_key_index(law, *key)])
                text_printf(text, "own");
            else
                text_printf(text, "%.12g", corrector_value(&changeover->correctors[i], *key));
        }
        text_printf(text, "}\n");
    }
    text_printf(text, "set stagelab(names,%s) {%s}\nset stagelab(goal,%s) %s\n", PARTS[part],
                text_string(&names), PARTS[part],
                plan->names[owner_of(changeover->tunings[goal], part)]);
}

static void write_conditions(Text *text, const XpsPlan *plan, const XpsScript *script) {
    const Corrector *goal = &plan->changeover.correctors[script->goal];
    text_printf(text, "\n# Where a value is \"own\", the controller keeps its own. The tuning "
                      "holds only with these:\nset stagelab(assumed) {");
    for (XpsPart part = 0; part < XPS_PARTS; part++)
        for (const char *const *key = xps_call(goal->law, part)->keys; *key; key++)
            if (plan->assumed[law_key_index(goal->law, *key)])
                text_printf(text, " %s %.12g", *key, corrector_value(goal, *key));
    text_printf(text, " }\nset stagelab(required) [list");
    for (size_t i = 0; i < plan->requirements.count && !script->way_back; i++) {
        text_printf(text, " %s ", plan->requirements.items[i].key);
        xps_script_write_word(text, plan->requirements.items[i].value);
    }
    text_printf(text, "]\n");
}

// From each tuning, and from each state in which a script may have stopped.
static void write_route(Text *text, const XpsPlan *plan, const XpsScript *script, LoopState from) {
    const Changeover *changeover = &plan->changeover;
    bool is_tuning = false;
    for (size_t i = 0; i < changeover->tuning_count; i++)
        is_tuning |= loop_states_equal(changeover->tunings[i], from);
    Route route = script->unstable ? (Route){0} : changeover_route(changeover, from, script->goal);
    if (!is_tuning && !(route.exists && changeover->stable[from.gains][from.notches]))
        return;
    text_printf(text, "set stagelab(routes,%s,%s) {%s", plan->names[from.gains],
                plan->names[from.notches], route.exists ? "" : "disable");
    for (size_t i = 0; i < route.count; i++) {
        XpsPart part = route.states[i].gains != from.gains ? XPS_GAINS : XPS_NOTCHES;
        from = route.states[i];
        text_printf(text, "%s%s %s", i ? " " : "", PARTS[part], plan->names[owner_of(from, part)]);
    }
    text_printf(text, "}\n");
}

void xps_script_write(Text *text, const XpsPlan *plan, const XpsScript *script) {
    write_header(text, plan, script);
    text_printf(text, "array unset stagelab\nset stagelab(positioner) ");
    xps_script_write_word(text, plan->positioner);
    text_printf(
        text,
        "\nset stagelab(wayBack) %d\nset stagelab(mayDisable) %d\nset stagelab(mayEnable) %d\n",
        script->way_back, xps_script_disables(plan, script), !script->unstable);
    for (XpsPart part = 0; part < XPS_PARTS; part++)
        write_part(text, plan, part, script->goal);
    write_conditions(text, plan, script);
    text_printf(text, "\n# By the gains and notches that are running: what to set, in order.\n");
    for (size_t gains = 0; gains < plan->changeover.corrector_count; gains++)
        for (size_t notches = 0; notches < plan->changeover.tuning_count; notches++)
            write_route(text, plan, script, (LoopState){gains, notches});
    text_printf(text, "\n");
    xps_write_procedures(text);
}

// The words of the line that sets an entry of the table.
static Words words_set(Arena *arena, const char *script, const char *variable) {
    const char *start = text_format(arena, "\nset stagelab(%s) ", variable),
               *at = strstr(script, start);
    at = at ? at + strlen(start) : "";
    return words_of(arena, text_slice(arena, at, strcspn(at, "\n")), " {}");
}

bool xps_script_read(Arena *arena, const char *script, Corrector *corrector) {
    for (XpsPart part = 0; part < XPS_PARTS; part++) {
        Words goal = words_set(arena, script, text_format(arena, "goal,%s", PARTS[part]));
        if (goal.count != 1)
            return false;
        Words values = words_set(arena, script,
                                 text_format(arena, "values,%s,%s", PARTS[part], goal.items[0]));
        const char *const *keys = xps_call(corrector->law, part)->keys;
        for (size_t i = 0; keys[i]; i++) {
            double value = corrector_value(corrector, keys[i]);
            if (i == values.count ||
                !(text_same(values.items[i], "own") || text_to_number(values.items[i], &value)))
                return false;
            corrector_set(corrector, keys[i], value);
        }
    }
    return true;
}
