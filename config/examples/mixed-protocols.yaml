# Four protocols on one pair of wires. Clients see MODBUS devices only.
# A profile brings the instrument's limits, timing, cached ranges and point names.

listeners:
  - address: 0.0.0.0:502
    allow: [192.0.2.0/24, 127.0.0.1]

buses:
  - name: furnace
    port: /dev/ttyUSB0
    baud: 9600
    devices:
      - unit: 1
        name: zones
        profile: shinko-qtc1
        protocol: rtu
        baud: 57600                    # the port switches for each request

      - unit: 2
        name: preheater
        profile: shinko-bcx2
        protocol: ascii

      - unit: 3
        address: 0                     # a Shinko address, but no unit id that clients can use
        name: oven-1
        profile: shinko-bcx2
        protocol: shinko

      - unit: 4
        name: belt-speed
        profile: henix-md65
        protocol: henix
        read_only: true
