// Tables as people save them: each must read as the clean one does, or be refused with the cause.
#include "formats/reading.h"
#include "formats/samples.h"
#include "formats/table/table_layout.h"

#include <math.h>
#include <string.h>

#define HEADER "time_s,pos_mm,u_V\n"
#define ROWS "0,1.5,-2e-05\n0.001,1234.25,3\n0.002,-0.125,4.5\n0.003,7,0\n"

static void check_clean(Outcome table, const char *what) {
    const double position[] = {1.5, 1234.25, -0.125, 7}, output[] = {-2e-5, 3, 4.5, 0};
    bool same = table.read && table.capture.rows == 4 && table.capture.period_s == 0.001 &&
                table.axis->signal[ROLE_POSITION] && table.axis->signal[ROLE_OUTPUT] &&
                text_same(table.axis->unit[ROLE_POSITION], "mm") &&
                findings_count(&table.findings, SEVERITY_WARNING) == 0;
    for (size_t i = 0; same && i < COUNT_OF(position); i++)
        same = table.axis->signal[ROLE_POSITION][i] == position[i] &&
               table.axis->signal[ROLE_OUTPUT][i] == output[i];
    if (!same)
        check_failed(text_format(test_arena(), "%s\n%s", what, table.error.message), __FILE__,
                     __LINE__);
}

static void check_text(const char *text) {
    check_clean(outcome_of_bytes(text, strlen(text), NULL), text);
}

static const char *swapped(const char *text, const char *from, const char *to) {
    return sample_replaced(test_arena(), text, from, to);
}

Test(table_layout, reads_every_separator_mark_line_end_and_encoding) {
    const char *separators[] = {",", ", ", ";", " ; ", "\t", " ", "   ", " \t", "|", "\",\""};
    const char *ends[] = {"\n", "\r\n", "\r", "\r\r\n", "\n \n"};
    const char *encodings[] = {"UTF-8", "UTF-16", "UTF-16BE"};
    for (size_t s = 0; s < COUNT_OF(separators); s++)
        for (size_t form = 0; form < 4 * COUNT_OF(ends); form++) {
            bool quoted = separators[s][0] == '"', trailing = form / 2 % 2 && !quoted;
            const char *text = swapped(HEADER ROWS, "\n", trailing ? ",\n" : "\n");
            text = swapped(text, ",", separators[s]);
            if (quoted)
                text = swapped(swapped("\"@.", "@", swapped(text, "\n", "\"\n\"")), "\n\".", "\n");
            if (form % 2 && separators[s][0] != ',')
                text = swapped(text, ".", ",");
            text = swapped(text, "\n", ends[form / 4]);
            Text bytes = sample_encoded(test_arena(), encodings[(s + form) % 3], text);
            check_clean(outcome_of_bytes(bytes.bytes, bytes.size, NULL), text);
        }
}

Test(table_layout, finds_the_header_among_titles_units_and_comments) {
    const char *headers[] = {
        "\uFEFFTIME_S,POS_MM,U_V\n",
        "Stage 4, left\n\n" HEADER,
        "Position test,,\n,,\n" HEADER,
        "sep=,\n" HEADER,
        "Sample rate,1000\nOperator,Zoë\n" HEADER,
        "Details,Values,\n" HEADER,
        HEADER "# after homing\n-----,---,---\n",
        HEADER "Second attempt\n",
        "time,pos,u\ns,mm,V\n",
        "Time,Position,Output\n[s],(mm),-\n",
        "Time [s],Position (mm),Output / V\n",
        "\"time, s\",\"position\n(mm)\",u\n",
        "# logged by a script\n# time_s pos_mm u_V\n# first try\n",
        "\"## time_s\",\"pos_mm\",\"u_V\"\n",
        "```csv\n" HEADER,
    };
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        check_text(text_format(test_arena(), "%s" ROWS, headers[i]));
    check_text(swapped("time [s],pos [mm],u [V]\n" ROWS, ",", "  "));
}

Test(table_layout, leaves_out_footers_margins_and_notes) {
    const char *footers[] = {
        "\n\n", ",,\n,,\n", "Total,1242.625,7.5\n", "GatheringGet(4,0,char *)", "```\n",
        "\x1a", "# end\n"};
    for (size_t i = 0; i < COUNT_OF(footers); i++)
        check_text(text_format(test_arena(), HEADER ROWS "%s", footers[i]));
    check_text(swapped("\n" HEADER ROWS, "\n", "\n,"));
    check_text("note,time_s,pos_mm,u_V\n\"a, b\",0,1.5,-2e-05\nrun 1 of 2,0.001,\"1,234.25\",3\n"
               "# moved\n,0.002,\u22120.125,4.5\n5\" rail,0.003,7,0");
    check_text("time_s;pos_mm;u_V;note\n0;1,5;-2e-05\n0,001;1\u00A0234,25;3;hot\n0,002;-0,125;4,"
               "5\n0,003;7;0\n");
    check_text(
        "date\ttime_s\tpos_mm\tu_V\n1 May 2024\t0\t1.5\t-2e-05\n1 May 2024\t0.001\t1234.25\t3\n"
        "1 May 2024\t0.002\t-0.125\t4.5\n1 May 2024\t0.003\t7\t0\n");
}

