#include "report/display.h"
#include "report/render.h"
#include "support/support.h"

#include <expat.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <zip.h>

static Job *job; // of the newest document

static const char HOSTILE[] = "=1+1 <script>\"&#u\x1b[2J\xff";
static const double X[] = {1, 2, 3, 4}, Y[] = {1, 4, NAN, 2}, EXTRA[] = {2, 5, 3, 3};

static Document *new_document(void) {
    job = job_new(test_arena());
    Document *document = document_new(job, "demo");
    job_verdict(job, VERDICT_CAUTION, "Mind the gap.");
    return document;
}

// With `name` wherever a user's text can be, and every style of series and mark.
static Document *full_document(const char *name) {
    Document *document = new_document();
    document->subject = name;
    job_setting(job, (Setting){name, cell_text(name), name, name});
    findings_add(job->findings, SEVERITY_WARNING, "odd", "%s", name);
    Table *table = document_records(document, SHOW_SUMMARY, name, "rows",
                                    (Field[]){{"name", name, name}, {"size", "Size", "mm"}}, 2);
    Cell linked = cell_text(name);
    linked.link = "javascript:a b/report.html";
    table_record(table, (Cell[]){linked, cell_number(1.0 / 3)});
    table_record(table, (Cell[]){cell_text(name), cell_number(NAN)});
    document_code(document, SHOW_SUMMARY, name);
    for (int style = SERIES_LINE; style <= SERIES_CELLS; style++) {
        Figure *figure =
            document_figure(document, name, (Scale){.label = name, .logarithmic = style % 2});
        figure_panel(figure, (Scale){.label = name});
        figure_series(figure, (Series){name, (SeriesStyle)style, COLOUR_AUTO, 4, X, Y, EXTRA});
        figure_mark(figure, (Mark){(MarkKind)(style % 4), name, 2, 3, 2.5});
    }
    return document;
}

static json_t *as_json(const Document *document) {
    Text text = {.arena = test_arena()};
    render_json(&text, document);
    return json_file(scratch_write("result.json", text.bytes));
}

static const char *as_summary(const Document *document) {
    Text text = {.arena = test_arena()};
    render_terminal(&text, document);
    return text.bytes;
}

static Text as_file(bool (*render)(Text *, const Document *, Error *), const Document *document) {
    Text text = {.arena = test_arena()};
    Error error = {0};
    CHECK_OK(render(&text, document, &error), error);
    return text;
}

static const char *workbook_part(Text workbook, const char *name) {
    zip_t *zip = zip_open(scratch_write_bytes("report.xlsx", workbook.bytes, workbook.size),
                          ZIP_RDONLY, NULL);
    zip_stat_t status;
    CHECK(zip && zip_stat(zip, name, 0, &status) == 0);
    char *part = NEW(test_arena(), char, status.size + 1);
    zip_file_t *file = zip_fopen(zip, name, 0);
    CHECK(zip_fread(file, part, status.size) == (zip_int64_t)status.size);
    zip_fclose(file);
    zip_discard(zip);
    return part;
}

static void check_xml(const char *xml, size_t size) {
    XML_Parser parser = XML_ParserCreate(NULL);
    CHECK(XML_Parse(parser, xml, (int)size, true) == XML_STATUS_OK);
    XML_ParserFree(parser);
}

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

