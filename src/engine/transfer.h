// A discrete transfer function, as a product of short sections in powers of 1/z.
#pragma once

#include <complex.h>
#include <stddef.h>

enum { SECTION_TERMS = 5, TRANSFER_MAX_SECTIONS = 5 };

// (b[0] + b[1]/z + ...) / (a[0] + a[1]/z + ...) with a[0] = 1 and zeros behind `order`.
typedef struct {
    size_t order;
    double b[SECTION_TERMS], a[SECTION_TERMS];
} Section;

typedef struct {
    double period_s;
    size_t count;
    Section sections[TRANSFER_MAX_SECTIONS];
} Transfer;

// `step_back` is 1/z.
double complex section_at(const Section *section, double complex step_back);
double complex transfer_response(const Transfer *transfer, double frequency_hz);