Test(table_layout, reads_the_controllers_form_and_writes_it_back) {
    const char *native =
        "0.00125\t0\t\nG.P.CurrentPosition\tGPIO2.ADC1\t\n0.45002\t-4e-16\t\n1\t0\t\n";
    Outcome table = table_of(native, NULL);
    CHECK(table.capture.period_s == 0.00125 && table.capture.rows == 2 &&
          table.findings.count == 0);
    Text written = {.arena = test_arena()};
    gathering_write(&written, &table.capture);
    CHECK(strcmp(written.bytes, native) == 0);
    CHECK(table_of(swapped(swapped(native, "\t", ";"), "0.", "0,"), NULL).capture.period_s ==
          0.00125);
    CHECK(table_of(swapped(native, "\nG", "\nAfter homing\nG"), NULL).capture.period_s == 0.00125);
    CHECK(table_of("0.001\nG.P.FollowingError\n3\n", NULL).capture.period_s == 0.001);
}

Test(table_layout, numbers_columns_that_have_no_names) {
    TableOptions options = {.column = {[ROLE_TIME] = "1", [ROLE_POSITION] = "2"}};
    Outcome bare = table_of(ROWS, &options);
    CHECK(bare.capture.rows == 4 && bare.capture.period_s == 0.001 && bare.findings.count == 0);
    Outcome few = table_of("# X  Y\n1 2 3 4\n5 6 7 8\n", NULL);
    CHECK(few.capture.columns.count == 4 &&
          strcmp(few.capture.columns.items[3].name, "column4") == 0);
    CHECK_CONTAINS(outcome_finding(&few, "names-do-not-match"),
                   "t.csv:1: \"# X  Y\" has 2 names for 4");
    CHECK(strcmp(table_of("target,1,2\n0,0.1,0.2\n5,5.1,5.2\n", NULL).capture.columns.items[2].name,
                 "2") == 0);
}

Test(table_layout, tells_a_decimal_comma_from_other_commas) {
    CHECK(table_of("a,b\n501,1\n500,25\n", NULL).capture.columns.count == 2);
    CHECK(table_of("pos\n501,1\n500,25\n", NULL).axis->signal[ROLE_POSITION][1] == 500.25);
    Outcome doubtful = table_of("a\tpos\n1\t1,500\n2\t2,250\n", NULL);
    CHECK(doubtful.axis->signal[ROLE_POSITION][1] == 2.25);
    CHECK_CONTAINS(outcome_finding(&doubtful, "decimal-comma-assumed"), "2,250");
    CHECK_CONTAINS(refusal_of("a\tpos\n0.5\t999.5\n1.5\t1,000\n", NULL),
                   "t.csv:3: column 2 (pos) holds \"1,000\", whose mark");
    CHECK_CONTAINS(refusal_of("t,pos\n0,5,1,25\n1,5,1,75\n", NULL),
                   "t.csv:2: more values than names");
    Text resting = {.arena = test_arena()};
    for (int row = 0; row <= 300; row++)
        text_printf(&resting, "%s\n", row == 0 ? "a;pos" : row < 300 ? "0;0" : "0;1,125");
    CHECK(table_of(resting.bytes, NULL).axis->signal[ROLE_POSITION][299] == 1.125);
}

Test(table_layout, drops_a_cut_last_row_with_a_warning) {
    const char *whole = "a,pos\n1,1.25e-05\n2,1.75e-05\n3,2.25e-05\n4,2.75e-05\n5,3.25e-05";
    CHECK(table_of(whole, NULL).capture.rows == 5);
    for (size_t lost = 1; lost < strlen("5,3.25e-05"); lost++) {
        Outcome cut = table_of(text_slice(test_arena(), whole, strlen(whole) - lost), NULL);
        CHECK(cut.capture.rows == 4);
        CHECK_CONTAINS(outcome_finding(&cut, "cut-last-row"), "t.csv:6: ");
    }
    CHECK(table_of("a\tpos\t\n1\t0.125\t\n2\t0.1", NULL).capture.rows == 1);
    CHECK(table_of("a,pos\n1,0.5\n2,1.5\n3,2.5\n4,3.5\n5,4", NULL).capture.rows == 5);
}

