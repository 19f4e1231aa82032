#include "base/cell.h"

#include <math.h>

Cell cell_number(double number) {
    return cell_precise(number, 0);
}

Cell cell_precise(double number, int digits) {
    if (!isfinite(number))
        return (Cell){.kind = CELL_NULL};
    return (Cell){.kind = CELL_NUMBER, .number = number + 0.0, .digits = digits}; // never -0
}

Cell cell_integer(double number) {
    return (Cell){.kind = isfinite(number) ? CELL_INTEGER : CELL_NULL, .number = rint(number)};
}

Cell cell_flag(bool flag) {
    return (Cell){.kind = CELL_FLAG, .number = flag};
}

Cell cell_text(const char *text) {
    return (Cell){.kind = text ? CELL_TEXT : CELL_NULL, .text = text};
}
