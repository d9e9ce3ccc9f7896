# Three buses whose slave addresses overlap, behind one port.

listeners:
  - address: 0.0.0.0:502
    allow: [192.0.2.0/24, 127.0.0.1]
    priority: high
  - address: 0.0.0.0:1502              # for the office: one bus, and no writes
    bus: meters
    read_only: true
    priority: low

buses:
  - name: ovens
    port: /dev/ttyUSB0
    baud: 19200
    units: 1-31                        # addresses 1-31

  - name: meters
    port: /dev/ttyUSB1
    baud: 9600
    format: 8N2
    units: 101-131                     # addresses 1-31 again
    unit_offset: 100

  - name: pumps
    port: /dev/ttyUSB2
    baud: 38400
    devices:                           # each unit id is mapped by hand
      - &pump
        unit: 201
        address: 1
        name: feed-pump
        timeout: 200ms
        retries: 1
      - <<: *pump                      # as above, except for what follows
        unit: 202
        address: 2
        name: drain-pump
