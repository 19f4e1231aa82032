// libxlsxwriter builds each part of a workbook in a temporary file, and does not notice when a full
// disk cuts one short. So the finished workbook is read back before it is handed out.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// True for a zip file in which every part closes the element that it opens.
bool workbook_is_whole(const char *bytes, size_t size);
