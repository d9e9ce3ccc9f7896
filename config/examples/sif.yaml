# A rack of QTC1 and QDM1 modules in SIF mode. Its first module is the master of the line, and the
# gateway stands in for the PLC: holding register n of unit 9 is the PLC's Dn.

listeners:
  - address: 0.0.0.0:502
    allow: [192.0.2.0/24, 127.0.0.1]

buses:
  - name: rack
    port: /dev/ttyUSB1
    baud: 57600                        # as on the first module's DIP switches
    format: 8E1
    protocol: sif
    devices:
      - unit: 9
        name: zones
        address: 0                     # the PLC's station number
        blocks: [1000, 1100]           # every module's start number
        stale_after: 5s                # longer than the master takes to visit all modules
