// Compiling the statements of an XMS script. A block leaves a jump open, which its `end` closes.
#include "formats/motion/xms_file.h"

#include "engine/programs/xms_plan.h"
#include "formats/motion/xms_expression.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MAX_STATEMENTS = 200000, MAX_SUBROUTINES = 1000 };

typedef enum { BLOCK_IF, BLOCK_ELSE, BLOCK_WHILE, BLOCK_FOR, BLOCK_SUBROUTINE } BlockKind;

// A name with the statement that it belongs to: the start of a subroutine, or a call.
typedef struct {
    const char *name;
    size_t place;
} Label;

typedef struct {
    XmsCursor cursor;
    struct {
        BlockKind kind;
        size_t head; // the statement whose jump is open
    } blocks[XMS_MAX_DEPTH];
    size_t depth;
    LIST(Label) subroutines;
    LIST(Label) calls;
} Compiler;

typedef struct Keyword Keyword;
struct Keyword {
    const char *word;
    bool (*compile)(Compiler *compiler, const Keyword *keyword);
    XmsCommand command;
    size_t least, most; // arguments
};

static XmsStatement *statement_at(const Compiler *compiler, size_t place) {
    return &compiler->cursor.script->statements.items[place];
}

static size_t next_place(const Compiler *compiler) {
    return compiler->cursor.script->statements.count;
}

static XmsStatement *emit(Compiler *compiler, XmsCommand command) {
    XmsCursor *cursor = &compiler->cursor;
    LIST_PUSH(cursor->arena, &cursor->script->statements,
              (XmsStatement){.command = command, .line = cursor->line});
    return statement_at(compiler, next_place(compiler) - 1);
}

static bool argument(XmsCursor *cursor, XmsStatement *statement) {
    return xms_expression(cursor, &statement->arguments[statement->argument_count++]);
}

// Spaces may stand for the commas between arguments.
static bool compile_command(Compiler *compiler, const Keyword *keyword) {
    XmsCursor *cursor = &compiler->cursor;
    XmsStatement *statement = emit(compiler, keyword->command);
    while (statement->argument_count < keyword->most) {
        bool comma = statement->argument_count && xms_accept(cursor, ",");
        if (!comma && statement->argument_count >= keyword->least &&
            !xms_expression_follows(cursor))
            break;
        if (!argument(cursor, statement))
            return false;
    }
    if (keyword->command == XMS_PPI && statement->argument_count == 2)
        return XMS_FAIL(cursor, "%s takes a start, or a start, an increment and a count", "ppi");
    return true;
}

// Reads "NAME = expression".
static bool assignment(XmsCursor *cursor, XmsStatement *statement) {
    char word[XMS_LONGEST_WORD + 1];
    if (!xms_word(cursor, word))
        return xms_expected(cursor, "a command or a variable");
    int id = statement->variable = xms_variable_find(word);
    if (!id)
        return xms_unknown(cursor, word);
    bool special = id == XMS_FPOS || id == XMS_TIME || id == XMS_S_IND;
    if (statement->command == XMS_SET && !special)
        return XMS_FAIL(cursor, "set takes FPOS, TIME or S_IND, not %s", word);
    if (statement->command != XMS_SET && xms_variable_row(id)->kind >= XMS_STATE)
        return XMS_FAIL(cursor, "%s cannot be assigned%s", word, special ? "; use set" : "");
    if (statement->command == XMS_FOR && xms_variable_row(id)->id != XMS_V0)
        return XMS_FAIL(cursor, "a for loop counts with V0 to V19, not %s", word);
    return xms_accept(cursor, "=") ? argument(cursor, statement) : xms_expected(cursor, "'='");
}

static bool compile_set(Compiler *compiler, const Keyword *keyword) {
    return assignment(&compiler->cursor, emit(compiler, keyword->command));
}

// The newest statement is its head.
static bool open_block(Compiler *compiler, BlockKind kind) {
    if (compiler->depth == XMS_MAX_DEPTH)
        return XMS_FAIL(&compiler->cursor, "blocks nest more than %d deep", XMS_MAX_DEPTH);
    compiler->blocks[compiler->depth].kind = kind;
    compiler->blocks[compiler->depth++].head = next_place(compiler) - 1;
    return true;
}

static bool compile_if(Compiler *compiler, const Keyword *keyword) {
    return compile_command(compiler, keyword) && open_block(compiler, BLOCK_IF);
}

static bool compile_while(Compiler *compiler, const Keyword *keyword) {
    return compile_command(compiler, keyword) && open_block(compiler, BLOCK_WHILE);
}

