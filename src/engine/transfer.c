#include "engine/transfer.h"

#include "base/numeric.h"
#include "base/portable_math.h"

double complex section_at(const Section *section, double complex step_back) {
    double complex numerator = 0, denominator = 0;
    for (size_t i = section->order + 1; i-- > 0;) {
        numerator = numerator * step_back + section->b[i];
        denominator = denominator * step_back + section->a[i];
    }
    return complex_divide(numerator, denominator);
}

double complex transfer_response(const Transfer *transfer, double frequency_hz) {
    double complex step_back = portable_phasor(-TWO_PI * frequency_hz * transfer->period_s);
    double complex response = 1;
    for (size_t i = 0; i < transfer->count; i++)
        response *= section_at(&transfer->sections[i], step_back);
    return response;
}
