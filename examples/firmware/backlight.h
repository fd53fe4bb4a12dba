/* A driver for one-wire LED drivers: the MIC2844A, and parts that count pulses. C99, with no allocation.
 *
 * The chips cannot be read back, so the driver remembers their state. Nothing else may write the pin, and a
 * call must not interrupt another on the same backlight. Every call blocks until the chip is ready again.
 */
#ifndef BACKLIGHT_H
#define BACKLIGHT_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What the driver needs of the microcontroller. */
typedef struct {
    void (*write_pin)(bool high);
    /* Never shorter than asked. With interrupts masked it must still work, and together with one
     * write_pin take at most 25 us too long. */
    void (*delay_us)(uint16_t us);
    /* Returns what restore_interrupts needs to put them back as they were. They stay masked for up to 430 us,
     * plus the port's own time. An interrupt that is left on, such as a radio's, counts towards the 25 us. */
    unsigned (*mask_interrupts)(void);
    void (*restore_interrupts)(unsigned saved);
} backlight_port;

typedef enum { BACKLIGHT_UP_DOWN, BACKLIGHT_PULSE_COUNT } backlight_protocol;

/* For a pulse counter that is not named below, write a record of your own. */
typedef struct {
    backlight_protocol protocol;
    uint8_t lowest, highest; /* it wakes at the highest level */
    uint16_t setup_us;       /* the first high */
    uint16_t shutdown_us;    /* a low that is sure to switch it off */
} backlight_chip;

extern const backlight_chip backlight_mic2844a, backlight_aw9364, backlight_cat4004, backlight_cat4004a;

/* The fields may be read. */
typedef struct {
    const backlight_chip *chip;
    const backlight_port *port;
    bool on;
    bool count_up;
    uint8_t level; /* while on */
} backlight;

/* Shuts the chip down, since it may have stayed on through a reset. `chip` and `port` must outlive `light`. */
void backlight_init(backlight *light, const backlight_chip *chip, const backlight_port *port);

/* Goes to a level of the datasheet, from off too. False, with nothing sent, if the chip has no such level. */
bool backlight_set(backlight *light, int level);

/* Returns once the chip is off. This also brings the two back in step after the chip has lost power. */
void backlight_off(backlight *light);

#ifdef __cplusplus
}
#endif

#endif