static bool compile_else(Compiler *compiler, const Keyword *keyword) {
    if (!compiler->depth || compiler->blocks[compiler->depth - 1].kind != BLOCK_IF)
        return XMS_FAIL(&compiler->cursor, "this %s belongs to no if", keyword->word);
    emit(compiler, XMS_JUMP);
    statement_at(compiler, compiler->blocks[--compiler->depth].head)->jump = next_place(compiler);
    return open_block(compiler, BLOCK_ELSE);
}

static bool compile_for(Compiler *compiler, const Keyword *keyword) {
    XmsCursor *cursor = &compiler->cursor;
    XmsStatement *statement = emit(compiler, keyword->command);
    return assignment(cursor, statement) &&
           (xms_accept(cursor, "to") || xms_expected(cursor, "'to'")) &&
           argument(cursor, statement) &&
           (!xms_accept(cursor, "step") || argument(cursor, statement)) &&
           open_block(compiler, BLOCK_FOR);
}

static bool compile_end(Compiler *compiler, const Keyword *keyword) {
    if (!compiler->depth)
        return XMS_FAIL(&compiler->cursor, "this %s closes no if, for or while", keyword->word);
    BlockKind kind = compiler->blocks[--compiler->depth].kind;
    size_t head = compiler->blocks[compiler->depth].head;
    if (kind >= BLOCK_WHILE) {
        XmsStatement *last = emit(compiler, kind == BLOCK_WHILE ? XMS_REPEAT
                                            : kind == BLOCK_FOR ? XMS_NEXT
                                                                : XMS_RETURN);
        last->jump = head;
        last->variable = statement_at(compiler, head)->variable;
    }
    statement_at(compiler, head)->jump = next_place(compiler);
    return true;
}

static const Label *find_subroutine(const Compiler *compiler, const char *name) {
    for (size_t i = 0; i < compiler->subroutines.count; i++)
        if (text_same(compiler->subroutines.items[i].name, name))
            return &compiler->subroutines.items[i];
    return NULL;
}

// Both a call and the head of a subroutine, which the flow jumps over, are a word and a name.
static bool compile_named(Compiler *compiler, const Keyword *keyword) {
    XmsCursor *cursor = &compiler->cursor;
    char word[XMS_LONGEST_WORD + 1];
    if (!xms_word(cursor, word))
        return xms_expected(cursor, "the name of a subroutine");
    Label label = {text_format(cursor->arena, "%s", word), next_place(compiler)};
    emit(compiler, keyword->command);
    if (keyword->command == XMS_CALL) {
        LIST_PUSH(cursor->arena, &compiler->calls, label);
        return true;
    }
    if (compiler->depth || find_subroutine(compiler, word))
        return XMS_FAIL(cursor, "the subroutine %s is %s", word,
                        compiler->depth ? "inside a block" : "there twice");
    if (compiler->subroutines.count == MAX_SUBROUTINES)
        return XMS_FAIL(cursor, "more than %d subroutines", MAX_SUBROUTINES);
    LIST_PUSH(cursor->arena, &compiler->subroutines, label);
    return open_block(compiler, BLOCK_SUBROUTINE);
}

static const Keyword KEYWORDS[] = {
    {"move", compile_command, XMS_MOVE, 1, 1},
    {"nmove", compile_command, XMS_NMOVE, 1, 1},
    {"kill", compile_command, XMS_KILL, 0, 0},
    {"enable", compile_command, XMS_ENABLE, 0, 0},
    {"disable", compile_command, XMS_DISABLE, 0, 0},
    {"home", compile_command, XMS_HOME, 1, 4},
    {"nhome", compile_command, XMS_HOME, 1, 4},
    {"openloop", compile_command, XMS_OPENLOOP, 1, 1},
    {"velocityloop", compile_command, XMS_VELOCITYLOOP, 1, 1},
    {"delay", compile_command, XMS_DELAY, 1, 1},
    {"config", compile_command, XMS_CONFIG, 1, XMS_MAX_ARGUMENTS},
    {"pause", compile_command, XMS_PAUSE, 0, 0},
    {"ppi", compile_command, XMS_PPI, 0, 3},
    {"return", compile_command, XMS_RETURN, 0, 0},
    {"set", compile_set, XMS_SET, 0, 0},
    {"if", compile_if, XMS_BRANCH, 1, 1},
    {"else", compile_else, XMS_JUMP, 0, 0},
    {"while", compile_while, XMS_BRANCH, 1, 1},
    {"for", compile_for, XMS_FOR, 0, 0},
    {"end", compile_end, XMS_JUMP, 0, 0},
    {"call", compile_named, XMS_CALL, 0, 0},
    {"sub", compile_named, XMS_JUMP, 0, 0},
    {"subroutine", compile_named, XMS_JUMP, 0, 0},
};