Test(table_layout, names_every_gap_and_fills_none) {
    const char *cells[] = {"NaN", "-inf", "n/a", "#DIV/0!", "about 3", "9.9e37", "1.2.3"};
    for (size_t i = 0; i < COUNT_OF(cells); i++) {
        const char *text = text_format(test_arena(), "pos,b\n\n%s,1\n2,2\n3,3\n", cells[i]);
        CHECK_CONTAINS(refusal_of(text, NULL),
                       text_format(test_arena(), "t.csv:3: column 1 (pos) holds \"%s\"", cells[i]));
    }
    CHECK_CONTAINS(refusal_of("a,pos\n1,1\n# x\n2,\n3,3\n", NULL),
                   "t.csv:4: column 2 (pos) is empty");
    CHECK_CONTAINS(refusal_of("a,pos\n1,1 mm\n2,2 mm\n", NULL),
                   "t.csv:2: column 2 (pos) holds \"1 mm\"");
    Outcome missed = table_of("time,target,measured\n0,1,1\n1,2,NaN\n2,3,3\n", NULL);
    CHECK(isnan(missed.axis->signal[ROLE_MEASURED][1]) && !missed.axis->signal[ROLE_POSITION]);
    CHECK_CONTAINS(outcome_finding(&missed, "missing-values"), "t.csv:3: column 3");
    Outcome spare = table_of("pos,b\n1,1\n2,\n3,3\n", NULL);
    CHECK(isnan(spare.capture.columns.items[1].values[1]) && spare.capture.rows == 3);
    CHECK_CONTAINS(outcome_finding(&spare, "missing-values"), "t.csv:3: column 2 (b) is empty");
}

Test(table_layout, refuses_what_is_no_table) {
    CHECK_CONTAINS(refusal_of(" \n", NULL), "t.csv: is empty");
    CHECK_CONTAINS(refusal_of(HEADER, NULL), "t.csv:1: no rows of numbers");
    CHECK_CONTAINS(refusal_of("0.001\t0\nG.P.CurrentPosition\tG.P.FollowingError\n", NULL),
                   "t.csv:2: no rows");
    CHECK_CONTAINS(refusal_of(HEADER ROWS "1,2\n" ROWS, NULL),
                   "t.csv:6: the row has 2 values where 3");
    CHECK_CONTAINS(refusal_of(HEADER ROWS "1,2,3,4\n" ROWS, NULL),
                   "t.csv:6: the row has 4 values where 3");
    CHECK_CONTAINS(refusal_of(HEADER ROWS HEADER ROWS, NULL), "t.csv:6: the header comes again");
    CHECK_CONTAINS(refusal_of(HEADER ROWS "link lost\n" ROWS, NULL),
                   "t.csv:6: \"link lost\" is not a row");
    Text wide = {.arena = test_arena()};
    for (int i = 0; i <= COLUMN_LIMIT; i++)
        text_printf(&wide, "1,");
    CHECK_CONTAINS(refusal_of(wide.bytes, NULL), "limit of 4096 columns");
}

static Outcome workbook_of(const char *first, const char *second) {
    Text bytes =
        sample_workbook(test_arena(), first, second,
                        "<si><t>time_s</t></si><si><r><t>pos</t></r><r><t>_mm</t></r></si>");
    return outcome_of_bytes(bytes.bytes, bytes.size, NULL);
}

Test(table_layout, reads_the_sheet_that_holds_the_table) {
    const char *notes = "<row><c t='str'><v>Read me</v></c><c><v>2024</v></c></row>";
    Text sheet = {.arena = test_arena()};
    text_printf(&sheet,
                "<row r='2'><c r='B2' t='s'><v>0</v></c><c t='s'><v>1</v></c>"
                "<c t='inlineStr'><is><t>u_V</t></is></c></row><row><c/><c><v>%s0</v></c></row>",
                swapped(swapped(text_slice(test_arena(), ROWS, strlen(ROWS) - 2), ",",
                                "</v></c><c><f>A1</f><v>"),
                        "\n", "</v></c></row><row><c/><c><v>"));
    check_clean(workbook_of(notes, sheet.bytes), "workbook");
    CHECK(workbook_of(sheet.bytes, notes).capture.columns.count == 3);
    Outcome both = workbook_of(sheet.bytes, sheet.bytes);
    CHECK_CONTAINS(outcome_finding(&both, "several-sheets"), "\"First\" was read. \"Second\"");
    Outcome gap = workbook_of(swapped(sheet.bytes, "1234.25", "#N/A"), "");
    CHECK_CONTAINS(gap.error.message, "t.csv:4: column 3 (pos_mm) holds \"#N/A\"");
    Outcome damaged = workbook_of("<row r='9999999'/>", "");
    CHECK_CONTAINS(damaged.error.message, "xl/one.xml is damaged");
    CHECK_CONTAINS(refusal_of("PK\3\4 and no more", NULL), "damaged or cut workbook");
}
