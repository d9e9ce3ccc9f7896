# Ports whose RS-485 driver has to be switched between sending and listening.
# Most USB adapters do that by themselves and need none of this.

listeners:
  - address: 0.0.0.0:502
    allow: [192.0.2.0/24, 127.0.0.1]

buses:
  - name: by-kernel                    # the best choice, where the UART's driver has it
    port: /dev/ttyS1
    direction: kernel
    direction_delay_after: 1ms
    units: 1-10

  - name: by-rts
    port: /dev/ttyS2
    direction: rts
    direction_polarity: low            # the level while sending
    units: 11-20

  - name: by-gpio
    port: /dev/ttyAMA0
    direction: gpio
    gpio_chip: /dev/gpiochip0
    gpio_line: 17                      # as `gpioinfo` numbers it, not the header pin
    direction_delay_before: 0.1ms
    units: 21-30