// The command that a word is a misspelling of, or runs together with its argument as in "move15".
static const Keyword *nearest_keyword(const char *word) {
    for (const Keyword *keyword = KEYWORDS; keyword < KEYWORDS + COUNT_OF(KEYWORDS); keyword++) {
        size_t size = strlen(keyword->word);
        bool glued =
            strncasecmp(word, keyword->word, size) == 0 && isdigit((unsigned char)word[size]);
        if (glued || (size > 2 && text_distance(word, keyword->word) == 1))
            return keyword;
    }
    return NULL;
}

static bool compile_statement(Compiler *compiler) {
    XmsCursor *cursor = &compiler->cursor;
    if (next_place(compiler) >= MAX_STATEMENTS)
        return XMS_FAIL(cursor, "more than %d statements", MAX_STATEMENTS);
    for (const Keyword *keyword = KEYWORDS; keyword < KEYWORDS + COUNT_OF(KEYWORDS); keyword++)
        if (xms_accept(cursor, keyword->word))
            return keyword->compile(compiler, keyword);

    XmsCursor ahead = *cursor;
    char word[XMS_LONGEST_WORD + 1];
    if (xms_word(&ahead, word) && !xms_variable_find(word) && !xms_accept(&ahead, "=")) {
        const Keyword *nearest = nearest_keyword(word);
        return nearest
                   ? XMS_FAIL(cursor, "unknown command '%s'; did you mean %s?", word, nearest->word)
                   : XMS_FAIL(cursor, "unknown command '%s'; a comment starts with //", word);
    }
    return assignment(cursor, emit(compiler, XMS_ASSIGN));
}

static bool compile_line(Compiler *compiler) {
    XmsCursor *cursor = &compiler->cursor;
    for (;;) {
        if (cursor->at[0] == ',' && isdigit((unsigned char)cursor->at[1]))
            return XMS_FAIL(cursor,
                            "'%.12s' is one argument too many, or a decimal comma; "
                            "XMS needs a decimal point",
                            cursor->at);
        cursor->at += strspn(cursor->at, " \t,;");
        if (xms_at_end(cursor))
            return true;
        if (!compile_statement(compiler))
            return false;
    }
}

static bool link_calls(Compiler *compiler, Findings *findings) {
    for (size_t i = 0; i < compiler->calls.count; i++) {
        const Label *call = &compiler->calls.items[i];
        const Label *subroutine = find_subroutine(compiler, call->name);
        compiler->cursor.line = statement_at(compiler, call->place)->line;
        if (!subroutine)
            return XMS_FAIL(&compiler->cursor, "there is no subroutine %s", call->name);
        statement_at(compiler, call->place)->jump = subroutine->place + 1;
    }
    if (compiler->subroutines.count)
        findings_add(findings, SEVERITY_WARNING, "subroutines-assumed",
                     "%s:%zu: firmware 1.5 documents no subroutines, so their form here is "
                     "assumed. Verify the script in XCD Commander before you load it.",
                     compiler->cursor.script->name,
                     statement_at(compiler, compiler->subroutines.items[0].place)->line);
    return true;
}

bool xms_file_read(Arena *arena, const Lines *lines, XmsScript *script, Findings *findings,
                   Error *error) {
    *script = (XmsScript){.name = lines->name};
    Compiler compiler = {.cursor = {arena, script, error, .line = 1}};
    XmsCursor *cursor = &compiler.cursor;
    for (; cursor->line <= lines->count; cursor->line++) {
        cursor->at = lines->lines[cursor->line - 1];
        if (!compile_line(&compiler))
            return false;
    }
    if (compiler.depth) {
        static const char *const WORDS[] = {"if", "else", "while", "for", "subroutine"};
        cursor->line = statement_at(&compiler, compiler.blocks[compiler.depth - 1].head)->line;
        return XMS_FAIL(cursor, "this %s has no end",
                        WORDS[compiler.blocks[compiler.depth - 1].kind]);
    }
    if (!script->statements.count)
        return FAIL(error, "%s: the script has no statements", lines->name);
    return link_calls(&compiler, findings);
}

static bool recognise(Arena *arena, const Lines *lines) {
    XmsScript script;
    Error error;
    return xms_file_read(arena, lines, &script, NULL, &error);
}

static bool read_script(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                        Trajectory *trajectory, Error *error) {
    (void)source;
    XmsScript script;
    XmsSettings settings = {options->velocity, options->acceleration, options->time_limit_s,
                            options->start_count ? options->start[0] : 0, options->assume};
    trajectory_add_axis(trajectory, "Axis")->unit = "mm";
    return xms_file_read(trajectory->arena, lines, &script, &trajectory->findings, error) &&
           trajectory_start_fits(trajectory, options, error) &&
           trajectory_bind(trajectory, options, NULL, error) &&
           xms_plan(&script, &settings, trajectory, error);
}

const TrajectoryFormat FORMAT_XMS = {
    .name = "xms", .extensions = "xms", .recognise = recognise, .read = read_script};
