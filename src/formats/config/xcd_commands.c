#include "formats/config/xcd_commands.h"

#include "base/numeric.h"
#include "engine/programs/xms_script.h"

#include <float.h>
#include <stdint.h>
#include <string.h>

enum { ASSIGN = 3, UART_START = 0xA5E4, FIRST_BIQUAD_BIT = 12 };

int xcd_variable_id(const char *name) {
    int id = xms_variable_find(name);
    return id > 0 ? id : -1;
}

// The least significant byte goes first.
static void put(XcdFrame *frame, uint32_t number, size_t size) {
    for (size_t i = 0; i < size; i++)
        frame->bytes[frame->size++] = (unsigned char)(number >> 8 * i);
}

static float single(double value) {
    return (float)clamp(value, -FLT_MAX, FLT_MAX);
}

static void put_real(XcdFrame *frame, double value) {
    float real = single(value);
    uint32_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    put(frame, bits, sizeof bits);
}

XcdFrame xcd_assign(int id, double value) {
    XcdFrame body = {1, {ASSIGN}};
    put(&body, (uint32_t)id, 2);
    put_real(&body, value);
    return body;
}

XcdFrame xcd_frame(XcdChannel channel, unsigned char address, XcdFrame body) {
    XcdFrame frame = {0};
    if (channel == XCD_UART)
        put(&frame, UART_START, 2);
    put(&frame, address, 1);
    put(&frame, (uint32_t)body.size, 1);
    for (size_t i = 0; i < body.size; i++)
        put(&frame, body.bytes[i], 1);
    return frame;
}

// The shortest plain decimal that gives the same single-precision number; XMS may lack exponents.
static const char *assignment(Arena *arena, const XcdValue *value) {
    float real = single(value->value);
    int digits = 1;
    while (digits < FLT_DECIMAL_DIG && single(round_to_digits(real, digits)) != real)
        digits++;
    double shown = round_to_digits(real, digits);
    int decimals = shown == 0 ? 0 : digits - 1 - (int)floor(log10(fabs(shown)));
    return text_format(arena, "%s = %.*f", value->name, decimals > 0 ? decimals : 0, shown + 0.0);
}

static void write_switch(Text *text, const char *comment, const XcdValue *value) {
    int biquad = text_same(value->name, "EnableBiquad1")   ? 1
                 : text_same(value->name, "EnableBiquad2") ? 2
                                                           : 0;
    if (biquad)
        text_printf(text, "%s Biquad %d must be %s (bit %d of config 900).\n", comment, biquad,
                    value->value != 0 ? "enabled" : "disabled", FIRST_BIQUAD_BIT + biquad - 1);
    else
        text_printf(text, "%s Set by hand: %s\n", comment, assignment(text->arena, value));
}

void xcd_write_script(Text *text, const XcdValue *values, size_t count) {
    text_printf(
        text, "// Run with the motor disabled: a biquad is not stable while half of it is set.\n");
    for (size_t i = 0; i < count; i++) {
        if (xcd_variable_id(values[i].name) < 0)
            write_switch(text, "//", &values[i]);
        else
            text_printf(text, "%s\n", assignment(text->arena, &values[i]));
    }
}

void xcd_write_frames(Text *text, const XcdValue *values, size_t count) {
    text_printf(text, "# Send with the motor disabled. The reply's body, 03 01, says that a frame "
                      "was accepted.\n");
    for (XcdChannel channel = XCD_UART; channel <= XCD_IIC; channel++) {
        unsigned char address = channel == XCD_UART ? XCD_UART_ADDRESS : XCD_IIC_ADDRESS;
        text_printf(text, "\n# %s, address 0x%02X\n", channel == XCD_UART ? "UART" : "IIC",
                    address);
        for (size_t i = 0; i < count; i++) {
            int id = xcd_variable_id(values[i].name);
            if (id < 0) {
                write_switch(text, "#", &values[i]);
                continue;
            }
            XcdFrame frame = xcd_frame(channel, address, xcd_assign(id, values[i].value));
            for (size_t b = 0; b < frame.size; b++)
                text_printf(text, "%02X ", frame.bytes[b]);
            text_printf(text, " # %s\n", assignment(text->arena, &values[i]));
        }
    }
}
