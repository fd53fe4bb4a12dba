#!/bin/sh
# Builds the sketch in the current folder for an Arduino Uno and runs it in simavr, which leaves build/trace.vcd.
# It takes the .ino, .c and .cpp files there, and traces pin2 to pin13.
# Unlike the Arduino IDE, it adds no prototypes and finds no libraries.
#
# Arguments go to the compiler. Two of them change the run:
#   -DINTERRUPT_LOAD  timer 2 interrupts for 40 or 600 us at random, 10 to 72 us apart
#   -DLOOPS=5         how often loop() runs, once by default; it must return
#
# Set these variables if the folders are not Debian's:
#   ARDUINO_AVR       the Arduino core's folder
#   SIMAVR_INCLUDE    the folder of simavr's avr_mcu_section.h
set -eu
arduino=${ARDUINO_AVR:-/usr/share/arduino/hardware/arduino/avr}
simavr=${SIMAVR_INCLUDE:-/usr/include/simavr/avr}

# missing WHAT PACKAGES [ADVICE]
missing() {
    printf '%s\n' "run.sh: cannot find $1. On Debian or Ubuntu, run: sudo apt-get install $2" ${3:+"$3"} >&2
    exit 2
}

command -v avr-gcc >/dev/null || missing avr-gcc "gcc-avr avr-libc"
command -v simavr >/dev/null || missing simavr simavr
[ -f "$arduino/cores/arduino/Arduino.h" ] || missing "the Arduino core in $arduino" arduino-core-avr \
    "If you have it elsewhere, set ARDUINO_AVR to the folder that holds cores/arduino/Arduino.h."
[ -f "$simavr/avr_mcu_section.h" ] || missing "simavr's header in $simavr" libsimavr-dev \
    "If you have it elsewhere, set SIMAVR_INCLUDE to the folder that holds avr_mcu_section.h."

# compile FOLDER SOURCE [FLAG...]; a pattern that matched nothing is no source.
compile() {
    object=$1/$(basename "$2").o source=$2
    shift 2
    case $source in
    *.ino) set -- "$@" -std=gnu++11 -include Arduino.h -x c++ ;;
    *.cpp) set -- "$@" -std=gnu++11 ;;
    esac
    [ ! -f "$source" ] || avr-gcc -c -o "$object" -mmcu=atmega328p -Os -ffunction-sections -fdata-sections \
        -DF_CPU=16000000L -DARDUINO=10807 -I"$arduino/cores/arduino" -I"$arduino/variants/standard" "$@" "$source"
}

rm -rf build/sketch build/trace.vcd
mkdir -p build/core build/sketch
if [ ! -f build/core.a ]; then
    for file in "$arduino"/cores/arduino/*.c "$arduino"/cores/arduino/*.cpp "$arduino"/cores/arduino/*.S; do
        compile build/core "$file" -w -DDECIMAL_DIG=9 # Debian's avr-gcc 5 lacks that constant in C++
    done
    avr-ar rcs build/core.a build/core/*.o
fi
for file in ./*.ino ./*.c ./*.cpp "$(dirname "$0")/trace.c"; do
    compile build/sketch "$file" -I"$simavr" "$@"
done
avr-gcc -o build/sketch.elf -mmcu=atmega328p build/sketch/*.o build/core.a -lm \
    -Wl,--gc-sections,--undefined=_mmcu,--section-start=.mmcu=0x910000
simavr build/sketch.elf
