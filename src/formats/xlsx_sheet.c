#include "formats/xlsx_sheet.h"

bool xlsx_sheet_text(Text *text, const Source *source, Error *error) {
    (void)text;
    return FAIL(error, "%s: is a workbook; save it as .csv", source->name);
}
