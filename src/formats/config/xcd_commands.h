// Parameter values for a Nanomotion XCD, as XMS assignments and as the frames of its host protocol.
#pragma once

#include "base/text.h"

typedef struct {
    const char *name; // an XCD variable, or EnableBiquad1 or EnableBiquad2
    double value;
} XcdValue;

typedef enum { XCD_UART, XCD_IIC } XcdChannel;

enum { XCD_LONGEST_FRAME = 16, XCD_UART_ADDRESS = 0, XCD_IIC_ADDRESS = 0xA4 }; // as delivered

typedef struct {
    size_t size;
    unsigned char bytes[XCD_LONGEST_FRAME];
} XcdFrame;

// The number that the host protocol knows a variable by; -1 for none.
int xcd_variable_id(const char *name);

// The body of the command that sets a variable, to a single-precision number.
XcdFrame xcd_assign(int id, double value);
// A body behind its channel's prefix.
XcdFrame xcd_frame(XcdChannel channel, unsigned char address, XcdFrame body);

// The biquads are enabled by bits of a configuration word that also holds the directions of the
// encoder and the drive, so neither writer sets it: each says in a comment how it must stand.

// An XMS script of one assignment a line.
void xcd_write_script(Text *text, const XcdValue *values, size_t count);
// For each value, its frame in hexadecimal for either channel at the address it is delivered with.
void xcd_write_frames(Text *text, const XcdValue *values, size_t count);