Test(render, numbers_read_as_people_write_them) {
    const struct {
        double number;
        int digits;
        const char *text;
    } cases[] = {{0, 0, "0"},
                 {-0.0, 0, "0"},
                 {57.254, 0, "57.25"},
                 {219324.6, 0, "219325"},
                 {9.99996, 0, "10"},
                 {1.25e-4, 0, "0.000125"},
                 {-1.5e-7, 0, "-1.5e-7"},
                 {3e12, 0, "3e12"},
                 {4284.4321, 8, "4284.4321"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK(text_same(display_number(test_arena(), cases[i].number, cases[i].digits),
                        cases[i].text));
}

Test(render, text_loses_control_codes_and_bad_bytes) {
    CHECK(text_same(printable_text(test_arena(), "\u00B5m\t\x1b\xc2\x9b\xed\xa0\x80."),
                    "\u00B5m \uFFFD\uFFFD\uFFFD."));
}

Test(render, json_has_the_common_keys_and_a_tree_of_the_cells) {
    Document *document = full_document("x");
    job_setting(job, (Setting){"XY.X.Period", cell_number(1e-4), "s", "assumed"});
    document_records(document, SHOW_REPORT, "None", "a.modes", (Field[]){{"f", "F", NULL}}, 1);
    document_key(document, cell_integer(7), "a.list[2].count");
    document_key(document, cell_flag(true), "by_name.%s", "XY\\.X\\[1]");
    json_t *json = as_json(document);
    CHECK(json_integer_value(json_at(json, "format")) == 1);
    CHECK(text_same(json_string_at(json, "verdict.level"), "caution"));
    CHECK(text_same(json_string_at(json, "assumed[0]"), "XY.X.Period"));
    CHECK(json_real_value(json_object_get(json_at(json, "settings"), "XY.X.Period")) == 1e-4);
    CHECK(text_same(json_string_at(json, "findings[0].severity"), "warning"));
    CHECK(json_number_at(json, "rows[0].size") == 0.333333333333333);
    CHECK(json_is_null(json_at(json, "rows[1].size")) && json_is_null(json_at(json, "a.list[0]")));
    CHECK(json_is_array(json_at(json, "a.modes")) &&
          json_array_size(json_at(json, "a.modes")) == 0);
    CHECK(json_integer_value(json_at(json, "a.list[2].count")) == 7);
    CHECK(json_is_true(json_object_get(json_at(json, "by_name"), "XY.X[1]")));
}

static Document *long_document(size_t rows, size_t width) {
    Document *document = new_document();
    Field *fields = NEW(test_arena(), Field, width);
    Cell *cells = NEW(test_arena(), Cell, width);
    for (size_t i = 0; i < width; i++)
        fields[i] = (Field){text_format(test_arena(), "k%zu", i), "Settling time", "ms"};
    Table *table = document_records(document, SHOW_SUMMARY, "Moves", "moves", fields, width);
    for (size_t row = 0; row < rows; row++) {
        for (size_t i = 0; i < width; i++)
            cells[i] = cell_integer((double)(row + 1));
        table_record(table, cells);
        findings_add(job->findings, row ? SEVERITY_NOTE : SEVERITY_ERROR, "slow", "a.ini:%zu: slow",
                     row + 1);
    }
    return document;
}

Test(render, summary_fits_a_screen_and_counts_what_it_leaves_out) {
    const char *summary = as_summary(long_document(500, 12));
    CHECK(occurrences(summary, "\n") <= TERMINAL_LINES);
    for (const char *line = summary; *line; line += strcspn(line, "\n") + 1)
        CHECK(strcspn(line, "\n") <= TERMINAL_COLUMNS);
    CHECK_CONTAINS(summary, "a.ini:1: error: slow\n");
    CHECK_CONTAINS(summary, "more notes in the report");
    CHECK_CONTAINS(summary, "more rows and 6 more columns in the report");
}

Test(render, a_long_table_is_cut_on_the_page_and_whole_elsewhere) {
    Document *document = long_document(1000, 2);
    CHECK_CONTAINS(as_file(render_html, document).bytes, "The first 200 of 1000 rows");
    CHECK(json_number_at(as_json(document), "moves[999].k1") == 1000);
    CHECK_CONTAINS(workbook_part(as_file(render_xlsx, document), "xl/worksheets/sheet2.xml"),
                   "<v>1000</v>");
}

Test(render, page_is_offline_and_opens_with_the_verdict) {
    const char *page = as_file(render_html, full_document("Axis #1")).bytes;
    CHECK(strstr(page, "Mind the gap") < strstr(page, "<table"));
    CHECK(strstr(page, "<svg") < strstr(page, "Settings in force"));
    CHECK(occurrences(page, "<svg") == 7);
    CHECK_CONTAINS(page, ">Axis #1</text>");
    CHECK(!strstr(page, "http") && !strstr(page, " id=") && !strstr(page, "src="));
}

Test(render, names_stay_text_everywhere) {
    Document *document = full_document(HOSTILE);
    CHECK(!strpbrk(as_summary(document), "\x1b\xff"));
    CHECK_CONTAINS(json_string_at(as_json(document), "rows[0].name"), "<script>");
    const char *page = as_file(render_html, document).bytes;
    CHECK(!strstr(page, "<script") && !strstr(page, "javascript:") && !strpbrk(page, "\x1b\xff"));
    const char *body = strstr(page, "<body>");
    check_xml(body, (size_t)(strstr(body, "</html>") - body));
    Text workbook = as_file(render_xlsx, document);
    CHECK(!strstr(workbook_part(workbook, "xl/worksheets/sheet1.xml"), "<f>"));
    const char *chart = workbook_part(workbook, "xl/charts/chart1.xml");
    CHECK(occurrences(chart, "<c:f>") == occurrences(chart, "<c:f>'Figure 1'!"));
    check_xml(chart, strlen(chart));
}

Test(render, workbook_has_numbers_and_charts_and_no_clock) {
    Text workbook = as_file(render_xlsx, full_document("x"));
    CHECK_CONTAINS(workbook_part(workbook, "xl/worksheets/sheet1.xml"), "<v>0.333333333333333");
    CHECK_CONTAINS(workbook_part(workbook, "xl/charts/chart7.xml"), "<c:scatterChart>");
    CHECK_CONTAINS(workbook_part(workbook, "docProps/core.xml"), "2000-01-01T00:00:00Z");
}

Test(render, gives_the_same_bytes_again_and_in_threads) {
    Document *document = full_document("x");
    Text expected[] = {as_file(render_html, document), as_file(render_xlsx, document)};
    bool same[6];
#pragma omp parallel for num_threads(3)
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        Arena arena = {0};
        Text text = {.arena = &arena};
        same[i] = (i % 2 ? render_xlsx : render_html)(&text, document, &(Error){0}) &&
                  text.size == expected[i % 2].size &&
                  memcmp(text.bytes, expected[i % 2].bytes, text.size) == 0;
        arena_free(&arena);
    }
    CHECK(!memchr(same, false, sizeof same));
}

Test(render, a_workbook_cut_short_is_an_error) {
    Document *document = long_document(1000, 4);
    struct rlimit limit, small = {.rlim_cur = 100000};
    getrlimit(RLIMIT_FSIZE, &limit);
    small.rlim_max = limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &small); // room for the zip file, but not for a sheet's XML
    Error error = {0};
    bool done = render_xlsx(&(Text){.arena = test_arena()}, document, &error);
    setrlimit(RLIMIT_FSIZE, &limit);
    CHECK(!done);
    CHECK_CONTAINS(error.message, "report.xlsx: cannot write");
}
