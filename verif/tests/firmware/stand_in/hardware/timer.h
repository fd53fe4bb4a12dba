// Stands in for the Pico SDK's header.
#pragma once
#include <stdint.h>

void busy_wait_us_32(uint32_t us);
